"""Local projections, bootstrapped on the paths of a VAR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Job, Spread, Summed, given, run_here
from .._base.layout import Layout
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .._schemes.plan import ModelPlan
from .correction import BiasCorrection
from .identification import Cholesky, FirstStage, Proxy
from .procedure import TEXTBOOK, Intervals, Ratios
from .responses import Report, Structural

STATES = ("state 0", "state 1", "difference")


@dataclass(frozen=True, eq=False)
class Equations:
    shock: int
    cumulative: bool
    multiplier: bool
    """Whether the regressor is the cumulated shock variable."""
    rows: Sequence[Flags]
    """Those of each state, or one set of them all."""


class Projections(Structural):
    """Percentile-t round the VAR's own responses (Montiel Olea and Plagborg-Møller 2021).

    Each state has its own regressions. It stays in its rows, and in the VAR's world it is idle.
    """

    def __init__(
        self, plan: ModelPlan, run: Run, layout: Layout, equations: Equations, proxy: Proxy | None
    ) -> None:
        assert isinstance(plan.model, LaggedRegression)
        correction = BiasCorrection.simulated(plan.model, plan, run)
        super().__init__(plan, run, layout, proxy or Cholesky(), correction)
        self._equations, self._has_states = equations, len(equations.rows) > 1
        job = self._job(given(self.fitted.series[None]), proxy.observed if proxy else None)
        if not np.isfinite(observed := run_here(job, 1)).all():
            raise BootstrapError(
                "the controls are collinear on the rows in use, with one another or with the shock "
                "or its instrument. They include the lags, the trend and, without an instrument, "
                "the columns before the shock. Drop a control or a column that the others repeat, "
                "or use fewer lags"
            )
        self.estimate, self._variances, self._joint, self._shared = self._tables(observed)[:, 0]

    @property
    def description(self) -> str:
        return (
            super().description
            if self.shocks.proxy
            else "a unit impact, and none on earlier columns"
        )

    @property
    def first_stage(self) -> FirstStage | None:
        if self.shocks.proxy is None or not (self._has_states or self._equations.multiplier):
            return super().first_stage
        last = self._equations.multiplier
        shared = self._shared.reshape(self.layout.shape[0], -1)[-1 if last else 0].max()
        where = ", at the last horizon" * last + ", in the weaker state" * self._has_states
        return FirstStage(1 / max(float(shared), 1e-12), where=where)

    @property
    def shock_names(self) -> Sequence[Any]:
        assert self.layout.axes is not None
        name = self.layout.axes[1][self._equations.shock]
        return [f"{name}, {each}" for each in STATES] if self._has_states else [name]

    def _job(self, paths: Compiled, instrument: Compiled | None) -> Job:
        equations = self._equations
        options = {
            "fixed": self.fitted.fixed.T,
            "lags": self.fitted.start,
            "shock": equations.shock,
            "horizons": self.layout.shape[0],
            "cumulative": equations.cumulative,
            "multiplier": equations.multiplier,
        }
        first, *others = (
            Compiled(
                _kernels.projections,
                paths,
                SimpleNamespace(**options, counted=1.0 * rows),
                instrument,
            )
            for rows in equations.rows
        )
        if not others:
            return first
        return Summed(
            2 * first.width, [(first, slice(0, None, 2), 1), (others[0], slice(1, None, 2), 1)]
        )

    def _tables(self, rows: Floats) -> Floats:
        """The kernel's four, each with a row for each replicate; no rounding in what is set."""
        tables = rows.reshape(len(rows), 4, -1, len(self._equations.rows)).transpose(1, 0, 2, 3)
        fixed, is_own = (
            self._fixed,
            np.arange(len(self._fixed)) % self.fitted.variables == self._equations.shock,
        )
        tables[0][:, fixed], tables[1:3, :, fixed] = is_own[fixed, None], 0
        if self._has_states:
            slopes, own, _, shared = tables
            # The states' scores lie in different rows, and the weaker first stage serves for both.
            difference = [
                slopes[..., 1] - slopes[..., 0],
                own.sum(axis=-1),
                0 * own[..., 0],
                shared.max(axis=-1),
            ]
            tables = np.concatenate([tables, np.array(difference)[..., None]], axis=-1)
        return np.where(np.isnan(rows[:, -1:]), np.nan, tables.reshape(4, len(rows), -1))

    @property
    def _fixed(self) -> Flags:
        """Over horizons and variables."""
        horizons, variables = np.indices(self.layout.shape[:2]).reshape(2, -1)
        shock = self._equations.shock
        is_set = variables == shock if self.shocks.proxy else variables <= shock
        return np.asarray(is_set & ((horizons == 0) | self._equations.multiplier))

    @property
    def fixed_components(self) -> Flags:
        return np.repeat(self._fixed, self.layout.size // len(self._fixed))

    @property
    def intervals(self) -> Intervals:
        allowed = tuple(name for name in TEXTBOOK if name not in ("percentile", "bca"))
        if (first_stage := self.first_stage) is None:
            return Intervals("symmetric", allowed)
        is_ratio = first_stage.is_weak or self._equations.multiplier
        return Intervals(
            "anderson-rubin" if is_ratio else "symmetric", (*allowed, "anderson-rubin")
        )

    @cached_property
    def _drawn(self) -> Floats:
        job = self._job(self.paths, self.proxies)
        return self._tables(self.run.checked(job, job.width, "use fewer lags or a shorter horizon"))

    def _replicates(self) -> Floats:
        return np.asarray(self._drawn[0])

    def _centre(self) -> Floats:
        (horizons, count), equations = self.layout.shape[:2], self._equations
        found = self.responses_at(
            self.model, self.fitted, 1, Report([equations.cumulative] * count)
        )
        if self.shocks.proxy:
            own = found[: horizons * count].reshape(horizons, count)
        else:
            own = found.reshape(horizons, count, count)[:, :, equations.shock]
        own = own / (own[:, [equations.shock]] if equations.multiplier else own[0, equations.shock])
        return np.ravel(own[..., None] * [1, 1, 0] if self._has_states else own)

    def ratios(self, gradient: Floats | None = None) -> Ratios | None:
        if gradient is not None:
            return None
        slopes, own, joint, shared = self._drawn
        gaps = self.centre - slopes
        with np.errstate(all="ignore"):
            pivots = gaps / np.sqrt(own - 2 * gaps * joint + gaps**2 * shared)
        return Ratios(self._variances, self._joint, self._shared, np.nan_to_num(pivots))

    def quick_spread(self, spread: Spread) -> Job:
        if spread == "covariance":
            raise BootstrapError(
                "projections have errors for one response at a time; test them one by one, or "
                "read conf_int(simultaneous=True)"
            )
        return given(self._drawn[1])

    @property
    def standard_errors(self) -> Floats:
        return np.asarray(np.sqrt(self._variances))

    def variances(self, gradient: Floats | None = None) -> Floats:
        return np.asarray(self._variances)
