"""Fits of the arch package: compiled refits, paths, forecasts and risk."""

import pickle
from unittest.mock import patch

import numpy as np
import pytest
import tsboot as tb
from arch import arch_model
from arch.univariate import Normal
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeResult
from simulation import SIGMAS, ar1
from tsboot._base.jobs import given, run_here
from tsboot._models.garch import CompiledVolatility

FEW = {"n_resamples": 39, "rng": 0}
EXOG = ar1(1500, 0.3)
pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")

COMPILED = [
    {},
    {"o": 1},
    {"mean": "Zero", "p": 2},
    {"dist": "t"},
    {"vol": "EGARCH", "o": 1},
    {"vol": "ARCH", "p": 3},
    {"vol": "Constant", "dist": "t"},
    {"mean": "AR", "lags": [1, 3], "o": 1, "dist": "t"},
    {"mean": "HAR", "lags": [1, 5], "vol": "EGARCH", "dist": "t"},
    {"mean": "ARX", "lags": 1, "x": 1e3 * EXOG, "hold_back": 9},
]
BY_ARCH = [{"power": 1.0}, {"mean": "AR", "lags": 1, "dist": "ged"}, {"vol": "HARCH", "p": [1, 9]}]
every_model = pytest.mark.parametrize("options", COMPILED + BY_ARCH, ids=lambda o: str(o)[:50])


@pytest.fixture(scope="module")
def daily(returns):
    return returns[:1500]


def fitted(series, options, **how):
    return arch_model(series, **options).fit(disp="off", tol=1e-11, **how)


@pytest.mark.parametrize(
    ("options", "params"),
    [
        ({"vol": "EGARCH", "o": 1}, [0, 0, 0.15, -0.15, 0.96]),
        ({"o": 1, "power": 1.0}, [0, 0.03, 0.03, 0.15, 0.87]),
        ({"dist": "ged"}, [0, 0.03, 0.1, 0.87, 1.1]),
    ],
)
def test_a_kink_in_the_likelihood_leaves_the_mean_s_error_steady(options, params):
    """A Hessian by small steps often gives a fraction of the true error."""
    means, errors = [], []
    for seed in range(count := 24):
        model = arch_model(None, **options)
        model.distribution = type(model.distribution)(seed=seed)
        fit = arch_model(model.simulate(params, 1500).data, **options).fit(disp="off")
        means.append(fit.params.iloc[0])
        errors.append(tb.bootstrap_fit(fit, scheme=tb.Wild(), n_resamples=999, rng=0).bse.iloc[0])
    assert max(errors) < 3 * min(errors)
    truth = np.sqrt(np.mean(np.square(means)))
    assert abs(np.log(np.mean(errors) / truth)) < SIGMAS / np.sqrt(2 * count)


def test_a_weight_scheme_names_a_fit_that_missed_its_optimum(returns):
    good, bad = (arch_model(returns / k, rescale=False).fit(disp="off") for k in (1, 100))
    assert bad.loglikelihood < good.loglikelihood + len(returns) * np.log(100) - 1
    said = [str(tb.bootstrap_fit(f, scheme=tb.Wild(), **FEW).warnings) for f in (good, bad)]
    assert ["stopped short" in each for each in said] == [False, True]


def test_a_refit_that_arch_lets_diverge_counts_as_failed(returns):
    options = {"mean": "AR", "lags": 2, "vol": "EGARCH", "o": 1, "dist": "ged", "rescale": False}
    fit = arch_model(returns / 100, **options).fit(disp="off")
    with patch("arch.univariate.base.minimize") as search:
        search.return_value = OptimizeResult(x=fit.params.to_numpy() + 0.02, fun=1e6, status=0)
        with pytest.raises(tb.BootstrapError, match="did not converge"):
            tb.bootstrap_fit(fit, n_resamples=2, rng=0)


def test_the_s_and_p_500_s_reference_values(returns):
    fit = arch_model(returns).fit(disp="off")
    identity = tb.bootstrap_fit(fit, **FEW)._procedure.observed_refit[:4]
    assert_allclose(identity, [0.056353, 0.017507, 0.102150, 0.885206], atol=2e-5)
    assert_allclose(
        CompiledVolatility.fitted_to(returns.to_numpy(), (1, 0, 1)).params, identity, atol=2e-5
    )
    assert_allclose(tb.risk_forecast(fit, **FEW).estimate, [5.053906, 6.462800], rtol=1e-5)
    assert_allclose(
        tb.bootstrap(returns, tb.ValueAtRisk(0.01), **FEW).estimate, 3.305942, rtol=1e-6
    )
    assert_allclose(
        tb.bootstrap(returns, tb.ExpectedShortfall(0.01), **FEW).estimate, 4.688736, rtol=1e-6
    )


