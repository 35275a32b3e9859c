"""Anderson and Rubin's set for ratios that share a denominator, which may be near zero."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._procedures.procedure import Ratios
from .calibrated import ClosedForm
from .distributions import tail_rank


class AndersonRubin(ClosedForm):
    """The ratios g for which numerator - g denominator is near zero, by its t test.

    Where they are two rays or the whole line, the interval has no end.
    """

    name = "anderson-rubin"
    takes_transform = False
    may_be_unbounded = True

    def describe(self) -> str:
        basis = "the replicates' covariances" if self._sizes is None else "a bootstrap-t test"
        return f"Anderson-Rubin sets (Anderson and Rubin 1949), on {basis}"

    @cached_property
    def _ratios(self) -> Ratios:
        if (ratios := self._procedure.ratios()) is None:
            raise BootstrapError(
                "these responses have several first stages, so they have no joint Anderson-Rubin "
                "set; test one at a time, with pvalue"
            )
        return ratios

    @cached_property
    def _sizes(self) -> Floats | None:
        """Of the pivots, in falling order."""
        pivots = self._ratios.pivots
        return (
            None if pivots is None else -np.sort(-np.abs(pivots[self._replicates.usable]), axis=0)
        )

    def _critical(self, share: Any) -> Floats:
        from scipy.special import ndtri

        tails = np.broadcast_to(np.minimum(share, 1 - share), len(self._anchor))
        if self._sizes is None:
            return np.asarray(-ndtri(tails))
        ranks = np.array([tail_rank(len(self._sizes), 2 * each) for each in tails])
        return np.asarray(self._sizes[ranks.clip(max=len(self._sizes)) - 1, np.arange(len(ranks))])

    def bound(self, side: int, share: float) -> Floats:
        ratios, square = self._ratios, self._critical(share) ** 2
        curve = 1 - square * ratios.shared
        reach = np.sqrt((square * ratios.joint) ** 2 + curve * square * ratios.own)
        ends = self._anchor + (side * np.sign(0.5 - share) * reach - square * ratios.joint) / curve
        return np.where(curve > 0, ends, side * np.inf)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        from scipy.special import ndtr

        ratios, gap = self._ratios, null - self._anchor
        most = 1 / np.sqrt(ratios.shared)
        ratio = gap / np.sqrt(ratios.own - 2 * gap * ratios.joint + gap**2 * ratios.shared)
        ratio = side * ratio.clip(-most, most)
        if self._sizes is None:
            return np.asarray(ndtr(-ratio))
        half = (1 + np.sum(self._sizes >= np.abs(ratio), axis=0)) / (2 + 2 * len(self._sizes))
        return np.asarray(np.where(ratio >= 0, half, 1 - half))
