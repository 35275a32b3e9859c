"""The default interval."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from . import multiplicity
from .intervals import Interval, Studentized, Symmetric
from .pivots import Pivots
from .sizes import Size
from .transforms import Transform


class ClosedForm(Interval):
    """It has no pivots, so its bands are Bonferroni's."""

    takes_transform = False

    def band(self, side: int, alpha: float) -> Floats:
        return self.bound(side, alpha / len(self.sides) / len(self._anchor))


class Calibrated(Symmetric):
    name = "calibrated"

    def _own_scale(self) -> Transform:
        return Transform.read(self._procedure.influence and self._procedure.influence.scale)

    @property
    def size(self) -> Size:
        return self._evidence.variance.size

    @property
    def errors(self) -> Floats:
        return self.size.errors

    @cached_property
    def pivots(self) -> Pivots:
        return self._evidence.variance.pivots(self.scale)

    @property
    def _kind(self) -> type[Studentized]:
        is_skewed = self._procedure.influence and self._procedure.influence.scale == "log"
        return Studentized if is_skewed or len(self.sides) == 1 else Symmetric

    def _candidates(self) -> Floats:
        return self._kind._candidates(self)

    def bound(self, side: int, share: float) -> Floats:
        return self._kind.bound(self, side, share)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        return self._kind.share_beyond(self, side, null)

    def band(self, side: int, alpha: float) -> Floats:
        from scipy.special import stdtrit

        band, share = super().band(side, alpha), alpha / len(self._anchor)
        if share * len(self.pivots.values) >= multiplicity.FEWEST_IN_TAIL:
            return band
        reach = -stdtrit(self.size.dof, share / len(self.sides)) * self.pivots.errors
        return side * np.maximum(side * band, side * self._anchor + reach)

    def records(self, null: Floats) -> multiplicity.Records:
        from scipy.special import stdtrit

        pivots, size, sides = self.pivots, self.size, self.sides
        ratios = (pivots.anchor - self.scale.forward(null)) / pivots.errors
        ratios *= np.fmin(1, size.errors / (2 / 3 * self._replicates.sd))
        matched = sides[-1] * stdtrit(size.dof, self.pvalues(null) / len(sides))
        ratios = np.where(self._replicates.constant | (not self.takes_transform), matched, ratios)
        rows = self._evidence.effective_rows
        return multiplicity.calibrated_records(ratios, pivots.values, size, sides, rows)
