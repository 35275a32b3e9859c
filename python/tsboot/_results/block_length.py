"""A selected length."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.warning_kinds import BootstrapWarning
from .._checks.notes import Notes
from .._inference.lengths import errors_by_length
from .._input.sample import Sample
from .._schemes.plan import DirectPlan
from .._schemes.scheme import Scheme
from .record import Record, Recorded

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BlockLength(Recorded):
    """The result of `block_length`.

    Attributes
    ----------
    length : float
        Not rounded.
    scheme : Scheme
        The scheme at that length, rounded up if its blocks are whole.
    method : str
        The selector.
    warnings : list of BootstrapWarning

    Examples
    --------
    >>> tsboot.block_length(nile)
    BlockLength(length=14.1183, scheme=CircularBlock(length=15), method='politis-white')
    """

    def __init__(self, plan: DirectPlan, sample: Sample, notes: Notes, record: Record) -> None:
        assert plan.selection is not None
        self.length, self.method = plan.selection.length, plan.selection.selector
        self._plan, self._sample, self._record = plan, sample, record
        self.warnings: list[BootstrapWarning] = notes.found

    @property
    def scheme(self) -> Scheme:
        return self._plan.scheme

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the standard error of the mean against the length, and marks the choice.

        Examples
        --------
        >>> tsboot.block_length(nile).plot().get_xlabel()
        'length'
        """
        from . import plots

        lengths, errors = errors_by_length(self._plan, self._sample.values, self.length)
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
