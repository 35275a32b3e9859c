"""GLM, discrete, robust and quantile regressions: refits by rows, and scores under weights."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from scipy.special import expit
from simulation import SIGMAS, ar1
from tsboot._estimators.fits.read import read_fit

ROWS = 300
rng = np.random.default_rng(0)
X = sm.add_constant(ar1(ROWS, seed=1))
INDEX = 0.5 * X[:, 1] + 0.3 * ar1(ROWS, seed=2)
OFFSET, WEIGHTS, TRIALS = (
    rng.normal(0, 0.3, ROWS),
    rng.uniform(1, 3, ROWS),
    rng.integers(2, 9, ROWS),
)
COUNTS, EVENTS = rng.poisson(WEIGHTS * np.exp(INDEX + OFFSET)), rng.binomial(1, expit(INDEX))
WINS = rng.binomial(TRIALS, expit(INDEX))
SIZES, NOISY = rng.gamma(5, np.exp(INDEX)), INDEX + rng.standard_t(6, ROWS)
families = sm.families

# Each takes the rows to fit.
LIKELIHOODS = {
    "logit": lambda i: sm.Logit(EVENTS[i], X[i], offset=OFFSET[i]),
    "probit": lambda i: sm.Probit(EVENTS[i], X[i]),
    "poisson": lambda i: sm.Poisson(COUNTS[i], X[i], offset=OFFSET[i], exposure=WEIGHTS[i]),
    "glm-exposure": lambda i: sm.GLM(COUNTS[i], X[i], families.Poisson(), OFFSET[i], WEIGHTS[i]),
    "glm-trials": lambda i: sm.GLM(np.c_[WINS, TRIALS - WINS][i], X[i], families.Binomial()),
    "glm-weights": lambda i: sm.GLM(
        SIZES[i], X[i], families.Gamma(families.links.Log()), var_weights=WEIGHTS[i]
    ),
}
FITS = {
    name: lambda i, make=make: make(i).fit(disp=False) for name, make in LIKELIHOODS.items()
} | {
    "glm-frequencies": lambda i: sm.GLM(NOISY[i], X[i], freq_weights=TRIALS[i]).fit(),
    "rlm": lambda i: sm.RLM(NOISY[i], X[i], sm.robust.norms.TukeyBiweight()).fit(),
    "rlm-first-scale": lambda i: sm.RLM(SIZES[i], X[i]).fit(update_scale=False),
    "rlm-huber-scale": lambda i: sm.RLM(NOISY[i], X[i]).fit(scale_est=sm.robust.HuberScale()),
    "quantile": lambda i: sm.QuantReg(NOISY[i], X[i]).fit(0.3, p_tol=1e-12, max_iter=50_000),
}
ALL = np.arange(ROWS)


@pytest.mark.parametrize("name", FITS)
def test_the_identity_resample_gives_the_estimates(name):
    fit = FITS[name](ALL)
    estimator = read_fit(fit).estimator()
    np.testing.assert_allclose(estimator.for_data(estimator.data).estimate, fit.params, atol=1e-4)


@pytest.mark.filterwarnings("ignore::tsboot.IgnoredOptionWarning")
@pytest.mark.parametrize("name", FITS)
def test_row_schemes_refit_with_every_option(name):
    scheme = tsboot.CircularBlock(6)
    result = tsboot.bootstrap_fit(FITS[name](ALL), scheme=scheme, n_resamples=4, rng=1)
    expected = [FITS[name](i).params for i in tsboot.indices(ROWS, scheme, n_resamples=4, rng=1)]
    np.testing.assert_allclose(result.replicates, expected, atol=1e-3)


@pytest.mark.parametrize("name", LIKELIHOODS)
def test_scores_give_newey_west(name):
    options = {"cov_type": "HAC", "cov_kwds": {"maxlags": 5, "use_correction": False}}
    # Newton's method makes statsmodels use the observed Hessian.
    expected = LIKELIHOODS[name](ALL).fit(method="newton", disp=False, **options).bse
    result = tsboot.bootstrap_fit(FITS[name](ALL), scheme=tsboot.DependentWild(6), rng=0)
    np.testing.assert_allclose(result.bse, expected, rtol=SIGMAS / np.sqrt(2 * 9999))


@pytest.mark.parametrize("model", [sm.RLM, sm.QuantReg])
def test_robust_scores_reach_statsmodels_errors(model):
    fit = model(ar1(5000, 0), sm.add_constant(ar1(5000, seed=1))).fit()
    result = tsboot.bootstrap_fit(fit, scheme=tsboot.Wild(), n_resamples=2000, rng=0)
    np.testing.assert_allclose(result.bse, fit.bse, rtol=SIGMAS / np.sqrt(4000) + 0.04)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_refits_follow_a_regressors_units(unit):
    plain, moved = (
        tsboot.bootstrap_fit(
            sm.GLM(EVENTS, X * [1, u], families.Binomial()).fit(),
            scheme=tsboot.CircularBlock(5),
            n_resamples=4,
            rng=0,
        ).replicates
        for u in (1, unit)
    )
    np.testing.assert_allclose(moved * [1, unit], plain, atol=1e-6)


@pytest.mark.filterwarnings("ignore:very heavy tails")
@pytest.mark.parametrize(
    "model",
    [sm.Logit, lambda y, x: sm.GLM(y, x, families.Binomial())],
    ids=["logit", "glm"],
)
@pytest.mark.filterwarnings("ignore:the coefficient x2 rests")
def test_refits_without_a_finite_optimum_are_counted(model):
    # The dummy has a finite coefficient only if a resample draws it with both outcomes.
    groups = [np.flatnonzero(outcome == EVENTS)[:2] for outcome in (0, 1)]
    fit = model(EVENTS, np.c_[X, np.isin(ALL, groups)]).fit(disp=False)
    rows = tsboot.indices(ROWS, tsboot.IID(), n_resamples=24, rng=0)
    fails = ~np.all([np.isin(rows, group).any(axis=1) for group in groups], axis=0)
    with pytest.warns(tsboot.BootstrapWarning, match=f"{fails.sum()} of 24 replicates failed"):
        result = tsboot.bootstrap_fit(fit, scheme=tsboot.IID(), n_resamples=24, rng=0)
    assert result.n_failed == fails.sum() > 0
    np.testing.assert_array_equal(np.isnan(result.replicates[:, 0]), fails)
