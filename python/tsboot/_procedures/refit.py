"""A fitted model, refitted on the paths that it generates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.draws import FIRST_STAGE, Draws
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Job, Spread, given, run_here
from .._base.memory import require_room
from .._estimators.estimator import Influence
from .._estimators.fits.fit import Fit
from .._estimators.fits.least_squares import RegressionFit
from .._models.lagged import LaggedRegression
from .._schemes.models import RecursiveScheme, Residual
from .._schemes.resolve import draw_shocks, require_regular
from .._schemes.rows import IID
from .._schemes.scheme import Scheme
from .._schemes.wild import WildScheme
from .procedure import Procedure, Run

FIRST_STAGE_RESAMPLES = 1000


def require_recursive(scheme: Scheme, purpose: str) -> RecursiveScheme:
    if not isinstance(scheme, RecursiveScheme):
        raise BootstrapError(
            f"{purpose} needs paths from the fitted model, which {scheme} does not make; use "
            "Residual(), with a row or weight scheme as its innovations"
        )
    return scheme


class RefitProcedure(Procedure):
    scheme: RecursiveScheme

    def __init__(
        self, fit: Fit, scheme: RecursiveScheme, run: Run, bias_correct: bool = False
    ) -> None:
        self.fit, self.run, self.timeline = fit, run, fit.timeline
        self.layout, self.estimate = fit.layout, fit.params.ravel()
        self.fitted = fit.model()
        self.model = scheme._in_design(self.fitted)
        self._asked = scheme
        # Each thread holds the paths of eight replicates at once.
        require_room(
            8 * self.model.observed.size * run.runner.threads,
            f"Refitting on {run.runner.threads} threads",
            "lower n_jobs, or use DependentWild(), which builds no paths",
        )
        self.scheme, shocks = self._draw_shocks(run.draws)
        self.correction = self._find_correction() if bias_correct else None
        if self.correction is not None:
            self.model = self.correction.corrected_model()
        self.paths = self.model.paths(shocks)
        # With observed regressors, dependent shocks leave the influence series autocorrelated.
        is_static = isinstance(self.model, LaggedRegression) and not self.model.lags
        self.is_stationary = is_static and bool(
            scheme.innovations._is_dependent or self.scheme.order
        )
        self.pools_errors = bool(self.scheme.order) or not isinstance(
            scheme.innovations, WildScheme
        )
        self.has_quick_spread = not (self.is_stationary or bias_correct)
        self.default_interval = (
            "percentile" if bias_correct else "symmetric" if self.has_quick_spread else "calibrated"
        )

    def _draw_shocks(self, draws: Draws) -> tuple[RecursiveScheme, Compiled]:
        scheme, residuals = self._asked, self.model.residuals
        is_regression = isinstance(self.fit, RegressionFit)
        if isinstance(scheme, Residual) and scheme.order is None:
            if self.timeline.is_explicit and not is_regression:
                require_regular(scheme, self.timeline)
            shocks = draw_shocks(scheme, residuals, draws, self.timeline if is_regression else None)
            return shocks.scheme, shocks.job
        if not is_regression:
            raise BootstrapError(
                f"{self.fit.name} has an order of its own; use Residual() without one"
            )
        require_regular(scheme, self.timeline)
        scheme, errors = scheme._fitted_to(residuals)
        shocks = draw_shocks(scheme, errors.residuals, draws)
        return shocks.scheme, errors.paths(shocks.job)

    def _find_correction(self) -> BiasCorrection:
        if not (isinstance(self.model, LaggedRegression) and self.model.lags):
            raise BootstrapError(
                "bias_correct is for the lags of AutoReg, ARDL and VAR fits in the recursive "
                "design; for others read the result's bias_corrected"
            )
        draws = self.run.draws.branch(FIRST_STAGE)
        first_stage = replace(self.run, draws=replace(draws, count=FIRST_STAGE_RESAMPLES))
        paths = self.model.paths(self._draw_shocks(first_stage.draws)[1])
        refits = first_stage.checked(self.model.refits(paths, "omitted", False), self.layout.size)
        bias = (np.nanmean(refits, axis=0) - self.estimate).reshape(self.model.coefficients.shape)
        return BiasCorrection(self.model, self.model.bias_direction(bias), self.run)

    @property
    def anchor(self) -> Floats:
        return self.model.params

    @cached_property
    def _slow_rows(self) -> Floats | None:
        """Where refits are slow, their covariances are kept so that none is repeated."""
        if isinstance(self.model, LaggedRegression):
            return None
        return self.run.checked(self._refits("covariance"), self.layout.size)

    def _replicates(self) -> Floats:
        if self._slow_rows is not None:
            return self._slow_rows[:, : self.layout.size].copy()
        return self.corrected(self.run.checked(self._refits("omitted"), self.layout.size))

    def corrected(self, params: Floats) -> Floats:
        return params if self.correction is None else self.correction.apply(params)

    def spread_job(self, spread: Spread) -> Job:
        rows, size = self._slow_rows, self.layout.size
        if rows is None:
            return self._refits(spread)
        return given(rows[:, size :: size + 1].copy() if spread == "variances" else rows)

    def _refits(self, spread: Spread) -> Job:
        return self.model.refits(self.paths, spread, self._is_robust)

    @property
    def _is_robust(self) -> bool:
        return not isinstance(self.scheme.innovations, IID)

    @cached_property
    def observed_refit(self) -> Floats:
        """The refit on the data: its parameters, and then their covariance."""
        job = self.model.refits(given(self.model.observed[None]), "covariance", self._is_robust)
        return np.asarray(run_here(job, 1)[0])

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        size = self.layout.size
        covariance = self.observed_refit[size:].reshape(size, size)
        return np.diag(covariance if gradient is None else gradient @ covariance @ gradient.T)

    @cached_property
    def influence(self) -> Influence | None:
        return self.fit.estimator().influence


@dataclass(frozen=True, eq=False)
class BiasCorrection:
    """Kilian's (1998) correction: as much of the bias is removed as keeps a model stationary."""

    model: LaggedRegression
    bias: Floats
    run: Run

    def corrected_model(self) -> LaggedRegression:
        corrected = self.apply(self.model.params[None])
        return replace(self.model, coefficients=corrected.reshape(self.bias.shape))

    def apply(self, params: Floats) -> Floats:
        slopes = self.model.every_lag(params.reshape(-1, *self.bias.shape)).reshape(len(params), -1)
        job = Compiled(_kernels.stable_share, slopes, self.model.every_lag(self.bias))
        return params - self.run.runner.run(job, len(params)) * self.bias.ravel()
