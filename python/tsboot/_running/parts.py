"""Parts of a field: on threads here, or as the tasks of Dask's own scheduler."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .progress import Progress
from .runner import Runner

Answer = TypeVar("Answer")


def run_parts(
    calls: Sequence[tuple[Callable[[Any], Answer], Any]], runner: Runner, is_lazy: bool
) -> list[Answer]:
    """Calls each function on its block, which for a lazy field is a Dask task."""
    if is_lazy:
        from dask import compute, delayed

        tasks = [delayed(function, pure=False)(block) for function, block in calls]
        return list(compute(*tasks))
    from concurrent.futures import ThreadPoolExecutor

    pool, answers = ThreadPoolExecutor(runner.threads), []
    try:
        with Progress(len(calls), runner.progress) as progress:
            for future in [pool.submit(function, block) for function, block in calls]:
                answers.append(future.result())
                progress.advance(1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return answers
