"""Woodruff's (1952) interval for a quantile: one for the share of rows below it, read off the data.

It needs no density, so it serves tied data too, and its ends stay within the data.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._procedures.procedure import Procedure
from .long_run import Size
from .variances import OfMean

_UNIT_SLOPE = np.sqrt(np.pi) / 2


class SortedData:
    """There is a component for each level and, within it, each column."""

    def __init__(
        self, procedure: Procedure, variance: OfMean, data: Floats, levels: Floats
    ) -> None:
        self._plan, self._variance, self._data, self._asked = procedure.plan, variance, data, levels
        self._levels, self._ordered = np.repeat(levels, data.shape[1]), np.sort(data, axis=0)
        self._room = np.maximum(self._levels, 1 - self._levels)

    @cached_property
    def _shares(self) -> Size:
        """The errors of the shares of rows below the quantiles."""
        flags = self._below()
        flags -= flags.mean(axis=0)
        size = self._variance.of_mean(self._variance.random_part(flags))
        # A share moves a row at a time, however regular the series.
        return replace(size, errors=np.maximum(size.errors, 1 / len(flags)))

    @cached_property
    def _volatility(self) -> tuple[Floats, Floats, Floats, Floats] | None:
        """Each quantile's median and distance from it; the error of that one's log; and its df."""
        if (found := self._variance.clustering) is None or not found.is_found.any():
            return None
        medians = np.median(self._data, axis=0)
        distances = np.ravel(np.quantile(self._data, self._asked, axis=0) - medians)
        medians, errors, dof = np.tile(
            [medians, found.errors * found.is_found, found.dof], len(self._asked)
        )
        return medians, distances, errors, dof

    def _rows_below(self, values: Floats, side: int) -> Integers:
        """For a lower bound, rows that tie with a value count as below it."""
        compare, by_level = (
            np.less if side > 0 else np.less_equal,
            values.reshape(len(self._asked), -1),
        )
        return np.ravel([compare(self._ordered, each).sum(axis=0) for each in by_level])

    def _at(self, ranks: Integers) -> Floats:
        rows, columns = self._ordered.shape
        return np.asarray(self._ordered[ranks.clip(1, rows) - 1, np.arange(len(ranks)) % columns])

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

    def bound(self, side: int, share: Floats | float) -> Floats:
        """A share cannot move without end, so Student's shift is bent by the normal law.

        At the median that is exact for a normal series whose level has shifted.
        """
        from scipy.special import erf, stdtrit

        shift = -side * stdtrit(self._shares.dof, share) * self._shares.errors
        levels = self._levels + self._room * erf(_UNIT_SLOPE * shift / self._room)
        ends = self._at(np.ceil(len(self._data) * levels).astype(int))
        if self._volatility is None:
            return ends
        # The distance from the median is as uncertain as the volatility, out to the next row.
        medians, distances, errors, dof = self._volatility
        scaled = medians + distances * np.exp(
            -side * np.sign(distances) * stdtrit(dof, share) * errors
        )
        rows = self._at(self._rows_below(scaled, side) + (side > 0))
        return np.where(errors * distances != 0, side * np.maximum(side * ends, side * rows), ends)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import erfinv, stdtr

        below, count = self._rows_below(null, side), len(self._data)
        shift = self._room * erfinv((below / count - self._levels) / self._room) / _UNIT_SLOPE
        shares = stdtr(self._shares.dof, -side * shift / self._shares.errors)
        if self._volatility is not None:
            medians, distances, errors, dof = self._volatility
            ratios = np.maximum((self._at(below + (side < 0)) - medians) / distances, 0)
            own = stdtr(dof, -side * np.sign(distances) * np.log(ratios) / errors)
            shares = np.where(errors * distances != 0, np.maximum(shares, own), shares)
        # Bounds stay within the data, so they exclude all that lies outside, and never the ends.
        return np.select([below == 0, below == count], [float(side > 0), float(side < 0)], shares)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return self.bound(-1, 0.025), self.bound(1, 0.025)

    @cached_property
    def size(self) -> Size:
        """The error with which Student's t gives the width of the 95% interval."""
        from scipy.special import stdtrit

        lower, upper = self._ends
        widths = np.where(upper - lower <= 1e-12 * np.abs(upper), 0.0, upper - lower)
        return replace(self._shares, errors=widths / (2 * stdtrit(self._shares.dof, 0.975)))

    @property
    def effective_tail_rows(self) -> Floats:
        """How many independent rows the nearer tail amounts to."""
        return np.asarray(((1 - self._room) / self._shares.errors) ** 2)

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
