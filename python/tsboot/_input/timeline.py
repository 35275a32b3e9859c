"""Where rows lie in time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Flags, Floats, Integers
from .._base.errors import BootstrapError
from .dates import Stamps, index_dates, read_stamps

# Weekends, holidays and unequal months stay well below this many ordinary steps.
_LONG_HOLE = 10


@dataclass(frozen=True, eq=False)
class Timeline:
    rows: int
    times: Floats | None = None
    """In order; None if rows are one step apart. Dates are counted in their median step."""
    unit_seconds: float | None = None
    is_explicit: bool = False
    """Whether the user passed `times`."""
    longest_hole: float = 1.0
    """In ordinary steps, by the index's dates or by the dropped rows."""
    places: Integers | None = None
    """Each row's number before others were dropped from between them."""

    @property
    def has_long_holes(self) -> bool:
        return self.longest_hole > _LONG_HOLE

    @cached_property
    def step(self) -> float:
        """The ordinary distance between rows."""
        return 1.0 if self.times is None else _median_step(self.times)

    @property
    def span(self) -> float:
        return (
            self.rows if self.times is None else float(self.times[-1] - self.times[0]) + self.step
        )

    def positions(self) -> Floats:
        return np.arange(self.rows, dtype=np.float64) if self.times is None else self.times

    def keep(self, kept: Flags) -> Timeline:
        """The kept rows, in their places."""
        places = np.flatnonzero(kept) if self.places is None else self.places[kept]
        hole = float(np.diff(places).max(initial=1))
        return replace(
            self,
            rows=len(places),
            times=self.positions()[kept] if hole > 1 or self.times is not None else None,
            longest_hole=max(hole, self.longest_hole),
            places=places if hole > 1 else None,
        )

    def on_grid(self, values: Floats, group: int = 1) -> tuple[Floats, float]:
        """Sums of `values` in equal cells of time, and the length of a cell.

        With `group` above 1, a cell is that many rows.
        """
        if group > 1:
            return np.add.reduceat(
                values, np.arange(0, self.rows, group)
            ), group * self.span / self.rows
        if self.times is None:
            return values, 1.0
        # No block is longer than this, so longer holes only waste cells.
        gaps = np.minimum(np.diff(self.times), 3 * math.sqrt(self.rows) * self.step)
        cell = max(self.step, float(gaps.sum()) / (4 * self.rows))
        cells = np.rint(np.concatenate([[0.0], np.cumsum(gaps)]) / cell).astype(np.int64)
        return np.column_stack([np.bincount(cells, column) for column in values.T]), cell


def read_timeline(rows: int, index: Any, times: Any) -> tuple[Timeline, Integers | None]:
    """The timeline of `rows` rows, and the order that sorts them if they are not in time order."""
    stamps = index_dates(index) if times is None else _explicit_stamps(rows, index, times)
    if stamps is None:
        return Timeline(rows), None
    order = _time_order(stamps.ticks)
    ticks = stamps.ticks if order is None else stamps.ticks[order]
    step = _median_step(ticks)
    if times is None:
        return Timeline(rows, longest_hole=float(np.diff(ticks).max(initial=0)) / step), order
    if rows > 1 and ticks[0] == ticks[-1]:
        raise BootstrapError("all times are equal; pass the time of each row, or leave times out")
    elapsed = (ticks - ticks[0]).astype(np.float64)
    if stamps.tick_seconds is None:
        return Timeline(rows, elapsed, is_explicit=True), order
    return Timeline(rows, elapsed / step, step * stamps.tick_seconds, is_explicit=True), order


def _explicit_stamps(rows: int, index: Any, times: Any) -> Stamps:
    if isinstance(times, str):
        if times != "index" or index is None:
            raise BootstrapError(
                'times must hold numbers or dates, or be "index" for data with an index or a '
                f"date column; got {times!r}"
            )
        return index_dates(index) or read_stamps(index)
    stamps = read_stamps(times)
    if len(stamps.ticks) != rows:
        raise BootstrapError(
            f"times has {len(stamps.ticks):,} values for {rows:,} rows; pass one each"
        )
    return stamps


def _time_order(ticks: NDArray[Any]) -> Integers | None:
    falls = ticks[1:] < ticks[:-1]
    if not falls.any():
        return None
    if (ticks[1:] <= ticks[:-1]).all():
        return np.arange(len(ticks))[::-1]
    order = np.argsort(ticks)
    if (np.diff(ticks[order]) == 0).any():
        raise BootstrapError(
            f"the dates start again at row {falls.argmax() + 1}, as in a stacked panel, so this "
            "is not one series; pivot to one column for each series, or take one at a time"
        )
    return order


def _median_step(ticks: NDArray[Any]) -> float:
    gaps = np.diff(ticks)
    gaps = gaps[gaps > 0]
    # The lower median is a step that occurs, so regular times stay whole numbers.
    return float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 1.0
