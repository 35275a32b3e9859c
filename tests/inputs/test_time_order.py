"""Time order and labels, wherever they enter."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1

ROWS = 120
X, Y = ar1(ROWS, 0.4), ar1(ROWS, 0.4, seed=1)
MONTHS = pd.date_range("2001", periods=ROWS, freq="MS")
DAYS = pd.date_range("2001", periods=ROWS)
FEW = {"n_resamples": 39, "rng": 0}
SHUFFLED = np.random.default_rng(0).permutation(ROWS)
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")

CALLS = {
    "bootstrap": lambda s: tsboot.bootstrap(s, **FEW).replicates,
    "resample": lambda s: tsboot.resample(s, **FEW),
    "block_length": lambda s: tsboot.block_length(s).length,
    "long_run_variance": tsboot.long_run_variance,
    "bootstrap_fit": lambda s: tsboot.bootstrap_fit(sm.OLS(s, s * 0 + 1).fit(), **FEW).replicates,
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
TEXT = {
    "iso": MONTHS.strftime("%Y-%m-%d"),
    "months": MONTHS.strftime("%Y-%m"),
    "american": DAYS.strftime("%m/%d/%Y"),
    "european": DAYS.strftime("%d.%m.%Y"),
    "named": MONTHS.strftime("%b %Y"),
    "spreadsheet": MONTHS.strftime("%b-%y"),
    "eurostat": MONTHS.strftime("%YM%m"),
    "quarters": pd.period_range("1990Q1", periods=ROWS, freq="Q").astype(str),
    "offsets": pd.date_range("2023-10-28", periods=ROWS, freq="h", tz="Europe/Berlin").astype(str),
}


@every_call
@pytest.mark.parametrize("labels", TEXT.values(), ids=TEXT)
@pytest.mark.parametrize(
    "rows", [slice(None, None, -1), SHUFFLED], ids=["newest first", "shuffled"]
)
def test_text_dates_put_rows_in_order(call, labels, rows):
    assert_allclose(call(pd.Series(X, labels).iloc[rows]), call(pd.Series(X)), atol=1e-12)


@every_call
@pytest.mark.parametrize(
    "labels",
    [
        1900 + np.arange(ROWS),
        pd.RangeIndex(1900, 1900 + ROWS, name="Year"),
        1990 + np.arange(ROWS) / 4,
        MONTHS.strftime("%Y%m").astype(int),
        DAYS.strftime("%Y%m%d").astype(int),
        (1900 + np.arange(ROWS)).astype(str),
    ],
)
def test_calendar_numbers_out_of_order_are_named(call, labels):
    call(pd.Series(X, labels))
    with pytest.warns(tsboot.TimeOrderWarning, match="the index"):
        call(pd.Series(X, labels).iloc[::-1])


@every_call
def test_row_numbers_are_no_dates(call):
    assert_allclose(call(pd.Series(X, range(619, 499, -1))), call(pd.Series(X)))


@pytest.mark.parametrize("dates", [MONTHS, TEXT["american"], 1900 + np.arange(ROWS)])
@pytest.mark.parametrize("model", [smf.ols, smf.glm, smf.rlm])
def test_a_formula_s_frame_tells_its_order(dates, model):
    frame = pd.DataFrame({"date": dates, "x": X, "y": Y})
    expected = tsboot.bootstrap_fit(model("y ~ x", frame).fit(), times=frame.date, **FEW).bse
    fit = model("y ~ x", frame.iloc[SHUFFLED]).fit()
    with pytest.warns(tsboot.TimeOrderWarning, match="column 'date'"):
        tsboot.bootstrap_fit(fit, **FEW)
    assert_allclose(tsboot.bootstrap_fit(fit, times=frame.date, **FEW).bse, expected, rtol=1e-5)


def test_models_with_lags_name_the_order_of_their_rows():
    with pytest.raises(tsboot.BootstrapError, match="time order"):
        tsboot.forecast(sm.tsa.AutoReg(pd.Series(X, TEXT["named"])[::-1], 1).fit(), 2)
    with pytest.raises(tsboot.BootstrapError, match="time order"):
        tsboot.irf(sm.tsa.VAR(pd.DataFrame(np.c_[X, Y], TEXT["quarters"][::-1])).fit(1), 2)
    with pytest.warns(tsboot.TimeOrderWarning):
        tsboot.forecast(sm.tsa.AutoReg(pd.Series(X, 2020 - np.arange(ROWS)), 1).fit(), 2, **FEW)
    with pytest.warns(tsboot.GapWarning, match="2005-03"):
        tsboot.forecast(sm.tsa.AutoReg(pd.Series(X, MONTHS).drop(MONTHS[50]), 1).fit(), 2, **FEW)


@every_call
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("start", "zone"),
    [("2023-10-28 12:00", "Europe/Berlin"), ("2023-11-04 12:00", "America/Denver")],
)
def test_the_hour_that_the_clock_repeats_is_no_panel(call, start, zone, step):
    local = pd.date_range(start, periods=ROWS, freq="15min", tz=zone).tz_localize(None)
    assert_allclose(call(pd.Series(X, local).iloc[::step]), call(pd.Series(X)), atol=1e-12)


@pytest.mark.parametrize(
    ("dates", "period", "absent"),
    [
        (MONTHS, 12, "2005-03"),
        (MONTHS.to_period(), 12, "2005-03"),
        (MONTHS + pd.offsets.MonthEnd(), 12, "2005-03"),
        (pd.date_range("2001", periods=ROWS, freq="QS"), 4, "2013-07"),
        (DAYS, 7, "2001-02-20"),
    ],
)
def test_seasonal_blocks_name_an_absent_date(dates, period, absent):
    series, scheme = pd.Series(X, dates), tsboot.SeasonalBlock(3, period=period)
    for call in (tsboot.resample, lambda s, scheme, **k: tsboot.bootstrap(s, scheme=scheme, **k)):
        call(series, scheme, **FEW)
        with pytest.raises(tsboot.BootstrapError, match=f"dated {absent},"):
            call(series.drop(dates[50]), scheme, **FEW)


def test_calendars_that_keep_their_seasons():
    days = pd.date_range("2001", "2009")
    days = days[(days.month != 2) | (days.day != 29)]
    for dates, period in ((days, 365), (pd.bdate_range("2001", periods=300), 5)):
        series, scheme = pd.Series(ar1(len(dates)), dates), tsboot.SeasonalBlock(3, period=period)
        assert_array_equal(*(tsboot.resample(s, scheme, **FEW) for s in (series, series.array)))


def test_times_are_matched_by_label_in_any_library():
    times = pd.Series(np.cumsum(1 + np.arange(ROWS) % 3))
    holed = pd.Series(X).mask(np.arange(ROWS) == 9)
    fit = sm.OLS(holed, np.ones(ROWS), missing="drop").fit()
    calls = [
        lambda t: tsboot.long_run_variance(holed, times=t, missing="drop"),
        lambda t: tsboot.bootstrap_fit(fit, times=t, **FEW).bse,
    ]
    longer = pd.concat([times, pd.Series({-1: 0})])
    for call in calls:
        for given in (times.iloc[SHUFFLED], longer, pl.Series(times), times.to_frame()):
            assert_allclose(call(given), call(times.to_numpy()))
        with pytest.warns(tsboot.DataWarning, match="by position"):
            call(times.set_axis(times.index + 500))


@pytest.fixture(scope="module", params=["ARIMA", "AutoReg", "ARDL", "VAR"])
def ahead(request):
    frame = pd.DataFrame({"a": X, "b": 10 + Y}, MONTHS)
    y, past = pd.Series(ar1(ROWS, seed=2) + 2 * X, MONTHS, name="y")[:-3], frame[:-3]
    fit = {
        "ARIMA": lambda: sm.tsa.ARIMA(y, past, order=(1, 0, 0)).fit(),
        "AutoReg": lambda: sm.tsa.AutoReg(y, 1, exog=past).fit(),
        "ARDL": lambda: sm.tsa.ARDL(y, 1, fixed=past).fit(),
        "VAR": lambda: sm.tsa.VAR(y.to_frame().assign(z=ar1(ROWS - 3, seed=3)), past).fit(1),
    }[request.param]()
    name = "fixed" if request.param == "ARDL" else "exog"
    return frame, lambda given: tsboot.forecast(fit, 3, **{name: given}, **FEW).estimate


def test_future_regressors_are_matched_by_label(ahead):
    frame, call = ahead
    future = frame[-3:][["b", "a"]]
    dated = pl.DataFrame({"day": future.index.to_numpy(), **future.to_dict("list")})
    for given in (future, future[::-1], frame, dated.reverse(), dated.drop("day"), dict(future)):
        assert_allclose(call(given), call(frame[-3:].to_numpy()))


def test_future_regressors_of_other_dates_or_names_are_named(ahead):
    frame, call = ahead
    for given in (frame[:3], frame[-4:-1], frame[-3:].rename(columns={"a": "c"})):
        with pytest.warns(tsboot.DataWarning, match="by position"):
            call(given)
