"""P-values that allow for the number of hypotheses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Integers
from .._selection.select import some_columns
from .long_run import widened_dof
from .sizes import Size

ADJUSTMENTS = ("fdr", "stepdown")
_VALUES_AT_ONCE = 1 << 18
# Calibrated pivots follow their ranks, so a tail with fewer replicates than this is coarse.
FEWEST_IN_TAIL = 5
# The share of the doubt about the spectrum that is added in series worth so many rows.
_WORTH, _ADDED_DOUBT = (11, 25, 75), (0.45, 0.22, 0)


@dataclass(frozen=True, eq=False)
class Records:
    """All that stepping down needs of some hypotheses' replicates.

    With the hypotheses in the order of their statistics, a replicate's running maximum rises only
    a few times. So any number of hypotheses can be taken a part at a time.
    """

    statistics: Floats
    count: int
    replicates: Integers
    """Whose each rise is."""
    starts: Floats
    """The statistic of the hypothesis at which it rises."""
    heights: Floats
    far_pvalues: Floats | None = None
    """Of the hypotheses that lie beyond the replicates' reach, and 1 for the others."""

    @classmethod
    def of(cls, statistics: Floats, replicates: Floats) -> Records:
        """For statistics on one scale, that reject when large."""
        order, step, parts = np.argsort(statistics), max(1, _VALUES_AT_ONCE // len(statistics)), []
        for first in range(0, len(replicates), step):
            largest = np.fmax.accumulate(
                replicates[first : first + step].take(order, axis=1), axis=1
            )
            rows, places = np.nonzero(
                np.c_[largest[:, 0] > -np.inf, ~(largest[:, 1:] <= largest[:, :-1])]
            )
            parts.append((first + rows, statistics[order[places]], largest[rows, places]))
        return cls(statistics, len(replicates), *map(np.concatenate, zip(*parts, strict=True)))


def worth(influence: Floats) -> float:
    """The independent rows that the more persistent columns are worth, if they are AR(1)."""
    some = some_columns(influence)
    squares = np.einsum("ij,ij->j", some, some)
    roots = np.einsum("ij,ij->j", some[1:], some[:-1])[squares > 0] / squares[squares > 0]
    root = np.quantile(roots, 0.75) if len(roots) else 0.0
    return float(len(some) * (1 - root) / (1 + root))


def calibrated_records(
    ratios: Floats, pivots: Floats, size: Size, sides: tuple[int, ...], rows: float
) -> Records:
    """For t ratios and calibrated pivots, of series that are worth so many `rows`."""
    from scipy.special import ndtr, ndtri

    # Some of many persistent series look short-lived by chance, and those would be found.
    added = np.interp(rows, _WORTH, _ADDED_DOUBT)
    dof = widened_dof(size.dof, added * size.long_run.doubt) if size.long_run else size.dof
    scores, drawn = (
        toward(sides, normal_scores(*each)) for each in ((ratios, dof), (pivots, size.dof))
    )
    # No pivot lies beyond its first rank, so each score is moved in by a rank and its rounding.
    tails, rank = ndtr(-scores), 1 / (2 * len(pivots) + 2)
    moved = -ndtri(np.minimum(tails + 1.25 * rank, 1))
    is_far, far = tails < FEWEST_IN_TAIL * rank, np.ones(len(scores))
    excess = np.quantile(np.abs(drawn[:, is_far]), 0.95, axis=0) / ndtri(0.975)
    far[is_far] = len(sides) * ndtr(-scores[is_far] / np.fmax(excess, 1))
    return replace(Records.of(moved, drawn), far_pvalues=far)


def toward(sides: tuple[int, ...], ratios: Floats) -> Floats:
    """Large where they speak for the alternative."""
    return np.abs(ratios) if len(sides) == 2 else -sides[0] * ratios


def step_down(parts: Sequence[Records]) -> Floats:
    """Romano and Wolf's (2005) p-values, for the hypotheses of all the parts."""
    statistics, replicates, starts, heights = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("statistics", "replicates", "starts", "heights")
    )
    order, size = np.argsort(statistics), len(statistics) + 1
    ordered = statistics[order]
    # A rise counts against hypotheses from its own up to its height; a replicate counts once.
    firsts = np.searchsorted(ordered, starts) + size * replicates
    lasts = (
        np.searchsorted(ordered, np.nan_to_num(heights, nan=-np.inf, posinf=np.inf), "right")
        + size * replicates
    )
    by_start = np.argsort(firsts)
    firsts, lasts = firsts[by_start], np.maximum.accumulate(np.maximum(firsts, lasts)[by_start])
    firsts[1:] = np.maximum(firsts[1:], lasts[:-1])
    changes = np.bincount(firsts % size, minlength=size) - np.bincount(lasts % size, minlength=size)
    adjusted = np.empty(len(order))
    adjusted[order[::-1]] = np.maximum.accumulate(
        (1 + changes.cumsum()[-2::-1]) / (1 + parts[0].count)
    )
    if far := [part.far_pvalues for part in parts if part.far_pvalues is not None]:
        return np.minimum(adjusted, _holm(np.concatenate(far)))
    return adjusted


def _holm(pvalues: Floats) -> Floats:
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return adjusted


def false_discoveries(pvalues: Floats) -> Floats:
    """Benjamini and Hochberg's (1995)."""
    from scipy.stats import false_discovery_control

    return np.asarray(false_discovery_control(pvalues))


def normal_scores(ratios: Floats, dof: Floats) -> Floats:
    """Wallace's (1959) approximation, which puts t ratios of unlike freedom on one scale."""
    dof = np.minimum(dof, 1e12)
    scores = np.log1p(np.square(ratios) / dof)
    scores *= dof * ((8 * dof + 1) / (8 * dof + 3)) ** 2
    return np.asarray(np.copysign(np.sqrt(scores, out=scores), ratios, out=scores))
