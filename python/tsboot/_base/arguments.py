"""One-line checks of scalar arguments."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from .errors import BootstrapError, WrongTypeError


def whole_number(name: str, value: object, low: int, high: float = math.inf) -> int:
    allowed = f"of at least {low}" if high == math.inf else f"from {low} to {high:,}"
    message = f"{name} must be a whole number {allowed}; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise WrongTypeError(message)
    number: Any = value
    if not (low <= number <= high and number < math.inf and number == int(number)):
        raise BootstrapError(message)
    return int(number)


def number_between(
    name: str, value: object, low: float, high: float = math.inf, *, ends: bool = False
) -> float:
    """A finite number strictly between the bounds, or with `ends` also at them."""
    if high == math.inf:
        allowed = f"of at least {low:g}" if ends else f"above {low:g}"
    else:
        allowed = f"from {low:g} to {high:g}" if ends else f"between {low:g} and {high:g}"
    message = f"{name} must be a number {allowed}; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise WrongTypeError(message)
    number = float(value)
    if not math.isfinite(number) or not (low <= number <= high if ends else low < number < high):
        raise BootstrapError(message)
    return number


def significance(alpha: object) -> float:
    if isinstance(alpha, Real) and 50 <= float(alpha) < 100:
        meant = 1 - float(alpha) / 100
        raise BootstrapError(f"alpha must be between 0 and 1; for {alpha}% pass alpha={meant:g}")
    return number_between("alpha", alpha, 0, 1)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    from difflib import get_close_matches

    nearest = get_close_matches(str(value).lower(), list(choices), n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise BootstrapError(
        f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.{hint}"
    )


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise WrongTypeError(f"{name} must be True or False; got {value!r}")
    return bool(value)
