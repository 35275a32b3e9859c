import numpy as np
import pandas as pd
import pytest
import tsboot
from numpy.testing import assert_allclose
from scipy import stats
from simulation import SIGMAS, ar1
from tsboot import IID, CircularBlock

METHODS = [
    "auto",
    "calibrated",
    "normal",
    "percentile",
    "basic",
    "bc",
    "bca",
    "studentized",
    "symmetric",
]
SKEWED = stats.beta(1.5, 5).ppf(stats.norm.cdf(ar1(120, 0.3)))


def test_order_statistics_and_the_normal_interval():
    result = tsboot.bootstrap(SKEWED, scheme=CircularBlock(4), n_resamples=999, rng=0)
    ends = np.sort(result.replicates)[[24, -25]]
    assert_allclose(result.conf_int(method="percentile"), ends)
    assert_allclose(result.quantile([0.025, 0.975]), ends)
    assert_allclose(result.conf_int(method="basic"), 2 * SKEWED.mean() - ends[::-1])
    assert_allclose(
        result.conf_int(method="normal"), stats.norm(SKEWED.mean(), result.se).interval(0.95)
    )
    assert result.cdf(ends[0]) == 25 / 999


@pytest.mark.parametrize("method", ["percentile", "basic", "bca"])
def test_independent_intervals_match_scipy_on_the_same_replicates(method):
    result = tsboot.bootstrap(SKEWED, "var", scheme=IID(), rng=0)
    previous = stats.bootstrap((SKEWED,), np.mean, n_resamples=2, method="basic")
    previous.bootstrap_distribution = np.array(result.replicates)
    expected = stats.bootstrap(
        (SKEWED,),
        lambda v, axis: v.var(axis, ddof=1),
        n_resamples=0,
        method=method,
        bootstrap_result=previous,
    ).confidence_interval
    # scipy interpolates between order statistics.
    assert_allclose(result.conf_int(method=method), expected, atol=0.02 * result.se)


def test_bc_and_bca_for_blocks_follow_their_formulas():
    result = tsboot.bootstrap(SKEWED, scheme=CircularBlock(6), rng=0)
    sums = np.convolve(SKEWED, np.ones(6), "valid")
    shift = stats.norm.ppf(np.mean(result.replicates < result.estimate))
    for method, acceleration in (("bc", 0), ("bca", stats.skew(sums) / (6 * np.sqrt(20)))):
        z = shift + stats.norm.ppf([0.025, 0.975])
        assert_allclose(
            result.conf_int(method=method),
            result.quantile(stats.norm.cdf(shift + z / (1 - acceleration * z))),
        )


@pytest.mark.parametrize("scheme", [CircularBlock(7), tsboot.StationaryBlock(3)], ids=str)
@pytest.mark.parametrize("statistic", ["mean", "var"])
def test_studentizing_uses_each_replicate_s_own_block_sums(scheme, statistic):
    def value_and_influence(v):
        squares = (v - v.mean()) ** 2 * 120 / 119
        return (
            (v.mean(), v - v.mean())
            if statistic == "mean"
            else (squares.mean(), squares - squares.mean())
        )

    result = tsboot.bootstrap(SKEWED, statistic, scheme=scheme, n_resamples=199, rng=0)
    runs = result._procedure._runs.build()
    pivots = []
    for b, v in enumerate(tsboot.resample(SKEWED, scheme, n_resamples=199, rng=0)):
        value, influence = value_and_influence(v)
        sums = [part.sum() for part in np.split(influence, runs.run_lengths(b).cumsum()[:-1])]
        pivots.append((value - result.estimate) / (np.linalg.norm(sums) / 120))
    error = np.sqrt(tsboot.long_run_variance(value_and_influence(SKEWED)[1], scheme) / 120)
    assert_allclose(
        result.conf_int(method="studentized"), result.estimate - error * np.sort(pivots)[[-5, 4]]
    )
    assert_allclose(
        result.conf_int(method="symmetric"),
        result.estimate + error * np.sort(np.abs(pivots))[-10] * np.array([-1, 1]),
    )


def test_a_user_s_standard_error_gives_student_s_interval_for_normal_data():
    x = ar1(8, 0)
    result = tsboot.bootstrap(
        x,
        scheme=tsboot.Parametric(),
        se=lambda v: v.std(ddof=1) / np.sqrt(8),
        n_resamples=4999,
        rng=0,
    )
    expected = stats.ttest_1samp(x, 0).confidence_interval()
    tolerance = SIGMAS * result.mc_error("conf_int", method="studentized").max()
    assert_allclose(result.conf_int(method="studentized"), expected, atol=tolerance)


def test_other_sources_of_own_errors_agree_with_the_compiled_one():
    options = {"scheme": CircularBlock(4), "n_resamples": 399, "rng": 0}
    expected = tsboot.bootstrap(SKEWED, **options).conf_int(method="studentized")
    given = tsboot.bootstrap(SKEWED, lambda v: v.mean(), influence=lambda v: v, **options)
    assert_allclose(given.conf_int(method="studentized"), expected)
    for nested in (
        tsboot.bootstrap(SKEWED, se=200, **options),
        tsboot.bootstrap(SKEWED, lambda v: v.mean(), **options),
    ):
        assert_allclose(nested.conf_int(method="studentized"), expected, atol=0.7 * given.se)
        assert not np.allclose(
            nested.conf_int(method="studentized"), nested.conf_int(method="basic"), rtol=1e-3
        )


