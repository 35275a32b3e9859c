"""Row schemes, and the one among them that takes the rows as independent."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .. import _kernels
from .._base.arguments import number_between, whole_number
from .._base.arrays import Floats, Integers
from .._base.draws import NO_DRAWS, Draws
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Compiled, Recipe
from .._input.sample import MOST_ROWS
from .._input.timeline import Timeline
from .scheme import DirectScheme, within_groups
from .traits import Traits


@dataclass(frozen=True, repr=False)
class RowScheme(DirectScheme):
    """A replicate is a list of runs of consecutive rows."""

    @abstractmethod
    def _runs(self, rows: int, draws: Draws) -> Recipe[_kernels.RowScheme]: ...

    def _size(self, rows: int) -> int:
        """Rows in a resample."""
        return rows

    def _shrinkage(self, rows: int) -> float:
        """The factor on a replicate's deviation from the estimate."""
        return 1.0

    def _groups(self, rows: int) -> Integers | None:
        """For each place, the group from which it takes its row."""
        return None

    @property
    def _inner(self) -> RowScheme:
        """The scheme that resamples one of its resamples."""
        return self

    def _unit_starts(self, rows: int) -> Integers | None:
        return None

    def _random_part(self, values: Floats) -> Floats:
        groups = self._groups(len(values))
        return values if groups is None else within_groups(values, groups)

    def _series(self, values: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        return Compiled(_kernels.gathered, self._runs(len(values), draws), values)

    def _shocks(self, residuals: Floats, timeline: Timeline, draws: Draws) -> Compiled:
        return self._series(self._random_part(residuals - residuals.mean(axis=0)), timeline, draws)

    def _variance_of_mean(self, values: Floats, timeline: Timeline) -> Floats:
        runs = self._runs(len(values), NO_DRAWS).build()
        return np.asarray(np.divide(runs.variance_of_sum(values), len(values) ** 2))


@dataclass(frozen=True, repr=False)
class IID(RowScheme):
    """Efron's bootstrap: rows drawn one at a time. It assumes that they are independent.

    Parameters
    ----------
    balanced : bool
        Use each row exactly `n_resamples` times over all the replicates, which removes the
        simulation error of a linear bias. Replicates then depend on `n_resamples`.
    size : int, optional
        Draw m out of n rows, and scale each deviation from the estimate by ``(m / n) ** rate``.
        This mends the bootstrap of a maximum (``rate=1``) and under very heavy tails.
    rate : float
        The statistic's error falls as ``n ** -rate``.
    strata : array_like, optional
        A label for each row. Rows stay in the order given, whatever their dates, and each place
        is filled from its own stratum, so samples that were joined end to end keep their places.

    Examples
    --------
    >>> tsboot.indices(6, tsboot.IID(strata=list("aaabbb")), n_resamples=1, rng=0) // 3
    array([[0, 0, 0, 1, 1, 1]])
    """

    _: KW_ONLY
    balanced: bool = False
    size: int | None = None
    rate: float = 0.5
    strata: Any = None

    _words = "independent draws of rows (Efron 1979)"
    _length_field: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        if self.size is not None:
            self._set("size", whole_number("size", self.size, 2, MOST_ROWS))
        if number_between("rate", self.rate, 0) != 0.5 and self.size is None:
            raise BootstrapError("rate applies only to m out of n; pass size= too")
        if self.strata is not None:
            labels = np.asarray(self.strata)
            if labels.ndim != 1:
                raise WrongTypeError(
                    f"strata must hold one label for each row; got {self.strata!r}"
                )
            self._set("strata", tuple(labels.tolist()))
        if sum([bool(self.balanced), self.size is not None, self.strata is not None]) > 1:
            raise BootstrapError("balanced, size and strata do not combine; pass one of them")

    @property
    def _traits(self) -> Traits:
        rate = None if self.size is None else self.rate
        return Traits("rows", "none", has_strata=self.strata is not None, subsampling_rate=rate)

    @property
    def _inner(self) -> RowScheme:
        return IID(strata=self.strata)

    def _unit_starts(self, rows: int) -> Integers | None:
        return None if self.balanced or self.strata is not None else np.arange(rows)

    def _check(self, timeline: Timeline) -> None:
        super()._check(timeline)
        if self.size is not None:
            whole_number("size", self.size, 2, timeline.rows)
        if self.strata is not None and len(self.strata) != timeline.rows:
            raise BootstrapError(
                f"strata has {len(self.strata):,} labels for {timeline.rows:,} rows; pass one for "
                "each row that is resampled"
            )

    def _size(self, rows: int) -> int:
        return self.size or rows

    def _shrinkage(self, rows: int) -> float:
        return float((self._size(rows) / rows) ** self.rate)

    def _groups(self, rows: int) -> Integers | None:
        if self.strata is None:
            return None
        import pandas as pd

        codes = pd.factorize(np.fromiter(self.strata, object, len(self.strata)))[0]
        if codes.min() < 0:
            raise BootstrapError("strata holds missing labels; label every row")
        return np.asarray(codes, dtype=np.int64)

    def _runs(self, rows: int, draws: Draws) -> Recipe[_kernels.RowScheme]:
        if self.strata is not None:
            return Recipe(_kernels.stratified_scheme, self._groups(rows), draws.key)
        kind, detail = (
            ("balanced", draws.count) if self.balanced else ("independent", self._size(rows))
        )
        return Recipe(_kernels.row_scheme, kind, rows, 1, detail, draws.key)

    def _variance_of_mean(self, values: Floats, timeline: Timeline) -> Floats:
        rows = len(values)
        variances = self._random_part(values).var(axis=0)
        return np.asarray(variances * self._shrinkage(rows) ** 2 / self._size(rows))
