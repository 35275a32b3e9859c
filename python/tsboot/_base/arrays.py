"""Array types, and quick ways to reduce over rows."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# OpenBLAS shares a product among its threads from this many multiplications on.
_ONE_THREAD = 1 << 18
_MOST_SLABS = 64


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


def cross_products(left: Floats, right: Floats) -> Floats:
    """`left.T @ right`. A modest one goes in slabs of rows, so that it wakes no threads of BLAS.

    Those would spin for a tenth of a second afterwards, on the cores that the kernels need.
    """
    step = _ONE_THREAD // ((left.shape[1] + 1) * (right.shape[1] + 1))
    if not step < len(left) <= _MOST_SLABS * step or step < max(left.shape[1], right.shape[1]):
        return left.T @ right
    return np.asarray(
        sum(left[at : at + step].T @ right[at : at + step] for at in range(0, len(left), step))
    )
