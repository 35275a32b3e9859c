"""Breaks at unknown dates: how many there are, and when.

Each test of one more break is the textbook's. Its replicates are pivots that allow for their own
residuals' memory, put back into the units that the data's memory gives.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arguments import number_between, whole_number
from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, given
from .._base.layout import Layout, listed
from .._base.memory import require_room
from .._inference import significance
from .._inference.distributions import tail_rank
from .._input.timeline import Timeline
from .._running.run import Run
from .._schemes.plan import ModelPlan
from .._schemes.rows import IID
from .hypothesis import Hypothesis, observed
from .nulls import SIEVE, Shocks, memory, require_rows, residuals_of, sieve
from .partitions import Segments, orthonormal
from .shapes import noise_of, shape_of

_FEWEST_ROWS, _SPARE_ROWS = 15, 2
# With a smaller share of some combination of regressors, one side has no coefficients of its own.
_LEAST_SHARE = 1e-9
# Replicates try every date this near to a fitted one, and further out dates this share apart.
_NEAR, _GROWTH = 25, 1.04
_UNDEFINED = (
    "a break fits them exactly, or a dummy is constant on one side of every date. Drop the dummy"
)


@dataclass(frozen=True, eq=False)
class Stage:
    """The test of one more break."""

    plan: ModelPlan
    statistic: Floats
    replicates: Floats
    inflation: float
    date: int

    @cached_property
    def pvalue(self) -> float:
        return float(significance.pvalues(self.statistic, self.replicates, "greater")[0])


class Break(Hypothesis):
    layout = Layout("largest F")
    title = "Break test, the largest Wald statistic"

    def __init__(
        self,
        response: Floats,
        design: Floats,
        is_breaking: Flags,
        labels: Any,
        timeline: Timeline,
        options: tuple[float, int, float],
        scheme: Shocks,
        run: Run,
    ) -> None:
        """The `options` are the trim, the most breaks, and the level that decides their number."""
        super().__init__(run)
        self._labels, self._timeline, self._scheme = labels, timeline, scheme
        self._most, alpha = whole_number("max_breaks", options[1], 1), options[2]
        significance.require_replicates(run.draws.count, "greater", alpha)
        shortest = _shortest(len(response), int(is_breaking.sum()), options[0], self._most)
        self._errors, whole = residuals_of(response, design), np.linalg.qr(design)[0]
        self._unit = np.std(response - whole @ (whole.T @ response))
        self._segments = Segments(
            orthonormal(design[:, ~is_breaking]), orthonormal(design[:, is_breaking]), shortest
        )
        self.shape = shape_of(self._errors, whole, np.arange(float(len(response))), self._segments)
        self._partitions = [np.empty(0, np.int64)]
        if (first := self._stage(self._partitions[0])) is None:
            raise BootstrapError(f"the statistic is not defined on these data: {_UNDEFINED}")
        self._partitions += [
            np.array([first.date]),
            *self._segments.best(self._errors, self._most)[1:],
        ]
        self._stages = [first]
        while self._stages[-1].pvalue <= alpha and len(self._stages) < self._most:
            if (following := self._stage(self._partitions[len(self._stages)])) is None:
                break
            self._stages.append(following)
        self.dates = self._partitions[sum(each.pvalue <= alpha for each in self._stages)]
        self.plan, self.statistic, self.replicates = first.plan, first.statistic, first.replicates
        self.location = labels[first.date - 1]
        broken = self._segments.fitted(
            self._errors, self.dates if len(self.dates) else self._partitions[1]
        )
        self.errors = broken[1] if self.shape is None else self.shape.noise(self._errors)
        self._describe(design, is_breaking)

    def _describe(self, design: Floats, is_breaking: Flags) -> None:
        is_mean = design.shape[1] == 1 and np.ptp(design) == 0
        what = (
            "the mean"
            if is_mean
            else f"the {'tested part of the ' * (not is_breaking.all())}regression"
        )
        self.null = f"{what} is the same throughout"
        dates = [str(each).removesuffix(" 00:00:00") for each in self.locations or [self.location]]
        self.finding = (
            f"{what} changes{', most clearly' * (self._most == 1)} after {listed(dates, 12)}"
        )
        self.method = (
            f"The statistic is the largest Wald statistic over the dates (Andrews 1993). {SIEVE}"
        )
        self.method += (self._most > 1) * (
            " The dates are those of the best partition for each number of breaks, and that number "
            "rises while a test of one more rejects (Bai and Perron 1998; Bai and Perron 2003)."
        )

    def _stage(self, dates: Integers) -> Stage | None:
        """None if no date is left to try."""
        segments, rows = self._segments, len(self._errors)
        design = orthonormal(segments.design(dates))
        tried, whiteners = _whiteners(design, segments, dates)
        if not len(tried) or design.shape[1] + segments.breaking.shape[1] >= rows:
            return None
        options = design.T, segments.breaking, tried.tolist(), whiteners, memory(segments.breaking)

        def on(values: Floats) -> Floats:
            return observed(Compiled(_kernels.breaks, given(values[None]), *options), _UNDEFINED)

        wald, _, date, variance = on(errors := self._errors - design @ (design.T @ self._errors))
        shape = self.shape
        is_explained = (
            shape is not None and shape.dates is not None and len(shape.dates) <= len(dates)
        )
        noise = errors if is_explained else noise_of(errors, shape)
        _, ratio, _, own_variance = on(noise)
        plan, paths = sieve(noise, np.ones((rows, 1)), self._scheme, self._timeline, self.run)
        drawn = self.draw(Compiled(_kernels.breaks, paths, *options))
        inflation = ratio * own_variance / variance
        return Stage(
            plan, np.array([wald]), drawn[:, :1] / drawn[:, 1:2] * inflation, inflation, int(date)
        )

    @property
    def locations(self) -> list[Any]:
        return list(self.labels_of(self.dates))

    @property
    def unplaced(self) -> Integers:
        """Clear steps inside the trim, where no break was sought."""
        if self.shape is None or self.shape.dates is None:
            return self.dates[:0]
        rows, shortest = len(self._errors), self._segments.shortest
        dates = self.shape.dates
        return dates[np.minimum(dates, rows - dates) < shortest - 1]

    @property
    def clear_steps(self) -> int:
        """Their number, if it exceeds the most breaks that were sought; else 0."""
        count = 0 if self.shape is None or self.shape.dates is None else len(self.shape.dates)
        return count * (count > self._most)

    @property
    def sums_of_squares(self) -> Floats:
        """Of the residuals, for each number of breaks from 0."""
        residuals = (self._segments.fitted(self._errors, each)[1] for each in self._partitions)
        return np.array([self._unit**2 * each @ each for each in residuals])

    @cached_property
    def _drawn_dates(self) -> Floats:
        """Found on paths that have the fitted breaks, with the common coefficients held."""
        segments, dates = self._segments, self.dates
        shared, residuals = segments.fitted(self._errors, dates)
        rows = len(residuals)
        # Signs would leave in their places the very residuals that chose the date.
        shocks = Shocks(IID(strata=np.searchsorted(dates, np.arange(rows), side="right")))
        mean, constant = self._errors - shared - residuals, np.ones((rows, 1))
        paths = sieve(residuals, constant, shocks, self._timeline, self.run, mean)[1]
        far = _NEAR * _GROWTH ** np.arange(max(0, np.log(rows / _NEAR) / np.log(_GROWTH)))
        steps = np.r_[np.arange(_NEAR), far].astype(np.int64)
        cuts = (
            np.arange(rows) if len(dates) == 1 else np.ravel(dates[:, None] + np.r_[-steps, steps])
        )
        return self.run(segments.search(paths, cuts, len(dates)))[:, -len(dates) :]

    def intervals(self, alpha: float) -> Integers:
        """For each break, the least and the most rows before it."""
        if not len(self.dates):
            return np.empty((0, 2), np.int64)
        distances = np.sort(np.abs(self._drawn_dates - self.dates), axis=0)
        reach = distances[-tail_rank(len(distances), alpha)].astype(np.int64)
        return np.asarray(
            np.c_[self.dates - reach, self.dates + reach].clip(1, len(self._errors) - 1)
        )

    def labels_of(self, dates: Integers) -> tuple[Any, ...]:
        return tuple(self._labels[int(date) - 1] for date in dates)

    @property
    def least_clarity(self) -> float:
        """The weakest break's Wald statistic, allowing for the errors' memory."""
        accepted = self._stages[: len(self.dates)]
        return min((float(each.statistic[0]) / each.inflation for each in accepted), default=np.inf)

    def table(self, alpha: float) -> tuple[Layout, dict[str, Any]]:
        if self._most == 1:
            return super().table(alpha)
        stages, names = (
            self._stages,
            [f"{j + 1} breaks against {j}" for j in range(len(self._stages))],
        )
        names[0] = "1 break against 0"
        critical = [significance.critical_value(each.replicates, 1, alpha)[0] for each in stages]
        return Layout("breaks", (len(stages),), (names,)), {
            "rss": self.sums_of_squares[1 : len(stages) + 1],
            "statistic": np.concatenate([each.statistic for each in stages]),
            f"critical {100 * alpha:g}%": np.array(critical),
            "pvalue": np.array([each.pvalue for each in stages]),
        }


def _shortest(rows: int, count: int, trim: float, breaks: int) -> int:
    trim = number_between("trim", trim, 0, 0.5)
    needed = max(_FEWEST_ROWS, int(np.ceil((count + _SPARE_ROWS) / trim - 1e-9)))
    cause = f"trim={trim:g} with {count} coefficients"
    require_rows(rows, needed, cause, "raise trim, or use a longer series")
    if breaks >= rows // (shortest := int(trim * rows + 1e-9)):
        raise BootstrapError(
            f"max_breaks={breaks} needs {breaks + 1} segments of {shortest:,} rows, and there are "
            f"{rows:,}; lower max_breaks to {rows // shortest - 1}, or lower trim"
        )
    return shortest


def _whiteners(design: Floats, segments: Segments, dates: Integers) -> tuple[Integers, Floats]:
    """The dates at which one more break can be tried, and the kernel's matrix for each."""
    breaking, rows = segments.breaking, len(design)
    ends = np.r_[0, dates, rows]
    tried = np.flatnonzero(np.abs(np.arange(rows)[:, None] - ends).min(axis=1) >= segments.shortest)
    require_room(
        4 * design.size * breaking.shape[1], "The break's regressions", "test fewer coefficients"
    )
    own, cross = (
        np.cumsum(breaking[:, :, None] * each[:, None], axis=0)[tried - 1]
        for each in (breaking, design)
    )
    values, vectors = np.linalg.eigh(own - cross @ cross.transpose(0, 2, 1))
    is_sound = values[:, 0] > _LEAST_SHARE
    whiteners = vectors[is_sound].transpose(0, 2, 1) / np.sqrt(values[is_sound, :, None])
    return tried[is_sound], whiteners.reshape(-1, breaking.shape[1] ** 2)
