"""A function sees the data as the user holds them, and only during the call."""

import copy
import pickle
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.api as sm
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1

ROWS = 96
X, Z = ar1(ROWS, 0.3), ar1(ROWS, 0.3, seed=1)
MONTHS = pd.date_range("2001", periods=ROWS, freq="MS")
BLOCKS = {"scheme": tsboot.CircularBlock(4), "n_resamples": 99, "rng": 0}
DRAWN = tsboot.indices(ROWS, BLOCKS["scheme"], n_resamples=99, rng=0)
FRAME = pd.DataFrame(
    {
        "r": X,
        "up": Z > 0,
        "count": np.abs(3 * Z).astype(np.int16),
        "state": pd.Categorical(np.where(Z > 0, "boom", "bust"), ["bust", "boom"], ordered=True),
        "grade": pd.Categorical(np.where(Z > 0, 10, 2)),
        "nullable": pd.array(Z > 0, "boolean"),
        "arrow": pd.array(np.where(Z > 0, 1, 0), "int64[pyarrow]"),
        "id": 2**60 + (Z > 0),
    }
)
POLARS = pl.DataFrame({"r": X, "up": Z > 0, "n": np.where(Z > 0, 3, 4)}).with_columns(
    state=pl.when("up").then(pl.lit("boom")).otherwise(pl.lit("bust")).cast(pl.Categorical)
)

CASES = {
    "bool": (FRAME, lambda d: d.loc[d.up, "r"].mean()),
    "inverted": (FRAME, lambda d: d.r[~d.nullable].mean()),
    "integer": (FRAME, lambda d: np.bincount(d["count"]).max() + d.r.mean()),
    "category": (FRAME, lambda d: d.r[d.state > "bust"].mean()),
    "groups": (FRAME, lambda d: d.groupby("grade", observed=True).r.mean().to_numpy()),
    "large integers": (FRAME, lambda d: d.r[d.id % 2 == 1].mean()),
    "series": (FRAME.state, lambda v: (v == "boom").mean()),
    "array of flags": (Z > 0, lambda v: (~v).mean()),
    "array of integers": ((5 * np.abs(X)).astype(np.uint8), lambda v: (v & 1).mean()),
    "polars flags": (POLARS, lambda d: d.filter("up")["r"].mean()),
    "polars categories": (POLARS, lambda d: d.filter(pl.col("state") == "bust")["r"].mean()),
}


@pytest.mark.parametrize(("data", "function"), CASES.values(), ids=CASES)
def test_replicates_are_the_function_of_the_user_s_own_rows(data, function):
    result = tsboot.bootstrap(data, function, **BLOCKS)
    rows = getattr(data, "iloc", data)
    assert_allclose(result.estimate, function(data))
    expected = [
        function(rows[i].reset_index(drop=True) if rows is not data else rows[i]) for i in DRAWN
    ]
    assert_allclose(result.replicates, expected)


@pytest.mark.parametrize("data", [FRAME, POLARS, pa.table({"up": Z > 0, "r": X})], ids=type)
def test_resamples_keep_every_type(data):
    drawn = next(tsboot.iter_resamples(data, tsboot.CircularBlock(4), rng=0))
    assert list(drawn.dtypes) == list(data.dtypes) if data is FRAME else drawn.schema == data.schema


def test_types_outlast_lags_dropped_rows_and_enumeration():
    frame = FRAME[["r", "up"]].astype({"up": object})
    frame.loc[5, "up"] = None
    result = tsboot.bootstrap(
        frame, lambda d: d.r[d["up.L1"]].mean(), lags=1, missing="drop", **BLOCKS
    )
    kept = ~np.isin(np.arange(1, ROWS), [5, 6])
    assert_allclose(result.estimate, X[1:][kept & (Z[:-1] > 0)].mean())
    assert tsboot.exact([True, False, True], lambda v: (~v).sum()).mean == pytest.approx(1)


def test_a_function_that_needs_floats_still_gets_them():
    def variance(v):
        v -= v.mean()
        return (v**2).mean()

    counts = np.abs(5 * X).astype(int)
    assert tsboot.bootstrap(counts, variance, **BLOCKS).estimate == pytest.approx(counts.var())


@pytest.mark.parametrize("library", [pd, pl])
def test_a_date_column_keeps_its_place_for_a_function_that_counts_columns(library):
    frame = library.DataFrame({"date": MONTHS.to_numpy(), "a": X, "b": 9 + Z})
    second = tsboot.bootstrap(frame, lambda d: d[d.columns[1]].mean(), **BLOCKS)
    assert second.estimate == pytest.approx(X.mean())


@pytest.mark.parametrize(
    ("data", "function"),
    [
        (pd.Series(X, MONTHS), lambda v: v[v.index.month == 1].mean()),
        (pd.Series(X, MONTHS.to_period()), lambda v: v[v.index.quarter == 1].mean()),
        (pd.Series(X, 1900 + np.arange(ROWS)), lambda v: v.loc[1950:].mean()),
        (pd.Series(X, MONTHS), lambda v: v.corr(pd.Series(Z, MONTHS))),
        (pd.Series(X, list("ab" * 48)), lambda v: v["a"].mean()),
        (pd.DataFrame({"date": MONTHS, "x": X}), lambda d: d.x[d.date.dt.month == 1].mean()),
        (
            pl.DataFrame({"date": MONTHS.to_numpy(), "x": X}),
            lambda d: d.filter(pl.col("date").dt.month() == 1)["x"].mean(),
        ),
    ],
)
def test_a_function_of_the_labels_is_warned(data, function):
    with pytest.warns(tsboot.SchemeWarning, match="reads the index"):
        assert tsboot.bootstrap(data, function, **BLOCKS).estimate == pytest.approx(function(data))


