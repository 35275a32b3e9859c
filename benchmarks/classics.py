"""Tests as their effects grow, several breaks, overlapping outcomes, and unobserved components."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import statsmodels.api as sm
import tsboot
from comparisons import ar1
from level_and_power import noise
from report import on_every_core, run_studies, table
from scipy.signal import lfilter

RESAMPLES = 199


def per_cents(trial: Callable[..., object], samples: int) -> list[str]:
    """The means of what a trial returns. It gets a generator, and tsboot's options."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(2312)
    found = [
        trial(rng, {"n_resamples": RESAMPLES, "rng": seed, "n_jobs": 1}) for seed in range(samples)
    ]
    return [
        f"{100 * each:.1f}" for each in np.atleast_1d(np.nanmean(np.array(found, float), axis=0))
    ]


def study(header: Sequence[str], trial: Callable, designs: Sequence[tuple], samples: int) -> str:
    rows = on_every_core(lambda each: [*each, *per_cents(partial(trial, *each), samples)], designs)
    return f"{table(header, rows)}\n\n{samples:,} samples each."


ROWS, SIZES = 103, (0, 0.5, 1, 2, 4, 16, 64)
TIME = np.linspace(0, 1, ROWS)
SHAPES = {
    "two steps": -1.0 * (TIME > 0.45) + 2.3 * (TIME > 0.76),
    "a plateau": 1.5 * ((TIME > 0.3) & (TIME < 0.6)),
    "a late step": 2.0 * (TIME > 0.92),
    "a line": 1.5 * TIME,
    "a late climb": 2 * np.exp(6 * (TIME - 1)),
    "an S": 1 / (1 + np.exp(20 * (0.5 - TIME))),
    "a wave on a line": 1.5 * TIME + 0.5 * np.sin(6 * np.pi * TIME),
}


def rejects_as_it_grows(
    test: str, shape: str, root: float, rng: np.random.Generator, options: dict
) -> list:
    errors = ar1(rng, ROWS, root, 2)
    if shape in SHAPES:
        name, *method = test.split(", ")
        call = partial(getattr(tsboot, name), **{"method": method[0]} if method else {})
        return [
            call(errors[:, 0] + size * SHAPES[shape], **options).pvalue <= 0.05 for size in SIZES
        ]
    cause = lfilter([1], [1, -0.9], errors[:, 1])
    pushed = [errors[:, 0] + 0.1 * size * np.append(0, cause[:-1]) for size in SIZES]
    if test == "granger_test":
        tests = (
            tsboot.granger_test(sm.tsa.VAR(np.c_[y, cause]).fit(1), 0, **options) for y in pushed
        )
    elif test == "predictability_test":
        fits = (sm.OLS(y[1:], sm.add_constant(cause[:-1])).fit() for y in pushed)
        tests = (tsboot.predictability_test(each, **options) for each in fits)
    elif test == "compare_losses":
        tests = (tsboot.compare_losses(errors - [0, 0.4 * size], 0, **options) for size in SIZES)
    else:
        gaps = (lfilter([1], [1, 0.1 * min(size, 10) - 1], errors[:, 0]) for size in SIZES)
        walk = errors[:, 1].cumsum()
        tests = (
            tsboot.rank_test(np.c_[walk + each, walk], **options)
            if test == "rank_test"
            else tsboot.unit_root_test(each, **options)
            for each in gaps
        )
    return [np.ravel(each.pvalue)[0] <= 0.05 for each in tests]


