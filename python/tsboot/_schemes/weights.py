"""What weight schemes share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

from .._base.arrays import Floats
from .._base.draws import Draws
from .._base.jobs import Compiled, Job, Spread
from .._input.timeline import Timeline
from .scheme import DirectScheme


@dataclass(frozen=True, eq=False)
class RowWeights:
    """Row weights of mean 1, for a statistic that takes them."""

    job: Job
    expected: Floats | None
    """None if all are 1."""
    shrinkage: float
    """The factor on a replicate's deviation from the statistic under the expected weights."""


@dataclass(frozen=True, repr=False)
class WeightScheme(DirectScheme):
    """A replicate is one weight for each row."""

    def _reweights(self, preferred: Literal["none", "positive", "any"]) -> bool:
        return preferred == "any"

    @abstractmethod
    def _multipliers(self, timeline: Timeline, draws: Draws) -> Compiled: ...

    @abstractmethod
    def _row_weights(self, timeline: Timeline, draws: Draws) -> RowWeights: ...

    @abstractmethod
    def _means(
        self, influence: Floats, timeline: Timeline, draws: Draws, spread: Spread
    ) -> Compiled:
        """The deviations of a linear statistic from its estimate, and then their spread."""
