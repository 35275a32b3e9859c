"""Impulse responses and variance shares of a VAR."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.draws import SIZES
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Recipe, given, run_here
from .._base.layout import Layout
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .._schemes.plan import ModelPlan
from .correction import BiasCorrection
from .identification import FirstStage, Identification
from .procedure import TEXTBOOK, Intervals, Procedure, Ratios, times_gradient


class Report(NamedTuple):
    cumulated: list[bool]
    """Which variables are summed over the horizons."""
    shares: bool = False
    """Of the forecast error's variance, in place of responses."""


class Structural(Procedure):
    """Paths come from the model, less its bias if there is a `correction`."""

    plan: ModelPlan
    clustering: Flags | None = None
    """The shocks whose volatility clusters, if their size is reported."""

    def __init__(
        self,
        plan: ModelPlan,
        run: Run,
        layout: Layout,
        shocks: Identification,
        correction: BiasCorrection | None,
    ) -> None:
        assert isinstance(plan.model, LaggedRegression)
        self.fitted, self.shocks, self.correction = plan.model, shocks, correction
        self.model = self.fitted if correction is None else correction.corrected_model
        self.paths = self.model.paths(plan.shocks(run.draws))
        self.proxies = shocks.proxy.drawn(plan, run.draws) if shocks.proxy else None
        super().__init__(plan, run, layout, np.empty(0))

    @property
    def description(self) -> str:
        first_stage = "" if self.first_stage is None else f"; {self.first_stage}"
        return self.shocks.description + first_stage

    @property
    def first_stage(self) -> FirstStage | None:
        return None if self.shocks.proxy is None else self.shocks.proxy.first_stage

    @property
    def shock_names(self) -> Sequence[Any]:
        assert self.layout.axes is not None
        return self.layout.axes[-1]

    def responses_at(
        self, model: LaggedRegression, fitted: LaggedRegression, scale: float, report: Report
    ) -> Floats:
        """Of the model's lags and the fit's residuals, with the proxy's moments after them."""
        residuals, proxy = fitted.residuals, self.shocks.proxy
        parts = [
            model.params,
            np.ravel(residuals.T @ residuals),
            *([proxy.moments] if proxy else []),
        ]
        found = run_here(
            self.responses(given(np.concatenate(parts)[None]), model, scale, report), 1
        )[0]
        if not np.isfinite(found).all():
            raise BootstrapError(
                "the residuals are collinear or the responses overflow, so shocks cannot be made "
                "orthogonal; drop a variable or a lag, or pass orth=False"
            )
        return np.asarray(found)

    def responses(
        self,
        fits: Compiled,
        model: LaggedRegression,
        scale: float,
        report: Report,
        sizes: Compiled | None = None,
    ) -> Compiled:
        horizons = self.layout.shape[0]
        return Compiled(
            _kernels.responses, fits, model.slopes, self.shocks.rule, scale, horizons, report, sizes
        )


class Responses(Structural):
    """Element [h, i, j] is of variable i, after h periods, and shock j."""

    def __init__(
        self,
        plan: ModelPlan,
        run: Run,
        layout: Layout,
        shocks: Identification,
        correction: BiasCorrection | None,
        fitted: LaggedRegression,
        report: Report,
    ) -> None:
        """`fitted` has its lags, even if the plan's design holds them fixed."""
        super().__init__(plan, run, layout, shocks, correction)
        self._report, self._lagged = report, fitted
        self._sizes: Compiled | None = None
        self._freedom = (rows := len(fitted.fixed)) - len(fitted.coefficients)
        # statsmodels divides a VECM's cross products by all the rows.
        scale = 1 / (rows if fitted.cointegration else self._freedom)
        self.estimate = self.responses_at(fitted, fitted, scale, report)[: layout.size]
        corrected = fitted if correction is None else self.model
        self._anchor = self.responses_at(corrected, fitted, 1 / self._freedom, report)

    @property
    def anchor(self) -> Floats:
        return self._anchor[: self.layout.size]

    @property
    def intervals(self) -> Intervals:
        limits, proxy = (0.0, 1.0) if self._report.shares else None, self.shocks.proxy
        ratios = ("anderson-rubin",) if proxy and not limits else ()
        default = (
            "expanded"
            if proxy is None
            else ratios[0]
            if ratios and proxy.first_stage.is_weak
            else "percentile"
        )
        return Intervals(
            default,
            ("calibrated", *TEXTBOOK, "expanded", *ratios),
            limits=limits,
            expansion=self._lagged.expansion,
        )

    def ratios(self, gradient: Floats | None = None) -> Ratios:
        size, table = self.layout.size, self._table[~np.isnan(self._table[:, 0])]
        relative = table[:, size] / self._anchor[size]
        # With g measured from the anchor, the numerator's estimate is zero.
        numerators = times_gradient(table[:, :size] - self.anchor, gradient) * relative[:, None]
        joint = (relative - relative.mean()) @ numerators / len(relative)
        return Ratios(numerators.var(axis=0), joint, np.full(len(joint), relative.var()))

    @cached_property
    def _fits(self) -> Compiled:
        fits = self.model.full_refits(self.paths, proxies=self.proxies)
        return fits if self.correction is None else self.correction.of(fits)

    @cached_property
    def _table(self) -> Floats:
        # The drawn residuals have less variance than the fit's estimate of the shocks'.
        scale = len(self._lagged.fixed) / self._freedom**2
        job = self.responses(self._fits, self._lagged, scale, self._report, self._sizes)
        return self.run.checked(
            job, self.layout.size, "use a shorter horizon, or fewer lags", copies=2
        )

    def _replicates(self) -> Floats:
        return self._table[:, : self.layout.size]

    @cached_property
    def explosive(self) -> int | None:
        """How many replicates have a root of 1 or more. It costs as much as they did."""
        if self._lagged.cointegration:
            return None
        is_stable = self.run(Compiled(_kernels.stationary, self._fits, self._lagged.slopes))[:, 0]
        return int(np.sum((is_stable == 0) & ~np.isnan(self.replicates[:, 0])))

    @property
    def orthogonal_shocks(self) -> Floats:
        residuals = self.fitted.residuals
        return np.asarray(np.linalg.qr(residuals)[0] * np.sqrt(len(residuals)))

    def scale_shocks(self, errors: Floats) -> None:
        """Scales each replicate's shocks at random, until their sizes vary by these errors.

        Residuals cannot show the calm or wild spell that the sample lacks.
        """
        own = self.plan.innovations.variance_of_mean(self.orthogonal_shocks**2) / 4
        wanted = np.maximum(errors**2, own)
        normals = Recipe(
            _kernels.independent_multipliers, len(own), "normal", self.run.draws.branch(SIZES).key
        )
        drawn = self.run(Compiled(_kernels.multiplier_rows, normals))
        # The logarithm of a spread is low by its variance, in the sample and again in a replicate.
        self._sizes = given(np.exp(np.sqrt(wanted - own) * drawn + wanted + own))

    @property
    def fixed_components(self) -> Flags:
        """The impacts that the identification sets, and all later values without lags."""
        fixed = np.full(self.layout.shape, not self._lagged.lags)
        fixed[0] = self.shocks.fixed_impacts(self._lagged.variables)
        if self._report.shares:
            # A variable that one shock alone moves has all its variance from it.
            free = ~fixed[0]
            fixed[0] = (fixed[0] | (free.sum(axis=1, keepdims=True) == 1)) & (
                self.shocks.proxy is None
            )
        is_summed = np.array(self._report.cumulated) | self._report.shares
        fixed[1:, is_summed] &= fixed[0, is_summed]
        return fixed.ravel()
