"""Estimators under row schemes and weight schemes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Job, Recipe, Spread, given, run_here
from .._estimators.estimator import Estimator, Influence
from .._running.run import Run
from .._schemes.plan import DirectPlan, RowPlan, WeightPlan
from .._schemes.planning import plan_rows, plan_weights, reweights, traits_of
from .._schemes.scheme import Scheme
from .procedure import Intervals, Procedure, Resamples, times_gradient

_OTHER_WEIGHTS = (
    "the function's weights argument was given a weight for each row. If it means something "
    "else, wrap the function in a lambda"
)


class DirectProcedure(Procedure):
    plan: DirectPlan
    estimator: Estimator

    def __init__(self, estimator: Estimator, plan: DirectPlan, run: Run) -> None:
        super().__init__(plan, run, estimator.layout, estimator.estimate, estimator)

    @cached_property
    def influence(self) -> Influence | None:
        influence = self.estimator.influence
        if influence is None:
            return None
        return replace(influence, values=self.plan.random_part(influence.values, influence.group))

    def variances(self, gradient: Floats | None = None) -> Floats | None:
        if (influence := self.estimator.influence) is None:
            return None
        return self.plan.variance_of_mean(times_gradient(influence.values, gradient))

    @property
    def whole_influence(self) -> Influence | None:
        return self.estimator.influence

    def linear_replicates(self) -> Floats:
        influence = self.whole_influence
        assert influence is not None
        return self.run(self.plan.means(influence.values, self.run.draws, "omitted"))

    def _under_weights(self, weights: Floats) -> Floats:
        """The statistic under row weights of mean 1; to first order if it does not take them."""
        job = self.estimator.on_weights(given(weights[None]))
        if job is not None and np.isfinite(value := run_here(job, 1)[0]).all():
            return np.asarray(value)
        influence = self.estimator.influence
        if influence is None:
            return self.estimate
        starts = np.arange(0, len(weights), influence.group)
        by_group = np.add.reduceat(weights, starts) / np.diff(starts, append=len(weights))
        return np.asarray(self.estimate + by_group @ influence.values[starts] / len(weights))


class RowProcedure(DirectProcedure):
    plan: RowPlan

    @cached_property
    def _runs(self) -> Recipe[_kernels.RowScheme]:
        return self.plan.runs(self.run.draws)

    @property
    def intervals(self) -> Intervals:
        return Intervals("basic") if self.plan.size < self.plan.timeline.rows else Intervals()

    def linear_replicates(self) -> Floats:
        return self.plan.shrinkage * super().linear_replicates()

    def _replicates(self) -> Floats:
        rows = self.run.checked(self.estimator.on_rows(self._runs), self.layout.size)
        shrinkage = self.plan.shrinkage
        return rows if shrinkage == 1 else self.estimate + shrinkage * (rows - self.estimate)

    def _centre(self) -> Floats:
        counts = self._runs.build().expected_counts()
        return self.estimate if counts is None else self._under_weights(counts)

    def quick_spread(self, spread: Spread) -> Job | None:
        if not self.estimator.has_compiled_spread or self.plan.keeps_means:
            return None
        return scaled(self.estimator.on_rows(self._runs, spread), self.plan.shrinkage**2)

    @property
    def resamples(self) -> Resamples | None:
        if self.estimator.fixed_part is not None:
            return None
        series = Compiled(_kernels.gathered, self._runs, self.estimator.data)
        return Resamples(self.estimator, series, self.plan, self._runs)


def scaled(job: Job, factor: float) -> Job:
    return job if factor == 1 else Batched(job, job.width, lambda _, rows: factor * rows)


class WeightProcedure(DirectProcedure):
    plan: WeightPlan

    def _means(self, spread: Spread) -> Job:
        if (influence := self.estimator.influence) is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        return self.plan.means(influence.values, self.run.draws, spread)


class LinearProcedure(WeightProcedure):
    """A replicate is the estimate plus the mean of the weighted influence series."""

    def _replicates(self) -> Floats:
        return self.estimate + self.run.checked(self._means("omitted"), self.layout.size)

    def quick_spread(self, spread: Spread) -> Job:
        return self._means(spread)


class ReweightedProcedure(WeightProcedure):
    """A replicate is the statistic under row weights (Shao 2010)."""

    def _replicates(self) -> Floats:
        weights = self.plan.row_weights(self.run.draws)
        job = self.estimator.on_weights(weights.job)
        if job is None:
            raise BootstrapError(
                "extended=True needs a statistic that takes row weights, such as a function with "
                "a weights argument; leave extended out"
            )
        centre = (
            self.estimate if weights.expected is None else self._under_weights(weights.expected)
        )
        return self.estimate + weights.shrinkage * (
            self.run.checked(job, self.layout.size, _OTHER_WEIGHTS) - centre
        )

    def fallback_spread(self, spread: Spread) -> Job:
        return self._means(spread)


def direct_procedure(
    estimator: Estimator,
    scheme: Scheme,
    run: Run,
    fallback: Scheme | None = None,
) -> DirectProcedure:
    """`fallback` is a row scheme for a statistic that weights cannot serve."""
    rows = (scheme, estimator.timeline, estimator.guide)
    if traits_of(scheme).draws == "rows":
        return RowProcedure(estimator, plan_rows(*rows), run)
    if reweights(scheme, estimator.prefers_weights):
        return ReweightedProcedure(estimator, plan_weights(*rows), run)
    if (reason := estimator.why_not_linear()) is not None:
        if fallback is not None:
            return direct_procedure(estimator, fallback, run)
        untimed = " without times=" if estimator.timeline.is_explicit else ""
        raise BootstrapError(
            f"{scheme} acts on the influence series, and {estimator.layout.name} {reason}; use a "
            f"row scheme such as CircularBlock(){untimed}, or pass influence="
        )
    return LinearProcedure(estimator, plan_weights(*rows), run)
