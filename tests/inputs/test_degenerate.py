"""Codes for missing values, constants, and data that vary only by rounding."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1

X, Z = ar1(200, 0.3), ar1(200, 0.3, seed=1)
FEW = {"n_resamples": 99, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:statsmodels", "ignore:::statsmodels")

CALLS = {
    "bootstrap": lambda x: tb.bootstrap(x, "median", **FEW),
    "resample": lambda x: tb.resample(x, **FEW),
    "block_length": tb.block_length,
    "long_run_variance": tb.long_run_variance,
    "exact": lambda x: tb.exact(x, "median"),
    "outlier_check": lambda x: tb.outlier_check(x, rng=0),
    "regressor": lambda x: tb.bootstrap_fit(sm.OLS(Z, sm.add_constant(x)).fit(), **FEW),
    "forecast": lambda x: tb.forecast(sm.tsa.AutoReg(x, 1).fit(), 1, **FEW),
    "irf": lambda x: tb.irf(sm.tsa.VAR(np.c_[x, Z]).fit(1), 1, **FEW),
}


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("code", [-200, np.float32(-99.99), 9999, -32768, 999.9])
def test_a_code_for_missing_values_is_named(call, code):
    with pytest.warns(tb.DataWarning, match=f"{code:g} occurs 3 times"):
        call(np.where(np.arange(200) % 70 == 3, code, 12 + X))


@pytest.mark.parametrize(
    "data",
    [
        np.where(X > 0, 50 + 5 * Z, 0),
        np.round(90 + 5 * X).clip(max=99),
        np.where(X > 0, 99, -10),
        (8 * X).clip(min=-10),
    ],
    ids=["zeros", "top-coded", "two values", "floored"],
)
def test_repeated_values_that_are_no_codes(data):
    assert not tb.bootstrap(data, **FEW).warnings


YIELD = pd.Series(1.01 ** np.arange(121)).pct_change().dropna().to_numpy()


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda: tb.bootstrap(YIELD, "sharpe", **FEW),
        lambda: tb.bootstrap(YIELD - 0.01, "autocorr", **FEW),
        lambda: tb.bootstrap(np.c_[YIELD, X[:120]], "corr", **FEW),
        lambda: tb.bootstrap(YIELD, lambda v: v.mean() / v.std(), **FEW),
        lambda: tb.bootstrap_fit(sm.OLS(0.1 + X / 3, sm.add_constant(X)).fit(), **FEW),
    ],
)
def test_rounding_is_not_taken_for_variation(call):
    with pytest.warns(tb.DegenerateWarning, match="rounding"):
        call()


@pytest.mark.parametrize(
    "scheme", [None, tb.DependentWild(), tb.TaperedBlock(), tb.Sieve()], ids=str
)
@pytest.mark.parametrize("statistic", ["corr", lambda v: np.corrcoef(v.T)], ids=["built in", "own"])
def test_a_diagonal_of_ones_raises_no_alarm(statistic, scheme):
    result = tb.bootstrap(ar1(200, 0.3, columns=3), statistic, scheme=scheme, **FEW)
    assert_allclose(result.conf_int()[[0, 1, 2], [0, 1, 2]], 1)
    assert not result.warnings


def test_other_constants_by_definition_raise_no_alarm():
    held = sm.tsa.ARIMA(X, order=(1, 0, 0)).fit_constrained({"const": 0})
    assert not tb.bootstrap_fit(held, n_resamples=39, rng=0).warnings
    assert not tb.bootstrap_fit(sm.OLS(X, Z).fit(), lambda p: [1, p[0]], **FEW).warnings


def test_a_share_that_is_stuck_at_zero_does():
    with pytest.warns(tb.DegenerateWarning):
        tb.bootstrap(X, lambda v: np.mean(v > 100), **FEW)


@pytest.mark.parametrize(
    "scheme",
    [
        *(tb.IID(), tb.StationaryBlock(), tb.SeasonalBlock(period=4), tb.LocalBlock()),
        *(tb.TaperedBlock(), tb.DependentWild(), tb.Wild()),
        *(tb.Sieve(), tb.Residual(2), tb.Residual((1, 0, 1)), tb.Parametric()),
    ],
    ids=str,
)
@pytest.mark.parametrize("statistic", ["mean", "median", "var", lambda v: v.mean()])
def test_a_constant_series_gets_a_point(scheme, statistic):
    with pytest.warns(tb.DegenerateWarning):
        result = tb.bootstrap(np.full(40, 0.1), statistic, scheme=scheme, **FEW)
    assert_allclose(result.conf_int(), 0 if statistic == "var" else 0.1, atol=1e-15)


@pytest.mark.parametrize(
    "model", [lambda y: sm.tsa.ARIMA(y, order=(1, 1, 0)), lambda y: sm.tsa.AutoReg(y, 1)]
)
def test_a_constant_series_is_forecast_as_itself(model):
    fit = model(np.full(40, 5.0)).fit()
    with pytest.warns(tb.DegenerateWarning):
        assert_array_equal(tb.forecast(fit, 2, **FEW).conf_int(), 5)
    with pytest.warns(tb.DegenerateWarning):
        assert not tb.bootstrap_fit(fit, **FEW).bse.any()


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize("scheme", [None, tb.CircularBlock(5)], ids=str)
def test_a_median_regression_on_mostly_zeros_is_named(scheme):
    fit = sm.QuantReg(np.where(Z > 0.5, np.exp(X), 0), sm.add_constant(ar1(200, seed=2))).fit(0.5)
    with pytest.warns(tb.DegenerateWarning, match="passes through"):
        tb.bootstrap_fit(fit, scheme=scheme, n_resamples=19, rng=0)
