"""`adjust=`, for the components of a result and the cells of a field alike."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Flags, Floats
from .._checks import screening
from .._checks.notes import Notes
from .._inference.multiplicity import false_discoveries


def adjusted(
    pvalues: Floats,
    adjust: str,
    step_down: Callable[[], Floats],
    count: int,
    median_dof: float,
    notes: Notes,
    free: Flags,
) -> Floats:
    """From `count` replicates. Components that are not `free` are constant by definition."""
    if one_of("adjust", adjust, ("fdr", "stepdown")) == "stepdown":
        return np.maximum(pvalues, step_down())
    found = pvalues.copy()
    found[free] = false_discoveries(pvalues[free])
    notes.report(screening.of_adjustment(pvalues[free], found[free], count, median_dof))
    return found
