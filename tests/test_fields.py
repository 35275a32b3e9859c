"""Fields, slopes against time, and p-values that allow for their number."""

import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot as tb
import xarray as xr
from distributed import Client
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import SIGMAS, ar1
from tsboot._inference.multiplicity import Records, step_down

FEW = {"n_resamples": 199, "rng": 0}
TIMES = pd.date_range("1950", periods=70, freq="YS")
quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def grid(rows=5, columns=6):
    values = ar1(70, 0.3, columns=rows * columns).reshape(70, rows, columns)
    values[:, 0, :2] = np.nan
    values[:, 1] += 0.1 * np.arange(70)[:, None]
    coords = {"time": TIMES, "lat": 10.0 * np.arange(rows), "lon": np.arange(columns)}
    return xr.DataArray(values, coords, name="sst").assign_coords(area=("lat", np.arange(rows)))


@quiet
@pytest.mark.parametrize("statistic", ["mean", "median", "trend", "theil_sen", "autocorr", np.std])
def test_a_field_is_its_table_of_live_cells(statistic):
    field = grid()
    live = field.to_numpy().reshape(70, -1)[:, 2:]
    expected = tb.bootstrap(
        live, (lambda v: v.std(axis=0)) if callable(statistic) else statistic, **FEW
    )
    result = tb.bootstrap(
        field.transpose("lat", "time", "lon").isel(time=slice(None, None, -1)), statistic, **FEW
    )
    assert result.estimate.coords.identical(field.isel(time=0, drop=True).coords)
    assert result.scheme == expected.scheme
    for ask in (
        lambda r: r.se,
        lambda r: r.conf_int(),
        lambda r: r.conf_int(0.2, "percentile"),
        lambda r: r.pvalue(0.1, adjust="stepdown"),
        lambda r: r.pvalue(alternative="less", adjust="fdr"),
    ):
        found = ask(result).to_numpy().reshape(30, -1)
        assert np.isnan(found[:2]).all()
        assert_allclose(found[2:].squeeze(), ask(expected), rtol=1e-6)
    assert_allclose(result.replicates.to_numpy().reshape(199, 30)[:, 2:], expected.replicates)


@quiet
def test_a_dataset_levels_and_views():
    field = grid()
    data = xr.Dataset(
        {
            "sst": field,
            "row": 2 * field.isel(lat=2, drop=True),
            "edges": xr.DataArray(np.c_[TIMES, TIMES], dims=("time", "bound")),
            "mask": field.isel(time=0, drop=True),
        }
    )
    result = tb.bootstrap(data, "trend", dim="time", **FEW)
    assert list(result.se) == ["sst", "row"]
    assert_allclose(result.conf_int().row, 2 * result.conf_int().sst.isel(lat=2))
    assert len(result.to_frame()) == 36
    assert (result.pvalue(result.estimate).row > 0.9).all()
    levels = (
        tb.bootstrap(field, tb.TrimmedMean(), **FEW),
        tb.bootstrap(field, tb.Autocorrelation([1, 2]), **FEW),
    )
    assert levels[1].pvalue(adjust="stepdown").dims == ("autocorr", "lat", "lon")
    assert pickle.loads(pickle.dumps(levels[0])).summary() == levels[0].summary()
    for each in (field, field.isel(lat=1)):
        tb.bootstrap(each, "trend", **FEW).plot().figure.canvas.draw()
    plt.close("all")
    assert (
        tb.bootstrap(field[:, 2, 2], **FEW).se == tb.bootstrap(field[:, 2, 2].to_numpy(), **FEW).se
    )


@quiet
def test_a_field_is_copied_and_its_times_dropped_together():
    field = grid()
    field[5, 3, 3] = np.nan
    result = tb.bootstrap(field, missing="drop", **FEW)
    assert_allclose(result.estimate, field.drop_isel(time=5).mean("time"))
    before = result.conf_int(0.1)
    field *= 2
    assert result.conf_int(0.1).identical(before)


