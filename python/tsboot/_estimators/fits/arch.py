"""Fits of the arch package, which is imported only if the user has."""

from __future__ import annotations

import copy
from types import SimpleNamespace
from typing import Any

import numpy as np

from ... import _kernels
from ..._base.arrays import Floats
from ..._base.caching import cached_property
from ..._base.errors import BootstrapError, WrongTypeError
from ..._models.arch_volatility import ArchVolatility
from ..._models.garch import CompiledVolatility
from ..._models.volatility import LinearMean, Volatility
from ..estimator import Estimator
from .arima import Scores
from .fit import SeriesFit

_LINEAR_MEANS = ("ZeroMean", "ConstantMean", "ARX", "HARX", "LS")


class ArchModel(SimpleNamespace):
    """The fitted rows of an arch model, under the names that statsmodels gives them."""


def as_statsmodels(results: Any) -> Any:
    """An arch result in the form of one of statsmodels. Anything else stays as it is."""
    if not type(results).__module__.startswith("arch.univariate"):
        return results
    if not hasattr(results, "convergence_flag"):
        raise WrongTypeError(
            f"{type(results).__name__} has no estimated parameters; call .fit() on the model"
        )
    model = results.model
    if (
        type(model).__name__ not in _LINEAR_MEANS
        or type(model.volatility).__name__ in ("FixedVariance", "RiskMetrics2006")
        or not len(results.params)
    ):
        raise BootstrapError(
            f"{type(model).__name__} with {type(model.volatility).__name__} is not supported; fit "
            f"one of the means {', '.join(_LINEAR_MEANS)}, with an estimated variance such as GARCH"
        )
    rows = slice(results.fit_start, results.fit_stop)
    series = model.y.iloc[rows] if hasattr(model.y, "iloc") else np.asarray(model.y)[rows]
    exog = None if model.x is None else np.reshape(model.x, (len(model.y), -1))[rows]
    own_exog = getattr(model, "_x_original", None)
    data = SimpleNamespace(
        row_labels=getattr(series, "index", None),
        endog=np.ravel(series),
        exog=exog,
        orig_endog=series,
        orig_exog=own_exog if hasattr(own_exog, "iloc") else exog,
    )
    name = getattr(series, "name", None) or "y"
    inner = ArchModel(endog=data.endog, exog=exog, data=data, endog_names=name)
    return SimpleNamespace(model=inner, params=results.params, nobs=results.nobs, arch=results)


class ArchFit(SeriesFit):
    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        fit = results.arch
        model, process = fit.model, fit.model.volatility
        self.name, self.scale = process.name, float(fit.scale)
        self.rows_before = int(fit.fit_start)
        self.has_converged = not fit.convergence_flag
        values, first = self.scale * np.ravel(np.asarray(model.y, dtype=np.float64)), fit.fit_start
        lags = () if model._lags is None else tuple(map(tuple, model._lags.T.tolist()))
        ends = f", lags={[end for _, end in lags]}" * bool(lags)
        self.terms = f"{process} (mean={model.name!r}{ends}, dist={model.distribution.name!r})"
        is_lag = np.isin(np.arange(model.regressors.shape[1]) - model.constant, range(len(lags)))
        past = max((end for _, end in lags), default=0)
        mean = LinearMean(
            np.array(model.regressors[first : fit.fit_stop, ~is_lag]),
            lags,
            int(model.constant),
            np.append(np.zeros(past), values[:first])[first:],
        )
        law, series = type(model.distribution).__name__, values[first : fit.fit_stop]
        standardized = np.array(fit.std_resid)[first : fit.fit_stop]
        shared = (
            mean,
            series,
            self.params,
            standardized,
            _law(model, mean, self.params, standardized),
        )
        backcast = model._backcast
        if backcast is None:
            backcast = process.backcast(np.asarray(fit.resid)[first : fit.fit_stop])
        self._by_arch = ArchVolatility(*shared, copy.copy(process), model.distribution, backcast)
        self._model: Volatility = self._by_arch
        if (orders := _compiled_orders(process, len(self.params))) and law in (
            "Normal",
            "StudentsT",
        ):
            kinds = (type(process).__name__ == "EGARCH", law == "StudentsT")
            self._model = CompiledVolatility(*shared, orders, float(backcast), *kinds)

    @property
    def series(self) -> Floats:
        return self._model.observed / self.scale

    def model(self) -> Volatility:
        return self._model

    def estimator(self) -> Estimator:
        return Scores(self)

    @cached_property
    def pulls(self) -> Floats:
        return self._by_arch.pulls()

    def newton_step(self) -> tuple[Floats, Floats] | None:
        """At a bound the optimum has a slope. The shocks' shape is too flat to be judged."""
        if self._model.boundary is not None:
            return None
        pulls = self.pulls[:, : len(self.params) - self._by_arch.distribution.num_params]
        return pulls.sum(axis=0), np.linalg.norm(pulls, axis=0)

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        return np.hstack([np.ones((len(exog), self._model.mean.lags_at)), exog])


def _law(
    model: Any, linear: LinearMean, params: Floats, standardized: Floats
) -> tuple[float, float]:
    """The residuals are centred and scaled as the fit's own likelihood would have them."""
    from scipy.optimize import minimize

    mean, scale, distribution = standardized.mean(), standardized.std(), model.distribution
    # A column of the regressors may be the constant, or several may sum to it.
    ones = np.ones(len(standardized))
    rest = (
        ones - linear.fixed @ np.linalg.lstsq(linear.fixed, ones, rcond=None)[0]
        if linear.fixed.size
        else ones
    )
    constant = bool(np.abs(rest).max() < 1e-6)
    if not distribution.num_params:
        size = np.hypot(mean, scale)
        return (0.0, 1.0) if constant else (mean / size, scale / size)
    shape = params[-distribution.num_params :]

    def loss(point: Floats) -> float:
        errors = standardized - constant * point[0]
        return -float(distribution.loglikelihood(shape, errors, ones * np.exp(2 * point[1]))) / len(
            ones
        )

    centre, log_size = minimize(loss, np.zeros(2), method="BFGS").x
    return (mean - constant * centre) / np.exp(log_size), scale / np.exp(log_size)


def _compiled_orders(process: Any, count: int) -> tuple[int, int, int] | None:
    name, (most_order, most_parameters) = type(process).__name__, _kernels.volatility_limits()
    if name == "ConstantVariance":
        return (0, 0, 0) if count <= most_parameters else None
    if name not in ("GARCH", "ARCH", "EGARCH") or getattr(process, "power", 2) != 2:
        return None
    orders = int(process.p), int(process.o), int(process.q)
    return orders if max(orders) <= most_order and count <= most_parameters else None
