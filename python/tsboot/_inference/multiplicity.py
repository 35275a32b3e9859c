"""P-values that allow for the number of hypotheses."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats

_VALUES_AT_ONCE = 1 << 18


def step_down(statistics: Floats, replicates: Floats) -> Floats:
    """Romano and Wolf's (2005), for statistics on one scale that reject when large."""
    order = np.argsort(statistics)
    ordered, counts = statistics[order], np.zeros(len(order))
    step = max(1, _VALUES_AT_ONCE // len(order))
    for start in range(0, len(replicates), step):
        largest = np.fmax.accumulate(replicates[start : start + step].take(order, axis=1), axis=1)
        counts += np.count_nonzero(largest >= ordered, axis=0)
    adjusted = np.empty(len(order))
    adjusted[order[::-1]] = np.maximum.accumulate((1 + counts[::-1]) / (1 + len(replicates)))
    return adjusted
