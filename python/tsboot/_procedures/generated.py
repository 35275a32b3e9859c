"""Any statistic of series that a model or a distribution generates."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.jobs import Batched, run_here
from .._estimators.estimator import Estimator, Influence
from .._input.sample import Sample, embed
from .._running.run import Run
from .._schemes.blocks import CircularBlock
from .._schemes.planning import plan_rows, plan_series, traits_of
from .._schemes.rows import IID
from .._schemes.scheme import Scheme
from .._selection.autoregression import ar_long_run_variance
from .direct import direct_procedure
from .procedure import Intervals, Procedure, Resamples

_MOST_POOLED, _POOLED_VALUES = 1000, 1 << 21


class GeneratedProcedure(Procedure):
    estimator: Estimator

    def __init__(self, estimator: Estimator, sample: Sample, scheme: Scheme, run: Run) -> None:
        if traits_of(scheme).keeps_lags:
            raise BootstrapError(
                'design="fixed" keeps the observed lags, so its series understate the error of a '
                'statistic; use design="recursive", or pass a fitted model to bootstrap_fit'
            )
        source = sample.unlagged or sample
        plan = plan_series(scheme, source)
        self._series = plan.series(source, run.draws)
        lags = sample.values.shape[1] // source.values.shape[1] - 1
        if len(sample.values) + lags < len(source.values):
            raise BootstrapError(f"{scheme} cannot take lags across gaps; use DependentWild()")
        if lags:
            shape = source.values.shape
            self._series = Batched(
                self._series,
                sample.values.size,
                lambda _, rows: embed(rows.reshape(-1, *shape), lags).reshape(len(rows), -1),
            )
        plan = replace(plan, timeline=estimator.timeline)
        super().__init__(plan, run, estimator.layout, estimator.estimate, estimator)

    @property
    def _has_model(self) -> bool:
        return self.plan.traits.draws == "paths"

    @property
    def intervals(self) -> Intervals:
        return Intervals() if self._has_model else Intervals("percentile")

    def _replicates(self) -> Floats:
        return self.run.checked(self.estimator.on_series(self._series), self.layout.size)

    def _centre(self) -> Floats:
        """A built-in statistic's value in the model, from many of its series end to end."""
        estimator = self.estimator
        count = min(_MOST_POOLED, len(self.replicates), _POOLED_VALUES // estimator.data.size)
        if count < 2 or estimator.kernel is None or estimator.influence is None:
            return self.estimate
        pooled = run_here(self._series, count).reshape(-1, estimator.data.shape[1])
        # Against the same series' own replicates, the simulation's first-order error cancels.
        gap = self.replicates[:count].mean(axis=0) - estimator.for_data(pooled).estimate
        centre = np.nanmean(self.replicates, axis=0) - gap * count / (count - 1)
        return np.where(np.isfinite(centre), centre, self.estimate)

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
    def resamples(self) -> Resamples:
        blocks = CircularBlock() if self._has_model else IID()
        inner = plan_rows(blocks, self.plan.timeline, self.estimator.guide)
        return Resamples(self.estimator, self._series, inner)

    def for_estimator(self, estimator: Estimator) -> Procedure:
        return direct_procedure(estimator, CircularBlock(), self.run)
