"""The bias of an autoregression's coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.draws import FIRST_STAGE
from .._base.jobs import Compiled
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .._schemes.plan import ModelPlan

FIRST_STAGE_RESAMPLES = 1000


@dataclass(frozen=True, eq=False)
class BiasCorrection:
    """Kilian's (1998) correction: as much of the bias is removed as keeps a model stationary."""

    model: LaggedRegression
    bias: Floats
    run: Run

    @classmethod
    def simulated(cls, model: LaggedRegression, plan: ModelPlan, run: Run) -> BiasCorrection:
        draws = run.draws.branch(FIRST_STAGE)
        first_stage = replace(run, draws=replace(draws, count=FIRST_STAGE_RESAMPLES))
        paths = model.paths(plan.shocks(first_stage.draws))
        refits = first_stage.checked(
            model.refits(paths, "omitted", False), model.params.size, model.remedy
        )
        bias = (np.nanmean(refits, axis=0) - model.params).reshape(model.coefficients.shape)
        return cls(model, model.bias_direction(bias), run)

    def corrected_model(self) -> LaggedRegression:
        corrected = self.apply(self.model.params[None])
        return replace(self.model, coefficients=corrected.reshape(self.bias.shape))

    def apply(self, params: Floats) -> Floats:
        slopes = self.model.every_lag(params.reshape(-1, *self.bias.shape)).reshape(len(params), -1)
        job = Compiled(_kernels.stable_share, slopes, self.model.every_lag(self.bias))
        return params - self.run.runner.run(job, len(params)) * self.bias.ravel()
