"""Row schemes that draw blocks of consecutive rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from .. import _kernels
from .._base.arguments import number_between, whole_number
from .._base.arrays import Floats, Integers
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Recipe
from .._input.timeline import Timeline
from .._selection.rule import DISJOINT, OVERLAPPING, Rule
from .rows import RowScheme
from .traits import Traits


@dataclass(frozen=True, repr=False)
class BlockScheme(RowScheme):
    length: float | str = "auto"

    _kind: ClassVar[str]
    _overlaps: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not self._awaits_selection():
            self._set("length", whole_number("length", self.length, 1))

    @property
    def _traits(self) -> Traits:
        return Traits("rows", "stationary")

    @property
    def _rule(self) -> Rule:
        return OVERLAPPING if self._overlaps else DISJOINT

    def _detail(self, rows: int) -> int:
        return 0

    def _runs(self, rows: int, draws: Draws) -> Recipe[_kernels.RowScheme]:
        return Recipe(
            _kernels.row_scheme, self._kind, rows, self.length, self._detail(rows), draws.key
        )


@dataclass(frozen=True, repr=False)
class MovingBlock(BlockScheme):
    """Blocks that start anywhere they fit (Künsch 1989).

    Rows near the ends are drawn less often, which `bias` and the intervals allow for.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector: ``"politis-white"``, ``"ar-plugin"``,
        ``"hhj"`` or ``"nppi"``.

    Examples
    --------
    >>> round(tsboot.long_run_variance([1, 4, 2, 8, 5, 7, 3], tsboot.MovingBlock(3)) / 7, 6)
    0.83102
    """

    _words = "the moving block bootstrap (Künsch 1989)"
    _kind: ClassVar[str] = "moving"

    def _unit_starts(self, rows: int) -> Integers:
        return np.arange(rows - self._length + 1)

    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        return self._centred_blocks(residuals, draws, np.ones(self._length))

    def _centred_blocks(
        self, values: Floats, draws: Draws, gains: Floats, level: Floats | None = None
    ) -> Compiled:
        """Blocks less each place's mean. Around a `level`, a cut last block is left out."""
        centred = values - values.mean(axis=0)
        length, starts = self._length, len(values) - self._length + 1
        running = np.vstack([np.zeros(values.shape[1]), np.cumsum(centred, axis=0)])
        place_means = (running[starts:] - running[:length]) / starts
        return Compiled(
            _kernels.centred_blocks,
            self._runs(len(values), draws),
            centred,
            place_means,
            gains,
            level is not None,
            np.zeros(values.shape[1]) if level is None else level,
        )


@dataclass(frozen=True, repr=False)
class CircularBlock(BlockScheme):
    """Blocks that start anywhere and wrap round the end. The default for regular series.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector's name.

    Examples
    --------
    >>> tsboot.bootstrap(nile, scheme=tsboot.CircularBlock(), rng=0).scheme
    CircularBlock(length=15)
    """

    _words = "the circular block bootstrap (Politis and Romano 1992)"
    _kind: ClassVar[str] = "circular"

    def _unit_starts(self, rows: int) -> Integers:
        return np.arange(rows)


@dataclass(frozen=True, repr=False)
class NonOverlappingBlock(BlockScheme):
    """Blocks that start at multiples of the length (Carlstein 1986).

    Rows after the last whole block are never drawn, so prefer a length that divides the series.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector's name.

    Examples
    --------
    >>> tsboot.indices(6, tsboot.NonOverlappingBlock(3), n_resamples=1, rng=0) % 3
    array([[0, 1, 2, 0, 1, 2]])
    """

    _words = "non-overlapping blocks (Carlstein 1986)"
    _kind: ClassVar[str] = "non-overlapping"
    _overlaps: ClassVar[bool] = False

    def _unit_starts(self, rows: int) -> Integers:
        return np.arange(0, rows - self._length + 1, self._length)

    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        whole = len(residuals) // self._length * self._length
        blocks = residuals[:whole].reshape(-1, self._length, residuals.shape[1])
        centred = residuals.copy()
        centred[:whole] = (blocks - blocks.mean(axis=0)).reshape(whole, -1)
        return self._series(centred, timeline, draws)


