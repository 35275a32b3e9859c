"""Panels, instruments, generalized least squares, and likelihoods through their scores."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import toeplitz
from simulation import SIGMAS, ar1
from statsmodels.discrete.truncated_model import TruncatedLFPoisson
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.othermod.betareg import BetaModel
from statsmodels.sandbox.regression.gmm import IV2SLS

ROWS = 400
rng = np.random.default_rng(0)
X, NOISE = sm.add_constant(ar1(ROWS, seed=1)), ar1(ROWS, 0.4, seed=2)
EXPOSURE = rng.uniform(1, 2, ROWS)
COUNTS = rng.negative_binomial(3, 3 / (3 + EXPOSURE * np.exp(1 + 0.4 * X[:, 1])))
INFLATED, GRADES = COUNTS * (rng.random(ROWS) > 0.3), np.digitize(X[:, 1] + 2 * NOISE, [-1, 1])
MONTE_CARLO = SIGMAS / np.sqrt(2 * 9999)
BLOCKS = tb.CircularBlock(6)
pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")


@pytest.fixture(scope="module")
def firms():
    return sm.datasets.grunfeld.load_pandas().data


def investment(frame):
    return smf.ols("invest ~ value + capital + C(firm)", frame).fit()


@pytest.mark.filterwarnings("ignore::tsboot.HeavyTailWarning")
def test_grunfeld_has_driscoll_and_kraay_s_errors(firms):
    result = tb.bootstrap_fit(
        investment(firms), times=firms.year, scheme=tb.DependentWild(3), rng=0
    )
    assert_allclose(result.bse[["value", "capital"]], [0.01768453, 0.03481447], rtol=MONTE_CARLO)
    assert "220 on 20 dates" in result.summary()


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize(
    "scheme", [None, tb.MovingBlock(3), tb.TaperedBlock(4), tb.Wild()], ids=str
)
def test_a_panel_s_rows_may_come_in_any_order(firms, scheme):
    rows = firms.sample(frac=0.8, random_state=0)
    results = [
        tb.bootstrap_fit(investment(each), times=firms.year, scheme=scheme, n_resamples=99, rng=0)
        for each in (rows, rows.sort_index())
    ]
    assert_allclose(results[0].conf_int(), results[1].conf_int(), rtol=1e-6)


def test_blocks_of_an_unbalanced_panel_draw_whole_dates():
    dates = np.sort(rng.integers(40, size=ROWS))
    fit = sm.Poisson(COUNTS, X).fit(disp=0)
    result = tb.bootstrap_fit(fit, times=dates, scheme=BLOCKS, n_resamples=5, rng=0)
    pulls = np.eye(40)[dates].T @ fit.model.score_obs(fit.params) @ fit.cov_params()
    drawn = tb.indices(40, BLOCKS, n_resamples=5, rng=0)
    assert_allclose(result.replicates, fit.params + pulls[drawn].sum(axis=1), atol=1e-7)


def test_a_short_panel_is_named():
    with pytest.warns(tb.FewRowsWarning, match="only 8 dates"):
        tb.bootstrap_fit(sm.OLS(ar1(ROWS, 0), X).fit(), times=np.arange(ROWS) % 8, rng=0)


def test_two_stage_least_squares():
    instruments = np.c_[X, ar1(ROWS, seed=3)]
    design = sm.add_constant(instruments.sum(axis=1) + NOISE)

    def fitted(rows):
        return IV2SLS(NOISE[rows], design[rows], instruments[rows]).fit()

    fit = fitted(slice(None))
    refits = tb.bootstrap_fit(fit, scheme=BLOCKS, n_resamples=4, rng=0).replicates
    drawn = tb.indices(ROWS, BLOCKS, n_resamples=4, rng=0)
    assert_allclose(refits, [fitted(rows).params for rows in drawn])
    first_stage = sm.OLS(design[:, 1], instruments).fit().fittedvalues
    second = sm.OLS(fit.resid, sm.add_constant(first_stage))
    expected = second.fit(cov_type="HAC", cov_kwds={"maxlags": 5, "use_correction": False}).bse
    assert_allclose(
        tb.bootstrap_fit(fit, scheme=tb.DependentWild(6), rng=0).bse, expected, MONTE_CARLO
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: sm.GLS(NOISE, X, EXPOSURE).fit(),
        lambda: sm.GLS(NOISE, X, toeplitz(0.4 ** np.arange(ROWS))).fit(),
        lambda: sm.GLSAR(NOISE, X, 2).iterative_fit(),
    ],
)
def test_generalized_least_squares_is_least_squares_on_whitened_rows(make):
    fit = make()
    plain = sm.OLS(fit.model.wendog, fit.model.wexog).fit()
    assert_allclose(*(tb.bootstrap_fit(f, scheme=BLOCKS, rng=0).bse for f in (fit, plain)))


COUNT_MODELS = {
    "nb2": lambda i: sm.NegativeBinomial(COUNTS[i], X[i], exposure=EXPOSURE[i]),
    "nb1": lambda i: sm.NegativeBinomial(COUNTS[i], X[i], "nb1", offset=EXPOSURE[i]),
    "nbp": lambda i: sm.NegativeBinomialP(COUNTS[i], X[i], exposure=EXPOSURE[i]),
    "generalized": lambda i: sm.GeneralizedPoisson(COUNTS[i], X[i]),
    "inflated": lambda i: sm.ZeroInflatedPoisson(INFLATED[i], X[i], X[i], exposure=EXPOSURE[i]),
}
OTHERS = {
    "multinomial": lambda i: sm.MNLogit(GRADES, X),
    "ordered": lambda i: OrderedModel(GRADES, X[:, 1:]),
    "beta": lambda i: BetaModel(1 / (1 + np.exp(NOISE)), X),
    "truncated": lambda i: TruncatedLFPoisson(COUNTS + 1, X),
}


def precisely(model):
    return model.fit(method="bfgs", gtol=1e-8, maxiter=500, disp=0)


@pytest.mark.parametrize("make", COUNT_MODELS.values(), ids=COUNT_MODELS)
def test_count_models_are_refitted_with_their_options(make):
    result = tb.bootstrap_fit(make(slice(None)).fit(disp=0), scheme=BLOCKS, n_resamples=3, rng=0)
    drawn = tb.indices(ROWS, BLOCKS, n_resamples=3, rng=0)
    assert_allclose(result.replicates, [precisely(make(rows)).params for rows in drawn], atol=1e-4)


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize("make", (COUNT_MODELS | OTHERS).values(), ids=COUNT_MODELS | OTHERS)
def test_scores_give_the_sandwich(make):
    fit = precisely(make(slice(None)))
    params = np.ravel(fit.params, "F").copy()
    curvature = sm.tools.numdiff.approx_hess(params, fit.model.loglike)
    pulls = np.linalg.solve(curvature, fit.model.score_obs(params).T)
    result = tb.bootstrap_fit(fit, scheme=tb.Wild(), rng=0)
    assert_allclose(np.ravel(result.bse, "F"), np.linalg.norm(pulls, axis=1), rtol=MONTE_CARLO)
    assert np.all(np.diff(tb.bootstrap_fit(fit, n_resamples=99, rng=0).conf_int()) > 0)
    assert_array_equal(np.ravel(fit.params, "F"), params)


def test_a_lagged_response_beside_unit_effects_is_named():
    series, units = ar1(21, columns=30), np.eye(30)[np.tile(np.arange(30), 20)]
    options = {"times": np.repeat(np.arange(20), 30), "n_resamples": 99, "rng": 0}
    assert not tb.bootstrap_fit(
        sm.OLS(series[1:].ravel(), np.c_[units, ar1(600, 0, 1)]).fit(), **options
    ).warnings
    with pytest.warns(tb.ModelWarning, match="Nickell"):
        tb.bootstrap_fit(
            sm.OLS(series[1:].ravel(), np.c_[units, series[:-1].ravel()]).fit(), **options
        )
