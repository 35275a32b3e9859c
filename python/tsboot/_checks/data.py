"""Checks that the data mean what they were read as."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .._base.arrays import Floats, extremes
from .._base.warning_kinds import DataWarning, DegenerateWarning
from .._input.sample import MUCH_LOST, Sample
from .._input.timeline import Timeline

# Nines, eights, round numbers, the ends of integer types, and netCDF's fill value.
_CODE = re.compile(r"-?(9{2,}[89]?|8{3,}|7{3,}|3276[78]|65535|2147484|996921)0*|-\d0*|10{15,}")
_NEAREST, _MOST_READ = 20, 64
# Data of size 1e9 that vary by 1 stay a hundred times above this.
_ROUNDING = 1e-11


def missing_codes(values: Floats, names: Sequence[Any] | None) -> Iterator[DataWarning]:
    if not (is_short := _is_short(ends := extremes(values))).any():
        return
    # Whole numbers are all short, so each end is judged once, and few columns are read.
    for end in filter(_looks_like_code, np.unique(ends[is_short]).tolist()):
        flags = np.any(ends == end, axis=0)
        for column in np.flatnonzero(flags)[:_MOST_READ].tolist():
            if count := _count_if_code(values[:, column], end):
                where = "the data" if names is None else f"column {names[column]!r}"
                yield DataWarning(
                    f"{end:g} occurs {count:,} times in {where}, far from every other value. It "
                    "may stand for missing values, and would then distort the estimate. If so, "
                    "replace it with NaN "
                    'and pass missing="drop"',
                    flags=flags,
                    cause=end,
                )
                break


def _is_short(numbers: Floats) -> Any:
    """Whether each has at most three decimals, in single precision, and is not near zero."""
    return (np.abs(numbers) >= 9) & (np.abs(numbers - numbers.round(3)) <= 6e-8 * np.abs(numbers))


def _looks_like_code(end: float) -> bool:
    return bool(_CODE.fullmatch(f"{Decimal(f'{end:.7g}'):f}".replace(".", "")))


def _count_if_code(column: Floats, end: float) -> int:
    rest = column[column != end]
    # Distances from a code such as 1e20 would all round to one number.
    nearest = np.unique(rest)[:: 1 if len(rest) and end < rest[0] else -1][:_NEAREST]
    if len(column) - len(rest) < 2 or len(nearest) < 3:
        return 0
    low, high = np.quantile(rest, [0.25, 0.75])
    gap = np.median(np.abs(np.diff(nearest)))
    is_far = abs(nearest[0] - end) > max(12 * gap, 0.4 * (high - low))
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
    flags = is_suspect.copy()
    flags[is_suspect] = is_rounding
    where = "" if names is None else f" of column {names[flags.argmax()]!r}"
    return DegenerateWarning(
        f"the values{where} differ only by rounding. A standard error, or a ratio "
        "to their spread, then means nothing. If they do vary, subtract their level first",
        flags=flags,
    )


def transposed(sample: Sample) -> DataWarning | None:
    rows, columns = sample.values.shape
    if sample.container.library != "numpy" or rows > 6 or columns < 8 * rows:
        return None
    return DataWarning(
        f"the data have {rows} rows and {columns:,} columns. Rows are time, so each column "
        f"was taken as a very short series. If these are {rows} series, samples go in "
        "columns: pass numpy.transpose(data)"
    )


def stray_times(timeline: Timeline) -> DataWarning | None:
    if not timeline.is_mislabelled:
        return None
    return DataWarning(
        "the index of times differs from the data's. They were matched by position, which "
        "may pair the wrong rows. If that is meant, pass times.to_numpy()"
    )


def stray_regressors(mismatch: str | None) -> DataWarning | None:
    if mismatch is None:
        return None
    return DataWarning(
        f"{mismatch}, so it was read by position, from its earliest row. Its values may then "
        "belong to other dates. Give it the labels of the forecast, or pass an array in time "
        "order"
    )


def lower_frequency(name: str, stride: int) -> DataWarning | None:
    if stride == 1:
        return None
    return DataWarning(
        f"{name} has a date for one row in {stride}. Each value was matched to that row "
        "alone. If it stands for the whole period, resample the data to its frequency, and "
        "otherwise reindex it to the data's dates"
    )


def costly_drop(sample: Sample) -> DataWarning | None:
    if sample.costly_column is None:
        return None
    rows, dropped = len(sample.values), sample.timeline.dropped
    return DataWarning(
        f"{sample.costly_column} is missing most often. Dropping incomplete rows cost the "
        f"others up to {dropped:,} of their {rows + dropped:,} rows. To keep those, pass each "
        'column alone, or pass missing="each" where the results are column by column'
    )


def unmatched_rows(sample: Sample) -> Iterator[DataWarning]:
    for name, count in sample.unmatched:
        if count > MUCH_LOST * sample.given_rows:
            yield DataWarning(
                f"{count:,} rows were left out, because {name} does not have their dates or "
                "labels. The result describes only the other rows. If that is meant, select the "
                "shared rows first",
                cause=name,
            )
