"""P-values and critical values from the replicates of a statistic under its null."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .distributions import tail_rank

SIDES = {"two-sided": (-1, 1), "less": (-1,), "greater": (1,)}
"""The tails in which each alternative lies."""


def pvalues(statistic: Floats, replicates: Floats, alternative: str) -> Floats:
    """Two tails are equally likely. Replicates that failed are left out."""
    # A tie that rounding has split is still a tie.
    slack = 1e-11 * np.where(np.isfinite(statistic), np.abs(statistic), 0)
    sides = SIDES[alternative]
    counts = [np.sum(side * replicates >= side * statistic - slack, axis=0) for side in sides]
    usable = np.sum(~np.isnan(replicates), axis=0)
    return np.asarray(np.minimum(1.0, len(sides) * (1 + np.min(counts, axis=0)) / (1 + usable)))


def critical_value(replicates: Floats, side: int, share: float) -> Floats:
    """A statistic beyond it has a one-sided p-value of at most `share`; infinite if none can."""
    ordered, counts = np.sort(-side * replicates, axis=0), np.sum(~np.isnan(replicates), axis=0)
    ranks = np.floor((counts + 1) * share + 1e-9).astype(int)
    found = ordered[ranks.clip(1) - 1, np.arange(len(ranks))]
    return np.asarray(-side * np.where(ranks > 0, found, -np.inf))


def require_replicates(count: int, alternative: str, alpha: float = 0.05) -> None:
    tail_rank(count, alpha / len(SIDES[alternative]))


def inverted(points: Floats, statistics: Floats, replicates: Floats, alpha: float) -> Floats:
    """The ends of the points that a two-sided test accepts; its statistic falls as they rise.

    An end is infinite if the last point on that side is accepted.
    """
    require_replicates(len(replicates), "two-sided", alpha)
    ends = []
    for side in (-1, 1):
        excess = -side * (statistics - critical_value(replicates, -side, alpha / 2))[::-side]
        inward, first = points[::-side], int(np.argmax(excess <= 0))
        if excess[first] > 0 or first == 0:
            ends.append(inward[-1] if excess[first] > 0 else side * np.inf)
        else:
            pair = [first, first - 1]
            ends.append(np.interp(0, excess[pair], inward[pair]))
    return np.array(ends)
