"""Anderson and Rubin's set for ratios that share a denominator, which may be near zero."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .calibrated import ClosedForm


class AndersonRubin(ClosedForm):
    """The ratios g for which numerator - g denominator is near zero, as a normal test has it.

    Where they are two rays or the whole line, the interval has no end.
    """

    name = "anderson-rubin"
    _words = "Anderson-Rubin sets (Anderson and Rubin 1949), on the replicates' covariances"
    takes_transform = False
    may_be_unbounded = True

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, float]:
        """The numerators' variances, their covariances with the denominator, and its variance."""
        assert self._procedure.denominators is not None
        own, drawn = self._procedure.denominators
        relative = drawn[self._replicates.usable] / own
        # With g measured from the anchor, the numerator's estimate is zero.
        numerators = (self._replicates.values - self._anchor) * relative[:, None]
        joint = (relative - relative.mean()) @ numerators / len(relative)
        return numerators.var(axis=0), joint, float(relative.var())

    def bound(self, side: int, share: float) -> Floats:
        from scipy.special import ndtri

        (own, joint, shared), square = self._moments, ndtri(share) ** 2
        if (curve := 1 - square * shared) <= 0:
            return np.full(len(self._anchor), side * np.inf)
        reach = np.sqrt((square * joint) ** 2 + curve * square * own)
        return np.asarray(
            self._anchor + (side * np.sign(0.5 - share) * reach - square * joint) / curve
        )

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import ndtr

        (own, joint, shared), gap = self._moments, null - self._anchor
        ratio, most = gap / np.sqrt(own - 2 * gap * joint + gap**2 * shared), 1 / np.sqrt(shared)
        return np.asarray(ndtr(-side * ratio.clip(-most, most)))
