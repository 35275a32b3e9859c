"""Fits by least squares: OLS, WLS, AutoReg, ARDL and VAR."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.layout import Layout
from ..._base.quiet import quietly
from ..._models.lagged import LaggedRegression
from ..._schemes.scheme import Scheme
from ..._schemes.wild import DependentWild
from ..compiled import LeastSquares
from ..estimator import Estimator
from .fit import Fit, SeriesFit, require_optimum


class LeastSquaresFit(Fit):
    regression: LaggedRegression

    @property
    def is_least_squares(self) -> bool:
        return True

    def exact_share(self) -> float:
        series, residuals = self.regression.series, self.regression.residuals
        is_exact = residuals.std(axis=0) <= 1e-11 * np.abs(series).max(axis=0)
        return float(np.any(is_exact & (np.ptp(series, axis=0) > 0)))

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
        self._leave_out(np.broadcast_to(results.model.weights, self.timeline.rows))
        response, design = map(self._in_time_order, (results.model.wendog, results.model.wexog))
        self.regression = LaggedRegression(response[:, None], design, (), 0, self.params[:, None])

    def default_scheme(self) -> Scheme:
        # Blocks would leave out a dummy that lasts only a stretch of time.
        design = self.regression.fixed
        cells = np.add.reduceat(design != 0, np.arange(0, len(design), -(-len(design) // 20)))
        return DependentWild() if (cells > 0).mean(axis=0).min() < 0.3 else super().default_scheme()


class DynamicFit(LeastSquaresFit, SeriesFit):
    @property
    def series(self) -> Floats:
        return self.regression.series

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
        self._variances = np.diag(results.cov_params())

    def default_scheme(self) -> Scheme:
        # These results do not record their cov_type, but plain variances are a multiple of these.
        design = None if self.level is not None else self.estimator().whitened_design()
        if design is not None:
            ratios = self._variances / np.square(design[1]).sum(axis=1)
            self._cov_type = "hc" if np.ptp(ratios) > 1e-4 * ratios.max() else ""
        return super().default_scheme()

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

    def _layout(self, results: Any) -> Layout:
        axes = (list(results.exog_names), list(results.names))
        is_complete = tuple(map(len, axes)) == self.params.shape
        is_labelled = is_complete and hasattr(results.model.data.orig_endog, "columns")
        return Layout("params", self.params.shape, axes if is_complete else None, is_labelled)

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        times = len(self.regression.series) + np.arange(1.0, len(exog) + 1)
        trends = times[:, None] ** np.arange(0 if results.trend == "n" else len(results.trend))
        return np.hstack([trends, exog])
