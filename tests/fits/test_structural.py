"""Identified shocks, VECMs, variance shares and local projections."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from simulation import SIGMAS, ar1
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.tsa.api import VAR, VECM
from tsboot._base.jobs import run_here

FEW = {"n_resamples": 9, "rng": 0}
ROWS = 200
DATA = ar1(ROWS, 0.6, columns=3) @ np.triu(np.ones((3, 3)))
FIT = VAR(DATA).fit(2)
PROXY = np.where(np.arange(ROWS) < 50, np.nan, np.append([0, 0], FIT.resid[:, 0]) + ar1(ROWS, 0, 1))
LEVELS = DATA + DATA[:, :1].cumsum(axis=0) + 50
BLOCKS = tb.Residual(innovations=tb.MovingBlock(4))


def proxy_responses(fit, proxy, periods):
    seen = np.isfinite(proxy)
    moments = np.cov(proxy[seen], fit.resid[seen].T)[0, 1:]
    return fit.ma_rep(periods) @ moments[:, None] / moments[0]


def test_long_run_shocks_have_triangular_sums():
    responses = tb.irf(FIT, 200, identification="long-run", **FEW).estimate
    assert_allclose(responses[0] @ responses[0].T, FIT.sigma_u)
    total = FIT.long_run_effects()
    assert_allclose(
        responses.sum(axis=0), np.linalg.cholesky(total @ FIT.sigma_u @ total.T), atol=1e-9
    )


def test_a_proxy_moves_with_the_residuals():
    result = tb.irf(FIT, 4, proxy=PROXY, scheme=BLOCKS, bias_correct=False, **FEW)
    assert_allclose(result.estimate, proxy_responses(FIT, PROXY[2:], 4))
    paths = run_here(result._procedure.paths, 9).reshape(9, ROWS, 3)
    rows = tb.indices(ROWS - 2, BLOCKS.innovations, **FEW)
    expected = [
        proxy_responses(VAR(p).fit(2), PROXY[2:][r], 4) for p, r in zip(paths, rows, strict=True)
    ]
    assert_allclose(result.replicates, expected, atol=1e-9)
    stage = sm.OLS(FIT.resid[48:, 0], sm.add_constant(PROXY[50:]))
    assert (
        f"F = {stage.fit().fvalue:.2f}, robust {stage.fit(cov_type='HC1').fvalue:.2f}"
        in tb.irf(FIT, 0, proxy=PROXY, rng=0).summary()
    )


def test_a_labelled_proxy_is_aligned():
    dates = pd.period_range("2001-01", periods=ROWS, freq="M")
    fit, proxy = VAR(pd.DataFrame(DATA, dates)).fit(2), pd.Series(PROXY, dates).dropna()[::-1]
    assert_array_equal(
        tb.irf(fit, 2, proxy=proxy, **FEW).replicates, tb.irf(FIT, 2, proxy=PROXY, **FEW).replicates
    )


def test_the_anderson_rubin_set_inverts_its_test_and_may_have_no_end():
    strong = tb.irf(FIT, 2, proxy=PROXY, rng=0)
    ends = strong.conf_int(0.1, "anderson-rubin")
    assert_allclose(strong.pvalue(ends[..., 1], "anderson-rubin").ravel()[1:], 0.1)
    assert np.all(np.abs(ends - strong.conf_int(0.1, "percentile")) <= 0.5 * strong.se[..., None])
    with pytest.warns(tb.ModelWarning, match="weak"):
        weak = tb.irf(FIT, 2, proxy=ar1(ROWS, 0, 3), rng=0)
    assert np.isinf(weak.conf_int()[1:]).all()
    assert (weak.pvalue(1e6)[1:] > 0.05).all()


TERMS = [{"deterministic": each} for each in ("n", "ci", "colo", "coli", "cili")]
TERMS += [{"seasons": 4, "first_season": 1, "k_ar_diff": 0}, {"coint_rank": 3}]
TERMS += [{"exog": ar1(ROWS, 0, 4, 1), "exog_coint": ar1(ROWS, 0, 5, 1), "deterministic": "co"}]


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize("terms", TERMS, ids=lambda terms: str(terms)[:30])
def test_a_vecm_and_its_refits_are_statsmodels(terms):
    terms = {"k_ar_diff": 2, "coint_rank": 2} | terms
    fit = VECM(LEVELS, **terms).fit()
    assert_allclose(tb.irf(fit, 5, **FEW).estimate, fit.irf(5).orth_irfs, atol=1e-7)
    result = tb.irf(fit, 5, orth=False, **FEW)
    paths = run_here(result._procedure.paths, 9).reshape(9, ROWS, 3)
    assert_allclose(result.replicates, [VECM(p, **terms).fit().ma_rep(5) for p in paths], atol=1e-6)
    future = [DATA[:4, :1], DATA[:4, 1:2]] if "exog" in terms else [None, None]
    found = tb.forecast(fit, 4, exog=future[0], fixed=future[1], **FEW).estimate
    assert_allclose(found, fit.predict(4, None, *future), rtol=1e-7)


def test_shares_are_statsmodels_and_bands_stay_within_0_and_1():
    assert_allclose(tb.fevd(FIT, 6, **FEW).estimate, FIT.fevd(6).decomp.transpose(1, 0, 2))
    for options in ({}, {"identification": "long-run"}, {"proxy": PROXY}):
        result = tb.fevd(FIT, 6, n_resamples=199, rng=0, **options)
        for ends in (result.conf_int(simultaneous=True), result.conf_int(method="normal")):
            assert 0 <= ends.min() < ends.max() <= 1
    exact = np.append([0, 0], FIT.resid[:, 0])
    assert_allclose(
        tb.fevd(FIT, 6, proxy=exact, **FEW).estimate, tb.fevd(FIT, 6, **FEW).estimate[..., :1]
    )


@pytest.mark.parametrize("cumulative", [False, True])
def test_a_projection_is_least_squares_with_white_s_errors(cumulative):
    result = tb.local_projection(DATA, 3, lags=2, shock=1, cumulative=cumulative, **FEW)
    design = sm.add_constant(np.c_[DATA[2:, [1, 0]], sm.tsa.lagmat(DATA, 2, "both")], False)[:-3]
    outcomes = sum(DATA[2 + h : ROWS - 3 + h] for h in range(0 if cumulative else 3, 4))
    fits = [sm.OLS(each, design).fit(cov_type="HC0") for each in outcomes.T]
    assert_allclose(result.estimate[3], [fit.params[0] for fit in fits])
    assert_allclose(result._procedure.variances()[9:], [fit.bse[0] ** 2 for fit in fits])


def test_an_instrumented_projection_is_two_stage_least_squares():
    result = tb.local_projection(DATA, 3, lags=2, instrument=PROXY, **FEW)
    controls = sm.add_constant(sm.tsa.lagmat(DATA, 2)[50:-3])
    fits = [
        IV2SLS(each, np.c_[DATA[50:-3, 0], controls], np.c_[PROXY[50:-3], controls]).fit()
        for each in DATA[53:].T
    ]
    assert_allclose(result.estimate[3], [fit.params[0] for fit in fits])


def test_a_projection_s_pivots_are_near_normal_in_a_long_sample():
    data, count = ar1(4000, columns=2) @ [[1, 1], [0, 1]], 2000
    result = tb.local_projection(data, 2, lags=1, n_resamples=count, rng=0)
    errors = np.sqrt(result._procedure.variances()).reshape(3, 2, 1)
    expected = result.estimate[..., None] + 1.96 * errors * [-1, 1]
    assert np.all(
        np.abs(result.conf_int() - expected) <= (SIGMAS * 2.7 / count**0.5 + 0.1) * errors
    )


@pytest.mark.filterwarnings("ignore::tsboot.NonstationaryWarning")
def test_explosive_replicates_are_counted():
    result = tb.irf(VAR(DATA[:60].cumsum(axis=0)).fit(3), 1, n_resamples=199, rng=0)
    coefficients = run_here(result._procedure._fits, 199)[:, 3:30].reshape(-1, 9, 3)
    companions = [np.vstack([each.T, np.eye(6, 9)]) for each in coefficients]
    assert result.n_explosive == np.sum(np.abs(np.linalg.eigvals(companions)).max(axis=1) >= 1) > 0
    assert "explosive" in result.summary()


@pytest.mark.parametrize(
    "call",
    [
        lambda **o: tb.irf(FIT, 3, proxy=PROXY, cumulative=True, **o),
        lambda **o: tb.irf(FIT, 3, identification="long-run", **o),
        lambda **o: tb.fevd(VECM(LEVELS, coint_rank=2, deterministic="ci").fit(), 3, **o),
        lambda **o: tb.local_projection(
            pd.DataFrame(DATA, columns=list("xyz")), 3, lags=1, shock="y", **o
        ),
    ],
)
def test_threads_change_nothing_and_results_show_and_pickle(call):
    one, three = (call(n_resamples=499, rng=0, n_jobs=count) for count in (1, 3))
    assert_array_equal(one.replicates, three.replicates)
    assert pickle.loads(pickle.dumps(one)).to_frame().equals(one.to_frame())
    inner, outer = one.conf_int(), one.conf_int(simultaneous=True)
    assert np.all((outer[..., 0] <= inner[..., 0]) & (inner[..., 1] <= outer[..., 1]))
    one.plot()[0, 0].figure.canvas.draw()
    plt.close("all")


def test_expanded_pvalues_invert_the_band():
    result = tb.irf(FIT, 2, n_resamples=399, rng=0)
    for null in np.linspace(-0.5, 2, 30):
        ends = result.conf_int(0.1)
        assert_array_equal(
            result.pvalue(null) <= 0.1, (null < ends[..., 0]) | (null > ends[..., 1])
        )
