"""`adjust=`, for the components of a result and the cells of a field alike."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Flags, Floats
from .._checks import screening
from .._checks.notes import Notes
from .._inference.multiplicity import false_discoveries
from .._inference.stage import Inference


def adjusted(
    pvalues: Floats,
    adjust: str,
    step_down: Callable[[], Floats],
    inference: Inference,
    notes: Notes,
    free: Flags,
) -> Floats:
    """Only the `free` components are hypotheses; the others are constant by definition."""
    if one_of("adjust", adjust, ("fdr", "stepdown")) == "stepdown":
        return np.maximum(pvalues, step_down())
    found = pvalues.copy()
    found[free] = false_discoveries(pvalues[free])
    notes.report(screening.of_adjustment(pvalues[free], found[free], inference))
    return found
