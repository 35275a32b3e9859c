"""A fit whose rows share dates, as one series of each date's summed scores.

This is Driscoll and Kraay's (1998) idea. Nothing is refitted, so unit effects stay as they are.
"""

from __future__ import annotations

import copy

import numpy as np

from ... import _kernels
from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.jobs import Recipe
from ..._input.timeline import Timeline
from ..._models.whitening import whiten
from ..compiled import CompiledEstimator
from ..deterministic import deterministic_columns
from ..estimator import Estimator, Panel
from ..regression import Regression


class ScoreMean(CompiledEstimator):
    """The estimate plus the mean of an influence series, whose rows any scheme can draw."""

    def __init__(self, inner: Estimator, values: Floats | None = None) -> None:
        """`values` stand in for the influence series."""
        if values is None:
            assert inner.influence is not None
            values = inner.influence.values
        self._inner, self.layout, self.estimate = inner, inner.layout, inner.estimate
        self.timeline = inner.timeline
        self.regression = inner.regression
        if inner.timeline.has_ties:
            starts, self.timeline = inner.timeline.by_date()
            rows = len(values)
            if len(starts) < 3:
                raise BootstrapError(f"a panel needs at least 3 dates; got {len(starts)}")
            values = np.add.reduceat(values, starts) * (len(starts) / len(values))
            self.panel = Panel(starts, np.diff(starts, append=rows), inner.regression)
            self.regression = _by_date(self.panel)
        self._set_data(self.estimate + values)

    @classmethod
    def of_runs(cls, inner: Estimator, run: int) -> ScoreMean:
        """A regression's scores, summed over each run of so many rows."""
        if (
            inner.regression is None
            or inner.regression.has_fixed_part
            or inner.timeline.times is not None
            or len(inner.data) < 10 * run
        ):
            raise BootstrapError(
                "run_length needs ten runs or more of a regression with evenly spaced rows and no "
                "trends or dummies; leave it out"
            )
        design, residuals = inner.regression.orthonormal, inner.regression.residuals
        whole = (count := len(design) // run) * run
        sums = (residuals[:whole].reshape(count, 1, run) @ design[:whole].reshape(count, run, -1))[
            :, 0
        ]
        sums[-1] += residuals[whole:] @ design[whole:]
        estimator = cls(
            inner, (sums - sums.mean(axis=0)) @ inner.regression.gain.T * (count / len(design))
        )
        estimator.timeline = Timeline(
            count,
            longest_hole=inner.timeline.longest_hole,
            run=run,
            rows_in_runs=len(design),
            dropped=inner.timeline.dropped,
        )
        return estimator

    def _set_data(self, data: Floats) -> None:
        self.data, self._kernel = data, Recipe(_kernels.estimator, "mean", [], data)

    def for_data(self, data: Floats) -> Estimator:
        other = copy.copy(self)
        vars(other).pop("influence", None)
        other._set_data(data)
        other.regression = None
        other.estimate = data.mean(axis=0)
        return other

    def tail_series(self) -> Floats | None:
        return self._inner.tail_series()

    def whitened_design(self) -> tuple[Floats, Floats] | None:
        return self._inner.whitened_design()


def _by_date(panel: Panel) -> Regression | None:
    """The dates' mean residuals on the functions of time that all units share, if there are any."""
    if (rows := panel.rows) is None:
        return None
    starts, means = panel.starts, panel.date_means
    residuals = np.add.reduceat(rows.residuals, starts) / panel.sizes
    is_shared = panel.is_shared & ~rows.is_constant & deterministic_columns(means.round(12))
    # Date effects leave only rounding to model.
    is_absorbed = residuals.std() <= 1e-6 * rows.residuals.std()
    if is_absorbed or not 0 < is_shared.sum() < len(starts) / 2:
        return None
    orthonormal, basis = whiten(np.column_stack([np.ones(len(starts)), means[:, is_shared]]))
    weights = np.add.reduceat(rows.orthonormal, starts) @ rows.gain.T
    gain = weights.T @ orthonormal / len(rows.residuals)
    names = ["const", *np.array(rows.names)[is_shared]]
    is_fixed, is_constant = np.ones(len(names), dtype=bool), np.arange(len(names)) == 0
    return Regression(orthonormal, basis, gain, residuals, is_fixed, is_constant, names)
