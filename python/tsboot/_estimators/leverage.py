"""How much of the errors' slow variation a regression's residuals have lost to its fit."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats

# More is lost only by a coefficient that rests on a few rows, which gets a warning.
_MOST_ABSORBED = 0.5


def absorbed_share(orthonormal: Floats, directions: Floats) -> Floats:
    """For the combination of coefficients in each of `directions`: (combinations, responses, k).

    This is the bias of a clustered variance under equal errors (Bell and McCaffrey 2002), with
    stretches of time as clusters, and without the part that centring the series causes.
    """
    rows, count = orthonormal.shape
    cells = np.array_split(orthonormal, max(2, min(rows // 4, round(rows ** (2 / 3) / 2 + 3))))
    squares = np.zeros((count, count))
    for cell in cells:
        excess = (cell.T @ cell - len(cell) * np.eye(count)) / rows
        squares += excess @ excess
    lost = np.einsum("crk,crk->c", directions @ squares, directions)
    total = np.einsum("crk,crk->c", directions, directions)
    return np.asarray(np.minimum(lost / np.where(total > 0, total, 1), _MOST_ABSORBED))
