"""Forecasts and impulse responses, from the replicates of a model's parameters."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.draws import FUTURE
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, OneByOne, Recipe, given
from .._base.layout import Layout
from .._base.memory import require_room
from .._estimators.fits.least_squares import DynamicFit
from .._models.arima_errors import difference
from .._models.lagged import LaggedRegression
from .._models.state_space import StateSpaceModel
from .procedure import Procedure
from .refit import RefitProcedure


class Dynamics(Procedure):
    default_interval = "percentile"

    def __init__(self, base: RefitProcedure, layout: Layout) -> None:
        self.base, self.layout = base, layout
        self.run, self.scheme, self.timeline = base.run, base.scheme, base.timeline
        count = base.run.draws.count
        require_room(
            6 * count * layout.size,
            f"{count:,} replicates of shape {layout.shape}",
            "lower n_resamples or the horizon",
        )

    def _propagated(self, slopes: Floats, history: Floats, inputs: Floats) -> Floats:
        """Runs each replicate's recursion. The last two axes of `inputs` are time and variable."""
        flat_slopes, flat_inputs = slopes.reshape(len(inputs), -1), inputs.reshape(len(inputs), -1)
        job = Compiled(_kernels.propagated, flat_slopes, history, flat_inputs, inputs.shape[-2])
        return self.run.runner.run(job, len(inputs)).reshape(inputs.shape)

    def _checked(self, values: Floats) -> Floats:
        """Reports replicates that overflowed, unless the refits have reported as many."""
        rows = values.reshape(len(values), -1)
        return rows if np.isfinite(rows).all() else self.run.checked(given(rows), self.layout.size)


class Responses(Dynamics):
    """Element [h, i, j] is the response of variable i, after h periods, to shock j."""

    def __init__(self, base: RefitProcedure, layout: Layout, orth: bool, cumulative: bool) -> None:
        super().__init__(base, layout)
        assert isinstance(base.fitted, LaggedRegression)
        self._model, self._orth, self._cumulative = base.fitted, orth, cumulative
        self._freedom = len(self._model.fixed) - len(self._model.coefficients)
        self._products = self._model.residuals.T @ self._model.residuals
        self.estimate = self._responses(base.estimate[None], self._products[None]).ravel()

    @cached_property
    def anchor(self) -> Floats:
        return self._responses(self.base.anchor[None], self._products[None]).ravel()

    def _replicates(self) -> Floats:
        base, size = self.base, self.base.layout.size
        assert isinstance(base.model, LaggedRegression)
        rows = self.run.checked(base.model.full_refits(base.paths), size)
        # The drawn residuals have less variance than the fit's estimate of the shocks'.
        inflation = len(self._model.fixed) / self._freedom
        products = inflation * rows[:, size:].reshape(-1, *self._products.shape)
        return self._checked(self._responses(base.corrected(rows[:, :size]), products))

    def _responses(self, params: Floats, products: Floats) -> Floats:
        model = self._model
        impulses = np.zeros((len(params), model.variables, self.layout.shape[0], model.variables))
        impulses[:, :, 0] = (
            self._impacts(products).transpose(0, 2, 1) if self._orth else np.eye(model.variables)
        )
        slopes = model.every_lag(params.reshape(-1, *model.coefficients.shape))
        rest = np.zeros((max(model.lags, default=0), model.variables))
        responses = self._propagated(slopes, rest, impulses).transpose(0, 2, 3, 1)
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

    allowed_intervals = ("percentile", "normal")

    @abstractmethod
    def _paths(self, params: Floats, shocks: Floats) -> Floats:
        """For each row of parameters, the path that its (steps, variables) shocks drive."""

    def _set_estimate(self) -> None:
        variables = self.base.fitted.residuals.shape[1]
        self._calm = np.zeros((1, self.layout.shape[0], variables))
        self.estimate = self._paths(self.base.estimate[None], self._calm).ravel()

    @cached_property
    def anchor(self) -> Floats:
        return self._paths(self.base.anchor[None], self._calm).ravel()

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


class LaggedForecasts(Forecasts):
    def __init__(self, base: RefitProcedure, layout: Layout, future: Floats) -> None:
        super().__init__(base, layout)
        assert isinstance(base.fit, DynamicFit)
        self._model, self._future = base.fit.regression, future
        self._set_estimate()

    def _paths(self, params: Floats, shocks: Floats) -> Floats:
        model = self._model
        coefficients = params.reshape(-1, *model.coefficients.shape)
        history = model.series[len(model.series) - max(model.lags, default=0) :]
        inputs = shocks + self._future @ coefficients[:, model.fixed_rows]
        return self._propagated(model.every_lag(coefficients), history, inputs)


class ArimaForecasts(Forecasts):
    def __init__(self, base: RefitProcedure, layout: Layout, future: Floats) -> None:
        super().__init__(base, layout)
        assert isinstance(base.fitted, StateSpaceModel)
        self._model, self._future = base.fitted, future
        self._set_estimate()

    def _paths(self, params: Floats, shocks: Floats) -> Floats:
        errors, steps = self._model.errors, shocks.shape[1]
        if errors is None:
            return self._through_statsmodels(params, shocks[:, :, 0])
        params, size = errors.with_mean(params), errors.regression_size
        regressors = errors.regressors(np.vstack([errors.exog, self._future]))
        observed = (difference(errors.series, errors.differencing), regressors[:-steps].T)
        job = Compiled(
            _kernels.arima_forecasts, errors.counts, errors.period, params[:, :-1], *observed, steps
        )
        expected = self.run.runner.run(job, len(params)) + params[:, :size] @ regressors[-steps:].T
        ar, ma = errors.polynomials(params)
        moving = np.zeros_like(shocks)
        for lag, weights in enumerate(ma.T[:steps]):
            moving[:, lag:] += weights[:, None, None] * shocks[:, : steps - lag]
        changes = expected[:, :, None] + self._propagated(
            -ar[:, 1:], np.zeros((ar.shape[1] - 1, 1)), moving
        )
        lost = len(errors.differencing) - 1
        summing = np.tile(-errors.differencing[1:], (len(params), 1))
        return self._propagated(summing, errors.series[len(errors.series) - lost :, None], changes)

    def _through_statsmodels(self, params: Floats, shocks: Floats) -> Floats:
        model, future, (count, steps) = self._model, self._future, shocks.shape

        def path(_: int, row: Floats) -> Floats:
            return model.continued(row[:-steps], future, row[-steps:])

        return self.run.runner.run(OneByOne(given(np.hstack([params, shocks])), steps, path), count)
