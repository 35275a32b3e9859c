"""The long-run variance of an influence series, and how well the data determine it.

The low cosine coefficients of a stationary series are nearly independent normals whose variances
trace its spectrum, and the error of the mean is the coefficient at frequency zero. Each of a fixed
set of spectral shapes predicts that coefficient from the others. The predictions are averaged by
posterior weight, so doubt about the shape costs degrees of freedom.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

_BIN_LOG_WIDTH = 0.11
# Prior weights, and the corners (in coefficients) below which persistence is held unlikely. They
# are rounded from a fit of coverage and width over random ARMA-plus-noise designs.
_FAMILY_WEIGHTS = {"flat": 1.0, "ar": 3.0, "noisy": 1.5, "dip": 5.0, "cycle": 4.0, "season": 2.0}
_AR_LOW_CORNER = 4.0
_NOISY_LOW_CORNER = 1.0
_SEASONS = (4, 5, 7, 12, 24, 52)
_CHUNK_ELEMENTS = 1 << 18


@dataclass(frozen=True)
class LongRunScale:
    """For each column, mean(influence) / sqrt(variance / n) is about Student's t with `dof`."""

    variance: Floats
    dof: Floats


@dataclass(frozen=True)
class _Model:
    """All that depends only on the length of the series."""

    edges: NDArray[np.intp]  # bin b holds the coefficients edges[b] <= j < edges[b + 1]
    loadings: Floats  # (bins, shapes): turns binned power into each shape's variance estimate
    log_weights: Floats  # (shapes,): the log prior, plus the likelihood's determinant term
    dof: float  # the weighted number of coefficients


def long_run_scale(influence: Floats) -> LongRunScale:
    """Estimate n Var(mean) for each column of an (n, q) series, with its degrees of freedom.

    An all-zero column has variance 0, and one that holds NaN has variance NaN.
    """
    n, columns = influence.shape
    if n < 2:
        raise ValueError(f"a long-run variance needs at least 2 rows, got {n}")
    model = _model(n)
    variance, dof = np.empty(columns), np.empty(columns)
    step = max(1, _CHUNK_ELEMENTS // max(n, len(model.log_weights)))
    for start in range(0, columns, step):
        chunk = slice(start, start + step)
        coefficients = _cosine_coefficients(influence[:, chunk], int(model.edges[-1]) - 1)
        unit = np.abs(coefficients).max(axis=1)
        usable = (unit > 0) & np.isfinite(unit)
        coefficients[usable] /= unit[usable, None]
        coefficients[~usable] = 1.0
        power = np.add.reduceat(coefficients**2, model.edges[:-1] - 1, axis=1)
        relative_variance, dof[chunk] = _average_over_shapes(power, model)
        variance[chunk] = relative_variance * unit**2
    return LongRunScale(variance, dof)


def calibrate(pivots: Floats, blocks: float, dof: Floats) -> Floats:
    """Give (B, q) bootstrap pivots the degrees of freedom `dof` in place of their own.

    A pivot studentized by K = `blocks` block sums is about sqrt(K / (K - 1)) times Student's t
    with K - 1 degrees of freedom, and normal when K is infinite. Each pivot goes to the point of
    t(dof) with the same tail probability, which keeps whatever else the bootstrap has found.
    """
    from scipy.special import stdtr, stdtrit

    own_dof = max(blocks - 1.0, 1.0)
    # Between the asinh of two t laws the map is nearly straight, so a few knots are enough.
    tails = stdtr(np.inf, -np.linspace(0.0, 6.0, 25)[1:])
    own = np.arcsinh(-stdtrit(own_dof, tails) * np.sqrt(1.0 + 1.0 / own_dof))
    wanted = np.arcsinh(-stdtrit(dof[:, None], tails))
    calibrated = np.empty(pivots.shape)
    for column, knots in enumerate(wanted):
        size = np.abs(pivots[:, column])
        mapped = np.sinh(np.interp(np.arcsinh(size), np.append(0.0, own), np.append(0.0, knots)))
        # Past the last knot go on at unit slope, which keeps the order and cannot overflow.
        mapped += np.maximum(size - np.sinh(own[-1]), 0.0)
        calibrated[:, column] = np.copysign(mapped, pivots[:, column])
    return calibrated


def skewed(pivots: Floats, acceleration: Floats) -> Floats:
    """Give symmetric (B, q) pivots the skew of a studentized mean, by Hall's (1992) cubic.

    With a the `acceleration`, a sixth of the mean's skewness, t + 2at^2 + 4a^2 t^3 / 3 + a is
    symmetric to second order and rises with t. This is its inverse, in a form that holds at a = 0.
    """
    shifted = pivots - acceleration
    root = np.cbrt(1.0 + 6.0 * acceleration * shifted)
    return np.where(np.isinf(pivots), pivots, 3.0 * shifted / (root * root + root + 1.0))


def _cosine_coefficients(series: Floats, count: int) -> Floats:
    """Coefficients 1 to `count` of the orthonormal cosine transform, as a (q, count) array."""
    n = len(series)
    # Sums over short cells keep the low frequencies, and make the transform cheap at any n.
    cells = 1 << (8 * count).bit_length()
    if 2 * cells <= n:
        series = np.add.reduceat(series, np.arange(cells) * n // cells, axis=0)
    length = len(series)
    transform = np.fft.rfft(series.T, 2 * length)[:, 1 : count + 1]
    half_step = np.exp(-0.5j * np.pi / length * np.arange(1, count + 1))
    return np.asarray((transform * half_step).real * np.sqrt(2.0 / n), dtype=np.float64)


def _average_over_shapes(power: Floats, model: _Model) -> tuple[Floats, Floats]:
    """The scaled t whose log variance has the same mean and spread as the posterior's."""
    from scipy.special import digamma, zeta

    log_estimates = np.log(power @ model.loadings)
    log_posterior = model.log_weights - model.dof / 2 * log_estimates
    posterior = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))
    posterior /= posterior.sum(axis=1, keepdims=True)
    centre = (posterior * log_estimates).sum(axis=1)
    spread = (posterior * (log_estimates - centre[:, None]) ** 2).sum(axis=1)

    # The log of a chi-square with 2h degrees of freedom has variance trigamma(h) = zeta(2, h).
    within = model.dof / 2
    spread += zeta(2, within)
    half = 0.5 + 1.0 / spread
    for _ in range(5):  # Newton's method on 1 / trigamma, which is almost linear
        trigamma = zeta(2, half)
        half -= trigamma * (1.0 - trigamma / spread) / (2.0 * zeta(3, half))
    shift = (digamma(half) - np.log(half)) - (digamma(within) - np.log(within))
    return np.exp(centre + shift), 2.0 * half


