"""A fit under one multiplier for each cluster, and under those together with draws of its dates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.draws import OTHER_SAMPLE
from .._base.errors import BootstrapError
from .._estimators.effects import dummies
from .._estimators.estimator import Influence
from .._estimators.fits.clustered import Clustered
from .._estimators.fits.fit import Fit
from .._running.run import Run
from .._schemes.planning import plan_weights, traits_of
from .._schemes.scheme import Scheme
from .._schemes.wild import DependentWild, Wild
from .direct import LinearProcedure, direct_procedure
from .procedure import Intervals, Procedure

# With fewer clusters two points give under 8,192 distinct draws (Webb 2023).
_FEWEST_FOR_TWO_POINTS = 13


def takes_clusters(scheme: Scheme | None, has_dates: bool) -> bool:
    if scheme is None:
        return True
    traits = traits_of(scheme)
    return traits.is_wild and traits.is_direct and (has_dates or traits.dependence == "none")


class ClusterProcedure(LinearProcedure):
    estimator: Clustered

    def __init__(self, estimator: Clustered, scheme: Scheme | None, run: Run) -> None:
        if scheme is None:
            scheme = Wild("webb") if estimator.count < _FEWEST_FOR_TWO_POINTS else Wild()
        super().__init__(estimator, plan_weights(scheme, estimator.timeline), run)

    @property
    def intervals(self) -> Intervals:
        return Intervals("restricted", ("restricted", *Intervals().allowed))


class TwoWayProcedure(Procedure):
    """The units' draws, and the share of the dates' draws that lies between units."""

    def __init__(self, fit: Fit, clustered: Clustered, scheme: Scheme | None, run: Run) -> None:
        if not fit.timeline.has_ties:
            raise BootstrapError(
                "no two rows share a time, so this is no panel; pass groups= or times=, not both"
            )
        self.units = ClusterProcedure(
            clustered, None, replace(run, draws=run.draws.branch(OTHER_SAMPLE))
        )
        by_date = fit.direct_estimator(1)
        # The kernel only apportions the variance, so it needs no selected bandwidth.
        bandwidth = round(by_date.timeline.rows ** (1 / 3)) * by_date.timeline.step
        self.dates = direct_procedure(by_date, scheme or DependentWild(bandwidth), run)
        timeline = replace(self.dates.plan.timeline, clusters=clustered.count)
        super().__init__(
            replace(self.dates.plan, timeline=timeline), run, fit.layout, clustered.estimate
        )
        times, dates = np.unique(fit.timeline.positions(), return_inverse=True)
        cells, places = np.unique(clustered.clusters * len(times) + dates, return_inverse=True)
        self._cell_scores = dummies(places, np.ones(len(places))).T @ clustered.row_scores
        # Laid end to end, too far apart for any kernel to join them, the units are one series.
        stride = timeline.span + 20 * self.plan.rows_per_block * timeline.step
        laid = cells // len(times) * stride + times[cells % len(times)]
        self._within = replace(
            self.dates.plan, timeline=replace(timeline, rows=len(cells), times=laid)
        )

    def shares_between(self, gradient: Floats) -> Floats:
        """Of the variance by dates, what pairs of rows from different units contribute."""
        cells, whole = self._cell_scores @ gradient.T, self.dates.variances(gradient)
        assert whole is not None
        within = self._within.variance_of_mean(len(cells) * cells)
        return np.asarray(
            1 - np.divide(within, whole, out=np.ones(len(whole)), where=whole > within)
        )

    def _replicates(self) -> Floats:
        shares = self.shares_between(np.eye(self.layout.size))
        return np.asarray(
            self.units.replicates + np.sqrt(shares) * (self.dates.replicates - self.estimate)
        )

    @property
    def intervals(self) -> Intervals:
        return Intervals(
            "student", ("calibrated", "student", "normal", "percentile", "basic", "bc")
        )

    @cached_property
    def influence(self) -> Influence | None:
        return self.units.influence
