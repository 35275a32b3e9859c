"""The inference stage: it chooses a method, and asks a procedure only for what that needs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._procedures.procedure import Procedure
from . import intervals, multiplicity, sizes
from .calibrated import Calibration
from .distributions import se_error
from .pivots import Pivots, ratio, studentized
from .quantiles import SortedData
from .ratios import AndersonRubin
from .replicates import Replicates
from .sizes import Size
from .studentizing import OwnError, Studentizer
from .transforms import IDENTITY, Transform, read_transform

_SIDES = {"two-sided": (-1, 1), "greater": (-1,), "less": (1,)}
# In stepping down, of the replicates' spread.
_LEAST_ERROR = 2 / 3
_STUDENTIZED = ("studentized", "symmetric")


@dataclass(frozen=True, eq=False)
class Bounds:
    ends: Floats
    """(components, 2)."""
    method: str
    reach: Floats
    """For pointwise 95% intervals, the errors that half of each spans; otherwise 0."""
    is_unbounded: bool
    resamples_needed: int | None
    """Set if an end lies beyond the most extreme replicate."""


class Inference:
    def __init__(self, procedure: Procedure, se: OwnError = None, *, is_named: bool = True) -> None:
        """`is_named` tells whether the user named the scheme."""
        self.procedure, self.is_named = procedure, is_named
        self.replicates, self.studentizer = Replicates(procedure), Studentizer(procedure, se)
        self._pivots: dict[tuple[bool, Transform], Pivots] = {}
        if procedure.calls_user or se is not None:
            self._settle()

    def _settle(self) -> None:
        """Runs the user's code for all that is asked later, while it still means the same."""
        procedure = self.procedure
        _ = self.replicates.constant, procedure.influence, procedure.anchor, procedure.centre
        self.studentizer.settle()

    def method_name(self, method: str) -> str:
        offered = self.procedure.intervals
        if one_of("method", method, ("auto", *offered.allowed)) != "auto":
            return method
        if self.studentizer.is_given:
            return "symmetric"
        if offered.default == "calibrated" and self.procedure.influence is None:
            return "percentile"
        return offered.default

    def size(self, method: str = "auto") -> Size | None:
        """The interval's own errors, unless it stands on the spread of the replicates."""
        if self.method_name(method) != "calibrated":
            return None
        return (self.sorted_data or self._calibration).size

    @property
    def reports_own_errors(self) -> bool:
        """A named scheme keeps the textbook's errors, the spread of its replicates."""
        return not self.is_named and self.method_name("auto") == "calibrated"

    @property
    def has_fixed_design(self) -> bool:
        """Whether the default interval models the errors of fixed regressors."""
        return self.method_name("auto") == "calibrated" and self._calibration.has_fixed_design

    @property
    def errors(self) -> Floats:
        """The standard errors that a result reports."""
        if (own := self.procedure.standard_errors) is not None:
            return own
        return self.errors_behind("auto") if self.reports_own_errors else self.replicates.sd

    def errors_behind(self, method: str) -> Floats:
        if method == "normal" or self.procedure.standard_errors is not None:
            return self.errors
        size = self.size(method)
        return self.replicates.sd if size is None else size.errors

    @property
    def dof(self) -> Floats:
        size = self.size()
        return np.full(self.procedure.layout.size, np.inf) if size is None else size.dof

    def covariance(self) -> Floats:
        """With the squares of `errors` on its diagonal."""
        covariance = self.replicates.covariance()
        if not self.reports_own_errors and self.procedure.standard_errors is None:
            return covariance
        if (own := sizes.covariance(self.procedure)) is not None:
            covariance = own
        spread = np.sqrt(covariance.diagonal())
        factors = np.divide(self.errors, spread, out=np.zeros(len(spread)), where=spread > 0)
        return np.asarray(covariance * np.outer(factors, factors))

    def t_ratios(self, null: Floats | float = 0.0) -> Floats:
        with np.errstate(all="ignore"):
            return (self.procedure.estimate - null) / self.errors

    def bounds(
        self,
        alpha: float,
        method: str,
        alternative: str = "two-sided",
        transform: Any = None,
        simultaneous: bool = False,
    ) -> Bounds:
        sides = _SIDES[one_of("alternative", alternative, _SIDES)]
        ends = np.tile([-np.inf, np.inf], (self.procedure.layout.size, 1))
        is_unbounded, needed, share = False, 0, alpha / len(sides)
        simultaneous = simultaneous and len(ends) > 1
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, transform)
            pointwise = self._method(name, scale, len(sides))
            if name == "calibrated":
                intervals.tail_rank(len(self.replicates.values), alpha)
            for side in sides:
                end = pointwise.bound(side, share)
                needed = max(needed, pointwise.resamples_needed(side, share))
                if simultaneous and self._is_closed(name):
                    end = pointwise.bound(side, share / len(ends))
                elif simultaneous:
                    band = self._band(name, scale, side, alpha, len(sides))
                    end = side * np.maximum(side * end, side * band)
                end = np.where(self.replicates.constant, self.procedure.anchor, scale.inverse(end))
                is_unbounded |= not np.isfinite(end).all() and name != "anderson-rubin"
                ends[:, (side + 1) // 2] = np.where(np.isnan(end), side * np.inf, end)
        if (limits := self.procedure.intervals.limits) is not None:
            ends = ends.clip(*limits)
        is_usual = alpha == 0.05 and len(sides) == 2 and not (simultaneous or is_unbounded)
        # Order statistics of the replicates stay near their standard deviation.
        is_usual &= name in ("calibrated", *_STUDENTIZED)
        errors = self.errors_behind(name) if is_usual else np.zeros(len(ends))
        reach = np.divide(
            np.diff(ends)[:, 0], 2 * errors, out=np.zeros(len(ends)), where=errors > 0
        )
        return Bounds(ends, name, reach, is_unbounded, needed or None)

    def pvalues(
        self, null: Floats, method: str, alternative: str = "two-sided", transform: Any = None
    ) -> Floats:
        sides = _SIDES[one_of("alternative", alternative, _SIDES)]
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, transform)
            chosen = self._method(name, scale, len(sides))
            shares = [
                np.where(
                    self.replicates.constant,
                    side * null <= side * self.procedure.anchor,
                    chosen.share_beyond(side, scale.forward(null)),
                )
                for side in sides
            ]
        return np.asarray(np.minimum(1.0, len(sides) * np.min(shares, axis=0)))

    @cached_property
    def worth(self) -> float:
        """In independent rows; infinite where no long-run variance is estimated."""
        influence = self.procedure.long_run_influence
        return math.inf if influence is None else multiplicity.worth(influence.values)

    def records(
        self, worth: float, null: Floats, method: str, alternative: str, transform: Any
    ) -> multiplicity.Records:
        """For stepping down on the largest pivot, in a family whose series have this `worth`."""
        sides = _SIDES[one_of("alternative", alternative, _SIDES)]
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, transform)
            pivots, size = self.pivots(name, scale), self.size(name)
            ratios = (pivots.anchor - scale.forward(null)) / pivots.errors
            if size is not None:
                # Among thousands of errors, some fall far short by chance, and would be found.
                ratios *= np.fmin(1, size.errors / (_LEAST_ERROR * self.replicates.sd))
            if self._is_closed(name) or self.replicates.constant.any():
                # These have p-values, and no ratio.
                from scipy.special import stdtrit

                dof = np.inf if size is None else size.dof
                matched = sides[-1] * stdtrit(
                    dof, self.pvalues(null, method, alternative, transform) / len(sides)
                )
                ratios = np.where(self._is_closed(name) | self.replicates.constant, matched, ratios)
            if size is not None:
                return multiplicity.calibrated_records(ratios, pivots.values, size, sides, worth)
        return multiplicity.Records.of(
            multiplicity.toward(sides, ratios), multiplicity.toward(sides, pivots.values)
        )

    def mc_errors(self, of: str, alpha: float, method: str) -> Floats:
        """How much a figure varies from seed to seed; for an interval, (components, 2)."""
        replicates = self.replicates
        if self.procedure.weights is not None:
            raise BootstrapError(
                "the Monte Carlo error of weighted replicates is not known; compare two seeds"
            )
        if one_of("of", of, ("se", "bias", "conf_int")) != "conf_int":
            return se_error(replicates.values) if of == "se" else replicates.bias_error()
        with np.errstate(all="ignore"):
            name, scale = self._choose(method, None)
            chosen, count = self._method(name, scale, 2), len(replicates.values)
            errors = [
                chosen.bound_error(side, alpha / 2, count)
                / scale.slope(scale.inverse(chosen.bound(side, alpha / 2)), replicates.step)
                for side in (-1, 1)
            ]
        return np.where(replicates.constant[:, None], 0.0, np.column_stack(errors))

    def required_resamples(self, precision: float, of: str, alpha: float, method: str) -> int:
        wanted = precision * self.replicates.sd
        ratios = self.mc_errors(of, alpha, method).T[..., wanted > 0] / wanted[wanted > 0]
        if not np.isfinite(ratios).all():
            raise BootstrapError(
                "there are too few replicates to measure their error; raise n_resamples"
            )
        fewest = math.ceil(2 / alpha) if of == "conf_int" else 2
        return max(fewest, math.ceil(self.procedure.run.draws.count * ratios.max(initial=0) ** 2))

    def pivots(self, name: str, scale: Transform = IDENTITY) -> Pivots:
        """Methods that do not studentize get pivots with one standard error for all replicates."""
        key = (name in _STUDENTIZED, scale)
        with np.errstate(all="ignore"):
            if name == "calibrated":
                return self._calibration.pivots(scale)
            if key not in self._pivots:
                self._pivots[key] = self._build_pivots(name, scale)
        return self._pivots[key]

    def _build_pivots(self, name: str, scale: Transform) -> Pivots:
        anchor, replicates = self.procedure.anchor, self.replicates
        if name in _STUDENTIZED:
            slope = scale.slope(anchor, replicates.step)
            values = studentized(replicates, self.studentizer, scale)
            values *= self.procedure.intervals.expansion
            errors = slope * np.sqrt(self.studentizer.own_estimate_variances)
        else:
            deviations = replicates.deviations(scale)
            errors = deviations.std(axis=0, ddof=1)
            values = ratio(deviations, errors)
        values[:, replicates.constant] = 0
        return Pivots(scale.forward(anchor), errors, values)

    @cached_property
    def _calibration(self) -> Calibration:
        return Calibration(self.procedure, self.replicates, self.studentizer)

    def _natural_scale(self, name: str) -> str | None:
        influence = self.procedure.influence if name == "calibrated" else None
        offered = self.procedure.intervals
        return influence.scale if influence else offered.scale if name == offered.default else None

    def _choose(self, method: str, transform: Any) -> tuple[str, Transform]:
        name = self.method_name(method)
        if transform is None:
            return name, read_transform(self._natural_scale(name))
        scale, varying = read_transform(transform), ~self.replicates.constant
        scale.require_valid_at(self.procedure.anchor[varying], self.replicates.step[varying])
        return name, IDENTITY if self._is_closed(name) else scale

    def _is_closed(self, name: str) -> bool:
        """Whether it has no pivots: it ignores a transform, and its bands are Bonferroni's."""
        return name == "anderson-rubin" or (name == "calibrated" and self.sorted_data is not None)

    def _method(self, name: str, scale: Transform, sides: int) -> intervals.Method:
        if name == "calibrated":
            if self.sorted_data:
                return self.sorted_data.method
            return self._calibration.method(scale, sides)
        if name in _STUDENTIZED:
            return self.pivots(name, scale).method(is_symmetric=name == "symmetric")
        if name == "anderson-rubin":
            assert self.procedure.denominators is not None
            own, drawn = self.procedure.denominators
            return AndersonRubin(
                self.procedure.anchor, self.replicates.values, own, drawn[self.replicates.usable]
            )
        values, anchor = scale.forward(self.replicates.values), scale.forward(self.procedure.anchor)
        if name == "percentile":
            return intervals.Ranked(values)
        if name == "expanded":
            return intervals.Expanded(values, self.procedure.intervals.expansion)
        if name == "normal":
            errors = values.std(axis=0, ddof=1)
            if self.reports_own_errors or self.procedure.standard_errors is not None:
                errors = scale.slope(self.procedure.anchor, self.replicates.step) * self.errors
            return intervals.Normal(anchor, errors, se_error(values))
        if name == "basic":
            return intervals.Ranked(anchor - self.replicates.deviations(scale))
        shifted = values + (anchor - scale.forward(self.procedure.centre))
        return intervals.BiasCorrected(shifted, anchor, self._acceleration if name == "bca" else 0)

    @cached_property
    def sorted_data(self) -> SortedData | None:
        """For quantiles."""
        estimator = self.procedure.estimator
        if estimator is None or estimator.quantile_levels is None or estimator.influence is None:
            return None
        return SortedData(self.procedure, estimator.quantile_data, estimator.quantile_levels)

    def _band(self, name: str, scale: Transform, side: int, alpha: float, sides: int) -> Floats:
        """The quantile of the largest pivot over the components."""
        if name == "expanded":
            values, factor = (
                scale.forward(self.replicates.values),
                self.procedure.intervals.expansion,
            )
            return intervals.skewed_band(values, side, alpha / sides, factor)
        pivots = self.pivots(name, scale)
        reaches = np.abs(pivots.values) if sides == 2 else -side * pivots.values
        largest = np.sort(reaches.max(axis=1))
        critical, share = (
            largest[-intervals.tail_rank(len(largest), alpha)],
            alpha / reaches.shape[1],
        )
        if (size := self.size(name)) and share * len(largest) < multiplicity.FEWEST_IN_TAIL:
            from scipy.special import stdtrit

            # Calibrated pivots end at their first rank, short of what so many components need.
            critical = np.maximum(critical, -stdtrit(size.dof, share / sides))
        return np.asarray(pivots.anchor + side * pivots.errors * critical)

    @cached_property
    def _acceleration(self) -> Floats:
        influence = self.procedure.influence
        if influence is None:
            raise BootstrapError(
                'bca needs an influence series, which this statistic lacks; use method="bc"'
            )
        length = min(round(self.procedure.plan.rows_per_block), len(influence.values) - 1)
        return intervals.acceleration(influence.values, length)
