"""Calls that are timed beside a simpler call on the same data."""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot
import xarray as xr
from report import duration, machine, publish, table
from timing import race
from workloads import series


@dataclass(frozen=True)
class Pair:
    name: str
    ours: Callable[[], object]
    other_name: str
    other: Callable[[], object]


def fields() -> Iterator[Pair]:
    field = xr.DataArray(series(2_000_000).reshape(4000, 500), dims=("x", "time"))
    holed = field.where(np.random.default_rng(0).random(field.shape) > 0.05)
    late = field.where(field.time >= 10 * (field.x // 200))
    few, index = {"n_resamples": 999, "rng": 0}, series(500, seed=1)
    call = partial(tsboot.bootstrap, **few)
    calls = {
        f'`"{name}"` against an index': partial(call, field, name, against=index)
        for name in ("slope", "corr", "cov")
    } | {
        '`"rms"`': partial(call, field, "rms"),
        "`difference` of two halves": partial(
            tsboot.difference, field[:, :250], field[:, 250:], **few
        ),
        '`missing="each"`, 20 opening dates': partial(call, late, missing="each"),
        '`missing="each"`, other holes in every cell': partial(call, holed, missing="each"),
    }
    for name, ours in calls.items():
        yield Pair(name, ours, '`"mean"`', partial(call, field))


def panel(units: int, dates: int) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([range(units), range(dates)], names=["unit", "year"])
    return pd.DataFrame({name: series(units * dates, j) for j, name in enumerate("yabc")}, index)


def clusters() -> Iterator[Pair]:
    from linearmodels import PanelOLS
    from wildboottest.wildboottest import wildboottest

    frame = panel(50, 30).reset_index()
    model = smf.ols("y ~ a + C(unit) + C(year)", frame)
    fit = model.fit()
    yield Pair(
        "one coefficient's p-value, 50 units and 30 dates with dummies for both",
        lambda: tsboot.bootstrap_fit(fit, groups=frame.unit, rng=0).t_test("a").pvalue,
        "wildboottest",
        lambda: wildboottest(model, 9999, frame.unit, "a", seed=0, show=False),
    )
    long = panel(2000, 50)
    for name, by_date in {"unit effects": False, "unit and date effects": True}.items():

        def fitted(by_date: bool = by_date) -> object:
            own = PanelOLS(long.y, long[list("abc")], entity_effects=True, time_effects=by_date)
            return own.fit(cov_type="clustered", cluster_entity=True)

        yield Pair(
            f"`summary()` of a `PanelOLS`, 2,000 units, 50 dates, 3 slopes, {name}",
            partial(summary, fitted()),
            "its own clustered fit",
            fitted,
        )
    frame_of_600 = panel(600, 10).reset_index()
    many = smf.ols("y ~ a + C(unit)", frame_of_600)
    yield Pair(
        "`summary()` of OLS with dummies for 600 units of 10 dates",
        partial(summary, many.fit(), groups=frame_of_600.unit),
        "its own clustered fit",
        lambda: sm.OLS(many.endog, many.exog).fit(
            cov_type="cluster", cov_kwds={"groups": frame_of_600.unit}
        ),
    )


def summary(fit: object, **options: object) -> str:
    return tsboot.bootstrap_fit(fit, rng=0, **options).summary()


def breaks() -> Iterator[Pair]:
    import tsecon

    values = series(400) + 4 * (np.arange(400) * 6 // 400 % 2)
    constant, draws = np.ones((400, 1)), np.random.default_rng(0).standard_normal((999, 400))
    call = partial(tsboot.break_test, values, max_breaks=5, n_resamples=999, rng=0)

    def loop() -> object:
        return [
            tsecon.bai_perron(values + each, constant, max_breaks=5, trim=0.15) for each in draws
        ]

    assert len(call().locations) == 5
    name = "`tsecon.bai_perron` in a loop"
    yield Pair("`break_test`, five breaks in 400 rows, B = 999", call, name, loop)
    yield Pair("the same, with `conf_int()`", lambda: call().conf_int(), name, loop)


def newey_west(response: np.ndarray, design: np.ndarray) -> str:
    lags = int(4 * (len(response) / 100) ** (2 / 9))
    return sm.OLS(response, design).fit(cov_type="HAC", cov_kwds={"maxlags": lags}).summary()


def regression(rows: int, count: int = 4) -> tuple[np.ndarray, np.ndarray]:
    return series(rows), sm.add_constant(
        np.column_stack([series(rows, j) for j in range(1, count)])
    )


def hac() -> Iterator[Pair]:
    for rows in (200, 2000, 40_000, 10**6):
        yield Pair(
            f"`bootstrap_fit(ols).summary()`, n = {rows:,}",
            partial(summary, sm.OLS(*regression(rows)).fit()),
            "statsmodels' HAC fit and summary",
            partial(newey_west, *regression(rows)),
        )
    response, design = regression(2000)
    trending = np.c_[design[:, :3], np.arange(2000)]
    holed = np.where(np.random.default_rng(0).random(2000) < 0.03, np.nan, response)
    long, long_design = regression(10**6)
    long = np.where(np.arange(10**6) == 500_000, np.nan, long)
    for name, fit in {
        "n = 2,000, 20 coefficients": sm.OLS(*regression(2000, 20)).fit(),
        "n = 2,000, one regressor a trend": sm.OLS(response, trending).fit(),
        "n = 2,000, 3% of the rows missing": sm.OLS(holed, design, missing="drop").fit(),
        "n = 1,000,000, one row missing": sm.OLS(long, long_design, missing="drop").fit(),
    }.items():
        yield Pair(
            f"the same, {name}",
            partial(summary, fit),
            "statsmodels' HAC fit and summary",
            partial(newey_west, fit.model.endog, fit.model.exog),
        )


TABLES = {"hac": hac, "fields": fields, "clusters": clusters, "breaks": breaks}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--write", action="store_true", help="update docs/speed.md")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in options.only:
        rows = []
        for pair in TABLES[name]():
            ours, other = race({"ours": pair.ours, "other": pair.other}).values()
            times = [duration(ours), pair.other_name, duration(other)]
            rows.append([pair.name, *times, f"**{ours / other:.3g}**"])
        header = ["call", "time", "beside", "that one's time", "times as long"]
        publish("speed.md", name, f"{table(header, rows)}\n\n{machine()}.", options.write)


if __name__ == "__main__":
    main()
