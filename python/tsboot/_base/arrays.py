"""Array types, and quick ways to reduce over rows."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


def less(table: Floats, row: Floats) -> Floats:
    """`table - row`. A narrow table is laid out by column, so that its sums are quick."""
    return np.subtract(table, row, order="F" if table.shape[1] <= 8 else "C")


def extremes(table: Floats) -> Floats:
    """Each column's least and largest value. NumPy is slow to reduce over short rows."""
    rows, columns = table.shape
    if table.flags.c_contiguous and 1 < columns < 64 and rows >= 1024:
        wide, rest = table[: rows - rows % 64].reshape(-1, 64 * columns), table[-64:]
        table = np.r_[wide.min(axis=0), wide.max(axis=0), rest.ravel()].reshape(-1, columns)
    return np.array([table.min(axis=0), table.max(axis=0)])
