import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot
from numpy.testing import assert_allclose
from simulation import SIGMAS, ar1, assert_mean, assert_variance
from tsboot import DependentWild, TaperedBlock, Wild


def trapezoid(t):
    return np.clip(np.minimum(t, 1 - t) / 0.43, 0, 1)


def trapezoid_window(x):
    heights = trapezoid((np.arange(4000) + 0.5) / 4000)
    overlaps = np.correlate(heights, heights, "full")[3999:]
    return np.interp(x, np.arange(4000) / 4000, overlaps / overlaps[0], right=0)


def quadratic_spectral(x):
    z = 6 * np.pi * np.maximum(x, 1e-4) / 5
    return 3 / z**2 * (np.sin(z) / z - np.cos(z))


WINDOWS = {
    "bartlett": lambda x: np.maximum(1 - x, 0),
    "exponential": lambda x: np.exp(-x),
    "parzen": lambda x: np.where(x < 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * np.maximum(1 - x, 0) ** 3),
    "trapezoid": trapezoid_window,
    "quadratic-spectral": quadratic_spectral,
}
TIMES = {
    "regular": np.arange(12.0),
    "gaps": np.array([0, 1, 2, 5, 6, 9, 10, 11, 30, 31, 33, 34.0]),
    "irregular": np.array([0, 0.3, 0.3, 1.7, 2.05, 4.4, 5.1, 9.9, 10.2, 12, 500, 501.5]),
}
SCHEMES = [
    Wild(),
    TaperedBlock(7),
    TaperedBlock(7, "cosine"),
    *(DependentWild(4.5, k) for k in WINDOWS),
]


def correlations(kernel, times, bandwidth):
    return WINDOWS[kernel](np.abs(times[:, None] - times) / bandwidth)


@pytest.mark.parametrize("kernel", WINDOWS)
@pytest.mark.parametrize("spacing", TIMES)
def test_multipliers_have_their_kernel_as_covariance(kernel, spacing):
    times, count = TIMES[spacing], 20_000
    drawn = tsboot.multipliers(times, DependentWild(3.5, kernel), n_resamples=count, rng=0)
    assert_mean(drawn, 0)
    assert_allclose(
        drawn.T @ drawn / count, correlations(kernel, times, 3.5), atol=SIGMAS * np.sqrt(2 / count)
    )


@pytest.mark.parametrize("kernel", WINDOWS)
@pytest.mark.parametrize("spacing", TIMES)
def test_variance_is_the_lag_window_estimate(kernel, spacing):
    x, times = ar1(12), TIMES[spacing]
    expected = (x - x.mean()) @ correlations(kernel, times, 3.5) @ (x - x.mean()) / 12
    assert tsboot.long_run_variance(x, DependentWild(3.5, kernel), times=times) == pytest.approx(
        expected, rel=5e-4
    )


@pytest.mark.parametrize(
    ("distribution", "third", "fourth"),
    [("normal", 0, 3), ("rademacher", 0, 1), ("mammen", 1, 2), ("webb", 0, 7 / 6)],
)
def test_moments_of_independent_multipliers(distribution, third, fourth):
    drawn = tsboot.multipliers(333, Wild(distribution), n_resamples=1000, rng=0)
    assert_mean(drawn.reshape(-1, 1) ** np.arange(1, 5), [0, 1, third, fourth])
    for lag in (1, 8, 64):
        assert_mean((drawn[:, lag:] * drawn[:, :-lag]).ravel(), 0)
        assert_mean(((drawn[:, lag:] ** 2 - 1) * (drawn[:, :-lag] ** 2 - 1)).ravel(), 0)


def test_reference_standard_errors(nile, phillips):
    errors = [
        np.sqrt(tsboot.long_run_variance(nile, s) / 100)
        for s in (TaperedBlock(10), DependentWild(10))
    ]
    assert errors == pytest.approx([30.396449, 33.466044], abs=1e-6)
    newey_west = phillips.get_robustcov_results("HAC", maxlags=7).bse
    assert newey_west == pytest.approx([1.19543359, 0.20437068])
    result = tsboot.bootstrap_fit(phillips, scheme=DependentWild(8), n_resamples=200_000, rng=0)
    assert_variance(result.replicates, newey_west**2)


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_replicates_are_the_means_of_the_resamples(scheme):
    x = ar1(60, 0.2, columns=2) + 5
    result = tsboot.bootstrap(x, scheme=scheme, n_resamples=20_000, rng=1)
    assert_allclose(
        result.replicates[:50], tsboot.resample(x, scheme, n_resamples=50, rng=1).mean(axis=1)
    )
    assert_variance(result.replicates, tsboot.long_run_variance(x, scheme) / 60)
    assert_mean(result.replicates, x.mean(axis=0))


