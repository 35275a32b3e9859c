"""The draws themselves: resamples, row numbers and multipliers."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.arguments import whole_number
from .._base.arrays import Floats, Integers
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Job, run_here
from .._base.memory import require_room
from .._checks import screening
from .._checks.notes import Notes
from .._input.sample import MOST_ROWS, Sample, read_sample
from .._input.timeline import Timeline, read_timeline
from .._running.runner import Runner
from .._schemes.planning import (
    chosen_scheme,
    is_stratified,
    plan_rows,
    plan_series,
    plan_weights,
    traits_of,
)
from .._schemes.scheme import Scheme


def resample(
    data: Any,
    scheme: Scheme | None = None,
    *,
    n_resamples: int = 9999,
    rng: Any = None,
    times: Any = None,
    missing: str = "raise",
    n_jobs: int | None = None,
) -> Floats:
    """All the resamples of a series, in one array.

    With the same scheme and `rng`, these are the resamples behind `bootstrap`. A length that is
    left to be selected is chosen for the mean. The series of a weight scheme are right for the
    mean only: for any other statistic call `bootstrap`.

    Parameters
    ----------
    data, scheme, n_resamples, rng, times, missing, n_jobs
        As for `bootstrap`.

    Returns
    -------
    ndarray
        Of shape (n_resamples, n), or (n_resamples, n, d).

    Examples
    --------
    >>> tsboot.resample(nile, tsboot.MovingBlock(10), n_resamples=5, rng=0).shape
    (5, 100)
    """
    sample, job, count = _series(data, scheme, n_resamples, rng, times, missing)
    rows = Runner.of(n_jobs, None).run(job, count, alternative="use iter_resamples, or bootstrap")
    return rows if sample.container.is_vector else rows.reshape(count, -1, sample.values.shape[1])


def iter_resamples(
    data: Any,
    scheme: Scheme | None = None,
    *,
    n_resamples: int = 9999,
    rng: Any = None,
    times: Any = None,
    missing: str = "raise",
) -> Iterator[Any]:
    """The resamples of `resample`, one at a time and in the data's own type.

    A pandas resample keeps the data's index, so it is still in time order.

    Examples
    --------
    >>> next(tsboot.iter_resamples(nile, rng=0)).name
    'volume'
    """
    sample, job, count = _series(data, scheme, n_resamples, rng, times, missing, keeps_types=True)
    rows = (run_here(job, 1, replicate) for replicate in range(count))
    return (sample.container.fill(row.reshape(-1, sample.values.shape[1])) for row in rows)


def indices(
    n: int, scheme: Scheme, *, n_resamples: int = 9999, rng: Any = None, n_jobs: int | None = None
) -> Integers:
    """The row numbers of each resample of `n` rows, under a row scheme with its length given.

    Returns
    -------
    ndarray
        Of shape (n_resamples, n).

    Examples
    --------
    >>> np.diff(tsboot.indices(6, tsboot.MovingBlock(6), n_resamples=1, rng=0))
    array([[1, 1, 1, 1, 1]])
    """
    draws, timeline = Draws.of(rng, n_resamples), Timeline(whole_number("n", n, 1, MOST_ROWS))
    if traits_of(scheme).draws != "rows":
        raise BootstrapError(
            f"{scheme} draws no row numbers; use a row scheme such as MovingBlock(10), or call "
            "multipliers or resample"
        )
    plan = plan_rows(scheme, timeline)
    size = plan.size
    require_room(
        draws.count * size, f"{draws.count:,} rows of {size:,} indices", "use iter_resamples"
    )
    out = np.empty((draws.count, size), dtype=np.int64)
    fill = plan.runs(draws).build().fill_indices
    deque(Runner.of(n_jobs, None).in_ranges(fill, 2 * size, 0, out), maxlen=0)
    return out


def multipliers(
    n_or_times: Any,
    scheme: Scheme,
    *,
    n_resamples: int = 9999,
    rng: Any = None,
    n_jobs: int | None = None,
) -> Floats:
    """Each replicate's row weights, under a weight scheme with its length given.

    Wild multipliers have mean 0 and variance 1. Taper weights are at least 0, and average 1 over
    the rows of each replicate.

    Parameters
    ----------
    n_or_times : int or array_like
        The number of evenly spaced rows, or their times as numbers or dates.
    scheme, n_resamples, rng, n_jobs
        As for `bootstrap`.

    Returns
    -------
    ndarray
        Of shape (n_resamples, n), with columns in the order of the times given.

    Examples
    --------
    >>> drawn = tsboot.multipliers([0, 1, 7], tsboot.DependentWild(2), rng=0)
    >>> abs(np.corrcoef(drawn.T)[0]).round(1)
    array([1. , 0.5, 0. ])
    """
    draws, order = Draws.of(rng, n_resamples), None
    if np.ndim(n_or_times) == 0:
        timeline = Timeline(whole_number("n_or_times, if not an array,", n_or_times, 1, MOST_ROWS))
    else:
        timeline, order = read_timeline(
            whole_number("the number of times", len(n_or_times), 1), None, n_or_times
        )
    if traits_of(scheme).draws != "weights":
        raise BootstrapError(
            f"{scheme} draws no weights; use Wild, DependentWild or TaperedBlock, or call indices"
        )
    require_room(
        (draws.count + 4) * timeline.rows,
        f"{draws.count:,} rows of {timeline.rows:,} weights",
        "use bootstrap, which never holds them",
    )
    job = plan_weights(scheme, timeline).multipliers(draws)
    weights = Runner.of(n_jobs, None).run(job, draws.count)
    return weights if order is None else weights[:, np.argsort(order)]


def _series(
    data: Any,
    scheme: object,
    n_resamples: int,
    rng: Any,
    times: Any,
    missing: str,
    keeps_types: bool = False,
) -> tuple[Sample, Job, int]:
    draws, by_position = Draws.of(rng, n_resamples), is_stratified(scheme)
    # A weight scheme's series are of new numbers.
    keeps_types = keeps_types and (scheme is None or traits_of(scheme).draws == "rows")
    sample = read_sample(
        data, times=times, missing=missing, by_position=by_position, keeps_types=keeps_types
    )
    if traits_of(asked := chosen_scheme(scheme, sample.timeline)).draws != "rows":
        sample.container.require_numbers(asked)
    plan = plan_series(asked, sample)
    job = plan.series(sample, draws)
    Notes(screening.of_series(sample, plan))
    return sample, job, draws.count
