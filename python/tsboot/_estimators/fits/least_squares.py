"""Fits by least squares: OLS, WLS, GLS, GLSAR, AutoReg, ARDL and VAR."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.caching import cached_property
from ..._base.errors import BootstrapError
from ..._base.layout import Layout
from ..._base.quiet import quietly
from ..._models.lagged import LaggedRegression
from ..._schemes.models import Sieve
from ..._schemes.scheme import Scheme
from ..._schemes.tapered import TaperedBlock
from ..compiled import LeastSquares
from ..estimator import Estimator
from ..regression import Regression
from .fit import Fit, SeriesFit, require_optimum
from .source import mixes_rows

# A sieve's replicate visits every row, and a tapered one only every block.
_LONGEST_SIEVE = 20_000
_MOST_RUNS = 25_000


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
        estimator.regression = self._as_regression(estimator)
        return estimator

    def _as_regression(self, estimator: LeastSquares) -> Regression | None:
        return None


class RegressionFit(LeastSquaresFit):
    """OLS, WLS, GLS and GLSAR, as least squares on their whitened rows."""

    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        model = results.model
        if self.params.ndim > 1:
            raise BootstrapError("the regression has several responses; fit one at a time")
        lost = len(model.endog) - len(model.wendog)
        if self.is_reordered and mixes_rows(model):
            self._refuse_order()
        # GLSAR's filter loses the first rows.
        wendog, wexog = (
            np.concatenate([rows[:lost], rows]) if lost else rows
            for rows in (model.wendog, model.wexog)
        )
        weights = np.broadcast_to(getattr(model, "weights", 1), len(wendog))
        self._leave_out(weights * (np.arange(len(wendog)) >= lost))
        # The estimator has its own whitened design, and a model takes a copy.
        response, design = self._in_time_order(wendog), self._in_time_order(wexog, copies=False)
        self.regression = LaggedRegression(response[:, None], design, (), 0, self.params[:, None])
        plain = design if self.name == "OLS" else self._in_time_order(model.exog)
        self._is_fixed = self._functions_of_time(plain)
        self._is_constant = np.array(
            [fixed and np.ptp(plain[:, j]) == 0 for j, fixed in enumerate(self._is_fixed)]
        )

    def _as_regression(self, estimator: LeastSquares) -> Regression | None:
        orthonormal, basis = estimator.whitened_design()
        return Regression(
            orthonormal,
            basis,
            basis,
            self.regression.residuals[:, 0],
            self._is_fixed,
            self._is_constant,
            self.regressor_names,
            self.regression.series[:, 0],
        )

    def model(self) -> LaggedRegression:
        return replace(super().model(), fixed=self.regression.fixed.copy())

    def row_scores(self) -> Floats:
        regression = self.estimator().regression
        assert regression is not None
        return regression.scores()

    def default_run_length(self) -> int:
        """Among so many rows a refit is linear in the scores, which are then far cheaper."""
        rows = self.timeline.rows
        if rows < 2 * _MOST_RUNS or not self.timeline.is_by_rows:
            return 1
        regression = self.estimator().regression
        is_plain = regression and not regression.has_fixed_part and regression.persistence is None
        return rows // _MOST_RUNS if is_plain else 1

    def default_scheme(self) -> Scheme:
        """Blocks of rows would move a trend, and leave out a dummy."""
        if self.timeline.times is not None or not np.any(self._is_fixed & ~self._is_constant):
            return super().default_scheme()
        return Sieve() if self.timeline.rows <= _LONGEST_SIEVE else TaperedBlock()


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
        if self.level is None:
            self.cov_type = self._cov_type_of(np.diag(results.cov_params()))

    def _cov_type_of(self, variances: Floats) -> str:
        """These results do not record it, but their variances are a multiple of its own."""
        whitened = self.estimator().whitened_design()
        assert whitened is not None
        (orthonormal, basis), residuals = whitened, self.regression.residuals[:, 0]

        def is_multiple(own: Floats) -> bool:
            with np.errstate(all="ignore"):
                ratios = variances / own
            return not np.ptp(ratios) > 1e-4 * ratios.max()

        if is_multiple(np.square(basis).sum(axis=1)):
            return ""
        squares = np.square(orthonormal @ basis.T)
        left = np.maximum(1 - np.square(orthonormal).sum(axis=1) / len(residuals), 1e-12)
        found = (f"hc{k + 1}" for k in range(3) if is_multiple(residuals**2 / left**k @ squares))
        return next(found, "hc, with clusters or lags")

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
