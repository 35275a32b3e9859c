"""Interval methods. Each gives one-sided bounds and the p-values that invert them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError

_NORMAL = NormalDist()
_normal_cdf = np.vectorize(lambda z: 0.5 * math.erfc(-z / math.sqrt(2)), otypes=[float])
_normal_quantile = np.vectorize(_NORMAL.inv_cdf, otypes=[float])


def tail_rank(count: int, share: float) -> int:
    """How far from its end, from 1, lies the order statistic that cuts off `share`."""
    rank = math.floor((count + 1) * share + 1e-9)
    if rank < 1:
        raise BootstrapError(
            f"{count:,} replicates cannot locate a tail of {share:g}; pass n_resamples of at "
            f"least {math.ceil(1 / share - 1e-9) - 1:,}, and far more for stable ends"
        )
    return min(rank, count)


class Method(ABC):
    """`side` is -1 for the lower bound and +1 for the upper."""

    _tails_per_rank = 1

    @abstractmethod
    def bound(self, side: int, share: float) -> Floats:
        """The bound beyond which the truth lies with probability `share`."""

    @abstractmethod
    def share_beyond(self, side: int, null: Floats) -> Floats:
        """The least `share` whose bound excludes `null`."""

    def resamples_needed(self, side: int, share: float) -> int:
        """How many would reach a bound that lies beyond them all; 0 if it does not."""
        return 0

    def bound_error(self, side: int, share: float, count: int) -> Floats:
        """Its Monte Carlo standard error, from the order statistics one deviation either way."""
        tails = self._tails_per_rank
        deviation = math.sqrt(tails * share * (1 - tails * share) / count) / tails
        step = min(deviation, share - 1 / (tails * (count + 1)))
        scale = deviation / (2 * step) if step > 0 else math.inf
        return scale * np.abs(self.bound(side, share + step) - self.bound(side, share - step))


@dataclass(frozen=True, eq=False)
class Normal(Method):
    anchor: Floats
    errors: Floats
    errors_error: Floats

    def bound(self, side: int, share: float) -> Floats:
        return self.anchor - side * _NORMAL.inv_cdf(share) * self.errors

    def share_beyond(self, side: int, null: Floats) -> Floats:
        return np.asarray(_normal_cdf(side * (self.anchor - null) / self.errors))

    def bound_error(self, side: int, share: float, count: int) -> Floats:
        return abs(_NORMAL.inv_cdf(share)) * self.errors_error


class Ranked(Method):
    """Order statistics of candidate values: the replicates, or their reflections."""

    def __init__(self, candidates: Floats) -> None:
        self.sorted = np.sort(candidates, axis=0)

    def bound(self, side: int, share: float) -> Floats:
        return np.asarray(self.sorted[::-side][tail_rank(len(self.sorted), share) - 1])

    def share_beyond(self, side: int, null: Floats) -> Floats:
        beyond = self.sorted >= null if side > 0 else self.sorted <= null
        return np.asarray((1 + beyond.sum(axis=0)) / (len(self.sorted) + 1))


class BiasCorrected(Ranked):
    """Efron's BC interval, or with an acceleration BCa."""

    def __init__(self, replicates: Floats, anchor: Floats, acceleration: Floats | float) -> None:
        super().__init__(replicates)
        count = len(replicates)
        # Ties count as halves, also those that rounding has split.
        slack = 1e-9 * replicates.std(axis=0)
        below = (
            np.sum(replicates < anchor - slack, 0) + np.sum(replicates <= anchor + slack, 0)
        ) / 2
        self._shift = _normal_quantile(np.clip(below, 0.5, count - 0.5) / count)
        self._acceleration = acceleration

    def _adjusted(self, side: int, share: float) -> Floats:
        shift, acceleration = -side * self._shift, -side * self._acceleration
        z = shift + _NORMAL.inv_cdf(share)
        return np.asarray(_normal_cdf(shift + z / np.maximum(1 - acceleration * z, 1e-12)))

    def bound(self, side: int, share: float) -> Floats:
        count = len(self.sorted)
        tail_rank(count, share)
        ranks = np.floor((count + 1) * self._adjusted(side, share) + 1e-9).astype(int)
        return np.asarray(self.sorted[::-side][np.clip(ranks, 1, count) - 1, np.arange(len(ranks))])

    def resamples_needed(self, side: int, share: float) -> int:
        least = self._adjusted(side, share).min()
        return math.ceil(1 / max(least, 1e-9)) if (len(self.sorted) + 1) * least + 1e-9 < 1 else 0

    def share_beyond(self, side: int, null: Floats) -> Floats:
        shift, acceleration = -side * self._shift, -side * self._acceleration
        z = _normal_quantile(np.minimum(super().share_beyond(side, null), 1 - 1e-16)) - shift
        return np.asarray(_normal_cdf(z / np.maximum(1 + acceleration * z, 1e-12) - shift))


