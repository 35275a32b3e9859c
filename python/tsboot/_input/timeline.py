"""Where rows lie in time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .dates import Stamps, index_dates, index_stamps, read_stamps
from .dimensions import as_times, is_field
from .labels import by_label

# Weekends, holidays and unequal months stay well below this many ordinary steps.
_LONG_HOLE = 10
# A grid with more holes than this share, such as weekends, is meant to have them.
_MOST_ABSENT = 0.1
_SHORTEST_MONTH = 28 * 86_400
_PANEL_REMEDY = 'pass the units as groups=, or times="index" so that rows of one date move together'
_PIVOT = "pivot to one column for each series, or take one at a time"
# Of the standard calendar, of one without leap days, and of one with 360 days.
_MONTH_DAYS = (365.2425 / 12, 365 / 12, 30.0)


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
    dates: Stamps | None = None
    """Those of the index, if it has any."""
    panel_rows: int | None = None
    """If each row stands for all those of one date, how many there were."""
    clusters: int | None = None
    """How many those rows form. Without `times`, each row stands for one of them."""
    run: int = 1
    """How many consecutive rows of the data each one stands for."""
    rows_in_runs: int | None = None
    """Those of the data, if `run` is above 1. The last run takes any that are left over."""
    dropped: int = 0
    """Rows that were left out as incomplete."""
    is_mislabelled: bool = False
    """Whether `times` has labels that are not the data's."""

    @property
    def has_long_holes(self) -> bool:
        return self.longest_hole > _LONG_HOLE

    @property
    def is_dated(self) -> bool:
        """Whether the rows' order comes from their dates or times."""
        return self.is_explicit or self.dates is not None

    @property
    def is_by_rows(self) -> bool:
        """Whether rows are placed by their numbers, those of dropped ones included."""
        return self.times is None or not (self.is_explicit or self.unit_seconds)

    @property
    def counts_rows(self) -> bool:
        """Whether its times are plain numbers, one apart."""
        is_plain = self.times is not None and self.dates is None and self.unit_seconds is None
        return is_plain and bool(np.all(np.diff(self.positions()) == 1))

    @property
    def is_panel(self) -> bool:
        return self.panel_rows is not None

    @cached_property
    def has_ties(self) -> bool:
        return self.times is not None and bool(np.any(self.times[1:] == self.times[:-1]))

    def by_date(self) -> tuple[Integers, Timeline]:
        """The first row of each date, and the timeline of those."""
        times, starts = np.unique(self.positions(), return_index=True)
        hole = float(np.diff(times).max(initial=0)) / self.step
        dates = replace(self, rows=len(times), times=times, longest_hole=hole, places=None)
        return starts, replace(dates, panel_rows=self.rows)

    @cached_property
    def step(self) -> float:
        """The ordinary distance between rows."""
        return 1.0 if self.times is None else _median_step(self.times)

    @property
    def span(self) -> float:
        return (
            self.rows if self.times is None else float(self.times[-1] - self.times[0]) + self.step
        )

    def first_absent(self, period: int = 1) -> str | None:
        """Names the first date that is absent from a regular grid, if that shifts a cycle."""
        if self.dates is None or self.rows <= period + 1:
            return None
        ticks, labels = self.dates.ticks, self.dates.labels
        step, cycles = _median_step(ticks), ticks[period:] - ticks[:-period]
        is_hole = np.diff(ticks) > 1.5 * step
        # Climate series leave out leap days on purpose.
        is_shifted = np.ptp(cycles) > max(0.5 * step, 0.005 * np.median(cycles))
        if not is_shifted or not 0 < is_hole.mean() < _MOST_ABSENT:
            return None
        before, months = self.dates.label(int(is_hole.argmax())), round(self.step_days / 30.4)
        if hasattr(before, "start_time"):
            return str(before + 1)
        if months and hasattr(before, "month"):
            year, month = divmod(12 * before.year + before.month - 1 + months, 12)
            return f"{year}-{month + 1:02}"
        duration = np.timedelta64(int(step), labels.unit)
        return str(
            before + (duration if self.dates.model_dates is None else duration.item())
        ).removesuffix(" 00:00:00")

    @property
    def step_days(self) -> float:
        """Between the dates of the index; 0 without any."""
        if self.dates is None or self.dates.tick_seconds is None:
            return 0.0
        return _median_step(self.dates.ticks) * self.dates.tick_seconds / 86_400

    def at_dates(self) -> Timeline:
        """With the rows where their dates put them."""
        assert self.dates is not None
        assert self.dates.tick_seconds is not None
        step = _median_step(ticks := self.dates.ticks)
        seconds = step * self.dates.tick_seconds
        return replace(self, times=(ticks - ticks[0]) / step, unit_seconds=seconds)

    @property
    def unit_days(self) -> float:
        """Of a slope against time; 0 if that is not known."""
        return self.step_days if self.unit_seconds is None else self.unit_seconds / 86_400

    def closed_up(self) -> Timeline:
        """For a model whose lags take the rows as they come; it remembers its holes."""
        return replace(self, times=None, is_explicit=False)

    def positions(self) -> Floats:
        return np.arange(self.rows, dtype=np.float64) if self.times is None else self.times

    def in_mean_steps(self) -> Floats:
        """`positions`, with dates counted in the mean month or year and not the commonest."""
        if (self.unit_seconds or 0) < _SHORTEST_MONTH:
            return self.positions()
        positions = self.positions()
        if self.unit_seconds is None or np.array_equal(positions, positions.round()):
            return positions
        days = self.unit_seconds / 86_400
        months = round(days / _MONTH_DAYS[0])
        counts = np.array([positions * days / (months * each) for each in _MONTH_DAYS])
        misfits = np.abs(counts - counts.round()).mean(axis=1) * months
        # A month's first day lies within a tenth of a month of its mean place.
        return np.asarray(counts[misfits.argmin()]) if misfits.min() < 0.1 else positions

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
            dates=self.dates and self.dates.rows(kept),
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
        cells, cell = self.cells()
        return np.column_stack([np.bincount(cells, column) for column in values.T]), cell

    def cells(self) -> tuple[Integers, float]:
        """The cell of time that each row lies in, and the length of a cell."""
        # No block is longer than this, so longer holes only waste cells.
        gaps = np.minimum(np.diff(self.positions()), 3 * math.sqrt(self.rows) * self.step)
        cell = max(self.step, float(gaps.sum()) / (4 * self.rows))
        return np.rint(np.concatenate([[0.0], np.cumsum(gaps)]) / cell).astype(np.int64), cell


