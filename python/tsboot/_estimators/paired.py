"""One estimator less another on the same rows, so that they share every draw."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Job, Recipe, Spread, Summed
from .._base.layout import Layout
from .estimator import Estimator, Influence


def layout_of_difference(first: Layout, second: Layout) -> Layout:
    is_labelled = first.axes is not None and second.axes is not None and first.size > 1
    if first.shape != second.shape or (is_labelled and first.names() != second.names()):
        raise BootstrapError(
            f"{first.name} has other components in a (shape {first.shape}) than in b "
            f"({second.shape}); make it return the same ones, in the same order"
        )
    like = first if first.axes or not second.axes else second
    return replace(like, name=f"difference in {first.name}")


def bias_of_difference(first: Influence, second: Influence) -> Floats | None:
    own, other = (each.find_bias() if each.find_bias else None for each in (first, second))
    if own is None and other is None:
        return None
    return np.asarray((0 if own is None else own) - (0 if other is None else other))


class Paired(Estimator):
    def __init__(self, first: Estimator, second: Estimator) -> None:
        self._first, self._second, self._members = first, second, (first, second)
        self.layout = layout_of_difference(first.layout, second.layout)
        self.data, self.timeline = np.hstack([first.data, second.data]), first.timeline
        self.estimate, self.prefers_weights = (
            first.estimate - second.estimate,
            first.prefers_weights,
        )
        if first.fixed_part is not None and second.fixed_part is not None:
            self.fixed_part = np.hstack([first.fixed_part, second.fixed_part])

    def _influence(self) -> Influence | None:
        first, second = self._first.influence, self._second.influence
        if first is None or second is None:
            return None
        line = first.line and second.line
        if line is not None and first.line is not None:
            line = replace(line, errors=first.line.errors - line.errors)
        bias = partial(bias_of_difference, first, second)
        return Influence(first.values - second.values, first.is_exact, first.group, bias, line=line)

    def for_data(self, data: Floats) -> Estimator:
        own, other = np.hsplit(data, [self._first.data.shape[1]])
        return Paired(self._first.for_data(own.copy()), self._second.for_data(other.copy()))

    def _less(self, first: Job, second: Job) -> Job:
        return Summed(first.width, [(first, slice(None), 1), (second, slice(None), -1)])

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        return self._less(*(each.on_rows(runs) for each in self._members))

    def on_weights(self, weights: Job) -> Job | None:
        first, second = (each.on_weights(weights) for each in self._members)
        return first and second and self._less(first, second)

    def on_series(self, series: Job) -> Job:
        width, cut = self.data.shape[1], self._first.data.shape[1]

        def part(columns: slice) -> Callable[[int, Floats], Floats]:
            return lambda _, rows: rows.reshape(len(rows), -1, width)[..., columns].reshape(
                len(rows), -1
            )

        rows = series.width // width
        return self._less(
            self._first.on_series(Batched(series, rows * cut, part(slice(cut)))),
            self._second.on_series(Batched(series, rows * (width - cut), part(slice(cut, None)))),
        )

    @property
    def words(self) -> str:
        return f"paired difference in the {self._first.words}"

    @property
    def is_by_column(self) -> bool:
        return self._first.is_by_column

    @property
    def columns(self) -> Floats:
        return np.hstack([each.columns for each in self._members])

    def stationary_series(self) -> list[Floats]:
        """What both share, as a trend or a unit root, cancels from a difference that is linear."""
        pairs = list(zip(*(each.stationary_series() for each in self._members), strict=False))
        if self.moment_order == 1 or self.fixed_part is not None:
            return [own - other for own, other in pairs]
        return [each for pair in pairs for each in pair]

    def tail_series(self) -> Floats | None:
        own, other = (each.tail_series() for each in self._members)
        return None if own is None or other is None else own - other

    def absorbed_share(self, gradient: Floats | None = None) -> Floats | float:
        return self._first.absorbed_share(gradient)

    @property
    def moment_order(self) -> int | None:
        return self._first.moment_order

    @property
    def tail_levels(self) -> Floats | None:
        return self._first.tail_levels

    @property
    def rests_on_ties(self) -> Flags | None:
        own, other = (each.rests_on_ties for each in self._members)
        return None if own is None or other is None else own | other

    @property
    def fixed_components(self) -> Flags:
        return self._first.fixed_components & self._second.fixed_components

    def why_not_linear(self) -> str | None:
        return self._first.why_not_linear() or self._second.why_not_linear()

    @property
    def calls_user(self) -> bool:
        return self._first.calls_user

    def repeated(self) -> Floats:
        return np.append(self._first.repeated(), self._second.repeated())

    @cached_property
    def reads_labels(self) -> bool:
        return self._first.reads_labels

    def depends_on_order(self) -> bool:
        return self._first.depends_on_order()
