"""The plain replicates, and what can be read off them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats, Integers, less
from .._base.caching import cached_property
from .._base.distances import Discrete, distance_measure, read_reference
from .._base.memory import require_room
from .._procedures.correction import FIRST_STAGE_RESAMPLES
from .._procedures.procedure import Procedure
from .distributions import bulk_spread
from .transforms import Transform

# Weighted replicates are repeated into at least and at most so many.
_COPIES = (99_999, 999_999)


def _tail_shares(masses: Floats) -> Floats:
    """The distribution function at each sorted replicate, summed from the nearer end.

    Dividing by the total would pass the middle's noise on to the tails.
    """
    below, total = np.cumsum(masses), masses.sum()
    above = 1 - (total - below)
    middle = np.clip((below / total - 0.25) / 0.5, 0, 1)
    return np.asarray(np.maximum.accumulate((1 - middle) * below + middle * above).clip(0, 1))


class Replicates:
    def __init__(self, procedure: Procedure) -> None:
        """Draws them."""
        self._procedure = procedure
        self.failed: Flags = np.isnan(procedure.replicates[:, 0])

    @cached_property
    def usable(self) -> Flags | Integers | slice:
        """Those that did not fail. Weighted ones are repeated in proportion to their weights."""
        if (weights := self._procedure.weights) is None:
            return ~self.failed if self.failed.any() else slice(None)
        order = np.argsort(self._procedure.replicates[:, 0])[: np.sum(~self.failed)]
        shares = _tail_shares(weights[order] / len(order))
        count = int(np.clip(1 / max(np.quantile(weights, 0.1) / len(order), 1e-9), *_COPIES))
        places = np.arange(1, count + 1) / (count + 1)
        return np.asarray(order[np.searchsorted(shares, places).clip(max=len(order) - 1)])

    @cached_property
    def values(self) -> Floats:
        """Without the failed ones."""
        return self._procedure.replicates[self.usable]

    @cached_property
    def sd(self) -> Floats:
        # About one replicate, so that equal ones give exactly zero.
        count, deviations = len(self.values), less(self.values, self.values[0])
        deviations -= np.einsum("ij->j", deviations) / count
        return np.asarray(np.sqrt(np.einsum("ij,ij->j", deviations, deviations) / (count - 1)))

    @cached_property
    def bulk(self) -> Floats:
        return bulk_spread(self.values)

    @cached_property
    def constant(self) -> Flags:
        """Components whose replicates differ by no more than rounding."""
        near = self._nearly_constant
        return self._within(1e-15) | self.fixed if near.any() else near

    @cached_property
    def fixed(self) -> Flags:
        """Components that are constant by definition."""
        near = self._nearly_constant
        return near & self._procedure.fixed_components if near.any() else near

    @cached_property
    def _nearly_constant(self) -> Flags:
        return self._within(1e-12)

    def _within(self, share: float) -> Flags:
        # The first few replicates clear most components.
        near = np.ones(self.values.shape[1], dtype=bool)
        for values in (self.values[:8], self.values):
            own = values if near.all() else values[:, near]
            top = own.max(axis=0)
            near[near] = top - own.min(axis=0) <= share * np.abs(top)
            if not near.any():
                break
        return near

    @property
    def step(self) -> Floats:
        """For numerical derivatives."""
        return np.asarray(1e-5 * np.where(self.constant, 1.0, self.sd))

    def covariance(self) -> Floats:
        require_room(self.values.shape[1] ** 2, "The covariance matrix", "read var or replicates")
        return np.atleast_2d(np.cov(self.values, rowvar=False))

    def deviations(self, scale: Transform) -> Floats:
        """From the true value in the bootstrap's world."""
        return scale.forward(self.values) - scale.forward(self._procedure.centre)

    @property
    def _is_bias_corrected(self) -> bool:
        return not np.array_equal(self._procedure.anchor, self._procedure.estimate)

    def bias(self) -> Floats:
        procedure = self._procedure
        if self._is_bias_corrected:
            return procedure.estimate - procedure.anchor
        return np.asarray(less(self.values, procedure.centre).mean(axis=0))

    def bias_error(self) -> Floats:
        count = FIRST_STAGE_RESAMPLES if self._is_bias_corrected else len(self.values)
        return self.sd / math.sqrt(count)

    def share_at_most(self, points: Floats) -> Floats:
        """At one point for each component."""
        return np.asarray(np.mean(self.values <= points, axis=0))

    def law(self, component: int) -> Discrete:
        return Discrete(np.sort(self.values[:, component]))

    def quantiles(self, levels: Floats) -> Floats:
        ordered, count = np.sort(self.values, axis=0), len(self.values)
        ranks = np.floor((count + 1) * np.minimum(levels, 1 - levels) + 1e-9).astype(int).clip(1)
        return np.asarray(ordered[np.where(levels <= 0.5, ranks - 1, count - ranks)])

    def distances(self, reference: Any, metric: str) -> Floats:
        measure, other = distance_measure(metric), read_reference(reference)
        return np.array([measure(self.law(j), other) for j in range(self.values.shape[1])])