@lru_cache(maxsize=16)
def _model(n: int) -> _Model:
    # High frequencies say little about frequency zero unless a shape is exactly right: fade them.
    bandwidth = n ** (2 / 3)
    count = min(n - 1, int(3 * bandwidth))
    steps = int(np.log(count + 1) / _BIN_LOG_WIDTH) + 2
    edges = np.unique(np.geomspace(1, count + 1, steps).round().astype(np.intp))
    centres = (edges[:-1] + edges[1:] - 1) / 2
    fade = 1.0 / (1.0 + (centres / bandwidth) ** 4)
    bin_dof = fade * np.diff(edges)
    dof = float(bin_dof.sum())

    shapes, prior = _shapes(n, np.append(0.0, centres), count)
    ratios = shapes[:, :1] / shapes[:, 1:]
    return _Model(edges, (ratios * fade / dof).T, np.log(prior) + np.log(ratios) @ bin_dof / 2, dof)


def _shapes(n: int, indices: Floats, count: int) -> tuple[Floats, Floats]:
    """The variance of the cosine coefficients `indices` under each shape, and the shapes' prior."""
    shapes, priors = [], []

    def add(family: str, curves: Floats, weights: Floats, floors: Sequence[float] = (0,)) -> None:
        # Curves are 1 at frequency zero and fall to 0, so a floor above 1 turns them into dips.
        for floor in floors:
            shapes.append(floor + (1.0 - floor) * curves)
            priors.append(_FAMILY_WEIGHTS[family] / len(floors) * weights / weights.sum())

    add("flat", np.ones((1, len(indices))), np.ones(1))

    corners = 2.0 ** np.arange(-1, np.log2(count) + 0.01, 1 / 3)
    roots = np.exp(-np.pi / n * corners)[:, None]
    curves = _ar1_variances(roots, indices, n) * (1 - roots) / (1 + roots)
    add("ar", curves, np.exp(-_AR_LOW_CORNER / corners))
    # No data can rule out a faint bump on the first few coefficients, so the prior must as n grows.
    low_corner = _NOISY_LOW_CORNER * max(1.0, n / 200) ** (1 / 3)
    add("noisy", curves, np.exp(-low_corner / corners), (0.01, 0.03, 0.08, 0.16, 0.3, 0.5))
    # On a geometric grid, weights in proportion to the frequency make the prior uniform in it.
    add("dip", curves, corners, (2, 4, 8, 16, 40, 100))

    peaks = 2.0 ** np.arange(0, np.log2(count) + 0.01, 1 / 4)
    dampings = np.array([1, 0.5, 0.25, 0.125])
    roots = np.exp(np.pi / n * np.outer(1j - dampings, peaks)).reshape(-1, 1)
    # Partial fractions write an AR(2) spectrum as the imaginary part of a complex AR(1)'s.
    curves = (_ar1_variances(roots, indices, n) * roots / (1 - roots**2)).imag
    curves /= (roots / (1 - roots) ** 2).imag
    add("cycle", curves, np.tile(peaks, len(dampings)), (0, 0.03, 0.3))

    seasons = [season for season in _SEASONS if 6 * season <= n]
    if seasons:
        roots = np.array([0.2, 0.35, 0.5, 0.65, 0.8])[:, None, None]
        cosines = np.cos(np.pi / n * np.outer(seasons, indices))
        curves = ((1 - roots) ** 2 / (1 - 2 * roots * cosines + roots**2)).reshape(-1, len(indices))
        add("season", curves, np.ones(len(curves)))
    return np.concatenate(shapes), np.concatenate(priors)


def _ar1_variances(roots: NDArray[Any], indices: Floats, n: int) -> NDArray[Any]:
    """Variances of the cosine coefficients of n rows whose autocovariance is root^|lag|."""
    sine_squared = np.sin(np.pi / (2 * n) * indices) ** 2
    gain = (1 - roots) ** 2 + 4 * roots * sine_squared
    ends = np.where(indices > 0, 4, 2) / n * (1 - np.cos(np.pi * indices) * roots**n)
    leakage = ends * roots * (1 - sine_squared) * ((1 - roots) / gain) ** 2
    return np.asarray((1 - roots**2) / gain - leakage)
