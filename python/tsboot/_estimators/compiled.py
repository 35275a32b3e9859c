"""Estimators that the Rust core computes."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.jobs import Batched, Compiled, Job, Recipe, Spread, given, run_here
from .._base.layout import Layout
from .._base.memory import require_room
from .._input.sample import Sample
from .._input.timeline import Timeline
from .._models.whitening import whiten
from .estimator import Estimator, Influence
from .statistics import Statistic


class CompiledEstimator(Estimator):
    _kernel: Recipe[_kernels.Estimator]

    @property
    def kernel(self) -> Recipe[_kernels.Estimator]:
        return self._kernel

    @property
    def has_compiled_spread(self) -> bool:
        return self.kernel.build().has_table

    def _influence(self) -> Influence | None:
        require_room(len(self.data) * self.layout.size, "The influence series", "use fewer columns")
        values = np.empty((len(self.data), self.layout.size))
        self.kernel.use(lambda kernel: kernel.fill_influence(values))
        return Influence(values)

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        # The kernel does without a table that would exceed both 256 MiB and twice the data.
        table = min(
            len(self.data) * 4 * (self.layout.size + self.data.shape[1] ** 2),
            max(1 << 25, 2 * self.data.size),
        )
        require_room(table, "The table of block sums", "use fewer rows or columns")
        return Compiled(_kernels.on_rows, self.kernel, runs, spread)

    def on_series(self, series: Job) -> Job:
        return self._evaluated(_kernels.on_series, series)

    def on_weights(self, weights: Job) -> Job | None:
        return self._evaluated(_kernels.on_weights, weights)

    def _evaluated(self, factory: Callable[..., _kernels.Kernel], source: Job) -> Job:
        on_source = partial(Compiled, factory, self.kernel)
        if isinstance(source, Compiled):
            return on_source(source)
        return Batched(
            source, self.layout.size, lambda _, rows: run_here(on_source(given(rows)), len(rows))
        )


class BuiltIn(CompiledEstimator):
    def __init__(self, statistic: Statistic, sample: Sample) -> None:
        self.statistic, self._sample = statistic, sample
        self.data, self.timeline = sample.table, sample.timeline
        self.layout = statistic._layout(sample)
        # Ranks or block sums, the influence series, and the selector's copies of a column.
        working = self.data.size * 2 + len(self.data) * (2 if statistic._is_of_sums else 4)
        require_room(
            working + 10 * self.layout.size,
            f"{self.layout.name} of these data",
            "use fewer rows or columns",
        )
        self._kernel = Recipe(_kernels.estimator, *statistic._call(sample), self.data)
        self.estimate = np.array(self.kernel.use(_kernels.Estimator.estimate))
        if (levels := statistic._tail_levels) is not None and not np.isin(levels, (0, 1)).any():
            self.prefers_weights = "positive"

    def for_data(self, data: Floats) -> Estimator:
        return type(self)(self.statistic, self._sample.with_table(data))

    def _influence(self) -> Influence | None:
        if self.statistic._is_of_sums:
            influence = super()._influence()
            return influence and replace(
                influence,
                find_bias=partial(self.statistic._bias, self.data, self.estimate),
                scale=self.statistic._natural_scale,
                is_skewed=self.statistic._moment_order > 1,
            )
        values = self.statistic._influence(self.data, self.estimate)
        if values is None:
            return None
        values -= values.mean(axis=0)
        if self.statistic._natural_scale is None:
            return Influence(values)
        # A shortfall lies beyond the median, wherever that is.
        origin = np.resize(-np.median(self.data, axis=0), self.layout.size)
        scale = self.statistic._natural_scale if np.all(self.estimate > origin) else None
        return Influence(values, scale=scale, origin=origin, is_skewed=True)

    def cheap_influence(self) -> Floats | None:
        return self.data if self.moment_order == 1 else super().cheap_influence()

    def tail_series(self) -> Floats | None:
        is_shortfall = self.is_loss and self.quantile_levels is None
        return self.data if is_shortfall else super().tail_series()

    def stationary_series(self) -> list[Floats]:
        series = super().stationary_series()
        return series if series[0] is self.data else [*series, self.data]

    @property
    def moment_order(self) -> int:
        return self.statistic._moment_order

    @property
    def quantile_levels(self) -> Floats | None:
        return self.statistic._levels

    @property
    def tail_levels(self) -> Floats | None:
        return self.statistic._tail_levels

    @property
    def follows_volatility(self) -> bool:
        levels = self.quantile_levels
        return super().follows_volatility if levels is None else bool(np.any(levels != 0.5))

    @cached_property
    def spread_slopes(self) -> Floats | None:
        return self._slopes_in_spread() if self.statistic._follows_volatility else None

    @property
    def words(self) -> str:
        name = self.statistic._words or self.layout.name.replace("_", " ")
        return f"{name} ({self.statistic!r})" if vars(self.statistic) else name

    @property
    def is_by_column(self) -> bool:
        return not self.statistic._pairs_columns

    def normal_data_error(self, rows: int) -> float | None:
        return self.statistic._normal_data_error(float(self.estimate[0]), rows)

    @property
    def is_loss(self) -> bool:
        return self.statistic._is_loss

    @property
    def fixed_components(self) -> Flags:
        return self.statistic._fixed_components(self.layout)

    def depends_on_order(self) -> bool:
        return self.statistic._depends_on_order

    def on_weights(self, weights: Job) -> Job | None:
        return None if self.influence is None else super().on_weights(weights)


class LeastSquares(CompiledEstimator):
    """Coefficients with a row for each regressor and a column for each response."""

    def __init__(
        self,
        design: Floats,
        residuals: Floats,
        coefficients: Floats,
        layout: Layout,
        timeline: Timeline,
    ) -> None:
        self.data = np.empty((len(design), (count := design.shape[1]) + residuals.shape[1]))
        self._basis = whiten(design, layout.axes and layout.axes[0], self.data[:, :count])[1]
        self.data[:, count:] = residuals
        self.layout, self.timeline, self._coefficients = layout, timeline, coefficients
        self.estimate = coefficients.ravel()
        self._kernel = Recipe(_kernels.least_squares, self._basis, coefficients, self.data)

    def _influence(self) -> Influence | None:
        influence = super()._influence()
        find_bias = self.regression.bias if self.regression else None
        return influence and replace(influence, find_bias=find_bias)

    def tail_series(self) -> Floats:
        # A dummy's influence is mostly near zero, which would pass for heavy tails.
        return self.data[:, len(self._basis) :]

    def whitened_design(self) -> tuple[Floats, Floats]:
        return self.data[:, : len(self._basis)], self._basis

    def for_data(self, data: Floats) -> Estimator:
        other = copy.copy(self)
        vars(other).pop("influence", None)
        other.data, other.regression = data, None
        other._kernel = Recipe(_kernels.least_squares, self._basis, self._coefficients, data)
        other.estimate = np.array(other.kernel.build().estimate())
        return other
