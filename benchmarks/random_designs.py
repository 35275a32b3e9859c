"""Stationary designs drawn at random from wide families."""

import numpy as np
from designs import (
    Design,
    Process,
    arma,
    cycle,
    exponential,
    garch,
    normal,
    regimes,
    student_3,
    under_noise,
)

Rng = np.random.Generator
SHOCKS = {"": normal, ", t(3)": student_3, ", exponential": exponential, ", GARCH": garch}


def _root(rng: Rng, rows: int, lowest: float) -> float:
    """At most 0.95, and small enough that the series is 20 times as long as its memory."""
    return round(rng.uniform(lowest, min(0.95, 1 - 20 / rows)), 2)


def _autoregression(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    root = _root(rng, rows, -0.6)
    return f"AR(1) {root}", arma([root], shocks=shocks)


def _two_roots(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    first, second = _root(rng, rows, 0), round(rng.uniform(-0.6, 0.5), 2)
    return f"AR(2), roots {first}, {second}", arma([first + second, -first * second], (), shocks)


def _mixed(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    root, weight = _root(rng, rows, 0), round(rng.uniform(-0.7, 0.8), 2)
    return f"ARMA({root}, {weight})", arma([root], [weight], shocks)


def _moving_average(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    weights = rng.uniform(-0.25, 0.9, rng.integers(1, 5)).round(2).tolist()
    return f"MA {weights}", arma((), weights, shocks)


def _cycle(rng: Rng, rows: int, _: Process) -> tuple[str, Process]:
    period, modulus = int(rng.integers(4, min(40, rows // 6))), _root(rng, rows, 0.5)
    return f"cycle of period {period}, modulus {modulus}", cycle(period, modulus)


def _under_noise(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    root, share = _root(rng, rows, 0.5), round(rng.uniform(0.2, 0.8), 2)
    scale = np.sqrt(share / (1 - share) * (1 - root**2))
    return f"AR(1) {root}, {share} of the variance", under_noise(arma([root], (), shocks), scale)


def _sums(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    length = int(rng.integers(2, min(60, rows // 12) + 1))
    return f"sums of {length}", arma((), [1.0] * (length - 1), shocks)


def _seasons(rng: Rng, rows: int, shocks: Process) -> tuple[str, Process]:
    period = int(rng.choice([each for each in (4, 7, 12) if 12 * each <= rows]))
    root = round(rng.uniform(0.2, 0.6), 2)
    return f"AR {root} at lag {period}", arma([0.0] * (period - 1) + [root], (), shocks)


def _regimes(rng: Rng, rows: int, _: Process) -> tuple[str, Process]:
    duration, scale = int(rng.integers(3, min(30, rows // 12))), round(rng.uniform(0.5, 2), 1)
    return f"regimes of {duration} rows, size {scale}", under_noise(regimes(duration), scale)


FAMILIES = [_autoregression, _two_roots, _mixed, _moving_average, _under_noise, _sums, _seasons]
WITHOUT_SHOCKS = [_cycle, _regimes]


def random_designs(seed: int, count: int) -> list[Design]:
    """The families take turns. n is log-uniform from 60 to 4,000, and half have normal shocks."""
    rng, families, designs = np.random.default_rng(seed), FAMILIES + WITHOUT_SHOCKS, []
    for number in range(count):
        rows, family = round(60 * (4000 / 60) ** rng.random()), families[number % len(families)]
        law = str(rng.choice(list(SHOCKS), p=[1 / 2, 1 / 6, 1 / 6, 1 / 6])) * (family in FAMILIES)
        name, process = family(rng, rows, SHOCKS[law])
        name = f"{name}{law}, n = {rows:,}"
        designs.append(Design(name, "mean", rows, lambda rng, p=process, n=rows: p(rng, n), 0.0))
    return designs