class Expanded(Ranked):
    """Percentiles further out, at normal scores that are `factor` times the usual ones."""

    def __init__(self, replicates: Floats, factor: float) -> None:
        super().__init__(replicates)
        self._factor = factor

    def bound(self, side: int, share: float) -> Floats:
        tail_rank(count := len(self.sorted), share)
        return super().bound(
            side, max(_NORMAL.cdf(self._factor * _NORMAL.inv_cdf(share)), 1 / (count + 1))
        )

    def share_beyond(self, side: int, null: Floats) -> Floats:
        shares, least = super().share_beyond(side, null), 1 / (len(self.sorted) + 1)
        scores = _normal_quantile(np.minimum(shares, 1 - 1e-16))
        return np.where(shares > least, _normal_cdf(scores / self._factor), least)


def skewed_band(replicates: Floats, side: int, share: float, factor: float) -> Floats:
    """One end of a band that leaves `share` of the whole replicates on that side.

    Each component's unit is its own arm on that side, so a long tail on the other adds nothing.
    """
    middle, end = np.quantile(replicates, [0.5, 0.5 + side * 0.475], axis=0)
    arms = np.where(np.abs(end - middle) > 1e-12 * np.abs(middle), end - middle, side * np.inf)
    largest = np.sort(((replicates - middle) / arms).max(axis=1))
    critical = largest[-tail_rank(len(largest), max(share, 1 / (len(largest) + 1)))]
    return np.asarray(middle + factor * critical * (end - middle))


class Symmetric(Method):
    """The quantile of |t*| on both sides."""

    _tails_per_rank = 2

    def __init__(self, anchor: Floats, errors: Floats, sizes: Floats) -> None:
        """`sizes` has a sorted row for each component."""
        self._anchor, self._errors, self._sizes = anchor, errors, sizes

    def bound(self, side: int, share: float) -> Floats:
        if share > 0.5:
            return self.bound(-side, 1 - share)
        critical = self._sizes[:, -tail_rank(self._sizes.shape[1], 2 * share)]
        return np.asarray(self._anchor + side * critical * self._errors)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        t = (null - self._anchor) / self._errors
        half = (1 + np.count_nonzero(self._sizes >= np.abs(t)[:, None], axis=1)) / (
            2 * self._sizes.shape[1] + 2
        )
        return np.asarray(np.where(side * t >= 0, half, 1 - half))


def acceleration(influence: Floats, length: int) -> Floats:
    """BCa's acceleration from overlapping block sums; Efron's at length 1."""
    running = np.zeros((len(influence) + 1, influence.shape[1]))
    np.cumsum(influence, axis=0, out=running[1:])
    sums = running[length:] - running[:-length]
    sums -= sums.mean(axis=0)
    sums /= np.where((spread := sums.std(axis=0)) > 0, spread, 1)
    skewness = np.einsum("ij,ij,ij->j", sums, sums, sums) / len(sums)
    return np.asarray(skewness / (6 * math.sqrt(len(influence) / length)))
