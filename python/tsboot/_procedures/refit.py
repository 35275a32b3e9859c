"""A fitted model, refitted on the paths that it generates."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Job, Spread, given, run_here
from .._base.memory import require_room
from .._estimators.estimator import Influence
from .._estimators.fits.fit import Fit
from .._estimators.regression import Regression
from .._models.lagged import LaggedRegression
from .._models.volatility import Volatility
from .._running.run import Run
from .._schemes.models import Residual
from .._schemes.plan import ModelPlan
from .._schemes.planning import plan_refits, traits_of
from .._schemes.scheme import Scheme, require_scheme
from .correction import BiasCorrection
from .procedure import Intervals, Procedure


def require_recursive(scheme: Scheme, purpose: str) -> Scheme:
    if traits_of(scheme).draws != "paths":
        raise BootstrapError(
            f"{purpose} needs paths from the fitted model, which {scheme} does not make; use "
            "Residual(), or Residual(innovations=MovingBlock()) to keep dependence in the shocks"
        )
    return scheme


def recursive_or_default(scheme: object, fit: Fit, purpose: str) -> Scheme:
    """The default is that of the fit's table, if that makes paths."""
    if scheme is not None:
        return require_recursive(require_scheme("scheme", scheme), purpose)
    return own if traits_of(own := fit.default_scheme()).draws == "paths" else Residual()


class RefitProcedure(Procedure):
    plan: ModelPlan

    def __init__(
        self, fit: Fit, scheme: Scheme, run: Run, bias_correct: bool | None = False
    ) -> None:
        """With `bias_correct` None, the bias is corrected if it can be."""
        self.fit, self.fitted = fit, fit.model()
        # Each thread holds the paths of eight replicates at once.
        require_room(
            8 * self.fitted.observed.size * run.runner.threads,
            f"Refitting on {run.runner.threads} threads",
            "lower n_jobs, or use DependentWild(), which builds no paths",
        )
        plan = plan_refits(scheme, self.fitted, fit.timeline, fit.name if fit.dynamics else None)
        super().__init__(plan, run, fit.layout, fit.params.ravel())
        self.model = plan.model
        lagged = LaggedRegression.of(self.model)
        self.correction = None
        if bias_correct is not False and lagged and lagged.lags and not lagged.cointegration:
            self.correction = BiasCorrection.simulated(lagged, plan, run)
        elif bias_correct:
            raise BootstrapError(
                "bias_correct is for the lags of AutoReg, ARDL and VAR fits in the recursive "
                "design; for others read the result's bias_corrected"
            )
        if self.correction is not None:
            self.model = self.correction.corrected_model
        self.paths = self.model.paths(plan.shocks(run.draws))

    @property
    def _leaves_dependence(self) -> bool:
        """With observed regressors, dependent shocks leave the influence series autocorrelated."""
        regression = LaggedRegression.of(self.model)
        return regression is not None and not regression.lags and self.plan.keeps_dependence

    @property
    def intervals(self) -> Intervals:
        if self.correction is not None:
            return Intervals("percentile")
        if isinstance(self.model, Volatility):
            # These stay within the parameters' bounds.
            return Intervals("percentile")
        return (
            Intervals()
            if self._leaves_dependence
            else Intervals("symmetric", limits=self.model.limits)
        )

    @property
    def anchor(self) -> Floats:
        return self.model.params

    @cached_property
    def _slow_rows(self) -> Floats | None:
        """Where refits are slow, their covariances are kept so that none is repeated."""
        if isinstance(self.model, LaggedRegression):
            return None
        return self.run.checked(self._refits("covariance"), self.layout.size, self.model.remedy)

    def _replicates(self) -> Floats:
        if self._slow_rows is not None:
            return self._slow_rows[:, : self.layout.size].copy()
        refits = self.run.checked(self._refits("omitted"), self.layout.size, self.model.remedy)
        return refits if self.correction is None else self.run(self.correction.of(given(refits)))

    @property
    def fixed_components(self) -> Flags:
        return self.fit.fixed_params

    def quick_spread(self, spread: Spread) -> Job | None:
        is_right = self.correction is None and not self._leaves_dependence
        return self.fallback_spread(spread) if is_right else None

    def fallback_spread(self, spread: Spread) -> Job:
        rows, size = self._slow_rows, self.layout.size
        if rows is None:
            return self._refits(spread)
        return given(rows[:, size :: size + 1].copy() if spread == "variances" else rows)

    def _refits(self, spread: Spread) -> Job:
        if spread == "omitted" and (weights := self.model.shock_weights) is not None:
            return self.plan.weighted_shocks(weights, self.model.params, self.run.draws)
        return self.model.refits(self.paths, spread, self._is_robust)

    @property
    def _is_robust(self) -> bool:
        return not self.plan.innovations.traits.shuffles_rows

    @cached_property
    def observed_refit(self) -> Floats:
        """The refit on the data: its parameters, and then their covariance."""
        job = self.model.refits(given(self.model.observed[None]), "covariance", self._is_robust)
        return np.asarray(run_here(job, 1)[0])

    def refit_step(self) -> tuple[Floats, Floats] | None:
        """From the fit's parameters to those refitted on the data, and their errors."""
        if isinstance(self.model, LaggedRegression):
            return None
        return self.observed_refit[: self.layout.size] - self.estimate, np.sqrt(self.variances())

    def variances(self, gradient: Floats | None = None) -> Floats:
        size = self.layout.size
        covariance = self.observed_refit[size:].reshape(size, size)
        return np.diag(covariance if gradient is None else gradient @ covariance @ gradient.T)

    @cached_property
    def influence(self) -> Influence | None:
        return self.fit.estimator().influence

    @property
    def long_run_influence(self) -> Influence | None:
        return self.influence if self._leaves_dependence else None

    @property
    def regression(self) -> Regression | None:
        is_plain = self.fit.dynamics is None and not self.fit.timeline.has_ties
        return self.fit.estimator().regression if is_plain else None

    def absorbed_share(self, gradient: Floats | None = None) -> Floats | float:
        return self.fit.estimator().absorbed_share(gradient)
