"""Prediction intervals."""

import numpy as np
import pandas as pd
import pytest
import tsboot
from simulation import SIGMAS, ar1
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, VAR, AutoReg

STEPS = 5


def own_forecast(fit, future):
    if isinstance(fit.model, VAR):
        return fit.forecast(fit.endog[-fit.k_ar :], STEPS, future.get("exog"))
    return fit.forecast(STEPS, **future)


def test_the_estimate_is_the_fits_own_forecast_on_its_dates(case):
    result = tsboot.forecast(case.fit, STEPS, **case.future, n_resamples=2, rng=0)
    np.testing.assert_allclose(result.estimate, own_forecast(case.fit, case.future), atol=1e-4)
    assert result.estimate.index.equals(pd.date_range("2020", periods=STEPS, freq="QS"))


@pytest.mark.parametrize("name", ["missing", "missing-walk", "noisy", "time-trend"])
def test_shocks_drive_the_variance_that_the_kalman_filter_predicts(cases, name):
    fit = cases[name].fit
    model = tsboot.forecast(fit, 1, n_resamples=2, rng=0)._procedure.base.fitted
    exog = np.repeat(model.exog[-1:], STEPS, axis=0)
    calm, *driven = (
        model.continued(model.params, exog, shocks) for shocks in np.eye(STEPS + 1, STEPS, k=-1)
    )
    shock_variance = fit.forecasts_error_cov[0, 0, 5:].min()
    variances = shock_variance * np.sum((np.array(driven) - calm) ** 2, axis=0)
    np.testing.assert_allclose(variances, fit.get_forecast(STEPS).var_pred_mean, rtol=1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda y: AutoReg(y, 2).fit(),
        lambda y: ARIMA(y.cumsum(), order=(1, 1, 1)).fit(),
        lambda y: SARIMAX(y, None, (1, 0, 0), (1, 0, 0, 2), trend="c").fit(disp=False),
    ],
    ids=["ar", "arima", "seasonal"],
)
def test_on_a_long_series_the_spread_is_the_normal_theorys(make):
    fit = make(ar1(1000))
    result = tsboot.forecast(fit, STEPS, n_resamples=2000, rng=0)
    expected = fit.get_prediction(1000, 999 + STEPS).se_mean
    np.testing.assert_allclose(result.se, expected, rtol=SIGMAS / np.sqrt(4000))


def test_a_var_keeps_the_correlation_of_its_shocks():
    fit = VAR(ar1(1000, columns=2) @ [[1, 1], [0, 1]]).fit(1)
    paths = tsboot.forecast(fit, 3, n_resamples=4000, rng=0).replicates
    np.testing.assert_allclose(
        np.cov(paths[:, 2].T), fit.mse(3)[2], rtol=SIGMAS * np.sqrt(3 / 4000)
    )


def test_intervals_follow_skewed_shocks():
    shocks = np.random.default_rng(0).exponential(size=4000)
    interval = tsboot.forecast(AutoReg(shocks, 0).fit(), 1, rng=0).conf_int()[0]
    np.testing.assert_allclose(1 - np.exp(-interval), [0.025, 0.975], atol=0.012)


def test_intervals_allow_for_the_error_of_the_parameters():
    fit = AutoReg(ar1(30, 0), 0, trend="ct").fit()
    far = np.array([1, 130])
    shocks = fit.sigma2 * 30 / 28
    expected = np.sqrt(shocks + far @ fit.cov_params() @ far)
    assert expected > 2 * np.sqrt(shocks)
    errors = tsboot.forecast(fit, 100, rng=0).se
    assert errors[-1] == pytest.approx(expected, rel=SIGMAS / np.sqrt(2 * 9999))


@pytest.mark.filterwarnings("ignore:.*(date|index)")
@pytest.mark.parametrize(
    "model",
    [lambda y: AutoReg(y, 1, "ct"), lambda y: ARIMA(y, order=([1, 3], 0, 0))],
    ids=["ar", "arima"],
)
def test_trading_days_are_forecast_by_row_number(model):
    series = pd.Series(ar1(100), pd.bdate_range("2020", periods=101).delete(40))
    estimate = tsboot.forecast(model(series).fit(), 3, n_resamples=2, rng=0).estimate
    assert estimate.index.tolist() == [100, 101, 102]
    np.testing.assert_allclose(estimate, model(series.to_numpy()).fit().forecast(3))


def test_future_regressors_are_matched_by_name(cases):
    fit, exog = cases["ar-everything"].fit, cases["ar-everything"].future["exog"]
    expected = fit.forecast(STEPS, exog)
    for steps, given in [
        (STEPS, exog[["b", "a"]]),
        (1, exog.iloc[0][::-1]),
        (1, list(exog.iloc[0])),
    ]:
        result = tsboot.forecast(fit, steps, exog=given, n_resamples=2, rng=0)
        np.testing.assert_allclose(result.estimate, expected[:steps])


def test_an_ardl_of_arrays_may_leave_a_regressor_out():
    exog = ar1(105, seed=1, columns=2)
    with pytest.warns(Warning, match="missing from the order"):
        fit = ARDL(ar1(100), 1, exog[:100], {1: 2}).fit()
    result = tsboot.forecast(fit, STEPS, exog=exog[100:], n_resamples=2, rng=0)
    np.testing.assert_allclose(result.estimate, fit.forecast(STEPS, exog[100:]))


@pytest.mark.parametrize("name", ["ar", "var", "differenced"])
def test_the_fan_continues_the_series(cases, name):
    from matplotlib import pyplot

    case = cases[name]
    result = tsboot.forecast(case.fit, STEPS, **case.future, n_resamples=99, rng=0)
    line = np.ravel(result.plot())[0].lines[0]
    assert line.get_ydata()[-1] == np.ravel(case.fit.model.endog[-1])[0]
    pyplot.close("all")
