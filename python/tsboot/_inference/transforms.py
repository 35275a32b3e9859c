"""Scales on which an interval can be built."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Floats
from .._base.errors import BootstrapError, WrongTypeError

Map = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Transform:
    forward: Map
    inverse: Map
    derivative: Map | None = None
    words: str = ""

    @staticmethod
    def read(transform: Any) -> Transform:
        if transform is None:
            return IDENTITY
        if isinstance(transform, str):
            return _NAMED[one_of("transform", transform, _NAMED)]
        is_pair = isinstance(transform, tuple | list) and len(transform) == 2
        if is_pair and all(map(callable, transform)):
            return Transform(*transform)
        raise WrongTypeError(
            f'transform must be "log", "fisher", or a pair (function, inverse); got {transform!r}'
        )

    def about(self, origin: Floats | None) -> Transform:
        """The same, of the distance from `origin`."""
        if origin is None or self is IDENTITY or (derivative := self.derivative) is None:
            return self
        return Transform(
            lambda values: self.forward(values - origin),
            lambda values: self.inverse(values) + origin,
            lambda values: derivative(values - origin),
            self.words,
        )

    def slope(self, values: Floats, step: Floats) -> Floats:
        if self.derivative is not None:
            return self.derivative(values)
        return (self.forward(values + step) - self.forward(values - step)) / (2 * step)

    def require_valid_at(self, values: Floats, step: Floats) -> None:
        returned = self.inverse(self.forward(values))
        if not np.all(
            (self.slope(values, step) > 0) & np.isclose(returned, values, atol=1e3 * step)
        ):
            raise BootstrapError(
                "transform must be an increasing function with its inverse, both defined at the "
                f"estimate, {values}"
            )


IDENTITY = Transform(np.asarray, np.asarray, np.ones_like)

# Values beyond the range map to its ends, so that any null has a p-value.
_NAMED = {
    "log": Transform(
        lambda x: np.log(np.maximum(x, 0)), np.exp, lambda x: 1 / x, " on the log scale"
    ),
    "fisher": Transform(
        lambda r: np.arctanh(np.clip(r, -1, 1)),
        np.tanh,
        lambda r: 1 / (1 - r * r),
        " on Fisher's z scale",
    ),
}