@every_model
def test_refits_are_arch_s_own_on_the_same_paths(daily, options):
    fit = fitted(daily, options, backcast=2.0)
    result = tb.bootstrap_fit(fit, n_resamples=2, rng=0)
    procedure = result._procedure
    assert isinstance(procedure.model, CompiledVolatility) == any(options is o for o in COMPILED)
    assert np.all(
        np.abs(procedure.observed_refit[: len(fit.params)] - fit.params) < 0.02 * fit.std_err
    )
    for path, params in zip(run_here(procedure.paths, 2), result.replicates, strict=True):
        series = np.append(daily[: fit.fit_start], path)
        again = fitted(series, options, backcast=2.0, starting_values=fit.params)
        assert np.all(np.abs(params - again.params) < 0.03 * again.std_err)


@pytest.mark.parametrize("options", COMPILED, ids=lambda o: str(o)[:50])
def test_a_path_has_the_shocks_that_drove_it(daily, options):
    fit = fitted(daily, options, backcast=2.0)
    model = tb.bootstrap_fit(fit, n_resamples=2, rng=0)._procedure.model
    shocks = (model.standardized - model.law[0]) / model.law[1]
    assert_allclose(
        run_here(model.paths(given(shocks[None])), 1)[0], daily[fit.fit_start :], atol=1e-9
    )


@every_model
def test_tomorrow_s_forecast_and_risk_follow_arch_s_variance(daily, options):
    fit, exog = fitted(daily, options), {"exog": [500.0]} if "x" in options else {}
    ahead = fit.forecast(x=exog.get("exog"))
    mean, size = ahead.mean.iloc[-1, 0], np.sqrt(ahead.residual_variance.iloc[-1, 0])
    shocks = fit.std_resid.dropna()
    quantile = shocks.quantile(0.05)
    expected = -mean - size * np.array([quantile, shocks[shocks <= quantile].mean()])
    assert_allclose(tb.risk_forecast(fit, 0.05, n_resamples=2, rng=0, **exog).estimate, expected)
    assert_allclose(tb.forecast(fit, 1, n_resamples=2, rng=0, **exog).estimate, mean, atol=1e-12)


@pytest.mark.parametrize("options", [{"mean": "AR", "lags": 1, "o": 1}, {"power": 1.0}], ids=str)
def test_a_week_s_risk_is_that_of_arch_s_simulation(daily, options):
    fit, count = fitted(daily, options), 100_000
    shocks, rng = fit.std_resid.dropna().to_numpy(), np.random.default_rng(0)
    paths = fit.forecast(
        horizon=5, method="simulation", simulations=count, rng=lambda size: rng.choice(shocks, size)
    )
    risk = tb.risk_forecast(fit, 0.05, horizon=5, n_resamples=20, rng=0)
    beyond = np.mean(paths.simulations.values[-1].sum(axis=1) < -risk.estimate.VaR)
    assert abs(beyond - 0.05) < SIGMAS * np.sqrt(2 * 0.05 / count)
    assert_allclose(np.median(risk.replicates, axis=0), risk.estimate, rtol=0.1)


def test_the_sample_and_the_units_are_the_fit_s(daily):
    def figures(fit):
        return tb.risk_forecast(fit, **FEW).conf_int(), tb.forecast(fit, 2, **FEW).conf_int()

    expected = figures(fitted(daily[100:1200], {}))
    assert_allclose(
        np.array(figures(fitted(daily, {}, first_obs=100, last_obs=1200))), expected, rtol=1e-3
    )
    assert_allclose(
        100 * np.array(figures(fitted(daily[100:1200] / 100, {"rescale": True}))),
        expected,
        rtol=1e-3,
    )


@pytest.mark.parametrize("options", [{}, {"vol": "EGARCH", "dist": "t"}], ids=str)
def test_errors_agree_with_arch_s_sandwich_at_any_thread_count(daily, options):
    fit = fitted(daily, options)
    assert_allclose(tb.bootstrap_fit(fit, scheme=tb.Wild(), rng=0).bse, fit.std_err, rtol=0.06)
    one, three = (tb.bootstrap_fit(fit, n_resamples=199, rng=0, n_jobs=k) for k in (1, 3))
    assert_array_equal(one.replicates, three.replicates)
    assert_allclose(one.bse[0:1], fit.std_err[0:1], rtol=0.25)
    copy = pickle.loads(pickle.dumps(one))
    assert np.all(np.diff(copy.conf_int(method="symmetric")) > 0)


def test_the_analytic_sandwich_is_arch_s_where_the_model_is_true():
    model = arch_model(None)
    model.distribution = Normal(seed=np.random.default_rng(0))
    fit = fitted(model.simulate([0, 0.1, 0.1, 0.8], 20_000).data, {})
    variances = tb.bootstrap_fit(fit, n_resamples=2, rng=0)._procedure.variances()
    assert_allclose(np.sqrt(variances), fit.std_err, rtol=0.1)
