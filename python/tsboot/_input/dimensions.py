"""The time dimension of an xarray object."""

from __future__ import annotations

import sys
from typing import Any

from .._base.errors import BootstrapError
from .dates import is_dated

_TIME_NAMES = ("time", "date", "year", "valid_time", "datetime", "t")


def is_field(data: Any) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset)


def time_dimension(data: Any, dim: Any) -> Any:
    dims = list(data.sizes)
    if dim is None:
        dated = [each for each in dims if each in data.indexes and is_dated(data.indexes[each])]
        found = (
            dims if len(dims) == 1 else dated or [d for d in dims if str(d).lower() in _TIME_NAMES]
        )
        dim = found[0] if len(found) == 1 else None
    if not isinstance(dim, str) or dim not in dims:
        cause = "cannot tell which dimension is time" if dim is None else f"no dimension is {dim!r}"
        raise BootstrapError(f"{cause}; pass as dim= one of {dims}")
    return dim


def as_times(times: Any) -> Any:
    """A DataArray of times, with its labels if it has any."""
    return as_series(times) if times.dims[0] in times.indexes else times.to_numpy()


def as_series(data: Any) -> Any:
    """Where no field is taken."""
    import pandas as pd

    if len(data.sizes) != 1 or not hasattr(data, "name"):
        raise BootstrapError(
            f"only bootstrap takes a field, and this has the dimensions {list(data.sizes)}; "
            "select one series, or pass to_pandas() with time as the rows"
        )
    return pd.Series(data.to_numpy(), data.indexes.get(data.dims[0]), name=data.name)
