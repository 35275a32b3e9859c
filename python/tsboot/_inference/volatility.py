"""The volatility step: how far the average volatility of a sample strays from its long-run level.

A calm sample has a low spread and a low error together, and its spectrum cannot show the spell that
it lacks. A GARCH model can. With a shock's weight a, a memory of τ rows and kurtosis κ, the log of
the mean of n squares has the variance (1 + a τ)² (κ - 1) / n.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.jobs import Compiled, Execute
from .long_run import Size, degrees_of_freedom
from .spectral_shapes import memory_grid

_SHOCK_WEIGHTS = np.geomspace(0.02, 0.32, 7)
# These rows settle the model, and more would only cost time.
_MOST_ROWS = 30_000


@dataclass(frozen=True, eq=False)
class Clustering:
    errors: Floats
    """For each column, the standard error of the logarithm of its volatility."""
    dof: Floats
    is_found: Flags
    """Whether the GARCH models have most of the weight, against a constant variance."""

    def raised(self, size: Size, slopes: Floats, is_by_column: bool) -> Size:
        """Each error is at least its slope in the log of the volatility times that one's error."""
        errors, dof = (
            np.resize(each, len(slopes)) if is_by_column else each.mean()
            for each in (self.errors * self.is_found, 1 / self.dof)
        )
        floors = np.abs(slopes) * errors
        dof = np.where(floors > size.errors, np.minimum(size.dof, 1 / dof), size.dof)
        return replace(size, errors=np.maximum(size.errors, floors), dof=dof)


def clustering(data: Floats, execute: Execute) -> Clustering:
    """A grid of GARCH(1,1) models of each column's shocks, averaged as the spectra are."""
    head = data[:_MOST_ROWS]
    squares = np.square(prewhitened(np.ascontiguousarray((head - head.mean(axis=0)).T)))
    sizes = squares.mean(axis=1, keepdims=True)
    squares = np.divide(squares, sizes, out=np.ones_like(squares), where=sizes > 0)
    shocks, memories = map(np.ravel, np.meshgrid(_SHOCK_WEIGHTS, memory_grid(len(head))))
    # The first model has a constant variance. The others are one family, and share its weight.
    costs = np.append(0, np.full(len(shocks), 2 + 2 * np.log(max(1, len(shocks)))))
    shocks, memories = np.append(0, shocks), np.append(1, memories)
    job = Compiled(_kernels.volatility_fits, squares, np.c_[shocks, 1 - 1 / memories - shocks])
    found = execute(job, len(squares))
    losses, excess = found[:, ::2], np.maximum(found[:, 1::2] - 1, 1e-12)
    # A quasi-likelihood ratio is (κ - 1) / 2 times a true one.
    scale = np.take_along_axis(excess, losses.argmin(axis=1)[:, None], axis=1) / 2
    criteria = (losses - losses.min(axis=1, keepdims=True)) / scale + costs
    weights = np.exp((criteria.min(axis=1, keepdims=True) - criteria) / 2)
    weights /= weights.sum(axis=1, keepdims=True)
    logs = np.log((1 + shocks * memories) ** 2 * excess / len(data))
    centre = np.sum(weights * logs, axis=1)
    spread = np.sum(weights * (logs - centre[:, None]) ** 2, axis=1)
    dof = degrees_of_freedom(spread + 1e-300, len(data) - 1)
    return Clustering(np.exp(centre / 2 + spread / 4) / 2, dof, weights[:, 0] < 0.5)


def prewhitened(series: Floats) -> Floats:
    """The AR(1) shocks of each centred row, from its second value on."""
    now, before = series[:, 1:], series[:, :-1]
    roots = np.einsum("ij,ij->i", now, before) / (np.einsum("ij,ij->i", series, series) + 1e-300)
    return np.asarray(now - roots[:, None] * before)
