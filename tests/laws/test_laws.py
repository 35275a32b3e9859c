"""Changes to the data whose effect is known, for every public function."""

import gc
import subprocess
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
import tsboot as tb
import xarray as xr
from numpy.testing import assert_allclose
from public_calls import CALLS, DATES, FEW, PROXY, ROWS, TAKE_NO_DATA, Call, frame_of, var

pytestmark = pytest.mark.filterwarnings("ignore")
SEEDS = (0, 1)


@dataclass
class Seen:
    """`free` has no units. `sizes` have the data's to some power, and ignore their level."""

    free: np.ndarray
    sizes: np.ndarray
    warned: list
    said: str


def seen(make):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        free, sizes = _figures(make())
    ours = [each for each in caught if issubclass(each.category, tb.BootstrapWarning)]
    kinds = sorted({each.category.__name__ for each in ours})
    return Seen(np.array(free), np.array(sizes), kinds, " ".join(str(w.message) for w in ours))


def _figures(result):
    if hasattr(result, "__next__"):
        result = np.array(list(result))
    if isinstance(result, np.ndarray) and len(result) == FEW["n_resamples"]:
        return [], np.ravel(result.std(axis=1))
    if isinstance(result, float | np.ndarray | pd.Series | pd.DataFrame):
        return [], np.ravel(result)
    if hasattr(result, "se") and not hasattr(result, "verdict"):
        errors, estimate = np.ravel(result.se), np.ravel(result.estimate)
        reach = np.abs(np.reshape(np.asarray(result.conf_int()), (-1, 2)) - estimate[:, None])
        # An intercept's error depends on the regressors' level.
        kept = (errors > 0) & ~_is_intercept(result.se)
        return np.sort(reach[kept] / errors[kept, None]), errors[kept]
    names = [name for name in ("pvalue", "statistic", "length", "n_modes") if hasattr(result, name)]
    assert names
    return np.abs(np.c_[*np.broadcast_arrays(*(np.ravel(getattr(result, n)) for n in names))]), []


def _is_intercept(errors):
    return errors.index == "const" if isinstance(errors, pd.Series) else np.False_


@cache
def original(name, seed):
    return seen(lambda: CALLS[name](frame_of(seed)))


def assert_same(found, expected, tolerance=1e-6):
    assert_allclose(found.free, expected.free, rtol=tolerance, atol=tolerance)
    assert_allclose(found.sizes, expected.sizes, rtol=tolerance)
    assert found.warned == expected.warned


def obeying(law, where=lambda call: True):
    names = [name for name, call in CALLS.items() if law not in call.exempt and where(call)]
    return pytest.mark.parametrize(("name", "seed"), [(n, seed) for n in names for seed in SEEDS])


def test_the_table_has_every_public_function():
    public = {name for name in tb.__all__ if name.islower() and callable(getattr(tb, name))}
    assert public == {call.function.__name__ for call in CALLS.values()} | set(TAKE_NO_DATA)


