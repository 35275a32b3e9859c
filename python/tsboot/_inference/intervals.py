"""What every interval method gives, and the textbook ones, which are read off the replicates."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from statistics import NormalDist
from typing import ClassVar

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .distributions import acceleration, se_error, tail_rank
from .evidence import Evidence
from .long_run import Size
from .multiplicity import Family, Records, toward
from .pivots import Pivots, common_pivots, studentized_pivots
from .transforms import IDENTITY, Transform

_NORMAL = NormalDist()
_normal_cdf = np.vectorize(lambda z: 0.5 * math.erfc(-z / math.sqrt(2)), otypes=[float])
_normal_quantile = np.vectorize(_NORMAL.inv_cdf, otypes=[float])


class Interval(ABC):
    """One-sided bounds on `scale`, and the p-values that invert them.

    `side` is -1 for the lower bound and +1 for the upper.
    """

    name: str
    takes_transform: ClassVar[bool] = True
    may_be_unbounded: ClassVar[bool] = False
    stands_on_errors: ClassVar[bool] = False
    """Whether it is a multiple of a standard error, and not read off the replicates."""
    may_reach_far: ClassVar[bool] = False
    """Whether its ends can lie many standard errors out."""
    _tails_per_rank: ClassVar[int] = 1
    _words: ClassVar[str]

    def __init__(self, evidence: Evidence, scale: Transform | None, sides: tuple[int, ...]) -> None:
        """With `scale` None, it takes its own."""
        self._evidence, self.sides = evidence, sides
        self._procedure, self._replicates = evidence.procedure, evidence.replicates
        self.scale = (scale or self._own_scale()) if self.takes_transform else IDENTITY
        self._anchor = self.scale.forward(self._procedure.anchor)

    def _own_scale(self) -> Transform:
        offered = self._procedure.intervals
        return Transform.read(offered.scale if self.name == offered.default else None)

    def describe(self) -> str:
        """For a paper's methods section."""
        return self._words + self.scale.words

    @property
    def basis(self) -> str:
        """What sets it, in a few words."""
        return "read off the replicates"

    @property
    def size(self) -> Size | None:
        """Its own errors, unless it stands on the replicates."""
        return None

    @property
    def errors(self) -> Floats:
        """The standard errors to show beside it."""
        own = self._procedure.standard_errors
        return self._replicates.sd if own is None else own

    @abstractmethod
    def bound(self, side: int, share: float) -> Floats:
        """The bound beyond which the truth lies with probability `share`."""

    @abstractmethod
    def share_beyond(self, side: int, null: Floats) -> Floats:
        """The least `share` whose bound excludes `null`."""

    def pvalues(self, null: Floats) -> Floats:
        constant, anchor = self._replicates.constant, self._procedure.anchor
        shares = [
            np.where(
                constant,
                side * null <= side * anchor,
                self.share_beyond(side, self.scale.forward(null)),
            )
            for side in self.sides
        ]
        return np.asarray(np.minimum(1.0, len(self.sides) * np.min(shares, axis=0)))

    @cached_property
    def pivots(self) -> Pivots:
        return common_pivots(self._procedure, self._replicates, self.scale)

    def family(self) -> Family:
        dof = np.full(len(self._anchor), np.inf) if self.size is None else self.size.dof
        return Family(self._extremes(), dof[~self._replicates.constant])

    def _extremes(self) -> dict[int, Floats]:
        values = self.pivots.values
        return dict.fromkeys(self.sides, toward(self.sides, values).max(axis=1))

    def band(self, side: int, alpha: float, family: Family) -> Floats:
        """The bound that all of the family keep together: by the quantile of the largest pivot."""
        pivots = self.pivots
        return np.asarray(pivots.anchor + side * pivots.errors * family.critical(side, alpha))

    def records(self, null: Floats, median_dof: float) -> Records:
        """For stepping down on the largest pivot."""
        pivots, constant = self.pivots, self._replicates.constant
        ratios = toward(self.sides, (pivots.anchor - self.scale.forward(null)) / pivots.errors)
        if constant.any():
            ratios = np.where(constant, np.where(self.pvalues(null) > 0, 0.0, np.inf), ratios)
        return Records.of(ratios, toward(self.sides, pivots.values))

    def joint(self, null: Floats) -> tuple[float, Floats] | None:
        """Wald's statistic for all the components, and its replicates, if it has its own."""
        return None

    def resamples_needed(self, side: int, share: float) -> int:
        """How many would reach a bound that lies beyond them all; 0 if it does not."""
        return 0

    def bound_error(self, side: int, share: float) -> Floats:
        """Its Monte Carlo standard error, from the order statistics one deviation either way."""
        tails, count = self._tails_per_rank, len(self._replicates.values)
        deviation = math.sqrt(tails * share * (1 - tails * share) / count) / tails
        step = min(deviation, share - 1 / (tails * (count + 1)))
        scale = deviation / (2 * step) if step > 0 else math.inf
        return scale * np.abs(self.bound(side, share + step) - self.bound(side, share - step))


