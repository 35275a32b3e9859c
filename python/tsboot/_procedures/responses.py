"""Impulse responses and variance shares of a VAR, and local projections that it drives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.draws import SIZES
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Job, Recipe, Spread, given, run_here
from .._base.layout import Layout
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .._schemes.plan import ModelPlan
from .correction import BiasCorrection
from .identification import Cholesky, Identification, Proxy
from .procedure import TEXTBOOK, Intervals, Procedure

Report = Literal["responses", "cumulative", "shares"]


class Structural(Procedure):
    """Paths come from the model, less its bias if there is a `correction`."""

    plan: ModelPlan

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
        return self.shocks.description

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
        limits, proxy = (0.0, 1.0) if self._report == "shares" else None, self.shocks.proxy
        ratios = ("anderson-rubin",) if proxy and not limits else ()
        default = (
            "expanded" if proxy is None else ratios[0] if ratios and proxy.is_weak else "percentile"
        )
        return Intervals(
            default,
            ("calibrated", *TEXTBOOK, "expanded", *ratios),
            limits=limits,
            expansion=self._lagged.expansion,
        )

    @property
    def denominators(self) -> tuple[float, Floats] | None:
        if self.shocks.proxy is None:
            return None
        return self._anchor[self.layout.size], self._table[:, self.layout.size]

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

    def scale_shocks(self, volatility_errors: Callable[[Floats], Floats]) -> None:
        """Scales each replicate's shocks at random, until their sizes vary by these errors.

        Residuals cannot show the calm or wild spell that the sample lacks.
        """
        residuals = self.fitted.residuals
        shocks = np.linalg.qr(residuals)[0] * np.sqrt(len(residuals))
        own = self.plan.innovations.variance_of_mean(shocks**2) / 4
        wanted = np.maximum(volatility_errors(shocks) ** 2, own)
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
        if self._report == "shares":
            # A variable that one shock alone moves has all its variance from it.
            free = ~fixed[0]
            fixed[0] = (fixed[0] | (free.sum(axis=1, keepdims=True) == 1)) & (
                self.shocks.proxy is None
            )
        if self._report != "responses":
            fixed[1:] &= fixed[0]
        return fixed.ravel()


class Projections(Structural):
    """Percentile-t round the VAR's own responses (Montiel Olea and Plagborg-Møller 2021)."""

    def __init__(
        self,
        plan: ModelPlan,
        run: Run,
        layout: Layout,
        shock: int,
        proxy: Proxy | None,
        cumulative: bool,
    ) -> None:
        assert isinstance(plan.model, LaggedRegression)
        correction = BiasCorrection.simulated(plan.model, plan, run)
        super().__init__(plan, run, layout, proxy or Cholesky(), correction)
        self._shock, self._cumulative, fitted = shock, cumulative, self.fitted
        self._options = SimpleNamespace(
            fixed=fitted.fixed.T,
            lags=fitted.start,
            shock=shock,
            horizons=layout.shape[0],
            cumulative=cumulative,
        )
        observed = run_here(
            self._job(given(fitted.series[None]), proxy.observed if proxy else None), 1
        )
        if not np.isfinite(observed).all():
            raise BootstrapError("the controls are collinear on the rows in use; use fewer lags")
        self.estimate, self._variances = np.split(self._settled(observed)[0], 2)

    @property
    def description(self) -> str:
        return (
            super().description
            if self.shocks.proxy
            else "a unit impact, and none on earlier columns"
        )

    @property
    def shock_names(self) -> Sequence[Any]:
        return [super().shock_names[self._shock]]

    def _job(self, paths: Compiled, instrument: Compiled | None) -> Compiled:
        return Compiled(_kernels.projections, paths, self._options, instrument)

    def _settled(self, rows: Floats) -> Floats:
        """Without rounding in the impacts that are set."""
        fixed = np.flatnonzero(self.fixed_components)
        rows[:, fixed], rows[:, self.layout.size + fixed] = fixed == self._shock, 0
        return rows

    @property
    def fixed_components(self) -> Flags:
        places = np.arange(self.layout.size)
        return np.asarray(places == self._shock if self.shocks.proxy else places <= self._shock)

    @property
    def intervals(self) -> Intervals:
        allowed = tuple(name for name in TEXTBOOK if name not in ("percentile", "bca"))
        return Intervals("symmetric", allowed)

    @cached_property
    def _table(self) -> Floats:
        job = self._job(self.paths, self.proxies)
        rows = self.run.checked(job, job.width, "use fewer lags or a shorter horizon")
        return np.where(np.isnan(rows[:, -1:]), np.nan, self._settled(rows))

    def _replicates(self) -> Floats:
        return self._table[:, : self.layout.size]

    def _centre(self) -> Floats:
        horizons, count = self.layout.shape[0], self.fitted.variables
        found = self.responses_at(
            self.model, self.fitted, 1, "cumulative" if self._cumulative else "responses"
        )
        if self.shocks.proxy:
            return found[: horizons * count]
        own = found.reshape(horizons, count, count)[:, :, self._shock]
        return np.asarray(own.ravel() / own[0, self._shock])

    def quick_spread(self, spread: Spread) -> Job:
        return given(self._table)

    @property
    def standard_errors(self) -> Floats:
        return np.asarray(np.sqrt(self._variances))

    def variances(self, gradient: Floats | None = None) -> Floats:
        return self._variances
