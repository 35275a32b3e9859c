"""Value at risk, shortfall, the Garch scheme and importance resampling."""

import numpy as np
import pytest
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import ar1, assert_mean

FEW = {"n_resamples": 99, "rng": 0}
quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def garch(rows, count, seed=0):
    paths, variance = np.random.default_rng(seed).standard_t(6, (rows + 500, count)) / 1.5**0.5, 1
    for values in paths:
        values *= np.sqrt(variance)
        variance = 0.02 + 0.08 * values**2 + 0.9 * variance
    return paths[500:]


def shortfall(values, level):
    return -np.sort(values, axis=0)[: int(level * (len(values) - 1)) + 1].mean(axis=0)


@pytest.mark.parametrize("scheme", [tb.IID(), tb.StationaryBlock(4), tb.Sieve(1)], ids=str)
def test_compiled_losses_equal_numpy_s(scheme):
    x, levels = ar1(150, 0.1, columns=2), [0.05, 0.2]
    drawn = tb.resample(x, scheme, **FEW)
    at_risk = tb.bootstrap(x, tb.ValueAtRisk(levels), scheme=scheme, **FEW).replicates
    assert_allclose(at_risk, [-np.quantile(each, levels, axis=0) for each in drawn])
    beyond = tb.bootstrap(x, tb.ExpectedShortfall(levels), scheme=scheme, **FEW).replicates
    assert_allclose(beyond, [[shortfall(each, level) for level in levels] for each in drawn])


def test_a_value_at_risk_s_interval_mirrors_the_quantile_s():
    x = ar1(500, 0.3)
    mirrored = -tb.bootstrap(x, tb.Quantile(0.1), **FEW).conf_int()[::-1]
    assert_allclose(tb.bootstrap(x, tb.ValueAtRisk(0.1), **FEW).conf_int(), mirrored, rtol=0.02)


def test_a_normal_shortfall_has_its_closed_form_error():
    level, rows, z = 0.05, 100_000, stats.norm.ppf(0.05)
    first, second = (stats.norm.expect(lambda x, k=k: (z - x) ** k, ub=z) for k in (1, 2))
    result = tb.bootstrap(ar1(rows, 0), tb.ExpectedShortfall(level), scheme=tb.Wild(), rng=0)
    # The sample's own variance rests on 5,000 rows of a kurtosis near 9.
    assert_allclose(result.se, np.sqrt((second - first**2) / rows) / level, rtol=0.08)


@pytest.mark.parametrize(
    ("level", "meant"), [(0.99, "0.01"), (95, "0.05"), (1, "0.01"), (2.5, "0.025")]
)
def test_a_confidence_level_is_told_the_share_that_it_means(level, meant):
    with pytest.raises(tb.BootstrapError, match=f"level={meant}$"):
        tb.ValueAtRisk(level)


@quiet
@pytest.mark.parametrize(
    "options", [{"statistic": tb.ExpectedShortfall(0.05)}, {"scheme": tb.Garch()}], ids=str
)
def test_prices_are_named_and_units_do_not_matter(returns, options):
    with pytest.warns(tb.NonstationaryWarning, match="as prices do"):
        tb.bootstrap((1 + returns[:900] / 100).cumprod(), **options, **FEW)
    per_cent, fractions = (tb.bootstrap(returns[:900] * k, **options, **FEW) for k in (1, 0.01))
    assert_allclose(100 * fractions.conf_int(), per_cent.conf_int(), rtol=1e-5)


def test_garch_paths_keep_the_clustering():
    x = garch(2000, 1)[:, 0]
    sizes = np.abs(tb.resample(x, tb.Garch(), **FEW))
    memory = [np.corrcoef(each[5:], each[:-5])[0, 1] for each in sizes]
    assert abs(np.mean(memory) - np.corrcoef(abs(x[5:]), abs(x[:-5]))[0, 1]) < 2 * np.std(memory)
    assert np.mean(memory) > 0.1


@quiet
def test_a_spread_is_covered_under_garch():
    ends = np.array([tb.bootstrap(x, "std", **FEW).conf_int() for x in garch(1000, 250).T])
    assert_mean(1.0 * ((ends[:, 0] < 1) & (ends[:, 1] > 1)), 0.93)


X = np.random.default_rng(0).exponential(size=203)
TILTABLE = [tb.IID(), tb.MovingBlock(5), tb.NonOverlappingBlock(5), tb.StationaryBlock(4)]


@pytest.mark.parametrize("scheme", TILTABLE, ids=str)
@pytest.mark.parametrize("level", [0.005, 0.99])
def test_weights_undo_the_tilt(scheme, level):
    plain = tb.bootstrap(X, scheme=scheme, n_resamples=400_000, rng=0)
    tilted = tb.bootstrap(X, scheme=tb.Importance(scheme, level), rng=1)
    point, side = plain.quantile(level), np.sign(level - 0.5)
    tail, share = side * tilted.replicates >= side * point, min(level, 1 - level)
    assert tail.mean() > 0.2
    assert_mean(tilted.weights, 1)
    assert_mean(tilted.weights * tail, share, slack=4 * np.sqrt(share / 400_000))
    assert abs(tilted.cdf(point) - level) == pytest.approx(
        abs(np.mean(tilted.weights * tail) - share), abs=5e-5
    )
    assert_allclose(tilted.se, plain.se, rtol=0.04)
    for method in ("percentile", "studentized", "bca", "auto"):
        assert_allclose(
            tilted.conf_int(method=method), plain.conf_int(method=method), atol=0.2 * plain.se
        )


def test_a_far_quantile_s_error_falls_twenty_fold():
    def quantiles(scheme):
        return [
            tb.bootstrap(X, scheme=scheme, n_resamples=999, rng=k).quantile(0.005)
            for k in range(150)
        ]

    plain, tilted = quantiles(tb.IID()), quantiles(tb.Importance(tb.IID()))
    assert np.var(plain) > 20 * np.var(tilted)


def test_tilted_draws_repeat_on_any_threads_and_own_up():
    scheme = tb.Importance(tb.CircularBlock())
    one, three = (tb.bootstrap(X, "median", scheme=scheme, rng=0, n_jobs=k) for k in (1, 3))
    assert_array_equal(one.weights, three.weights)
    assert one.scheme == tb.Importance(tb.bootstrap(X, "median", **FEW).scheme)
    assert (one.n_failed, tb.bootstrap(X, **FEW).weights) == (0, None)
    with pytest.raises(tb.BootstrapError, match="weighted replicates"):
        one.mc_error()
