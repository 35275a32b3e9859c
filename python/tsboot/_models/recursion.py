"""Linear recursions whose coefficients differ from one replicate to the next."""

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled, Execute


def propagated(slopes: Floats, history: Floats, inputs: Floats, execute: Execute) -> Floats:
    """Runs each replicate's recursion. The last two axes of `inputs` are time and variable."""
    flat_slopes, flat_inputs = slopes.reshape(len(inputs), -1), inputs.reshape(len(inputs), -1)
    job = Compiled(_kernels.propagated, flat_slopes, history, flat_inputs, inputs.shape[-2])
    return execute(job, len(inputs)).reshape(inputs.shape)
