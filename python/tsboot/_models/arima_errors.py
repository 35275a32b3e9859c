"""A regression with seasonal ARIMA errors, in the form that Rust refits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled, Execute, Spread
from .recursion import propagated
from .whitening import whiten


def differencing_of(model: Any) -> Floats:
    """A statsmodels model's differencing polynomial, from lag 0 on."""
    seasonal = np.concatenate([[1.0], np.zeros(max(0, model.seasonal_order[3] - 1)), [-1.0]])
    factors = [np.array([1.0, -1.0])] * model.order[1] + [seasonal] * model.seasonal_order[1]
    return np.asarray(reduce(np.convolve, factors, np.ones(1)))


def difference(values: Floats, polynomial: Floats) -> Floats:
    lost = len(polynomial) - 1
    terms = (w * values[lost - k : len(values) - k] for k, w in enumerate(polynomial) if w)
    return np.asarray(sum(terms))


@dataclass(frozen=True, eq=False)
class ArimaErrors:
    counts: tuple[int, ...]
    """AR, MA, seasonal AR and seasonal MA orders."""
    period: int
    differencing: Floats
    series: Floats
    exog: Floats
    """Not differenced, and without the intercept."""
    has_intercept: bool
    """Whether the first parameter is SARIMAX's intercept of the autoregression."""
    params: Floats

    @classmethod
    def of(cls, model: Any, params: Floats) -> ArimaErrors | None:
        """None if the model has an option that only statsmodels can refit."""
        orders = (model.order[0], model.order[2], model.seasonal_order[0], model.seasonal_order[2])
        has_intercept = list(model.polynomial_trend) == [1]
        is_plain = (
            all(isinstance(order, int | np.integer) for order in orders)
            and (has_intercept or not np.any(model.polynomial_trend))
            and model.enforce_stationarity
            and model.enforce_invertibility
            and not (model.measurement_error or model.concentrate_scale)
            and "initialization" not in model._init_keys
            and np.isfinite(model.endog).all()
            and (model.use_exact_diffuse or model.loglikelihood_burn == model._k_states_diff)
        )
        if not is_plain:
            return None
        series = np.array(model.endog[:, 0], dtype=np.float64)
        exog = (
            np.empty((len(series), 0)) if model.exog is None else np.array(model.exog, np.float64)
        )
        differencing = differencing_of(model)
        period = max(1, int(model.seasonal_order[3]))
        return cls(
            tuple(map(int, orders)), period, differencing, series, exog, has_intercept, params
        )

    @property
    def regression_size(self) -> int:
        return int(self.exog.shape[1]) + self.has_intercept

    def regressors(self, exog: Floats) -> Floats:
        differenced = difference(exog, self.differencing)
        return np.hstack([np.ones((len(differenced), int(self.has_intercept))), differenced])

    def polynomials(self, params: Floats) -> tuple[Floats, Floats]:
        """For each row of parameters, the whole AR and MA polynomials from lag 0 on."""
        ends = self.regression_size + np.cumsum((0, *self.counts))
        ar, ma, seasonal_ar, seasonal_ma = np.hsplit(params, ends)[1:5]
        return self._product(-ar, -seasonal_ar), self._product(ma, seasonal_ma)

    def with_mean(self, params: Floats) -> Floats:
        """Rows of parameters with the intercept turned into the differenced series' mean."""
        params = params.copy()
        if self.has_intercept:
            params[:, 0] /= self.polynomials(params)[0].sum(axis=1)
        return params

    def refits(self, paths: Compiled, spread: Spread) -> Compiled:
        regressors = self.regressors(self.exog)
        orthonormal, basis = whiten(regressors)
        estimate = self.with_mean(self.params[None])[0]
        model = SimpleNamespace(
            counts=self.counts,
            period=self.period,
            differencing=self.differencing,
            regressors=orthonormal.T,
            fitted=regressors @ estimate[: self.regression_size],
            basis=basis,
            estimate=estimate,
            intercept=self.has_intercept,
        )
        return Compiled(_kernels.arima_fit, paths, model, spread)

    def futures(self, params: Floats, shocks: Floats, exog: Floats, execute: Execute) -> Floats:
        params, size, steps = self.with_mean(params), self.regression_size, shocks.shape[1]
        regressors = self.regressors(np.vstack([self.exog, exog]))
        observed = (difference(self.series, self.differencing), regressors[:-steps].T)
        job = Compiled(
            _kernels.arima_forecasts, self.counts, self.period, params[:, :-1], *observed, steps
        )
        expected = execute(job, len(params)) + params[:, :size] @ regressors[-steps:].T
        ar, ma = self.polynomials(params)
        moving = np.zeros_like(shocks)
        for lag, weights in enumerate(ma.T[:steps]):
            moving[:, lag:] += weights[:, None, None] * shocks[:, : steps - lag]
        rest = np.zeros((ar.shape[1] - 1, 1))
        changes = expected[:, :, None] + propagated(-ar[:, 1:], rest, moving, execute)
        lost = len(self.differencing) - 1
        summing = np.tile(-self.differencing[1:], (len(params), 1))
        return propagated(summing, self.series[len(self.series) - lost :, None], changes, execute)

    def _product(self, plain: Floats, seasonal: Floats) -> Floats:
        factor = np.hstack([np.ones((len(plain), 1)), plain])
        product = np.hstack([factor, np.zeros((len(plain), seasonal.shape[1] * self.period))])
        for cycles, coefficient in enumerate(seasonal.T, start=1):
            lag = cycles * self.period
            product[:, lag : lag + factor.shape[1]] += coefficient[:, None] * factor
        return product