@pytest.mark.parametrize("name", [*CALLS, "field"])
def test_a_result_frees_its_memory_when_it_is_dropped(name):
    """A cycle of references would keep a field's parts, or a loop's results, until a collection."""
    call = CALLS.get(name) or Call(tb.bootstrap, xr.DataArray, {"dim": "date"})
    given = call.prepare(frame_of(0))
    # Frozen objects are passed over, which keeps the collection quick.
    gc.freeze()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        _figures(call.on(given))
        gc.collect()
        kinds = {type(each) for each in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.unfreeze()
    assert not [kind.__name__ for kind in kinds if kind.__module__.startswith("tsboot")]


@obeying("scale")
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_results_scale_with_the_data(name, seed, factor):
    found, expected = seen(lambda: CALLS[name](factor * frame_of(seed))), original(name, seed)
    powers = np.rint(np.log(found.sizes / expected.sizes) / np.log(factor))
    found.sizes = found.sizes / factor**powers
    assert_same(found, expected, 1e-4)


@obeying("shift")
def test_the_level_of_the_data_changes_no_error(name, seed):
    assert_same(seen(lambda: CALLS[name](frame_of(seed) - 1000)), original(name, seed), 1e-4)


@obeying("sign")
def test_negated_data_give_mirrored_intervals_and_the_same_tests(name, seed):
    assert_same(seen(lambda: CALLS[name](-frame_of(seed))), original(name, seed))


@obeying("noise")
def test_rounding_moves_nothing(name, seed):
    moved = frame_of(seed) * (1 + 1e-9 * np.random.default_rng(5).standard_normal((ROWS, 3)))
    assert_same(seen(lambda: CALLS[name](moved)), original(name, seed), 1e-4)


@obeying("order")
@pytest.mark.parametrize(
    "rows", [np.arange(ROWS)[::-1], np.random.default_rng(0).permutation(ROWS)]
)
def test_dated_rows_may_come_in_any_order(name, seed, rows):
    assert_same(seen(lambda: CALLS[name](frame_of(seed).iloc[rows])), original(name, seed))


@pytest.mark.parametrize("name", [name for name, call in CALLS.items() if "order" in call.exempt])
def test_a_model_whose_lags_ran_backward_is_refused(name):
    with pytest.raises(tb.BootstrapError, match="order"):
        CALLS[name](frame_of(0)[::-1])


def as_xarray(data):
    dimensions = ("row", "series")[: data.ndim]
    return xr.DataArray(data.to_numpy()[::-1], {"date": ("row", data.index[::-1])}, dimensions)


CONTAINERS = {
    "numpy": lambda data: data.to_numpy(),
    "periods": lambda data: data.to_period()[::-1],
    "date column": lambda data: data[::-1].reset_index(),
    "polars": lambda data: pl.DataFrame(
        {"date": data.index.to_numpy()[::-1]}
        | {name: column.to_numpy()[::-1] for name, column in pd.DataFrame(data).items()}
    ),
    "xarray": as_xarray,
}


@obeying("container", lambda call: call.takes_data)
@pytest.mark.parametrize("container", CONTAINERS)
def test_the_container_changes_nothing(name, seed, container):
    held = CONTAINERS[container](CALLS[name].prepare(frame_of(seed)))
    assert_same(seen(lambda: CALLS[name].on(held)), original(name, seed))


@obeying("names")
def test_names_change_only_labels(name, seed):
    renamed = frame_of(seed).set_axis(["mean", "lower", "$x_1$"], axis=1).rename_axis("when")
    assert_same(seen(lambda: CALLS[name](renamed)), original(name, seed))


def rows_of(found, rows):
    return Seen(found.free[rows], found.sizes[rows if len(found.sizes) else []], [], "")


@obeying("columns", lambda call: call.by_column)
def test_columns_may_come_in_any_order(name, seed):
    found = seen(lambda: CALLS[name](frame_of(seed).iloc[:, ::-1]))
    assert_same(rows_of(found, [2, 1, 0]), rows_of(original(name, seed), [0, 1, 2]))


@obeying("columns", lambda call: call.by_column)
@pytest.mark.parametrize("stranger", ["late", "wild", "walk"])
def test_an_unrelated_column_leaves_the_others_alone_or_is_named(name, seed, stranger):
    values = np.random.default_rng(7).standard_normal(ROWS)
    column = {
        "late": np.where(np.arange(ROWS) < 100, np.nan, values),
        "wild": values + 1e4 * (np.arange(ROWS) == 50),
        "walk": values.cumsum(),
    }[stranger]
    missing = "drop" if stranger == "late" else "raise"
    found = seen(lambda: CALLS[name](frame_of(seed).assign(stranger=column), missing=missing))
    if "stranger" not in found.said:
        assert_same(rows_of(found, [0, 1, 2]), rows_of(original(name, seed), [0, 1, 2]))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [1e-6, -0.37, 1e6])
def test_a_proxy_has_no_units(seed, factor):
    found = seen(lambda: tb.irf(var(frame_of(seed)), 2, proxy=factor * PROXY, **FEW))
    assert_same(found, original("irf, proxy", seed))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("times", [None, np.arange(ROWS) // 4], ids=["series", "panel"])
@pytest.mark.parametrize(
    "coding", ["C(quarter) - 1", "C(quarter, Sum)", "C(quarter, Treatment(2))", "C(4 - quarter)"]
)
def test_the_coding_of_dummies_leaves_a_slope_alone(seed, times, coding):
    frame = frame_of(seed).reset_index(drop=True).assign(quarter=DATES.month % 4)
    usual, other = (
        tb.bootstrap_fit(smf.ols(f"a ~ b + {terms}", frame).fit(), times=times, **FEW)
        for terms in ("C(quarter)", coding)
    )
    assert_allclose(other.conf_int().loc["b"], usual.conf_int().loc["b"], rtol=1e-6)


def test_absurd_sizes_are_refused_in_a_small_process():
    pytest.importorskip("resource")
    script = Path(__file__).with_name("absurd_sizes.py")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert not done.returncode, done.stdout[-2000:] + done.stderr[-2000:]
