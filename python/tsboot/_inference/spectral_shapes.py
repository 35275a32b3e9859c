"""The spectra that an autoregression fits badly, as grids of candidates for the average.

A family gives the variance of each cosine coefficient j over that of the mean's, and each of its
shapes' shares. There are n rows, of which the slowest m coefficients are kept. Nothing is fitted:
a grid only has to span its family.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._base.arrays import Floats
from .._selection.autocovariance import COMMON_SEASONS

Family = tuple[Floats, Floats]
_BIN_GROWTH = 1.02


def slow_component(j: Floats, m: int, n: int) -> Family:
    """An AR(1) under white noise. Longer memories get less, which makes the average consistent."""
    memories = memory_grid(m)
    roots = np.exp(-1 / memories)[:, None]
    curves = ar1_variances(roots, j, m) / ar1_variances(roots, np.zeros(1), m)
    return _under_noise(curves, memories**-0.5, (0.01, 0.03, 0.1, 0.2, 0.35, 0.5))


def overlapping_sums(j: Floats, m: int, n: int) -> Family:
    """Sums of q rows, as long-horizon returns and multi-step forecast errors are."""
    # The likelihood is sharp in q, so this grid holds every q up to 70.
    q = np.unique(np.round(2 ** np.arange(1, np.log2(n / 4), 1 / 48)))
    q, angle = q[q >= 2 * n / m, None], np.pi * j / n
    # The shocks whose sums lie wholly within the series, and then those at its two ends.
    whole = np.sin(q * angle / 2) ** 2 * (n - q + 1 - np.sin((q - 1) * angle) / np.sin(angle))
    ends = (2 * q - 1 - np.sin((2 * q - 1) * angle) / np.sin(angle)) / 4
    curves = (whole + ends) / np.sin(angle / 2) ** 2 / (n * q**2 - q * (q**2 - 1) / 3)
    return _under_noise(curves, np.ones(len(q)), (0, 0.001, 0.01, 0.1))


def random_seasons(j: Floats, m: int, n: int) -> Family:
    """An AR(1) at the lag of a common season, if its first peak is among the coefficients."""
    seasons = [season for season in COMMON_SEASONS if 2 * n / m <= season <= n / 6]
    lags, roots = (grid.reshape(-1, 1) for grid in np.meshgrid(seasons, np.arange(0.2, 0.96, 0.15)))
    spectra = (1 - roots**2) / (1 - 2 * roots * np.cos(np.pi / n * j * lags) + roots**2)
    return spectra / ar1_variances(roots, np.zeros(1), n / lags), np.ones(len(lags))


def fractional(j: Floats, m: int, n: int) -> Family:
    """Fractional noise. Its spectrum at zero is infinite, so its mean's variance stands in."""
    from scipy.special import gamma

    d = np.linspace(0.15, 0.45, 13)[:, None]
    of_mean = n ** (2 * d) * gamma(1 - 2 * d) / (gamma(1 + d) * gamma(1 - d) * (1 + 2 * d))
    return (2 * np.sin(np.pi * j / (2 * n))) ** (-2 * d) / of_mean, np.ones(len(d))


def memory_grid(rows: int) -> Floats:
    """Half octaves, from 2 rows to a quarter of the series."""
    return np.asarray(2 ** np.arange(1, np.log2(rows / 4) + 1e-9, 0.5))


def ar1_variances(roots: Floats, j: Floats, n: Floats | int) -> Floats:
    """Of the cosine coefficients of n rows whose autocovariance is root^|lag|."""
    sine_squared = np.sin(np.pi / (2 * n) * j) ** 2
    gain = (1 - roots) ** 2 + 4 * roots * sine_squared
    ends = np.where(j > 0, 4, 2) / n * (1 - np.cos(np.pi * j) * roots**n)
    leakage = ends * roots * (1 - sine_squared) * ((1 - roots) / gain) ** 2
    return np.asarray((1 - roots**2) / gain - leakage)


def _under_noise(curves: Floats, shares: Floats, noises: Sequence[float]) -> Family:
    mixed = np.vstack([noise + (1 - noise) * curves for noise in noises])
    return mixed, np.tile(shares, len(noises))


def bin_edges(count: int) -> list[int]:
    """Of bins that hold coefficients 1 to `count` - 1, the slowest of them singly."""
    steps = np.arange(np.log(count) / np.log(_BIN_GROWTH) + 2)
    return list(map(int, np.unique(np.minimum(_BIN_GROWTH**steps, count).astype(int))))


@dataclass(frozen=True, eq=False)
class Shapes:
    """Every candidate for a series of some length, as the kernel takes them."""

    edges: list[int]
    ratios: Floats
    log_ratios: Floats
    costs: Floats
    first_fractional: int
    highest_order: int
    turns: Floats


@lru_cache(maxsize=4)
def shapes_for(n: int) -> Shapes:
    m = min(n, int(6 * n ** (2 / 3)))
    edges = bin_edges(m)
    j = (np.add(edges[:-1], edges[1:]) - 1) / 2
    families = [
        each(j, m, n) for each in (slow_component, overlapping_sums, random_seasons, fractional)
    ]
    relative = np.vstack([variances for variances, _ in families])
    shares = np.concatenate([shares / shares.sum() for _, shares in families])
    logs, angles = np.log(relative), np.pi / m * j
    return Shapes(
        edges,
        1 / relative,
        -logs,
        # A family costs one parameter, and its shapes share its weight.
        logs @ np.diff(edges) - 2 * np.log(shares) + 2,
        len(shares) - len(families[-1][1]),
        int(min(m / 4, 10 * np.log10(m))),
        np.array([np.cos(angles), np.sin(angles)]),
    )
