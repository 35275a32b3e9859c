"""Dates and other time stamps, as numbers."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import BootstrapError, WrongTypeError
from .calendar import calendar_numbers, text_dates


@dataclass(frozen=True, eq=False)
class Stamps:
    ticks: NDArray[Any]
    """Integers for dates, so that nanoseconds are not rounded."""
    tick_seconds: float | None = None
    """None for plain numbers."""
    labels: Any = None
    """The dates themselves, as a pandas index; durations, for a model's calendar."""
    model_dates: Any = None
    """Those of cftime, which pandas cannot compute with."""

    def instants(self) -> Any:
        """Comparable, whether they are periods or times in a zone."""
        labels = self.labels.to_timestamp() if hasattr(self.labels, "start_time") else self.labels
        return labels.tz_localize(None) if getattr(labels, "tz", None) else labels

    def rows(self, chosen: Any) -> Stamps:
        kept = (None if each is None else each[chosen] for each in (self.labels, self.model_dates))
        return Stamps(self.ticks[chosen], self.tick_seconds, *kept)

    def label(self, row: int) -> Any:
        """As the user wrote it."""
        return (self.labels if self.model_dates is None else self.model_dates)[row]


def is_dated(labels: Any) -> bool:
    """Whether a pandas Series or Index holds dates, times or periods."""
    if getattr(labels, "nlevels", 1) > 1:
        return False
    if labels.dtype.kind == "M" or labels.dtype.name.startswith("period"):
        return True
    first = labels.array[0] if labels.dtype == object and len(labels) else None
    return isinstance(first, datetime.date) or is_model_date(first)


def is_model_date(value: object) -> bool:
    """Whether it is one of cftime's, whose calendar may have a 30th of February."""
    return type(value).__module__.startswith("cftime")


def index_dates(index: Any) -> Stamps | None:
    """The dates of a pandas index, or of its one dated level; they may be text."""
    if index is None:
        return None
    levels = [
        each.astype(each.categories.dtype)
        if each.dtype == "category" and not each.hasnans
        else each
        for each in levels_of(index)
    ]
    dated = [level for level in levels if is_dated(level) or level.dtype.kind == "m"]
    if not dated:
        parsed = (text_dates(level) for level in levels if level.dtype.kind in "OU")
        dated = [dates for dates in parsed if dates is not None]
    return _read_dates(dated[0]) if len(dated) == 1 else None


def index_stamps(index: Any) -> Stamps:
    """For times="index": its dates, or else its numbers, or those of its one level of time."""
    if (dates := index_dates(index)) is not None:
        return dates
    levels = levels_of(index)
    timed = [
        each for each in levels if len(levels) == 1 or calendar_numbers(each, False) is not None
    ]
    if len(timed) != 1:
        raise BootstrapError(
            f"cannot tell which level of the index {list(index.names)} is time; pass it as "
            "times=data.index.get_level_values(name)"
        )
    return read_stamps(timed[0])


def levels_of(index: Any) -> list[Any]:
    return [] if index is None else [index.get_level_values(i) for i in range(index.nlevels)]


def read_stamps(times: Any) -> Stamps:
    """The user's `times`: numbers or dates."""
    array = np.asarray(times)
    if array.ndim == 2 and array.shape[1] == 1:
        times = array = array[:, 0]
    if array.ndim != 1:
        raise WrongTypeError(
            f'times must be "index", or one number or date for each row; got shape {array.shape}'
        )
    if array.dtype.kind not in "iuf":
        import pandas as pd

        labels = pd.Index(times if isinstance(times, pd.Series | pd.Index) else array)
        if (dates := index_dates(labels)) is not None:
            return dates
        raise WrongTypeError(
            f"times must hold numbers or dates; got {array[:1].tolist()}. Convert text with "
            "pandas.to_datetime"
        )
    if not np.isfinite(array).all():
        raise BootstrapError("times holds missing or infinite values; drop those rows")
    return Stamps(array.astype(np.float64 if array.dtype.kind == "f" else np.int64))


def _read_dates(labels: Any) -> Stamps:
    import pandas as pd

    if labels.hasnans:
        raise BootstrapError(
            f"the dates are missing (NaT) in {labels.isna().sum()} rows; drop those rows"
        )
    if isinstance(labels, pd.PeriodIndex):
        first = labels[0]
        seconds = ((first + 12).start_time - first.start_time).total_seconds() / (12 * first.freq.n)
        return Stamps(labels.astype(np.int64).to_numpy(), seconds, labels)
    dates = None
    if is_model_date(labels[0] if len(labels) else None):
        dates = labels.to_numpy()
        labels = pd.Index((dates - dates.min()).astype("timedelta64[us]"))
    if not isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        is_duration = labels.dtype.kind == "m"
        labels = (
            pd.TimedeltaIndex(labels)
            if is_duration
            else pd.to_datetime(labels.astype(object), utc=True)
        )
    tick = np.timedelta64(1, labels.unit) / np.timedelta64(1, "s")
    stamps = Stamps(labels.astype(np.int64).to_numpy(), float(tick), labels, dates)
    is_local = isinstance(labels, pd.DatetimeIndex) and labels.tz is None
    return _through_clock_changes(stamps) if is_local else stamps


def _through_clock_changes(stamps: Stamps) -> Stamps:
    """Local time repeats an hour of one night each autumn. That hour is counted on."""
    assert stamps.tick_seconds is not None
    hour, steps = round(3600 / stamps.tick_seconds), np.diff(stamps.ticks)
    direction = 1 if np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) else -1
    falls = np.flatnonzero(direction * steps < 0)
    is_clock = (
        0 < len(falls) < len(steps) / 4
        and np.all(-direction * steps[falls] < hour)
        and np.all((stamps.labels[falls].hour + 1) % 24 <= 4)
        and np.all(direction * np.diff(stamps.ticks[falls]) > 2400 * hour)
        and np.ptp(stamps.ticks) > hour
    )
    if not is_clock:
        return stamps
    hours = direction * np.searchsorted(falls, np.arange(len(stamps.ticks)))
    return replace(stamps, ticks=stamps.ticks + hour * hours)


def future_labels(index: Any, rows: int, steps: int) -> Any:
    """The labels of `steps` rows after a series; row numbers if its index has no pattern."""
    import pandas as pd

    if index is not None and index.dtype.kind == "O" and (dates := index_dates(index)):
        index = dates.labels
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1], periods=steps + 1, name=index.name)[1:]
    if isinstance(index, pd.DatetimeIndex) and (frequency := index.freq or index.inferred_freq):
        return pd.date_range(index[-1], periods=steps + 1, freq=frequency, name=index.name)[1:]
    if index is not None and index.dtype.kind in "iuf":
        gaps = np.unique(np.diff(index))
        if len(gaps) == 1 and gaps[0] > 0:
            return pd.Index(index[-1] + gaps[0] * np.arange(1, steps + 1), name=index.name)
    return pd.RangeIndex(rows, rows + steps)
