import numpy as np
import pandas as pd
import polars as pl
import pytest
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1

BLOCKS = {"scheme": tsboot.CircularBlock(5), "n_resamples": 99, "rng": 0}


@pytest.mark.parametrize(
    ("statistic", "vectorized"),
    [
        (lambda v: v.mean(axis=0), False),
        (lambda v: v.mean(axis=1), True),
        (lambda v, axis: v.mean(axis), True),
    ],
)
@pytest.mark.parametrize("columns", [None, 3])
def test_plain_and_vectorized_functions_equal_the_compiled_mean(statistic, vectorized, columns):
    x = ar1(80, columns=columns)
    called, compiled = (
        tsboot.bootstrap(x, statistic, vectorized=vectorized, **BLOCKS),
        tsboot.bootstrap(x, **BLOCKS),
    )
    assert_allclose(called.replicates, compiled.replicates)
    for method in ("auto", "bca"):
        assert_allclose(called.conf_int(0.2, method), compiled.conf_int(0.2, method))


@pytest.mark.parametrize("wrap", [np.array, pd.Series, pd.DataFrame, pl.Series, pl.DataFrame])
def test_a_function_gets_the_user_s_type(wrap):
    data, seen = wrap(ar1(40)), set()
    tsboot.bootstrap(data, lambda v: seen.add(type(v)) or np.asarray(v).mean(), **BLOCKS)
    assert seen == {type(data)} == {type(next(tsboot.iter_resamples(data, rng=0)))}


def test_a_function_may_change_its_copy():
    def destructive(v):
        v.sort()
        value = v[10:-10].mean()
        v[:] = 0
        return value

    x = ar1(50)
    result = tsboot.bootstrap(x, destructive, **BLOCKS)
    assert_allclose(
        result.replicates, tsboot.bootstrap(x, tsboot.TrimmedMean(0.2), **BLOCKS).replicates
    )
    assert_array_equal(x, ar1(50))


def test_labels_are_kept_even_if_their_order_changes():
    frame = pd.DataFrame(ar1(60, columns=3), columns=list("abc"))
    result = tsboot.bootstrap(frame, lambda f: f.mean().sort_values(), **BLOCKS)
    expected = tsboot.bootstrap(frame, **BLOCKS)
    pd.testing.assert_series_equal(result.se.sort_index(), expected.se)


def test_failures_are_counted_and_keep_their_places():
    x = ar1(50)
    means = tsboot.bootstrap(x, **BLOCKS).replicates
    limit = np.sort(means)[-11:-9].mean()

    def fussy(v):
        if v.mean() > limit:
            raise ArithmeticError("too high")
        return v.mean()

    with pytest.warns(tsboot.BootstrapWarning, match="10 of 99 .*too high"):
        result = tsboot.bootstrap(x, fussy, **BLOCKS)
    assert result.n_failed == 10
    assert_allclose(result.replicates, np.where(means > limit, np.nan, means))
    assert result.se == pytest.approx(means[means <= limit].std(ddof=1))


def test_too_many_failures_are_an_error_chained_to_the_first_cause():
    def only_distinct(v):
        return 1 / int(len(set(v)) == len(v))

    with pytest.raises(tsboot.BootstrapError, match="50%") as caught:
        tsboot.bootstrap(ar1(50), only_distinct, **BLOCKS)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_statistic_of_lags_without_lags_is_warned_of():
    with pytest.warns(tsboot.BootstrapWarning, match="lags="):
        tsboot.bootstrap(ar1(1000, 0.8), lambda v: np.corrcoef(v[1:], v[:-1])[0, 1], **BLOCKS)


def test_a_function_that_needs_every_row_still_gets_the_default_interval():
    weights = np.full(80, 1 / 80)
    fixed, mean = (
        tsboot.bootstrap(ar1(80), s, rng=0, n_resamples=999)
        for s in (lambda v: v @ weights, "mean")
    )
    assert_allclose(fixed.conf_int(), mean.conf_int())
