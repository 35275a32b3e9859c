"""The units of a panel, as far as its labels show them. Only checks rely on this."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.arrays import Floats, Integers
from .calendar import is_calendar_name, is_within_year_name


def find_units(times: Floats, columns: Iterable[Any]) -> tuple[Any, Integers] | None:
    """The name and the codes of a column whose values recur, and never twice at one time."""
    import pandas as pd

    dates, distinct = pd.factorize(times)
    for column in columns:
        if (
            len(column) != len(times)
            or is_calendar_name(column.name)
            or is_within_year_name(column.name)
        ):
            continue
        try:
            codes, units = pd.factorize(column)
        except TypeError:
            continue
        is_recurring = len(units) > 1 and 2 * len(units) <= len(times) and codes.min() >= 0
        if is_recurring and len(np.unique(codes * len(distinct) + dates)) == len(times):
            return column.name, np.asarray(codes)
    return None
