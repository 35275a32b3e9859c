"""Anderson and Rubin's set for ratios that share a denominator, which may be near zero."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .intervals import Method


class AndersonRubin(Method):
    """The ratios g for which numerator - g denominator is near zero, as a normal test has it.

    Where they are two rays or the whole line, the interval has no end.
    """

    def __init__(
        self, anchor: Floats, ratios: Floats, denominator: float, denominators: Floats
    ) -> None:
        relative = denominators / denominator
        # With g measured from the anchor, the numerator's estimate is zero.
        numerators = (ratios - anchor) * relative[:, None]
        self._anchor, self._own, self._shared = anchor, numerators.var(axis=0), relative.var()
        self._joint = (relative - relative.mean()) @ numerators / len(relative)

    def bound(self, side: int, share: float) -> Floats:
        from scipy.special import ndtri

        square = ndtri(share) ** 2
        if (curve := 1 - square * self._shared) <= 0:
            return np.full(len(self._anchor), side * np.inf)
        reach = np.sqrt((square * self._joint) ** 2 + curve * square * self._own)
        return np.asarray(
            self._anchor + (side * np.sign(0.5 - share) * reach - square * self._joint) / curve
        )

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import ndtr

        gap = null - self._anchor
        ratio = gap / np.sqrt(self._own - 2 * gap * self._joint + gap**2 * self._shared)
        most = 1 / np.sqrt(self._shared)
        return np.asarray(ndtr(-side * ratio.clip(-most, most)))
