"""Wild bootstraps: each row stays in its place and is multiplied."""

from __future__ import annotations

import datetime
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from .. import _kernels
from .._base.arguments import number_between, one_of
from .._base.arrays import Floats
from .._base.draws import NO_DRAWS, Draws
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Recipe, Spread
from .._base.memory import require_room
from .._input.timeline import Timeline
from .._selection.rule import DISJOINT, OVERLAPPING, TRAPEZOID, Rule
from .blocks import round_off_noise
from .traits import Traits
from .weights import RowWeights, WeightScheme

_DISTRIBUTIONS = ("normal", "rademacher", "mammen", "webb")

# Each kernel's rule, and the block length with the same variance as one unit of its bandwidth.
_KERNELS = {
    "bartlett": (OVERLAPPING, 1.0),
    "exponential": (DISJOINT, 1.5),
    "parzen": (Rule(2, 2.6614), 0.81),
    "trapezoid": (TRAPEZOID, 0.82),
    "quadratic-spectral": (Rule(2, 1.3221), 1.5),
}


@dataclass(frozen=True, repr=False)
class WildScheme(WeightScheme):
    @abstractmethod
    def _source(self, timeline: Timeline, draws: Draws) -> Recipe[_kernels.Multipliers]: ...

    def _multipliers(self, timeline: Timeline, draws: Draws) -> Compiled:
        return Compiled(_kernels.multiplier_rows, self._source(timeline, draws))

    def _row_weights(self, timeline: Timeline, draws: Draws) -> RowWeights:
        job = Batched(self._multipliers(timeline, draws), timeline.rows, _around_one)
        return RowWeights(job, None, 1.0)

    def _means(
        self, influence: Floats, timeline: Timeline, draws: Draws, spread: Spread
    ) -> Compiled:
        batch = max(1, round(self._rows_per_block(timeline)))
        return Compiled(
            _kernels.wild_means, self._source(timeline, draws), influence, batch, spread
        )

    def _variance_of_mean(self, values: Floats, timeline: Timeline) -> Floats:
        source = self._source(timeline, NO_DRAWS).build()
        sums = source.variance_of_sum(values - values.mean(axis=0))
        return np.asarray(np.divide(sums, len(values) ** 2))

    def _series(self, values: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        level = values.mean(axis=0)
        return Compiled(
            _kernels.multiplied, self._multipliers(timeline, draws), values - level, level
        )

    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        level = np.zeros(residuals.shape[1])
        return Compiled(_kernels.multiplied, self._multipliers(timeline, draws), residuals, level)


def _around_one(_: int, multipliers: Floats) -> Floats:
    return np.asarray(1 + multipliers - multipliers.mean(axis=1, keepdims=True))


@dataclass(frozen=True, repr=False)
class Wild(WildScheme):
    """Independent multipliers: valid under heteroskedasticity, but not under autocorrelation.

    Parameters
    ----------
    distribution : {"rademacher", "normal", "mammen", "webb"}
        Each has mean 0 and variance 1.

    Examples
    --------
    >>> np.unique(tsboot.multipliers(50, tsboot.Wild(), n_resamples=2, rng=0))
    array([-1.,  1.])
    """

    distribution: str = "rademacher"

    _words = "the wild bootstrap (Wu 1986)"
    _length_field: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        one_of("distribution", self.distribution, _DISTRIBUTIONS)

    @property
    def _traits(self) -> Traits:
        return Traits("weights", "none", is_wild=True)

    def _source(self, timeline: Timeline, draws: Draws) -> Recipe[_kernels.Multipliers]:
        return Recipe(_kernels.independent_multipliers, timeline.rows, self.distribution, draws.key)


@dataclass(frozen=True, repr=False)
class DependentWild(WildScheme):
    """Multipliers correlated by their distance in time (Shao 2010). It respects gaps.

    The variance of a mean is exactly the lag-window estimate. With the Bartlett kernel that is
    Newey-West with ``maxlags = bandwidth - 1``.

    Parameters
    ----------
    bandwidth : float, timedelta or str
        In rows, or in the units of numeric `times`. With dates it is a timedelta, or a number of
        median steps. Also ``"auto"`` or a selector's name.
    kernel : {"bartlett", "exponential", "parzen", "trapezoid", "quadratic-spectral"}
        Only positive semidefinite kernels are correlation functions, so there are no others.
    distribution : {"normal", "rademacher", "mammen", "webb"}
        Of the independent shocks that are filtered into multipliers.

    Examples
    --------
    >>> round((tsboot.long_run_variance(nile, tsboot.DependentWild(10)) / 100) ** 0.5, 3)
    33.466
    """

    bandwidth: float | datetime.timedelta | np.timedelta64 | str = "auto"
    kernel: str = "bartlett"
    distribution: str = "normal"

    _words = "the dependent wild bootstrap (Shao 2010)"
    _length_field: ClassVar[str | None] = "bandwidth"

    def __post_init__(self) -> None:
        if (seconds := self._seconds) is not None:
            number_between("bandwidth, in seconds,", seconds, 0)
        elif not self._awaits_selection():
            self._set("bandwidth", number_between("bandwidth", self.bandwidth, 0))
        one_of("kernel, which has to be positive semidefinite,", self.kernel, _KERNELS)
        one_of("distribution", self.distribution, _DISTRIBUTIONS)

    @property
    def _traits(self) -> Traits:
        return Traits("weights", "stationary", is_wild=True, reads_times=True)

    @property
    def _seconds(self) -> float | None:
        bandwidth: Any = self.bandwidth
        if isinstance(bandwidth, datetime.timedelta):
            return bandwidth / datetime.timedelta(seconds=1)
        if isinstance(bandwidth, np.timedelta64):
            return float(bandwidth.astype("m8[ns]") / np.timedelta64(1, "s"))
        return None

    @property
    def _rule(self) -> Rule:
        return _KERNELS[self.kernel][0]

    def _with_length(self, length: float) -> Self:
        return replace(self, bandwidth=round_off_noise(length))

    def _width(self, timeline: Timeline) -> float:
        """The bandwidth in the timeline's units."""
        if (seconds := self._seconds) is None:
            return float(self._length)
        if timeline.unit_seconds is None:
            raise BootstrapError(
                'a timedelta bandwidth needs dates; pass them as times=, or times="index"'
            )
        return seconds / timeline.unit_seconds

    def _check(self, timeline: Timeline) -> None:
        span, width = timeline.span, self._width(timeline)
        if not span * 1e-12 <= width <= span:
            raise BootstrapError(
                f"bandwidth must lie between {span * 1e-12:g} and the span of the series, "
                f"{span:g}; got {width:g}"
            )
        shocks = _kernels.shocks_needed(timeline.positions()[:, None], self.kernel, width)
        require_room(4 * shocks, str(self), 'use kernel="bartlett" or "exponential"')

    def _rows_per_block(self, timeline: Timeline) -> float:
        step = timeline.span / timeline.rows
        rows = self._width(timeline) * _KERNELS[self.kernel][1] / min(step, 2 * timeline.step)
        return min(max(1.0, rows), timeline.rows / 2)

    def _source(self, timeline: Timeline, draws: Draws) -> Recipe[_kernels.Multipliers]:
        options = (self.kernel, self._width(timeline), self.distribution, draws.key)
        return Recipe(_kernels.dependent_multipliers, timeline.positions()[:, None], *options)
