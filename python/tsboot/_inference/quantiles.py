"""The default interval of a quantile: one for the share of rows below it, read off the sorted data.

This is Woodruff's (1952). It needs no density, so it serves tied data too, and its ends stay within
the data.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._estimators.estimator import Influence
from .._procedures.procedure import Procedure
from . import intervals
from .calibrated import Size, long_run_size
from .transforms import IDENTITY, Transform


class SortedData:
    def __init__(self, procedure: Procedure, data: Floats, levels: Floats) -> None:
        """There is a component for each level and, within it, each column."""
        self._procedure, self._data, self._asked = procedure, data, levels
        self._levels, self._ordered = np.repeat(levels, data.shape[1]), np.sort(data, axis=0)

    @cached_property
    def _share_size(self) -> Size:
        plan, rows, flags = self._procedure.plan, len(self._data), self._below()
        flags -= flags.mean(axis=0)
        if self._procedure.long_run_influence is not None:
            size = long_run_size(self._procedure, Influence(plan.random_part(flags)))
        else:
            dof = np.full(len(self._levels), max(rows / plan.rows_per_block - 1, 1.0))
            size = Size(np.sqrt(plan.variance_of_mean(flags)), dof)
        # A share moves a row at a time, however regular the series.
        return replace(size, errors=np.maximum(size.errors, 1 / rows))

    def _below(self) -> Floats:
        """Flags of the rows below the step in the sorted data that is nearest to each level."""
        data, levels = self._data, self._levels
        steps = self._ordered[np.rint(self._asked * (len(data) - 1)).astype(int)]
        under, through = (
            np.hstack([compare(data, step) for step in steps])
            for compare in (np.less, np.less_equal)
        )
        low, high = under.mean(axis=0), through.mean(axis=0)
        is_under = (high == 1) | ((low > 0) & (levels - low < high - levels))
        return np.where(is_under, under, through).astype(np.float64)

    @cached_property
    def size(self) -> Size:
        """The error with which Student's t gives the width of the 95% interval."""
        from scipy.special import stdtrit

        method, share = self.method(IDENTITY, 2), self._share_size
        width = method.bound(1, 0.025) - method.bound(-1, 0.025)
        return replace(share, errors=width / (2 * stdtrit(share.dof, 0.975)))

    def method(self, scale: Transform, sides: int) -> intervals.Method:
        share, count = self._share_size, self._procedure.run.draws.count
        on_levels = intervals.Student(self._levels, share.errors, share.dof, 0.5 / (count + 1))
        return intervals.FromShares(on_levels, scale.forward(self._ordered))
