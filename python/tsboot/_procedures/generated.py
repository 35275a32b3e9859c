"""Any statistic of series that a model or a distribution generates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Job, given, run_here
from .._estimators.estimator import Estimator, Influence
from .._input.sample import Sample, embed
from .._running.run import Run
from .._schemes.blocks import CircularBlock
from .._schemes.plan import Plan
from .._schemes.planning import plan_rows, plan_series, traits_of
from .._schemes.rows import IID
from .._schemes.scheme import Scheme
from .._selection.autoregression import ar_long_run_variance
from .direct import RowProcedure
from .procedure import Intervals, Procedure, Resamples

_JOINED, _MOST_POOLED, _POOLED_VALUES = 8, 1000, 1 << 21


def whole_series(scheme: Scheme, sample: Sample, draws: Draws) -> tuple[Plan, Job]:
    """Series like the data, each then set beside the lags that the sample has."""
    if traits_of(scheme).keeps_lags:
        raise BootstrapError(
            'design="fixed" keeps the observed lags, so its series understate the error of a '
            'statistic; use design="recursive", or pass a fitted model to bootstrap_fit'
        )
    source = sample.unlagged or sample
    plan, shape = plan_series(scheme, source), source.values.shape
    series, lags = plan.series(source, draws), sample.values.shape[1] // shape[1] - 1
    if len(sample.values) + lags < len(source.values):
        raise BootstrapError(f"{scheme} cannot take lags across gaps; use DependentWild()")

    def beside_lags(_: int, rows: Floats) -> Floats:
        return embed(rows.reshape(-1, *shape), lags).reshape(len(rows), -1)

    return plan, Batched(series, sample.values.size, beside_lags) if lags else series


class GeneratedProcedure(Procedure):
    estimator: Estimator

    def __init__(self, estimator: Estimator, sample: Sample, scheme: Scheme, run: Run) -> None:
        if (line := estimator.fixed_part) is None:
            plan, self._series = whole_series(scheme, sample, run.draws)
        else:
            plan, rest = whole_series(
                scheme, replace(sample, values=sample.values - line), run.draws
            )
            self._series = Batched(rest, rest.width, lambda _, rows: rows + line.ravel())
        plan = replace(plan, timeline=estimator.timeline)
        super().__init__(plan, run, estimator.layout, estimator.estimate, estimator)

    @property
    def _has_model(self) -> bool:
        return self.plan.traits.draws == "paths"

    @property
    def intervals(self) -> Intervals:
        return Intervals() if self._has_model else Intervals("percentile")

    def _replicates(self) -> Floats:
        remedy = "mend the statistic so that it takes a model's series, or use CircularBlock()"
        return self.run.checked(self.estimator.on_series(self._series), self.layout.size, remedy)

    @property
    def calls_user(self) -> bool:
        return super().calls_user or self.plan.traits.dependence == "unknown"

    def repeated(self) -> Floats:
        return np.append(super().repeated(), run_here(self._series, 1))

    def _centre(self) -> Floats:
        """The statistic's value in the model, from the same series joined a few at a time.

        That divides a bias of order 1 / n by their number, and the simulation's first-order error
        cancels against their own replicates.
        """
        estimator, (rows, columns) = self.estimator, self.estimator.data.shape
        count = min(_MOST_POOLED, len(self.replicates), _POOLED_VALUES // estimator.data.size)
        if (pools := count // _JOINED) < 2 or estimator.fixed_part is not None:
            return self.estimate
        series = run_here(self._series, pools * _JOINED).reshape(pools, _JOINED * rows, columns)
        try:
            longer = estimator.for_data(series[0])
        except Exception:
            # A function may need exactly the data's rows.
            return self.estimate
        if longer.layout.shape != self.layout.shape:
            return self.estimate
        joined = run_here(longer.on_series(given(series)), pools)
        gaps = self.replicates[: pools * _JOINED].reshape(pools, _JOINED, -1).mean(axis=1) - joined
        if not (usable := np.isfinite(gaps).all(axis=1)).any():
            return self.estimate
        # A sum, a maximum or a drawdown never settles, so the model has no value of it.
        settles = np.std(joined[usable] - self.estimate, 0) < 0.65 * np.nanstd(
            self.replicates - self.estimate, 0
        )
        bias = gaps[usable].mean(axis=0) * _JOINED / (_JOINED - 1)
        return np.where(settles, np.nanmean(self.replicates, axis=0) - bias, self.estimate)

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        assert self.influence is not None
        values = self.influence.values
        cells = values[:: self.influence.group]
        variances = [ar_long_run_variance(column[:, None]) for column in cells.T]
        return np.asarray(np.sqrt(np.multiply(variances, len(cells))) / len(values))

    @property
    def influence(self) -> Influence | None:
        return self.estimator.influence

    @cached_property
    def paired(self) -> Procedure:
        """A generated series has no rows of the data, and so no linear part. Blocks have."""
        draws = replace(self.run.draws, count=min(self.run.draws.count, _MOST_POOLED))
        blocks = plan_rows(CircularBlock(), self.plan.timeline, self.estimator.guide)
        return RowProcedure(self.estimator, blocks, replace(self.run, draws=draws))

    @cached_property
    def resamples(self) -> Resamples:
        blocks = CircularBlock() if self._has_model else IID()
        inner = plan_rows(blocks, self.plan.timeline, self.estimator.guide)
        return Resamples(self.estimator, self._series, inner)
