"""Columns that have their own rows: each error and interval is that of the column alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import proxy

import numpy as np

from .._base.arrays import Floats, Integers
from .._base.caching import cached_property
from .._estimators.own_rows import OwnRows
from .._procedures.direct import DirectProcedure
from .._procedures.piece import PieceProcedure, WholeLinear
from .calibrated import ClosedForm
from .choice import Choice
from .intervals import Interval
from .long_run import Size
from .stage import Inference, Part


class Piecewise(Inference):
    def __init__(self, procedure: DirectProcedure, estimator: OwnRows, choice: Choice) -> None:
        super().__init__(procedure, choice)
        self._estimator, linear = estimator, WholeLinear(procedure)
        self._intervals: dict[tuple[str, str], Interval] = {}
        self.parts = [
            Part(
                [each.sample],
                Inference(PieceProcedure(procedure, each, linear), choice),
                columns=each.columns,
            )
            for each in estimator.members
        ]

    def interval(
        self, method: str = "auto", alternative: str = "two-sided", transform: Any = None
    ) -> Interval:
        if not issubclass(self._kind(method), ClosedForm):
            return super().interval(method, alternative, transform)
        known = self._intervals if transform is None and isinstance(alternative, str) else {}
        if (key := (method, str(alternative))) not in known:
            own = [each.inference.interval(method, alternative, transform) for each in self.parts]
            # A strong reference back would keep both until Python next collects cycles.
            known[key] = _Joined(proxy(self), self._estimator, own)
        return known[key]

    @property
    def errors(self) -> Floats:
        return self.interval().errors if self.choice.reports_variance else super().errors

    @property
    def counts(self) -> list[Integers]:
        members = self._estimator.members
        return [self._estimator.joined([np.array(len(each.rows)) for each in members])]

    def describe_errors(self) -> str:
        own = self.parts[0].inference.describe_errors()
        return f"{own} Each series has its own rows, and its holes move with the resampled rows."


class _Joined(ClosedForm):
    stands_on_errors = may_reach_far = True
    takes_transform = False

    def __init__(self, whole: Inference, estimator: OwnRows, pieces: Sequence[Interval]) -> None:
        super().__init__(whole, None, pieces[0].sides)
        self._estimator, self._pieces, self.name = estimator, pieces, pieces[0].name

    def describe(self) -> str:
        return self._pieces[0].describe()

    @property
    def basis(self) -> str:
        return self._pieces[0].basis

    @cached_property
    def size(self) -> Size:
        sizes = [size for each in self._pieces if (size := each.size) is not None]
        joined = self._estimator.joined
        return Size(joined([each.errors for each in sizes]), joined([each.dof for each in sizes]))

    @property
    def errors(self) -> Floats:
        return self.size.errors

    def _with_own(self, values: Any) -> Any:
        """Each piece, and its own of the values."""
        values = np.broadcast_to(values, len(self._anchor))
        own = (values[each.components] for each in self._estimator.members)
        return zip(self._pieces, own, strict=True)

    def resamples_needed(self, side: int, share: float) -> int:
        return self._pieces[0].resamples_needed(side, share)

    def bound(self, side: int, share: float) -> Floats:
        ends = [each.scale.inverse(each.bound(side, own)) for each, own in self._with_own(share)]
        return self._estimator.joined(ends)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        return self._estimator.joined(
            [each.share_beyond(side, each.scale.forward(own)) for each, own in self._with_own(null)]
        )
