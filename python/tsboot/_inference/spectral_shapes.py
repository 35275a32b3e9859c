"""The shapes that a spectrum may have near frequency zero, and how likely each is beforehand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import gamma
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._selection.autocovariance import COMMON_SEASONS

_USUAL_ROWS = 200
# The prior stops changing beyond the lengths on which it was fitted.
_LONGEST_FITTED = 3000


class Belief(NamedTuple):
    """The prior of one family, whose shapes each have a corner a and a level.

    With r = n / 200, the family weighs `weight` r^`growth`. Within it, a shape weighs in proportion
    to a^`tilt` level^`level_tilt` exp(-`slowest` r^`slowest_growth` / a).
    """

    weight: float
    growth: float = 0.0
    tilt: float = 0.0
    level_tilt: float = 0.0
    slowest: float = 0.0
    slowest_growth: float = 0.0


# benchmarks/fit_prior.py fits these.
PRIOR = {
    "flat": Belief(1, -0.059, 0, 0, 0, 0),
    "ar": Belief(2.6, -0.54, -0.43, 0, 2.7, 0.22),
    "noisy": Belief(0.71, -0.12, -1, -0.64, 0.89, 1.2),
    "dip": Belief(4, -0.49, 0.12, -0.13, 0, 0),
    "cycle": Belief(26, -0.56, -0.31, -0.31, 0, 0),
    "sums": Belief(0.5, -0.059, 0, 0, 0, 0),
    "long": Belief(0.076, 0.67, 0, 0, 0, 0),
    "season": Belief(1.7, 0.07, 0.0092, 0.74, 0, 0),
}
# The squares of a series with clustered volatility are a slow AR(1) under much noise.
VOLATILITY_PRIOR = PRIOR | {"noisy": PRIOR["noisy"]._replace(weight=4 * PRIOR["noisy"].weight)}


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    variances: Floats
    """(shapes, 1 + bins): those of the mean's own coefficient, and then of each bin's."""
    corners: Floats
    """About the number of coefficients over which each shape changes."""
    levels: Floats

    def log_prior(self, prior: Mapping[str, Belief], n: int) -> Floats:
        belief, size = prior[self.name], min(n, _LONGEST_FITTED) / _USUAL_ROWS
        logs = belief.tilt * np.log(self.corners) + belief.level_tilt * np.log(self.levels)
        logs -= belief.slowest * size**belief.slowest_growth / self.corners
        total = belief.weight * size**belief.growth
        return np.asarray(logs + np.log(total) - np.logaddexp.reduce(logs))


def families(n: int, edges: NDArray[np.intp]) -> Iterator[Family]:
    """Of n rows, for bins that hold the cosine coefficients edges[b] <= j < edges[b + 1]."""
    indices, count = np.append(0.0, (edges[:-1] + edges[1:] - 1) / 2), edges[-1] - 1
    yield Family("flat", np.ones((1, len(indices))), np.ones(1), np.ones(1))

    corners = 2.0 ** np.arange(-1, np.log2(count) + 0.01, 1 / 3)
    roots = np.exp(-np.pi / n * corners)[:, None]
    curves = _ar1_variances(roots, indices, n) * (1 - roots) / (1 + roots)
    yield Family("ar", curves, corners, np.ones(len(corners)))
    yield _on_floors("noisy", curves, corners, (0.01, 0.03, 0.08, 0.16, 0.3, 0.5))
    # Curves are 1 at frequency zero and fall to 0, so a floor above 1 turns them into dips.
    yield _on_floors("dip", curves, corners, (2, 4, 8, 16, 40, 100, 400))

    peaks = 2.0 ** np.arange(0, np.log2(count) + 0.01, 1 / 4)
    dampings = np.array([1, 0.5, 0.25, 0.125])
    roots = np.exp(np.pi / n * np.outer(1j - dampings, peaks)).reshape(-1, 1)
    # Partial fractions write an AR(2) spectrum as the imaginary part of a complex AR(1)'s.
    curves = (_ar1_variances(roots, indices, n) * roots / (1 - roots**2)).imag
    curves /= (roots / (1 - roots) ** 2).imag
    yield _on_floors("cycle", curves, np.tile(peaks, len(dampings)), (0.001, 0.03, 0.3))

    # Overlapping sums of L rows have their first zero at coefficient 2n / L.
    zeros = 2.0 ** np.arange(3, np.log2(count) + 0.01, 1 / 6)
    if len(zeros):
        yield _on_floors("sums", np.sinc(indices / zeros[:, None]) ** 2, zeros, (0.004, 0.03))

    # Fractional noise has an infinite spectrum at zero, so the variance of its mean stands in.
    orders = np.array([0.15, 0.2, 0.3, 0.4, 0.45])
    at_zero = [
        n ** (2 * d) * gamma(1 - 2 * d) / (1 + 2 * d) / gamma(1 + d) / gamma(1 - d) for d in orders
    ]
    spectra = (2 * np.sin(np.pi / (2 * n) * indices[1:])) ** (-2 * orders[:, None])
    yield Family("long", np.column_stack([at_zero, spectra]), np.ones(len(orders)), orders)

    if seasons := [season for season in COMMON_SEASONS if 6 * season <= n]:
        lags, roots = (
            grid.ravel() for grid in np.meshgrid(seasons, (0.2, 0.35, 0.5, 0.65, 0.8, 0.9))
        )
        yield Family("season", _seasonal_variances(roots, lags, edges, n), n / lags, roots)


def _on_floors(name: str, curves: Floats, corners: Floats, floors: Sequence[float]) -> Family:
    variances = np.concatenate([floor + (1.0 - floor) * curves for floor in floors])
    return Family(name, variances, np.tile(corners, len(floors)), np.repeat(floors, len(corners)))


def _ar1_variances(roots: NDArray[Any], indices: Floats, n: Any) -> NDArray[Any]:
    """Variances of the cosine coefficients of n rows whose autocovariance is root^|lag|."""
    sine_squared = np.sin(np.pi / (2 * n) * indices) ** 2
    gain = (1 - roots) ** 2 + 4 * roots * sine_squared
    ends = np.where(indices > 0, 4, 2) / n * (1 - np.cos(np.pi * indices) * roots**n)
    leakage = ends * roots * (1 - sine_squared) * ((1 - roots) / gain) ** 2
    return np.asarray((1 - roots**2) / gain - leakage)


def _seasonal_variances(roots: Floats, lags: Floats, edges: NDArray[np.intp], n: int) -> Floats:
    """Its peaks are narrower than the bins, so the spectrum is integrated over each."""
    angles, root = np.pi / n * np.outer(lags, edges - 0.5), roots[:, None]
    integrals = angles + 2 * np.arctan2(root * np.sin(angles), 1 - root * np.cos(angles))
    at_zero = _ar1_variances(roots, np.zeros(1), n / lags)
    return np.column_stack([at_zero, np.diff(integrals) / np.diff(angles)])
