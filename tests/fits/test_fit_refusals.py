"""What cannot be bootstrapped is refused with the cause and the remedy."""

from types import SimpleNamespace

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from simulation import ar1
from statsmodels.tsa.api import ARIMA, SARIMAX, VAR, AutoReg
from tsboot import BootstrapError, Residual, Sieve, bootstrap_fit, forecast, irf, resample

Y, X = ar1(80), sm.add_constant(ar1(80, seed=1))


def without_data(fit):
    fit.remove_data()
    return fit


def explosive():
    fit = ARIMA(Y, order=(1, 0, 0)).filter([0, 1.5, 1], cov_type="none")
    fit.mlefit = None
    return fit


def started_elsewhere():
    model = SARIMAX(Y)
    model.initialize_known([5.0], [[0.1]])
    return model.fit(disp=False)


@pytest.mark.filterwarnings("ignore::UserWarning:statsmodels", "ignore::RuntimeWarning:statsmodels")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sm.OLS(Y, X), r"call \.fit\(\)"),
        (lambda: VAR(np.c_[Y, X[:, 1]]), r"call \.fit\(\)"),
        (lambda: Y, "not supported.*callable"),
        (lambda: None, "not supported"),
        (lambda: sm.GEE(Y, X, np.arange(80) % 4).fit(), "GEE is not supported"),
        (lambda: without_data(sm.OLS(Y, X).fit()), "remove_data"),
        (lambda: without_data(ARIMA(Y).fit()), "remove_data"),
        (lambda: without_data(AutoReg(Y, 1).fit()), "remove_data"),
        (lambda: sm.OLS(Y, np.c_[X, X[:, 1]]).fit(), "collinear"),
        (lambda: sm.OLS(Y[:2], X[:2]).fit(), "more than 2 rows"),
        (lambda: sm.OLS(np.c_[Y, Y**2], X).fit(), "several responses"),
        (lambda: sm.OLS(np.r_[np.nan, Y[1:]], X).fit(), "no finite parameters"),
        (lambda: sm.OLS(Y, X).fit_regularized(alpha=0.5, L1_wt=0), "penalized"),
        (lambda: sm.GLM(Y, X).fit_constrained("x1 = 1"), "constrained"),
        (lambda: sm.Logit(X[:, 1] > 0, X).fit(disp=False), "optimum|separation"),
        (lambda: sm.QuantReg(Y, X).fit(0.01), "quantile nearer 0.5"),
        (lambda: AutoReg(Y[:40], 1).fit().append(Y[40:]), "other data"),
        (lambda: ARIMA(Y[:40]).fit().append(Y[40:]), "refit=True"),
        (lambda: ARIMA(Y, order=(1, 0, 0)).fit(method="burg"), "maximum likelihood"),
        (lambda: ARIMA(Y[:4], order=(2, 1, 1)).fit(), "too few"),
        (lambda: SARIMAX(Y, X[:, 1], mle_regression=False).fit(disp=False), "mle_regression"),
        (explosive, "breaks down"),
        (started_elsewhere, "initialization="),
    ],
)
def test_fits(make, message):
    fit = make()
    with pytest.raises(BootstrapError, match=message):
        bootstrap_fit(fit, n_resamples=9)


