"""Pivots: the replicates' deviations, each over a standard error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from . import intervals
from .replicates import Replicates
from .studentizing import Studentizer
from .transforms import Transform


@dataclass(frozen=True, eq=False)
class Pivots:
    """(estimate - truth) / errors is distributed as `values`, on the transform's scale."""

    anchor: Floats
    errors: Floats
    values: Floats

    def method(self, is_symmetric: bool) -> intervals.Method:
        if is_symmetric:
            return intervals.Symmetric(
                self.anchor, self.errors, np.sort(np.abs(self.values.T, order="C"))
            )
        return intervals.Ranked(self.anchor - self.errors * self.values)


def studentized(
    replicates: Replicates, studentizer: Studentizer, scale: Transform, fills_in: bool = False
) -> Floats:
    own = own_errors(studentizer.own_variances[replicates.usable], fills_in)
    slopes = scale.slope(replicates.values, replicates.step)
    return ratio(replicates.deviations(scale), own * slopes)


def own_errors(variances: Floats, fills_in: bool) -> Floats:
    """A resample without any of the rare rows has only rounding for a variance."""
    typical = np.nanmean(variances, axis=0)
    return np.asarray(np.sqrt(np.where(variances < 1e-12 * typical, fills_in * typical, variances)))


def ratio(deviations: Floats, errors: Floats) -> Floats:
    """Without a standard error, a deviation counts as infinitely large unless it is zero."""
    ratios = deviations / errors
    if not (is_undefined := np.isnan(ratios)).any():
        return ratios
    return np.where(
        is_undefined, np.where(deviations == 0, 0.0, np.copysign(np.inf, deviations)), ratios
    )
