"""Each replicate's own variance, for estimators whose kernel does not supply it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arguments import whole_number
from .._base.arrays import Floats
from .._base.draws import NESTED, Draws
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Job, OneByOne, Recipe, Spread, run_here, spread_width
from .._estimators.callables import Function
from .._estimators.estimator import Estimator
from .._input.sample import Sample
from .._schemes.rows import IID, RowScheme

_INNER_RESAMPLES = 50


def read_se(
    se: Any, sample: Sample, vectorized: bool, estimator: Estimator
) -> Estimator | int | None:
    """The `se` argument: the user's function as an estimator, or a number of inner resamples."""
    if se is None or (isinstance(se, str) and se == "nested"):
        return None if se is None else _INNER_RESAMPLES
    if not callable(se):
        return whole_number('se, if not a function or "nested",', se, 2)
    errors = Function(se, sample, vectorized)
    if errors.layout.size != estimator.layout.size or not (errors.estimate >= 0).all():
        raise BootstrapError(
            "se must return non-negative values of the statistic's shape, "
            f"{estimator.layout.shape}; "
            f"got {errors.estimate}"
        )
    return errors


class Studentizer:
    """Uses the user's `se`, or else the resample's influence series, or else a nested bootstrap."""

    def __init__(self, estimator: Estimator, scheme: RowScheme, draws: Draws, se: object) -> None:
        self._estimator, self._scheme, self._draws, self._se = estimator, scheme, draws, se

    @property
    def uses_influence(self) -> bool:
        influence = self._estimator.influence if self._se is None else None
        return influence is not None and influence.is_exact

    def given_variances(self) -> Floats | None:
        return self._se.estimate**2 if isinstance(self._se, Estimator) else None

    def job(
        self, series: Job, spread: Spread, runs: Recipe[_kernels.RowScheme] | None = None
    ) -> Job:
        """`runs` are the blocks of which the series were joined, if they were."""
        size, columns = self._estimator.layout.size, self._estimator.data.shape[1]
        if isinstance(self._se, Estimator):
            return Batched(self._se.on_series(series), size, lambda _, errors: errors**2)
        terms_of = self._block_sums(runs) if self.uses_influence else self._inner_deviations

        def own_spread(replicate: int, row: Floats) -> Floats:
            terms = terms_of(replicate, self._estimator.for_data(row.reshape(-1, columns)))
            return np.ravel(terms.T @ terms) if spread == "covariance" else np.sum(terms**2, axis=0)

        return OneByOne(series, spread_width(spread, size), own_spread)

    def _block_sums(
        self, runs: Recipe[_kernels.RowScheme] | None
    ) -> Callable[[int, Estimator], Floats]:
        def sums(replicate: int, own: Estimator) -> Floats:
            assert own.influence is not None
            values = self._scheme._random_part(own.influence.values)
            if runs is None:
                starts = np.arange(0, len(values), self._scheme._length)
            else:
                starts = np.append(0, runs.build().run_lengths(replicate).cumsum()[:-1])
            return np.asarray(np.add.reduceat(values, starts) / len(values))

        return sums

    def _inner_deviations(self, replicate: int, own: Estimator) -> Floats:
        count = self._se if isinstance(self._se, int) else _INNER_RESAMPLES
        scheme = IID(strata=self._scheme.strata) if isinstance(self._scheme, IID) else self._scheme
        runs = scheme._runs(len(own.data), self._draws.branch(NESTED, replicate))
        inner = run_here(own.on_rows(runs), count)
        inner = inner[np.isfinite(inner).all(axis=1)]
        return np.asarray((inner - inner.mean(axis=0)) / np.sqrt(len(inner) - 1))