def test_warnings_are_summed_up_once():
    field = grid(50, 90)
    with pytest.warns(tb.BootstrapWarning) as caught:
        result = tb.bootstrap(field.where(field.lon > 40, field.cumsum("time")), **FEW)
    named = [each for each in caught if each.category is tb.NonstationaryWarning]
    assert len(named) == 1
    assert "of 4,500 cells" in str(named[0].message)
    assert result.flagged[2:, :41].mean() > 0.5 > 0.05 > result.flagged[2:, 41:].mean()


def test_chunks_on_a_cluster_give_the_same_numbers():
    field = grid(50, 90)
    here = tb.bootstrap(field, "trend", **FEW)
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        away = tb.bootstrap(field.chunk(time=30, lat=7, lon=50), "trend", **FEW)
        assert_allclose(away.pvalue(adjust="stepdown"), here.pvalue(adjust="stepdown"))
    assert_allclose(away.conf_int(), here.conf_int(), rtol=1e-9)


def test_slopes_are_scipy_s_and_a_trend_s_error_is_the_regression_s():
    times, y = np.cumsum(np.arange(90) % 3 + 1), ar1(90)
    assert_allclose(
        tb.bootstrap(y, "trend", times=times, **FEW).estimate, stats.linregress(times, y).slope
    )
    assert_allclose(
        tb.bootstrap(y, "theil_sen", times=times, **FEW).estimate, stats.theilslopes(y, times).slope
    )
    fitted = tb.bootstrap_fit(sm.OLS(y, sm.add_constant(np.arange(90))).fit(), **FEW)
    assert_allclose(tb.bootstrap(y, "trend", **FEW).se, fitted.bse[1], rtol=0.05)


@pytest.mark.parametrize("scheme", [tb.IID(), tb.Wild(), tb.Sieve(0), tb.TaperedBlock(2)], ids=str)
@pytest.mark.parametrize(("name", "efficiency"), [("trend", 1), ("theil_sen", 3 / np.pi)])
def test_a_slope_s_replicates_have_the_closed_form_spread(scheme, name, efficiency):
    rows = 1000
    result = tb.bootstrap(
        ar1(rows, 0) + 5 * np.arange(rows), name, scheme=scheme, n_resamples=999, rng=0
    )
    assert_allclose(
        result.se, np.sqrt(12 / rows**3 / efficiency), rtol=SIGMAS * np.sqrt(1.5 / rows)
    )
    assert abs(result.bias) < SIGMAS * result.se / np.sqrt(999)


@quiet
@pytest.mark.parametrize("name", ["trend", "theil_sen"])
def test_slopes_cover(name):
    lower, upper = tb.bootstrap(ar1(100, 0.6, columns=2000), name, **FEW).conf_int().T
    assert abs(np.mean((lower < 0) & (upper > 0)) - 0.95) < SIGMAS * np.sqrt(0.05 / 2000)


def test_stepping_down_in_parts_is_the_definition():
    rng = np.random.default_rng(0)
    statistics, replicates = rng.integers(0, 12, 40) / 3, rng.integers(0, 9, (99, 40)) / 3
    own = [
        (1 + np.sum(replicates[:, statistics <= each].max(axis=1) >= each)) / 100
        for each in statistics
    ]
    expected = [np.max(np.compress(statistics >= each, own)) for each in statistics]
    parts = [
        Records.of(statistics[cut], replicates[:, cut]) for cut in np.split(np.arange(40), [1, 15])
    ]
    assert_array_equal(step_down(parts), expected)


@quiet
def test_adjustments_hold_their_rates_and_find_what_is_there():
    def results(shift):
        return (
            tb.bootstrap(ar1(80, 0.3, seed, 20) + shift, **FEW | {"rng": seed})
            for seed in range(200)
        )

    wrong = np.array(
        [
            [each.pvalue(adjust=name).min() <= 0.1 for name in ("fdr", "stepdown")]
            for each in results(0)
        ]
    )
    assert np.all(wrong.mean(axis=0) < 0.1 + SIGMAS * np.sqrt(0.09 / 200))
    result = next(results(3 * (np.arange(20) < 4)))
    assert (result.pvalue(adjust="stepdown") <= 0.05).tolist() == [True] * 4 + [False] * 16
    assert_allclose(
        result.pvalue(adjust="fdr"), sm.stats.multipletests(result.pvalue(), method="fdr_bh")[1]
    )


