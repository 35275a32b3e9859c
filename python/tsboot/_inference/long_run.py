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
from math import gamma
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._selection.autocovariance import COMMON_SEASONS
from .spectral_lines import PARAMETERS_PER_LINE, padded_transform, strongest_line, without_lines

_BIN_LOG_WIDTH = 0.11
# Prior weights, and the corners (in coefficients) below which persistence is held unlikely. Most
# are rounded from a fit of coverage and width over random ARMA-plus-noise designs.
_FAMILY_WEIGHTS = {
    "flat": 1.0,
    "ar": 3.0,
    "noisy": 1.5,
    "dip": 5.0,
    "cycle": 4.0,
    "season": 2.0,
    "long": 0.1,
}
# The squares of a series with clustered volatility are a slow AR(1) under much noise.
_VOLATILITY_WEIGHTS = _FAMILY_WEIGHTS | {"noisy": 10.0}
_AR_LOW_CORNER = 4.0
_NOISY_LOW_CORNER = 1.0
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


def long_run_scale(influence: Floats, follows_volatility: bool = False) -> LongRunScale:
    """Estimate n Var(mean) for each column of an (n, q) series, with its degrees of freedom.

    An all-zero column has variance 0, and one that holds NaN has variance NaN.
    """
    n, columns = influence.shape
    if n < 2:
        raise ValueError(f"a long-run variance needs at least 2 rows, got {n}")
    model = _model(n, follows_volatility)
    variance, dof = np.empty(columns), np.empty(columns)
    step = max(1, _CHUNK_ELEMENTS // max(n, len(model.log_weights)))
    for start in range(0, columns, step):
        chunk = slice(start, start + step)
        variance[chunk], dof[chunk] = _scale_of_columns(influence[:, chunk], model)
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


def _scale_of_columns(series: Floats, model: _Model) -> tuple[Floats, Floats]:
    n, count = len(series), int(model.edges[-1]) - 1
    # Sums over short cells keep the low frequencies, and make the transform cheap at any n.
    cells = 1 << (8 * count).bit_length()
    if 2 * cells <= n:
        series = np.add.reduceat(series, np.arange(cells) * n // cells, axis=0)
    transforms = padded_transform((series - series.mean(axis=0)).T)
    kept_share, line_variance = np.ones(len(transforms)), np.zeros(len(transforms))
    for column, transform in enumerate(transforms):
        if strongest_line(transform, count // 2):
            rest, cycles = without_lines(series[:, column], count // 2)
            transform[:] = padded_transform(rest - rest.mean())
            # A wave moves the mean only by its unfinished cycle, and fitting it absorbs some noise.
            line_variance[column] = (series[:, column] - rest).sum() ** 2 / n
            absorbed = PARAMETERS_PER_LINE * _fade(2 * cycles, n).sum() / model.dof
            kept_share[column] = max(1 - absorbed, 0.25)

    half_step = np.exp(-0.5j * np.pi / len(series) * np.arange(1, count + 1))
    cosines = (transforms[:, 1 : count + 1] * half_step).real * np.sqrt(2.0 / n)
    unit = np.abs(cosines).max(axis=1)
    usable = (unit > 0) & np.isfinite(unit)
    cosines[usable] /= unit[usable, None]
    cosines[~usable] = 1.0
    power = np.add.reduceat(cosines**2, model.edges[:-1] - 1, axis=1)
    relative_variance, dof = _average_over_shapes(power, model)
    return relative_variance * unit**2 / kept_share + line_variance, dof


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


def _fade(indices: Floats, n: int) -> Floats:
    """High frequencies say little about frequency zero unless a shape is exactly right."""
    return np.asarray(1.0 / (1.0 + (indices / n ** (2 / 3)) ** 4))


@lru_cache(maxsize=16)
def _model(n: int, follows_volatility: bool) -> _Model:
    count = min(n - 1, int(3 * n ** (2 / 3)))
    steps = int(np.log(count + 1) / _BIN_LOG_WIDTH) + 2
    edges = np.unique(np.geomspace(1, count + 1, steps).round().astype(np.intp))
    centres = (edges[:-1] + edges[1:] - 1) / 2
    fade = _fade(centres, n)
    bin_dof = fade * np.diff(edges)
    dof = float(bin_dof.sum())

    families = _VOLATILITY_WEIGHTS if follows_volatility else _FAMILY_WEIGHTS
    shapes, prior = _shapes(n, np.append(0.0, centres), count, families)
    ratios = shapes[:, :1] / shapes[:, 1:]
    return _Model(edges, (ratios * fade / dof).T, np.log(prior) + np.log(ratios) @ bin_dof / 2, dof)


def _shapes(
    n: int, indices: Floats, count: int, families: dict[str, float]
) -> tuple[Floats, Floats]:
    """The variance of the cosine coefficients `indices` under each shape, and the shapes' prior."""
    shapes, priors = [], []

    def add(family: str, curves: Floats, weights: Floats, floors: Sequence[float] = (0,)) -> None:
        # Curves are 1 at frequency zero and fall to 0, so a floor above 1 turns them into dips.
        for floor in floors:
            shapes.append(floor + (1.0 - floor) * curves)
            priors.append(families[family] / len(floors) * weights / weights.sum())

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

    # Fractional noise has an infinite spectrum at zero, so the variance of its mean stands in.
    orders = np.array([0.1, 0.2, 0.3, 0.4, 0.45])
    at_zero = [
        n ** (2 * d) * gamma(1 - 2 * d) / (1 + 2 * d) / gamma(1 + d) / gamma(1 - d) for d in orders
    ]
    spectra = (2 * np.sin(np.pi / (2 * n) * indices[1:])) ** (-2 * orders[:, None])
    add("long", np.column_stack([at_zero, spectra]) / np.c_[at_zero], np.ones(len(orders)))

    seasons = [season for season in COMMON_SEASONS if 6 * season <= n]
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
