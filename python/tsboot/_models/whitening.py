"""Orthonormal regressors, whose cross products lose no digits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.memory import require_room


def whiten(design: Floats, names: Sequence[Any] | None = None) -> tuple[Floats, Floats]:
    """Columns of mean square 1, and the basis that gives them as `design @ basis`."""
    rows, columns = design.shape
    if rows <= columns:
        raise BootstrapError(f"{columns} regressors need more than {rows} rows; drop some")
    require_room(4 * design.size, "Whitening the regressors", "use fewer rows or regressors")
    if columns == 0:
        return design, np.empty((0, 0))
    orthonormal, triangle = np.linalg.qr(design)
    is_collinear = np.abs(triangle.diagonal()) <= 1e-12 * np.linalg.norm(triangle, axis=0)
    if is_collinear.any():
        first = int(is_collinear.argmax())
        name = f"{first} (from 0)" if names is None else repr(names[first])
        raise BootstrapError(
            f"regressor {name} is collinear with those before it, so "
            "the coefficients are not identified; drop it and fit again"
        )
    orthonormal *= math.sqrt(rows)
    if np.ptp(design[:, 0]) == 0:
        # Free of rounding noise, a constant is recognized by the kernels and summed faster.
        orthonormal[:, 0] = np.sign(orthonormal[0, 0])
    return orthonormal, np.linalg.inv(triangle) * math.sqrt(rows)
