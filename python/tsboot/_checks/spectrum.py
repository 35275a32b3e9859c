"""Checks that the spectrum can tell the size of the default interval."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.warning_kinds import LongMemoryWarning, SeasonWarning, UncertainErrorWarning
from .._inference.long_run import FEWEST_DOF, Size
from .._procedures.procedure import Procedure
from .._selection.autocovariance import COMMON_SEASONS
from .._selection.select import among_some, some_columns
from .series import in_cells

_SEASON_ROWS = 2000
_SLOW_CYCLES = np.arange(1.5, 4.6, 0.05)
_SLOW_COSINES, _PROMINENCE = 20, 150.0


def long_memory(procedure: Procedure, size: Size) -> LongMemoryWarning | None:
    if size.long_memory is None:
        return None
    if (name := _first(procedure, size, flags := _has_long_memory(size.long_memory))) is None:
        return None
    return LongMemoryWarning(
        f"the dependence behind {name} looks like long memory or a shifting level. The "
        "default standard error does not allow for that, and may be far too small. Pass "
        'variance="long-memory", or find the shifts with break_test',
        flags=flags,
    )


def uncertain_size(procedure: Procedure, size: Size) -> UncertainErrorWarning | None:
    if size.long_memory is None:
        return None
    flags = (size.dof <= FEWEST_DOF) & ~_has_long_memory(size.long_memory)
    if (name := _first(procedure, size, flags)) is None:
        return None
    return UncertainErrorWarning(
        f"the data cannot tell the size of the error of {name}, because the series is short "
        "for its persistence. The true standard error could be several times larger or "
        "smaller. Use a longer series, or model the slow change",
        flags=flags,
    )


def _has_long_memory(weights: Floats) -> Flags:
    return weights > 0.5


def _first(procedure: Procedure, size: Size, flagged: Flags) -> str | None:
    flagged = flagged & (size.errors > 0)
    return procedure.layout.name_of(int(flagged.argmax())) if flagged.any() else None


def repeating_season(procedure: Procedure) -> SeasonWarning | None:
    """A fixed season hardly moves an estimate and a drifting one does, but they look alike."""
    if (influence := procedure.long_run_influence) is None or influence.group > 1:
        return None
    values = np.ascontiguousarray(some_columns(influence.values[:_SEASON_ROWS]).T)

    def change(lag: int) -> Floats:
        steps = values[:, lag:] - values[:, :-lag]
        return np.asarray(np.einsum("jt,jt->j", steps, steps) / steps.shape[1])

    limit = 0.3 * np.minimum(change(1), 2 * values.var(axis=1))
    periods = (period for period in COMMON_SEASONS if values.shape[1] >= max(40, 4 * period))
    if (period := next((each for each in periods if np.any(change(each) < limit)), None)) is None:
        return None
    return SeasonWarning(
        f"the series repeats itself every {period} rows. The confidence interval can be too "
        "wide if that pattern is fixed, and too narrow if it drifts. For a fixed pattern use "
        f"SeasonalBlock(period={period}), and otherwise model the season, or take seasonal "
        "differences",
        flags=among_some(change(period) < limit, influence.values.shape[1]),
        cause=period,
    )


def slow_season(procedure: Procedure) -> SeasonWarning | None:
    """With so few cycles, a wave is not removed from the spectrum, and passes for persistence."""
    influence, timeline = procedure.long_run_influence, procedure.plan.timeline
    if influence is None or timeline.rows < 24:
        return None
    grid = in_cells(timeline.on_grid(some_columns(influence.values), influence.group)[0])
    count = len(cosines := _slow_basis(len(grid)) @ grid)
    # Such a wave holds much of the variance, and little of that in the slowest coefficient.
    slow = np.square(cosines[1:10]).sum(axis=0)
    is_slow = (slow > 0.15 * len(grid) * grid.var(axis=0)) & (slow > 3 * cosines[0] ** 2)
    if not is_slow.any():
        return None
    explained = np.square(_slow_waves(len(grid)) @ cosines[:, is_slow])
    rest = np.square(cosines[:, is_slow]).sum(axis=0) - explained.sum(axis=1)
    prominence = explained[:, :2].sum(axis=1) / np.maximum(rest / (count - 5), 1e-300)
    if prominence.max() < _PROMINENCE * _SLOW_COSINES / count:
        return None
    cycles = _SLOW_CYCLES[prominence.max(axis=1).argmax()]
    return SeasonWarning(
        f"the series holds only about {cycles:.1f} cycles of a wave, too few to tell a season "
        "from slow noise. If it is a season, the confidence interval is several times too "
        "wide. Subtract it, or regress on its sine and cosine and pass that fit to "
        "bootstrap_fit"
    )


@lru_cache(maxsize=8)
def _slow_basis(cells: int) -> Floats:
    orders = np.arange(1, min(_SLOW_COSINES, cells - 1) + 1)
    return np.asarray(np.sqrt(2 / cells) * np.cos(np.pi * np.outer(orders, _midpoints(cells))))


@lru_cache(maxsize=8)
def _slow_waves(cells: int) -> Floats:
    """For each trial frequency, the slow cosines of a wave and its first overtone, orthonormal."""
    wave = np.exp(2j * np.pi * np.outer(_SLOW_CYCLES, _midpoints(cells)))
    both = np.stack([wave, wave * wave], axis=-1).view(np.float64)
    return np.asarray(np.linalg.qr(_slow_basis(cells) @ both)[0].transpose(0, 2, 1))


def _midpoints(cells: int) -> Floats:
    return (np.arange(cells) + 0.5) / cells
