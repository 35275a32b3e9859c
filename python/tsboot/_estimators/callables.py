"""A user's function as an estimator."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, Literal

import numpy as np

from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.jobs import Batched, Job
from .._input.sample import Sample
from .calling import Caller, as_held, as_rows, name_of
from .estimator import Estimator, Influence
from .jackknife import group_size, jackknife, nonlinearity, swap_influence

_AT_ONCE = 16


class Function(Estimator):
    def __init__(
        self,
        function: Callable[..., Any],
        sample: Sample,
        vectorized: bool,
        groups: Integers | None = None,
    ) -> None:
        """With `groups`, the function may tell places apart, so no row can be deleted."""
        self._function, self._groups = function, groups
        self.data, self.timeline = sample.table, sample.timeline
        self._group = group_size(len(self.data))
        caller = Caller.of(function, sample, vectorized)
        takes_weights = "weights" in caller.parameters
        if needs_weights := takes_weights and _requires_weights(function):
            caller = replace(caller, function=_equally_weighted(function, vectorized))
        self._caller, self.estimate = as_held(caller, self.data)
        assert self._caller.layout is not None
        self.layout = replace(self._caller.layout, name=name_of(function))
        if takes_weights:
            self.prefers_weights = "any" if needs_weights else self._usable_weights()

    def _usable_weights(self) -> Literal["none", "positive", "any"]:
        """An optional argument of that name may mean something else, or take no negative ones."""
        weights = np.ones(len(self.data))
        if not np.isfinite(self._weighted_value(weights)).all():
            return "none"
        weights[:2] = -0.5, 2.5
        return "any" if np.isfinite(self._weighted_value(weights)).all() else "positive"

    def _weighted_value(self, weights: Floats) -> Floats:
        return self._value(self.data.copy(), weights=weights / len(weights))

    def for_data(self, data: Floats) -> Estimator:
        other = copy.copy(self)
        for known in ("influence", "spread_slopes"):
            vars(other).pop(known, None)
        other.data = data
        other.estimate = as_rows([self._caller.raw(data.copy())], self.layout).ravel()
        return other

    @property
    def calls_user(self) -> bool:
        return True

    def repeated(self) -> Floats:
        return self._value(self.data.copy())

    @cached_property
    def reads_labels(self) -> bool:
        container = None if self._caller.vectorized else self._caller.container.relabelled()
        if container is None or not _is_close(self.repeated(), self.estimate):
            return False
        moved = self._value(self.data.copy(), replace(self._caller, container=container))
        return not _is_close(moved, self.estimate)

    @cached_property
    def fixed_components(self) -> Flags:
        """Those that stay as they are on data of quite other values."""
        other = np.random.default_rng(0).standard_normal(self.data.shape)
        other *= 1e6 * (1 + np.abs(self.data).max())
        if (container := self._caller.container).library != "numpy":
            kept = list(container.discrete) if len(container.discrete) < other.shape[1] else []
            other[:, kept] = self.data[:, kept]
        with np.errstate(all="ignore"):
            return np.isclose(self._value(other), self.estimate, rtol=1e-12, atol=0)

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

    def _value(self, values: Floats, caller: Caller | None = None, **options: Any) -> Floats:
        """NaN where the function fails, as one that needs exactly n rows does."""
        try:
            return as_rows([(caller or self._caller).raw(values, **options)], self.layout).ravel()
        except Exception:
            return np.full(self.layout.size, np.nan)

    def _values(self, series: Iterator[Floats]) -> Floats | None:
        # A function that fails mostly does so at once.
        if not np.isfinite(first := self._value(next(series))).all():
            return None
        rows, results = [first], map(self._caller.raw, series)
        try:
            # A few at a time, as a result may be a view that keeps its whole series alive.
            while some := list(islice(results, _AT_ONCE)):
                rows.append(as_rows(some, self.layout))
        except Exception:
            return None
        return np.vstack(rows)

    def _influence(self) -> Influence | None:
        arguments = (self._values, self.data, self.estimate, self._group)
        can_delete = self._groups is None and not self.reads_labels
        return (can_delete and jackknife(*arguments)) or swap_influence(*arguments, self._groups)

    @cached_property
    def spread_slopes(self) -> Floats | None:
        return None if self._caller.container.discrete else self._slopes_in_spread()

    def cheap_influence(self) -> Floats | None:
        known = vars(self).get("influence")
        return None if known is None or known.group > 1 else known.values

    def why_not_linear(self) -> str | None:
        if self.influence is None:
            return "fails when a row is left out, so it has no influence series"
        if self.reads_labels:
            return "reads the index, whose part a column of the data could take"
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


def _is_close(values: Floats, others: Floats) -> bool:
    return bool(np.allclose(values, others, rtol=1e-9, atol=1e-12 * np.abs(others).max()))


def _requires_weights(function: Callable[..., Any]) -> bool:
    """Whether the function cannot be called without weights."""
    return inspect.signature(function).parameters["weights"].default is inspect.Parameter.empty


def _equally_weighted(function: Callable[..., Any], vectorized: bool) -> Callable[..., Any]:
    def call(data: Any, *index: Any) -> Any:
        shape = data.shape[: 1 + vectorized]
        return function(data, *index, weights=np.full(shape, 1 / shape[-1]))

    return call