@dataclass(frozen=True, repr=False)
class StationaryBlock(BlockScheme):
    """Circular blocks of geometric length (Politis and Romano 1994).

    Parameters
    ----------
    length : float or str
        The mean length, which may be fractional, ``"auto"``, or a selector's name.

    Examples
    --------
    >>> tsboot.bootstrap(nile, scheme=tsboot.StationaryBlock(), rng=0).scheme
    StationaryBlock(length=12.3335)
    """

    _words = "the stationary bootstrap (Politis and Romano 1994)"
    _kind: ClassVar[str] = "stationary"
    _overlaps: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not self._awaits_selection():
            self._set("length", number_between("length", self.length, 1, ends=True))

    def _with_length(self, length: float) -> Self:
        return replace(self, length=round_off_noise(length))


def round_off_noise(length: float) -> float:
    """Six digits of a selected length, so that a change of units leaves the draws as they are."""
    return float(f"{length:.6g}")


@dataclass(frozen=True, repr=False)
class SeasonalBlock(BlockScheme):
    """Blocks that start in the same season as the place that they fill.

    The seasonal pattern stays in every resample, so it adds nothing to a standard error.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector's name. It need not be a multiple of `period`.
    period : int
        Rows in a cycle, such as 12 for monthly data.

    Examples
    --------
    >>> tsboot.indices(10, tsboot.SeasonalBlock(3, period=4), n_resamples=1, rng=0) % 4
    array([[0, 1, 2, 3, 0, 1, 2, 3, 0, 1]])
    """

    period: int = field(kw_only=True)

    _words = "the seasonal block bootstrap (Dudek, Leśkow, Paparoditis and Politis 2014)"
    _kind: ClassVar[str] = "seasonal"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("period", whole_number("period", self.period, 1))

    @property
    def _traits(self) -> Traits:
        return replace(super()._traits, period=self.period)

    def _check(self, timeline: Timeline) -> None:
        super()._check(timeline)
        if timeline.places is not None:
            raise BootstrapError(
                "dropped rows shift the seasons; subtract each season's mean and use "
                "DependentWild()"
            )
        if (absent := timeline.first_absent(self.period)) is not None:
            raise BootstrapError(
                f"no row is dated {absent}, which shifts the seasons after it; fill that row in, "
                "or subtract each season's mean and use DependentWild()"
            )
        if self._length + 2 * self.period > timeline.rows + 1:
            raise BootstrapError(
                f"{self} needs {self._length + 2 * self.period - 1} rows, so that each season has "
                f"two blocks, and there are {timeline.rows}; shorten the length"
            )

    def _detail(self, rows: int) -> int:
        return self.period

    def _groups(self, rows: int) -> Integers:
        return np.arange(rows) % min(self.period, rows)


@dataclass(frozen=True, repr=False)
class LocalBlock(BlockScheme):
    """Blocks that start near the place that they fill, for a slowly changing series.

    A slow change in mean or variance stays in every resample, and is not counted as error.

    Parameters
    ----------
    length : int or str
        Rows in a block, ``"auto"``, or a selector's name.
    window : int, optional
        How many rows a block may move either way. The default is ``sqrt(n * length)``.

    Examples
    --------
    >>> drawn = tsboot.indices(100, tsboot.LocalBlock(5, window=10), n_resamples=50, rng=0)
    >>> int(abs(drawn - np.arange(100)).max())
    10
    """

    window: int | None = field(default=None, kw_only=True)

    _words = "the local block bootstrap (Paparoditis and Politis 2002)"
    _kind: ClassVar[str] = "local"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window is not None:
            self._set("window", whole_number("window", self.window, 1))

    @property
    def _traits(self) -> Traits:
        return Traits("rows", "local")

    def _detail(self, rows: int) -> int:
        length = rows ** (1 / 3) if self._selector else self._length
        return min(rows, self.window or math.ceil(math.sqrt(rows * length)))

    def _random_part(self, values: Floats) -> Floats:
        rows, window = len(values), self._detail(len(values))
        running = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
        places = np.arange(rows)
        first, end = np.maximum(places - window, 0), np.minimum(places + window + 1, rows)
        return np.asarray(values - (running[end] - running[first]) / (end - first)[:, None])
