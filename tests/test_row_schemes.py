import itertools

import numpy as np
import pytest
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import ar1, assert_mean, assert_variance
from tsboot import (
    IID,
    CircularBlock,
    LocalBlock,
    MovingBlock,
    NonOverlappingBlock,
    SeasonalBlock,
    StationaryBlock,
)

SEVEN = [1, 4, 2, 8, 5, 7, 3]
SCHEMES = [
    IID(),
    IID(size=20),
    IID(strata=np.arange(47) % 3),
    MovingBlock(5),
    CircularBlock(5),
    NonOverlappingBlock(5),
    StationaryBlock(4.5),
    SeasonalBlock(5, period=4),
    LocalBlock(5, window=6),
]


@pytest.mark.parametrize(
    ("kind", "seven", "nile_se"),
    [
        (MovingBlock, 0.83102041, 32.841809),
        (CircularBlock, 0.83132028, 32.161767),
        (NonOverlappingBlock, 1.97448980, 34.679444),
        (StationaryBlock, 0.60154405, 35.261681),
    ],
)
def test_reference_variances(kind, seven, nile_se, nile):
    assert tsboot.long_run_variance(SEVEN, kind(3)) / 7 == pytest.approx(seven, abs=1e-8)
    assert np.sqrt(tsboot.long_run_variance(nile, kind(10)) / 100) == pytest.approx(
        nile_se, abs=1e-6
    )


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_simulated_variance_and_mean_reach_their_closed_forms(scheme):
    x = ar1(47, 0.2)
    result = tsboot.bootstrap(x, scheme=scheme, n_resamples=200_000, rng=1)
    assert_variance(result.replicates, tsboot.long_run_variance(x, scheme) / 47)
    centre = result.replicates.mean() - result.bias
    assert_mean(result.replicates, centre)


def test_moving_blocks_centre_on_the_mean_over_every_resample():
    x = np.array(SEVEN, float)
    means = [
        np.r_[x[a : a + 3], x[b : b + 3], x[c]].mean()
        for a, b, c in itertools.product(range(5), repeat=3)
    ]
    result = tsboot.bootstrap(x, scheme=MovingBlock(3), rng=0)
    assert result.replicates.mean() - result.bias == pytest.approx(np.mean(means))
    assert np.mean(means) != pytest.approx(x.mean())


@pytest.mark.parametrize(
    ("scheme", "allowed"),
    [
        (IID(), range(11)),
        (MovingBlock(3), range(9)),
        (CircularBlock(3), range(11)),
        (NonOverlappingBlock(3), [0, 3, 6]),
    ],
    ids=str,
)
def test_starts_are_uniform_and_independent(scheme, allowed):
    length = getattr(scheme, "length", 1)
    drawn = tsboot.indices(11, scheme, n_resamples=30_000, rng=2)
    starts = drawn[:, ::length]
    assert set(starts.ravel()) == set(allowed)
    assert_array_equal(
        drawn, (np.repeat(starts, length, axis=1)[:, :11] + np.arange(11) % length) % 11
    )
    for first, second in [(starts[:, 0], starts[:, 1]), (starts[::2, -1], starts[1::2, -1])]:
        counts = np.unique(11 * first + second, return_counts=True)[1]
        assert len(counts) == len(allowed) ** 2
        assert stats.chisquare(counts).pvalue > 1e-4


def test_stationary_blocks_break_at_the_same_rate_everywhere():
    drawn = tsboot.indices(60, StationaryBlock(2.5), n_resamples=20_000, rng=3)
    assert_mean((np.diff(drawn) % 60 != 1).astype(float), 0.4 * 59 / 60)


def test_seasonal_and_local_blocks_keep_their_places():
    places = np.arange(2500)
    assert not np.any(
        (tsboot.indices(2500, SeasonalBlock(2, period=12), n_resamples=20, rng=0) - places) % 12
    )
    assert (
        np.abs(tsboot.indices(2500, LocalBlock(2, window=9), n_resamples=20, rng=0) - places).max()
        == 9
    )


def test_a_seasonal_pattern_adds_nothing_to_the_interval():
    noise, scheme = ar1(240, 0.3), SeasonalBlock(7, period=12)
    season = 50 * np.sin(np.arange(240) * np.pi / 6)
    plain, seasonal = (tsboot.bootstrap(x, scheme=scheme, rng=0) for x in (noise, noise + season))
    assert_allclose(seasonal.conf_int(), plain.conf_int(), atol=1e-9)


def test_balanced_resampling_uses_each_row_equally_often():
    drawn = tsboot.indices(13, IID(balanced=True), n_resamples=5000, rng=0)
    assert_array_equal(np.bincount(drawn.ravel()), 5000)
    x = ar1(13, 0)
    result = tsboot.bootstrap(x, scheme=IID(balanced=True), n_resamples=50_000, rng=0)
    assert abs(result.bias) < 1e-14
    assert_variance(result.replicates, x.var() / 13)


def test_two_independent_samples_are_resampled_within_themselves():
    first, second = ar1(30, 0, seed=1), 50 + 3 * ar1(45, 0, seed=2)
    scheme = IID(strata=["a"] * 30 + ["b"] * 45)
    result = tsboot.bootstrap(
        np.r_[first, second], lambda v: v[30:].mean() - v[:30].mean(), scheme=scheme, rng=0
    )
    assert_variance(result.replicates, first.var() / 30 + second.var() / 45)
    welch = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert np.ptp(result.conf_int()) == pytest.approx(welch.high - welch.low, rel=0.06)


def test_the_maximum_sticks_and_m_out_of_n_mends_it():
    x = np.random.default_rng(0).uniform(size=400)
    with pytest.warns(tsboot.BootstrapWarning, match="m out of n"):
        plain = tsboot.bootstrap(x, np.max, scheme=IID(), rng=0)
    assert_mean((plain.replicates == x.max()).astype(float), 1 - (1 - 1 / 400) ** 400)
    mended = tsboot.bootstrap(x, np.max, scheme=IID(size=20, rate=1), rng=0)
    drawn = tsboot.resample(x, IID(size=20), rng=0).max(axis=1)
    assert_allclose(mended.replicates, x.max() + (drawn - x.max()) / 20)
    lower, upper = mended.conf_int()
    assert x.max() <= lower < 1 < upper


@pytest.mark.parametrize("law", ["normal", stats.norm, "norm"])
def test_parametric_draws_come_from_the_fitted_law(law):
    x = ar1(25, 0)
    result = tsboot.bootstrap(x, "var", scheme=tsboot.Parametric(law), n_resamples=1500, rng=0)
    assert stats.kstest(24 * result.replicates / x.var(), stats.chi2(24).cdf).pvalue > 1e-4


def test_parametric_normal_keeps_the_covariance():
    x = ar1(40, 0, columns=2) @ [[1, 2], [0, 1]]
    drawn = tsboot.resample(x, tsboot.Parametric(), n_resamples=500, rng=0).reshape(-1, 2) - x.mean(
        axis=0
    )
    assert_mean(drawn[:, 0] * drawn[:, 1], np.cov(x.T, ddof=0)[0, 1])
