"""Estimators under row schemes and weight schemes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.errors import BootstrapError, warn
from .._base.jobs import Batched, Compiled, Job, Recipe, Spread, given, run_here
from .._estimators.estimator import Estimator, Influence
from .._schemes.blocks import LocalBlock
from .._schemes.resolve import random_part, resolve
from .._schemes.rows import RowScheme
from .._schemes.scheme import DirectScheme
from .._schemes.tapered import TaperedBlock
from .._schemes.weights import WeightScheme
from .procedure import Procedure, Run, times_gradient
from .studentizer import Studentizer

_OTHER_WEIGHTS = (
    "the function's weights argument was given a weight for each row. If it means something "
    "else, wrap the function in a lambda"
)


class DirectProcedure(Procedure):
    scheme: DirectScheme

    def __init__(self, estimator: Estimator, scheme: DirectScheme, run: Run) -> None:
        self.estimator, self.run = estimator, run
        self.layout, self.estimate = estimator.layout, estimator.estimate
        self.timeline, self.natural_scale = estimator.timeline, estimator.natural_scale
        self.scheme = resolve(scheme, self.timeline, estimator.guide)
        self.is_stationary = scheme._is_dependent and not isinstance(scheme, LocalBlock)
        self.rows_per_block = self.scheme._rows_per_block(self.timeline)

    @cached_property
    def influence(self) -> Influence | None:
        influence = self.estimator.influence
        if influence is None:
            return None
        return replace(
            influence, values=random_part(self.scheme, influence.values, influence.group)
        )

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        if self.estimator.influence is None:
            return super().estimate_variances(gradient)
        values = times_gradient(self.estimator.influence.values, gradient)
        return self.scheme._variance_of_mean(values, self.timeline)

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
    scheme: RowScheme

    def __init__(
        self, estimator: Estimator, scheme: RowScheme, run: Run, se: object = None
    ) -> None:
        super().__init__(estimator, scheme, run)
        rows = self.timeline.rows
        self._runs = self.scheme._runs(rows, run.draws)
        self._shrinkage = self.scheme._shrinkage(rows)
        self._studentizer = Studentizer(estimator, self.scheme, run.draws, se)
        is_plain = self.scheme._groups(rows) is None and not isinstance(scheme, LocalBlock)
        self.has_quick_spread = estimator.has_compiled_spread and is_plain and se is None
        if self.scheme._size(rows) < rows:
            self.default_interval = "basic"
        if se is not None:
            self.default_interval = "symmetric"

    def _replicates(self) -> Floats:
        rows = self.run.checked(self.estimator.on_rows(self._runs), self.layout.size)
        return (
            rows
            if self._shrinkage == 1
            else self.estimate + self._shrinkage * (rows - self.estimate)
        )

    def _centre(self) -> Floats:
        counts = self._runs.build().expected_counts()
        return self.estimate if counts is None else self._under_weights(counts)

    def spread_job(self, spread: Spread) -> Job:
        if self.has_quick_spread:
            job = self.estimator.on_rows(self._runs, spread)
        else:
            series = Compiled(_kernels.gathered, self._runs, self.estimator.data)
            job = self._studentizer.job(series, spread, self._runs)
        factor = self._shrinkage**2
        return job if factor == 1 else Batched(job, job.width, lambda _, rows: factor * rows)

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        if self._studentizer.uses_influence:
            return super().estimate_variances(gradient)
        given_variances = self._studentizer.given_variances()
        return (
            Procedure.estimate_variances(self, gradient)
            if given_variances is None
            else given_variances
        )

    def linear_job(self, influence: Floats) -> Job | None:
        mean = Recipe(_kernels.estimator, "mean", [], influence)
        return Compiled(_kernels.on_rows, mean, self._runs, "variances")


class WeightProcedure(DirectProcedure):
    """A replicate is the estimate plus the mean of the weighted influence series."""

    scheme: WeightScheme
    has_quick_spread = True

    def _values(self) -> Floats:
        assert self.estimator.influence is not None
        return self.estimator.influence.values

    def _replicates(self) -> Floats:
        return self.estimate + self.run.checked(self.spread_job("omitted"), self.layout.size)

    def spread_job(self, spread: Spread) -> Job:
        return self.scheme._means(self._values(), self.timeline, self.run.draws, spread)

    def linear_job(self, influence: Floats) -> Job | None:
        return self.scheme._means(influence, self.timeline, self.run.draws, "variances")


class ReweightedProcedure(WeightProcedure):
    """A replicate is the statistic under row weights (Shao 2010)."""

    has_quick_spread = False

    def _replicates(self) -> Floats:
        weights = self.scheme._row_weights(self.timeline, self.run.draws)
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

    def _values(self) -> Floats:
        if self.estimator.influence is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        return super()._values()


def direct_procedure(
    estimator: Estimator, scheme: DirectScheme, run: Run, se: object = None
) -> Procedure:
    if isinstance(scheme, RowScheme):
        return RowProcedure(estimator, scheme, run, se)
    assert isinstance(scheme, WeightScheme)
    if se is not None:
        raise BootstrapError(
            f"{scheme} builds no resample for se= to work on; leave se out, or use CircularBlock()"
        )
    if _is_reweighted(estimator, scheme):
        return ReweightedProcedure(estimator, scheme, run)
    if (reason := estimator.why_not_linear()) is not None:
        raise BootstrapError(
            f"{scheme} acts on the influence series, and {estimator.layout.name} {reason}; use a "
            "row scheme such as CircularBlock(), or pass influence="
        )
    procedure = WeightProcedure(estimator, scheme, run)
    group = estimator.guide()[1]
    if scheme._selector is None and procedure.rows_per_block < group:
        warn(
            f"the jackknife takes this long series {group} rows at a time, so {scheme} acts as "
            "blocks of that length; pass influence=, or use a row scheme"
        )
    return procedure


def _is_reweighted(estimator: Estimator, scheme: WeightScheme) -> bool:
    if not isinstance(scheme, TaperedBlock):
        return estimator.prefers_weights == "any"
    return estimator.prefers_weights != "none" if scheme.extended is None else scheme.extended
