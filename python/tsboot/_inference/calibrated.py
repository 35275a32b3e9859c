"""The intervals that come from a formula: the default, and plain Student's t.

The replicates set none of their bounds. They supply only the dependence between components.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .distributions import acceleration, tail_rank
from .intervals import Interval
from .long_run import Size
from .multiplicity import Family, Records, toward
from .quantiles import SortedData
from .transforms import IDENTITY, Transform


class ClosedForm(Interval):
    """Components are held together by their least p-value (Westfall and Young 1993).

    Among many persistent series some look short-lived by chance, and would be the ones found. So
    for that, none counts more degrees of freedom than their median.
    """

    def bound_error(self, side: int, share: float) -> Floats:
        return np.zeros(len(self._anchor))

    def _ranks(self) -> Floats:
        """Of each replicate among its component's, from 1 for the most extreme."""
        values = self._replicates.values
        sizes = np.ascontiguousarray(-toward(self.sides, values - values.mean(axis=0)).T)
        ranks = np.empty(sizes.shape)
        np.put_along_axis(ranks, np.argsort(sizes), np.arange(1.0, len(values) + 1), axis=1)
        ranks[self._replicates.constant] = np.inf
        return ranks.T

    def _extremes(self) -> dict[int, Floats]:
        return dict.fromkeys(self.sides, -self._ranks().min(axis=1))

    def band(self, side: int, alpha: float, family: Family) -> Floats:
        """Bonferroni's, unless the replicates show that the components move together."""
        by_ranks = (-family.critical(side, alpha) - 1) / len(family.extremes[side])
        share: Any = min(max(by_ranks, alpha / max(1, len(family.dof))), alpha) / len(self.sides)
        if self.size is not None and len(family.dof) and self._evidence.variance.is_long_run:
            dof = self.size.dof
            share = _carried(share, np.minimum(dof, np.median(family.dof)), dof)
        return self.bound(side, share)

    def records(self, null: Floats, median_dof: float) -> Records:
        """A p-value is rounded up to the next rank, so far in the tail Holm's bound is lower."""
        ranks, pvalues, tails = self._ranks(), self.pvalues(null), len(self.sides)
        if self.size is not None and self._evidence.variance.is_long_run:
            dof = self.size.dof
            pvalues = tails * _carried(pvalues / tails, dof, np.minimum(dof, median_dof))
        return replace(Records.of(-1 - len(ranks) * pvalues, -ranks), pvalues=pvalues)


def _carried(shares: Floats, dof: Floats, other_dof: Floats) -> Floats:
    """The tails beyond the same t ratios, under other degrees of freedom."""
    from scipy.special import stdtr, stdtrit

    return np.where((shares > 0) & (shares < 0.5), stdtr(other_dof, stdtrit(dof, shares)), shares)


class Student(ClosedForm):
    """T ± t se, with the variance's degrees of freedom."""

    name = "student"
    stands_on_errors = True
    may_reach_far = True
    _words = "Student's t intervals"

    @property
    def basis(self) -> str:
        return f"Student's t{self.scale.words}, on {self._evidence.variance.title}"

    @property
    def size(self) -> Size:
        return self._evidence.variance.size

    @property
    def errors(self) -> Floats:
        return self.size.errors

    @cached_property
    def _scaled_errors(self) -> Floats:
        if self.scale is IDENTITY:
            return self.errors
        return self.scale.slope(self._procedure.anchor, self._replicates.step) * self.errors

    def _reach(self, side: int, scores: Floats) -> Floats:
        """How many errors out a bound lies, at these quantiles of Student's t."""
        return scores

    def _scores(self, side: int, reach: Floats) -> Floats:
        """The inverse of `_reach`."""
        return reach

    def bound(self, side: int, share: float) -> Floats:
        from scipy.special import stdtrit

        reach = self._reach(side, -stdtrit(self.size.dof, share))
        return self._anchor + side * self._scaled_errors * reach

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import stdtr

        reach = side * (null - self._anchor) / self._scaled_errors
        return np.asarray(stdtr(self.size.dof, -self._scores(side, reach)))


class Calibrated(Student):
    """The same on the statistic's natural scale, with t + b + a (2 t² + 1) in place of t.

    b is a known bias, in errors, and a is a sixth of the skewness, in the Cornish-Fisher term of a
    studentized mean (Hall 1992). Both are rough, so they move an end outward and never inward.
    """

    name = "calibrated"

    def _own_scale(self) -> Transform:
        influence = self._evidence.variance.influence
        return Transform.read(influence.scale).about(influence.origin)

    def describe(self) -> str:
        bias, skew = self._bias_and_skew
        causes = ["the estimate's bias"] * bool(bias.any()) + ["its skewness (Hall 1992)"] * bool(
            skew.any()
        )
        return super().describe() + f", widened for {' and '.join(causes)}" * bool(causes)

    def resamples_needed(self, side: int, share: float) -> int:
        # The checks behind an interval read the replicates out to its level.
        tail_rank(len(self._replicates.values), share * len(self.sides))
        return 0

    @cached_property
    def _bias_and_skew(self) -> tuple[Floats, Floats]:
        variance, (bias, skew) = self._evidence.variance, np.zeros((2, len(self._anchor)))
        influence = variance.influence
        if (
            variance.is_long_run
            and influence.find_bias
            and (found := influence.find_bias()) is not None
        ):
            np.divide(found, self.errors, out=bias, where=self.errors > 0)
        if influence.is_skewed:
            length = round(len(influence.values) ** (1 / 3)) if variance.is_long_run else 1
            skew = acceleration(influence.values, length)
        return bias, skew

    def _outward(self, side: int) -> tuple[Floats, Floats]:
        bias, skew = self._bias_and_skew
        return np.maximum(-side * bias, 0), np.maximum(side * skew, 0)

    def _reach(self, side: int, scores: Floats) -> Floats:
        bias, skew = self._outward(side)
        return np.asarray(scores + bias + skew * (2 * np.maximum(scores, 0) ** 2 + 1))

    def _scores(self, side: int, reach: Floats) -> Floats:
        bias, skew = self._outward(side)
        rest = reach - bias - skew
        scores = 2 * rest / (1 + np.sqrt(1 + 8 * skew * np.maximum(rest, 0)))
        return np.where(np.isinf(rest), rest, scores)


class Woodruff(Calibrated):
    """The calibrated interval of a quantile, which no transform changes."""

    takes_transform = False

    def describe(self) -> str:
        return "Woodruff's (1952), from Student's t for the share of rows below the quantile"

    @property
    def basis(self) -> str:
        return f"Woodruff's, on {self._evidence.variance.title}"

    @property
    def _data(self) -> SortedData:
        assert self._evidence.sorted_data is not None
        return self._evidence.sorted_data

    @property
    def size(self) -> Size:
        return self._data.size

    def bound(self, side: int, share: float) -> Floats:
        return self._data.bound(side, share)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        return self._data.share_beyond(side, null)
