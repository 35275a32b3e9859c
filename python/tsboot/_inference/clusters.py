"""The errors of a fit whose clusters are independent, or are linked only through their dates."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._procedures.clusters import ClusterProcedure, TwoWayProcedure
from .._procedures.procedure import Procedure
from .choice import Choice, choose
from .evidence import with_diagonal
from .long_run import Size
from .replicates import Replicates
from .restricted import Restricted
from .stage import Inference, contrasts_of
from .variances import Variance
from .wild_clusters import WildClusters


class ClusterJackknife(Variance):
    name = "jackknife"
    title = "the cluster jackknife"
    is_long_run = False
    _words: ClassVar[str] = "the cluster jackknife's, CV3 (MacKinnon, Nielsen and Webb 2023)"

    def __init__(
        self, procedure: Procedure, replicates: Replicates, units: ClusterProcedure
    ) -> None:
        super().__init__(procedure, replicates)
        self._clustered, self._gradient = units.estimator, procedure.root_gradient

    @cached_property
    def _scores(self) -> Floats:
        """Their cross products are the covariance."""
        clustered = self._clustered
        return math.sqrt(1 - 1 / clustered.count) * clustered.jackknife_scores @ self._gradient.T

    @cached_property
    def _freedom(self) -> Floats:
        return self._clustered.freedom(self._gradient)

    @property
    def effective_clusters(self) -> Floats:
        return np.asarray(self._freedom[1])

    def _size(self) -> Size:
        rows = self._clustered.rows
        # A quantile regression's density is itself an estimate.
        dof = 1 / (1 / self._freedom[0] + (2 / rows.curvature_rows if rows else 0))
        return Size(np.linalg.norm(self._scores, axis=0), dof.clip(1))

    def covariance(self) -> Floats:
        return self._scores.T @ self._scores

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        left = max(dof - count + 1, 1)
        return left / (left + count - 1), left

    def describe(self) -> str:
        return (
            f"are {self._words}, over {self._clustered.count:,} clusters, with the degrees of "
            "freedom of Bell and McCaffrey (2002)."
        )


class ClusterSandwich(ClusterJackknife):
    title = "the clustered sandwich, CV1"
    _words = "the usual clustered ones, CV1 (Liang and Zeger 1986)"

    @cached_property
    def _scores(self) -> Floats:
        clustered = self._clustered
        return math.sqrt(clustered.small_sample_factor) * clustered.scores @ self._gradient.T


class ClusterInference(Inference):
    def __init__(self, procedure: Procedure, units: ClusterProcedure, choice: Choice) -> None:
        self._units = units
        super().__init__(procedure, choice)

    @classmethod
    def of(
        cls, procedure: Procedure, units: ClusterProcedure, variance: str | None, names_scheme: bool
    ) -> ClusterInference:
        if variance == "replicates":
            return cls(procedure, units, Choice(variance, ClusterJackknife, "percentile"))
        if variance not in (None, ClusterJackknife.name):
            raise BootstrapError(
                f"variance={variance!r} is for dependence over time; with groups= alone leave it "
                "out, or pass times= as well"
            )
        is_linear = procedure is units and units.estimator.has_linear_params
        interval = Restricted.name if is_linear else "student"
        if variance is None and names_scheme:
            return cls(procedure, units, Choice(None, ClusterSandwich, interval, True))
        return cls(
            procedure, units, Choice(ClusterJackknife.name, ClusterJackknife, interval, True)
        )

    @cached_property
    def variance(self) -> ClusterJackknife:
        kind = self.choice.variance
        assert issubclass(kind, ClusterJackknife)
        return kind(self.procedure, self.replicates, self._units)

    @property
    def effective_clusters(self) -> Floats:
        return self.variance.effective_clusters

    @property
    def unit_effects(self) -> Flags:
        return self._units.estimator.are_levels(self.procedure.root_gradient)

    @cached_property
    def null_tests(self) -> WildClusters | None:
        derivation, clustered = self.procedure.derivation, self._units.estimator
        while derivation is not None and derivation.is_linear:
            derivation = derivation.base.derivation
        is_linear = derivation is None and clustered.has_linear_params
        return WildClusters(self._units, self.procedure.root_gradient) if is_linear else None

    def contrasts(self, matrix: Floats) -> Inference:
        return ClusterInference(contrasts_of(self.procedure, matrix), self._units, self.choice)


class TwoWayInference(Inference):
    def __init__(self, procedure: Procedure, both: TwoWayProcedure, choice: Choice) -> None:
        """The `choice` is that of the dates' variance."""
        self._both = both
        super().__init__(procedure, choice)

    @classmethod
    def of(
        cls, procedure: Procedure, both: TwoWayProcedure, variance: str | None, names_scheme: bool
    ) -> TwoWayInference:
        choice = choose(both.dates, variance, names_scheme)
        if variance != "replicates":
            choice = replace(choice, interval="student", reports_variance=True)
        return cls(procedure, both, choice)

    @cached_property
    def variance(self) -> TwoWay:
        return TwoWay(self.procedure, self.replicates, self._both, self.choice)

    @property
    def effective_clusters(self) -> Floats:
        return self.variance.by_units.effective_clusters

    @property
    def unit_effects(self) -> Flags:
        return self._both.units.estimator.are_levels(self.procedure.root_gradient)

    def contrasts(self, matrix: Floats) -> Inference:
        return TwoWayInference(contrasts_of(self.procedure, matrix), self._both, self.choice)


class TwoWay(Variance):
    """That by units, plus that by dates less what the units hold already."""

    def __init__(
        self, procedure: Procedure, replicates: Replicates, both: TwoWayProcedure, choice: Choice
    ) -> None:
        super().__init__(procedure, replicates)
        gradient = procedure.root_gradient
        dates = both.dates if procedure is both else contrasts_of(both.dates, gradient)
        self.by_units = ClusterJackknife(procedure, replicates, both.units)
        self._by_dates, self._shares = Inference(dates, choice), both.shares_between(gradient)
        self.title = f"the cluster jackknife, and between units {self._by_dates.variance.title}"
        self.is_long_run = False

    @cached_property
    def _between(self) -> Floats:
        """At least so much that the whole is no less than the variance by dates."""
        dates, units = self._by_dates.variance.size.errors**2, self.by_units.size.errors**2
        return np.asarray(np.sqrt(np.maximum(self._shares * dates, dates - units)))

    def _size(self) -> Size:
        units, dates = self.by_units.size, self._by_dates.variance.size
        errors = np.hypot(units.errors, self._between)
        share = np.divide(units.errors, errors, out=np.ones(len(errors)), where=errors > 0) ** 2
        # Both parts rest on the same residuals, so their uncertainties do not average out.
        return Size(errors, 1 / (share / units.dof + (1 - share) / dates.dof))

    def covariance(self) -> Floats:
        between = self._by_dates.replicates.covariance()
        return self.by_units.covariance() + with_diagonal(between, self._between)

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        return self.by_units.joint_law(dof, count)

    def describe(self) -> str:
        return (
            "add a variance by dates to one by units, less their overlap (Chiang, Hansen and "
            f"Sasaki 2024). Those by units {self.by_units.describe()} Those by dates "
            f"{self._by_dates.describe_errors()} The overlap is taken as the share that it has "
            "under the scheme's kernel, and at most the whole; that is tsboot's own step."
        )
