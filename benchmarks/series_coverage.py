"""Coverage and width of the default interval, beside arch, tsbootstrap and Newey-West."""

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
from designs import OTHER_DESIGNS, STATISTIC_PROCESSES, TARGET_DESIGNS, Design, Process, Series
from report import run_studies, table

SEED, RESAMPLES, PEER_RESAMPLES = 1, 399, 199
ROWS, LONG_ROWS = 200, 10**6

Interval = Callable[[Series, int], Sequence[float]]


@dataclass(frozen=True)
class Score:
    coverage: float
    width: float
    """The median width, over the oracle's: twice the 95% quantile of the absolute error."""
    warned: float

    def __str__(self) -> str:
        return f"{self.coverage:.1f} ({self.width:.2f})"


def draw(design: Design, count: int) -> list[Series]:
    """Seeded by name, so that adding a design changes no other's samples."""
    rng = np.random.default_rng([SEED, zlib.crc32(design.name.encode())])
    return [design.draw(rng) for _ in range(count)]


def oracle_width(design: Design, samples: list[Series], estimate: Callable) -> float:
    return 2 * np.quantile([abs(estimate(sample) - design.truth) for sample in samples], 0.95)


def score(interval: Interval, samples: list[Series], truth: float, oracle: float) -> Score:
    ends, warned = np.empty((len(samples), 2)), 0
    for seed, sample in enumerate(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ends[seed] = np.ravel(interval(sample, seed))
        warned += any(issubclass(each.category, tsboot.BootstrapWarning) for each in caught)
    held = (ends[:, 0] <= truth) & (truth <= ends[:, 1])
    return Score(100 * held.mean(), np.median(np.diff(ends)) / oracle, 100 * warned / len(samples))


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
    if sample.ndim == 2 and statistic == "mean":
        return tsboot.bootstrap_fit(least_squares(sample).fit(), **choices).conf_int()[1]
    if np.isnan(sample).any():
        choices["missing"] = "drop"
    return tsboot.bootstrap(sample, statistic, **choices).conf_int()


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


def compare(designs: list[Design], count: int, peer_count: int) -> dict[str, list[Score]]:
    methods = {
        "tsboot": (by_tsboot, count),
        "Newey-West": (by_newey_west, count),
        "arch": (by_arch, peer_count),
        "tsbootstrap": (by_tsbootstrap, peer_count),
    }
    scores = {name: [] for name in methods}
    for design in designs:
        samples = draw(design, max(count, 2000))
        oracle = oracle_width(design, samples, lambda sample: mean_or_slope(closed_up(sample)))
        for name, (interval, used) in methods.items():
            scores[name].append(score(interval, samples[:used], design.truth, oracle))
    return scores


def counted(count: int, coverage: float) -> str:
    error = math.sqrt(coverage * (100 - coverage) / count)
    return f"{count:,} samples each (standard error {error:.1f} points at {coverage}%)"


def comparison(designs: list[Design], count: int) -> str:
    peer_count = max(count // 10, 1)
    scores = compare(designs, count, peer_count)
    rows = [
        [design.name.replace("|", r"\|"), own, f"{own.warned:.0f}", *peers]
        for design, own, *peers in zip(designs, *scores.values(), strict=True)
    ]
    figures = [
        [
            name,
            f"{np.mean([abs(each.coverage - 95) for each in column]):.2f}",
            f"{min(each.coverage for each in column):.1f}",
            f"{np.median([each.width for each in column]):.2f}",
            f"{max(each.width for each in column):.2f}",
        ]
        for name, column in scores.items()
    ]
    own, *peers = scores
    return "\n\n".join(
        [
            table(["", "mean distance from 95", "lowest", "median width", "widest"], figures),
            table(["design", own, "warned", *peers], rows),
            f"tsboot and Newey-West: {counted(count, 95)}. arch {version('arch')} and tsbootstrap "
            f"{version('tsbootstrap')}, with B = {PEER_RESAMPLES}: {counted(peer_count, 85)}.",
        ]
    )


def absolute_deviation(values: Series) -> float:
    return np.abs(values - values.sum() / len(values)).sum() / len(values)


# What tsboot is given, and the same statistic by NumPy.
STATISTICS = {
    "mean": ("mean", np.mean),
    "median": ("median", np.median),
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


def statistics(count: int) -> str:
    rows = []
    for label, (statistic, estimate) in STATISTICS.items():
        cells = {name: [] for name in SCHEMES}
        for name, process in STATISTIC_PROCESSES.items():
            design = statistic_design(label, name, process)
            samples = draw(design, max(count, 2000))
            oracle = oracle_width(design, samples, estimate)
            for scheme_name, scheme in SCHEMES.items():
                used = count // 2 if callable(statistic) or scheme_name == "`Sieve()`" else count
                interval = partial(by_tsboot, statistic=statistic, scheme=scheme)
                result = score(interval, samples[:used], design.truth, oracle)
                warned = f" w{result.warned:.0f}" if result.warned >= 0.5 else ""
                cells[scheme_name].append(f"{result}{warned}")
        rows += [[label, name, *each] for name, each in cells.items()]
    return (
        f"{table(['statistic', 'scheme', *STATISTIC_PROCESSES], rows)}\n\n{counted(count, 95)}; "
        f"for the callable and the sieve, {counted(count // 2, 95)}."
    )


def main() -> None:
    studies = {
        "targets": lambda count: comparison(TARGET_DESIGNS, count),
        "others": lambda count: comparison(OTHER_DESIGNS, count // 4),
        "statistics": lambda count: statistics(count // 4),
    }
    run_studies(studies, 2000, RESAMPLES)


if __name__ == "__main__":
    main()
