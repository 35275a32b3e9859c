"""tsboot's errors and warnings."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class BootstrapError(ValueError):
    """The data or the arguments allow no valid answer. The message names the remedy.

    Examples
    --------
    >>> tsboot.bootstrap([1.0, np.nan, 3.0, 4.0])
    Traceback (most recent call last):
    tsboot.BootstrapError: 1 value is missing, the first at row 1; pass missing="drop" ...
    """

    __module__ = "tsboot"


class BootstrapWarning(UserWarning):
    """There is an answer, and a reason to doubt it. The summary repeats the message.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", tsboot.BootstrapWarning)
    ...     tsboot.bootstrap(np.ones(50), rng=0).se
    0.0
    """

    __module__ = "tsboot"


class WrongTypeError(BootstrapError, TypeError):
    """An argument is of the wrong kind."""


class TooLargeError(BootstrapError, MemoryError):
    """A job would not fit in memory, or would never end."""


_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


@contextmanager
def noting(notes: list[str]) -> Iterator[None]:
    """Adds each warning given inside to `notes`, and gives none that is there already."""
    token = _notes.set(notes)
    try:
        yield
    finally:
        _notes.reset(token)


def warn(message: str) -> None:
    """Warns at the user's own line."""
    notes = _notes.get()
    if notes is not None:
        if message in notes:
            return
        notes.append(message)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("tsboot.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BootstrapWarning, stacklevel=level)


@contextmanager
def quietly() -> Iterator[None]:
    """Hides the warnings of a statsmodels refit, whose outcome the caller checks."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
