"""The tapered block bootstrap."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .. import _kernels
from .._base.arguments import one_of, whole_number
from .._base.arrays import Floats
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Recipe, Spread
from .._input.timeline import Timeline
from .._selection.rule import OVERLAPPING, TRAPEZOID, Rule
from .._selection.subsampling import window_sums
from .blocks import MovingBlock
from .traits import Traits
from .weights import RowWeights, WeightScheme


@dataclass(frozen=True, repr=False)
class TaperedBlock(WeightScheme):
    """Moving blocks of the influence series, faded in and out (Paparoditis and Politis 2001).

    The bias of its variance falls as 1 / length², where that of plain blocks falls as 1 / length.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector's name.
    taper : {"trapezoid", "cosine", "flat"} or callable
        A callable takes an array of positions between 0 and 1 and returns heights.
    extended : bool, optional
        Whether to evaluate the statistic under the taper's row weights (Shao 2010), and not its
        linear approximation. The default does so for quantiles, and for a callable with a
        ``weights`` argument.

    Examples
    --------
    >>> round(tsboot.bootstrap(nile, scheme=tsboot.TaperedBlock(10), rng=0).se)
    30
    """

    length: int | str = "auto"
    taper: str | Callable[[Floats], Floats] = "trapezoid"
    extended: bool | None = field(default=None, kw_only=True)

    _words = "the tapered block bootstrap (Paparoditis and Politis 2001)"

    def __post_init__(self) -> None:
        if not self._awaits_selection():
            self._set("length", whole_number("length", self.length, 1))
        if not callable(self.taper):
            one_of("taper", self.taper, ("trapezoid", "cosine", "flat"))

    @property
    def _traits(self) -> Traits:
        return Traits("weights", "stationary")

    def _reweights(self, preferred: Literal["none", "positive", "any"]) -> bool:
        return preferred != "none" if self.extended is None else self.extended

    @property
    def _rule(self) -> Rule:
        if self.taper == "trapezoid":
            return TRAPEZOID
        points = 2000
        heights = self._heights(points)
        window = np.correlate(heights, heights, "full") / (heights @ heights)
        norm, drop = window @ window / points, 1 - window[points]
        # A taper that does not fade to zero has a corner in its lag window, as flat blocks have.
        if 1 - window[points + 1] < 3 * drop:
            return Rule(
                1, OVERLAPPING.constant * ((drop * points) ** 2 * 2 / (3 * norm)) ** (1 / 3)
            )
        return Rule(2, (2 * (drop * points**2) ** 2 / norm) ** (1 / 5))

    def _heights(self, length: int) -> Floats:
        if isinstance(self.taper, str):
            return _kernels.taper_heights(self.taper, length)
        positions = (np.arange(length) + 0.5) / length
        try:
            heights = np.broadcast_to(self.taper(positions), length).astype(np.float64)
        except (TypeError, ValueError):
            heights = np.array([self.taper(position) for position in positions], dtype=np.float64)
        if not (np.isfinite(heights).all() and heights.min() >= 0 and heights.max() > 0):
            raise BootstrapError("taper must give finite heights of at least 0, not all of them 0")
        return heights

    @property
    def _gains(self) -> Floats:
        """Heights of mean square 1."""
        heights = self._heights(self._length)
        return heights / math.sqrt(np.mean(heights**2))

    @property
    def _blocks(self) -> MovingBlock:
        return MovingBlock(self.length)

    def _filled_share(self, rows: int) -> float:
        return float(rows // self._length * self._length / rows)

    def _block_means(self, values: Floats) -> Floats:
        """For each start, what the block would add to the mean were it every block drawn."""
        gains = self._gains * math.sqrt(self._filled_share(len(values))) / self._length
        means = np.column_stack([window_sums(c - c.mean(), gains) for c in values.T])
        means -= means.mean(axis=0)
        return means

    def _means(
        self, influence: Floats, timeline: Timeline, draws: Draws, spread: Spread
    ) -> Compiled:
        means = self._block_means(influence)
        blocks = len(influence) // self._length
        # These are the draws of the moving blocks' starts.
        starts = Recipe(_kernels.row_scheme, "independent", len(means), 1, blocks, draws.key)
        return Compiled(
            _kernels.on_rows, Recipe(_kernels.estimator, "mean", [], means), starts, spread
        )

    def _variance_of_mean(self, values: Floats, timeline: Timeline) -> Floats:
        return np.asarray(self._block_means(values).var(axis=0) / (len(values) // self._length))

    def _multipliers(self, timeline: Timeline, draws: Draws) -> Compiled:
        return Compiled(
            _kernels.taper_masses, self._blocks._runs(timeline.rows, draws), self._gains
        )

    def _row_weights(self, timeline: Timeline, draws: Draws) -> RowWeights:
        rows, gains = timeline.rows, self._gains
        # The heights that reach a row from the allowed starts are consecutive ones.
        running, places = np.concatenate([[0.0], np.cumsum(gains)]), np.arange(rows)
        masses = (
            running[np.minimum(places + 1, len(gains))]
            - running[np.maximum(places + len(gains) - rows, 0)]
        )
        shrinkage = gains.mean() * math.sqrt(self._filled_share(rows))
        return RowWeights(self._multipliers(timeline, draws), masses / masses.mean(), shrinkage)

    def _series(self, values: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        gains = self._gains / math.sqrt(self._filled_share(len(values)))
        return self._blocks._centred_blocks(values, draws, gains, values.mean(axis=0))

    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        return self._blocks._centred_blocks(residuals, draws, self._gains)
