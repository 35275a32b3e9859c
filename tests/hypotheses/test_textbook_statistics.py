"""On the data, each test's statistic is the textbook's."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
from arch.unitroot import DFGLS
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from simulation import ar1
from statsmodels.tsa.stattools import adfuller
from statsmodels.tsa.vector_ar import vecm
from tsboot import _kernels
from tsboot._base import jobs

FEW = {"n_resamples": 39, "rng": 0}
WALKS = ar1(160, 0.4, columns=3).cumsum(axis=0)
pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def test_reference_values(macro, nile):
    found = [
        tb.unit_root_test(series, trend=trend, lags=4, method=method, **FEW).statistic
        for series, trend in ((np.log(macro.realgdp), "ct"), (macro.infl, "c"))
        for method in ("adf", "dfgls")
    ]
    assert_allclose(found, [-2.259641, -1.429052, -2.718575, -1.717375], atol=1e-6)
    ranks = tb.rank_test(np.log(macro[["realgdp", "realcons"]]), lags=3, **FEW)
    assert_allclose(ranks.statistic, [14.414447, 2.817991], atol=1e-6)
    broken = tb.break_test(nile.set_axis(range(1871, 1971)), **FEW)
    assert (round(broken.statistic, 5), broken.location) == (75.92977, 1898)
    ranked = tb.trend_test(nile, method="mann-kendall", **FEW)
    assert_allclose(
        [ranked.statistic, ranked.slope, tb.trend_test(nile, **FEW).slope],
        [-1387, -2.6, -2.714305],
        rtol=1e-6,
    )


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_each_column_chooses_statsmodels_lags(trend, criterion):
    columns = ar1(130, 0.5, seed=2, columns=12)
    columns = (columns[1:] - 0.8 * np.linspace(0, 1, 12) * columns[:-1]).cumsum(axis=0)
    test = tb.unit_root_test(columns, trend=trend, method="adf", lags=criterion, max_lags=9, **FEW)
    expected = [adfuller(each, 9, trend, criterion) for each in columns.T]
    assert_allclose(test.statistic, [each[0] for each in expected])
    assert test.lags.tolist() == [each[2] for each in expected]


def test_the_modified_criterion_is_ng_and_perron_s():
    shocks, highest = ar1(201, 0), 10
    y = (shocks[1:] - 0.7 * shocks[:-1]).cumsum()
    changes, scores = sm.tsa.lagmat(np.diff(y), highest, "both", "in"), []
    level = y[highest:-1] - y[highest:-1].mean()
    for lags in range(highest + 1):
        fit = sm.OLS(changes[:, 0], np.c_[level, level * 0 + 1, changes[:, 1 : 1 + lags]]).fit()
        variance = fit.ssr / fit.nobs
        scores.append(
            np.log(variance)
            + 2 * (fit.params[0] ** 2 * (level @ level) / variance + lags) / fit.nobs
        )
    test = tb.unit_root_test(y, max_lags=highest, **FEW)
    assert test.lags == np.argmin(scores) > 1
    assert_allclose(test.statistic, DFGLS(y, test.lags).stat)


@pytest.mark.parametrize("terms", ["n", "co", "ci", "lo", "li", "colo", "coli", "cili"])
@pytest.mark.parametrize("lags", [0, 2, "aic"])
def test_a_trace_is_twice_the_vecm_s_loss_of_likelihood(terms, lags):
    test = tb.rank_test(WALKS, lags=lags, deterministic=terms, **FEW)
    fits = [
        vecm.VECM(WALKS, k_ar_diff=test.lags, coint_rank=r, deterministic=terms).fit()
        for r in (1, 2, 3)
    ]
    sizes = np.array([fit.nobs * np.linalg.slogdet(fit.sigma_u)[1] for fit in fits])
    assert_allclose(test.statistic[1:], sizes[:2] - sizes[2], atol=1e-6)


def test_the_rank_test_chooses_statsmodels_lags():
    expected = vecm.select_order(WALKS, 4, "co")
    assert tb.rank_test(WALKS, lags="bic", max_lags=4, **FEW).lags == expected.bic == 1


@pytest.mark.parametrize(("caused", "causing"), [(0, 1), ([0, 2], 1), (1, [0, 2])])
@pytest.mark.parametrize("trend", ["n", "ct"])
def test_granger_s_is_statsmodels_wald(caused, causing, trend):
    model = sm.tsa.VAR(ar1(150, columns=3))
    expected = model.fit(3, trend=trend).test_causality(caused, causing, kind="wald").test_statistic
    assert_allclose(
        tb.granger_test(model.fit(3, trend=trend), caused, causing, **FEW).statistic, expected
    )


def test_integrated_data_get_an_untested_lag():
    test = tb.granger_test(sm.tsa.VAR(WALKS[:, :2]).fit(2), 0, 1, **FEW)
    longer = sm.OLS(WALKS[3:, 0], sm.add_constant(sm.tsa.lagmat(WALKS[:, :2], 3, "both"))).fit()
    assert_allclose(
        test.statistic, longer.wald_test(np.eye(7)[[2, 4]], use_f=False, scalar=True).statistic
    )
    assert "one more lag" in test.summary()


def test_a_regression_s_break_is_the_largest_chow_statistic(phillips):
    y, x = phillips.model.endog, phillips.model.exog
    apart = np.array(
        [sm.OLS(y[:t], x[:t]).fit().ssr + sm.OLS(y[t:], x[t:]).fit().ssr for t in range(30, 174)]
    )
    test = tb.break_test(phillips, **FEW)
    assert_allclose(test.statistic, (phillips.ssr / apart.min() - 1) * (203 - 4))
    assert test.location == 29 + apart.argmin()


def test_a_trend_s_ratio_follows_the_times():
    times, y = np.cumsum(np.arange(80) % 3 + 1), ar1(80)
    test, line = tb.trend_test(y, times=times, **FEW), stats.linregress(times, y)
    assert_allclose([test.slope, test.statistic], [line.slope, line.slope / line.stderr])


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(2, 300), st.sampled_from([0, 1, 9]), st.floats(-3, 3), st.integers(0, 99))
def test_sen_s_slope_is_scipy_s_with_any_ties(rows, decimals, drift, seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.integers(1, 3, rows)).astype(float)
    values = np.round(rng.standard_t(2, rows) + drift * times / rows, decimals)
    found = jobs.run_here(jobs.Compiled(_kernels.median_slopes, jobs.given(values[None]), times), 1)
    assert_allclose(found, stats.theilslopes(values, times).slope, atol=1e-11)


def test_mann_and_kendall_s_count_with_ties():
    y = ar1(77).round()
    assert (
        tb.trend_test(y, method="mann-kendall", **FEW).statistic
        == np.triu(np.sign(y - y[:, None])).sum()
    )


@pytest.mark.parametrize("count", [1, 2])
def test_ivx_by_its_formula(count):
    x, y = WALKS[:, :count] - WALKS[:, :count].mean(axis=0), ar1(160, 0, 5)
    fit, z = sm.OLS(y, sm.add_constant(x)).fit(), np.zeros_like(x)
    for t in range(1, 160):
        z[t] = (1 - 160**-0.95) * z[t - 1] + x[t] - x[t - 1]
    scores, noise = z.T @ (y - y.mean()), (z.T * fit.resid**2) @ z
    test = tb.predictability_test(fit, **FEW)
    assert_allclose(test.slopes, np.linalg.solve(z.T @ x, scores))
    assert_allclose(test.statistic ** (3 - count), scores @ np.linalg.solve(noise, scores))


def test_a_loss_s_ratio_is_its_mean_over_the_block_error():
    losses, scheme = ar1(203, columns=20) ** 2, tb.CircularBlock(6)
    gaps = losses[:, :1] - losses[:, 1:]
    expected = gaps.mean(axis=0) / np.sqrt(tb.long_run_variance(gaps, scheme) / 203)
    test = tb.compare_losses(losses, 0, scheme=scheme, **FEW)
    assert_allclose(test.to_frame().statistic, expected)
    assert test.statistic == pytest.approx(max(0, expected.max()))
