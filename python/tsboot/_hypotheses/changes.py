"""Tests of a break and of a trend, against stationary errors of any memory.

Each statistic is the textbook's. Its replicates are pivots that allow for their own residuals'
memory, put back into the units that the data's memory gives.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _kernels
from .._base.arguments import number_between, one_of
from .._base.arrays import Floats
from .._base.jobs import Compiled
from .._base.layout import Layout
from .._estimators.slopes import MedianSlope, Slope
from .._inference.significance import SIDES
from .._input.sample import Sample
from .._input.timeline import Timeline
from .._running.run import Run
from .hypothesis import Hypothesis
from .nulls import Shocks, memory, require_rows, residuals_of, sieve

_FEWEST_ROWS, _SPARE_ROWS = 15, 2
_SIEVE = (
    "Its replicates come from a bias-corrected autoregression of the residuals (Kilian 1998), and "
    "are studentized by their own residuals' autocorrelation, which is tsboot's own step."
)


class Break(Hypothesis):
    layout = Layout("largest F")
    method = f"The statistic is the largest Wald statistic over the dates (Andrews 1993). {_SIEVE}"

    def __init__(
        self,
        response: Floats,
        design: Floats,
        labels: Any,
        timeline: Timeline,
        trim: float,
        scheme: Shocks,
        run: Run,
    ) -> None:
        super().__init__(run)
        (rows, count), trim = design.shape, number_between("trim", trim, 0, 0.5)
        needed = max(_FEWEST_ROWS, int(np.ceil((count + _SPARE_ROWS) / trim - 1e-9)))
        require_rows(
            rows,
            needed,
            f"trim={trim:g} with {count} coefficients",
            "raise trim, or use a longer series",
        )
        orthonormal, errors = np.linalg.qr(design)[0], residuals_of(response, design)
        self._options = (
            np.ascontiguousarray(orthonormal),
            int(trim * rows + 1e-9),
            memory(orthonormal),
        )
        wald, inflation, before = self.observe(
            errors,
            "a break fits them exactly, or a dummy is constant on one side of every date. Drop "
            "the dummy",
        )
        self.plan, paths = sieve(errors, np.ones((rows, 1)), scheme, timeline, run)
        drawn = self.draw(self.statistics(paths))
        self.statistic, self.replicates = np.array([wald]), drawn[:, :1] / drawn[:, 1:2] * inflation
        sides = np.split(np.c_[errors, orthonormal], [int(before)])
        self.errors = np.concatenate([_residuals(side[:, 0], side[:, 1:]) for side in sides])
        self.unbroken, self.trim = errors, trim
        self.location = labels[int(before) - 1]
        what = "the mean" if count == 1 and np.ptp(design) == 0 else "the regression"
        self.title, self.null = (
            "Break test, the largest Wald statistic",
            f"{what} is the same throughout",
        )
        self.finding = (
            f"{what} changes, most clearly after {str(self.location).removesuffix(' 00:00:00')}"
        )

    def statistics(self, paths: Compiled) -> Compiled:
        return Compiled(_kernels.breaks, paths, *self._options)


def _residuals(response: Floats, design: Floats) -> Floats:
    return np.asarray(response - design @ np.linalg.lstsq(design, response, rcond=None)[0])


class Trend(Hypothesis):
    null = "the series has no trend"

    def __init__(
        self, sample: Sample, method: str, alternative: str, scheme: Shocks, run: Run
    ) -> None:
        from scipy.special import ndtri
        from scipy.stats import rankdata

        self.alternative = one_of("alternative", alternative, SIDES)
        super().__init__(run)
        values, times = sample.values, sample.timeline.positions()
        require_rows(len(values), _FEWEST_ROWS, "a trend test", "use a longer series")
        self._by_pairs = one_of("method", method, ("ols", "mann-kendall")) != "ols"
        centred = times - times.mean()
        self._line = centred / np.linalg.norm(centred)
        self._memory = memory(self._line[:, None])
        self.layout, fixed = (
            sample.column_layout("S" if self._by_pairs else "t"),
            np.vander(self._line, 2, True),
        )
        estimator = (MedianSlope if self._by_pairs else Slope)(sample, run.runner.quietly)
        self.slope, self.errors, found, tables = (
            estimator.estimate,
            residuals_of(values, fixed, sample.column_names),
            [],
            [],
        )
        if self._by_pairs:
            # The count sees only ranks, so an outlier must not hide their memory.
            self.errors = residuals_of(
                ndtri(rankdata(estimator.residuals, axis=0) / (len(values) + 1)), fixed
            )
        self.line_errors = self.errors
        for column, errors in zip(values.T, self.errors.T, strict=True):
            found.append(self.observe(column - column[0], "they lie on a line")[0])
            self.plan, paths = sieve(errors, fixed, scheme, sample.timeline, run)
            drawn = self.draw(self.statistics(paths))
            factors = np.sqrt(self.observe(errors, "they lie on a line")[1] / drawn[:, 1])
            tables.append(
                _scaled_counts(drawn[:, 0], factors, column)
                if self._by_pairs
                else drawn[:, 0] * factors
            )
        self.statistic, self.replicates = np.array(found), np.transpose(tables)
        self.title = (
            "Trend test, "
            f"{'Mann-Kendall, with the slope of Sen' if self._by_pairs else 'least squares'}"
        )
        by_pairs = "Mann and Kendall's S (Mann 1945), beside the median slope (Sen 1968)"
        statistic = by_pairs if self._by_pairs else "the t ratio of the least-squares slope"
        self.method = f"The statistic is {statistic}. {_SIEVE}"
        directions = {
            "rises" if each > 0 else "falls" for each in self.statistic[self.pvalue <= 0.5]
        }
        self.finding = f"it {' or '.join(sorted(directions)) or 'has one'}"

    def statistics(self, paths: Compiled) -> Compiled:
        return Compiled(_kernels.trend, paths, self._line, self._by_pairs, self._memory)

    @property
    def details(self) -> dict[str, Any]:
        return {"slope": self.slope}


def _scaled_counts(counts: Floats, factors: Floats, values: Floats) -> Floats:
    """A count is bounded, so it is scaled as the t ratio that goes with it.

    Ties take a share of its variance, and the replicates have none.
    """
    sizes = np.append(len(values), np.unique(values, return_counts=True)[1]).astype(float)
    variances, angle = sizes * (sizes - 1) * (2 * sizes + 5), np.pi / (sizes[0] * (sizes[0] - 1))
    kept = np.sqrt(1 - variances[1:].sum() / variances[0])
    return np.asarray(kept * np.arctan(factors * np.tan(angle * counts)) / angle)
