"""One procedure less another, on independent samples."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._estimators.estimator import Influence
from .._estimators.paired import bias_of_difference, layout_of_difference
from .._running.run import Run
from .._schemes.plan import TwoPlans
from .procedure import Intervals, Procedure


class Unpaired(Procedure):
    def __init__(self, first: Procedure, second: Procedure, run: Run) -> None:
        if first.weights is not None or second.weights is not None:
            raise BootstrapError(
                "Importance tilts one sample, and these are two; pass the scheme inside it"
            )
        layout = layout_of_difference(first.layout, second.layout)
        plan = TwoPlans.of(first.plan, second.plan)
        super().__init__(plan, run, layout, first.estimate - second.estimate)
        self._first, self._second = first, second

    def _replicates(self) -> Floats:
        return self._first.replicates - self._second.replicates

    def _centre(self) -> Floats:
        return self._first.centre - self._second.centre

    @property
    def intervals(self) -> Intervals:
        return self._first.intervals

    @property
    def fixed_components(self) -> Flags:
        return self._first.fixed_components & self._second.fixed_components

    @cached_property
    def influence(self) -> Influence | None:
        """On the rows of one sample and then those of the other."""
        first, second = self._first.influence, self._second.influence
        if first is None or second is None:
            return None
        parts = [first.values / len(first.values), -second.values / len(second.values)]
        # The one that draws from the seed itself leads, so that swapping them changes only signs.
        values = np.vstack(parts if self._first.run.draws is self.run.draws else parts[::-1])
        return replace(
            Influence(len(values) * values, first.is_exact and second.is_exact),
            find_bias=partial(bias_of_difference, first, second),
            is_skewed=first.is_skewed,
        )
