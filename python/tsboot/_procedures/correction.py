"""The bias of an autoregression's coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.draws import FIRST_STAGE
from .._base.jobs import Compiled, given, run_here
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .._schemes.plan import ModelPlan

FIRST_STAGE_RESAMPLES = 1000
KILIAN = "The lag coefficients are corrected for their bias (Kilian 1998)."


@dataclass(frozen=True, eq=False)
class BiasCorrection:
    """Kilian's (1998) correction: as much of the bias is removed as keeps a model stationary."""

    model: LaggedRegression
    bias: Floats

    @classmethod
    def simulated(cls, model: LaggedRegression, plan: ModelPlan, run: Run) -> BiasCorrection:
        draws = run.draws.branch(FIRST_STAGE)
        first_stage = replace(run, draws=replace(draws, count=FIRST_STAGE_RESAMPLES))
        paths = model.paths(plan.shocks(first_stage.draws))
        refits = first_stage.checked(
            model.refits(paths, "omitted", False), model.params.size, model.remedy
        )
        bias = (np.nanmean(refits, axis=0) - model.params).reshape(model.coefficients.shape)
        return cls(model, model.bias_direction(bias))

    @cached_property
    def corrected_model(self) -> LaggedRegression:
        """Less the largest share of the bias, in hundredths, that leaves every root inside."""
        model, share = self.model, 0.0
        for step in (0.2, 0.04, 0.01):
            shares = share + step * np.arange(6)
            trials = model.params - shares[:, None] * self.bias.ravel()
            is_stable = (
                run_here(Compiled(_kernels.stationary, given(trials), model.slopes), 6)[:, 0] > 0
            )
            share = shares[max(0, int(np.append(is_stable, False).argmin()) - 1)]
            if share >= 1 or not is_stable[0]:
                break
        return replace(model, coefficients=model.coefficients - share * self.bias)

    def of(self, fits: Compiled) -> Compiled:
        return Compiled(_kernels.corrected, fits, self.model.slopes, self.bias.ravel())
