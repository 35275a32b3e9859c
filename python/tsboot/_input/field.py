"""One grid or two on the same cells, read a part at a time as samples."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Flags
from .._base.errors import BootstrapError
from .container import Container
from .grid import Grid
from .sample import FEWEST_ROWS, Sample, read_sample

# One resample in about 3,000 has none of so many rows.
_FEWEST_OTHERS = 8


class Field:
    def __init__(self, grids: Sequence[Grid], rows: Sequence[Sample], unshared: int = 0) -> None:
        """The `rows` and their partners are those of the grids, in turn.

        `unshared` cells were left out, as only one of two grids had them.
        """
        self._tables, self.rows = [grid.table for grid in grids], rows
        self.is_lazy = any(grid.is_lazy for grid in grids)
        self.loses_much = [grid.rows.timeline for grid in grids if grid.loses_much]
        self.names, self.unshared = grids[0].names, unshared
        is_live = np.all([grid.cells.is_live for grid in grids], axis=0)
        if not is_live.any():
            raise BootstrapError(
                "a and b share no cells: wherever one has values, the other is missing. Check "
                "their masks"
            )
        self.cells = replace(grids[0].cells, is_live=is_live)
        self.is_flat, self.is_sparse = np.zeros((2, len(is_live)), dtype=bool)

    def drop_unusable_cells(self, needs_spread: bool, lags: int) -> None:
        """Those with too few rows, and those in which a resample may well hold one value only."""
        if not (needs_spread or self.rows[0].is_by_column):
            return
        tables = iter(self._tables)
        for rows in self.rows:
            own = [next(tables)[each.places] for each in rows.members]
            is_present = ~np.isnan(sum(own))
            if rows.is_by_column:
                self.is_sparse |= np.asarray(_is_sparse(is_present, rows, lags))
            for table in own if needs_spread else ():
                self.is_flat |= np.asarray(_is_flat(table, is_present))
        self.is_sparse &= self.cells.is_live
        self.is_flat &= self.cells.is_live & ~self.is_sparse
        if (is_live := self.cells.is_live & ~self.is_flat & ~self.is_sparse).any():
            self.cells = replace(self.cells, is_live=is_live)
        else:
            self.is_flat[:] = self.is_sparse[:] = False

    def parts(self, width: int) -> list[tuple[slice, Any, Reader]]:
        """For each run of so many cells: its live ones' places, its values, and their reader."""
        starts, parts, done = range(0, len(self.cells.is_live), width), [], 0
        blocks = [
            each.rechunk((-1, width)).to_delayed().ravel()
            if hasattr(each, "dask")
            else [each[:, start : start + width] for start in starts]
            for each in self._tables
        ]
        for start, *own in zip(starts, *blocks, strict=True):
            if count := int((is_live := self.cells.is_live[start : start + width]).sum()):
                parts.append((slice(done, done := done + count), own, Reader(self.rows, is_live)))
        return parts

    def some(self, count: int) -> list[Sample]:
        """At most so many live cells, evenly spread."""
        live = np.flatnonzero(self.cells.is_live)
        chosen = live[:: math.ceil(len(live) / count)]
        return Reader(self.rows, slice(None))(
            [np.asarray(each[:, chosen]) for each in self._tables]
        )


def _is_sparse(is_present: Any, rows: Sample, lags: int) -> Any:
    count = len(is_present) - lags
    is_whole = is_present[:count]
    for lag in range(1, lags + 1):
        is_whole = is_whole & is_present[lag : lag + count]
    is_sparse = is_whole.sum(axis=0) < FEWEST_ROWS
    if rows.against is None:
        return is_sparse
    low, high = _ends(rows.against[:, None], is_present)
    return is_sparse | (low >= high)


def _is_flat(table: Any, is_present: Any) -> Any:
    low, high = _ends(table, is_present)
    with np.errstate(invalid="ignore"):
        others = [(is_present & each).sum(axis=0) for each in (table > low, table < high)]
    return np.minimum(*others) < np.minimum(_FEWEST_OTHERS, is_present.sum(axis=0) / 4)


def _ends(table: Any, is_present: Any) -> tuple[Any, Any]:
    low, high = (np.where(is_present, table, far) for far in (np.inf, -np.inf))
    return low.min(axis=0), high.max(axis=0)


@dataclass(frozen=True, eq=False)
class Reader:
    rows: Sequence[Sample]
    columns: Flags | slice

    def __call__(self, blocks: Sequence[Any]) -> list[Sample]:
        unread = iter(blocks)
        return [self._filled(rows, unread) for rows in self.rows]

    def _filled(self, rows: Sample, unread: Iterator[Any]) -> Sample:
        if np.isinf(block := next(unread)[rows.places][:, self.columns]).any():
            raise BootstrapError(
                "the field holds infinity; mask those cells whole, with "
                "where(numpy.isfinite(data).all(dim))"
            )
        values = read_sample(np.nan_to_num(block) if rows.is_by_column else block).values
        if rows.is_by_column:
            values[np.isnan(block)] = np.nan
        container = Container("numpy", False, ["a cell"] * block.shape[1], rows.container.index)
        partner = rows.partner and self._filled(rows.partner, unread)
        return replace(rows, values=values, container=container, partner=partner)
