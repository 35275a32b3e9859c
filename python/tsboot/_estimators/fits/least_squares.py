"""Fits by least squares: OLS, WLS, AutoReg, ARDL and VAR."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError, quietly
from ..._models.lagged import LaggedRegression
from ..compiled import LeastSquares
from ..estimator import Estimator
from .fit import Fit, SeriesFit, require_optimum


class LeastSquaresFit(Fit):
    regression: LaggedRegression

    @property
    def is_least_squares(self) -> bool:
        return True

    def model(self) -> LaggedRegression:
        self.estimator()
        return self.regression

    def estimator(self) -> Estimator:
        return self._estimator

    @cached_property
    def _estimator(self) -> Estimator:
        regression = self.regression
        timeline = self.timeline
        if regression.start:
            timeline = timeline.keep(np.arange(timeline.rows) >= regression.start)
        residuals = regression.residuals
        estimator = LeastSquares(
            regression.design, residuals, regression.coefficients, self.layout, timeline
        )
        # The residuals of an exact fit are rounding errors, which need not be orthogonal.
        if np.all(residuals.std(axis=0) > 1e-11 * np.abs(regression.series).max(axis=0)):
            whitened = estimator.data[:, : len(regression.coefficients)]
            require_optimum(residuals, whitened.T @ residuals / len(residuals), self.name)
        return estimator


class RegressionFit(LeastSquaresFit):
    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        if self.params.ndim > 1:
            raise BootstrapError("the regression has several responses; fit one at a time")
        response, design = map(self._in_time_order, (results.model.wendog, results.model.wexog))
        self.regression = LaggedRegression(response[:, None], design, (), 0, self.params[:, None])


class DynamicFit(LeastSquaresFit, SeriesFit):
    def _set_regression(
        self, series: Any, design: Any, lags: tuple[int, ...], lags_at: int
    ) -> None:
        values = np.array(series, dtype=np.float64).reshape(len(series), -1)
        lag_columns = slice(lags_at, lags_at + len(lags) * values.shape[1])
        fixed = np.delete(np.asarray(design, dtype=np.float64), lag_columns, axis=1)
        coefficients = self.params.reshape(len(self.params), -1)
        self.regression = LaggedRegression(values, fixed, lags, lags_at, coefficients)
        # This guards the use of statsmodels' private attributes against a change in their order.
        if not np.array_equal(self.regression.design, design) or list(lags) != sorted(lags):
            raise BootstrapError(
                f"cannot read the lags of this {self.name} model; list them in increasing order"
            )


class AutoRegFit(DynamicFit):
    """AutoReg and ARDL."""

    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        model = results.model
        lags = tuple(map(int, model.ar_lags or ()))
        self._set_regression(
            model.data.endog, model._x, lags, model._deterministics.in_sample().shape[1]
        )

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        # Not by the model's predict, which refuses dates without a frequency, as trading days are.
        model, steps = results.model, len(exog)
        terms = np.empty((steps, 0))
        if self.regression.lags_at:
            with quietly():
                terms = np.asarray(model._deterministics.out_of_sample(steps), dtype=np.float64)
        if self.name == "AutoReg" or not exog.size:
            return np.hstack([terms, exog, fixed])
        values = np.vstack([model.data.exog, exog])
        names = list(getattr(model.data.orig_exog, "columns", range(exog.shape[1])))
        lagged = [
            values[len(values) - steps - lag : len(values) - lag, names.index(name)]
            for name, lags in model.dl_lags.items()
            for lag in lags
        ]
        return np.column_stack([terms, *lagged, fixed])


class VarFit(DynamicFit):
    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        lags = tuple(range(1, results.k_ar + 1))
        lags_at = len(self.params) - len(lags) * results.neqs
        self._set_regression(results.endog, results.endog_lagged, lags, lags_at)
        self.variable_names = list(results.names)

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        times = len(self.regression.series) + np.arange(1.0, len(exog) + 1)
        trends = times[:, None] ** np.arange(0 if results.trend == "n" else len(results.trend))
        return np.hstack([trends, exog])