def test_a_transformed_interval_is_that_of_the_transformed_statistic():
    x = ar1(60, 0, columns=2) @ [[1, 1], [0, 0.5]]
    options = {"scheme": IID(), "n_resamples": 499, "rng": 0}

    def correlation(v):
        return np.corrcoef(v.T)[0, 1]

    fisher = tsboot.bootstrap(x, lambda v: np.arctanh(correlation(v)), se=lambda v: 1.0, **options)
    result = tsboot.bootstrap(x, "corr", se=lambda v: 1 - correlation(v) ** 2, **options)
    for transform in ("fisher", (np.arctanh, np.tanh)):
        for method in ("studentized", "basic", "normal"):
            assert_allclose(
                result.conf_int(method=method, transform=transform),
                np.tanh(fisher.conf_int(method=method)),
            )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("scheme", [tsboot.MovingBlock(7), tsboot.DependentWild(5)], ids=str)
def test_p_values_invert_the_intervals(method, alternative, scheme):
    result = tsboot.bootstrap(SKEWED, "std", scheme=scheme, n_resamples=1000, rng=0)
    ends, nudge = result.conf_int(0.1, method, alternative), 1e-9
    assert np.isfinite(ends).tolist() == [alternative != "less", alternative != "greater"]
    for side, end in zip((-1, 1), ends, strict=True):
        if np.isfinite(end):
            assert result.pvalue(end + side * nudge, method, alternative) < 0.1
            assert result.pvalue(end - side * nudge, method, alternative) > 0.1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_every_method_treats_a_column_as_it_would_alone(method, statistic):
    frame = pd.DataFrame({"a": SKEWED, "b": ar1(120, seed=3)})
    options = {"scheme": CircularBlock(4), "n_resamples": 199, "rng": 0}
    together = tsboot.bootstrap(frame, statistic, **options).conf_int(0.2, method)
    assert_allclose(
        together.loc["b"], tsboot.bootstrap(frame.b, statistic, **options).conf_int(0.2, method)
    )


def test_simultaneous_bands_reach_sidak_s_width_for_independent_components():
    result = tsboot.bootstrap(
        ar1(3000, 0, columns=6), scheme=tsboot.Wild("normal"), n_resamples=4999, rng=0
    )
    for method in ("percentile", "symmetric"):
        critical = np.diff(result.conf_int(method=method, simultaneous=True)).ravel() / (
            2 * result.se
        )
        assert_allclose(critical, stats.norm.ppf((1 + 0.95 ** (1 / 6)) / 2), rtol=0.04)


def test_the_bias_of_the_plug_in_variance():
    result = tsboot.bootstrap(
        SKEWED[:10],
        lambda v: v.var(axis=1),
        vectorized=True,
        scheme=IID(),
        n_resamples=99_999,
        rng=0,
    )
    assert abs(result.bias + SKEWED[:10].var() / 10) < SIGMAS * result.mc_error("bias")
    assert result.bias_corrected == pytest.approx(result.estimate - result.bias)


@pytest.mark.parametrize("method", ["percentile", "symmetric"])
def test_monte_carlo_errors_match_the_spread_over_seeds(method):
    runs = [
        tsboot.bootstrap(SKEWED, scheme=CircularBlock(4), n_resamples=999, rng=seed)
        for seed in range(200)
    ]
    observed = np.std([[r.se, *r.conf_int(method=method)] for r in runs], axis=0)
    stated = np.mean([[r.mc_error(), *r.mc_error("conf_int", method=method)] for r in runs], axis=0)
    assert_allclose(stated, observed, rtol=SIGMAS / np.sqrt(2 * 200))
    assert runs[0].required_resamples(0.01) == pytest.approx(1 / (2 * 0.01**2), rel=0.25)


def test_distances_match_scipy_and_a_shift():
    result = tsboot.bootstrap(SKEWED, scheme=CircularBlock(4), n_resamples=2000, rng=0)
    law, other = stats.norm(result.estimate, result.se), SKEWED[:50]
    assert result.distance(law) == pytest.approx(stats.kstest(result.replicates, law.cdf).statistic)
    assert result.distance(other) == pytest.approx(
        stats.ks_2samp(result.replicates, other).statistic
    )
    assert result.distance(result.replicates + 0.3, "mallows") == pytest.approx(0.3)
    assert result.distance(stats.norm(result.estimate + 5, result.se), "mallows") == pytest.approx(
        5, rel=1e-3
    )


def test_the_outlier_check_finds_an_outlier_and_spares_clean_data():
    clean = [ar1(60, 0, seed) for seed in range(20)]
    assert not any(tsboot.outlier_check(x, rng=0).has_outliers for x in clean)
    assert all(tsboot.outlier_check(np.append(x, 15), rng=0).has_outliers for x in clean)
