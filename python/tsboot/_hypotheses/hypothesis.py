"""What every test has, and what it may say of itself."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Job, given, run_here
from .._base.layout import Layout, listed
from .._inference import significance
from .._running.run import Run
from .._schemes.plan import Plan


class Hypothesis:
    title: str
    null: str
    """In words that follow "the null is that"."""
    method: str
    """For a paper's methods section."""
    finding: str
    """What a rejection says."""
    alternative = "greater"
    layout = Layout("statistic")
    plan: Plan
    statistic: Floats
    replicates: Floats
    """(B, components), under the null."""
    errors: Floats | None = None
    """Residuals that must be stationary."""
    shocks: Floats | None = None
    """Residuals that must be uncorrelated, unless the scheme allows otherwise."""

    terms: Floats | None = None
    """What the statistic sums, which a few rows must not dominate."""
    changes: Floats | None = None
    """Differences that must have no drift."""
    is_curved: Flags | None = None
    """The columns in which a line misfits."""
    forecast_errors: Floats | None = None
    """Errors of a prediction, which must not overlap."""
    loss_names: list[str] | None = None
    """If the columns of `terms` are the losses of models."""
    horizon = 1
    """How many rows each of its outcomes or errors spans."""
    root = 0.0
    """The largest of a model that must not explode."""
    brief_ratios: Floats | None = None
    """Each ADF ratio at the lags of BIC, if more were used."""

    def __init__(self, run: Run) -> None:
        significance.require_replicates(run.draws.count, self.alternative)
        self.run = run

    def statistics(self, paths: Compiled) -> Job:
        """A job that gives the statistic of each path, and whatever else the test needs."""
        raise NotImplementedError

    def observe(self, data: Floats, problem: str) -> Floats:
        """`statistics` of the data; `problem` says why they may have none."""
        return observed(self.statistics(given(data[None])), problem)

    def draw(self, job: Job) -> Floats:
        return self.run.checked(job, job.width, "use fewer lags, or a longer series")

    @cached_property
    def pvalue(self) -> Floats:
        return significance.pvalues(self.statistic, self.replicates, self.alternative)

    def critical_values(self, alpha: float) -> dict[str, Floats]:
        """By a label, which names the tail if there are two."""
        sides, level = significance.SIDES[self.alternative], f"{100 * alpha:g}%"
        names = {-1: f"{level} lower", 1: f"{level} upper"} if len(sides) == 2 else {}
        return {
            names.get(side, level): significance.critical_value(
                self.replicates, side, alpha / len(sides)
            )
            for side in sides
        }

    @property
    def counts(self) -> Integers:
        """The rows behind each component."""
        return np.full(self.layout.size, self.plan.timeline.rows)

    @property
    def details(self) -> dict[str, Any]:
        """Further columns of the table."""
        return {}

    def table(self, alpha: float) -> tuple[Layout, dict[str, Any]]:
        critical = {
            f"critical {name}": values for name, values in self.critical_values(alpha).items()
        }
        return self.layout, self.details | {
            "statistic": self.statistic,
            **critical,
            "pvalue": self.pvalue,
        }

    def verdict(self, alpha: float) -> str:
        is_rejected = self.pvalue <= alpha
        if not is_rejected.any():
            return "not rejected, which does not prove the null"
        if is_rejected.all():
            return f"rejected: {self.finding}"
        return (
            f"rejected for {listed(np.array(self.layout.names())[is_rejected])} alone: "
            f"{self.finding}"
        )


def observed(job: Job, problem: str) -> Floats:
    values = run_here(job, 1)[0]
    if not np.isfinite(values).all():
        raise BootstrapError(f"the statistic is not defined on these data: {problem}")
    return np.asarray(values)
