"""Checks for a series that no scheme suits: trends, very heavy tails and rare events."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.warning_kinds import FewRowsWarning, HeavyTailWarning, NonstationaryWarning
from .._schemes.plan import Plan

_CELLS = 400
_FEWEST_EVENTS = 5


def wandering(series: list[Floats], plan: Plan) -> NonstationaryWarning | None:
    if not any(wanders(plan.random_part(values), values[0]) for values in series):
        return None
    return NonstationaryWarning(
        "the series, or the fit's residual, looks like a trend or a near unit root, for which "
        "no interval here is valid. Difference it (returns, not prices), or remove the trend; "
        'unit_root_test with trend="ct" tells which, and persistence measures the root'
    )


def in_cells(values: Floats) -> Floats:
    """Sums over a few hundred equal runs of rows."""
    size = max(1, len(values) // _CELLS)
    count = len(values) // size
    return np.asarray(np.einsum("ijk->ik", values[: count * size].reshape(count, size, -1)))


def wanders(values: Floats, level: Floats) -> bool:
    """Whether a column crosses its range too few times to show its own mean."""
    cells = in_cells(values)
    if (count := len(cells)) < 30:
        return False
    centred = cells - cells.mean(axis=0)
    # Half of this ratio estimates n * (1 - rho), the number of times that the series forgets.
    steps, squares = (np.einsum("ij,ij->j", v, v) for v in (np.diff(cells, axis=0), centred))
    forgets = count * steps < 2 * min(12.0, count / 8) * squares
    if forgets.any():
        # A cycle is smooth too, but little of it lies in the slowest waves.
        waves = np.cos(np.pi / count * np.outer(np.arange(1, 7), np.arange(count) + 0.5))
        forgets &= 2 / count * ((waves @ centred) ** 2).sum(axis=0) > 0.6 * squares
    time = np.arange(count) - (count - 1) / 2
    trends = (time @ centred) ** 2 > 0.6 * (time @ time) * squares
    is_rounding = squares <= 1e-26 * count * (level * (len(values) // count)) ** 2
    return bool(np.any((forgets | trends) & ~is_rounding))


def heavy_tails(values: Floats | None, power: int = 1) -> HeavyTailWarning | None:
    """`values` may be the data to some `power`."""
    if values is None or not any(_has_heavy_tails(column, power) for column in values.T):
        return None
    return HeavyTailWarning(
        "very heavy tails or outliers dominate this statistic, and without a finite variance "
        "the bootstrap is inconsistent. Use a robust statistic; m out of n, as IID(size=m, "
        "rate=1 - 1 / tail_index), is consistent but needs a very long series"
    )


def _has_heavy_tails(column: Floats, power: int) -> bool:
    rows = len(column)
    if rows < 30:
        return False
    # A few hundred rows give the scale, so that clean data cost only a maximum and a minimum.
    few = column[:: max(1, rows // 500)]
    centre = few.mean()
    largest = max(column.max() - centre, centre - column.min())
    if largest <= 0.2 * math.sqrt(rows) * np.abs(few - centre).mean():
        return False
    distances = np.abs(column - np.median(few))
    if largest**2 < 0.25 * (distances @ distances) or largest < 15 * np.quantile(distances, 0.75):
        return False
    if largest**2 > 0.95 * (distances @ distances) and np.count_nonzero(distances) > rows / 2:
        return True
    count = max(8, int(math.sqrt(rows)))
    # The influence of a tail's mean is zero outside that tail, which is no sign of heavy tails.
    active = int(np.sum(distances > 0.02 * np.partition(distances, -count)[-count:].mean()))
    if (count := min(count, active // 4)) < 6:
        return False
    tail = np.partition(distances, -count - 1)[-count - 1 :]
    # Hill's estimate of the tail index; the variance is infinite below 2.
    # Powers of light-tailed data look heavy in a short series, so they need clearer evidence.
    limit = 1.5 if power == 1 else min(1.5, 2 - 3.7 / math.sqrt(count))
    return bool(tail[0] > 0 and 1 / np.mean(np.log(tail[1:] / tail[0])) < limit)


def rare_events(data: Floats) -> FewRowsWarning | None:
    if len(data) < 30:
        return None
    # Unless most of the first rows are equal, no more need be read.
    head = np.sort(data[:15], axis=0)
    for column in np.flatnonzero(head[_FEWEST_EVENTS] == head[-1 - _FEWEST_EVENTS]):
        if 0 < (count := np.count_nonzero(data[:, column] != head[7, column])) <= _FEWEST_EVENTS:
            return FewRowsWarning(
                f"only {count} of the rows differ from all the others, too few for a bootstrap; "
                "for a share of rare events use an exact binomial interval, or a longer series"
            )
    return None
