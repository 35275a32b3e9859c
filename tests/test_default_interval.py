import numpy as np
import pytest
import tsboot
from scipy.signal import lfilter
from simulation import ar1, assert_mean


def wave(rows, period, phase=0.0):
    return np.cos(2 * np.pi * np.arange(rows) / period + phase)


def half_width(x, statistic="mean", **options):
    result = tsboot.bootstrap(x, statistic, n_resamples=399, rng=0, **options)
    return np.diff(result.conf_int())[..., 0] / 2


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
def test_the_default_interval_covers_a_persistent_mean():
    results = [
        tsboot.bootstrap(ar1(200, 0.85, seed), n_resamples=199, rng=seed) for seed in range(600)
    ]
    covered = np.array(
        [[np.prod(r.conf_int(method=m)) < 0 for m in ("auto", "percentile")] for r in results]
    )
    assert_mean(covered[:, 0].astype(float), 0.95)
    assert covered[:, 1].mean() < 0.9


@pytest.mark.filterwarnings("ignore:.*cap")
@pytest.mark.parametrize(("rows", "period"), [(2000, 50), (3650, 365), (400_000, 1000)])
def test_whole_cycles_of_a_season_do_not_widen_the_interval(rows, period):
    noise = np.column_stack([ar1(rows, seed=seed) for seed in range(8)])
    seasons = 10 * wave(rows, period, 1) + 3 * wave(rows, period / 2, 2)
    ratios = half_width(noise + seasons[:, None]) / half_width(noise)
    assert_mean(np.log(ratios), 0, slack=0.1)


@pytest.mark.filterwarnings("ignore:.*cap")
def test_an_unfinished_cycle_counts_as_error():
    season = 50 * wave(1050, 100, np.pi / 2)
    assert half_width(season + ar1(1050)) > abs(season.mean()) > 1


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
def test_random_seasons_are_not_taken_for_fixed_ones():
    shocks = np.random.default_rng(0).standard_normal((500, 600))
    series = lfilter([1], [1, *[0] * 11, -0.8], shocks, axis=0)[300:]
    covered = np.abs(series.mean(axis=0)) < half_width(series)
    assert_mean(covered.astype(float), 0.95)


def test_a_strong_season_is_named_unless_the_scheme_holds_it_fixed():
    x = np.tile([5.0, -3, 0, 4, -6, 2, -2], 40) + ar1(280)
    with pytest.warns(tsboot.BootstrapWarning, match=r"SeasonalBlock\(period=7\)"):
        half_width(x, scheme=tsboot.CircularBlock(14))
    assert half_width(x, scheme=tsboot.SeasonalBlock(14, period=7)) < 0.5


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
def test_a_function_that_happens_to_be_positive_stays_on_its_own_scale():
    pair = ar1(150, 0, columns=2)
    pair[:, 1] += (0.006 - np.cov(pair.T)[0, 1]) / pair[:, 0].var(ddof=1) * pair[:, 0]
    result = tsboot.bootstrap(pair, lambda v: np.cov(v.T)[0, 1], n_resamples=399, rng=0)
    assert result.estimate == pytest.approx(0.006)
    assert result.conf_int().mean() == pytest.approx(0.006)
    assert result.pvalue() > 0.9
    assert result.conf_int(transform="log")[0] > 0
