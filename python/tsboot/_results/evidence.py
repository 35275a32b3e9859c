"""Gathers from a procedure what each interval method needs, and only that."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Flags, Floats
from .._base.errors import BootstrapError, warn
from .._engine.diagnostics import check_independence, constant_components
from .._engine.procedure import Procedure
from .._inference import intervals
from .._inference.distributions import se_error
from .._inference.long_run import calibrate, long_run_scale
from .._inference.transforms import IDENTITY, Transform, read_transform

METHODS = ("calibrated", "normal", "percentile", "basic", "bc", "bca", "studentized", "symmetric")
_SIDES = {"two-sided": (-1, 1), "greater": (-1,), "less": (1,)}
_STUDENTIZED = ("calibrated", "studentized", "symmetric")


@dataclass(frozen=True, eq=False)
class Pivots:
    """(estimate - truth) / errors is distributed as `values`, on the transform's scale."""

    anchor: Floats
    errors: Floats
    values: Floats


class Evidence:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self._pivots: dict[tuple[str, Transform], Pivots] = {}

    @cached_property
    def _usable(self) -> Flags | slice:
        failed = np.isnan(self.procedure.replicates[:, 0])
        return ~failed if failed.any() else slice(None)

    @cached_property
    def replicates(self) -> Floats:
        """Without the failed ones."""
        return self.procedure.replicates[self._usable]

    @cached_property
    def errors(self) -> Floats:
        # About one replicate, so that equal ones give exactly zero.
        return np.asarray((self.replicates - self.replicates[0]).std(axis=0, ddof=1))

    @cached_property
    def _constant(self) -> Flags:
        return constant_components(self.procedure)

    def method_name(self, method: str) -> str:
        procedure = self.procedure
        if one_of("method", method, ("auto", *(procedure.allowed_intervals or METHODS))) != "auto":
            return method
        if procedure.default_interval == "calibrated" and procedure.influence is None:
            return "percentile"
        return procedure.default_interval

    def bounds(
        self,
        alpha: float,
        method: str,
        alternative: str,
        transform: Any = None,
        simultaneous: bool = False,
    ) -> Floats:
        """(components, 2)."""
        sides = _SIDES[one_of("alternative", alternative, _SIDES)]
        ends = np.tile([-np.inf, np.inf], (self.procedure.layout.size, 1))
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, transform)
            pointwise = self._method(name, scale, len(sides))
            for side in sides:
                end = pointwise.bound(side, alpha / len(sides))
                if simultaneous:
                    band = self._band(name, scale, side, alpha, len(sides))
                    end = side * np.maximum(side * end, side * band)
                end = np.where(self._constant, self.procedure.anchor, scale.inverse(end))
                if not np.isfinite(end).all():
                    warn(
                        f"the {name} interval is unbounded, because too many replicates have no "
                        'spread of their own; use shorter blocks, or method="percentile"'
                    )
                ends[:, (side + 1) // 2] = np.where(np.isnan(end), side * np.inf, end)
        return ends

    def pvalues(self, null: Floats, method: str, alternative: str, transform: Any = None) -> Floats:
        sides = _SIDES[one_of("alternative", alternative, _SIDES)]
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, transform)
            chosen = self._method(name, scale, len(sides))
            shares = [
                np.where(
                    self._constant,
                    side * null <= side * self.procedure.anchor,
                    chosen.share_beyond(side, scale.forward(null)),
                )
                for side in sides
            ]
        return np.asarray(np.minimum(1.0, len(sides) * np.min(shares, axis=0)))

    def bound_errors(self, alpha: float, method: str) -> Floats:
        """(components, 2): the Monte Carlo standard error of each end."""
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, None)
            chosen, count = self._method(name, scale, 2), len(self.replicates)
            errors = [
                chosen.bound_error(side, alpha / 2, count)
                / scale.slope(scale.inverse(chosen.bound(side, alpha / 2)), self._step)
                for side in (-1, 1)
            ]
        return np.where(self._constant[:, None], 0.0, np.column_stack(errors))

    @property
    def _step(self) -> Floats:
        return np.asarray(1e-5 * np.where(self._constant, 1.0, self.errors))

    def _choose(self, method: str, transform: Any) -> tuple[str, Transform]:
        name = self.method_name(method)
        if method == "auto":
            check_independence(self.procedure)
        if transform is None:
            return name, read_transform(
                self.procedure.natural_scale if name == "calibrated" else None
            )
        scale, varying = read_transform(transform), ~self._constant
        scale.require_valid_at(self.procedure.anchor[varying], self._step[varying])
        return name, scale

    def _method(self, name: str, scale: Transform, sides: int) -> intervals.Method:
        replicates = scale.forward(self.replicates)
        anchor = scale.forward(self.procedure.anchor)
        if name == "percentile":
            return intervals.Ranked(replicates)
        if name == "normal":
            return intervals.Normal(anchor, replicates.std(axis=0, ddof=1), se_error(replicates))
        if name in ("bc", "bca"):
            shifted = replicates + (anchor - scale.forward(self.procedure.centre))
            return intervals.BiasCorrected(
                shifted, anchor, self._acceleration if name == "bca" else 0.0
            )
        if name == "basic":
            return intervals.Ranked(anchor - (replicates - scale.forward(self.procedure.centre)))
        pivots = self.pivots(name, scale)
        if name == "symmetric" or (name == "calibrated" and sides == 2):
            return intervals.Symmetric(anchor, pivots.errors, pivots.values)
        return intervals.Ranked(anchor - pivots.errors * pivots.values)

    def _band(self, name: str, scale: Transform, side: int, alpha: float, sides: int) -> Floats:
        """The quantile of the largest pivot over the components."""
        pivots = self.pivots(name, scale)
        sizes = np.abs(pivots.values) if sides == 2 else -side * pivots.values
        largest = np.sort(sizes.max(axis=1))
        return np.asarray(
            pivots.anchor
            + side * pivots.errors * largest[-intervals.tail_rank(len(largest), alpha)]
        )

    @cached_property
    def _acceleration(self) -> Floats:
        influence = self.procedure.influence
        if influence is None:
            raise BootstrapError(
                'bca needs an influence series, which this statistic lacks; use method="bc"'
            )
        length = min(round(self.procedure.rows_per_block), len(influence.values) - 1)
        return intervals.acceleration(influence.values, length)

    def pivots(self, name: str, scale: Transform = IDENTITY) -> Pivots:
        """Methods that do not studentize get pivots with one standard error for all replicates."""
        key = (name if name in _STUDENTIZED else "", scale)
        if key not in self._pivots:
            with np.errstate(all="ignore"):
                self._pivots[key] = self._build_pivots(name, scale)
        return self._pivots[key]

    def _build_pivots(self, name: str, scale: Transform) -> Pivots:
        procedure, step = self.procedure, self._step
        deviations = scale.forward(self.replicates) - scale.forward(procedure.centre)
        slope = scale.slope(procedure.anchor, step)
        if name == "calibrated":
            errors, values = self._calibrated(deviations, scale, slope)
        elif name in _STUDENTIZED:
            values = self._studentized(deviations, scale)
            errors = slope * np.sqrt(procedure.estimate_variances())
        else:
            errors = deviations.std(axis=0, ddof=1)
            values = _ratio(deviations, errors)
        values[:, self._constant] = 0
        return Pivots(scale.forward(procedure.anchor), errors, values)

    def _studentized(self, deviations: Floats, scale: Transform) -> Floats:
        own = np.sqrt(self.procedure.own_variances[self._usable])
        return _ratio(deviations, own * scale.slope(self.replicates, self._step))

    def _calibrated(
        self, deviations: Floats, scale: Transform, slope: Floats
    ) -> tuple[Floats, Floats]:
        """The shape comes from the replicates, the size and its uncertainty from the spectrum."""
        procedure, influence = self.procedure, self.procedure.influence
        if influence is None:
            raise BootstrapError('the statistic has no influence series; use method="percentile"')
        rows, size = influence.values.shape
        blocks = rows / max(procedure.rows_per_block, influence.group)
        gain = np.ones(size)
        if procedure.has_quick_spread:
            values = self._studentized(deviations, scale)
        elif (job := procedure.linear_job(influence.values)) is not None:
            # The influence series' own mean supplies each replicate's spread, rescaled to match.
            means, variances = np.hsplit(procedure.run(job)[self._usable], 2)
            ratio = _ratio(self.errors, means.std(axis=0, ddof=1))
            values = _ratio(deviations, slope * ratio * np.sqrt(variances))
            gain = gain if influence.is_exact else ratio
        else:
            # A model's own value of the statistic need not be the estimate.
            values, blocks = (
                _ratio(deviations - deviations.mean(axis=0), deviations.std(axis=0, ddof=1)),
                math.inf,
            )
        if not procedure.is_stationary:
            is_own = procedure.has_quick_spread
            return slope * (
                np.sqrt(procedure.estimate_variances()) if is_own else self.errors
            ), values
        grid, _ = procedure.timeline.on_grid(influence.values, influence.group)
        long_run = long_run_scale(grid)
        errors = gain * np.sqrt(long_run.variance * len(grid)) / rows
        # Ties can leave a quantile's influence at zero, or the jackknife's, while replicates vary.
        is_blind = ~(errors > 0) | ~np.isfinite(errors)
        values = calibrate(values, blocks, long_run.dof)
        values[:, is_blind] = _ratio(deviations, slope * self.errors)[:, is_blind]
        return slope * np.where(is_blind, self.errors, errors), values


def _ratio(deviations: Floats, errors: Floats) -> Floats:
    """Without a standard error, a deviation counts as infinitely large unless it is zero."""
    ratio = deviations / errors
    return np.where(
        np.isnan(ratio), np.where(deviations == 0, 0.0, np.copysign(np.inf, deviations)), ratio
    )
