"""Forecasts, from the replicates of a model's parameters."""

from __future__ import annotations

import math

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.draws import FUTURE
from .._base.jobs import Compiled, Recipe, given
from .._base.layout import Layout
from .procedure import Intervals, Procedure
from .refit import RefitProcedure


class Forecasts(Procedure):
    """Future paths from the observed end, under refitted parameters and fresh shocks."""

    def __init__(
        self, base: RefitProcedure, layout: Layout, regressors: Floats, scale: float
    ) -> None:
        """The model's data are `scale` times the user's."""
        self._regressors, self._scale = regressors, scale
        self.base, self.run = base, base.run
        super().__init__(base.plan, base.run, layout, self._at(base.estimate))

    @cached_property
    def anchor(self) -> Floats:
        return self._at(self.base.anchor)

    @property
    def intervals(self) -> Intervals:
        return Intervals("percentile", allowed=("percentile", "normal"))

    def _at(self, params: Floats) -> Floats:
        calm = np.zeros((1, len(self._regressors), self.base.fitted.residuals.shape[1]))
        return self._paths(params[None], calm).ravel()

    def _paths(self, params: Floats, shocks: Floats) -> Floats:
        paths = self.base.fitted.futures(params, shocks, self._regressors, self.run.runner.run)
        return paths / self._scale

    def _replicates(self) -> Floats:
        residuals, steps = self.base.fitted.residuals, self.layout.shape[0]
        rows, variables = residuals.shape
        # Fitting shrinks the residuals, and new shocks have the full variance.
        inflation = math.sqrt(rows / max(1, rows - self.base.layout.shape[0]))
        runs = Recipe(
            _kernels.row_scheme, "independent", rows, 1, steps, self.run.draws.branch(FUTURE).key
        )
        shocks = self.run(
            Compiled(_kernels.gathered, runs, inflation * (residuals - residuals.mean(axis=0)))
        )
        paths = self._paths(self.base.replicates, shocks.reshape(-1, steps, variables)).reshape(
            len(shocks), -1
        )
        if np.isfinite(paths).all():
            return paths
        return self.run.checked(given(paths), self.layout.size, "use a shorter horizon")
