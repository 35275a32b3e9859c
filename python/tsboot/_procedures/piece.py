"""Some components of a procedure, with the rows that they have to themselves."""

from __future__ import annotations

from dataclasses import replace

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._estimators.own_rows import Member
from .direct import DirectProcedure
from .procedure import Procedure


class PieceProcedure(DirectProcedure):
    """Its replicates are those of the whole."""

    def __init__(self, whole: DirectProcedure, member: Member, linear: WholeLinear) -> None:
        plan = replace(whole.plan, timeline=member.estimator.timeline)
        super().__init__(member.estimator, plan, whole.run)
        self._whole, self._components, self._linear = whole, member.components, linear

    def _replicates(self) -> Floats:
        return self._whole.replicates[:, self._components]

    def linear_replicates(self) -> Floats:
        return self._linear.values[:, self._components]


class WholeLinear:
    """The whole's linear replicates, drawn once for all its pieces."""

    def __init__(self, whole: Procedure) -> None:
        self._whole = whole

    @cached_property
    def values(self) -> Floats:
        values = self._whole.linear_replicates()
        assert values is not None
        return values
