import numpy as np
import pytest
import tsboot
from scipy.signal import lfilter
from simulation import ar1
from statsmodels.tsa.stattools import acovf
from tsboot import CircularBlock, DependentWild, StationaryBlock, TaperedBlock
from tsboot._base.arrays import cross_products
from tsboot._selection.autocovariance import autocovariances

METHODS = ["politis-white", "ar-plugin", "hhj", "nppi"]


@pytest.mark.parametrize(
    ("scheme", "method", "expected"),
    [
        (StationaryBlock(), "politis-white", 12.333494),
        (tsboot.NonOverlappingBlock(), "politis-white", 12.333494),
        (CircularBlock(), "politis-white", 14.118327),
        (tsboot.MovingBlock(), "politis-white", 14.118327),
        (DependentWild(), "ar-plugin", 6.498565),
        (DependentWild(kernel="parzen"), "ar-plugin", 11.760865),
        (DependentWild(kernel="quadratic-spectral"), "ar-plugin", 5.842429),
    ],
    ids=str,
)
def test_reference_lengths(nile, scheme, method, expected):
    # The published Bartlett constant has five digits.
    assert tsboot.block_length(nile, scheme, method=method).length == pytest.approx(
        expected, rel=2e-5
    )


@pytest.mark.parametrize("rows", [3, 100, 70_001])
def test_autocovariances_match_statsmodels(rows):
    x = ar1(rows)
    expected = acovf(x, nlag=min(rows - 1, 300))
    np.testing.assert_allclose(
        autocovariances(x - x.mean(), len(expected) - 1), expected, atol=1e-12
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("scheme", "best"),
    [
        (CircularBlock(), 1.1447 * (5000 * 4 * 0.25 / 0.75**2) ** (1 / 3)),
        (TaperedBlock(), 2.5513 * (5000 * 4 * 0.25 / 0.5**4) ** (1 / 5)),
    ],
    ids=["circular", "tapered"],
)
def test_selectors_centre_near_the_best_length_of_an_ar1(method, scheme, best):
    lengths = [
        tsboot.block_length(ar1(5000, seed=s), scheme, method=method).length for s in range(15)
    ]
    # The two subsampling selectors converge slowly, from pilots that are far too short.
    assert np.median(lengths) == pytest.approx(best, rel=0.15 if method in METHODS[:2] else 0.45)


@pytest.mark.parametrize("rows", [50, 2001, 40_000])
def test_cross_products_in_slabs_are_the_whole_product(rows):
    left, right = ar1(rows, 0.5, 0, 30), ar1(rows, 0.5, 1, 20)
    np.testing.assert_allclose(cross_products(left, right), left.T @ right, atol=1e-12 * rows)


def test_nppi_equals_a_direct_computation():
    x = ar1(150)
    pilot = round(150 ** (1 / 5))
    deleted, blocks = int(150 ** (1 / 3) * pilot ** (2 / 3)), 151 - pilot

    def estimate(length, without=()):
        return length * np.var(
            [x[i : i + length].mean() for i in range(151 - length) if i not in without]
        )

    left_out = np.array(
        [estimate(pilot, range(i, i + deleted)) for i in range(blocks - deleted + 1)]
    )
    pseudo = (blocks * estimate(pilot) - (blocks - deleted) * left_out) / deleted
    variance = 150 / pilot * deleted / (blocks - deleted) * np.mean((pseudo - estimate(pilot)) ** 2)
    bias = 2 * pilot * (estimate(pilot) - estimate(2 * pilot))
    assert tsboot.block_length(x, method="nppi").length == pytest.approx(
        (2 * bias**2 * 150 / variance) ** (1 / 3)
    )


@pytest.mark.parametrize("method", METHODS)
def test_selectors_ignore_units_and_serve_as_lengths(method):
    x = ar1(400)
    chosen = tsboot.block_length(x, method=method)
    for changed in (x * 1e-8, x * 1e8, x + 1e9):
        assert tsboot.block_length(changed, method=method).length == pytest.approx(
            chosen.length, rel=1e-5
        )
    assert tsboot.bootstrap(x, scheme=CircularBlock(method), n_resamples=9).scheme == chosen.scheme


def test_a_taper_s_rule_follows_from_its_shape():
    x = ar1(500)

    def length(scheme):
        return tsboot.block_length(x, scheme).length

    trapezoid = TaperedBlock(taper=lambda t: np.minimum(1, np.minimum(t, 1 - t) / 0.43))
    assert length(trapezoid) == pytest.approx(length(TaperedBlock()), rel=1e-3)
    assert length(TaperedBlock(taper="flat")) == pytest.approx(
        length(tsboot.MovingBlock()), rel=1e-3
    )


def test_a_cycle_does_not_cancel_the_length():
    shocks = np.random.default_rng(0).standard_normal((60, 300))
    cycles = lfilter([1], [1, -1.38, 0.75], shocks)[:, -114:]
    with pytest.warns(tsboot.BootstrapWarning, match="cap"):
        lengths = [tsboot.block_length(x).length for x in [*cycles, np.diff(shocks[0])]]
    assert min(lengths) >= 2


def test_the_length_is_selected_on_the_influence_series():
    # Uncorrelated returns whose squares are persistent.
    returns = ar1(3000, 0, seed=1) * np.exp(ar1(3000, 0.95, seed=2) / 8)
    of_mean, of_variance = (
        tsboot.bootstrap(returns, s, n_resamples=9, rng=0).scheme.length for s in ("mean", "var")
    )
    assert of_variance > 5 * of_mean


def test_columns_combine_by_a_power_mean():
    x = np.column_stack([ar1(500, 0.3), ar1(500, 0.7, seed=1)])
    separate = np.array([tsboot.block_length(column).length for column in x.T])
    assert tsboot.block_length(x).length == pytest.approx(np.mean(separate**3) ** (1 / 3))
