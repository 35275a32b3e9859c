"""One call's draws and runner, and the replicates that failed in it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._base.arrays import Floats
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Job
from .._base.memory import require_room
from .runner import Runner

MOST_FAILURES = 0.5
_KEEP_ROWS = "mend the statistic, or use a scheme that keeps every row, such as DependentWild()"


@dataclass(frozen=True)
class Run:
    draws: Draws
    runner: Runner
    failures: list[str] = field(default_factory=list)
    """A report of each job in which some replicates failed."""

    def __call__(self, job: Job) -> Floats:
        return self.runner.run(job, self.draws.count)

    def require_room(self, components: int, remedy: str) -> None:
        """Before any work. Sorting and studentizing the replicates takes a few copies of them."""
        what = f"{self.draws.count:,} replicates of {components:,} values"
        require_room(4 * self.draws.count * components, what, f"{remedy}, or n_resamples")

    def checked(self, job: Job, width: int, remedy: str = _KEEP_ROWS, copies: int = 4) -> Floats:
        """Runs a job whose first `width` values are replicates, and notes those that fail."""
        # Sorting and studentizing the replicates takes a few copies of them.
        require_room(
            copies * self.draws.count * job.width,
            f"{self.draws.count:,} replicates",
            "lower n_resamples",
        )
        rows = self(job)
        with np.errstate(all="ignore"):
            if np.isfinite(rows[:, :width].sum()):
                return rows
        failed = np.flatnonzero(~np.isfinite(rows[:, :width]).all(axis=1))
        if not len(failed):
            return rows
        rows[failed] = np.nan
        cause = job.fill(int(failed[0]), np.empty((1, job.width)), 1)
        reason = repr(cause) if cause else "it was not finite"
        report = f"{len(failed):,} of {len(rows):,} replicates failed; the first because {reason}"
        if len(failed) > MOST_FAILURES * len(rows):
            raise BootstrapError(
                f"{report}. More than {MOST_FAILURES:.0%} is too many; {remedy}"
            ) from cause
        self.failures.append(report)
        return rows
