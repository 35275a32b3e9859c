"""Impulse responses, and Kilian's bias correction."""

import numpy as np
import pytest
import tsboot
from simulation import SIGMAS, ar1, assert_mean
from statsmodels.tsa.api import VAR, AutoReg


@pytest.mark.parametrize("name", ["var", "var-no-trend", "var-everything"])
@pytest.mark.parametrize(
    ("orth", "cumulative", "attribute"),
    [
        (True, False, "orth_irfs"),
        (False, False, "irfs"),
        (True, True, "orth_cum_effects"),
        (False, True, "cum_effects"),
    ],
)
def test_the_estimate_is_statsmodels(cases, name, orth, cumulative, attribute):
    fit = cases[name].fit
    result = tsboot.irf(fit, 6, orth=orth, cumulative=cumulative, n_resamples=2, rng=0)
    np.testing.assert_allclose(result.estimate, getattr(fit.irf(6), attribute), atol=1e-12)


def test_a_replicate_is_the_response_of_a_refit(cases, paths_of):
    case = cases["var"]
    result = tsboot.irf(
        case.fit, 4, orth=False, bias_correct=False, scheme=tsboot.Residual(), n_resamples=5, rng=0
    )
    paths = paths_of(tsboot.bootstrap_fit(case.fit, n_resamples=5, rng=0))
    expected = [case.fit_to(path).irf(4).irfs for path in paths]
    np.testing.assert_allclose(result.replicates, expected, atol=1e-9)


def test_impacts_centre_on_the_fits_own_covariance():
    # Seventeen regressors in 72 rows would otherwise shrink the variance by a quarter.
    fit = VAR(ar1(80, 0, columns=2)).fit(8)
    scheme = tsboot.Residual(design="fixed")
    result = tsboot.irf(fit, 0, scheme=scheme, bias_correct=False, n_resamples=2000, rng=0)
    assert_mean(result.replicates[:, 0, 0, 0] ** 2, fit.sigma_u[0, 0])


def test_errors_reach_the_delta_methods():
    fit = VAR(ar1(3000, columns=2) @ [[1, 0.5], [0, 1]]).fit(1)
    result = tsboot.irf(fit, 3, n_resamples=1000, rng=0)
    expected = fit.irf(3).stderr(orth=True)
    np.testing.assert_allclose(result.se, expected, rtol=SIGMAS / np.sqrt(2000) + 0.03, atol=1e-12)


def test_a_simultaneous_band_holds_whole_replicates(cases):
    result = tsboot.irf(cases["var"].fit, 6, n_resamples=1999, rng=0)

    def share_inside(band):
        inside = (band[..., 0] <= result.replicates) & (result.replicates <= band[..., 1])
        return inside.all(axis=(1, 2, 3)).mean()

    assert share_inside(result.conf_int()) < 0.8
    assert 0.945 <= share_inside(result.conf_int(simultaneous=True)) < 0.99


def test_a_var_without_lags_responds_only_on_impact():
    fit = VAR(ar1(100, 0, columns=2)).fit(0)
    estimate = tsboot.irf(fit, 2, n_resamples=9, rng=0).estimate
    np.testing.assert_allclose(estimate[0], np.linalg.cholesky(fit.sigma_u))
    assert not estimate[1:].any()


def test_the_correction_is_kendalls_bias_and_keeps_the_mean():
    series = 100 + ar1(100, 0.6)
    fit = AutoReg(series, 1).fit()
    result = tsboot.bootstrap_fit(fit, bias_correct=True, n_resamples=4000, rng=0)
    intercept, slope = result.bias_corrected
    # The first stage draws 1,000 replicates.
    error = SIGMAS * result.bse[1] / np.sqrt(1000)
    assert slope - fit.params[1] == pytest.approx((1 + 3 * fit.params[1]) / 100, abs=error)
    assert result.replicates[:, 1].mean() == pytest.approx(slope, abs=error)
    assert intercept / (1 - slope) == pytest.approx(series.mean(), abs=0.1)
    np.testing.assert_array_equal(result.params, fit.params)


@pytest.mark.parametrize(("rho", "seed", "is_stationary"), [(1.0, 1, True), (1.05, 0, False)])
def test_the_correction_stops_at_a_unit_root(rho, seed, is_stationary):
    fit = AutoReg(ar1(60, rho, seed), 1).fit()
    with pytest.warns(tsboot.BootstrapWarning, match="unit root"):
        result = tsboot.bootstrap_fit(fit, bias_correct=True, n_resamples=99, rng=0)
    slope = result._procedure.anchor[1]
    if is_stationary:
        assert fit.params[1] < 0.998 < slope < 1
    else:
        assert slope == fit.params[1] > 1
