"""How the standard error of a mean depends on the length of the blocks."""

import numpy as np

from .._base.arrays import Floats
from .._schemes.plan import DirectPlan
from .._selection.rule import longest_length


def errors_by_length(plan: DirectPlan, values: Floats, chosen: float) -> tuple[Floats, Floats]:
    """Lengths up to a few times the `chosen` one, and each column's error at each."""
    step = plan.timeline.step if plan.traits.reads_times else 1.0
    longest = min(longest_length(plan.timeline.rows), max(10.0, 4 * chosen / step))
    lengths = step * np.unique(np.linspace(1, longest, 40).round())
    return lengths, np.sqrt([plan.at_length(each).variance_of_mean(values) for each in lengths])
