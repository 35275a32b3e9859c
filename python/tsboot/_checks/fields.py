"""The warnings of a field's parts, summed up once."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._base.arrays import Flags
from .._base.warning_kinds import (
    BootstrapWarning,
    DataWarning,
    DegenerateWarning,
    HeavyTailWarning,
    LongMemoryWarning,
    NonstationaryWarning,
    UncertainErrorWarning,
)
from .._input.timeline import Timeline

# These screens flag up to this share of sound series.
_SCREENS = (HeavyTailWarning, LongMemoryWarning, NonstationaryWarning, UncertainErrorWarning)
_CHANCE, _FEWEST_CELLS = 0.1, 20


def flat_cells(count: int) -> DegenerateWarning | None:
    if not count:
        return None
    return DegenerateWarning(
        f"in {count:,} of the cells all or nearly all values are equal, and the statistic divides "
        "by their spread, so those are NaN; mask them beforehand"
    )


def summed_up(
    parts: Sequence[tuple[slice, Sequence[BootstrapWarning]]], cells: int
) -> tuple[list[BootstrapWarning], Flags]:
    """One warning for each cause, and the cells that any cause flagged."""
    causes: dict[tuple[type, str], tuple[BootstrapWarning, Flags]] = {}
    for places, warnings in parts:
        for warning in warnings:
            cause = (type(warning), re.sub(r"[-\d.,]+", "", str(warning))[:16])
            flags = causes.setdefault(cause, (warning, np.zeros(cells, dtype=bool)))[1]
            count = places.stop - places.start
            if warning.flags is not None and warning.flags.size % count == 0:
                flags[places] |= warning.flags.reshape(-1, count).any(axis=0)
    found, flagged = [], np.zeros(cells, dtype=bool)
    for warning, flags in causes.values():
        flagged |= flags
        is_chance = (
            isinstance(warning, _SCREENS) and cells >= _FEWEST_CELLS and 0 < flags.mean() < _CHANCE
        )
        where = f"in {flags.sum():,} of {cells:,} cells, " if flags.any() else ""
        if not is_chance:
            found.append(type(warning)(f"{where}{warning}"))
    return found, flagged


def dropped_times(loses_much: bool, timeline: Timeline) -> DataWarning | None:
    if not loses_much:
        return None
    return DataWarning(
        f"{timeline.dropped:,} of the {timeline.rows + timeline.dropped:,} times were dropped from "
        "every cell, because some cell is missing there. Mask the cells with holes, or fill them in"
    )
