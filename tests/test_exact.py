import itertools
import math

import numpy as np
import pytest
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import ar1
from tsboot._procedures import enumeration

LSAT = [576, 635, 558, 578, 666, 580, 555, 661, 651, 605, 653, 575, 545, 572, 594]
GPA = [3.39, 3.30, 2.81, 3.03, 3.44, 3.07, 3.00, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96]


def assert_is_distribution_of(result, outcomes):
    values, counts = np.unique(np.round(outcomes, 9), return_counts=True)
    assert_allclose(result.values, values, atol=1e-9)
    assert_allclose(result.probabilities, counts / counts.sum(), atol=1e-12)
    assert result.se == pytest.approx(np.std(outcomes))


def test_reference_median():
    result = tsboot.exact([1, 2, 5], "median")
    assert_allclose(result.probabilities, np.array([7, 13, 7]) / 27)
    assert result.var == pytest.approx(2.3237, abs=5e-5)


def test_reference_variance():
    result = tsboot.exact([1, 2, 3, 4, 5], "var")
    assert (len(result.values), result.mean, result.var) == pytest.approx((26, 2, 0.96))
    shares = dict(zip(result.values.round(9), result.probabilities, strict=True))
    assert [shares[v] for v in (0, 1.7, 2.3, 4.8)] == pytest.approx(
        [0.0016, 0.1024, 0.0896, 0.0064]
    )


def test_reference_law_school_correlation():
    result = tsboot.exact(np.column_stack([LSAT, GPA]), "corr")
    assert result.n_resamples == 77_558_760
    assert (result.estimate, result.mean, result.se) == pytest.approx(
        (0.7763745, 0.7706451, 0.1335598), abs=1e-7
    )
    assert 0 < result.resolution <= 2 / 65536


@pytest.mark.parametrize("data", [[0.3, 1.1, 1.1, 2.7, 6.0], [2.0, -1.0, 0.5, 9.25]])
@pytest.mark.parametrize(
    ("statistic", "plain"),
    [
        ("mean", np.mean),
        ("std", lambda v, axis: v.std(axis, ddof=1)),
        ("median", np.median),
        (tsboot.Quantile(0.3), lambda v, axis: np.quantile(v, 0.3, axis)),
        (tsboot.TrimmedMean(0.25), lambda v, axis: stats.trim_mean(v, 0.25, axis)),
        (np.ptp, np.ptp),
    ],
)
def test_against_every_ordered_resample(data, statistic, plain):
    resamples = np.array(list(itertools.product(data, repeat=len(data))))
    assert_is_distribution_of(tsboot.exact(data, statistic), plain(resamples, axis=1))


@pytest.mark.parametrize(
    ("scheme", "starts"),
    [
        (tsboot.MovingBlock(2), range(5)),
        (tsboot.CircularBlock(2), range(6)),
        (tsboot.NonOverlappingBlock(2), [0, 2, 4]),
    ],
    ids=str,
)
def test_blocks_against_every_choice_of_starts(scheme, starts):
    x = np.array([1, 4, 2, 8, 5, 7.0])
    resamples = np.array(
        [
            [x[(s + k) % 6] for s in chosen for k in (0, 1)]
            for chosen in itertools.product(starts, repeat=3)
        ]
    )
    assert_is_distribution_of(tsboot.exact(x, "var", scheme=scheme), resamples.var(axis=1, ddof=1))
    assert_is_distribution_of(
        tsboot.exact(x, "median", scheme=scheme), np.median(resamples, axis=1)
    )
    assert abs(tsboot.exact(x, scheme=scheme).bias) < 1e-12


def test_moments_of_the_variance_and_its_normal_limits():
    x = np.repeat([1, 2, 4, 7.5, 8, 13], 5)
    n, second, fourth = 30, x.var(), stats.moment(x, 4)
    excess = [fourth - k * second**2 for k in (1, 2, 3)]
    variance = (n / (n - 1)) ** 2 * (excess[0] / n - 2 * excess[1] / n**2 + excess[2] / n**3)
    result = tsboot.exact(x, "var")
    assert result.normal_limit().stats() == pytest.approx((second, variance))
    assert result.normal_limit(assume_normal=True).var() == pytest.approx(
        (n / (n - 1)) ** 2 * 2 * second**2 / n
    )


def test_a_share_is_binomial_even_at_the_most_draws():
    result = tsboot.exact(np.arange(1500) < 400)
    assert_allclose(
        result.probabilities, stats.binom(1500, 4 / 15).pmf(np.arange(1501)), atol=1e-12
    )
    assert_allclose(result.conf_int(), np.array(stats.binom(1500, 4 / 15).interval(0.95)) / 1500)


def test_the_maximum_of_a_long_sample_has_a_closed_form():
    assert tsboot.exact(ar1(5000), tsboot.Quantile(1)).probabilities[-1] == pytest.approx(
        1 - (1 - 1 / 5000) ** 5000
    )


def test_the_histogram_agrees_with_the_full_list(monkeypatch):
    x = ar1(10)
    full, whole_numbers = tsboot.exact(x, "std"), tsboot.exact(np.arange(10))
    monkeypatch.setattr(enumeration, "_MOST_KEPT", 0)
    binned = tsboot.exact(x, "std")
    assert (binned.mean, binned.se) == pytest.approx((full.mean, full.se), rel=1e-10)
    assert full.resolution == 0 < binned.resolution
    assert_allclose(binned.conf_int(), full.conf_int(), atol=binned.resolution)
    assert_allclose(binned.conf_int(refine=True), full.conf_int(), atol=binned.resolution / 30_000)
    assert tsboot.exact(np.arange(10)).resolution == 0
    assert_allclose(tsboot.exact(np.arange(10)).probabilities, whole_numbers.probabilities)


def test_threads_do_not_change_the_result():
    one, three = (tsboot.exact(ar1(13), "var", n_jobs=k) for k in (1, 3))
    assert_array_equal(one.probabilities, three.probabilities)
    assert one.se == three.se


@pytest.mark.parametrize("method", ["percentile", "basic", "bc", "normal"])
def test_simulation_approaches_the_exact_intervals(method):
    x = ar1(9, 0)
    simulated = tsboot.bootstrap(x, "std", scheme=tsboot.IID(), n_resamples=99_999, rng=0)
    result = tsboot.exact(x, "std")
    assert_allclose(
        simulated.conf_int(method=method), result.conf_int(method=method), atol=0.06 * result.se
    )
    assert simulated.distance(result) < stats.kstwo(99_999).ppf(0.9999)


def test_refusals():
    with pytest.raises(tsboot.BootstrapError, match=f"{math.comb(49, 25):,}.*bootstrap"):
        tsboot.exact(ar1(25))
    with pytest.raises(tsboot.BootstrapError, match="order of the rows"):
        tsboot.exact(ar1(6), lambda v: v[0] - v[-1])
    with pytest.raises(tsboot.BootstrapError, match="divides"):
        tsboot.exact(ar1(7), scheme=tsboot.MovingBlock(3))
