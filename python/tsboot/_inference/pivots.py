"""Pivots: the replicates' deviations, each over a standard error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import BootstrapError
from .._checks.diagnostics import constant_components
from .._estimators.estimator import Influence
from .._procedures.procedure import Procedure
from .._schemes.wild import WildScheme
from .distributions import bulk_spread
from .intervals import acceleration
from .long_run import calibrate, long_run_scale, skewed
from .transforms import IDENTITY, Transform

_STUDENTIZED = ("calibrated", "studentized", "symmetric")


@dataclass(frozen=True, eq=False)
class Pivots:
    """(estimate - truth) / errors is distributed as `values`, on the transform's scale."""

    anchor: Floats
    errors: Floats
    values: Floats


class PivotBuilder:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self._built: dict[tuple[str, Transform], Pivots] = {}

    @cached_property
    def usable(self) -> Flags | slice:
        failed = np.isnan(self.procedure.replicates[:, 0])
        return ~failed if failed.any() else slice(None)

    @cached_property
    def replicates(self) -> Floats:
        """Without the failed ones."""
        return self.procedure.replicates[self.usable]

    @cached_property
    def errors(self) -> Floats:
        # About one replicate, so that equal ones give exactly zero.
        return np.asarray((self.replicates - self.replicates[0]).std(axis=0, ddof=1))

    @cached_property
    def _bulk(self) -> Floats:
        return bulk_spread(self.replicates)

    @cached_property
    def _constant(self) -> Flags:
        return constant_components(self.procedure)

    @property
    def _step(self) -> Floats:
        return np.asarray(1e-5 * np.where(self._constant, 1.0, self.errors))

    def pivots(self, name: str, scale: Transform = IDENTITY) -> Pivots:
        """Methods that do not studentize get pivots with one standard error for all replicates."""
        key = (name if name in _STUDENTIZED else "", scale)
        if key not in self._built:
            with np.errstate(all="ignore"):
                self._built[key] = self._build(name, scale)
        return self._built[key]

    def _build(self, name: str, scale: Transform) -> Pivots:
        procedure = self.procedure
        slope = scale.slope(procedure.anchor, self._step)
        if name == "calibrated":
            errors, values = self._calibrated(scale)
            errors = slope * errors
        elif name in _STUDENTIZED:
            values = self._studentized(scale)
            errors = slope * np.sqrt(procedure.estimate_variances())
        else:
            deviations = self._deviations(scale)
            errors = deviations.std(axis=0, ddof=1)
            values = _ratio(deviations, errors)
        values[:, self._constant] = 0
        return Pivots(scale.forward(procedure.anchor), errors, values)

    def _deviations(self, scale: Transform) -> Floats:
        return scale.forward(self.replicates) - scale.forward(self.procedure.centre)

    def _studentized(self, scale: Transform, fills_in: bool = False) -> Floats:
        own = _own_errors(self.procedure.own_variances[self.usable], fills_in)
        return _ratio(self._deviations(scale), own * scale.slope(self.replicates, self._step))

    def _calibrated(self, scale: Transform) -> tuple[Floats, Floats]:
        """The shape comes from the replicates, the size and its uncertainty from the spectrum.

        The errors are on the statistic's own scale.
        """
        procedure, influence = self.procedure, self.procedure.influence
        if influence is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        is_wild = isinstance(procedure.scheme, WildScheme)
        # Wild replicates are linear, and can leave the range on which a transform is defined.
        scale = IDENTITY if is_wild else scale
        values, gain, blocks = self._shape(influence, scale)
        if not procedure.is_stationary:
            is_own = procedure.has_quick_spread
            return np.sqrt(procedure.estimate_variances()) if is_own else self._bulk, values

        rows = len(influence.values)
        grid, _ = procedure.timeline.on_grid(influence.values, influence.group)
        long_run = long_run_scale(grid, influence.follows_volatility)
        errors = gain * np.sqrt(long_run.variance * len(grid)) / rows
        if procedure.pools_errors:
            errors = np.maximum(errors, self._bulk)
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
            spread = scale.slope(procedure.anchor, self._step) * self.errors
            values[:, is_blind] = _ratio(self._deviations(scale), spread)[:, is_blind]
        return np.where(is_blind, self.errors, errors), values

    def _shape(self, influence: Influence, scale: Transform) -> tuple[Floats, Floats, float]:
        """Pivots, the factor that the influence series lacks, and the blocks behind a pivot."""
        procedure = self.procedure
        rows, size = influence.values.shape
        blocks, gain = rows / max(procedure.rows_per_block, influence.group), np.ones(size)
        if procedure.has_quick_spread:
            return self._studentized(scale, fills_in=True), gain, blocks
        deviations = self._deviations(scale)
        if (job := procedure.linear_job(influence.values)) is not None:
            # The influence series' own mean supplies each replicate's spread, rescaled to match.
            means, variances = np.hsplit(procedure.run(job)[self.usable], 2)
            ratio = _ratio(self._bulk, bulk_spread(means))
            own = (
                scale.slope(procedure.anchor, self._step)
                * ratio
                * _own_errors(variances, fills_in=True)
            )
            return _ratio(deviations, own), gain if influence.is_exact else ratio, blocks
        if procedure.is_stationary and not influence.is_exact:
            gain = _ratio(self._bulk, procedure.linear_errors())
        # A model's own value of the statistic need not be the estimate.
        low, high = np.quantile(deviations, [0.01, 0.99], axis=0)
        middle = deviations.clip(low, high).mean(axis=0)
        values = _ratio(deviations - middle, bulk_spread(deviations))
        if procedure.is_stationary:
            # An estimate's skew is opposite to its pivot's, so it must not be passed on.
            values[::2] *= -1
        return values, gain, math.inf


def _own_errors(variances: Floats, fills_in: bool) -> Floats:
    """A resample without any of the rare rows has only rounding for a variance."""
    typical = np.nanmean(variances, axis=0)
    return np.asarray(np.sqrt(np.where(variances < 1e-12 * typical, fills_in * typical, variances)))


def _ratio(deviations: Floats, errors: Floats) -> Floats:
    """Without a standard error, a deviation counts as infinitely large unless it is zero."""
    ratio = deviations / errors
    return np.where(
        np.isnan(ratio), np.where(deviations == 0, 0.0, np.copysign(np.inf, deviations)), ratio
    )