class Normal(Interval):
    """T ± z se."""

    name = "normal"
    stands_on_errors = True
    _words = "normal intervals on the standard error"

    @property
    def basis(self) -> str:
        return "the normal law on the standard error"

    @property
    def errors(self) -> Floats:
        return self._evidence.errors

    @cached_property
    def _scaled_errors(self) -> Floats:
        if self._evidence.reports_spread:
            return np.asarray(self.scale.forward(self._replicates.values).std(axis=0, ddof=1))
        return self.scale.slope(self._procedure.anchor, self._replicates.step) * self.errors

    def bound(self, side: int, share: float) -> Floats:
        return self._anchor - side * _NORMAL.inv_cdf(share) * self._scaled_errors

    def share_beyond(self, side: int, null: Floats) -> Floats:
        return np.asarray(_normal_cdf(side * (self._anchor - null) / self._scaled_errors))

    def bound_error(self, side: int, share: float) -> Floats:
        return abs(_NORMAL.inv_cdf(share)) * se_error(self.scale.forward(self._replicates.values))


class Percentile(Interval):
    """Order statistics of T*."""

    name = "percentile"
    _words = "percentile intervals (Efron 1979)"

    def _candidates(self) -> Floats:
        return self.scale.forward(self._replicates.values)

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self._candidates(), axis=0)

    def bound(self, side: int, share: float) -> Floats:
        return np.asarray(self._sorted[::-side][tail_rank(len(self._sorted), share) - 1])

    def share_beyond(self, side: int, null: Floats) -> Floats:
        beyond = self._sorted >= null if side > 0 else self._sorted <= null
        return np.asarray((1 + beyond.sum(axis=0)) / (len(self._sorted) + 1))


class Basic(Percentile):
    """T less the order statistics of T* - T."""

    name = "basic"
    _words = "basic bootstrap intervals (Davison and Hinkley 1997)"

    def _candidates(self) -> Floats:
        return self._anchor - self._replicates.deviations(self.scale)


class BiasCorrected(Percentile):
    """Percentiles at Φ(z0 + (z0 + z) / (1 - a (z0 + z))), here with a = 0."""

    name = "bc"
    _words = "bias-corrected percentile intervals (Efron 1987)"

    def _candidates(self) -> Floats:
        return super()._candidates() + (self._anchor - self.scale.forward(self._procedure.centre))

    @cached_property
    def _shift(self) -> Floats:
        values, anchor, count = self._sorted, self._anchor, len(self._sorted)
        # Ties count as halves, also those that rounding has split.
        slack = 1e-9 * values.std(axis=0)
        below = (np.sum(values < anchor - slack, 0) + np.sum(values <= anchor + slack, 0)) / 2
        return np.asarray(_normal_quantile(np.clip(below, 0.5, count - 0.5) / count))

    @cached_property
    def _acceleration(self) -> Floats:
        return np.zeros(len(self._anchor))

    def _adjusted(self, side: int, share: float) -> Floats:
        shift, acceleration = -side * self._shift, -side * self._acceleration
        z = shift + _NORMAL.inv_cdf(share)
        return np.asarray(_normal_cdf(shift + z / np.maximum(1 - acceleration * z, 1e-12)))

    def bound(self, side: int, share: float) -> Floats:
        tail_rank(count := len(self._sorted), share)
        ranks = np.floor((count + 1) * self._adjusted(side, share) + 1e-9).astype(int)
        return np.asarray(
            self._sorted[::-side][np.clip(ranks, 1, count) - 1, np.arange(len(ranks))]
        )

    def resamples_needed(self, side: int, share: float) -> int:
        least = self._adjusted(side, share).min()
        return math.ceil(1 / max(least, 1e-9)) if (len(self._sorted) + 1) * least + 1e-9 < 1 else 0

    def share_beyond(self, side: int, null: Floats) -> Floats:
        shift, acceleration = -side * self._shift, -side * self._acceleration
        z = _normal_quantile(np.minimum(super().share_beyond(side, null), 1 - 1e-16)) - shift
        return np.asarray(_normal_cdf(z / np.maximum(1 + acceleration * z, 1e-12) - shift))