@quiet
def test_more_cells_than_replicates_do_not_raise_the_family_s_error():
    def errs(seed):
        result = tb.bootstrap(ar1(50, 0.7, seed, 400), "trend", n_resamples=99, rng=seed)
        return result.pvalue(adjust="stepdown").min() <= 0.05

    assert np.mean([errs(seed) for seed in range(60)]) < 0.05 + SIGMAS * np.sqrt(0.0475 / 60)
    result = tb.bootstrap(ar1(200, 0, columns=400) + 2 * (np.arange(400) < 3), **FEW)
    assert np.flatnonzero(result.pvalue(adjust="stepdown") <= 0.05).tolist() == [0, 1, 2]
    lower, upper = result.conf_int(simultaneous=True).T
    assert np.all(upper - lower >= 2 * stats.norm.isf(0.025 / 400) * result.se)


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_dates_of_any_calendar_are_put_in_order_and_counted_in_months(calendar):
    is_model = calendar != "standard"
    months = xr.date_range("1950", periods=96, freq="MS", calendar=calendar, use_cftime=is_model)
    values = np.arange(96)[:, None] + ar1(96, 0, columns=2)
    field = xr.DataArray(values, {"time": months}, ("time", "site"))
    expected, shuffled = np.polyfit(range(96), values, 1)[0], field.roll(time=40, roll_coords=True)
    for data, times in [
        (field[::-1], None),
        (shuffled, None),
        (shuffled, "index"),
        (shuffled, field.time),
        (field, field.time.copy(data=np.arange(96))[::-1]),
    ]:
        found = tb.bootstrap(data, "trend", times=times, **FEW).estimate
        assert_allclose(found, expected, rtol=1e-3)
    for series in (field[::-1, 0], shuffled[:, 0].to_series()):
        assert_allclose(tb.bootstrap(series, "trend", **FEW).estimate, expected[0])
    noise = field[:, 0].to_series() - np.arange(96)
    for series in (noise, noise.drop(noise.index[5])):
        assert_allclose(tb.bootstrap(series, pd.Series.mean, **FEW).estimate, series.mean())
    with pytest.raises(tb.BootstrapError, match="start again"):
        tb.bootstrap(xr.concat([field[:60], field[40:]], "time"), "trend", **FEW)


@pytest.mark.parametrize("call", [tb.trend_test, partial(tb.bootstrap, statistic="theil_sen")])
def test_a_slope_follows_absent_dates_and_not_weekends(call):
    values, kept = ar1(70, 0), np.r_[:30, 36:70]
    for index in (TIMES, TIMES.to_period()):
        result = call(pd.Series(values, index).iloc[kept], **FEW)
        dated = call(values[kept], times=kept, **FEW)
        assert_allclose(result.replicates.std(), dated.replicates.std(), rtol=0.01)
        assert not result.warnings
    with pytest.warns(tb.GapWarning, match="uneven steps"):
        call(pd.Series(values, TIMES.year).iloc[kept], **FEW)
    months = pd.period_range("2001", periods=70, freq="M")
    for index in (pd.bdate_range("2001", periods=70), months.year * 100 + months.month):
        assert not call(pd.Series(values, index), **FEW).warnings
    holed = pd.Series(values, TIMES).where(np.isin(range(70), kept))
    assert not tb.bootstrap(holed, "trend", missing="drop", **FEW).warnings


@quiet
def test_a_median_slope_of_counts_covers_or_is_flagged():
    cells, rng = 400, np.random.default_rng(0)
    for level, least_flagged, most_flagged in [(2, 0.9, 1), (100, 0, 0.1)]:
        slope = level**0.5 / 60
        counts = rng.poisson(level + slope * np.arange(60)[:, None], (60, cells))
        result = tb.bootstrap(xr.DataArray(counts, dims=("time", "x")), "theil_sen", **FEW)
        lower, upper = result.conf_int().T
        silent = ((lower > slope) | (upper < slope)) & ~result.flagged
        assert silent.mean() < 0.05 + SIGMAS * np.sqrt(0.0475 / cells)
        assert least_flagged <= result.flagged.mean() <= most_flagged


