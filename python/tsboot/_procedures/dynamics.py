"""Forecasts and impulse responses, from the replicates of a model's parameters."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.draws import FUTURE
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Recipe, given
from .._base.layout import Layout
from .._base.memory import require_room
from .._models.recursion import propagated
from .procedure import Intervals, Procedure
from .refit import RefitProcedure


class Dynamics(Procedure):
    def __init__(self, base: RefitProcedure, layout: Layout) -> None:
        self.base, self.layout, self.run = base, layout, base.run
        count = base.run.draws.count
        require_room(
            6 * count * layout.size,
            f"{count:,} replicates of shape {layout.shape}",
            "lower n_resamples or the horizon",
        )
        super().__init__(base.plan, base.run, layout, self._at(base.estimate))

    @abstractmethod
    def _at(self, params: Floats) -> Floats:
        """The estimate that these parameters give."""

    @cached_property
    def anchor(self) -> Floats:
        return self._at(self.base.anchor)

    @property
    def intervals(self) -> Intervals:
        return Intervals("percentile")

    def _checked(self, values: Floats) -> Floats:
        """Reports replicates that overflowed, unless the refits have reported as many."""
        rows = values.reshape(len(values), -1)
        if np.isfinite(rows).all():
            return rows
        return self.run.checked(given(rows), self.layout.size, "use a shorter horizon")


class Responses(Dynamics):
    """Element [h, i, j] is the response of variable i, after h periods, to shock j."""

    def __init__(self, base: RefitProcedure, layout: Layout, orth: bool, cumulative: bool) -> None:
        assert base.fitted.regression is not None
        self._model, self._orth, self._cumulative = base.fitted.regression, orth, cumulative
        self._freedom = len(self._model.fixed) - len(self._model.coefficients)
        self._products = self._model.residuals.T @ self._model.residuals
        super().__init__(base, layout)

    def _at(self, params: Floats) -> Floats:
        return self._responses(params[None], self._products[None]).ravel()

    def _replicates(self) -> Floats:
        base, size = self.base, self.base.layout.size
        assert base.model.regression is not None
        rows = self.run.checked(
            base.model.regression.full_refits(base.paths), size, base.model.remedy
        )
        # The drawn residuals have less variance than the fit's estimate of the shocks'.
        inflation = len(self._model.fixed) / self._freedom
        products = inflation * rows[:, size:].reshape(-1, *self._products.shape)
        return self._checked(self._responses(base.corrected(rows[:, :size]), products))

    @property
    def fixed_components(self) -> Flags:
        """The responses on impact that the ordering sets, and all later ones without lags."""
        fixed = np.full(self.layout.shape, not self._model.lags)
        impact = np.triu(np.ones_like(fixed[0]), 1) if self._orth else np.ones_like(fixed[0])
        fixed[0] = impact
        if self._cumulative:
            fixed[1:] &= impact
        return fixed.ravel()

    def _responses(self, params: Floats, products: Floats) -> Floats:
        model = self._model
        impulses = np.zeros((len(params), model.variables, self.layout.shape[0], model.variables))
        impulses[:, :, 0] = (
            self._impacts(products).transpose(0, 2, 1) if self._orth else np.eye(model.variables)
        )
        slopes = model.every_lag(params.reshape(-1, *model.coefficients.shape))
        rest = np.zeros((max(model.lags, default=0), model.variables))
        responses = propagated(slopes, rest, impulses, self.run.runner.run).transpose(0, 2, 3, 1)
        return responses.cumsum(axis=1) if self._cumulative else responses

    def _impacts(self, products: Floats) -> Floats:
        usable = np.isfinite(products).all(axis=(1, 2))
        impacts = np.full_like(products, np.nan)
        try:
            impacts[usable] = np.linalg.cholesky(products[usable] / self._freedom)
        except np.linalg.LinAlgError as error:
            raise BootstrapError(
                "the residuals are collinear, so shocks cannot be made orthogonal; drop a "
                "variable or a lag, or pass orth=False"
            ) from error
        return impacts


class Forecasts(Dynamics):
    """Future paths from the observed end, under refitted parameters and fresh shocks."""

    def __init__(
        self, base: RefitProcedure, layout: Layout, regressors: Floats, scale: float
    ) -> None:
        """The model's data are `scale` times the user's."""
        self._regressors, self._scale = regressors, scale
        self._calm = np.zeros((1, layout.shape[0], base.fitted.residuals.shape[1]))
        super().__init__(base, layout)

    @property
    def intervals(self) -> Intervals:
        return Intervals("percentile", allowed=("percentile", "normal"))

    def _at(self, params: Floats) -> Floats:
        return self._paths(params[None], self._calm).ravel()

    def _paths(self, params: Floats, shocks: Floats) -> Floats:
        paths = self.base.fitted.futures(params, shocks, self._regressors, self.run.runner.run)
        return paths / self._scale

    def _replicates(self) -> Floats:
        residuals, (_, steps, variables) = self.base.fitted.residuals, self._calm.shape
        rows = len(residuals)
        # Fitting shrinks the residuals, and new shocks have the full variance.
        inflation = math.sqrt(rows / max(1, rows - self.base.layout.shape[0]))
        runs = Recipe(
            _kernels.row_scheme, "independent", rows, 1, steps, self.run.draws.branch(FUTURE).key
        )
        shocks = self.run(
            Compiled(_kernels.gathered, runs, inflation * (residuals - residuals.mean(axis=0)))
        )
        return self._checked(
            self._paths(self.base.replicates, shocks.reshape(-1, steps, variables))
        )
