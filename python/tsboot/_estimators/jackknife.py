"""Influence series of a function that can only be called."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from .._base.arrays import Floats, Integers
from .estimator import Influence

Value = Callable[[Floats], Floats]
Values = Callable[[Iterator[Floats]], Floats | None]
"""The function on each of many series; None if it fails on any."""

# Longer series are taken a group of rows at a time, in about _GROUPS calls.
_MOST_SINGLE_ROWS = 2000
_GROUPS = 1000
_TRIALS = 24


def group_size(rows: int) -> int:
    return 1 if rows <= _MOST_SINGLE_ROWS else math.ceil(rows / _GROUPS)


def jackknife(values: Values, data: Floats, estimate: Floats, group: int) -> Influence | None:
    """From the change when each group of rows is deleted."""
    starts = np.arange(0, len(data), group)
    left = len(data) - np.minimum(group, len(data) - starts)
    deleted = (np.concatenate((data[:start], data[start + group :])) for start in starts.tolist())
    return _collect(values(deleted), estimate, left[:, None], len(data), group)


def swap_influence(
    values: Values, data: Floats, estimate: Floats, group: int, strata: Integers | None
) -> Influence | None:
    """From the change when each group of rows is replaced by its stratum's most central row."""
    rows = len(data)
    labels = np.zeros(rows, np.int64) if strata is None else strata
    stand_in = np.empty(rows, np.int64)
    for members in np.split(np.argsort(labels), np.cumsum(np.bincount(labels))[:-1]):
        distances = np.abs(data[members] - data[members].mean(axis=0)) / (
            np.ptp(data, axis=0) + 1e-300
        )
        stand_in[members] = members[distances.sum(axis=1).argmin()]

    def swapped(start: int) -> Floats:
        changed = data.copy()
        changed[start : start + group] = data[stand_in[start : start + group]]
        return changed

    return _collect(values(map(swapped, range(0, rows, group))), estimate, rows, rows, group)


def _collect(
    changed: Floats | None, estimate: Floats, factors: Integers | int, rows: int, group: int
) -> Influence | None:
    if changed is None or not np.isfinite(pulls := factors * (estimate - changed)).all():
        return None
    values = np.zeros((rows, len(estimate)))
    values[::group] = pulls - pulls.mean(axis=0)
    return Influence(values, is_exact=False, group=group)


def nonlinearity(value: Value, data: Floats, estimate: Floats, influence: Influence) -> bool:
    """Whether the influence series fails to predict what deleting a tenth of the rows does."""
    rng, rows = np.random.default_rng(0), len(data)
    pulls = influence.values[:: influence.group]
    changes, misses = [], []
    for _ in range(_TRIALS):
        deleted = rng.permutation(len(pulls)) < max(2, len(pulls) // 10)
        rest = data[~np.repeat(deleted, influence.group)[:rows]]
        changes.append(estimate - value(rest))
        misses.append(changes[-1] - pulls[deleted].sum(axis=0) / len(rest))
    # The few values of a quantile's jackknife can fit by luck; those of a share fit exactly.
    allowed = np.where([len(np.unique(column)) <= 4 for column in pulls.T], 0.02, 0.5)
    rounding = 1e-12 * np.abs(estimate)
    within = np.linalg.norm(misses, axis=0) <= allowed * np.linalg.norm(changes, axis=0) + rounding
    largest = np.max(pulls**2, axis=0) > 0.9 * np.sum(pulls**2, axis=0)
    return bool(np.any(~within | (largest & (allowed < 0.5))))
