"""A procedure: one estimator under one scheme, with all that intervals may ask of the pair."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._base.draws import Draws
from .._base.errors import BootstrapError, warn
from .._base.jobs import Job, Spread
from .._base.layout import Layout
from .._base.memory import require_room
from .._estimators.estimator import Influence
from .._input.timeline import Timeline
from .._running.runner import Runner
from .._schemes.scheme import Scheme

MOST_FAILURES = 0.5
_KEEP_ROWS = "mend the statistic, or use a scheme that keeps every row, such as DependentWild()"


@dataclass(frozen=True)
class Run:
    draws: Draws
    runner: Runner

    def __call__(self, job: Job) -> Floats:
        return self.runner.run(job, self.draws.count)

    def checked(self, job: Job, width: int, remedy: str = _KEEP_ROWS) -> Floats:
        """Runs a job whose first `width` values are replicates, and reports those that fail."""
        # Sorting and studentizing the replicates takes a few copies of them.
        require_room(
            4 * self.draws.count * job.width,
            f"{self.draws.count:,} replicates",
            "lower n_resamples",
        )
        rows = self(job)
        if np.isfinite(rows[:, :width]).all():
            return rows
        failed = np.flatnonzero(~np.isfinite(rows[:, :width]).all(axis=1))
        rows[failed] = np.nan
        cause = job.fill(int(failed[0]), np.empty((1, job.width)), 1)
        reason = repr(cause) if cause else "it was not finite, as when a rare dummy is never drawn"
        report = f"{len(failed):,} of {len(rows):,} replicates failed; the first because {reason}"
        if len(failed) > MOST_FAILURES * len(rows):
            raise BootstrapError(
                f"{report}. More than {MOST_FAILURES:.0%} is too many; {remedy}"
            ) from cause
        warn(f"{report}. They are left out, which can understate the uncertainty")
        return rows


class Procedure(ABC):
    run: Run
    scheme: Scheme
    layout: Layout
    estimate: Floats
    timeline: Timeline

    default_interval: str = "calibrated"
    allowed_intervals: tuple[str, ...] | None = None
    natural_scale: str | None = None
    has_quick_spread: bool = False
    """Whether each replicate's own variance costs little more than the replicate."""
    is_stationary: bool = False
    """Whether the scheme allows for stationary dependence, so that a long-run variance applies."""
    rows_per_block: float = 1.0
    pools_errors: bool = False
    """Whether every row draws on all the residuals, so replicates see error that a fit absorbs."""

    @cached_property
    def replicates(self) -> Floats:
        """(B, components), with NaN rows for failures."""
        return self._replicates()

    @abstractmethod
    def _replicates(self) -> Floats: ...

    @property
    def anchor(self) -> Floats:
        """The value round which intervals are built."""
        return self.estimate

    @cached_property
    def centre(self) -> Floats:
        """The true value in the bootstrap's world."""
        return self._centre()

    def _centre(self) -> Floats:
        return self.anchor

    @property
    def influence(self) -> Influence | None:
        return None

    def spread_job(self, spread: Spread) -> Job:
        """A job whose rows end in each replicate's own variances or covariance."""
        raise BootstrapError(
            f"these replicates of {self.scheme} have no standard errors of their own; use "
            'method="percentile"'
        )

    @cached_property
    def own_variances(self) -> Floats:
        return self._own_variances()

    def _own_variances(self) -> Floats:
        return self.run(self.spread_job("variances"))[:, -self.layout.size :]

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        """What `own_variances` is to a replicate, for the estimate or `gradient` times it."""
        return np.asarray(np.nanvar(times_gradient(self.replicates, gradient), axis=0, ddof=1))

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        """The standard deviation of the influence series' mean, in the bootstrap's world."""
        return np.sqrt(Procedure.estimate_variances(self, gradient))

    def linear_job(self, influence: Floats) -> Job | None:
        """The mean of `influence` and then its own variance, under the draws of the replicates."""
        return None


def times_gradient(values: Floats, gradient: Floats | None) -> Floats:
    return values if gradient is None else values @ gradient.T
