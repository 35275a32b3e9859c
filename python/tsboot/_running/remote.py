"""Ranges of replicates in other processes. Each function fills `out` and yields its progress."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import Any

from .._base.arrays import Floats
from .._base.jobs import Job, run_here
from .._base.quiet import quietly

_RANGES_PER_WORKER = 8


def _ranges(count: int, workers: int) -> list[range]:
    size = math.ceil(count / (max(workers, 1) * _RANGES_PER_WORKER))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def on_processes(workers: int, job: Job, first: int, out: Floats) -> Iterator[int]:
    from joblib import Parallel, delayed

    ranges = _ranges(len(out), workers)
    try:
        parallel = Parallel(workers, return_as="generator")
    except ValueError:
        # Some back ends can only return everything at the end.
        parallel = Parallel(workers)
    results = parallel(delayed(run_here)(job, len(part), first + part.start) for part in ranges)
    for part, rows in zip(ranges, results, strict=True):
        out[part.start : part.stop] = rows
        yield len(part)


def is_dask_task() -> bool:
    """A task that waited for other tasks could hold the last free worker for ever."""
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


def cluster_client() -> Any:
    """The Dask client, inside `joblib.parallel_config(backend="dask")`; otherwise None."""
    if "distributed" not in sys.modules or is_dask_task():
        return None
    from joblib.parallel import get_active_backend

    return getattr(get_active_backend()[0], "client", None)


def on_cluster(client: Any, job: Job, first: int, out: Floats) -> Iterator[int]:
    """The job is a task's result, not scattered data, so the scheduler can restore a lost copy."""
    import cloudpickle
    from distributed import as_completed

    # Dask warns of a large graph.
    with quietly():
        shared = client.submit(cloudpickle.loads, cloudpickle.dumps(job), key=None, pure=False)
    parts = {
        client.submit(run_here, shared, len(part), first + part.start, pure=False): part
        for part in _ranges(len(out), sum(client.nthreads().values()))
    }
    try:
        for future in as_completed(list(parts)):
            part = parts[future]
            out[part.start : part.stop] = future.result()
            del parts[future]
            yield len(part)
    finally:
        client.cancel([shared, *parts])
