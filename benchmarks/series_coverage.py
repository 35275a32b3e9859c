"""Coverage, width and power of the default interval, beside other libraries and tests."""

import math
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np
import statsmodels.api as sm
import tsboot
import tsbootstrap
from arch.bootstrap import CircularBlockBootstrap, optimal_block_length
from designs import (
    HARD_DESIGNS,
    HELD_OUT_DESIGNS,
    OTHER_DESIGNS,
    STATISTIC_PROCESSES,
    TARGET_DESIGNS,
    Design,
    Process,
    Series,
)
from report import on_every_core, run_studies, table
from scipy import fft, stats

SEED, RESAMPLES, PEER_RESAMPLES = 1, 399, 199
ROWS, LONG_ROWS, ORACLE_SAMPLES = 200, 10**6, 6000

Interval = Callable[[Series, int], Sequence[float]]
"""The two ends, and then the standard error if there is one."""


@dataclass(frozen=True)
class Score:
    coverage: float
    width: float
    """The median width, over the oracle's: twice the 95% quantile of the absolute error."""
    error: float
    """The median standard error, over the estimate's true standard deviation."""
    power: float
    """Against the nulls that the oracle rejects 80% of the time."""
    warned: float
    silent: float
    """Misses without a warning."""

    def __str__(self) -> str:
        return f"{self.coverage:.1f} ({self.width:.2f})"


def draw(design: Design, count: int) -> list[Series]:
    """Seeded by name, so that adding a design changes no other's samples."""
    rng = np.random.default_rng([SEED, zlib.crc32(design.name.encode())])
    return [design.draw(rng) for _ in range(count)]


def true_errors(design: Design, estimate: Callable) -> Series:
    return np.array([estimate(sample) for sample in draw(design, ORACLE_SAMPLES)]) - design.truth


