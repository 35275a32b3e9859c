"""Hiding a library's warnings in this thread alone, and leaving the filters as they were."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress


class _State:
    def __init__(self) -> None:
        # statsmodels saves and restores the filters, which two threads must not interleave.
        self.lock = threading.RLock()
        self.owner: int | None = None


_state = _State()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _State.__init__(_state))


class _InOwningThread(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return threading.get_ident() == _state.owner


class _Hidden(Warning, metaclass=_InOwningThread):
    """As a filter's category, it matches every warning of the thread that asked for quiet."""


@contextmanager
def quietly() -> Iterator[None]:
    """For a call whose outcome the caller checks."""
    with _state.lock:
        if _state.owner is not None:
            yield
            return
        _state.owner = threading.get_ident()
        warnings.simplefilter("ignore", _Hidden)
        try:
            yield
        finally:
            _state.owner = None
            with suppress(ValueError):
                warnings.filters.remove(("ignore", None, _Hidden, None, 0))  # type: ignore[attr-defined]
