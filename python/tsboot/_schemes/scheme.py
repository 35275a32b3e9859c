"""What all schemes share, and what row and weight schemes share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Floats, Integers
from .._base.draws import Draws
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Compiled
from .._input.timeline import Timeline
from .._selection.rule import Rule
from .._selection.select import DEFAULT_SELECTOR, SELECTORS
from .traits import Traits


@dataclass(frozen=True, repr=False)
class Scheme:
    """The base of every scheme, for type annotations.

    Examples
    --------
    >>> isinstance(tsboot.MovingBlock(10), tsboot.Scheme)
    True
    """

    _words: ClassVar[str]
    """Its name in a paper, with its source."""

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (f"{f.name}={_brief(value)}" for f, value in values if value != f.default)
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def _traits(self) -> Traits:
        raise NotImplementedError

    def _set(self, name: str, value: object) -> None:
        """Stores a checked argument in its plain form."""
        object.__setattr__(self, name, value)


def _brief(value: Any) -> str:
    if isinstance(value, tuple) and len(value) > 8:
        return f"<{len(value)} labels>"
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(getattr(value, "__name__", None) or getattr(value, "name", None) or repr(value))


def require_scheme(name: str, scheme: object) -> Scheme:
    if isinstance(scheme, type) and issubclass(scheme, Scheme):
        raise WrongTypeError(f"{name} must be an instance; write {scheme.__name__}() with brackets")
    if not isinstance(scheme, Scheme) or type(scheme) is Scheme:
        raise WrongTypeError(
            f"{name} must be a scheme, such as tsboot.CircularBlock(), tsboot.DependentWild() or "
            f"tsboot.Residual(); got {scheme!r}"
        )
    return scheme


@dataclass(frozen=True, repr=False)
class DirectScheme(Scheme, ABC):
    """A scheme that acts on the rows themselves, with no model."""

    _length_field: ClassVar[str | None] = "length"
    """None for a scheme that takes the rows as independent."""

    @property
    def _length(self) -> Any:
        return getattr(self, self._length_field) if self._length_field else 1

    @property
    def _selector(self) -> str | None:
        """The selector that has still to choose the length."""
        if not isinstance(self._length, str):
            return None
        return DEFAULT_SELECTOR if self._length == "auto" else self._length

    @property
    def _rule(self) -> Rule:
        raise BootstrapError(
            f"{self} has no length to select; pass a scheme such as CircularBlock()"
        )

    def _selected_by(self, selector: str) -> Self:
        changes: dict[str, Any] = {self._length_field: selector} if self._length_field else {}
        return replace(self, **changes)

    def _awaits_selection(self) -> bool:
        """Checks a length that is given by name."""
        if isinstance(self._length, str):
            one_of(f"{self._length_field}, if not a number,", self._length, ("auto", *SELECTORS))
        return isinstance(self._length, str)

    def _with_length(self, length: float) -> Self:
        """Takes an unrounded length."""
        changes: dict[str, Any] = {"length": math.ceil(length - 1e-9)}
        return replace(self, **changes)

    def _check(self, timeline: Timeline) -> None:
        """Raises if the scheme, with its length chosen, does not suit these rows."""
        if timeline.is_explicit and not timeline.is_panel:
            raise BootstrapError(
                f"{self} takes rows by position and would ignore times=; use DependentWild(), "
                "or leave times out"
            )
        if self._length > timeline.rows:
            raise BootstrapError(
                f"length must be from 1 to the number of rows, {timeline.rows:,}; "
                f"got {self._length}"
            )

    def _rows_per_block(self, timeline: Timeline) -> float:
        return float(self._length)

    def _random_part(self, values: Floats) -> Floats:
        """Centred values, less the means that every replicate keeps, such as a season's."""
        return values

    @abstractmethod
    def _series(self, values: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        """Resampled series."""

    @abstractmethod
    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        """Resampled residuals, of mean zero at every place."""

    @abstractmethod
    def _variance_of_mean(self, values: Floats, timeline: Timeline) -> Floats:
        """The bootstrap variance of each column's mean, in closed form."""


def within_groups(values: Floats, labels: Integers) -> Floats:
    """Deviations from the mean of each row's group."""
    sums = np.column_stack([np.bincount(labels, column) for column in values.T])
    return np.asarray(values - (sums / np.bincount(labels)[:, None])[labels])
