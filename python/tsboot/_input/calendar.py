"""Dates that are not held as dates: text, years, and numbers such as 20011231."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.quiet import quietly

_NAMES = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTHS = {name: place for place, name in enumerate(_NAMES.split("|"))}
_MONTH_NAME = rf"(?:{_NAMES})[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{4}}[-/]\d\d?(?!\d)|\d{{4}}\.\d\d?\.\d|\d\d?([-/.])\d\d?\1\d\d|\d\d?/\d{{4}}$"
    rf"|(?:\d\d?[- ]?|\d{{4}}[- ])?{_MONTH_NAME}(?:[- ]?\d|(?<=\d{{4}}[- ]...)$)",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d{4})[-: ]?([QM])(\d\d?)$|Q(\d)[- ](\d{4})$", re.IGNORECASE)
_CALENDAR_NAME = re.compile(
    r"\w*year\w*|yr|date(?:_\w+)?|time|month|quarter|period|wave|yyyy(?:mm(?:dd)?)?", re.I
)
_WITHIN_YEAR = re.compile(r"season|quarter|qtr|q|month|mon|mm|m|week|day|doy|hour|period", re.I)
_YEARS = (1000, 2300)


def looks_like_date(text: object) -> bool:
    return isinstance(text, str) and bool(_DATE.match(text.strip()) or _PERIOD.match(text.strip()))


def text_dates(labels: Any) -> Any:
    """The dates in a pandas index of text; None unless all parse, in one possible order."""
    import pandas as pd

    if not len(labels) or not looks_like_date(labels[0]) or labels.hasnans:
        return None
    text = labels.astype(str).str.strip()
    if _PERIOD.match(text[0]):
        return _periods(text)
    readings = []
    for options in _formats(text[0]):
        with quietly(), suppress(ValueError, OverflowError):
            readings.append(pd.to_datetime(text, utc=True, **options).tz_localize(None))
            if readings[-1].is_monotonic_increasing or readings[-1].is_monotonic_decreasing:
                break
    if len(readings) < 2 or readings[-1].is_monotonic_increasing:
        return readings[-1] if readings else None
    is_alike = np.array_equal(readings[0].argsort(), readings[-1].argsort())
    return readings[-1] if is_alike or readings[-1].is_monotonic_decreasing else None


def _formats(first: str) -> list[dict[str, Any]]:
    if re.match(r"\d{4}-\d\d", first):
        return [{"format": "ISO8601"}]
    if re.fullmatch(r"[A-Za-z]{3}-\d\d", first):
        return [{"format": "%b-%y"}]
    # 01/02/2001 may be of either kind.
    return [{"dayfirst": False}, {"dayfirst": True}][: 1 + bool(re.match(r"\d\d?\W\d", first))]


def _periods(text: Any) -> Any:
    import pandas as pd

    parts = text.str.extract(_PERIOD)
    years, within = (pd.to_numeric(parts[a].fillna(parts[b])) for a, b in ((0, 4), (2, 3)))
    if years.isna().any():
        return None
    frequency, count = ("M", 12) if "M" in text[0].upper() else ("Q", 4)
    return pd.PeriodIndex.from_ordinals(count * (years - 1970) + within - 1, freq=frequency)


def is_calendar_name(name: object) -> bool:
    return isinstance(name, str) and bool(_CALENDAR_NAME.fullmatch(name))


def is_time_name(name: object) -> bool:
    """Whether it is that of time itself, and not of a part that repeats, as "month" may be."""
    return str(name).lower() in ("time", "date", "year", "valid_time", "datetime", "timestamp", "t")


def is_within_year_name(name: object) -> bool:
    return isinstance(name, str) and bool(_WITHIN_YEAR.fullmatch(name))


def counter(labels: Any) -> Any:
    """The numbers in a pandas index, if its name and its even steps say that it counts periods."""
    is_named = is_time_name(labels.name) or is_calendar_name(labels.name)
    if not is_named or str(labels.name).lower() in ("month", "quarter"):
        return None
    if labels.dtype.kind not in "iuf" or len(labels) < 3:
        return None
    steps = np.diff(numbers := labels.to_numpy(dtype=np.float64))
    moves = steps[steps != 0]
    return numbers if len(moves) and np.mean(moves == np.median(moves)) > 2 / 3 else None


def within_year(labels: Any) -> Any:
    """The places in their year of months' names, or of numbers that are named for such a part."""
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(dtype=np.float64) if is_within_year_name(labels.name) else None
    if not isinstance(labels[0], str) or labels[0][:3].lower() not in _MONTHS:
        return None
    return np.array([_MONTHS.get(str(each)[:3].lower(), np.nan) for each in labels])


def calendar_numbers(labels: Any, needs_name: bool) -> Any:
    """The numbers in a pandas index, if they are probably years, months or days."""
    is_named = is_calendar_name(labels.name) or is_time_name(labels.name)
    if not len(labels) or (needs_name and not is_named):
        return None
    try:
        float(labels[0])
        numbers = labels.to_numpy(dtype=np.float64)
    except (TypeError, ValueError):
        return None
    if is_time_name(labels.name) and not needs_name:
        return numbers
    for scale in (1, 100, 10_000):
        if _YEARS[0] * scale <= numbers.min() and numbers.max() < _YEARS[1] * scale:
            months = numbers // max(1, scale // 100) % 100
            return numbers if scale == 1 or 1 <= months.min() <= months.max() <= 12 else None
    return None


def counted_steps(labels: Any) -> Any:
    """The numbers in a pandas index, unless they spell dates, as 200112 does."""
    if labels.dtype.kind not in "iuf":
        return None
    is_spelled = (
        calendar_numbers(labels.rename(None), needs_name=False) is not None
        and labels.min() > _YEARS[1]
    )
    return None if is_spelled else labels.to_numpy(dtype=np.float64)
