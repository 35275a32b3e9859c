"""Calling a user's function on data of the user's own types, and reading what it returns."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError, WrongTypeError
from .._base.layout import Layout
from .._input.container import Container
from .._input.sample import Sample


def name_of(function: object) -> str:
    return getattr(function, "__name__", "<lambda>").replace("<lambda>", "statistic")


def describe(value: Any, function: object) -> tuple[Floats, Layout]:
    """What a function returned, as a flat row and its layout."""
    name = name_of(function)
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
    has_index: bool = False
    """Whether the last column is the function's second argument."""

    @classmethod
    def of(cls, function: Callable[..., Any], sample: Sample, vectorized: bool = False) -> Caller:
        has_index = sample.against is not None
        if has_index and not _takes_index(function):
            raise WrongTypeError(
                f"with against=, {name_of(function)} gets the values and then the index; give it "
                "two arguments"
            )
        columns = sample.values.shape[1] + has_index
        return cls(function, sample.container, columns, vectorized, has_index=has_index)

    def raw(self, values: Floats, **options: Any) -> Any:
        """The function's own result on (n, d) values, which the caller gives away."""
        if self.vectorized:
            return self._on_stack(values[None], **{k: v[None] for k, v in options.items()})[0]
        if not self.has_index:
            return self.function(self.container.fill(values), **options)
        data, index = self.container.fill(values[:, :-1]), values[:, -1]
        if hasattr(data, "iloc"):
            index = sys.modules["pandas"].Series(index, data.index, name="index", copy=False)
        return self.function(data, index, **options)

    def __call__(self, first: int, batch: Floats) -> Floats:
        assert self.layout is not None
        stack = batch.reshape(len(batch), -1, self.columns)
        if self.vectorized:
            return np.reshape(self._on_stack(stack), (len(batch), self.layout.size))
        if self.container.library != "numpy" or self.container.discrete or self.has_index:
            return as_rows([self.raw(values) for values in stack], self.layout)
        return as_rows(
            list(map(self.function, batch if self.container.is_vector else stack)), self.layout
        )

    def _on_stack(self, stack: Floats, **options: Any) -> Any:
        if "axis" in self.parameters:
            options["axis"] = 1
        values, *index = (stack[..., :-1], stack[..., -1]) if self.has_index else (stack,)
        array = self.container.typed(values[:, :, 0] if self.container.is_vector else values)
        results = np.asarray(self.function(array, *index, **options))
        if results.shape[:1] != stack.shape[:1]:
            raise BootstrapError(
                f"with vectorized=True the function gets replicates on axis 0 and time on axis 1, "
                f"and must keep axis 0; it turned shape {stack.shape[:2]} into {results.shape}"
            )
        return results

    @cached_property
    def parameters(self) -> frozenset[str]:
        try:
            return frozenset(inspect.signature(self.function).parameters)
        except (TypeError, ValueError):
            return frozenset()


def _takes_index(function: Callable[..., Any]) -> bool:
    """NumPy's functions would take it for their axis."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return True
    with suppress(TypeError):
        return "axis" not in signature.bind_partial(0, 0).arguments
    return False


def as_held(caller: Caller, data: Floats) -> tuple[Caller, Floats]:
    """The caller that shows the function the data as the user holds them, and its value on them.

    A function that cannot take their types gets floats, and one that cannot take a Series gets the
    DataArray that it came from. A date column stays the index unless the function needs it.
    """
    container = caller.container
    views = [container] + [container.as_floats()] * bool(container.discrete)
    views += [replace(container, shows_dimension=True)] * (container.dimension is not None)
    plain = _first_that_works(caller, data, views)
    if container.date_column is not None and not caller.vectorized:
        dated = _first_that_works(caller, data, [replace(v, shows_dates=True) for v in views])
        if isinstance(plain, Exception):
            plain = dated
        elif not isinstance(dated, Exception) and plain[1].shape == dated[1].shape:
            plain = plain if np.allclose(plain[1], dated[1], 1e-12, 0, True) else dated
    if isinstance(plain, Exception):
        raise plain
    return plain


def _first_that_works(
    caller: Caller, data: Floats, views: list[Container]
) -> tuple[Caller, Floats] | Exception:
    errors = []
    for view in views:
        try:
            trial = replace(caller, container=view)
            estimate, layout = describe(trial.raw(data.copy()), caller.function)
            return replace(trial, layout=layout), estimate
        except Exception as error:
            errors.append(error)
    return errors[0]


def with_keywords(kwargs: Any, statistic: Any, *helpers: Any) -> tuple[Any, ...]:
    """The functions with `kwargs` bound. A helper gets only those that it takes."""
    if kwargs is None:
        return statistic, *helpers
    if not isinstance(kwargs, Mapping) or not all(isinstance(name, str) for name in kwargs):
        raise WrongTypeError(f"kwargs must be a dict of keyword arguments; got {kwargs!r:.80}")
    if kwargs and not callable(statistic):
        raise BootstrapError(
            "kwargs is for a function; a built-in statistic takes its options itself, as "
            "Quantile(0.05) does"
        )

    def bound(function: Any, is_helper: bool) -> Any:
        if not callable(function) or not kwargs:
            return function
        own = inspect.signature(function).parameters if is_helper else {}
        takes_all = not is_helper or any(p.kind == p.VAR_KEYWORD for p in own.values())
        chosen = {name: value for name, value in kwargs.items() if takes_all or name in own}

        # A closure and not a partial, whose signature would offer a bound weights or axis again.
        def call(*data: Any, **options: Any) -> Any:
            return function(*data, **options | chosen)

        call.__name__ = name_of(function)
        with suppress(TypeError, ValueError):
            signature = inspect.signature(function)
            left = [p for name, p in signature.parameters.items() if name not in chosen]
            vars(call)["__signature__"] = signature.replace(parameters=left)
        return call

    return bound(statistic, False), *(bound(helper, True) for helper in helpers)
