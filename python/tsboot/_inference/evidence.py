"""Chooses an interval method, and gathers from a procedure only what that method needs."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Floats
from .._base.errors import BootstrapError, warn
from .._checks.diagnostics import check_independence, check_seasons
from .._inference import intervals
from .distributions import se_error
from .pivots import PivotBuilder, Pivots
from .ties import Shares, shares_if_tied
from .transforms import Transform, read_transform

METHODS = ("calibrated", "normal", "percentile", "basic", "bc", "bca", "studentized", "symmetric")
_SIDES = {"two-sided": (-1, 1), "greater": (-1,), "less": (1,)}


class Evidence(PivotBuilder):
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
                if simultaneous and isinstance(pointwise, intervals.FromShares):
                    end = pointwise.bound(side, alpha / len(sides) / len(ends))
                elif simultaneous:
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

    def _choose(self, method: str, transform: Any) -> tuple[str, Transform]:
        name = self.method_name(method)
        if method == "auto":
            check_independence(self.procedure)
            check_seasons(self.procedure)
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
        # A variance's pivot is skewed even in logs, and one critical value would cut its top short.
        is_even = sides == 2 and self.procedure.natural_scale != "log"
        is_symmetric = name == "symmetric" or (name == "calibrated" and is_even)
        if name == "calibrated" and (shares := self._shares):
            return intervals.FromShares(
                _pivotal(self._share_pivots, is_symmetric), scale.forward(shares.ordered)
            )
        return _pivotal(self.pivots(name, scale), is_symmetric)

    @cached_property
    def _shares(self) -> Shares | None:
        return shares_if_tied(self.procedure)

    @cached_property
    def _share_pivots(self) -> Pivots:
        assert self._shares is not None
        pivots = PivotBuilder(self._shares.procedure).pivots("calibrated")
        return replace(pivots, anchor=self._shares.levels)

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


def _pivotal(pivots: Pivots, is_symmetric: bool) -> intervals.Method:
    if is_symmetric:
        return intervals.Symmetric(pivots.anchor, pivots.errors, pivots.values)
    return intervals.Ranked(pivots.anchor - pivots.errors * pivots.values)
