"""Giving pivots the tails and the skew that the bootstrap cannot find by itself."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .._base.arrays import Floats

# How far the bootstrap may narrow or widen Student's critical value.
INDEPENDENT_EXCESS, EXCESS, SKEWED_EXCESS = (0.9, 1.6), (1.0, 1.35), (1.0, 1.6)
_KNOTS = np.linspace(0.01, 6.2, 32)


def with_tails_of_t(
    pivots: Floats, blocks: float, dof: Floats | None, limits: tuple[float, float]
) -> Floats:
    """Give (B, q) bootstrap pivots the degrees of freedom `dof` in place of their own.

    A pivot studentized by K = `blocks` block sums is about sqrt(K / (K - 1)) times Student's t
    with K - 1 degrees of freedom, and normal when K is infinite. What the bootstrap has found
    beyond that is the excess of each pivot's size over that law's at the same rank. The excess is
    bounded, and multiplies t(dof) at that rank, so that the two heavy tails never compound.
    """
    own_dof, count = max(blocks - 1.0, 1.0), len(pivots)
    own = _sizes_by_rank(count, np.array([own_dof])) * np.sqrt(1.0 + 1.0 / own_dof)
    wanted = own if dof is None else _sizes_by_rank(count, dof)
    sizes = np.abs(np.ascontiguousarray(pivots.T))
    order = np.argsort(sizes, axis=1)
    excess = np.take_along_axis(sizes, order, axis=1) / own
    np.put_along_axis(sizes, order, wanted * excess.clip(*limits), axis=1)
    return np.asarray(np.copysign(sizes.T, pivots))


def _sizes_by_rank(count: int, dof: Floats) -> Floats:
    """(laws, count): evenly spaced quantiles of |t|. Its log ratio to the normal's is smooth."""
    from scipy.special import ndtr, stdtrit

    scores, knots, fractions = _normal_sizes(count)
    logs = np.log(-stdtrit(dof[:, None], ndtr(-_KNOTS)) / _KNOTS)
    steps = np.diff(logs, axis=1)
    return np.asarray(scores * np.exp(logs[:, knots] + fractions * steps[:, knots]))


@lru_cache(maxsize=2)
def _normal_sizes(count: int) -> tuple[Floats, Floats, Floats]:
    """Evenly spaced quantiles of |z|, and where each lies among the knots."""
    from scipy.special import ndtri

    scores = -ndtri(np.arange(count, 0, -1) / (2 * count + 2))
    places = np.interp(scores**2, _KNOTS**2, np.arange(len(_KNOTS)) * (1 - 1e-12))
    return scores, places.astype(np.intp), places % 1


def skewed(pivots: Floats, acceleration: Floats) -> Floats:
    """Give symmetric (B, q) pivots the skew of a studentized mean, by Hall's (1992) cubic.

    With a the `acceleration`, a sixth of the mean's skewness, t + 2at^2 + 4a^2 t^3 / 3 + a is
    symmetric to second order and rises with t. This is its inverse, in a form that holds at a = 0.
    """
    shifted = pivots - acceleration
    root = np.cbrt(1.0 + 6.0 * acceleration * shifted)
    return np.where(np.isinf(pivots), pivots, 3.0 * shifted / (root * root + root + 1.0))
