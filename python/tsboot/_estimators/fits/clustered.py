"""A fit whose rows form independent clusters, as one row of summed scores for each cluster."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._base.arrays import Flags, Floats, Integers
from ..._base.caching import cached_property
from ..._base.errors import BootstrapError
from ..._input.timeline import Timeline
from ..cluster_design import ClusterDesign
from ..effects import dummies
from ..estimator import Influence
from .fit import Fit
from .panel import ScoreMean


class Clustered(ScoreMean):
    def __init__(self, fit: Fit, clusters: Integers) -> None:
        """`clusters` are in the order of the fit's estimator."""
        self._inner = inner = fit.estimator()
        self.layout, self.estimate, self._is_linear = (
            inner.layout,
            inner.estimate,
            fit.linear_params,
        )
        self.clusters = np.unique(clusters, return_inverse=True)[1]
        self.count, rows = int(self.clusters.max()) + 1, len(clusters)
        if self.count < 2:
            raise BootstrapError(
                "groups puts every row in one group, and a clustered error needs several; for "
                "one series leave groups out"
            )
        self.timeline = replace(
            Timeline(self.count), panel_rows=rows, clusters=self.count, dropped=fit.timeline.dropped
        )
        self.rows, self.row_scores = inner.regression, fit.row_scores()
        self.scores: Floats = self._summed(self.row_scores)
        """(clusters, parameters). The estimate's error is about their sum."""
        effects = self.rows and self.rows.effects
        used = len(self.rows.basis) + effects.rank if self.rows and effects else self.layout.size
        self.small_sample_factor = self.count / (self.count - 1) * (rows - 1) / max(rows - used, 1)
        """Stata's and statsmodels'."""
        self._set_data(self.estimate + self.count * self.scores)

    def _summed(self, values: Floats) -> Floats:
        return np.asarray(dummies(self.clusters, np.ones(len(values))).T @ values)

    def _influence(self) -> Influence:
        return Influence(self.data - self.data.mean(axis=0))

    @property
    def has_linear_params(self) -> bool:
        return bool(self._is_linear.any())

    @cached_property
    def design(self) -> ClusterDesign | None:
        return None if self.rows is None else ClusterDesign(self.rows, self.clusters)

    @property
    def jackknife_scores(self) -> Floats:
        """How far leaving each cluster out moves the estimate, by one step of Newton's method."""
        return self.scores if self.design is None else self.scores + self.design.leverage_scores

    def is_testable(self, gradient: Floats) -> Flags:
        """The combinations on which a null can be imposed."""
        if self.design is None:
            return np.zeros(len(gradient), dtype=bool)
        return np.asarray(
            ~gradient[:, ~self._is_linear].any(axis=1) & ~self.design.is_inner(gradient)
        )

    def are_levels(self, gradient: Floats) -> Flags:
        """The combinations of regressors that each cluster has in all its rows or in none."""
        if self.rows is None or self.rows.design.shape[1] != gradient.shape[1]:
            return np.zeros(len(gradient), dtype=bool)
        sizes = np.abs(self.rows.design)
        counts = self._summed(1.0 * (sizes > 1e-9 * sizes.max(axis=0)))
        varies = np.any(counts % np.bincount(self.clusters)[:, None], axis=0)
        return np.asarray(~gradient[:, varies].any(axis=1))

    def freedom(self, gradient: Floats) -> Floats:
        """For each combination: its degrees of freedom, and its effective number of clusters."""
        if (design := self.design) is not None:
            is_inner = design.is_inner(gradient)
            own = zip(gradient, is_inner, strict=True)
            return np.array([(1.0, 1.0) if inner else design.freedom(row) for row, inner in own]).T
        shares = self._summed((self.row_scores @ gradient.T) ** 2)
        shares = shares / (shares.sum(axis=0) + 1e-300) + 1e-100
        effective = shares.sum(axis=0) ** 2 / np.sum(shares**2, axis=0)
        return np.array([np.maximum(effective - 1, 1), effective])
