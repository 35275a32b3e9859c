"""A user's function as an estimator."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Batched, Job
from .._base.layout import Layout
from .._input.columns import Container
from .._input.sample import Sample
from .estimator import Estimator, Influence
from .jackknife import jackknife, nonlinearity, swap_influence


def describe(value: Any, function: object) -> tuple[Floats, Layout]:
    """What a function returned, as a flat row and its layout."""
    name = getattr(function, "__name__", "<lambda>").replace("<lambda>", "statistic")
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, dict):
        value = pandas.Series(value)
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise WrongTypeError(
            f"{name} must return a real number, an array or a Series; got {value!r:.80}"
        ) from error
    if array.size == 0:
        raise BootstrapError(f"{name} returned nothing; it must return at least one number")
    is_labelled = bool(pandas and isinstance(value, pandas.Series | pandas.DataFrame))
    return array.ravel(), Layout(
        name, array.shape, tuple(value.axes) if is_labelled else None, is_labelled
    )


def as_rows(values: list[Any], layout: Layout) -> Floats:
    """Results of a function, checked against the shape and the labels of its first."""
    if layout.labelled:
        values = [_aligned(value, layout) for value in values]
    rows = np.array(values, dtype=np.float64)
    if rows.shape[1:] != layout.shape:
        raise BootstrapError(
            f"{layout.name} returned shape {rows.shape[1:]}, and {layout.shape} on the data"
        )
    return rows.reshape(len(rows), -1)


def _aligned(value: Any, layout: Layout) -> Any:
    if isinstance(value, dict):
        value = sys.modules["pandas"].Series(value)
    # Results such as value_counts() change their order from one resample to the next.
    for axis, labels in enumerate(layout.axes or ()):
        if not value.axes[axis].equals(labels):
            value = value.reindex(labels, axis=axis)
    return value.to_numpy()


@dataclass(frozen=True)
class Caller:
    """Calls a function on each row of a batch of series. It holds no data, so it travels light."""

    function: Callable[..., Any]
    container: Container
    columns: int
    vectorized: bool
    layout: Layout | None = None

    def raw(self, values: Floats, **options: Any) -> Any:
        """The function's own result on (n, d) values, which the caller gives away."""
        if not self.vectorized:
            return self.function(self.container.fill(values), **options)
        results = self._on_stack(values[None], **{k: v[None] for k, v in options.items()})
        return results[0]

    def __call__(self, first: int, batch: Floats) -> Floats:
        assert self.layout is not None
        stack = batch.reshape(len(batch), -1, self.columns)
        if self.vectorized:
            return np.reshape(self._on_stack(stack), (len(batch), self.layout.size))
        if self.container.library != "numpy":
            return as_rows([self.raw(values) for values in stack], self.layout)
        return as_rows(
            list(map(self.function, batch if self.container.is_vector else stack)), self.layout
        )

    def _on_stack(self, stack: Floats, **options: Any) -> Any:
        if "axis" in self._parameters:
            options["axis"] = 1
        results = np.asarray(
            self.function(stack[:, :, 0] if self.container.is_vector else stack, **options)
        )
        if results.shape[:1] != stack.shape[:1]:
            raise BootstrapError(
                f"with vectorized=True the function gets replicates on axis 0 and time on axis 1, "
                f"and must keep axis 0; it turned shape {stack.shape[:2]} into {results.shape}"
            )
        return results

    @cached_property
    def _parameters(self) -> frozenset[str]:
        try:
            return frozenset(inspect.signature(self.function).parameters)
        except (TypeError, ValueError):
            return frozenset()


class Function(Estimator):
    def __init__(
        self,
        function: Callable[..., Any],
        sample: Sample,
        vectorized: bool,
        groups: Any = None,
    ) -> None:
        """With `groups`, the function may tell places apart, so no row can be deleted."""
        self._sample, self._groups = sample, groups
        self.data, self.timeline = sample.values, sample.timeline
        caller = Caller(function, sample.container, self.data.shape[1], vectorized)
        if "weights" in caller._parameters:
            self.prefers_weights = "any"
            if _requires_weights(function):
                caller = replace(caller, function=_equally_weighted(function, vectorized))
        self.estimate, self.layout = describe(caller.raw(self.data.copy()), function)
        self._function, self._caller = function, replace(caller, layout=self.layout)

    def for_data(self, data: Floats) -> Estimator:
        sample = replace(self._sample, values=data)
        return Function(self._function, sample, self._caller.vectorized, self._groups)

    def on_series(self, series: Job) -> Job:
        return Batched(series, self.layout.size, self._caller, calls_out=True)

    def on_weights(self, weights: Job) -> Job | None:
        if self.prefers_weights == "none":
            return None
        caller, data, layout = (
            replace(self._caller, function=self._function),
            self.data,
            self.layout,
        )

        def weighted(_: int, batch: Floats) -> Floats:
            return as_rows([caller.raw(data.copy(), weights=w / len(w)) for w in batch], layout)

        return Batched(weights, layout.size, weighted, calls_out=True)

    def _value(self, values: Floats) -> Floats:
        """NaN where the function fails, as one that needs exactly n rows does."""
        try:
            return as_rows([self._caller.raw(values)], self.layout).ravel()
        except Exception:
            return np.full(self.layout.size, np.nan)

    def _influence(self) -> Influence | None:
        influence = (
            jackknife(self._value, self.data, self.estimate) if self._groups is None else None
        )
        return influence or swap_influence(self._value, self.data, self.estimate, self._groups)

    def cheap_influence(self) -> Floats | None:
        known = vars(self).get("influence")
        return None if known is None or known.group > 1 else known.values

    def why_not_linear(self) -> str | None:
        if self.influence is None:
            return "fails when a row is left out, so it has no influence series"
        if self.depends_on_order():
            return "depends on the order of the rows, which lags= may mend"
        if nonlinearity(self._value, self.data, self.estimate, self.influence):
            return "is not smooth, so the jackknife gives a wrong influence series"
        return None

    def depends_on_order(self) -> bool:
        shuffled = self._value(np.random.default_rng(0).permutation(self.data))
        size = 0.0 if self.influence is None else np.abs(self.influence.values).mean(axis=0)
        tolerance = 1e-12 * np.abs(self.estimate) + 1e-3 * size / np.sqrt(len(self.data))
        return not np.all(np.abs(shuffled - self.estimate) <= tolerance)


def _requires_weights(function: Callable[..., Any]) -> bool:
    """Whether the function cannot be called without weights."""
    return inspect.signature(function).parameters["weights"].default is inspect.Parameter.empty


def _equally_weighted(function: Callable[..., Any], vectorized: bool) -> Callable[..., Any]:
    def call(data: Any) -> Any:
        shape = data.shape[: 1 + vectorized]
        return function(data, weights=np.full(shape, 1 / shape[-1]))

    return call
