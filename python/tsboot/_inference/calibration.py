"""The default interval, in the order of docs/calibrated-interval.md.

Its size comes from the spectrum of the influence series, and its shape from the replicates.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import BootstrapError
from .._procedures.procedure import Procedure
from .distributions import acceleration, bulk_spread
from .pivots import Pivots, ratio
from .replicates import Replicates
from .sizes import Size, stationary_size
from .studentizing import Studentizer
from .tails import EXCESS, INDEPENDENT_EXCESS, SKEWED_EXCESS, Tails, skewed
from .transforms import IDENTITY, Transform

# In standard errors: how far a log scale may stretch the upper arm of a 95% interval.
_LONGEST_ARM = 6.0


class Calibration:
    """The estimate, give or take a critical value times a standard error."""

    def __init__(
        self, procedure: Procedure, replicates: Replicates, studentizer: Studentizer
    ) -> None:
        if (influence := procedure.influence) is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        self._procedure, self._replicates, self._studentizer = procedure, replicates, studentizer
        self._influence, self._is_long_run = influence, procedure.long_run_influence is not None
        regression = procedure.regression if self._is_long_run else None
        self.has_fixed_design = regression is not None and regression.has_fixed_part
        self._pivots: dict[Transform, Pivots] = {}

    @cached_property
    def size(self) -> Size:
        size, replicates = self._measured_size, self._replicates
        is_blind = self._is_blind & ~replicates.constant
        errors = np.where(is_blind, replicates.sd, size.errors) if is_blind.any() else size.errors
        return replace(size, errors=np.where(replicates.constant, 0.0, errors))

    @cached_property
    def _measured_size(self) -> Size:
        influence, replicates = self._influence, self._replicates
        if not self._is_long_run:
            is_own = self._studentizer.is_quick
            errors = (
                np.sqrt(self._studentizer.own_estimate_variances) if is_own else replicates.bulk
            )
            return Size(errors, np.full(len(errors), max(self._blocks - 1, 1.0)))
        size = stationary_size(self._procedure, influence)
        errors = size.errors.copy()
        if not influence.is_exact:
            errors *= self._gain if self._procedure.derivation is None else self._curvature
        if influence.hides_error and not self.has_fixed_design:
            errors = np.maximum(errors, replicates.bulk)
        return replace(size, errors=errors)

    @property
    def _is_blind(self) -> Flags:
        """Ties can leave the jackknife's influence at zero while the replicates vary."""
        errors = self._measured_size.errors
        return np.asarray(~(errors > 0) | ~np.isfinite(errors))

    @cached_property
    def _gain(self) -> Floats:
        """The replicates' spread over that of the influence series' mean in the same world."""
        linear = self._linear
        spread = self._procedure.linear_errors() if linear is None else bulk_spread(linear[0])
        with np.errstate(all="ignore"):
            return ratio(self._replicates.bulk, spread)

    @property
    def _curvature(self) -> Floats:
        """The spread of a function of parameters over that of its tangent."""
        derivation, gradient = self._procedure.derivation, None
        assert derivation is not None
        while (inner := derivation.base.derivation) is not None:
            gradient, derivation = derivation.chained(gradient), inner
        tangent = (
            derivation.base.replicates[self._replicates.usable] @ derivation.chained(gradient).T
        )
        with np.errstate(all="ignore"):
            return ratio(self._replicates.bulk, bulk_spread(tangent))

    @cached_property
    def _linear(self) -> list[Floats] | None:
        """The influence series' mean under each replicate's draws, and its own variance."""
        if (job := self._procedure.linear_job(self._influence.values)) is None:
            return None
        return np.hsplit(self._procedure.run(job)[self._replicates.usable], 2)

    @property
    def _blocks(self) -> float:
        """How many block sums studentize a replicate; infinite if none does."""
        if self.has_fixed_design or (not self._studentizer.is_quick and self._linear is None):
            return math.inf
        length = max(self._procedure.plan.rows_per_block, self._influence.group)
        return len(self._influence.values) / length

    def pivots(self, scale: Transform) -> Pivots:
        if scale not in self._pivots:
            anchor, replicates = self._procedure.anchor, self._replicates
            errors = scale.slope(anchor, replicates.step) * self.size.errors
            values = self._calibrated_pivots(scale)
            if self._influence.scale == "log" and scale.is_logarithm:
                arms = -np.quantile(values, 0.025, axis=0, method="lower") * errors
                factors = np.fmin(1, np.log1p(_LONGEST_ARM * errors) / np.abs(arms))
                values = np.where(values < 0, factors * values, values)
            values[:, replicates.constant] = 0
            self._pivots[scale] = Pivots(scale.forward(anchor), errors, values)
        return self._pivots[scale]

    def _calibrated_pivots(self, scale: Transform) -> Floats:
        influence, replicates, blocks = self._influence, self._replicates, self._blocks
        is_wild = self._procedure.plan.traits.is_wild
        # Wild replicates are linear, and can leave the range on which a transform is defined.
        scale = IDENTITY if is_wild else scale
        values = self._bootstrap_pivots(scale)
        if (is_blind := self._is_blind).any():
            spread = scale.slope(self._procedure.anchor, replicates.step) * replicates.sd
            values[:, is_blind] = ratio(replicates.deviations(scale), spread)[:, is_blind]
        if not self._is_long_run:
            return self._tails.of(values, self._procedure.run.runner.quietly)
        if (is_wild or math.isinf(blocks)) and not self.has_fixed_design:
            # These pivots miss that a skewed series' estimate and its spread err together.
            rows = len(influence.values)
            length = rows / blocks if is_wild else max(math.sqrt(rows), influence.group)
            values = skewed(values, acceleration(influence.values, round(length)))
        values = self._tails.of(values, self._procedure.run.runner.quietly)
        if influence.find_bias and (bias := influence.find_bias()) is not None:
            values += bias / self.size.errors
        return values

    @property
    def _tails(self) -> Tails:
        if not self._is_long_run:
            return Tails(self._blocks, None, INDEPENDENT_EXCESS)
        # On normal data, blocks find a little more than Student's t, and multipliers a little less.
        divisor = 1 + (-0.5 if self._procedure.plan.traits.is_wild else 0.5) / self._blocks
        limits = SKEWED_EXCESS if self._influence.scale == "log" else EXCESS
        return Tails(self._blocks, self.size.dof, limits, divisor)

    def _bootstrap_pivots(self, scale: Transform) -> Floats:
        replicates = self._replicates
        if self._studentizer.is_quick and not self.has_fixed_design:
            own = _own_errors(self._studentizer.own_variances[replicates.usable])
            slopes = scale.slope(replicates.values, replicates.step)
            return ratio(replicates.deviations(scale), own * slopes)
        deviations = replicates.deviations(scale)
        if not self.has_fixed_design and self._linear is not None:
            # The influence series' own mean supplies each replicate's spread, rescaled to match.
            slope = scale.slope(self._procedure.anchor, replicates.step)
            return ratio(deviations, slope * self._gain * _own_errors(self._linear[1]))
        # A model's own value of the statistic need not be the estimate.
        low, high = np.quantile(deviations, [0.01, 0.99], axis=0)
        middle = deviations.clip(low, high).mean(axis=0)
        values = ratio(deviations - middle, bulk_spread(deviations))
        if self._is_long_run:
            # An estimate's skew is opposite to its pivot's, so it must not be passed on.
            values[::2] *= -1
        return values


def _own_errors(variances: Floats) -> Floats:
    typical = np.nanmean(variances, axis=0)
    return np.asarray(np.sqrt(np.where(variances < 1e-12 * typical, typical, variances)))
