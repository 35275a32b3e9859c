"""Runs a job in ranges of replicates: on threads here, in other processes, or on a cluster."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._base.arguments import whole_number
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Job
from .._base.memory import require_room
from .progress import Progress
from .remote import cluster_client, is_dask_task, on_cluster, on_processes

# Python handles Ctrl-C between ranges, so each aims to last this long.
_RANGE_SECONDS = 0.1
_MOST_THREADS = 256


def _cores() -> int:
    """Within the process's affinity and its container's quota."""
    return _cores_in(int(time.monotonic()))


@lru_cache(maxsize=1)
def _cores_in(second: int) -> int:
    """Reading the quota takes a fifth as long as a small job."""
    from joblib import cpu_count

    return int(cpu_count())


@dataclass(frozen=True)
class Runner:
    n_jobs: int | None = None
    progress: bool | None = False
    is_local: bool = False
    """Whether it keeps to this process, whatever joblib's back end."""

    @classmethod
    def of(cls, n_jobs: Any, progress: Any) -> Runner:
        if progress not in (None, True, False):
            raise BootstrapError(f"progress must be True, False or None; got {progress!r}")
        if n_jobs is None:
            return cls(None, progress)
        count = whole_number("n_jobs", n_jobs, -_MOST_THREADS, _MOST_THREADS)
        if count == 0:
            raise BootstrapError("n_jobs must be positive, or -1 for every core; got 0")
        return cls(count if count > 0 else max(1, _cores() + 1 + count), progress)

    @cached_property
    def threads(self) -> int:
        return self.n_jobs or _cores()

    def run(
        self, job: Job, count: int, first: int = 0, alternative: str = "lower n_resamples"
    ) -> Floats:
        """Replicates `first` to `first + count`, NaN where they fail."""
        require_room(
            count * job.width, f"{count:,} replicates of {job.width:,} values", alternative
        )
        out = np.empty((count, job.width))
        with Progress(count, self.progress) as progress:
            for done in self._fill(job, first, out):
                progress.advance(done)
        return out

    def quietly(self, job: Job, count: int) -> Floats:
        """On this machine's threads and without a bar: for a job over columns."""
        require_room(count * job.width, "The calibrated interval", "lower n_resamples")
        out = np.empty((count, job.width))
        deque(self.in_ranges(job.fill, job.cost, 0, out), maxlen=0)
        return out

    def _fill(self, job: Job, first: int, out: Floats) -> Iterator[int]:
        if not self.is_local and (client := cluster_client()) is not None:
            return on_cluster(client, job, first, out)
        if job.cost is None and self.n_jobs not in (None, 1) and not is_dask_task():
            return on_processes(self.threads, job, first, out)
        grain = job.build().grain if isinstance(job, Compiled) else 1
        return self.in_ranges(job.fill, job.cost, first, out, grain)

    def in_ranges(
        self, fill: Any, cost: int | None, first: int, out: Any, grain: int = 1
    ) -> Iterator[int]:
        """Calls `fill(first, rows, threads)` on parts of `out`, and yields the size of each."""
        threads = self.threads
        fewest = 1 if cost is None else threads * grain
        size = 1 if cost is None else max(fewest, int(1e9 * _RANGE_SECONDS / (cost + 1)))
        done = 0
        while done < len(out):
            began, rows = time.perf_counter(), out[done : done + size]
            fill(first + done, rows, threads)
            done += len(rows)
            yield len(rows)
            growth = _RANGE_SECONDS / max(time.perf_counter() - began, 1e-6)
            size = max(fewest, int(size * min(growth, 16)))
