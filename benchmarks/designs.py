"""Data-generating designs for the coverage study.

A design draws either a series of shape (n,), whose mean is the target and which holds NaN at any
gaps, or an (n, 2) array of (y, x), whose least-squares slope (with an intercept) is the target.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

Series = NDArray[np.float64]
Process = Callable[[np.random.Generator, int], Series]

# Long enough for a root of 0.99 to forget that the recursion started from zero.
BURN_IN = 500
SLOPE = 1.0


@dataclass(frozen=True)
class Design:
    """One way to generate samples of `n` rows, and the value that an interval should hold."""

    name: str
    group: str
    n: int
    draw: Callable[[np.random.Generator], Series]
    truth: float


def normal(rng: np.random.Generator, n: int) -> Series:
    return rng.standard_normal(n)


def exponential(rng: np.random.Generator, n: int) -> Series:
    return rng.standard_exponential(n) - 1.0


def student_3(rng: np.random.Generator, n: int) -> Series:
    return rng.standard_t(3, n)


def garch(rng: np.random.Generator, n: int) -> Series:
    """GARCH(0.1, 0.85) with unit variance."""
    shocks = rng.standard_normal(n).tolist()
    variance = 1.0
    for t in range(n):
        shocks[t] *= variance**0.5
        variance = 0.05 + 0.1 * shocks[t] ** 2 + 0.85 * variance
    return np.array(shocks)


def sine_recursion(rng: np.random.Generator, n: int) -> Series:
    """x[t] = 0.6 sin x[t-1] + a normal shock; its mean is zero by symmetry."""
    path = rng.standard_normal(BURN_IN + n)
    for t in range(1, len(path)):
        path[t] += 0.6 * np.sin(path[t - 1])
    return path[BURN_IN:]


def arma(ar: Sequence[float] = (), ma: Sequence[float] = (), shocks: Process = normal) -> Process:
    def process(rng: np.random.Generator, n: int) -> Series:
        path = lfilter([1.0, *ma], [1.0, *(-a for a in ar)], shocks(rng, BURN_IN + n))
        return np.asarray(path[BURN_IN:], dtype=np.float64)

    return process


def cycle(period: float, modulus: float) -> Process:
    """The AR(2) whose complex roots have this period and modulus."""
    return arma([2 * modulus * np.cos(2 * np.pi / period), -(modulus**2)])


def seasonal(period: int, coefficient: float) -> Process:
    return arma([0.0] * (period - 1) + [coefficient])


def long_memory(order: float) -> Process:
    """Fractionally integrated noise, by circulant embedding of its autocorrelations."""

    def process(rng: np.random.Generator, n: int) -> Series:
        lags = np.arange(1, n)
        correlations = np.append(1, np.cumprod((lags - 1 + order) / (lags - order)))
        spectrum = np.fft.fft(np.r_[correlations, correlations[-2:0:-1]]).real
        shocks = rng.standard_normal((len(spectrum), 2)) @ [1, 1j]
        return np.fft.fft(np.sqrt(spectrum / len(spectrum)) * shocks).real[:n]

    return process


def with_seasons(process: Process, period: float, amplitude: float) -> Process:
    """Add a wave and its first overtone, a third as high, in random phases."""

    def seasonal_process(rng: np.random.Generator, n: int) -> Series:
        turns = np.outer(np.arange(n) / period, [1, 2]) + rng.random(2)
        return process(rng, n) + np.cos(2 * np.pi * turns) @ [amplitude, amplitude / 3]

    return seasonal_process


def regimes(duration: float) -> Process:
    """A Markov chain on -1 and 1."""
    return lambda rng, n: (-1.0) ** (rng.integers(2) + np.cumsum(rng.random(n) < 1 / duration))


def counts(process: Process) -> Process:
    """Poisson with a rate of 1 or 5 by the sign of a symmetric process, less its mean."""
    return lambda rng, n: rng.poisson(3 + 2 * np.sign(process(rng, n))) - 3.0


def under_noise(signal: Process, scale: float) -> Process:
    return lambda rng, n: scale * signal(rng, n) + normal(rng, n)


def with_volatility(process: Process, profile: Callable[[Series], Series]) -> Process:
    """Multiply by a standard deviation that is a function of time, scaled to run from 0 to 1."""
    return lambda rng, n: process(rng, n) * profile(np.linspace(0.0, 1.0, n))


def with_gaps(process: Process, share: float, length: int) -> Process:
    """Lose `share` of the rows, in randomly chosen stretches of `length`."""

    def gapped(rng: np.random.Generator, n: int) -> Series:
        stretches = -(-n // length)
        lost = rng.permutation(stretches) < round(share * stretches)
        return np.where(np.repeat(lost, length)[:n], np.nan, process(rng, n))

    return gapped


def regression(regressor: Process, error: Process, *, heteroskedastic: bool = False) -> Process:
    def process(rng: np.random.Generator, n: int) -> Series:
        x, u = regressor(rng, n), error(rng, n)
        return np.column_stack([SLOPE * x + (u * np.abs(x) if heteroskedastic else u), x])

    return process


def _mean(name: str, process: Process, n: int = 200) -> Design:
    return Design(name, "mean", n, lambda rng: process(rng, n), 0.0)


def _slope(name: str, process: Process, n: int = 200) -> Design:
    return Design(name, "slope", n, lambda rng: process(rng, n), SLOPE)


TARGET_DESIGNS = [
    _mean("white noise", normal),
    _mean("AR(1) 0.5", arma([0.5])),
    _mean("AR(1) 0.7", arma([0.7])),
    _mean("AR(1) 0.9", arma([0.9])),
    _mean("AR(1) 0.7, n = 60", arma([0.7]), n=60),
    _mean("AR(1) -0.5", arma([-0.5])),
    _mean("MA(1) -0.6", arma(ma=[-0.6])),
    _mean("MA(1) 0.8", arma(ma=[0.8])),
    _mean("half an AR(1) 0.85, plus white noise", under_noise(arma([0.85]), 0.5)),
    _mean("AR(1) 0.5, GARCH shocks", arma([0.5], shocks=garch)),
    _mean("0.6 sin x", sine_recursion),
    _mean("AR(1) 0.7, exponential shocks", arma([0.7], shocks=exponential)),
    _slope("slope, both white", regression(normal, normal)),
    _slope("slope, both AR(1) 0.7", regression(arma([0.7]), arma([0.7]))),
    _slope("slope, both AR(1) 0.9", regression(arma([0.9]), arma([0.9]))),
    _slope(
        "slope, both 0.7, error times |x|",
        regression(arma([0.7]), arma([0.7]), heteroskedastic=True),
    ),
]

OTHER_DESIGNS = [
    _mean("cycle of period 4", cycle(4, 0.8)),
    _mean("cycle of period 10", cycle(10, 0.85)),
    _mean("cycle of period 20", cycle(20, 0.9)),
    _mean("cycle of period 40", cycle(40, 0.9)),
    _mean("overlapping sums of 12", arma(ma=[1.0] * 11)),
    _mean("seasonal AR 0.6 at lag 4", seasonal(4, 0.6)),
    _mean("seasonal AR 0.5 at lag 12", seasonal(12, 0.5)),
    _mean("AR(1) 0.7 under a wave of period 12", with_seasons(arma([0.7]), 12, 3)),
    _mean("the same, with period 365.25, n = 3000", with_seasons(arma([0.7]), 365.25, 10), n=3000),
    _mean("ARMA(0.8, -0.5)", arma([0.8], [-0.5])),
    _mean("ARMA(0.5, -0.8)", arma([0.5], [-0.8])),
    _mean("MA(1) -0.9", arma(ma=[-0.9])),
    _mean("AR(1) 0.5, t(3) shocks", arma([0.5], shocks=student_3)),
    _mean(
        "AR(1) 0.5, volatility triples in the last quarter",
        with_volatility(arma([0.5]), lambda time: np.where(time > 0.75, 3.0, 1.0)),
    ),
    _mean("AR(1) 0.7, 30% missing singly", with_gaps(arma([0.7]), 0.3, 1)),
    _mean("AR(1) 0.7, 30% missing in runs of 20", with_gaps(arma([0.7]), 0.3, 20)),
    _mean("white noise, n = 15", normal, n=15),
    _mean("white noise, n = 40", normal, n=40),
    _mean("AR(1) 0.5, n = 40", arma([0.5]), n=40),
    _mean("AR(1) 0.9, n = 1000", arma([0.9]), n=1000),
    _mean("overlapping sums of 12, n = 1000", arma(ma=[1.0] * 11), n=1000),
    _mean("seasonal AR 0.5 at lag 12, n = 1000", seasonal(12, 0.5), n=1000),
    _mean("white noise, n = 5000", normal, n=5000),
    _mean("AR(1) 0.99, n = 5000", arma([0.99]), n=5000),
    _slope("slope, both AR(1) 0.5, n = 50", regression(arma([0.5]), arma([0.5])), n=50),
    _slope("slope, x AR(1) 0.9, error MA(11)", regression(arma([0.9]), arma(ma=[1.0] * 11))),
    _slope("slope, both AR(1) 0.9, n = 1000", regression(arma([0.9]), arma([0.9])), n=1000),
    _mean("AR(2) 0.5, 0.2, n = 150", arma([0.5, 0.2]), n=150),
    _mean("AR(2) 1.2, -0.4, n = 300", arma([1.2, -0.4]), n=300),
    _mean("AR(3) 0.4, -0.2, 0.3, n = 120", arma([0.4, -0.2, 0.3]), n=120),
    _mean("ARMA(0.6, 0.4), t(3) shocks, n = 400", arma([0.6], [0.4], student_3), n=400),
    _mean("MA(3) 0.9, 0.6, 0.3, n = 80", arma(ma=[0.9, 0.6, 0.3]), n=80),
    _mean("GARCH, n = 750", garch, n=750),
    _mean("AR(1) 0.8 at lag 1 and 0.4 at lag 7, n = 700", arma([0.8, *[0] * 5, 0.4, -0.32]), n=700),
    _mean("two regimes that last 10 rows, in noise, n = 500", under_noise(regimes(10), 1), n=500),
    _mean("a Poisson count of an AR(1) 0.6, n = 250", counts(arma([0.6])), n=250),
    _mean("AR(1) 0.6, 20% missing in runs of 5, n = 300", with_gaps(arma([0.6]), 0.2, 5), n=300),
    _slope("slope, x AR(1) 0.8, error AR(1) -0.4", regression(arma([0.8]), arma([-0.4]))),
    _slope(
        "slope, x skewed, GARCH error, n = 500",
        regression(arma([0.5], shocks=exponential), garch),
        n=500,
    ),
    _slope(
        "slope, x a cycle, error AR(1) 0.6, n = 120", regression(cycle(12, 0.8), arma([0.6])), n=120
    ),
    _slope("slope, both sums of 6, n = 400", regression(*[arma(ma=[1.0] * 5)] * 2), n=400),
]

# The data can hardly tell these from milder designs, so they should cover or else warn.
HARD_DESIGNS = [
    _mean("AR(1) 0.95", arma([0.95])),
    _mean("a tenth of an AR(1) 0.95, plus white noise", under_noise(arma([0.95]), 0.1)),
    _mean("0.03 of an AR(1) 0.99, plus noise, n = 1000", under_noise(arma([0.99]), 0.03), n=1000),
    _mean("long memory, d = 0.3", long_memory(0.3)),
    _mean("long memory, d = 0.3, n = 1000", long_memory(0.3), n=1000),
    _mean("long memory, d = 0.3, n = 10000", long_memory(0.3), n=10000),
    _mean("long memory, d = 0.2, n = 2000", long_memory(0.2), n=2000),
    _mean("seasonal AR 0.9 at lag 12, n = 400", seasonal(12, 0.9), n=400),
    _mean("two years of a season, n = 730", with_seasons(arma([0.7]), 365, 10), n=730),
    _mean("three years of a weaker one, n = 1095", with_seasons(arma([0.7]), 365, 3), n=1095),
    _mean("three years of months, n = 36", with_seasons(arma([0.3]), 12, 5), n=36),
]

# For statistics other than the mean, whose true values come from one very long series.
STATISTIC_PROCESSES: dict[str, Process] = {
    "white noise": normal,
    "AR(1) 0.7": arma([0.7]),
    "AR(1) 0.9": arma([0.9]),
    "AR(1) 0.5, GARCH": arma([0.5], shocks=garch),
    "AR(1) 0.7, exponential": arma([0.7], shocks=exponential),
}
