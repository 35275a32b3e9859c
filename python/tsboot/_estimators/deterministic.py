"""Which regressors are functions of time: trends, steps, segments, rare events and seasons."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Flags, Floats

_LOOKED_AT, _MOST_BENDS = 2000, 12
# Longer seasons make dummies that are rare events too.
_SHORT_SEASONS = (2, 3, 4, 5, 6, 7, 10, 12)


def deterministic_columns(design: Floats) -> Flags:
    """A constant is one."""
    rows = len(design)
    if rows < 8:
        return np.asarray(np.ptp(design, axis=0) == 0)
    # A constant needs no more reading, and nor does a column that is plainly rough.
    is_fixed, head = (design[1] == design[0]) & (design[-1] == design[0]), design[:64]
    is_fixed[is_fixed] = np.all(design[:, is_fixed] == design[0, is_fixed], axis=0)
    bends, steps = np.abs(np.diff(head, 2, axis=0)), np.abs(np.diff(head, axis=0))
    is_rough = (bends > 0.3 * steps[1:]).mean(axis=0) > 0.6
    is_rough &= _squared_correlations(head[1:-1], head[2:] + head[:-2]) < 1 - 1e-10
    is_rough &= (_distinct(head) > 0.9 * len(head)) & (rows > len(head))
    if (is_open := ~is_fixed & ~is_rough).any():
        is_fixed[is_open] = _follows_time(design if is_open.all() else design[:, is_open])
    return np.asarray(is_fixed)


def _follows_time(design: Floats) -> Flags:
    rows = len(design)
    places = np.unique(np.linspace(1, rows - 2, min(rows, _LOOKED_AT)).astype(int))
    before, now, after = (design[places + shift] for shift in (-1, 0, 1))
    steps, bends = np.abs(after - now), np.abs(after - 2 * now + before)
    bent = np.mean(bends > 1e-9 * (steps + 1e-6 * np.abs(now)), axis=0)
    # Sparse surprises and policy rates are mostly straight too, but turn often, to many values.
    is_straight = (bent <= 0.3) & ((bent * rows <= _MOST_BENDS) | (_distinct(now) <= 3))
    is_smooth = np.median(bends, axis=0) < 0.03 * np.median(steps, axis=0)
    # A wave is a multiple of the sum of its neighbours; a trend in dates is nearly one in rows.
    is_wave = _squared_correlations(now, before + after) > 1 - 1e-10
    is_trend = _squared_correlations(now, places[:, None].astype(float)) > 0.9995
    is_trend &= _distinct(steps) <= _MOST_BENDS
    head = design[:_LOOKED_AT]
    repeats = [(head[p:] == head[:-p]).all(axis=0) for p in _SHORT_SEASONS if 3 * p <= rows]
    return np.asarray(is_straight | is_smooth | is_wave | is_trend | np.any(repeats, axis=0))


def _distinct(columns: Floats) -> Floats:
    ordered = np.sort(columns, axis=0)
    return np.asarray(1 + np.sum(np.diff(ordered, axis=0) > 1e-6 * np.abs(ordered[1:]), axis=0))


def _squared_correlations(columns: Floats, others: Floats) -> Floats:
    left, right = columns - columns.mean(axis=0), others - others.mean(axis=0)
    squares = np.square(left).sum(axis=0) * np.square(right).sum(axis=0)
    return np.asarray(
        np.square((left * right).sum(axis=0)) / np.where(squares > 0, squares, np.inf)
    )
