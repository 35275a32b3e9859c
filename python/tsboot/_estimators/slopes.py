"""The slope of each column against time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Execute, Job, Recipe, given, run_here
from .._input.sample import Sample
from .compiled import CompiledEstimator
from .estimator import Estimator, Influence, Line

# In deviations of the median: how many the tied pairs may span, and how near zero they act.
_MOST_TIED, _NEAR = 2.0, 6.0


class Slope(CompiledEstimator):
    """By least squares. Rows cannot leave their times, so schemes draw its influence series."""

    name, words = "trend", "least-squares trend"

    def __init__(self, sample: Sample, execute: Execute = run_here) -> None:
        self._sample, self._execute = sample, execute
        self.data, self.timeline, self.layout = (
            sample.values,
            sample.timeline,
            sample.column_layout(self.name),
        )
        times = self._regressor()
        self._times = times - times.mean()
        self.estimate = self._slopes()
        self.fixed_part = np.outer(self._times, self.estimate)

    def _regressor(self) -> Floats:
        if self.timeline.has_ties:
            raise BootstrapError("some rows share a time; average the rows of each time first")
        return self.timeline.in_mean_steps()

    def _slopes(self) -> Floats:
        return np.asarray(
            np.einsum("t,tj->j", self._times, self.data - self.data[0])
            / (self._times @ self._times)
        )

    def on_series(self, series: Job) -> Job:
        weights, shape = self._times / (self._times @ self._times), self.data.shape
        return Batched(
            series,
            shape[1],
            lambda _, rows: np.einsum("t,btj->bj", weights, rows.reshape(-1, *shape)),
        )

    @cached_property
    def residuals(self) -> Floats:
        rest = self.data - self.data[0] - self.fixed_part
        rest -= rest.mean(axis=0)
        # What is left of an exact line is rounding.
        return np.asarray(rest * (np.abs(rest).max(axis=0) > 1e-14 * np.abs(self.data).max(axis=0)))

    def _line(self) -> Line:
        return Line(self._times / np.mean(self._times**2), self.residuals)

    def _influence(self) -> Influence:
        line = self._line()
        values = line.weights[:, None] * line.errors
        return Influence(values - values.mean(axis=0), line=line)

    @property
    def kernel(self) -> Recipe[_kernels.Estimator]:
        return self._linear

    @cached_property
    def _linear(self) -> Recipe[_kernels.Estimator]:
        assert self.influence is not None
        return Recipe(_kernels.estimator, "mean", [], self.estimate + self.influence.values)

    def on_weights(self, weights: Job) -> Job | None:
        return None

    def for_data(self, data: Floats) -> Estimator:
        return type(self)(replace(self._sample, values=data))

    def stationary_series(self) -> list[Floats]:
        return [self.residuals]

    def tail_series(self) -> Floats | None:
        return self.residuals

    @property
    def is_by_column(self) -> bool:
        return True

    def depends_on_order(self) -> bool:
        return True


class MedianSlope(Slope):
    """Theil and Sen's. Its error is that of a slope fitted to the ranks."""

    name, words = "theil_sen", "Theil-Sen trend (Sen 1968)"

    def _slopes(self) -> Floats:
        job = Compiled(
            _kernels.median_slopes, given(np.ascontiguousarray(self.data.T)), self._times
        )
        return self._execute(job, self.data.shape[1])[:, 0]

    def on_series(self, series: Job) -> Job:
        def slopes(_: int, rows: Floats) -> Floats:
            return run_here(Compiled(_kernels.median_slopes, given(rows), self._times), len(rows))

        if isinstance(series, Compiled):
            return Compiled(_kernels.median_slopes, series, self._times)
        return Batched(series, self.layout.size, slopes)

    def _line(self) -> Line:
        from scipy.stats import rankdata

        rows = len(self.data)
        ranks, ordered = np.arange(rows), np.sort(self.residuals, axis=0)
        # The mean density at the residuals, from the spacings round each, with a floor for ties.
        reach = max(1, round(rows**0.6 / 2))
        low, high = (ranks - reach).clip(0), (ranks + reach).clip(max=rows - 1)
        spacings = (ordered[high] - ordered[low]) / (high - low - 0.5)[:, None] * rows
        least = 0.5 * np.abs(ordered - ordered[rows // 2]).mean(axis=0) + 1e-150
        density = np.mean(1 / np.maximum(spacings, least), axis=0)
        centred = ranks - ranks.mean()
        scores = rankdata(self.residuals, axis=0) / (rows + 1) - 0.5
        return Line(centred / np.mean(centred * self._times), scores / density)

    def tail_series(self) -> Floats | None:
        return None

    @property
    def rests_on_ties(self) -> Flags:
        rows, ordered = len(self.data), np.sort(self.data, axis=0)
        places = np.arange(1, rows)[:, None]
        starts = np.maximum.accumulate(places * (ordered[1:] != ordered[:-1]), axis=0)
        tied = (places - starts).sum(axis=0) / (rows * (rows - 1) / 2)
        # The share of the pairs that rise has a deviation of 1 / (3 sqrt(n)).
        reach = 3 * np.sqrt(rows) * tied
        assert self.influence is not None
        errors = self.influence.values.std(axis=0) / np.sqrt(rows)
        is_near = np.abs(self.estimate) <= (_NEAR + reach) * errors
        return np.asarray((reach > _MOST_TIED) & (tied < 1) & is_near)


SLOPES = {kind.name: kind for kind in (Slope, MedianSlope)}
