"""On long series, bootstrap standard errors reach the asymptotic ones."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from scipy.signal import lfilter
from simulation import SIGMAS, ar1

ROWS, COUNT = 4000, 1000
WILD = tsboot.Residual(innovations=tsboot.Wild())


def assert_errors(fit, expected, scheme=None, slack=0.0, part=slice(None)):
    """`slack` is for the sampling error of the fit itself."""
    result = tsboot.bootstrap_fit(fit, scheme=scheme, n_resamples=COUNT, rng=0)
    tolerance = SIGMAS / np.sqrt(2 * COUNT) + slack
    np.testing.assert_allclose(np.asarray(result.bse)[part], expected, rtol=tolerance)


def changing_shocks():
    return ar1(ROWS, 0) * np.where(np.arange(ROWS) < ROWS // 5, 4, 1)


def test_autoregression():
    fit = sm.tsa.AutoReg(ar1(ROWS), 2).fit()
    assert_errors(fit, fit.bse)


def test_vector_autoregression():
    fit = sm.tsa.VAR(ar1(ROWS, columns=2) @ [[1, 0.5], [0, 2]]).fit(2)
    assert_errors(fit, fit.bse)


def test_arima():
    series = 100 + lfilter([1, 0.4], [1, -0.5], ar1(2000, 0)).cumsum()
    fit = sm.tsa.ARIMA(series, order=(1, 1, 1)).fit()
    ar, ma, variance = fit.params
    # Box and Jenkins' formula.
    shared = (1 + ar * ma) / (ar + ma)
    expected = [shared * np.sqrt(1 - ar**2), shared * np.sqrt(1 - ma**2), np.sqrt(2) * variance]
    assert_errors(fit, np.array(expected) / np.sqrt(2000), slack=0.03)


@pytest.mark.parametrize("design", ["recursive", "fixed"])
def test_wild_autoregression_is_robust(design):
    model = sm.tsa.AutoReg(lfilter([1], [1, -0.5], changing_shocks()), 1)
    robust = model.fit(cov_type="HC0").bse
    assert robust[1] > 1.5 * model.fit().bse[1]
    assert_errors(model.fit(), robust, tsboot.Residual(None, tsboot.Wild(), design), slack=0.05)


def test_wild_arima_is_robust_but_for_its_variance():
    series = lfilter([1], [1, -0.5], changing_shocks())
    fit = sm.tsa.ARIMA(series, order=(1, 0, 0)).fit(cov_type="robust")
    with pytest.warns(tsboot.BootstrapWarning, match="sigma2.*MovingBlock"):
        assert_errors(fit, fit.bse[:2], WILD, slack=0.05, part=slice(2))
    assert_errors(fit, fit.bse, tsboot.Wild(), slack=0.05)


def test_regression_under_residual_and_wild_schemes():
    design = sm.add_constant(ar1(ROWS, 0, seed=1))
    spread = 0.2 + np.abs(design[:, 1])
    response = ar1(ROWS, 0) * spread
    weighted, plain = sm.WLS(response, design, spread**-2).fit(), sm.OLS(response, design).fit()
    assert_errors(weighted, weighted.bse, tsboot.Residual())
    assert_errors(plain, plain.HC0_se, WILD)
    assert_errors(plain, plain.HC0_se, tsboot.Wild())


@pytest.mark.parametrize("scheme", [tsboot.Sieve("bic"), tsboot.Residual((1, 0, 0))], ids=str)
def test_a_model_of_a_regressions_errors(scheme):
    fit = sm.OLS(ar1(ROWS), sm.add_constant(ar1(ROWS, seed=1))).fit()
    # With both AR(1) at 0.5, the long-run variances are 3 and 5/3 times the classical ones.
    assert_errors(fit, fit.bse * np.sqrt([3, 5 / 3]), scheme, slack=0.05)


@pytest.mark.parametrize(
    "scheme",
    [tsboot.Sieve(0), tsboot.Sieve(7), tsboot.Sieve(2, tsboot.Wild()), tsboot.Residual((1, 0, 1))],
    ids=str,
)
def test_a_regression_s_replicates_are_its_refits_on_the_errors_paths(scheme):
    time, options = np.arange(300.0), {"n_resamples": 21, "rng": 0}
    design = sm.add_constant(np.c_[time, time**2, time > 200, ar1(300, 0.8, seed=1, columns=3)])
    fit = sm.OLS(50 + ar1(300, 0.7), design).fit()
    paths = fit.fittedvalues + tsboot.resample(fit.resid, scheme, **options)
    expected = np.linalg.lstsq(design, paths.T, rcond=None)[0].T
    found = tsboot.bootstrap_fit(fit, scheme=scheme, **options).replicates
    assert np.abs((found - expected) / fit.bse).max() < 1e-5
