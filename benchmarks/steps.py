"""What each step of the default adds: one design that needs it, with the step and without."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np
import regression_coverage as regressions
import response_coverage as responses
import series_coverage as series
import tsboot
import volatility_coverage as volatility
from designs import OTHER_DESIGNS, STATISTIC_PROCESSES, TARGET_DESIGNS, arma
from report import on_every_core, run_studies, table
from statsmodels.tsa.api import VAR

DESIGNS = {
    each.name: each
    for each in TARGET_DESIGNS
    + OTHER_DESIGNS
    + regressions.FIXED
    + regressions.NONLINEAR
    + regressions.PERSISTENT
}


def of_series(name: str, count: int) -> object:
    design = DESIGNS[name]
    errors = series.true_errors(design, series.mean_or_slope)
    return series.score(series.by_tsboot, series.draw(design, count), design.truth, errors)


def of_regression(name: str, count: int) -> object:
    return regressions.row(DESIGNS[name], count)[1]


def of_variance(name: str, count: int) -> object:
    design = series.statistic_design("variance", name, STATISTIC_PROCESSES[name])
    interval, errors = (
        partial(series.by_tsboot, statistic="var"),
        series.true_errors(design, np.var),
    )
    return series.score(interval, series.draw(design, count), design.truth, errors)


def of_tail(name: str, count: int) -> object:
    return volatility.tail_cell(name.split(",")[0], 1000, volatility.USUAL, count).split(" w")[0]


def of_cells(_: str, count: int) -> str:
    """How often no cell is rejected."""
    rng, kept = np.random.default_rng(0), []
    for seed in range(count // 2):
        noise = np.transpose([arma([0.9])(rng, 200) for _ in range(200)])
        result = tsboot.bootstrap(noise, n_resamples=99, rng=seed, n_jobs=1)
        kept.append(result.pvalue(adjust="stepdown").min() > 0.05)
    return f"{100 * np.mean(kept):.1f}"


def of_responses(name: str, count: int) -> str:
    """The coverage of the worst response."""
    root, shocks, rows = (0.9, "GARCH", 1000) if "GARCH" in name else (0.9, "normal", 100)
    slopes, rng, held = responses.slopes_of(root), np.random.default_rng(0), []
    truth = np.array([np.linalg.matrix_power(slopes, h) @ responses.IMPACT for h in range(5)])
    for _ in range(count):
        path = responses.simulate(rng, slopes, responses.SHOCKS[shocks], rows)[0]
        ends = tsboot.irf(VAR(path).fit(1), 4, **responses.options(rng)).conf_int()
        held.append(responses.holds(ends, truth))
    return f"{100 * np.mean(held, axis=0).min():.1f}"


def always(value: object) -> property:
    return property(lambda _: value, lambda _, __: None)


# The step, its design, and what takes it out.
STEPS: list[tuple[str, Callable, str, str, Callable[[], object]]] = [
    (
        "fixed cycles",
        of_series,
        "the same, with period 365.25, n = 3000",
        "_inference.spectral_lines._MOST_LINES",
        lambda: 0,
    ),
    (
        "leverage",
        of_series,
        "slope, both AR(1) 0.9",
        "_estimators.estimator.absorbed_share",
        lambda: lambda *_: 0.0,
    ),
    (
        "the homoskedastic floor",
        of_series,
        "slope, both AR(1) 0.9",
        "_inference.regressions.homoskedastic_ratios",
        lambda: lambda *_: np.ones(1),
    ),
    (
        "the density's df",
        of_regression,
        "QuantReg at 0.95, t(3), n = 500",
        "_estimators.regression.Regression.curvature_rows",
        lambda: always(np.inf),
    ),
    (
        "a df for each slow regressor",
        of_regression,
        "segmented trend, bend, AR 0.6, n = 72",
        "_estimators.regression.Regression.slow_terms",
        lambda: always(0),
    ),
    (
        "the weighted rows' variance",
        of_regression,
        "a step, and the spread triples",
        "_inference.fixed_design.ErrorSpectrum._local_variance",
        lambda: lambda *_: (1.0, 0.0),
    ),
    (
        "a predictor's bias",
        of_regression,
        "a predictor of root 0.99, shocks -0.9",
        "_estimators.regression.Regression.bias",
        lambda: lambda _: None,
    ),
    (
        "the skew of a variance",
        of_variance,
        "AR(1) 0.9",
        "_inference.calibrated.acceleration",
        lambda: lambda *_: np.zeros(1),
    ),
    (
        "the volatility step",
        of_tail,
        "5% quantile, GARCH, n = 1000",
        "_inference.variances.Averaged.clustering",
        lambda: None,
    ),
    (
        "the median df",
        of_cells,
        "no false cell among 200, AR(1) 0.9",
        "_inference.calibrated._carried",
        lambda: lambda shares, *_: shares,
    ),
    (
        "expanded percentiles",
        of_responses,
        "worst response, root 0.9, n = 100",
        "_models.lagged.LaggedRegression.expansion",
        lambda: 1.0,
    ),
    (
        "scaled shocks",
        of_responses,
        "worst response, GARCH, n = 1000",
        "_procedures.responses.Responses.scale_shocks",
        lambda: lambda *_: None,
    ),
]


def row(place: int, count: int) -> list[object]:
    step, measure, design, target, stand_in = STEPS[place]
    warnings.simplefilter("ignore")
    cells = []
    for context in (nullcontext(), patch(f"tsboot.{target}", stand_in())):
        with context:
            cells.append(str(measure(design, count)))
    return [step, design.replace("the same, with", "a wave of"), *cells]


def steps(count: int) -> str:
    rows = on_every_core(partial(row, count=count), range(len(STEPS)))
    return f"{table(['step', 'design', 'with', 'without'], rows)}\n\n{series.counted(count, 95)}."


if __name__ == "__main__":
    run_studies({"steps": steps}, 600, series.RESAMPLES)
