"""Checks that the data mean what they were read as."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.warning_kinds import DataWarning, DegenerateWarning, GapWarning, TimeOrderWarning
from .._input.calendar import calendar_numbers, counted_steps, looks_like_date
from .._input.dates import index_dates
from .._input.sample import Sample
from .._input.timeline import Timeline

# Nines, eights, round numbers, the ends of integer types, and netCDF's fill value.
_CODE = re.compile(r"-?(9{2,}[89]?|8{3,}|7{3,}|3276[78]|65535|2147484|996921)0*|-\d0*|10{15,}")
_NEAREST, _MOST_READ = 20, 64
# Data of size 1e9 that vary by 1 stay a hundred times above this.
_ROUNDING = 1e-11
_FEWEST_WEEKENDS = 0.15


def missing_code(values: Floats, names: Sequence[Any] | None) -> DataWarning | None:
    ends = np.append(values.min(axis=0), values.max(axis=0))
    places = np.flatnonzero(_is_short(ends))
    if not len(places):
        return None
    # Whole numbers are all short, so each end is judged once, and few columns are read.
    is_code = {end: _looks_like_code(end) for end in np.unique(ends[places]).tolist()}
    for place in places[np.isin(ends[places], [end for end in is_code if is_code[end]])][
        :_MOST_READ
    ].tolist():
        column, end = place % values.shape[1], ends[place]
        if count := _count_if_code(values[:, column], end):
            where = "the data" if names is None else f"column {names[column]!r}"
            return DataWarning(
                f"{end:g} occurs {count:,} times in {where}, far from every other "
                "value, so it may stand for missing values. If so, replace it with NaN and "
                'pass missing="drop"'
            )
    return None


def _is_short(numbers: Floats) -> Any:
    """Whether each has at most three decimals, in single precision, and is not near zero."""
    return (np.abs(numbers) >= 9) & (np.abs(numbers - numbers.round(3)) <= 6e-8 * np.abs(numbers))


def _looks_like_code(end: float) -> bool:
    return bool(_CODE.fullmatch(f"{Decimal(f'{end:.7g}'):f}".replace(".", "")))


def _count_if_code(column: Floats, end: float) -> int:
    rest = column[column != end]
    distances = np.unique(np.abs(rest - end))[:_NEAREST]
    if len(column) - len(rest) < 2 or len(distances) < 3:
        return 0
    low, high = np.quantile(rest, [0.25, 0.75])
    is_far = distances[0] > max(12 * np.median(np.diff(distances)), 0.4 * (high - low))
    return len(column) - len(rest) if is_far else 0


def rounding_only(values: Floats, names: Sequence[Any] | None) -> DegenerateWarning | None:
    # Most columns are cleared by their first rows.
    head = values[:8]
    sizes = np.abs(head).max(axis=0)
    is_suspect = (np.ptp(head, axis=0) <= _ROUNDING * sizes) | (sizes < 1e-14)
    if not is_suspect.any():
        return None
    cells = values[:, is_suspect]
    spreads, sizes = np.ptp(cells, axis=0), np.abs(cells).max(axis=0)
    # What is left of a difference of equal numbers is a few of their last bits.
    is_remainder = sizes < 1e-14
    is_remainder[is_remainder] = ~np.any(cells[:, is_remainder] % 2.0**-64, axis=0)
    if not (is_rounding := (spreads > 0) & ((spreads <= _ROUNDING * sizes) | is_remainder)).any():
        return None
    column = np.flatnonzero(is_suspect)[is_rounding.argmax()]
    return DegenerateWarning(
        f"the values{'' if names is None else f' of column {names[column]!r}'} differ only "
        "by rounding, so an error or a ratio to their spread means nothing. If they do "
        "vary, subtract their level first"
    )


def transposed(sample: Sample) -> DataWarning | None:
    rows, columns = sample.values.shape
    if sample.container.library != "numpy" or rows > 6 or columns < 8 * rows:
        return None
    return DataWarning(
        f"the data have {rows} rows and {columns:,} columns, and rows are time. If these are "
        f"{rows} series, samples go in columns: pass numpy.transpose(data)"
    )


def stray_times(timeline: Timeline) -> DataWarning | None:
    if not timeline.is_mislabelled:
        return None
    return DataWarning(
        "the index of times differs from the data's, so they were matched by position; if that "
        "is meant, pass times.to_numpy()"
    )


def stray_regressors(mismatch: str | None) -> DataWarning | None:
    if mismatch is None:
        return None
    return DataWarning(
        f"{mismatch}, so it was read by position; give it the labels of the forecast, or pass its "
        "to_numpy() if that is meant"
    )


def out_of_order(
    index: Any, columns: Iterable[Any], takes_times: bool = True
) -> TimeOrderWarning | None:
    """For rows taken as they stand, with pandas labels and columns that may tell their dates."""
    levels = [] if index is None else [index.get_level_values(i) for i in range(index.nlevels)]
    found = None
    for is_column, labels in [(False, each) for each in levels] + [(True, c) for c in columns]:
        if (ticks := _ticks(labels, is_column)) is None:
            continue
        if np.all(ticks[1:] >= ticks[:-1]):
            return None
        found = found or (f"column {labels.name!r}" if is_column else "the index")
    if found is None:
        return None
    return TimeOrderWarning(
        f"by {found}, the rows are not in time order, and they were taken as they stand; sort "
        f"the data by date first{', or pass the dates as times=' * takes_times}"
    )


def _ticks(labels: Any, is_column: bool) -> Any:
    if labels.dtype.kind in "biuf":
        return calendar_numbers(labels, needs_name=is_column)
    labels = labels.dropna()
    try:
        dates = None if labels.dtype.kind == "m" else index_dates(labels)
    except BootstrapError:
        return None
    if dates is not None:
        return dates.ticks
    if len(labels) and looks_like_date(labels[0]):
        # Day and month cannot be told apart, and neither reading is in order.
        return np.array([1, 0])
    return calendar_numbers(labels, needs_name=is_column)


def uneven_steps(sample: Sample) -> GapWarning | None:
    """For a slope, which counts rows unless it is given times."""
    timeline, index = sample.timeline, sample.container.index
    if timeline.is_explicit or index is None:
        return None
    ticks = timeline.dates.ticks if timeline.dates else counted_steps(index)
    if ticks is None or not (np.diff(ticks) > 0).all():
        return None
    ticks, rows = (ticks - ticks[0]).astype(np.float64), timeline.positions()
    steps, (slope, level) = np.diff(ticks) / np.diff(rows), np.polyfit(rows, ticks, 1)
    is_hole = steps > 1.5 * np.median(steps)
    # Weekends come evenly, and a slope for each trading day is meant to skip them.
    if is_hole.mean() > _FEWEST_WEEKENDS:
        is_even = np.abs(ticks - level - slope * rows).max() < max(0.02 * ticks[-1], 1.5 * slope)
    else:
        is_even = abs(slope / steps[~is_hole].mean() - 1) < 0.01
    if is_even:
        return None
    return GapWarning(
        "the index has uneven steps, and the slope was taken for each row as if it had none; "
        'pass times="index"'
    )


def shifted_seasons(timeline: Timeline, period: int | None) -> GapWarning | None:
    """On a grid with holes of its own, such as weekends, a holiday moves every later row."""
    if period is None or timeline.dates is None or timeline.rows <= period:
        return None
    cycles = timeline.dates.ticks[period:] - timeline.dates.ticks[:-period]
    is_usual = cycles == np.median(cycles)
    if not 0.6 < is_usual.mean() < 1 or np.ptp(cycles) < 0.1 * np.median(cycles):
        return None
    return GapWarning(
        f"absent dates, the first soon after {timeline.dates.labels[is_usual.argmin()]}, shift "
        "the seasons; fill those rows in, or subtract each season's mean and use DependentWild()"
    )