def score(interval: Interval, samples: list[Series], truth: float, errors: Series) -> Score:
    figures, warned = np.full((len(samples), 3), np.nan), np.zeros(len(samples), bool)
    for seed, sample in enumerate(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = np.ravel(interval(sample, seed))
        figures[seed, : len(found)] = found
        warned[seed] = any(issubclass(each.category, tsboot.BootstrapWarning) for each in caught)
    lower, upper, error = figures.T
    reach = np.quantile(np.abs(errors), 0.95)
    nulls = truth + np.c_[[0, -1, 1]] * (reach + np.quantile(np.abs(errors), 0.6))
    rejected = (nulls < lower) | (upper < nulls)
    return Score(
        coverage=100 - 100 * rejected[0].mean(),
        width=np.median(upper - lower) / (2 * reach),
        error=np.median(error) / errors.std(),
        power=100 * rejected[1:].mean(),
        warned=100 * warned.mean(),
        silent=100 * np.mean(rejected[0] & ~warned),
    )


def mean_or_slope(sample: Series) -> float:
    if sample.ndim == 1:
        return sample.mean()
    x = sample[:, 1] - sample[:, 1].mean()
    return x @ sample[:, 0] / (x @ x)


def least_squares(sample: Series) -> sm.OLS:
    ones = np.ones(len(sample))
    if sample.ndim == 1:
        return sm.OLS(sample, ones)
    return sm.OLS(sample[:, 0], np.column_stack([ones, sample[:, 1]]))


def closed_up(sample: Series) -> Series:
    """The peers take no gaps, so they get the observed rows joined together."""
    return sample[~np.isnan(sample)] if sample.ndim == 1 else sample


def by_tsboot(sample: Series, seed: int, statistic: object = "mean", **choices: object) -> Series:
    choices |= {"n_resamples": RESAMPLES, "rng": seed, "n_jobs": 1}
    if np.isnan(sample).any():
        choices["missing"] = "drop"
    if sample.ndim == 2 and statistic == "mean":
        result = tsboot.bootstrap_fit(least_squares(sample).fit(), **choices)
        return np.append(result.conf_int()[1], result.bse[1])
    result = tsboot.bootstrap(sample, statistic, **choices)
    return np.append(result.conf_int(), result.se)


def by_cosines(sample: Series, _: int) -> Series:
    """The equal-weighted cosine (EWC) test of Lazarus, Lewis, Stock and Watson (2018)."""
    fit = least_squares(closed_up(sample)).fit()
    pulls = fit.model.pinv_wexog[-1] * fit.resid
    count = max(1, round(0.4 * len(pulls) ** (2 / 3)))
    error = np.sqrt(len(pulls) * np.mean(fft.dct(pulls, norm="ortho")[1 : count + 1] ** 2))
    return np.append(stats.t.interval(0.95, count, fit.params[-1], error), error)


def by_newey_west(sample: Series, _: int) -> Series:
    fit = least_squares(closed_up(sample)).fit(cov_type="HAC", cov_kwds={"maxlags": None})
    return fit.conf_int()[-1]


def by_arch(sample: Series, seed: int) -> Series:
    """arch has no default length, so it gets the longest that its selector gives for a column."""
    sample = closed_up(sample)
    length = max(1, math.ceil(optimal_block_length(sample)["circular"].max()))
    return CircularBlockBootstrap(length, sample, seed=seed).conf_int(mean_or_slope, PEER_RESAMPLES)


def by_tsbootstrap(sample: Series, seed: int) -> Series:
    return tsbootstrap.conf_int(
        closed_up(sample),
        "mean" if sample.ndim == 1 else lambda values, _: mean_or_slope(values),
        method=tsbootstrap.MovingBlock(),
        n_bootstraps=PEER_RESAMPLES,
        random_state=seed,
    )[:2]


METHODS = {"tsboot": by_tsboot, "EWC": by_cosines, "Newey-West": by_newey_west}
PEERS = {"arch": by_arch, "tsbootstrap": by_tsbootstrap}


def compare(design: Design, count: int, with_peers: bool) -> dict[str, Score]:
    """The peer bootstraps are slow, so they get a tenth of the samples."""
    samples = draw(design, count)
    errors = true_errors(design, lambda sample: mean_or_slope(closed_up(sample)))
    return {
        name: score(
            method, samples[: count // 10 if name in PEERS else count], design.truth, errors
        )
        for name, method in (METHODS | PEERS if with_peers else METHODS).items()
    }


def counted(count: int, coverage: float) -> str:
    error = math.sqrt(coverage * (100 - coverage) / count)
    return f"{count:,} samples each (standard error {error:.1f} points at {coverage}%)"


def comparison(designs: list[Design], count: int, with_peers: bool = False) -> str:
    scores = on_every_core(partial(compare, count=count, with_peers=with_peers), designs)
    own, *others = names = list(scores[0])
    rows = [
        [
            design.name.replace("|", r"\|"),
            each[own],
            f"{each[own].error:.2f}",
            f"{each[own].warned:.0f}",
            f"{each[own].silent:.1f}",
            f"{each[own].power:.0f}, {each['EWC'].power:.0f}",
            *(each[name] for name in others),
        ]
        for design, each in zip(designs, scores, strict=True)
    ]
    header = ["design", own, "se", "warned", "silent", "power, and EWC's", *others]
    note = f"{counted(count, 95)}."
    if with_peers:
        note += (
            f" arch {version('arch')} and tsbootstrap {version('tsbootstrap')}, with B = "
            f"{PEER_RESAMPLES}: {counted(count // 10, 85)}."
        )
    overall = overview({name: [each[name] for each in scores] for name in names})
    return "\n\n".join([overall, table(header, rows), note])


def overview(scores: dict[str, list[Score]]) -> str:
    rows = [
        [
            name,
            f"{np.mean([abs(each.coverage - 95) for each in column]):.2f}",
            f"{min(each.coverage for each in column):.1f}",
            f"{np.median([each.width for each in column]):.2f}",
            f"{max(each.width for each in column):.2f}",
            f"{np.mean([each.power for each in column]):.0f}",
        ]
        for name, column in scores.items()
    ]
    return table(["", "mean distance from 95", "lowest", "median width", "widest", "power"], rows)


def absolute_deviation(values: Series) -> float:
    return np.abs(values - values.sum() / len(values)).sum() / len(values)


# What tsboot is given, and the same statistic by NumPy.
STATISTICS = {
    "mean": ("mean", np.mean),
    "median": ("median", np.median),
    "10% quantile": (tsboot.Quantile(0.1), partial(np.quantile, q=0.1)),
    "variance": ("var", partial(np.var, ddof=1)),
    "correlation": ("corr", lambda pair: np.corrcoef(pair.T)[0, 1]),
    "Sharpe ratio": ("sharpe", lambda values: values.mean() / values.std(ddof=1)),
    "callable": (absolute_deviation, absolute_deviation),
}
SCHEMES = {
    "default": None,
    "`TaperedBlock()`": tsboot.TaperedBlock(),
    "`DependentWild()`": tsboot.DependentWild(),
    "`Sieve()`": tsboot.Sieve(),
}


def statistic_design(statistic: str, name: str, process: Process) -> Design:
    def series(rng: np.random.Generator, rows: int = ROWS) -> Series:
        values = process(rng, rows)
        if statistic == "correlation":
            return np.column_stack([values, 0.6 * values + 0.8 * process(rng, rows)])
        return values + 0.5

    truth = STATISTICS[statistic][1](series(np.random.default_rng(SEED), LONG_ROWS))
    return Design(f"{statistic}, {name}", statistic, ROWS, series, truth)


def statistic_rows(label: str, count: int) -> list[list[str]]:
    statistic, estimate = STATISTICS[label]
    cells = {name: [] for name in SCHEMES}
    for name, process in STATISTIC_PROCESSES.items():
        design = statistic_design(label, name, process)
        samples, errors = draw(design, count), true_errors(design, estimate)
        for scheme_name, scheme in SCHEMES.items():
            interval = partial(by_tsboot, statistic=statistic, scheme=scheme)
            used = samples if scheme is None else samples[: count // 4]
            result = score(interval, used, design.truth, errors)
            warned = f" w{result.warned:.0f}" if result.warned >= 0.5 else ""
            cells[scheme_name].append(f"{result}{warned}")
    return [[label, name, *each] for name, each in cells.items()]


def statistics(count: int) -> str:
    parts = on_every_core(partial(statistic_rows, count=count), list(STATISTICS))
    rows = [row for part in parts for row in part]
    return (
        f"{table(['statistic', 'scheme', *STATISTIC_PROCESSES], rows)}\n\n{counted(count, 95)}; "
        f"under a named scheme, {counted(count // 4, 95)}."
    )


def main() -> None:
    studies = {
        "targets": lambda count: comparison(TARGET_DESIGNS, count, with_peers=True),
        "others": lambda count: comparison(OTHER_DESIGNS, count),
        "hard": lambda count: comparison(HARD_DESIGNS, count // 2),
        "held-out": lambda count: comparison(HELD_OUT_DESIGNS, count),
        "statistics": lambda count: statistics(count // 2),
    }
    run_studies(studies, 2000, RESAMPLES)


if __name__ == "__main__":
    main()
