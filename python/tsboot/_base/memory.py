"""Refusing a job before it allocates more than the process can have."""

import math
import os
import sys

from .errors import TooLargeError

# Asking the system takes longer than a job of this size.
_ALWAYS_FITS = 32 << 20


def require_room(values: float, what: str, alternative: str) -> None:
    """Raises unless this many more floats fit in memory."""
    needed = 8 * values
    if needed > _ALWAYS_FITS and needed > (room := _available()):
        raise TooLargeError(
            f"{what} would need {_size(needed)} of memory, and {_size(room)} is available; "
            f"{alternative}"
        )


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(count, 0) / 1e6:,.0f} MB"


def _available() -> float:
    import psutil

    room = float(psutil.virtual_memory().available)
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                room = min(room, limit - taken)
        room = min(room, _container_limit() - used.rss)
    return room


def _container_limit() -> float:
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            with open(os.path.join("/sys/fs/cgroup", name)) as file:
                return float(file.read())
        except (OSError, ValueError):
            continue
    return math.inf
