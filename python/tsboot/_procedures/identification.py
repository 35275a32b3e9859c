"""How a VAR's residuals are turned into shocks. Each way is a class, with a rule in the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, given
from .._models.lagged import LaggedRegression
from .._schemes.plan import ModelPlan

_FEWEST_ROWS = 10
_LEAST_F = 10


@dataclass(frozen=True)
class FirstStage:
    """The plain F decides, unless the robust one alone finds the instrument weak."""

    robust: float
    plain: float | None = None
    where: str = ""

    @property
    def value(self) -> float:
        if self.plain is None or self.robust < _LEAST_F <= self.plain:
            return self.robust
        return self.plain

    @property
    def is_weak(self) -> bool:
        return self.value < _LEAST_F

    def __str__(self) -> str:
        if self.value == self.plain:
            return f"first-stage F = {self.plain:.2f}, robust {self.robust:.2f}"
        other = "" if self.plain is None else f", plain {self.plain:.2f}"
        return f"first-stage F = {self.robust:.2f} (robust{self.where}){other}"


class Identification:
    """A unit shock to each equation."""

    rule = ("unit", 0)
    description = "a unit shock to each equation"
    source = ""
    """Its citation, if it has one."""
    uses_variance = False
    needs_long_run = False

    @property
    def proxy(self) -> Proxy | None:
        return None

    def shocks(self, names: list[Any]) -> list[Any]:
        return names

    def fixed_impacts(self, variables: int) -> Flags:
        """Those that it sets, by response and shock."""
        return np.ones((variables, variables), dtype=bool)


class Cholesky(Identification):
    rule = ("cholesky", 0)
    description = "one standard deviation, by Cholesky in the variables' order"
    uses_variance = True

    def fixed_impacts(self, variables: int) -> Flags:
        return np.triu(super().fixed_impacts(variables), 1)


class LongRun(Identification):
    rule = ("long-run", 0)
    description = "one standard deviation; no shock moves an earlier variable's sum in the long run"
    uses_variance = True
    needs_long_run = True
    source = " (Blanchard and Quah 1989)"

    def __init__(self, model: LaggedRegression) -> None:
        if model.cointegration is not None or model.largest_root >= 1:
            raise BootstrapError(
                "the model has a unit root, so its responses have no long-run sum; fit a VAR to "
                "the differences of the integrated series, and pass cumulative=True for their "
                "levels"
            )
        self._has_lags = bool(model.lags)

    def fixed_impacts(self, variables: int) -> Flags:
        return np.triu(super().fixed_impacts(variables), 1) & (not self._has_lags)


class Proxy(Identification):
    """One shock, which an instrument follows (Jentsch and Lunsford 2019)."""

    source = " (Jentsch and Lunsford 2019)"

    def __init__(
        self,
        model: LaggedRegression,
        values: Floats,
        name: str,
        scaled: int = 0,
        unmatched: int = 0,
    ) -> None:
        """`values` are NaN where not observed. The shock has a unit impact on variable `scaled`."""
        self.model, self.values, self.name, self.scaled = model, values, name, scaled
        seen = self.values[self.model.start :][self._is_seen]
        if len(seen) < _FEWEST_ROWS or np.ptp(seen) <= 1e-13 * np.abs(seen).max():
            raise BootstrapError(
                f"the {self.name} is observed in {len(seen)} of the fitted rows, and takes "
                f"{len(np.unique(seen))} values there; it must vary over at least {_FEWEST_ROWS} "
                "rows"
            )
        self.rule = ("proxy", scaled)
        self.description = (
            f"a unit impact, by the {name} on {len(seen):,} rows"
            + f" ({unmatched:,} of its values match no row)" * bool(unmatched)
        )

    @property
    def proxy(self) -> Proxy:
        return self

    def shocks(self, names: list[Any]) -> list[Any]:
        return [names[self.scaled]]

    def fixed_impacts(self, variables: int) -> Flags:
        return np.asarray(np.arange(variables)[:, None] == self.scaled)

    @property
    def _is_seen(self) -> Flags:
        return np.isfinite(self.values[self.model.start :])

    @cached_property
    def _rows(self) -> Floats:
        """As the kernels take them."""
        values = self.values[self.model.start :]
        return np.column_stack([np.nan_to_num(values - np.nanmean(values)), self._is_seen])

    @cached_property
    def first_stage(self) -> FirstStage:
        """Of the scaled variable's residual on it."""
        proxy, shock = (
            self._rows[self._is_seen, 0],
            self.model.residuals[self._is_seen, self.scaled],
        )
        moment, freedom = proxy @ shock, 1 - 2 / len(proxy)
        rest = shock - shock.mean() - moment / (proxy @ proxy) * proxy
        variances = np.array([rest.var() * (proxy @ proxy), rest**2 @ proxy**2])
        plain, robust = freedom * moment**2 / np.maximum(variances, 1e-12 * moment**2 + 1e-300)
        return FirstStage(float(robust), float(plain))

    @property
    def moments(self) -> Floats:
        """Its covariance with each residual."""
        return np.asarray(self._rows[:, 0] @ self.model.residuals / self._is_seen.sum())

    @property
    def observed(self) -> Compiled:
        return given(self._rows[None])

    def drawn(self, plan: ModelPlan, draws: Draws) -> Compiled:
        """In the rows from which the residuals are drawn."""
        if (runs := plan.shock_runs(draws)) is None:
            raise BootstrapError(
                f"{plan.innovations.scheme} multiplies the residuals and the {self.name} alike, "
                "which leaves their covariance as it is and the bands far too narrow; "
                "use MovingBlock()"
            )
        return Compiled(_kernels.gathered, runs, self._rows)
