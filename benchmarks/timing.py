"""Timing calls beside one another on a machine whose speed drifts."""

import time
from collections.abc import Callable

import numpy as np

ROUNDS, SECONDS_PER_ROUND = 3, 0.4


def median_time(call: Callable[[], object]) -> float:
    # Threads that BLAS or numba leave spinning would slow whoever runs next.
    time.sleep(0.2)
    times, began = [], time.perf_counter()
    while not times or time.perf_counter() - began < SECONDS_PER_ROUND:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def race(calls: dict[str, Callable[[], object]]) -> dict[str, float]:
    """After a warm-up, the calls take turns, so that the machine's drift reaches them alike."""
    for call in calls.values():
        call()
    first = {name: median_time(call) for name, call in calls.items()}
    # A call that takes many seconds even when warm is timed only that once.
    quick = {name: call for name, call in calls.items() if first[name] < 10}
    times = [
        first | {name: median_time(call) for name, call in quick.items()} for _ in range(ROUNDS)
    ]
    return {name: float(np.median([each[name] for each in times])) for name in calls}
