"""Any arguments give a valid result or a tsboot error."""

import contextlib
from functools import partial

import numpy as np
import pytest
import tsboot
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from simulation import ar1
from tsboot._estimators.statistics import NAMED

pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
seeded = partial(
    settings,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

SELECTORS = st.sampled_from(["auto", "ar-plugin", "hhj", "nppi"])
LENGTHS = st.integers(1, 12) | SELECTORS | st.sampled_from([0, 2.5, 40, 10**30, np.inf, None])
KERNELS = st.sampled_from(["bartlett", "exponential", "parzen", "trapezoid", "quadratic-spectral"])
BLOCKS = st.sampled_from(
    [
        tsboot.MovingBlock,
        tsboot.CircularBlock,
        tsboot.NonOverlappingBlock,
        tsboot.StationaryBlock,
        tsboot.LocalBlock,
    ]
)


def deferred(kind, *arguments, **options):
    """A scheme still to be built, since building it may be what raises."""
    return st.builds(partial, kind, *arguments, **options)


ROW_SCHEMES = (
    deferred(BLOCKS, LENGTHS)
    | deferred(st.just(tsboot.SeasonalBlock), LENGTHS, period=st.integers(1, 6))
    | deferred(st.just(tsboot.IID), balanced=st.booleans(), size=st.none() | st.integers(0, 12))
)
SCHEMES = (
    ROW_SCHEMES
    | deferred(st.just(tsboot.TaperedBlock), LENGTHS, extended=st.none() | st.booleans())
    | deferred(st.just(tsboot.DependentWild), LENGTHS | st.floats(0, 9), KERNELS)
    | deferred(
        st.just(tsboot.Residual), st.integers(0, 5), design=st.sampled_from(["fixed", "recursive"])
    )
    | st.sampled_from([tsboot.Wild, tsboot.Sieve, tsboot.Parametric, lambda: None])
)
SHAPES = st.tuples(st.integers(1, 30)) | st.tuples(st.integers(3, 30), st.integers(1, 3))
DATA = (
    st.builds(
        lambda shape, seed: np.random.default_rng(seed).standard_normal(shape),
        SHAPES,
        st.integers(0, 99),
    )
    | arrays(float, SHAPES, elements=st.sampled_from([0.0, 1.0, 1.0, -2.5, 1e9, np.nan]))
    | arrays(float, SHAPES, elements=st.floats(width=32))
)
STATISTICS = st.sampled_from([*NAMED, tsboot.Quantile([0.1, 1]), np.ptp, np.mean])
METHODS = st.sampled_from(
    ["auto", "normal", "percentile", "basic", "bc", "bca", "studentized", "symmetric"]
)


@seeded(max_examples=700)
@given(DATA, STATISTICS, SCHEMES, METHODS, st.sampled_from([0, 0, 0, 1]), st.booleans())
def test_a_bootstrap_is_valid_or_refused(data, statistic, scheme, method, lags, simultaneous):
    with contextlib.suppress(tsboot.BootstrapError):
        result = tsboot.bootstrap(
            data, statistic, scheme=scheme(), n_resamples=20, rng=0, missing="drop", lags=lags
        )
        assert result.replicates.shape == (20, *np.shape(result.estimate))
        assert np.isfinite(result.se).all()
        ends, pvalues = (
            result.conf_int(0.3, method, simultaneous=simultaneous),
            result.pvalue(0, method),
        )
        assert np.all(ends[..., 0] <= ends[..., 1])
        assert np.all((pvalues >= 0) & (pvalues <= 1))


@seeded(max_examples=300)
@given(DATA, SCHEMES, st.booleans())
def test_lengths_variances_and_resamples_are_valid_or_refused(data, scheme, is_timed):
    options = {"missing": "drop", "times": np.arange(len(data)) ** 1.5 if is_timed else None}
    with contextlib.suppress(tsboot.BootstrapError):
        assert np.isfinite(tsboot.resample(data, scheme(), n_resamples=2, rng=0, **options)).all()
        assert np.all(tsboot.long_run_variance(data, scheme(), **options) >= 0)
        assert 0 < tsboot.block_length(data, scheme(), **options).length < np.inf


@seeded(max_examples=150)
@given(DATA, STATISTICS)
def test_an_exact_distribution_is_valid_or_refused(data, statistic):
    with contextlib.suppress(tsboot.BootstrapError):
        result = tsboot.exact(data[:5], statistic, missing="drop")
        assert result.probabilities.sum() == pytest.approx(1)
        assert np.all(np.diff(result.values) > 0)


@seeded(max_examples=300)
@given(st.integers(1, 3000), ROW_SCHEMES, st.integers(0, 2**70))
def test_indices_stay_in_range(rows, scheme, seed):
    with contextlib.suppress(tsboot.BootstrapError):
        drawn = tsboot.indices(rows, scheme(), n_resamples=3, rng=seed)
        assert drawn.shape == (3, getattr(scheme(), "size", None) or rows)
        assert 0 <= drawn.min() <= drawn.max() < rows


@seeded(max_examples=100)
@given(SCHEMES, st.floats(1e-8, 1e8), st.floats(-1e4, 1e4), st.integers(0, 99))
def test_results_follow_a_shift_and_a_change_of_units(scheme, scale, shift, seed):
    x = ar1(60, seed=seed)
    with contextlib.suppress(tsboot.BootstrapError):
        plain, moved = (
            tsboot.bootstrap(v, scheme=scheme(), n_resamples=20, rng=0)
            for v in (x, scale * (x + shift))
        )
        assert_allclose(moved.replicates / scale - shift, plain.replicates, atol=1e-6)
