"""A statistic of columns that each have their own rows, under draws that they all share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Job, Recipe, Spread, Summed
from .._input.pieces import Piece
from .._input.sample import Sample
from .estimator import Estimator, Influence


@dataclass(frozen=True, eq=False)
class Member:
    """The estimator of one piece."""

    estimator: Estimator
    sample: Sample
    columns: Integers
    components: Integers

    @cached_property
    def rows(self) -> Integers:
        return np.arange(self.sample.given_rows)[self.sample.places]


class OwnRows(Estimator):
    """A hole moves with its row. The `data` are row numbers, and influence is zero in a hole."""

    def __init__(
        self, whole: Sample, pieces: Sequence[Piece], estimators: Sequence[tuple[Estimator, Sample]]
    ) -> None:
        (rows, count), self._first = whole.values.shape, estimators[0][0]
        self._whole, self.timeline = whole, whole.timeline
        self.data = np.arange(float(rows))[:, None]
        own = self._first.layout
        depth = len(own.shape) - (not pieces[0].sample.container.is_vector)
        columns = whole.column_layout(own.name)
        shape = (*own.shape[:depth], count)
        leading = own.axes[:depth] if own.axes else tuple(map(range, shape[:-1]))
        axes = (*leading, *(columns.axes or (range(count),))) if depth else columns.axes
        self.layout = replace(columns, shape=shape, axes=axes)
        numbers = np.arange(self.layout.size).reshape(-1, count)
        self.members = [
            Member(*each, piece.columns, numbers[:, piece.columns].ravel())
            for piece, each in zip(pieces, estimators, strict=True)
        ]
        self.estimate = self.joined([each.estimator.estimate for each in self.members])

    def joined(self, values: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """One value for each component, from those of each member."""
        whole = np.empty(self.layout.size, values[0].dtype)
        for member, own in zip(self.members, values, strict=True):
            whole[member.components] = own
        return whole

    def _influence(self) -> Influence | None:
        values, groups = np.zeros((len(self.data), self.layout.size)), [1]
        for member in self.members:
            if (own := member.estimator.influence) is None:
                return None
            share = len(member.rows) / len(values)
            values[member.rows[:, None], member.components] = own.values / share
            groups.append(own.group)
        assert self._first.influence is not None
        return Influence(values, self._first.influence.is_exact, max(groups))

    def for_data(self, data: Floats) -> Estimator:
        raise BootstrapError(
            'under missing="each" these replicates have no standard errors of their own; use '
            'method="percentile"'
        )

    @property
    def has_compiled_spread(self) -> bool:
        return self.influence is not None

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        if spread != "omitted":
            return self._linear(runs, slice(None), spread)
        terms: list[tuple[Job, Integers | slice, int]] = []
        is_linear = np.zeros(self.layout.size, dtype=bool)
        for member in self.members:
            own = member.estimator
            if len(member.rows) == len(self.data):
                terms.append((own.on_rows(runs), member.components, 1))
            elif own.influence is not None and own.influence.is_exact:
                is_linear[member.components] = True
            else:
                numbers = Compiled(_kernels.gathered, runs, self.data)
                terms.append((self._recomputed(member, numbers), member.components, 1))
        if len(linear := np.flatnonzero(is_linear)):
            terms.append((self._linear(runs, linear, spread), linear, 1))
        return Summed(self.layout.size, terms)

    def _linear(
        self, runs: Recipe[_kernels.RowScheme], components: Integers | slice, spread: Spread
    ) -> Job:
        assert self.influence is not None
        values = self.estimate[components] + self.influence.values[:, components]
        return Compiled(
            _kernels.on_rows, Recipe(_kernels.estimator, "mean", [], values), runs, spread
        )

    def _recomputed(self, member: Member, numbers: Job) -> Job:
        estimator, places = member.estimator, np.full(len(self.data), -1)
        places[member.rows] = np.arange(len(member.rows))

        def values(_: int, batch: Floats) -> Floats:
            drawn = (rows[rows >= 0] for rows in places[batch.astype(np.intp)])
            return np.array([estimator.for_data(estimator.data[rows]).estimate for rows in drawn])

        return Batched(numbers, len(member.components), values, calls_out=True)

    def on_series(self, series: Job) -> Job:
        terms = [(self._recomputed(each, series), each.components, 1) for each in self.members]
        return Summed(self.layout.size, terms)

    def guide(self) -> tuple[Floats, int]:
        if self.influence is not None:
            return super().guide()
        return np.nan_to_num(self._whole.values - np.nanmean(self._whole.values, axis=0)), 1

    @property
    def words(self) -> str:
        return self._first.words

    @property
    def is_by_column(self) -> bool:
        return self._first.is_by_column

    @property
    def fixed_components(self) -> Flags:
        return self.joined([each.estimator.fixed_components for each in self.members])

    def why_not_linear(self) -> str | None:
        return next(filter(None, (each.estimator.why_not_linear() for each in self.members)), None)

    @property
    def calls_user(self) -> bool:
        return self._first.calls_user

    def repeated(self) -> Floats:
        return self._first.repeated()
