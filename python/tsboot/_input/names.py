"""Variables that the user picks by name or by number."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from .._base.errors import BootstrapError


def place_of(argument: str, given: Any, names: Sequence[Any]) -> int:
    """A name comes first, so a number is a place only if it is no name."""
    names = list(names)
    if not hasattr(given, "shape") or not given.shape:
        if names.count(given) == 1 and not isinstance(given, bool):
            return names.index(given)
        if (
            isinstance(given, Integral)
            and not isinstance(given, bool)
            and -len(names) <= int(given) < len(names)
        ):
            return int(given) % len(names)
    nearest = get_close_matches(str(given), list(map(str, names)), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    shown = ", ".join(map(repr, names[:8])) + ", ..." * (len(names) > 8)
    raise BootstrapError(
        f"{argument} must name exactly one of the columns {shown}, or give its number; got "
        f"{given!r:.60}.{hint}"
    )


def places_of(argument: str, given: Any, names: Sequence[Any]) -> list[int]:
    """Of one, or of a sequence."""
    is_several = hasattr(given, "__len__") and not isinstance(given, str) and len(given)
    return sorted({place_of(argument, each, names) for each in (given if is_several else [given])})