def test_labels_that_stay_true_need_no_warning():
    options = BLOCKS | {"scheme": tsboot.SeasonalBlock(4, period=12)}
    series = pd.Series(X + 50 * (MONTHS.month == 1), MONTHS)
    january = tsboot.bootstrap(series, lambda v: v[v.index.month == 1].mean(), **options)
    assert np.abs(january.replicates - 50).max() < 3
    fitted = tsboot.bootstrap(
        pd.Series(X, MONTHS), lambda v: sm.OLS(v, v * 0 + 1).fit().params.iloc[0], **BLOCKS
    )
    assert not fitted.warnings


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda f: tsboot.bootstrap(X, f, **BLOCKS),
        lambda f: tsboot.bootstrap(X, f, se=lambda v: 0.1 + abs(f(v)), **BLOCKS),
        lambda f: tsboot.bootstrap(X, f, se=5, **BLOCKS),
        lambda f: tsboot.bootstrap(X, influence=lambda v: v * f(v), **BLOCKS),
        lambda f: tsboot.bootstrap(X, f, **BLOCKS | {"scheme": tsboot.MovingBlock(4)}),
        lambda f: tsboot.bootstrap(X, f, **BLOCKS | {"scheme": tsboot.Sieve()}),
        lambda f: tsboot.bootstrap(X, f, **BLOCKS | {"scheme": tsboot.DependentWild(3)}),
        lambda f: tsboot.bootstrap_fit(sm.OLS(X, sm.add_constant(Z)).fit(), f, **BLOCKS),
        lambda f: tsboot.bootstrap_fit(sm.tsa.AutoReg(X, 1).fit(), f, n_resamples=99, rng=0),
    ],
)
def test_no_function_runs_after_the_call(call):
    calls = []
    result = call(lambda v: calls.append(1) or np.mean(v) + 1)
    made = len(calls)
    result.summary(), result.conf_int(0.2, "bca"), result.conf_int(method="basic")
    assert result.warnings is not None
    assert len(calls) == made


def test_studentizing_unasked_refuses_a_function_that_has_changed():
    factor = 1
    result = tsboot.bootstrap(X, lambda v: factor * v.mean(), **BLOCKS)
    factor = 100
    with pytest.raises(tsboot.BootstrapError, match="no longer gives"):
        result.conf_int(method="studentized")


@pytest.mark.parametrize(
    "function",
    [
        partial(np.quantile, q=0.25),
        np.average,
        np.std,
        lambda v: np.median(v),
        lambda v: np.ptp(v[v < 1]),
    ],
)
@pytest.mark.filterwarnings("ignore::tsboot.BoundaryWarning")
def test_functions_work_across_dropped_rows(function):
    holed = np.where(np.arange(ROWS) % 30 == 7, np.nan, X)
    result = tsboot.bootstrap(holed, function, missing="drop", n_resamples=199, rng=0)
    lower, upper = result.conf_int()
    assert lower < result.estimate == function(holed[~np.isnan(holed)]) < upper


def test_weights_of_another_meaning_are_left_alone():
    def portfolio(returns, weights=(0.5, 0.5)):
        return np.mean(returns @ weights)

    options = BLOCKS | {"scheme": tsboot.DependentWild(3)}
    expected = tsboot.bootstrap((X + Z) / 2, **options).replicates
    assert_allclose(tsboot.bootstrap(np.c_[X, Z], portfolio, **options).replicates, expected)


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda: tsboot.bootstrap(X, "std", **BLOCKS),
        lambda: tsboot.bootstrap(X, "median", n_resamples=99),
        lambda: tsboot.bootstrap(FRAME, lambda d: d.r[d.up].mean(), **BLOCKS),
        lambda: tsboot.bootstrap(X, "autocorr", scheme=tsboot.Sieve(), n_resamples=99),
        lambda: tsboot.bootstrap(X, scheme=tsboot.Parametric(), n_resamples=99),
        lambda: tsboot.bootstrap_fit(sm.OLS(X, Z).fit(), lambda p: p**2, n_resamples=99),
        lambda: tsboot.bootstrap_fit(sm.Logit(X > 0, Z).fit(disp=0), **BLOCKS),
        lambda: tsboot.forecast(sm.tsa.ARIMA(X, order=(1, 0, 0)).fit(), 2, n_resamples=99),
        lambda: tsboot.irf(sm.tsa.VAR(np.c_[X, Z]).fit(1), 2, n_resamples=99),
        lambda: tsboot.exact(X[:5], lambda v: v.mean()),
    ],
)
def test_a_result_pickles_before_and_after_use(call):
    result = call()
    before = pickle.loads(pickle.dumps(result))
    expected = result.conf_int()
    for other in (before, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert_array_equal(other.conf_int(), expected)
