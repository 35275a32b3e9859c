"""What users bring, at every function that takes data."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1

ROWS = 40
CLEAN = np.clip(np.round(ar1(ROWS, 0.3)), -1, 1) + 2
DAYS = pd.date_range("2021-03-01", periods=ROWS, name="day")

FUNCTIONS = {
    "bootstrap": lambda d, **k: tsboot.bootstrap(d, n_resamples=99, rng=0, **k).conf_int(),
    "resample": lambda d, **k: tsboot.resample(d, n_resamples=3, rng=0, **k),
    "iter_resamples": lambda d, **k: next(tsboot.iter_resamples(d, rng=0, **k)),
    "block_length": lambda d, **k: tsboot.block_length(d, tsboot.DependentWild(), **k).length,
    "long_run_variance": tsboot.long_run_variance,
    "exact": lambda d, **k: tsboot.exact(d, **k).se,
    "outlier_check": lambda d, **k: tsboot.outlier_check(d, rng=0, **k).replicates,
}
every_function = pytest.mark.parametrize("call", FUNCTIONS.values(), ids=FUNCTIONS)


def read_only():
    values = CLEAN.copy()
    values.flags.writeable = False
    return values


SAME_AS_CLEAN = {
    "list": CLEAN.tolist(),
    "tuple": tuple(CLEAN),
    "int8": CLEAN.astype(np.int8),
    "float16": CLEAN.astype(np.float16),
    "longdouble": CLEAN.astype(np.longdouble),
    "big-endian": CLEAN.astype(">f8"),
    "strided": np.repeat(CLEAN, 3)[::3],
    "read-only": read_only(),
    "unmasked": np.ma.array(CLEAN),
    "one column": CLEAN[:, None],
    "objects": pd.Series(CLEAN, dtype=object),
    "decimals": [decimal.Decimal(v) for v in CLEAN],
    "nullable": pd.Series(CLEAN).astype("Int64"),
    "arrow dtype": pd.Series(CLEAN, dtype="float64[pyarrow]"),
    "polars": pl.Series(CLEAN),
    "polars with dates": pl.DataFrame({"day": DAYS.date.tolist()[::-1], "x": CLEAN[::-1]}),
    "arrow table": pa.table({"day": DAYS, "x": CLEAN}),
    "dates": pd.Series(CLEAN, DAYS),
    "periods": pd.Series(CLEAN, pd.period_range("2001Q1", periods=ROWS, freq="Q")),
    "time zone": pd.Series(CLEAN, DAYS.tz_localize("Europe/Paris")),
    "date column": pd.DataFrame({"x": CLEAN, "day": DAYS}),
    "date objects": pd.DataFrame({"day": DAYS.date, "x": CLEAN})[::-1],
    "newest first": pd.Series(CLEAN, DAYS)[::-1],
    "newest period first": pd.Series(CLEAN, DAYS.to_period())[::-1],
    "shuffled dates": pd.Series(CLEAN, DAYS).sample(frac=1, random_state=0),
    "trading days": pd.Series(CLEAN, pd.bdate_range("2021-03-01", periods=ROWS)),
    "months": pd.Series(CLEAN, pd.date_range("2021-01-01", periods=ROWS, freq="MS")),
    "repeated labels": pd.Series(CLEAN, np.arange(ROWS) % 7),
    "a few repeated dates": pd.Series(CLEAN, DAYS[[0, *range(ROWS - 1)]]),
}


@every_function
@pytest.mark.parametrize("data", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_the_same_result_as_clean_data(call, data):
    assert_array_equal(np.ravel(np.asarray(call(data))), np.ravel(call(CLEAN)))


@every_function
def test_booleans_and_memory_maps(call, tmp_path):
    np.save(tmp_path / "x.npy", CLEAN)
    assert_array_equal(call(np.load(tmp_path / "x.npy", mmap_mode="r")), call(CLEAN))
    assert_array_equal(call(CLEAN > 2), call(1.0 * (CLEAN > 2)))


def with_cell(value, dtype=object):
    cells = CLEAN.astype(dtype)
    cells[[5, 9]] = value
    return cells


MISSING = r'2 values are missing, the first at row 5.*missing="drop"'
INCOMPLETE = {
    "NaN": with_cell(np.nan, float),
    "None": with_cell(None).tolist(),
    "pd.NA": pd.Series(with_cell(pd.NA)).astype("Float64"),
    "null": pl.Series(with_cell(None).tolist()),
    "masked": np.ma.masked_equal(with_cell(-99, float), -99),
}
REFUSED = {name: (data, MISSING) for name, data in INCOMPLETE.items()} | {
    "dot": (pd.DataFrame({"gdp": ["1.5", ".", "2", "3"]}), r"'gdp'.*'\.'.*to_numeric"),
    "N/A": (pl.DataFrame({"gdp": ["1.5", "N/A", "2", "3"]}), "'gdp'.*'N/A'.*to_numeric"),
    "comma": (pd.Series(["2", "2,6", "3"], name="cpi"), "'cpi'.*'2,6'.*decimal"),
    "infinity": (with_cell(np.inf, float), "infinity, first at row 5"),
    "complex": (CLEAN + 1j, "complex.*shape"),
    "no rows": ([], r"no rows.*\(n,\)"),
    "empty frame": (pd.DataFrame({"x": []}), "no rows"),
    "one row": ([1.0], r"too few rows.*\(n,\)"),
    "three dimensions": (np.ones((4, 3, 2)), r"3 dimensions.*\(n, d\)"),
    "a single row": (CLEAN[None], r"\(1, 40\).*transpose"),
    "ragged": ([[1, 2], [3]], "unequal lengths"),
    "scalar": (3.0, "must be an array"),
    "lazy": (pl.LazyFrame({"x": CLEAN}), "collect"),
    "too large to square": (CLEAN * 1e200, "units"),
    "too small to square": (CLEAN * 1e-200, "units"),
    "panel": (pd.Series(CLEAN, DAYS[:20].append(DAYS[:20])), "not one series"),
    "indexed panel": (
        pd.Series(CLEAN, pd.MultiIndex.from_product([list("ab"), DAYS[:20]])),
        "not one series",
    ),
    "missing date": (pd.Series(CLEAN, DAYS.where(DAYS[3] != DAYS)), "NaT"),
    "two date columns": (pd.DataFrame({"a": DAYS, "b": DAYS, "x": CLEAN}), "time axis"),
}


@every_function
@pytest.mark.parametrize(("data", "message"), REFUSED.values(), ids=REFUSED)
def test_bad_data_get_the_cause_and_the_remedy(call, data, message):
    with pytest.raises(tsboot.BootstrapError, match=message):
        call(data)


@pytest.mark.parametrize("data", INCOMPLETE.values(), ids=INCOMPLETE)
def test_dropped_rows_keep_their_places(data):
    places = np.delete(np.arange(ROWS), [5, 9])
    dropped = tsboot.bootstrap(data, missing="drop", rng=0)
    assert isinstance(dropped.scheme, tsboot.DependentWild)
    assert_array_equal(
        dropped.replicates, tsboot.bootstrap(CLEAN[places], times=places, rng=0).replicates
    )


def test_times_as_numbers_dates_or_the_index():
    places = np.delete(np.arange(ROWS), [5, 9, 10])
    series, scheme = (
        pd.Series(CLEAN, DAYS).iloc[places],
        tsboot.DependentWild(datetime.timedelta(days=4)),
    )
    expected = tsboot.long_run_variance(CLEAN[places], tsboot.DependentWild(4), times=places)
    for times in (
        series.index,
        series.index.to_numpy(),
        series.index.date,
        series.index.to_period("D"),
        "index",
    ):
        assert tsboot.long_run_variance(series, scheme, times=times) == pytest.approx(expected)
    assert tsboot.long_run_variance(series[::-1], scheme, times="index") == pytest.approx(expected)


@pytest.mark.parametrize("library", [pd, pl])
def test_names_come_back(library):
    frame = library.DataFrame({"a": CLEAN, "b": ar1(ROWS, 0, seed=1)})
    result = tsboot.bootstrap(frame, rng=0)
    labelled = [
        result.estimate,
        result.se,
        result.bias,
        result.cov,
        result.conf_int(),
        result.pvalue(),
        result.to_frame(),
    ]
    assert all(
        list(values.index) == ["a", "b"] for values in [*labelled, tsboot.long_run_variance(frame)]
    )
    assert_array_equal(result.pvalue(pd.Series({"b": 0, "a": 2})), result.pvalue([2, 0]))


def test_the_data_are_neither_changed_nor_needed_afterwards():
    data = CLEAN.copy()
    result = tsboot.bootstrap(data, rng=0)
    assert_array_equal(data, CLEAN)
    data[:] = 0
    assert_array_equal(result.conf_int(), tsboot.bootstrap(CLEAN, rng=0).conf_int())


@pytest.mark.parametrize(
    "scheme",
    [None, tsboot.StationaryBlock(), tsboot.TaperedBlock(), tsboot.DependentWild(), tsboot.Sieve()],
    ids=str,
)
@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
@pytest.mark.parametrize("statistic", ["mean", "std", "median"])
def test_results_follow_units_and_levels(scheme, scale, shift, statistic):
    # These values survive a shift of 1e9 without rounding.
    x = np.round(ar1(200) * 2**20) / 2**20
    plain, moved = (
        tsboot.bootstrap(v, statistic, scheme=scheme, n_resamples=199, rng=0)
        for v in (x, scale * x + shift)
    )
    assert moved.scheme == plain.scheme
    assert moved.se / scale == pytest.approx(plain.se, rel=1e-5)
    assert_allclose(
        (moved.conf_int() - moved.estimate) / scale, plain.conf_int() - plain.estimate, rtol=1e-4
    )
