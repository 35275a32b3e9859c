"""Tests generate their nulls, and reject false ones."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
from arch.bootstrap import MCS
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import SIGMAS, ar1, assert_mean
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.coint_tables import c_sjt

pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def assert_tail(is_beyond, share, slack=0.01):
    """`slack` is for the gap between a long sample and the limit."""
    assert_mean(1.0 * is_beyond, share, slack)


def test_replicates_reach_the_limit_laws():
    shocks = ar1(3000, 0, columns=2)
    walks = shocks.cumsum(axis=0)
    ratios = tb.unit_root_test(walks[:, 0], method="adf", lags=1, rng=0).replicates
    assert_tail(ratios < -2.5, mackinnonp(-2.5))
    assert_tail(
        tb.rank_test(walks, lags=0, deterministic="n", rng=0).replicates[:, 0] > c_sjt(2, -1)[1],
        0.05,
    )
    assert_tail(tb.break_test(shocks[:, 0], rng=0).replicates > 8.68, 0.05, 0.02)
    assert_tail(tb.trend_test(shocks[:, 0], rng=0).replicates > 1.645, 0.05)
    assert_tail(
        tb.granger_test(sm.tsa.VAR(shocks).fit(2), 0, rng=0).replicates > stats.chi2.isf(0.05, 2),
        0.05,
    )


def predictive(errors, away, **options):
    predictor = np.append(0, np.cumsum(0.4 * errors[:-1, 1] - 0.9 * errors[:-1, 0]))
    return tb.predictability_test(
        sm.OLS(errors[:, 0] + away * predictor, sm.add_constant(predictor)).fit(), **options
    )


STEP = np.arange(100) > 50
TESTS = {
    "unit root": lambda e, away, **o: tb.unit_root_test(
        e[:, 0] if away else e[:, 0].cumsum(), method="union", lags="bic", **o
    ),
    "rank": lambda e, away, **o: tb.rank_test(
        e[:, :1].cumsum(axis=0) + (e if away else e.cumsum(axis=0)), **o
    ),
    "break": lambda e, away, **o: tb.break_test(e[:, 0] + 5 * away * STEP, **o),
    "trend": lambda e, away, **o: tb.trend_test(
        e[:, 0] + away * np.arange(100) / 10, method="mann-kendall", **o
    ),
    "granger": lambda e, away, **o: tb.granger_test(
        sm.tsa.VAR(e + away * np.roll(e[:, ::-1], 1, 0) * [1, 0]).fit(1), 0, **o
    ),
    "predictability": predictive,
    "losses": lambda e, away, **o: tb.compare_losses(e - [0, 2 * away], 0, **o),
    "any": lambda e, away, **o: tb.bootstrap_test(
        (e[1:, 0] + away * e[:-1, 0]) / (1 + 2 * STEP[1:]), "autocorr", scheme=tb.IID(), **o
    ),
}


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_level_and_power_under_a_shift_in_variance(test):
    def rejects(seed, away):
        errors = ar1(100, 0, seed, columns=2) * (1 + 2 * STEP[:, None])
        return np.ravel(test(errors, away, n_resamples=39, rng=seed).pvalue)[0] <= 0.1

    assert abs(np.mean([rejects(seed, 0) for seed in range(250)]) - 0.1) < SIGMAS * np.sqrt(
        0.09 / 250
    )
    assert sum(rejects(seed, 1) for seed in range(10)) >= 9


def test_the_grid_interval_inverts_its_test_and_nears_the_normal_one_far_from_1():
    for seed in range(6):
        result = tb.persistence(ar1(100, 0.93, seed), lags=0, n_resamples=199, rng=0)
        for alpha in (0.05, 0.3):
            lower, upper = result.conf_int(alpha)
            assert (result.pvalue <= alpha) == (not lower <= 1 <= upper)
    series = ar1(3000)
    fit, result = sm.tsa.AutoReg(series, 1).fit(), tb.persistence(series, lags=0, rng=0)
    assert_allclose(result.conf_int(), fit.conf_int()[1], atol=0.3 * fit.bse[1])
    assert_allclose(result.conf_int() ** result.half_life_conf_int(), 0.5)


@pytest.mark.parametrize(("method", "theirs"), [("range", "R"), ("max", "max")])
def test_a_confidence_set_is_arch_s_in_a_long_sample(method, theirs):
    losses, count = ar1(3000, 0, columns=7) + np.arange(7) ** 2 / 250, 4000
    peer = MCS(losses, 0.1, count, 1, theirs, "circular", seed=0)
    peer.compute()
    ours = tb.model_confidence_set(losses, method=method, scheme=tb.IID(), n_resamples=count, rng=0)
    assert_allclose(
        ours.pvalues, peer.pvalues.sort_index().Pvalue, atol=SIGMAS * np.sqrt(0.5 / count)
    )
    assert ours.included == sorted(peer.included)


def test_stepping_down_finds_the_better_models_and_ignores_hopeless_ones():
    losses = ar1(400, 0, columns=6) - [0, 1, 0.6, -0.2, -5, -5]
    test = tb.compare_losses(losses, 0, scheme=tb.IID(), rng=0)
    assert test.better == [1, 2]
    assert test.pvalue == test.pvalues.min()
    alone = tb.compare_losses(losses[:, :4], 0, scheme=tb.IID(), rng=0)
    assert_allclose(test.replicates, alone.replicates, atol=1e-9)


@pytest.mark.parametrize("rows", [100, 101])
@pytest.mark.parametrize("kind", ["phase", "iaaft"])
def test_surrogates_keep_what_they_promise(rows, kind):
    data = np.exp(ar1(rows, 0.8, columns=2) @ [[1, 1], [0, 0.5]] / 4)
    shared, apart = (
        tb.resample(data, tb.Surrogate(kind, each), n_resamples=200, rng=0)
        for each in (True, False)
    )
    power, own = (np.abs(np.fft.rfft(each - data.mean(axis=0), axis=-2)) for each in (shared, data))
    assert np.linalg.norm(power - own, axis=1).max() < (
        1e-9 if kind == "phase" else 0.25
    ) * np.linalg.norm(own)
    if kind == "iaaft":
        assert_array_equal(np.sort(shared[0], axis=0), np.sort(data, axis=0))
    links = [np.array([np.corrcoef(each.T)[0, 1] for each in drawn]) for drawn in (shared, apart)]
    assert_allclose(links[0], np.corrcoef(data.T)[0, 1], atol=1e-9 if kind == "phase" else 0.1)
    assert_mean(links[1], 0, 0.02)
    assert_mean(shared[:, 7], data.mean(axis=0), 0.02)
