"""A catalogue of fits, each with the way to make it again on another series."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from simulation import ar1
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, VAR, AutoReg
from tsboot._base.jobs import run_here

ROWS, STEPS = 120, 5
DATES = pd.date_range("1990", periods=ROWS + STEPS, freq="QS")
REGRESSORS = pd.DataFrame(ar1(ROWS + STEPS, 0.3, seed=1, columns=3), DATES, list("abc"))
X, FUTURE = REGRESSORS[:ROWS], REGRESSORS[ROWS:]


def _filtered(ma, ar):
    shocks = np.random.default_rng(3).standard_normal(ROWS + 50)
    return pd.Series(lfilter(ma, ar, shocks)[50:], DATES[:ROWS], name="y")


AR, ARMA = _filtered([1], [1, -0.5]), _filtered([1, 0.4], [1, -0.5])
WALK = 100 + ARMA.cumsum()
SEASONAL = 100 + _filtered([1, 0, 0, 0, -0.5], np.convolve([1, -1.4, 0.4], [1, 0, 0, 0, -1]))
PAIR = pd.concat([AR, X.c + 0.5 * AR], axis=1, keys=["y", "z"])
HOLES = np.where(np.isin(np.arange(ROWS), [0, 30, 31, ROWS - 1]), np.nan, 0)
AB = ["a", "b"]


@dataclass
class Case:
    series: pd.Series | pd.DataFrame
    model: Callable
    """From a series to its unfitted model."""
    exog: list | None = None
    fixed: list | None = None
    options: dict | None = None
    held: dict | None = None

    def model_of(self, values):
        series = self.series.copy()
        series[:] = np.reshape(values, series.shape)
        return self.model(series)

    def fit_to(self, values):
        model, options = self.model_of(values), self.options or {}
        if type(model) is SARIMAX:
            options = {"disp": False, "maxiter": 300}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return model.fit_constrained(self.held) if self.held else model.fit(**options)

    @cached_property
    def fit(self):
        return self.fit_to(self.series.to_numpy())

    @property
    def future(self):
        given = {"exog": self.exog, "fixed": self.fixed}
        return {name: FUTURE[columns] for name, columns in given.items() if columns}


LAGGED = {
    "ar": Case(AR + 100, lambda y: AutoReg(y, 2)),
    "ar-no-trend": Case(AR, lambda y: AutoReg(y, 1, trend="n")),
    "ar-everything": Case(
        AR, lambda y: AutoReg(y, [1, 4], "ct", seasonal=True, exog=X[AB], hold_back=6), AB
    ),
    "ardl": Case(
        AR, lambda y: ARDL(y, 2, X[AB], {"b": [2], "a": 1}, "ct", fixed=X[["c"]]), AB, ["c"]
    ),
    "ardl-causal": Case(AR, lambda y: ARDL(y, 1, X[AB], 3, causal=True), AB),
    "var": Case(PAIR + 100, VAR, options={"maxlags": 2}),
    "var-no-trend": Case(PAIR, VAR, options={"maxlags": 1, "trend": "n"}),
    "var-everything": Case(
        PAIR, lambda y: VAR(y, X[AB]), AB, options={"maxlags": 3, "trend": "ctt"}
    ),
}
COMPILED = {
    "arma": Case(ARMA + 100, lambda y: ARIMA(y, order=(1, 0, 1))),
    "arima": Case(WALK, lambda y: ARIMA(y, order=(1, 1, 1))),
    "twice-integrated": Case(AR.cumsum().cumsum(), lambda y: ARIMA(y, order=(1, 2, 0))),
    "drift": Case(WALK, lambda y: ARIMA(y, X[AB], order=(2, 1, 0), trend="t"), AB),
    "boundary": Case(_filtered([1, -0.95], [1]), lambda y: ARIMA(y, order=(0, 0, 1))),
    "seasonal": Case(SEASONAL, lambda y: SARIMAX(y, None, (1, 1, 0), (0, 1, 1, 4))),
    "intercept": Case(AR + 3, lambda y: SARIMAX(y, X[AB], trend="c"), AB),
    "hamilton": Case(ARMA, lambda y: SARIMAX(y, order=(1, 0, 1), hamilton_representation=True)),
    "diffuse": Case(WALK, lambda y: SARIMAX(y, order=(1, 1, 1), use_exact_diffuse=True)),
}
FALLBACK = {
    "missing": Case(AR + HOLES, lambda y: ARIMA(y, order=(1, 0, 0))),
    "missing-walk": Case(WALK + HOLES, lambda y: ARIMA(y, order=(1, 1, 1))),
    "lag-list": Case(AR, lambda y: ARIMA(y, order=([1, 3], 0, 0), trend="ct")),
    "held": Case(AR, lambda y: ARIMA(y, X[AB], order=(1, 0, 0)), AB, held={"a": 0.1}),
    "noisy": Case(
        _filtered([1], [1, -0.8]) + 1.5 * ar1(ROWS, 0), lambda y: SARIMAX(y, measurement_error=True)
    ),
    "noiseless": Case(AR, lambda y: SARIMAX(y, measurement_error=True)),
    "boundary-list": Case(AR.diff().fillna(0), lambda y: ARIMA(y, order=([1, 3], 0, 1), trend="n")),
    "concentrated": Case(5 * ARMA, lambda y: SARIMAX(y, order=(1, 0, 1), concentrate_scale=True)),
    "time-trend": Case(AR, lambda y: SARIMAX(y, trend="ct")),
    "unconstrained": Case(AR, lambda y: SARIMAX(y, enforce_stationarity=False)),
    "offset-trend": Case(AR, lambda y: SARIMAX(y, trend="ct", trend_offset=40)),
    "diffuse-start": Case(WALK, lambda y: SARIMAX(y, order=(1, 1, 0), initialization="diffuse")),
    "vague-start": Case(
        WALK, lambda y: SARIMAX(y, order=(1, 1, 0), initialization="approximate_diffuse")
    ),
    "holed-season": Case(
        SEASONAL.mask(np.arange(ROWS) == 2), lambda y: SARIMAX(y, None, (1, 1, 0), (0, 1, 1, 4))
    ),
    "known-start": Case(AR, lambda y: SARIMAX(y, initialization="approximate_diffuse")),
}
DIFFERENCED = Case(WALK, lambda y: SARIMAX(y, X[AB], (1, 1, 1), simple_differencing=True), AB)
CASES = LAGGED | COMPILED | FALLBACK | {"differenced": DIFFERENCED}


def _each_of(cases):
    return pytest.fixture(params=list(cases))(lambda request: cases[request.param])


case, lagged_case, compiled_case, fallback_case = map(_each_of, (CASES, LAGGED, COMPILED, FALLBACK))


@pytest.fixture
def cases():
    return CASES


@pytest.fixture
def paths_of():
    """The series on which a result's replicates were fitted."""
    return lambda result: run_here(result._procedure.paths, result.n_resamples)
