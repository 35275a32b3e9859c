"""The time dimension of an xarray object."""

from __future__ import annotations

import sys
from typing import Any

from .._base.errors import BootstrapError

_TIME_NAMES = ("time", "date", "year", "month", "day", "valid_time", "datetime", "t")


def is_field(data: Any) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset)


def time_dimension(data: Any, dim: Any) -> Any:
    dims = list(data.sizes)
    if dim is None:
        dated = [each for each in dims if each in data.indexes and _holds_dates(data.indexes[each])]
        found = (
            dims if len(dims) == 1 else dated or [d for d in dims if str(d).lower() in _TIME_NAMES]
        )
        dim = found[0] if len(found) == 1 else None
    if dim is None or not isinstance(dim, str) or dim not in dims:
        raise BootstrapError(f"cannot tell which dimension is time; pass as dim= one of {dims}")
    return dim


def _holds_dates(index: Any) -> bool:
    return index.dtype.kind == "M" or type(index).__name__ in ("CFTimeIndex", "PeriodIndex")


def time_labels(data: Any, dim: Any) -> Any:
    """As a pandas index. A model's calendar is counted in days from its first date."""
    import pandas as pd

    index = data.indexes.get(dim)
    if type(index).__name__ == "CFTimeIndex":
        return pd.Index((index.asi8 - index.asi8.min()) / 86_400e6, name=dim)
    return index


def as_series(data: Any) -> Any:
    """Where no field is taken."""
    import pandas as pd

    if len(data.sizes) != 1 or not hasattr(data, "name"):
        raise BootstrapError(
            f"only bootstrap takes a field, and this has the dimensions {list(data.sizes)}; "
            "select one series, or pass to_pandas() with time as the rows"
        )
    return pd.Series(data.to_numpy(), time_labels(data, data.dims[0]), name=data.name)
