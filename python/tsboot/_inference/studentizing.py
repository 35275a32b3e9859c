"""Each replicate's own variance, and the estimate's variance that matches it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.draws import NESTED
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Job, OneByOne, Spread, given, run_here, spread_width
from .._estimators.estimator import Estimator
from .._procedures.direct import scaled
from .._procedures.procedure import Derivation, Procedure, Resamples

INNER_RESAMPLES = 50

OwnError = Estimator | int | None
"""The user's `se`: a function of a resample, or a number of inner resamples."""


class Studentizer:
    """In order of preference: the user's `se`, the kernel's, block sums, a nested bootstrap."""

    def __init__(self, procedure: Procedure, se: OwnError = None) -> None:
        self._procedure, self.is_given = procedure, se is not None
        self._function = None if isinstance(se, int) else se
        self._inner_count = se if isinstance(se, int) else INNER_RESAMPLES
        self._witness: Floats | None = None

    def settle(self) -> None:
        """Without `se`, studentizing is too costly to do unasked, so it keeps a witness."""
        if self.is_given:
            _ = self.own_variances, self.own_estimate_variances
        elif _is_same(first := self._procedure.repeated(), self._procedure.repeated()):
            self._witness = first

    def _require_same_code(self) -> None:
        if self._witness is not None and not _is_same(self._witness, self._procedure.repeated()):
            raise BootstrapError(
                "this interval calls your function again, and it no longer gives what it gave "
                "during the call, as when a variable that it reads has changed; bind that "
                "variable, as in lambda d, name=name: ..., and run the bootstrap again"
            )

    @cached_property
    def own_estimate_variances(self) -> Floats:
        return self.estimate_variances()

    @cached_property
    def own_variances(self) -> Floats:
        """(B, components)."""
        return self._procedure.run(self.job("variances"))[:, -self._procedure.layout.size :]

    def job(self, spread: Spread) -> Job:
        """A job whose rows end in each replicate's own variances or covariance."""
        procedure = self._procedure
        if (derivation := procedure.derivation) is not None:
            self._require_same_code()
            return self._delta_method(derivation, spread)
        if not self.is_given and (
            job := procedure.quick_spread(spread) or procedure.fallback_spread(spread)
        ):
            return job
        if (resamples := procedure.resamples) is None:
            raise BootstrapError(
                f"these replicates of {procedure.plan.scheme} have no standard errors of their "
                'own; use method="percentile"'
            )
        self._require_same_code()
        job = self._within(resamples, resamples.series, spread)
        return scaled(job, resamples.blocks.shrinkage**2)

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        """What `own_variances` is to a replicate, for the estimate or `gradient` times it."""
        procedure = self._procedure
        if (derivation := procedure.derivation) is not None:
            return Studentizer(derivation.base).estimate_variances(derivation.chained(gradient))
        if self._function is not None:
            return self._function.estimate**2
        resamples = procedure.resamples
        if resamples is not None and resamples.runs is None:
            observed = given(resamples.estimator.data[None])
            return np.asarray(run_here(self._within(resamples, observed, "variances"), 1)[0])
        is_closed = resamples is None or self._has_block_sums(resamples)
        variances = procedure.variances(gradient) if is_closed else None
        return procedure.replicate_variances(gradient) if variances is None else variances

    def _has_block_sums(self, resamples: Resamples) -> bool:
        influence = None if self.is_given else resamples.estimator.influence
        return influence is not None and influence.is_exact

    def _within(self, resamples: Resamples, series: Job, spread: Spread) -> Job:
        estimator = resamples.estimator
        size, columns = estimator.layout.size, estimator.data.shape[1]
        if self._function is not None:
            return Batched(self._function.on_series(series), size, lambda _, errors: errors**2)
        terms_of = (_block_sums if self._has_block_sums(resamples) else self._nested)(resamples)

        def own_spread(replicate: int, row: Floats) -> Floats:
            terms = terms_of(replicate, estimator.for_data(row.reshape(-1, columns)))
            return np.ravel(terms.T @ terms) if spread == "covariance" else np.sum(terms**2, axis=0)

        return OneByOne(series, spread_width(spread, size), own_spread)

    def _nested(self, resamples: Resamples) -> Callable[[int, Estimator], Floats]:
        blocks, draws, count = resamples.blocks, self._procedure.run.draws, self._inner_count

        def deviations(replicate: int, own: Estimator) -> Floats:
            runs = blocks.inner_runs(len(own.data), draws.branch(NESTED, replicate))
            inner = run_here(own.on_rows(runs), count)
            inner = inner[np.isfinite(inner).all(axis=1)]
            return np.asarray((inner - inner.mean(axis=0)) / np.sqrt(len(inner) - 1))

        return deviations

    def _delta_method(self, derivation: Derivation, spread: Spread) -> Job:
        """With each replicate's own gradient and covariance."""
        base, gradients_at = derivation.base, derivation.gradients_at
        size, params = base.layout.size, base.replicates

        def own_spread(first: int, rows: Floats) -> Floats:
            gradients = gradients_at(params[first : first + len(rows)])
            covariances = rows[:, -size * size :].reshape(-1, size, size)
            half = gradients @ covariances
            if spread == "covariance":
                return np.asarray((half @ gradients.transpose(0, 2, 1)).reshape(len(rows), -1))
            return np.asarray(np.einsum("bij,bij->bi", half, gradients))

        width = spread_width(spread, self._procedure.layout.size)
        return Batched(Studentizer(base).job("covariance"), width, own_spread)


def _is_same(values: Floats, others: Floats) -> bool:
    return values.shape == others.shape and np.allclose(values, others, 1e-9, 0, equal_nan=True)


def _block_sums(resamples: Resamples) -> Callable[[int, Estimator], Floats]:
    blocks, runs = resamples.blocks, resamples.runs

    def sums(replicate: int, own: Estimator) -> Floats:
        assert own.influence is not None
        values = blocks.random_part(own.influence.values)
        if runs is None:
            starts = np.arange(0, len(values), int(blocks.rows_per_block))
        else:
            starts = np.append(0, runs.build().run_lengths(replicate).cumsum()[:-1])
        return np.asarray(np.add.reduceat(values, starts) / len(values))

    return sums