@pytest.fixture(scope="module")
def fits():
    return SimpleNamespace(
        ols=sm.OLS(Y, X).fit(),
        glm=sm.GLM(Y, X).fit(),
        ar=AutoReg(Y, 1).fit(),
        arx=AutoReg(Y, 1, exog=X[:, 1]).fit(),
        arima=ARIMA(Y, order=(1, 0, 0)).fit(),
        var=VAR(np.c_[Y, X[:, 1]]).fit(1),
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: bootstrap_fit(f.ols, tsboot.Wild()), "scheme="),
        (lambda f: bootstrap_fit(f.ols, lambda params: np.nan), "not finite"),
        (lambda f: bootstrap_fit(f.ols, lambda params: "high"), "number"),
        (lambda f: bootstrap_fit(f.ols, scheme="wild"), "must be a scheme"),
        (lambda f: bootstrap_fit(f.ols, times=[1, 2]), "one each"),
        (lambda f: bootstrap_fit(f.ols, bias_correct=True), "bias_correct"),
        (lambda f: bootstrap_fit(f.ar, bias_correct="no"), "True or False"),
        (lambda f: bootstrap_fit(f.arima, bias_correct=True), "bias_corrected"),
        (lambda f: bootstrap_fit(f.glm, scheme=Residual()), "no additive shocks"),
        (lambda f: bootstrap_fit(f.ar, scheme=Sieve()), "a model already"),
        (lambda f: bootstrap_fit(f.ar, scheme=Residual(), times=np.arange(80)), "evenly spaced"),
        (lambda f: bootstrap_fit(f.arima, scheme=tsboot.MovingBlock()), "breaks the recursion"),
        (lambda f: bootstrap_fit(f.arima, scheme=Residual(design="fixed")), "recursive"),
        (lambda f: bootstrap_fit(f.ols, rng=0).t_test("x9 = 0"), "const, x1"),
        (lambda f: bootstrap_fit(f.ols, rng=0).t_test([1, 0, 0]), "2 columns"),
        (lambda f: bootstrap_fit(f.ols, rng=0).t_test([np.nan, 1]), "missing"),
        (lambda f: bootstrap_fit(f.ols, rng=0).t_test("x1", alpha=95), "alpha=0.05"),
        (lambda f: bootstrap_fit(f.ols, rng=0).wald_test("x1 = 0, 2 * x1 = 0"), "repeat"),
        (lambda f: bootstrap_fit(f.ols, n_resamples=9, rng=0).wald_test("x1"), "n_resamples"),
        (lambda f: forecast(f.ols, 2), "forecast takes"),
        (lambda f: forecast(f.ar, 0), "steps"),
        (lambda f: forecast(f.ar, "2030"), "steps"),
        (lambda f: forecast(f.ar, 10**6, n_resamples=10**6), "memory"),
        (lambda f: forecast(f.ar, 2, scheme=tsboot.Wild()), "innovations"),
        (lambda f: forecast(f.ar, 2, exog=[1, 2]), "leave exog out"),
        (lambda f: forecast(f.arx, 2), "pass exog for the next 2"),
        (lambda f: forecast(f.arx, 2, exog=[1, 2, 3]), r"shape \(2, 1\)"),
        (lambda f: forecast(f.arx, 2, exog=[1, np.nan]), "exog.*missing.*finite numbers"),
        (lambda f: forecast(f.arx, 1, exog=[[1], [2, 3]]), "exog"),
        (lambda f: forecast(f.ar, 2, rng=0).conf_int(method="bca"), "percentile"),
        (lambda f: irf(f.ar, 2), "VAR"),
        (lambda f: irf(f.var, -1), "periods"),
        (lambda f: irf(f.var, 2, orth="cholesky"), "True or False"),
        (
            lambda f: irf(f.var, 2, scheme=Residual(design="fixed"), bias_correct=True),
            "bias_correct",
        ),
        (lambda f: irf(f.var, 2, rng=0).conf_int(method="studentized"), "percentile"),
        (lambda f: Residual(-1), "order"),
        (lambda f: Residual((1, 1)), r"\(p, d, q\)"),
        (lambda f: Residual(design="wild"), "recursive"),
        (lambda f: Residual(innovations=Sieve()), "row or weight"),
        (lambda f: Residual(innovations=tsboot.IID(size=5)), "leave size out"),
        (lambda f: Sieve("aicc"), "Did you mean 'aic'"),
        (lambda f: resample(Y, Residual(), n_resamples=2), "needs a model"),
        (lambda f: resample(Y, Residual(60), n_resamples=2), "order"),
        (lambda f: resample(Y, Residual((50, 0, 50)), n_resamples=2), "lower the order"),
        (lambda f: resample(X, Residual((1, 0, 1)), n_resamples=2), "one column"),
        (lambda f: resample(np.arange(50), Residual((1, 1, 1)), n_resamples=2), "no shocks"),
    ],
)
def test_arguments(fits, call, message):
    with pytest.raises(BootstrapError, match=message):
        call(fits)


def test_paths_that_the_threads_cannot_hold(monkeypatch):
    fit = AutoReg(ar1(20_000), 1).fit()
    monkeypatch.setattr("tsboot._base.memory._available", lambda: 50e6)
    with pytest.raises(BootstrapError, match="lower n_jobs"):
        bootstrap_fit(fit, n_jobs=64)
