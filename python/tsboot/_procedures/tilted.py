"""A statistic under tilted draws."""

from __future__ import annotations

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Recipe
from .._estimators.estimator import Estimator
from .._running.run import Run
from .._schemes.plan import TiltedPlan
from .direct import RowProcedure


class TiltedProcedure(RowProcedure):
    plan: TiltedPlan

    def __init__(self, estimator: Estimator, plan: TiltedPlan, run: Run) -> None:
        if estimator.layout.size != 1 or estimator.influence is None:
            raise BootstrapError(
                "Importance tilts one number by its influence series; take one column or "
                "component at a time, and pass influence= if the statistic has none"
            )
        super().__init__(estimator, plan, run)

    @cached_property
    def _runs(self) -> Recipe[_kernels.RowScheme]:
        assert self.estimator.influence is not None
        return self.plan.tilted_runs(self.estimator.influence.values[:, 0], self.run.draws)

    @cached_property
    def weights(self) -> Floats:
        """The plain chance of each replicate over its chance under the mixture of the laws."""
        from scipy.special import logsumexp

        ratios = self.run(Compiled(_kernels.tilt_log_ratios, self._runs))
        return np.asarray(np.exp(-logsumexp(ratios, axis=1, b=self.plan.shares(len(ratios)))))