@pytest.mark.parametrize("length", [6, 90])
def test_tapered_replicates_follow_the_published_formula(length):
    x, blocks = ar1(400), 400 // length
    heights = trapezoid((np.arange(length) + 0.5) / length)
    sums = np.lib.stride_tricks.sliding_window_view(x - x.mean(), length) @ heights
    sums *= np.sqrt(length) / np.linalg.norm(heights)
    starts = tsboot.indices(400, tsboot.MovingBlock(length), n_resamples=30, rng=4)[:, ::length][
        :, :blocks
    ]
    expected = (
        x.mean()
        + np.sqrt(blocks * length / 400) * (sums[starts].mean(axis=1) - sums.mean()) / length
    )
    for scheme in (
        TaperedBlock(length),
        TaperedBlock(length, trapezoid),
        TaperedBlock(length, extended=True),
    ):
        assert_allclose(
            tsboot.bootstrap(x, scheme=scheme, n_resamples=30, rng=4).replicates, expected
        )


def test_a_flat_taper_is_the_moving_block():
    x = ar1(60)
    flat, moving = TaperedBlock(6, "flat"), tsboot.MovingBlock(6)
    assert tsboot.long_run_variance(x, flat) == pytest.approx(tsboot.long_run_variance(x, moving))
    counts = [
        np.bincount(row, minlength=60) for row in tsboot.indices(60, moving, n_resamples=9, rng=0)
    ]
    assert_allclose(tsboot.multipliers(60, flat, n_resamples=9, rng=0), counts)


@pytest.mark.parametrize("scheme", [TaperedBlock(8), DependentWild(8)], ids=str)
def test_every_route_to_the_influence_series_agrees(scheme):
    x = ar1(300)

    def weighted_variance(v, weights):
        return weights @ (v - weights @ v) ** 2 * 300 / 299

    def replicates(statistic, **options):
        return tsboot.bootstrap(
            x, statistic, scheme=scheme, n_resamples=200, rng=0, **options
        ).replicates

    compiled = replicates("var")
    given = replicates(lambda v: v.var(ddof=1), influence=lambda v: (v - v.mean()) ** 2 * 300 / 299)
    assert_allclose(given, compiled)
    # These differ from the linear form by terms of order 1 / n and length / n.
    assert_allclose(replicates(lambda v: v.var(ddof=1)), compiled, atol=3 / 300)
    assert np.abs(replicates(weighted_variance) - compiled).mean() < 2 * 8 / 300


def test_a_long_series_takes_the_grouped_jackknife():
    x = ar1(6000)
    result = tsboot.bootstrap(
        x, lambda v: v.mean(), scheme=DependentWild(40), n_resamples=4000, rng=0
    )
    assert result.var == pytest.approx(
        tsboot.long_run_variance(x, DependentWild(40)) / 6000, rel=0.1
    )


@pytest.mark.parametrize("scheme", [TaperedBlock(4), DependentWild(2)], ids=str)
def test_the_median_reaches_its_asymptotic_error(scheme):
    result = tsboot.bootstrap(ar1(40_000, 0), "median", scheme=scheme, n_resamples=600, rng=0)
    assert result.se == pytest.approx(np.sqrt(np.pi / 2 / 40_000), rel=0.2)


@pytest.mark.parametrize(
    "statistic",
    [lambda v: np.median(v), np.max, lambda v: np.corrcoef(v[1:], v[:-1])[0, 1], "max_drawdown"],
)
@pytest.mark.parametrize("rows", [100, 201])
def test_statistics_without_a_linear_form_are_refused(statistic, rows):
    with pytest.raises(tsboot.BootstrapError, match="CircularBlock"):
        tsboot.bootstrap(ar1(rows), statistic, scheme=DependentWild(5), rng=0)


def test_gaps_keep_their_true_distances():
    co2 = sm.datasets.co2.load_pandas().data.co2.diff()
    centred = (co2 - co2.mean()).fillna(0).to_numpy()
    expected = sm.stats.sandwich_covariance.S_hac_simple(centred, nlags=7).item() / co2.count()
    kept = co2.dropna()
    assert tsboot.long_run_variance(co2, DependentWild(8), missing="drop") == pytest.approx(
        expected
    )
    for bandwidth in (8, pd.Timedelta(weeks=8), np.timedelta64(56, "D")):
        assert tsboot.long_run_variance(
            kept, DependentWild(bandwidth), times="index"
        ) == pytest.approx(expected)


def test_the_unit_of_time_does_not_matter():
    x, times = ar1(300), np.cumsum(np.random.default_rng(0).exponential(size=300))
    days, seconds = (tsboot.bootstrap(x, times=t, rng=0) for t in (times, 86400 * times + 1e9))
    assert seconds.scheme.bandwidth == pytest.approx(86400 * days.scheme.bandwidth, rel=1e-4)
    assert_allclose(seconds.conf_int(), days.conf_int(), atol=0.1 * days.se)