class Accelerated(BiasCorrected):
    """The same, with a from the skewness of the influence series' block sums."""

    name = "bca"
    _words = "BCa intervals (Efron 1987), with the acceleration from block sums"

    @cached_property
    def _acceleration(self) -> Floats:
        if (influence := self._procedure.influence) is None:
            raise BootstrapError(
                'bca needs an influence series, which this statistic lacks; use method="bc"'
            )
        length = min(round(self._procedure.plan.rows_per_block), len(influence.values) - 1)
        return acceleration(influence.values, length)


class Expanded(Percentile):
    """Percentiles further out, at normal scores that are a factor times the usual ones."""

    name = "expanded"

    def describe(self) -> str:
        return (
            "expanded percentile intervals (Hesterberg 2015), read at "
            f"{self._procedure.intervals.expansion:.2f} times the normal scores for the effective "
            "sample size, which is tsboot's own use of them"
        )

    def bound(self, side: int, share: float) -> Floats:
        tail_rank(count := len(self._sorted), share)
        score = self._procedure.intervals.expansion * _NORMAL.inv_cdf(share)
        return super().bound(side, max(_NORMAL.cdf(score), 1 / (count + 1)))

    def share_beyond(self, side: int, null: Floats) -> Floats:
        shares, least = super().share_beyond(side, null), 1 / (len(self._sorted) + 1)
        scores = _normal_quantile(np.minimum(shares, 1 - 1e-16))
        factor = self._procedure.intervals.expansion
        return np.where(shares > least, _normal_cdf(scores / factor), least)

    def _arms(self, side: int) -> tuple[Floats, Floats]:
        middle, end = np.quantile(self._candidates(), [0.5, 0.5 + side * 0.475], axis=0)
        return middle, end - middle

    def _extremes(self) -> dict[int, Floats]:
        """Each component's unit is its own arm on that side, so the other tail adds nothing."""
        found = {}
        for side in self.sides:
            middle, arms = self._arms(side)
            arms = np.where(np.abs(arms) > 1e-12 * np.abs(middle), arms, side * np.inf)
            found[side] = ((self._candidates() - middle) / arms).max(axis=1)
        return found

    def band(self, side: int, alpha: float, family: Family) -> Floats:
        (middle, arms), count = self._arms(side), len(self._replicates.values)
        critical = family.critical(side, max(alpha / len(self.sides), 1 / (count + 1)))
        return np.asarray(middle + self._procedure.intervals.expansion * critical * arms)


class Studentized(Percentile):
    """T less se times the order statistics of t* = (T* - T) / se*."""

    name = "studentized"
    _words = "equal-tailed percentile-t intervals (Hall 1992)"
    may_reach_far = True

    @cached_property
    def pivots(self) -> Pivots:
        studentizer = self._evidence.studentizer
        return studentized_pivots(self._procedure, self._replicates, studentizer, self.scale)

    def _candidates(self) -> Floats:
        return self._anchor - self.pivots.errors * self.pivots.values


class Symmetric(Studentized):
    """T ± se times the quantile of |t*|."""

    name = "symmetric"
    _words = "symmetric percentile-t intervals (Hall 1992)"
    _tails_per_rank = 2

    def _candidates(self) -> Floats:
        return np.abs(self.pivots.values)

    def bound(self, side: int, share: float) -> Floats:
        if share > 0.5:
            return self.bound(-side, 1 - share)
        return self._anchor + side * super().bound(1, 2 * share) * self.pivots.errors

    def share_beyond(self, side: int, null: Floats) -> Floats:
        t = (null - self._anchor) / self.pivots.errors
        half = super().share_beyond(1, np.abs(t)) / 2
        return np.where(side * t >= 0, half, 1 - half)
