"""The paths that fitted models generate."""

import numpy as np
import pytest
import tsboot
from simulation import ar1, assert_mean
from statsmodels.tsa.api import ARIMA, VAR, AutoReg
from statsmodels.tsa.ar_model import ar_select_order
from tsboot._base.jobs import given, run_here
from tsboot._estimators.fits.read import read_fit


def test_replaying_the_residuals_rebuilds_the_data(case):
    model = read_fit(case.fit).model()
    path = run_here(model.paths(given(model.residuals[None])), 1)[0]
    np.testing.assert_allclose(path, np.ravel(case.fit.model.endog), atol=1e-8)


@pytest.mark.parametrize("variables", [3, 4, 5, 7, 10])
def test_a_wide_var_rebuilds_its_data_from_statsmodels_residuals(variables):
    data = ar1(120, columns=variables)
    fit = VAR(data).fit(3)
    path = run_here(read_fit(fit).model().paths(given(fit.resid[None])), 1)[0]
    np.testing.assert_allclose(path, data.ravel(), atol=1e-10)


def test_statsmodels_recovers_the_shocks_of_a_path(compiled_case):
    model = read_fit(compiled_case.fit).model()
    shocks = np.random.default_rng(0).standard_normal(len(model.residuals))
    path = run_here(model.paths(given(shocks[None])), 1)[0]
    filtered = compiled_case.model_of(path).filter(compiled_case.fit.params, cov_type="none")
    found = filtered.standardized_forecasts_error[0, -len(shocks) :]
    np.testing.assert_allclose(found / found.std(), shocks / shocks.std(), atol=1e-6)


@pytest.mark.parametrize("name", ["arima", "seasonal", "diffuse", "missing-walk"])
def test_the_level_of_an_integrated_series_is_never_a_shock(cases, name):
    assert np.abs(read_fit(cases[name].fit).model().residuals).max() < 5


def test_a_plain_series_keeps_its_level_out_of_the_shocks():
    walk = 100 + ar1(150).cumsum()
    paths = tsboot.resample(walk, tsboot.Residual((1, 1, 0)), n_resamples=200, rng=0)
    np.testing.assert_allclose(paths[:, 0], walk[0])
    assert np.abs(np.diff(paths)).max() < 8


def test_a_trend_offset_is_kept():
    fit = ARIMA(ar1(80) + np.arange(80), order=(1, 0, 0), trend="ct", trend_offset=30).fit()
    np.testing.assert_allclose(read_fit(fit).model().residuals[1:, 0], fit.resid[1:], atol=1e-8)


def test_shocks_are_the_centred_residuals():
    series = ar1(60)
    fit = AutoReg(series, 1).fit()
    paths = tsboot.resample(series, tsboot.Residual(1), n_resamples=20, rng=0)
    shocks = paths[:, 1:] - fit.params[0] - fit.params[1] * paths[:, :-1]
    assert np.abs(shocks[..., None] - fit.resid).min(axis=-1).max() < 1e-10


@pytest.mark.parametrize("design", ["recursive", "fixed"])
def test_wild_shocks_stay_in_their_places(design):
    series = ar1(60)
    fit = AutoReg(series, 1).fit()
    scheme = tsboot.Residual(1, tsboot.Wild(), design)
    paths = tsboot.resample(series, scheme, n_resamples=20, rng=0)
    lagged = paths[:, :-1] if design == "recursive" else series[:-1]
    signs = tsboot.multipliers(59, tsboot.Wild(), n_resamples=20, rng=0)
    np.testing.assert_allclose(
        paths[:, 1:] - fit.params[0] - fit.params[1] * lagged, signs * fit.resid
    )


def test_blocks_of_residuals_have_mean_zero_at_every_place():
    series = ar1(30) + np.linspace(0, 2, 30) ** 3
    scheme = tsboot.Residual(0, tsboot.MovingBlock(10))
    assert_mean(tsboot.resample(series, scheme, n_resamples=20_000, rng=0), series.mean())


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_sieve_selects_the_order_that_statsmodels_does(criterion):
    series = np.convolve(ar1(400, 0, seed=2), [1, 0.8], "valid")
    selected = ar_select_order(series, int(10 * np.log10(len(series))), criterion).ar_lags
    assert tsboot.bootstrap(series, scheme=tsboot.Sieve(criterion), rng=0).scheme.order == len(
        selected
    )


@pytest.mark.parametrize("order", [2, (1, 0, 1), (1, 1, 0)])
@pytest.mark.parametrize(("unit", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
def test_paths_follow_a_change_of_units(order, unit, shift):
    series, scheme = ar1(100), tsboot.Residual(order)
    plain = tsboot.resample(series, scheme, n_resamples=5, rng=0)
    moved = tsboot.resample(shift + unit * series, scheme, n_resamples=5, rng=0)
    np.testing.assert_allclose((moved - shift) / unit, plain, atol=2e-3)