def growing(samples: int) -> str:
    designs = [
        *(("break_test", each, 0.0) for each in list(SHAPES)[:5]),
        ("break_test", "two steps", 0.6),
        *(("trend_test", each, 0.0) for each in SHAPES if each != "a plateau"),
        ("trend_test", "a late climb", 0.6),
        ("trend_test, mann-kendall", "a late climb", 0.0),
        *(
            (f"{each}_test", "its own", 0.0)
            for each in ("granger", "predictability", "rank", "unit_root")
        ),
        ("compare_losses", "its own", 0.0),
    ]
    header = ["test", "effect", "AR(1)", *(f"x{each:g}" for each in SIZES)]
    return study(header, rejects_as_it_grows, designs, samples // 8)


def dated(
    count: int,
    step: float,
    rows: int,
    root: float,
    part: str,
    rng: np.random.Generator,
    options: dict,
) -> list:
    dates = np.linspace(0, rows, count + 2)[1:-1].astype(int)
    steps = step * (np.searchsorted(dates, np.arange(rows), side="right") % 2)
    errors, regressor = ar1(rng, rows, root, 2).T
    data, chosen = errors + steps, {}
    if part == "slope":
        data = sm.OLS(errors + steps * regressor, sm.add_constant(regressor)).fit()
        chosen = {"coefficients": 1}
    test = tsboot.break_test(data, max_breaks=4, **chosen, **options)
    if len(test.locations) != count or not count:
        return [len(test.locations) == count, len(test.locations) > count, np.nan, np.nan]
    low, high = np.transpose(test.conf_int())
    return [True, False, np.mean((low <= dates - 1) & (dates - 1 <= high)), bool(test.warnings)]


def breaks(samples: int) -> str:
    designs = [
        (0, 0.0, 150, 0.0, "mean"),
        (0, 0.0, 150, 0.5, "slope"),
        (1, 1.5, 100, 0.0, "mean"),
        (1, 1.5, 200, 0.5, "mean"),
        (1, 0.6, 150, 0.0, "mean"),
        (1, 1.5, 150, 0.3, "slope"),
        (2, 1.5, 200, 0.0, "mean"),
        (2, 1.5, 200, 0.3, "slope"),
        (3, 1.5, 300, 0.4, "mean"),
    ]
    header = [
        "breaks",
        "step",
        "rows",
        "AR(1)",
        "in the",
        "right count",
        "too many",
        "a date is covered",
        "warned",
    ]
    return study(header, dated, designs, samples // 2).replace("nan", "")


def sums(values: np.ndarray, horizon: int) -> np.ndarray:
    return lfilter(np.ones(horizon), [1], values, axis=0)[horizon - 1 :]


def overlapping(
    test: str, rows: int, horizon: int, rng: np.random.Generator, options: dict
) -> list:
    """Whether it rejects a true null, and a false one."""
    shocks = rng.standard_normal((rows + horizon, 5))
    if test == "predictability_test":
        predictor = lfilter([1], [1, -0.99], -0.9 * shocks[:, 0] + 0.44 * shocks[:, 1])
        returns = (shocks[1:, 0] + each * predictor[:-1] for each in (0, 0.04))
        fits = (
            sm.OLS(sums(each, horizon), sm.add_constant(predictor[:rows])).fit() for each in returns
        )
        return [tsboot.predictability_test(each, **options).pvalue <= 0.05 for each in fits]
    errors = sums(shocks, horizon)
    worse = 1 + 4 * (horizon / rows) ** 0.5 * (np.arange(5) == 0)
    call = partial(getattr(tsboot, test), horizon=horizon, **options)
    given = {"benchmark": 0} if test == "compare_losses" else {}
    return [call((errors * each) ** 2, **given).pvalue <= 0.05 for each in (1, worse)]


def overlaps(samples: int) -> str:
    sizes = [(200, 4), (200, 12), (500, 24), (500, 60)]
    tests = ("predictability_test", "compare_losses", "model_confidence_set")
    designs = [(test, *each) for test in tests for each in sizes]
    return study(["test", "rows", "horizon", "size", "power"], overlapping, designs, samples)


def optional(test: str, kind: str, rng: np.random.Generator, options: dict) -> list:
    errors = noise(rng, kind, 120 if test.startswith("rank") else 240, 3)
    if test.startswith("rank"):
        walk, season = errors[:, 0].cumsum(), np.resize([2.0, 0, -3, 1], 120)
        gaps = (lfilter([1], [1, -root], errors[:, 1]) + season for root in (1, 0.75))
        chosen = {"seasons": 4, "exog": errors[:, 2], "method": test.split(", ")[1]}
        return [
            tsboot.rank_test(np.c_[walk + each, walk], **chosen, **options).pvalue[0] <= 0.05
            for each in gaps
        ]
    found = []
    for slope in (0, 0.25):
        x, y = errors[:, 1], errors[:, 0] + slope * errors[:, 1]
        means = [each.cumsum()[79:-1] / np.arange(80, 240) for each in (x, y, x * y, x * x)]
        slopes = (means[2] - means[0] * means[1]) / (means[3] - means[0] ** 2)
        forecast = means[1] + slopes * (x[80:] - means[0])
        found.append(
            tsboot.compare_forecasts(y[80:], forecast, means[1], nested=True, **options).pvalue
            <= 0.05
        )
    return found


def options_of_tests(samples: int) -> str:
    tests = ("rank_test, trace", "rank_test, max-eigen", "compare_forecasts, nested")
    designs = [
        (test, kind) for test in tests for kind in ("independent", "variance shift", "GARCH")
    ]
    return study(["test", "errors", "size", "power"], optional, designs, samples)


def stepped(rows: int, level: float, rng: np.random.Generator, options: dict) -> list:
    step = 1.0 * (np.arange(rows + 5) >= 0.7 * rows)
    series = level * rng.standard_normal(rows + 5).cumsum() + rng.standard_normal(rows + 5) + step
    fit = sm.tsa.UnobservedComponents(series[:rows], "llevel", exog=step[:rows]).fit(disp=0)
    ends = np.vstack(
        [
            tsboot.bootstrap_fit(fit, **options).conf_int(),
            tsboot.forecast(fit, 5, exog=step[rows:], **options | {"n_resamples": 39}).conf_int()[
                -1
            ],
            fit.conf_int()[-1],
        ]
    )
    truth = np.array([1, level**2, 1, series[-1], 1])
    return (ends[:, 0] <= truth) & (truth <= ends[:, 1])


def components(samples: int) -> str:
    header = [
        "rows",
        "level's deviation",
        "noise's variance",
        "level's variance",
        "step",
        "forecast",
        "statsmodels: step",
    ]
    return study(header, stepped, [(100, 0.1), (100, 0.5), (200, 0.3), (200, 1.0)], samples // 2)


if __name__ == "__main__":
    studies = {
        "growing": growing,
        "breaks": breaks,
        "overlaps": overlaps,
        "options": options_of_tests,
        "components": components,
    }
    run_studies(studies, 1000, RESAMPLES)