def read_timeline(
    rows: int, index: Any, times: Any, labels: Any = None, takes_panel: bool = False
) -> tuple[Timeline, Integers | None]:
    """The timeline of `rows` rows, and the order that sorts them if they are not in time order.

    A labelled `times` is matched to `labels`, or else to the index.
    """
    labels, is_mislabelled = index if labels is None else labels, False
    times = as_times(times) if is_field(times) and len(times.sizes) == 1 else times
    if labels is not None and hasattr(times, "iloc") and not times.index.equals(labels):
        places = by_label(times.index, labels)
        times, is_mislabelled = (times, True) if places is None else (times.iloc[places], False)
    stamps = index_dates(index) if times is None else _explicit_stamps(rows, index, times)
    if stamps is None:
        return Timeline(rows), None
    order = _time_order(stamps.ticks, takes_panel, times is not None)
    if times is None:
        _refuse_panel(stamps.ticks, index.nlevels > 1, takes_panel)
    ticks = stamps.ticks if order is None else stamps.ticks[order]
    if times is None:
        dates = stamps if order is None else stamps.rows(order)
        hole = float(np.diff(ticks).max(initial=0)) / _median_step(ticks)
        return Timeline(rows, longest_hole=hole, dates=dates), order
    if rows > 1 and ticks[0] == ticks[-1]:
        raise BootstrapError("all times are equal; pass the time of each row, or leave times out")
    elapsed = (ticks - ticks[0]).astype(np.float64, copy=False)
    timeline = Timeline(rows, elapsed, is_explicit=True, is_mislabelled=is_mislabelled)
    if stamps.tick_seconds is None:
        return timeline, order
    step = _median_step(ticks)
    return replace(timeline, times=elapsed / step, unit_seconds=step * stamps.tick_seconds), order


def _explicit_stamps(rows: int, index: Any, times: Any) -> Stamps:
    if isinstance(times, str):
        if times != "index" or index is None:
            raise BootstrapError(
                'times must hold numbers or dates, or be "index" for data with an index or a '
                f"date column; got {times!r}"
            )
        return index_stamps(index)
    stamps = read_stamps(times)
    if len(stamps.ticks) != rows:
        raise BootstrapError(
            f"times has {len(stamps.ticks):,} values for {rows:,} rows; pass one each"
        )
    return stamps


def _refuse_panel(ticks: NDArray[Any], has_levels: bool, takes_panel: bool) -> None:
    """Ticks of a market share a time now and then. A panel has the same rows on most dates."""
    if not np.any(ticks[1:] == ticks[:-1]):
        return
    sizes = np.unique(ticks, return_counts=True)[1]
    usual = np.median(sizes)
    if usual > 1 and len(sizes) > 1 and (has_levels or np.mean(sizes == usual) > 0.5):
        raise BootstrapError(
            f"the dates repeat throughout, about {usual:.0f} times each, as in a panel, so this is "
            f"not one series; {_PANEL_REMEDY if takes_panel else _PIVOT}. If the rows do follow "
            "one another, drop the dates"
        )


def _time_order(ticks: NDArray[Any], takes_panel: bool, is_explicit: bool) -> Integers | None:
    falls = ticks[1:] < ticks[:-1]
    if not falls.any():
        return None
    if (ticks[1:] <= ticks[:-1]).all():
        return np.arange(len(ticks))[::-1]
    order = np.argsort(ticks, kind="stable")
    if (np.diff(ticks[order]) == 0).any() and not (takes_panel and is_explicit):
        raise BootstrapError(
            f"the dates start again at row {falls.argmax() + 1}, as in a stacked panel, so this "
            f"is not one series; {_PANEL_REMEDY if takes_panel else _PIVOT}"
        )
    return order


def _median_step(ticks: NDArray[Any]) -> float:
    gaps = np.diff(ticks)
    if not (steps := np.count_nonzero(gaps > 0)):
        return 1.0
    # The lower median is a step that occurs, so regular times stay whole numbers.
    middle = len(gaps) - steps + (steps - 1) // 2
    gaps.partition(middle)
    return float(gaps[middle])
