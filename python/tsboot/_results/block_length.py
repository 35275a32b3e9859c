"""A selected length."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._input.sample import Sample
from .._schemes.scheme import DirectScheme, Scheme
from .._selection.rule import longest_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BlockLength:
    """The result of `block_length`.

    Attributes
    ----------
    length : float
        Not rounded.
    scheme : Scheme
        The scheme at that length, rounded up if its blocks are whole.
    method : str
        The selector.

    Examples
    --------
    >>> tsboot.block_length(nile)
    BlockLength(length=14.1183, scheme=CircularBlock(length=15), method='politis-white')
    """

    def __init__(self, length: float, scheme: DirectScheme, method: str, sample: Sample) -> None:
        self.length, self.method = length, method
        self._scheme, self._sample = scheme._with_length(length), sample

    @property
    def scheme(self) -> Scheme:
        return self._scheme

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the standard error of the mean against the length, and marks the choice.

        Examples
        --------
        >>> tsboot.block_length(nile).plot().get_xlabel()
        'length'
        """
        from . import plots

        values, timeline = self._sample.values, self._sample.timeline
        step = timeline.step if self._scheme._reads_times else 1.0
        longest = min(longest_length(timeline.rows), max(10.0, 4 * self.length / step))
        lengths = step * np.unique(np.linspace(1, longest, 40).round())
        errors = np.sqrt(
            [self._scheme._with_length(k)._variance_of_mean(values, timeline) for k in lengths]
        )
        names = self._sample.column_layout("data").names()
        return plots.length_curve(
            ax, lengths, errors, names, self.length, f"{self.method}: {self.length:.3g}"
        )

    def __float__(self) -> float:
        return self.length

    def __repr__(self) -> str:
        return (
            f"BlockLength(length={self.length:.6g}, scheme={self.scheme}, method={self.method!r})"
        )
