"""Coverage under GARCH: of tail statistics, of a fit's coefficients, and of tomorrow's risk."""

import warnings
from functools import partial

import numpy as np
import tsboot
from arch import arch_model
from designs import Design, Series
from report import on_every_core, run_studies, table
from scipy import stats
from series_coverage import RESAMPLES, by_tsboot, counted, draw, score

BURN_IN, FREEDOM = 1000, 6
SHOCK = stats.t(FREEDOM, scale=np.sqrt(1 - 2 / FREEDOM))
USUAL, MILD = (0.08, 0.9), (0.1, 0.8)


def garch(
    rng: np.random.Generator, rows: int, model: tuple, count: int = 1
) -> tuple[Series, Series]:
    """Paths of unit variance with t(6) shocks, and each one's next standard deviation."""
    (shock, memory), variance = model, np.ones(count)
    paths = rng.standard_t(FREEDOM, (BURN_IN + rows, count)) * SHOCK.kwds["scale"]
    for values in paths:
        values *= np.sqrt(variance)
        variance = 1 - shock - memory + shock * values**2 + memory * variance
    return paths[BURN_IN:].T, np.sqrt(variance)


def shortfall(values: Series, level: float = 0.05) -> float:
    count = int(level * (len(values) - 1)) + 1
    return -np.partition(values, count)[:count].mean()


# What tsboot is given, and the same statistic by NumPy.
STATISTICS = {
    "5% quantile": (tsboot.Quantile(0.05), partial(np.quantile, q=0.05)),
    "1% value at risk": (tsboot.ValueAtRisk(0.01), lambda values: -np.quantile(values, 0.01)),
    "5% shortfall": (tsboot.ExpectedShortfall(0.05), shortfall),
    "the same, as a function": (shortfall, shortfall),
    "std": ("std", partial(np.std, ddof=1)),
}


def tail_cell(label: str, rows: int, model: tuple, count: int) -> str:
    (statistic, estimate), rng = STATISTICS[label], np.random.default_rng([5, rows])
    truth = estimate(garch(rng, 5000, model, 4000)[0].ravel()) if label != "std" else 1.0
    samples = np.ascontiguousarray(garch(rng, rows, model, max(count, 3000))[0])
    errors = np.array([estimate(sample) for sample in samples]) - truth
    used = samples[: count // 3 if callable(statistic) else count]
    found = score(partial(by_tsboot, statistic=statistic), list(used), truth, errors)
    return f"{found} w{found.warned:.0f} s{found.silent:.1f}"


def tails(count: int) -> str:
    columns = [
        (250, USUAL),
        (500, USUAL),
        (1000, USUAL),
        (2500, USUAL),
        (1000, MILD),
        (1000, (0, 0)),
    ]
    cases = [(label, *column) for label in STATISTICS for column in columns]
    cells = iter(on_every_core(lambda case: tail_cell(*case, count), cases))
    header = ["statistic", *(f"{rows:,} rows, {model}" for rows, model in columns)]
    rows = [[label, *(next(cells) for _ in columns)] for label in STATISTICS]
    return f"{table(header, rows)}\n\n{counted(count, 95)}; a third as many for the function."


def fit_row(rows: int, model: tuple, law: str, count: int) -> list[object]:
    quantile = SHOCK.ppf(0.01)
    losses = -np.array([quantile, SHOCK.expect(ub=quantile, conditional=True)])
    truth, held, own, warned = np.array([0, 1 - sum(model), *model]), [], [], []
    warnings.simplefilter("ignore")
    for seed, (path, size) in enumerate(
        zip(*garch(np.random.default_rng(6), rows, model, count), strict=True)
    ):
        fit, options = (
            arch_model(path, dist=law).fit(disp="off"),
            {"n_resamples": RESAMPLES, "rng": seed, "n_jobs": 1},
        )
        result, risk = tsboot.bootstrap_fit(fit, **options), tsboot.risk_forecast(fit, **options)
        ends, truths = (
            np.vstack([result.conf_int()[:4], risk.conf_int()]),
            np.append(truth, size * losses),
        )
        held.append((ends[:, 0] <= truths) & (truths <= ends[:, 1]))
        own.append(
            np.abs(fit.params - np.append(truth, FREEDOM)[: len(fit.params)])[:4]
            <= 1.96 * fit.std_err[:4]
        )
        warned.append(bool(result.warnings))
    ours, theirs = 100 * np.mean(held, axis=0), 100 * np.mean(own, axis=0)
    cells = [f"{a:.1f} ({b:.1f})" for a, b in zip(ours, theirs, strict=False)]
    return [
        f"{rows:,}",
        model,
        law,
        *cells,
        *(f"{a:.1f}" for a in ours[4:]),
        f"{100 * np.mean(warned):.0f}",
    ]


def fits(count: int) -> str:
    cases = [
        (1000, USUAL, "normal"),
        (1000, USUAL, "t"),
        (1000, MILD, "normal"),
        (2500, USUAL, "normal"),
    ]
    rows = on_every_core(lambda case: fit_row(*case, count // 2), cases)
    header = [
        "rows",
        "model",
        "likelihood",
        "mean",
        "constant",
        "shock",
        "memory",
        "VaR",
        "ES",
        "warned",
    ]
    return f"{table(header, rows)}\n\n{counted(count // 2, 95)}."


def importance(count: int) -> str:
    design = Design("importance", "mean", 500, lambda rng: rng.standard_exponential(500), 1.0)
    (series,), rows = draw(design, 1), []
    for scheme in (tsboot.IID(), tsboot.CircularBlock(10), tsboot.StationaryBlock(10)):
        truth = tsboot.bootstrap(series, scheme=scheme, n_resamples=4 * 10**6, rng=0).quantile(
            0.005
        )
        errors = [
            np.mean(
                [
                    (
                        tsboot.bootstrap(series, scheme=s, n_resamples=999, rng=seed).quantile(
                            0.005
                        )
                        - truth
                    )
                    ** 2
                    for seed in range(1, count // 4)
                ]
            )
            for s in (scheme, tsboot.Importance(scheme, 0.005))
        ]
        rows.append([f"`{scheme}`", f"{errors[0] / errors[1]:.0f}"])
    return f"{table(['scheme', 'ratio of mean squared errors'], rows)}\n\n{count // 4:,} seeds."


if __name__ == "__main__":
    run_studies({"tails": tails, "garch": fits, "importance": importance}, 1200, RESAMPLES)
