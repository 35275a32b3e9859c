"""Importance resampling: draws tilted toward a tail."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from .._base.arguments import number_between
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .scheme import Scheme, require_scheme
from .traits import Traits

# The law of each replicate in a cycle: the tail asked for, the other tail, or no tilt. The last
# two keep every weight below 10, so that any other figure is still sound.
TURNS = (0, 1, 0, 2, 0, 0, 1, 0, 0, 0)


@dataclass(frozen=True, repr=False)
class Importance(Scheme):
    """Another scheme's draws, tilted toward one tail of a statistic (Johns 1988).

    A far quantile or a small p-value then needs a small share of the replicates. The result has
    their `weights`, and every figure of it uses them.

    Parameters
    ----------
    scheme : Scheme
        `IID`, or moving, circular, non-overlapping or stationary blocks.
    level : float
        Of the quantile that matters most: near 0 for the lower tail, and near 1 for the upper.

    Examples
    --------
    >>> tilted = tsboot.Importance(tsboot.CircularBlock(10), level=0.005)
    >>> round(tsboot.bootstrap(nile, scheme=tilted, n_resamples=999, rng=0).quantile(0.005), -1)
    850.0
    """

    scheme: Scheme
    level: float = 0.005

    _words = "importance resampling (Johns 1988)"

    def __post_init__(self) -> None:
        self._set("level", number_between("level", self.level, 0, 1))
        traits = require_scheme("scheme", self.scheme)._traits
        is_plain = traits.draws == "rows" and not (traits.keeps_places or traits.subsampling_rate)
        if not is_plain or getattr(self.scheme, "balanced", False):
            raise BootstrapError(
                f"{self.scheme} cannot be tilted; use IID() or blocks such as CircularBlock()"
            )

    @property
    def _traits(self) -> Traits:
        return replace(self.scheme._traits, is_tilted=True)

    def _strengths(self, influence: Floats, length: int) -> list[float]:
        """The tilts that move a linear statistic's mean to either tail's quantile, and no tilt."""
        from scipy.optimize import brentq
        from scipy.special import softmax

        running = np.cumsum(np.append(influence, influence[:length]))
        sums = running[length:] - running[:-length]
        if not (size := sums.std()) > 1e-9 * influence.std():
            return [0.0] * 3
        scores = (sums - sums.mean()) / size

        def toward(shift: float) -> float:
            # A short series may not reach that far.
            target = np.clip(shift, 0.7 * scores.min(), 0.7 * scores.max())
            return float(brentq(lambda tilt: softmax(tilt * scores) @ scores - target, -1e3, 1e3))

        shift = NormalDist().inv_cdf(self.level) / np.sqrt(len(influence) / length)
        return [toward(shift) / size, toward(-shift) / size, 0.0]
