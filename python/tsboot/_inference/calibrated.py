"""The default interval: its size comes from the spectrum, and its shape from the replicates."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._procedures.procedure import Procedure
from .distributions import bulk_spread
from .intervals import acceleration
from .long_run import calibrate, long_run_scale, skewed
from .pivots import own_errors, ratio, studentized
from .replicates import Replicates
from .studentizing import Studentizer
from .transforms import IDENTITY, Transform


class Calibration:
    def __init__(
        self, procedure: Procedure, replicates: Replicates, studentizer: Studentizer
    ) -> None:
        if (influence := procedure.influence) is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        self._procedure, self._replicates, self._studentizer = procedure, replicates, studentizer
        self._influence = influence

    def errors_and_pivots(self, scale: Transform) -> tuple[Floats, Floats]:
        """The errors are on the statistic's own scale."""
        procedure, influence, replicates = self._procedure, self._influence, self._replicates
        is_wild = procedure.plan.traits.is_wild
        # Wild replicates are linear, and can leave the range on which a transform is defined.
        scale = IDENTITY if is_wild else scale
        values, gain, blocks = self._shape(scale)
        if procedure.long_run_influence is None:
            if self._studentizer.is_quick:
                return np.sqrt(self._studentizer.estimate_variances()), values
            return replicates.bulk, values

        rows = len(influence.values)
        grid, _ = procedure.plan.timeline.on_grid(influence.values, influence.group)
        long_run = long_run_scale(grid, influence.follows_volatility)
        errors = gain * np.sqrt(long_run.variance * len(grid)) / rows
        if influence.hides_error:
            errors = np.maximum(errors, replicates.bulk)
        values = calibrate(values, blocks, long_run.dof)
        if is_wild or math.isinf(blocks):
            # These pivots miss that a skewed series' estimate and its spread err together.
            length = rows / blocks if is_wild else max(math.sqrt(rows), influence.group)
            values = skewed(values, acceleration(influence.values, round(length)))
        if influence.find_bias and (bias := influence.find_bias()) is not None:
            values += bias / errors
        # Ties can leave a quantile's influence at zero, or the jackknife's, while replicates vary.
        is_blind = ~(errors > 0) | ~np.isfinite(errors)
        if is_blind.any():
            spread = scale.slope(procedure.anchor, replicates.step) * replicates.sd
            values[:, is_blind] = ratio(replicates.deviations(scale), spread)[:, is_blind]
        return np.where(is_blind, replicates.sd, errors), values

    def _shape(self, scale: Transform) -> tuple[Floats, Floats, float]:
        """Pivots, the factor that the influence series lacks, and the blocks behind a pivot."""
        procedure, influence, replicates = self._procedure, self._influence, self._replicates
        rows, size = influence.values.shape
        blocks, gain = rows / max(procedure.plan.rows_per_block, influence.group), np.ones(size)
        if self._studentizer.is_quick:
            return studentized(replicates, self._studentizer, scale, fills_in=True), gain, blocks
        deviations = replicates.deviations(scale)
        if (job := procedure.linear_job(influence.values)) is not None:
            # The influence series' own mean supplies each replicate's spread, rescaled to match.
            means, variances = np.hsplit(procedure.run(job)[replicates.usable], 2)
            factor = ratio(replicates.bulk, bulk_spread(means))
            slope = scale.slope(procedure.anchor, replicates.step)
            own = slope * factor * own_errors(variances, fills_in=True)
            return ratio(deviations, own), gain if influence.is_exact else factor, blocks
        is_stationary = procedure.long_run_influence is not None
        if is_stationary and not influence.is_exact:
            gain = ratio(replicates.bulk, procedure.linear_errors())
        # A model's own value of the statistic need not be the estimate.
        low, high = np.quantile(deviations, [0.01, 0.99], axis=0)
        middle = deviations.clip(low, high).mean(axis=0)
        values = ratio(deviations - middle, bulk_spread(deviations))
        if is_stationary:
            # An estimate's skew is opposite to its pivot's, so it must not be passed on.
            values[::2] *= -1
        return values, gain, math.inf
