"""The default interval of a quantile: one for the share of rows below it, read off the sorted data.

This is Woodruff's (1952). It needs no density, so it serves tied data too, and its ends stay within
the data.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from .._base.arrays import Flags, Floats
from .._estimators.estimator import Influence
from .._procedures.procedure import Procedure
from .sizes import Size, long_run_size, under_clustering

_UNIT_SLOPE = np.sqrt(np.pi) / 2


class SortedData:
    def __init__(self, procedure: Procedure, data: Floats, levels: Floats) -> None:
        """There is a component for each level and, within it, each column."""
        self._procedure, self._data, self._asked = procedure, data, levels
        self._levels, self._ordered = np.repeat(levels, data.shape[1]), np.sort(data, axis=0)

    @cached_property
    def _share_size(self) -> Size:
        plan, rows, flags = self._procedure.plan, len(self._data), self._below()
        flags -= flags.mean(axis=0)
        if self._procedure.long_run_influence is not None:
            size = long_run_size(self._procedure, Influence(plan.random_part(flags)))
            if np.any(np.abs(self._asked - 0.5) > 0.2):
                size = under_clustering(size, self._procedure, self._share_slopes())
        else:
            dof = np.full(len(self._levels), max(rows / plan.rows_per_block - 1, 1.0))
            size = Size(np.sqrt(plan.variance_of_mean(flags)), dof)
        # A share moves a row at a time, however regular the series.
        return replace(size, errors=np.maximum(size.errors, 1 / rows))

    def _share_slopes(self) -> Floats:
        """How fast the share beyond each quantile grows with the logarithm of the data's spread."""
        middle = np.median(self._data, axis=0)
        distances, slopes = self._data - middle, []
        for level in self._asked:
            # Halving and doubling the tail's share gives its index.
            tail = min(level, 1 - level)
            levels = np.array([tail / 2, min(2 * tail, 0.4)])
            far, near = np.abs(
                np.quantile(distances, levels if level < 0.5 else 1 - levels, axis=0)
            )
            with np.errstate(all="ignore"):
                index = np.log(levels[1] / levels[0]) / np.log(far / near)
            # The average volatility is that of the wildest spells, which only far tails follow.
            following = min(1.0, NormalDist().inv_cdf(tail) / NormalDist().inv_cdf(0.01))
            slopes.append(tail * np.nan_to_num(index).clip(0, 5) * following * (tail < 0.3))
        return np.ravel(slopes)

    def _below(self) -> Floats:
        """Flags of the rows below the step in the sorted data that is nearest to each level."""
        data, levels = self._data, self._levels
        steps = self._ordered[np.rint(self._asked * (len(data) - 1)).astype(int)]
        under, through = (
            np.hstack([compare(data, step) for step in steps])
            for compare in (np.less, np.less_equal)
        )
        low, high = under.mean(axis=0), through.mean(axis=0)
        is_under = (high == 1) | ((low > 0) & (levels - low < high - levels))
        return np.where(is_under, under, through).astype(np.float64)

    @cached_property
    def size(self) -> Size:
        """The error with which Student's t gives the width of the 95% interval."""
        from scipy.special import stdtrit

        share, (lower, upper) = self._share_size, self._ends
        is_point = upper - lower <= 1e-12 * np.abs(upper)
        errors = np.where(is_point, 0.0, upper - lower) / (2 * stdtrit(share.dof, 0.975))
        return replace(share, errors=errors)

    @cached_property
    def method(self) -> FromShares:
        count = self._procedure.run.draws.count
        return FromShares(self._levels, self._share_size, self._ordered, count)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return self.method.bound(-1, 0.025), self.method.bound(1, 0.025)

    @property
    def visits(self) -> Floats:
        """How many independent rows the nearer tail is worth."""
        return np.asarray(
            (np.minimum(self._levels, 1 - self._levels) / self._share_size.errors) ** 2
        )

    @property
    def reaches_extreme(self) -> Flags:
        """Whether an end of the 95% interval is a lone least or greatest row."""
        (lower, upper), inner = self._ends, np.tile(self._ordered[[1, -2]], len(self._asked))
        return np.asarray((lower < inner[0]) | (upper > inner[1]))

    @property
    def lone_share(self) -> Floats:
        """The share of the 95% interval that lies between an extreme row and the next."""
        (lower, upper), inner = self._ends, np.tile(self._ordered[[1, -2]], len(self._asked))
        with np.errstate(all="ignore"):
            return np.asarray(np.fmax(inner[0] - lower, upper - inner[1]) / (upper - lower))


@dataclass(frozen=True, eq=False)
class FromShares:
    """Student's bounds on the levels, read off the sorted columns that the components share.

    A share cannot move without end, so a shift is bent by the normal distribution function. At
    the median that is exact for a normal series whose level has shifted.
    """

    levels: Floats
    size: Size
    ordered: Floats
    count: int

    @property
    def _room(self) -> Floats:
        return np.maximum(self.levels, 1 - self.levels)

    @property
    def _tail(self) -> tuple[Floats, Floats]:
        """Each far tail's direction, or 0, and its share. A shift thins it but never ends it."""
        tail = 1 - self._room
        return np.sign(self.levels - 0.5) * (tail < 0.2), tail

    def bound(self, side: int, share: float) -> Floats:
        from scipy.special import erf, stdtrit

        (rows, columns), room = self.ordered.shape, self._room
        shift = -side * stdtrit(self.size.dof, share) * self.size.errors
        levels = self.levels + room * erf(_UNIT_SLOPE * shift / room)
        outward, tail = self._tail
        thinnest = tail * np.exp(-2 * np.abs(shift) / tail)
        is_far = (
            (outward * shift > 0)
            & (0.5 - outward * (levels - 0.5) < thinnest)
            & (np.abs(shift) > tail / 2)
        )
        levels = np.where(is_far, 0.5 + outward * (0.5 - thinnest), levels)
        ranks = np.ceil(rows * levels).clip(1, rows).astype(int)
        return np.asarray(self.ordered[ranks - 1, np.arange(len(ranks)) % columns])

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import erfinv, stdtr

        compare, room = np.less if side > 0 else np.less_equal, self._room
        by_level = null.reshape(-1, self.ordered.shape[1])
        below = np.ravel([compare(self.ordered, each).mean(axis=0) for each in by_level])
        shift = room * erfinv((below - self.levels) / room) / _UNIT_SLOPE
        outward, tail = self._tail
        beyond = 0.5 - outward * (below - 0.5)
        shift = np.where(
            outward * shift > 0,
            outward * np.fmax(outward * shift, tail / 2 * np.log(tail / beyond)),
            shift,
        )
        # Bounds stay within the data, so they exclude all that lies outside, and never the ends.
        shift = np.select([below == 0, below == 1], [-np.inf, np.inf], shift)
        shares = stdtr(self.size.dof, -side * shift / self.size.errors)
        # As for the other methods, a p-value claims no more than the replicates could show.
        return np.asarray(np.maximum(shares, 0.5 / (self.count + 1)))

    def bound_error(self, side: int, share: float, count: int) -> Floats:
        return np.zeros(len(self.levels))
