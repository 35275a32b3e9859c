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
        """A regression's scores, summed over each run of so many rows. Dropped rows score zero."""
        regression, timeline = inner.regression, inner.timeline
        if (
            regression is None
            or regression.has_fixed_part
            or not timeline.is_by_rows
            or timeline.rows < 10 * run
        ):
            raise BootstrapError(
                "run_length needs ten runs or more of a regression with no times=, trends or "
                "dummies; leave it out"
            )
        sums = _run_sums(regression, timeline, run)
        values = (sums - sums.mean(axis=0)) @ regression.gain.T * (len(sums) / timeline.rows)
        estimator = cls(inner, values)
        estimator.timeline = Timeline(
            len(sums),
            # The holes of dropped rows have kept their places.
            longest_hole=timeline.longest_hole if timeline.times is None else 1.0,
            run=run,
            rows_in_runs=timeline.rows,
            dropped=timeline.dropped,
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


def _run_sums(regression: Regression, timeline: Timeline, run: int) -> Floats:
    """The last run takes any rows that are left over."""
    design, residuals = regression.orthonormal, regression.residuals
    if timeline.times is not None:
        cells = timeline.cells()[0]
        runs = np.minimum(cells // run, max(1, (cells[-1] + 1) // run) - 1)
        return np.column_stack([np.bincount(runs, column * residuals) for column in design.T])
    whole = (count := len(design) // run) * run
    sums = residuals[:whole].reshape(count, 1, run) @ design[:whole].reshape(count, run, -1)
    sums[-1] += residuals[whole:] @ design[whole:]
    return np.asarray(sums[:, 0])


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