@quiet
@pytest.mark.parametrize("is_lazy", [False, True])
def test_flat_cells_leave_their_neighbours_alone(is_lazy):
    field = grid()
    field[:, 2, 0], field[:, 2, 1] = -1.8, np.arange(70) == 9
    result = tb.bootstrap(field.chunk(lat=2) if is_lazy else field, "skew", **FEW)
    assert result.se[2, :2].isnull().all()
    assert any("in 2 of the cells" in str(each) for each in result.warnings)
    assert_allclose(result.estimate[3], stats.skew(field[:, 3]))
    assert_allclose(tb.bootstrap(field, np.mean, **FEW).estimate, field.mean("time"))


@pytest.mark.parametrize("lost", [[30_000], slice(0, None, 7), slice(20_000, 28_000)], ids=str)
def test_a_long_regression_that_dropped_rows_is_summed_over_runs_too(lost):
    response, design = ar1(60_000, 0.5), np.c_[np.ones(60_000), ar1(60_000, 0.5, 1, 3)]
    response[lost] = np.nan
    fit = sm.OLS(response, design, missing="drop").fit()
    result = tb.bootstrap_fit(fit, n_resamples=999, rng=0)
    scores = np.zeros_like(design)
    scores[~np.isnan(response)] = fit.model.exog * fit.resid[:, None] @ fit.normalized_cov_params
    expected = np.sqrt(np.diag(sm.stats.sandwich_covariance.S_hac_simple(scores, 60)))
    assert result.spec["run_length"] == 2
    assert not result.warnings
    # That Newey-West error has a relative deviation of about the root of 60 / 3n, or 2%.
    assert_allclose(result.bse, expected, rtol=0.08)
    assert_allclose(result.replicate_sd, expected, rtol=0.12)


def test_a_long_regression_s_summed_scores_give_the_closed_form_errors():
    rows, count = 60_000, 40
    design = np.c_[np.ones(rows), ar1(rows, 0.5, 1, count - 1)]
    fit = sm.OLS(ar1(rows, 0.5), design).fit()
    result = tb.bootstrap_fit(fit, n_resamples=999, rng=0)
    assert "60,000; scores are summed over 30,000 runs of 2" in result.summary()
    assert np.all(result.nobs == rows)
    assert_allclose(np.median(result.replicate_sd[1:]), np.sqrt(1.25 / 0.75 / rows), rtol=0.05)
    assert_allclose(np.median(result.bse[1:]), np.sqrt(1.25 / 0.75 / rows), rtol=0.15)


@pytest.mark.parametrize("level", [0, 1e4])
def test_a_design_too_large_to_copy_is_whitened_in_parts(level):
    design = np.c_[np.ones(150_000), level + ar1(150_000, 0, 1, 29)]
    fit = sm.OLS(ar1(150_000, 0), design).fit(cov_type="HC0")
    result = tb.bootstrap_fit(fit, scheme=tb.Wild(), n_resamples=2, rng=0)
    assert_allclose(np.sqrt(result._procedure.variances())[1:], fit.bse[1:], rtol=1e-4)


@pytest.mark.parametrize(
    "scheme", [tb.IID(), tb.CircularBlock(7), tb.MovingBlock(9), tb.StationaryBlock(6)], ids=str
)
def test_wide_kernels_equal_numpy(scheme):
    data, options = ar1(200, columns=37), {"scheme": scheme, "n_resamples": 300, "rng": 0}
    rows, result = tb.indices(200, scheme, n_resamples=300, rng=0), tb.bootstrap(data, **options)
    assert_allclose(result.replicates, data[rows].mean(axis=1))
    assert_allclose(
        result.conf_int(method="studentized")[:3],
        tb.bootstrap(data[:, :3], **options).conf_int(method="studentized"),
    )
    assert_allclose(tb.bootstrap(data, "var", **options).replicates, data[rows].var(axis=1, ddof=1))
    refits = [np.linalg.lstsq(data[each, 1:14], data[each, 0])[0] for each in rows]
    assert_allclose(
        tb.bootstrap_fit(sm.OLS(data[:, 0], data[:, 1:14]).fit(), **options).replicates, refits
    )
