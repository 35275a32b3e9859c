"""Pivots: the replicates' deviations, each over a standard error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._procedures.procedure import Procedure
from .replicates import Replicates
from .studentizing import Studentizer
from .transforms import Transform


@dataclass(frozen=True, eq=False)
class Pivots:
    """(estimate - truth) / errors is distributed as `values`, on the transform's scale."""

    anchor: Floats
    errors: Floats
    values: Floats


def common_pivots(procedure: Procedure, replicates: Replicates, scale: Transform) -> Pivots:
    """With one standard error for all the replicates."""
    deviations = replicates.deviations(scale)
    values = ratio(deviations, errors := deviations.std(axis=0, ddof=1))
    values[:, replicates.constant] = 0
    return Pivots(scale.forward(procedure.anchor), errors, values)


def studentized_pivots(
    procedure: Procedure, replicates: Replicates, studentizer: Studentizer, scale: Transform
) -> Pivots:
    """With each replicate's own."""
    variances = studentizer.own_variances[replicates.usable]
    # A resample without any of the rare rows has only rounding for a variance.
    own = np.sqrt(np.where(variances < 1e-12 * np.nanmean(variances, axis=0), 0.0, variances))
    values = ratio(
        replicates.deviations(scale), own * scale.slope(replicates.values, replicates.step)
    )
    values[:, replicates.constant] = 0
    slope = scale.slope(procedure.anchor, replicates.step)
    errors = slope * np.sqrt(studentizer.own_estimate_variances)
    return Pivots(scale.forward(procedure.anchor), errors, values)


def ratio(deviations: Floats, errors: Floats) -> Floats:
    """Without a standard error, a deviation counts as infinitely large unless it is zero."""
    ratios = deviations / errors
    if not (is_undefined := np.isnan(ratios)).any():
        return ratios
    return np.where(
        is_undefined, np.where(deviations == 0, 0.0, np.copysign(np.inf, deviations)), ratios
    )
