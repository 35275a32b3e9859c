"""An xarray object, as a table with a row for each time and a column for each cell."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Flags, Floats
from .._base.errors import BootstrapError, WrongTypeError
from .._base.memory import require_room
from .container import Container
from .dates import is_model_date
from .dimensions import time_labels
from .sample import MUCH_LOST, Sample, read_sample

# One resample in about 3,000 has none of so many rows.
_FEWEST_OTHERS = 8


@dataclass(frozen=True, eq=False)
class Cells:
    """Where the columns of the table lie."""

    arrays: dict[Any, Any]
    """Each variable without its time, and without values."""
    is_dataset: bool
    is_live: Flags
    """False for a cell that is all NaN."""

    def spread(self, values: Any, extra: dict[str, Sequence[Any]], fill: Any = np.nan) -> Any:
        """From an array whose last axis runs over the live cells, and whose others are `extra`."""
        import xarray as xr

        whole = np.full((*values.shape[:-1], len(self.is_live)), fill, values.dtype)
        whole[..., self.is_live] = values
        parts = np.split(
            whole, np.cumsum([each.size for each in self.arrays.values()])[:-1], axis=-1
        )
        found = {
            name: xr.DataArray(
                part.reshape((*part.shape[:-1], *like.shape)),
                like.coords,
                (*extra, *like.dims),
                name,
            ).assign_coords(extra)
            for (name, like), part in zip(self.arrays.items(), parts, strict=True)
        }
        return xr.Dataset(found) if self.is_dataset else next(iter(found.values()))

    def gather(self, given: Any) -> Floats:
        """A number or an xarray object, as one value for each live cell."""
        import xarray as xr

        def values(name: Any, like: Any) -> Any:
            own = given[name] if isinstance(given, xr.Dataset) else given
            own = (
                own.reindex_like(like)
                if isinstance(own, xr.DataArray)
                else xr.DataArray(float(own))
            )
            return own.broadcast_like(like).transpose(*like.dims).to_numpy().ravel()

        try:
            flat = np.concatenate([values(*each) for each in self.arrays.items()])[self.is_live]
        except (KeyError, TypeError, ValueError):
            flat = np.array([np.nan])
        if np.isnan(flat).any():
            raise BootstrapError(
                "null must be a number, or an xarray object with a value for each cell"
            )
        return np.asarray(flat, dtype=np.float64)


class Field:
    """The table is a private NumPy array, or a Dask array that is read when needed."""

    def __init__(self, data: Any, dim: Any, times: Any, missing: str) -> None:
        import pandas as pd
        import xarray as xr

        is_dataset = isinstance(data, xr.Dataset)
        arrays = _variables(data, dim) if is_dataset else {data.name: data}
        self.names = {name for each in arrays.values() for name in (*each.dims, *each.coords)}
        if taken := {"bound", "replicate", "figure"} & self.names:
            raise BootstrapError(f"the result needs the name {taken.pop()!r}; rename the data's")
        if empty := [name for name, size in data.sizes.items() if not size]:
            raise BootstrapError(
                f"the field is empty: it has no values along {empty[0]!r}, as after arithmetic on "
                "fields that share no labels there; give them the same labels first"
            )
        odd = [key for key, each in arrays.items() if each.dtype.kind not in "biuf"]
        if odd or not arrays:
            raise WrongTypeError(
                f"each variable along {dim!r} must hold real numbers"
                f"{f', and {odd[0]!r} does not' if odd and is_dataset else ''}; select those that "
                "do"
            )
        rows = data.sizes[dim]
        tables = [each.transpose(dim, ...).data for each in arrays.values()]
        self.is_lazy = any(hasattr(each, "dask") for each in tables)
        if self.is_lazy:
            import dask.array as da

            self._table = da.concatenate(
                [da.asarray(each).reshape(rows, -1) for each in tables], axis=1
            )
        else:
            require_room(
                sum(each.nbytes for each in tables) / 7,
                "A copy of the field",
                "call its chunk() first",
            )
            self._table = np.concatenate(
                [np.asarray(each).reshape(rows, -1) for each in tables], axis=1
            )
        is_live, is_broken = self._absences(one_of("missing", missing, ("raise", "drop")))
        likes = {
            name: xr.DataArray(np.broadcast_to(0, like.shape), like.coords, like.dims)
            for name, each in arrays.items()
            for like in [each.isel({dim: 0}, drop=True)]
        }
        self.cells, self.flat_cells = Cells(likes, is_dataset, is_live), 0
        stand_in = pd.Series(np.where(is_broken, np.nan, 1.0), time_labels(data, dim))
        self.rows = read_sample(stand_in, times=times, missing="drop")
        """The times that are kept, in order."""

    def _absences(self, missing: str) -> tuple[Flags, Flags]:
        """The cells that have any value, and the times at which one of those has none."""
        absent = np.isnan(self._table)
        is_live = ~absent.all(axis=0)
        found = is_live, (absent & is_live).any(axis=1), absent.sum(axis=0)
        is_live, is_broken, holes = sys.modules["dask"].compute(*found) if self.is_lazy else found
        if not is_live.any():
            raise BootstrapError("every value of the field is missing")
        count, most_rows = np.count_nonzero(holes[is_live]), len(is_broken) - holes.min()
        self.loses_much = bool(np.sum(~is_broken) < (1 - MUCH_LOST) * most_rows)
        """Whether dropping times costs the fullest cell many of its own."""
        if count and (missing != "drop" or np.sum(~is_broken) < 3):
            remedies = [
                "mask those cells whole, with where(data.notnull().all(dim))"
                * bool(count < is_live.sum()),
                'pass missing="drop" to drop those times from every cell' * (missing != "drop"),
            ]
            raise BootstrapError(
                f"values are missing from {count:,} of the cells at {is_broken.sum():,} of the "
                f"times, the first at row {is_broken.argmax()}; "
                f"{', or '.join(filter(None, remedies)) or 'fill them in first'}"
            )
        return is_live, is_broken

    def drop_flat_cells(self) -> None:
        """Those in which a resample may well hold one value only."""
        table = self._table[np.sort(np.arange(len(self._table))[self.rows.places])]
        with np.errstate(invalid="ignore"):
            others = np.minimum(
                (table > table.min(axis=0)).sum(axis=0), (table < table.max(axis=0)).sum(axis=0)
            )
        is_live = self.cells.is_live & (np.asarray(others) >= min(_FEWEST_OTHERS, len(table) / 4))
        if is_live.any():
            self.flat_cells = int(self.cells.is_live.sum() - is_live.sum())
            self.cells = replace(self.cells, is_live=is_live)

    def parts(self, width: int) -> list[tuple[slice, Any, Reader]]:
        """For each run of so many cells: its live ones' places, its values, and their reader."""
        table = self._table.rechunk((-1, width)) if self.is_lazy else self._table
        blocks = table.to_delayed().ravel() if self.is_lazy else None
        parts, done = [], 0
        for number in range(math.ceil(table.shape[1] / width)):
            columns = slice(number * width, (number + 1) * width)
            if count := int((is_live := self.cells.is_live[columns]).sum()):
                block = table[:, columns] if blocks is None else blocks[number]
                parts.append((slice(done, done := done + count), block, Reader(self.rows, is_live)))
        return parts

    def some(self, count: int) -> Sample:
        """At most so many live cells, evenly spread."""
        live = np.flatnonzero(self.cells.is_live)
        block = np.asarray(self._table[:, live[:: math.ceil(len(live) / count)]])
        return Reader(self.rows, slice(None))(block)


def _variables(dataset: Any, dim: Any) -> dict[Any, Any]:
    """Those along time, but for the bounds of the times themselves, which climate files carry."""
    time = dataset[dim]
    bounds = (time.attrs.get("bounds"), time.encoding.get("bounds"), f"{dim}_bnds")
    return {
        name: each
        for name, each in dataset.items()
        if dim in each.dims and name not in bounds and not _holds_dates(each)
    }


def _holds_dates(array: Any) -> bool:
    if array.dtype == object and array.size:
        return is_model_date(array.to_numpy().flat[0])
    return bool(array.dtype.kind == "M")


@dataclass(frozen=True, eq=False)
class Reader:
    rows: Sample
    columns: Flags | slice

    def __call__(self, block: Any) -> Sample:
        if np.isinf(block := block[self.rows.places][:, self.columns]).any():
            raise BootstrapError(
                "the field holds infinity; mask those cells whole, with "
                "where(numpy.isfinite(data).all(dim))"
            )
        values = read_sample(block).values
        container = Container(
            "numpy", False, ["a cell"] * values.shape[1], self.rows.container.index
        )
        return Sample(values, container, self.rows.timeline, is_reordered=self.rows.is_reordered)
