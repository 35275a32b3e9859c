"""Giving pivots the tails and the skew that the bootstrap cannot find by itself."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled, Execute, run_here

# How far the bootstrap may narrow or widen Student's critical value.
INDEPENDENT_EXCESS, EXCESS, SKEWED_EXCESS = (0.9, 1.6), (1.0, 1.35), (1.0, 1.6)
_KNOTS, _STEPS = np.linspace(0.01, 6.2, 32), 100


@dataclass(frozen=True, eq=False)
class Tails:
    """Gives bootstrap pivots the degrees of freedom `dof` in place of their own.

    A pivot studentized by K = `blocks` block sums is about sqrt(K / (K - 1)) times Student's t
    with K - 1 degrees of freedom, and normal when K is infinite. What the bootstrap has found
    beyond that is the excess of each pivot's size over that law's at the same rank. The excess is
    bounded, and multiplies t(dof) at that rank, so that the two heavy tails never compound.
    """

    blocks: float
    dof: Floats | None
    limits: tuple[float, float]
    divisor: float = 1.0
    """Of the pivots, beforehand."""

    def sizes(self, table: Floats, centres: Floats, execute: Execute, sorts: bool = True) -> Floats:
        """(components, B), from a table of pivots, or of values and then their own variances."""
        own_dof, (scores, places) = max(self.blocks - 1.0, 1.0), _normal_sizes(len(table))
        own = _log_ratios(np.array([own_dof])) + np.log1p(1 / own_dof) / 2
        sizes = self.divisor * scores * np.exp(np.interp(places, range(len(_KNOTS)), own[0]))
        logs = own.repeat(len(centres), axis=0) if self.dof is None else _log_ratios(self.dof)
        ranks = np.column_stack([sizes, scores, places])
        return execute(
            Compiled(_kernels.tail_sizes, table, centres, ranks, logs, self.limits, sorts),
            len(centres),
        )

    def of(self, pivots: Floats, execute: Execute = run_here) -> Floats:
        """(B, components), each with its sign and in its place."""
        by_rank = self.sizes(pivots, np.zeros(pivots.shape[1]), execute, sorts=False)
        sizes = np.abs(np.ascontiguousarray(pivots.T))
        np.put_along_axis(sizes, np.argsort(sizes, axis=1), by_rank, axis=1)
        return np.asarray(np.copysign(sizes.T, pivots))


def _log_ratios(dof: Floats) -> Floats:
    """Of the quantiles of t to the normal's, at the knots. They are smooth in 1 / dof."""
    places, table = np.sqrt(1 / dof).clip(max=1 - 1e-12) * _STEPS, _ratio_table()
    below = np.nan_to_num(places).astype(np.intp)
    shares = (places**2 - below**2) / (2 * below + 1)
    return np.asarray(table[below] + shares[:, None] * (table[below + 1] - table[below]))


@lru_cache(maxsize=1)
def _ratio_table() -> Floats:
    from scipy.special import ndtr, stdtrit

    dof = np.linspace(0, 1, _STEPS + 1)[1:, None] ** -2.0
    return np.vstack([0 * _KNOTS, np.log(-stdtrit(dof, ndtr(-_KNOTS)) / _KNOTS)])


@lru_cache(maxsize=2)
def _normal_sizes(count: int) -> tuple[Floats, Floats]:
    """Evenly spaced quantiles of |z|, and where each lies among the knots."""
    from scipy.special import ndtri

    scores = -ndtri(np.arange(count, 0, -1) / (2 * count + 2))
    return scores, np.interp(scores**2, _KNOTS**2, np.arange(len(_KNOTS)) * (1 - 1e-12))


def skewed(pivots: Floats, acceleration: Floats) -> Floats:
    """Give symmetric (B, q) pivots the skew of a studentized mean, by Hall's (1992) cubic.

    With a the `acceleration`, a sixth of the mean's skewness, t + 2at^2 + 4a^2 t^3 / 3 + a is
    symmetric to second order and rises with t. This is its inverse, in a form that holds at a = 0.
    """
    shifted = pivots - acceleration
    root = np.cbrt(1.0 + 6.0 * acceleration * shifted)
    return np.where(np.isinf(pivots), pivots, 3.0 * shifted / (root * root + root + 1.0))
