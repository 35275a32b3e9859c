"""Tests of a unit root, and of every other root on a grid."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arguments import one_of
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, given, run_here
from .._base.layout import Layout
from .._inference import significance
from .._input.sample import Sample, embed
from .._models.lagged import LaggedRegression
from .._running.run import Run
from .differenced import Differenced
from .hypothesis import Hypothesis, observed
from .nulls import Shocks, recursion, residuals_of

_TRENDS = {"n": "zero", "c": "a constant", "ct": "a linear trend"}
_METHODS = {"dfgls": "DF-GLS", "adf": "ADF", "union": "union of ADF and DF-GLS"}
_SOURCES = {
    "dfgls": "DF-GLS (Elliott, Rothenberg and Stock 1996)",
    "adf": "the augmented Dickey-Fuller t ratio (Dickey and Fuller 1979)",
    "union": "the union of rejections of ADF and DF-GLS (Harvey, Leybourne and Taylor 2009)",
}
# Elliott, Rothenberg and Stock's (1996), for one and for two deterministic terms.
_LOCAL_ROOTS = (-7.0, -13.5)
_GRID = np.linspace(-7, 7, 29)


class Column:
    """Dickey and Fuller's regression for one series."""

    def __init__(self, values: Floats, regression: Differenced, name: str, by_gls: bool) -> None:
        self._regression, self._weights = regression, _gls(regression.fixed) if by_gls else None
        self._levels = residuals_of(values, regression.fixed, [name])
        self.observed = observed(
            self.statistics(given(self._levels[None])),
            f"the lags of {name} are collinear or fit it exactly, as those of an exploding series "
            "do. Use fewer lags, or logarithms",
        )
        self.lags = int(self.observed[-1])

    def statistics(self, paths: Compiled) -> Compiled:
        return Compiled(_kernels.unit_root, paths, self._regression, self._weights)

    def brief_ratio(self) -> float:
        regression = replace(self._regression, criterion="bic")
        found = run_here(
            Compiled(_kernels.unit_root, given(self._levels[None]), regression, None), 1
        )[0]
        return float(found[0] / found[1]) if found[2] < self.lags else 0.0

    def model(self, root: float, fitted_at: float) -> tuple[LaggedRegression, Floats]:
        """With this root, and the other coefficients and the residuals of the fit at another."""
        levels, lags = self._levels, self.lags
        changes = embed(np.diff(levels)[:, None], lags)
        design = np.hstack([changes[:, 1:], self._regression.fixed[lags + 1 :]])
        response = changes[:, 0] - (fitted_at - 1) * levels[lags:-1]
        slopes = np.linalg.lstsq(design, response, rcond=None)[0]
        short = slopes[:lags]
        # The changes must not explode.
        if (size := np.abs(np.roots(np.append(1, -short))).max(initial=0)) > 0.99:
            short = short * (0.99 / size) ** np.arange(1, lags + 1)
        coefficients = np.diff(short, prepend=-root, append=0)[:, None]
        series = (levels - (root >= 1) * levels[0])[:, None]
        every = tuple(range(1, lags + 2))
        model = LaggedRegression(series, np.empty((len(response), 0)), every, 0, coefficients)
        return model, (response - design @ slopes)[:, None]


def _gls(fixed: Floats) -> Floats:
    root, rows = 1 + _LOCAL_ROOTS[fixed.shape[1] - 1] / len(fixed), fixed.copy()
    rows[1:] -= root * fixed[:-1]
    weights = np.linalg.pinv(rows)
    weights[:, :-1] -= root * weights[:, 1:]
    return np.asarray(weights)


def _regression(rows: int, trend: str, lags: object, max_lags: object) -> Differenced:
    fixed = np.vander(
        np.linspace(-1, 1, rows), list(_TRENDS).index(one_of("trend", trend, _TRENDS)), True
    )
    return Differenced.of(fixed, 0, 1, lags, max_lags, ("maic", "aic", "bic"))


class UnitRoot(Hypothesis):
    alternative = "less"
    null = "the series has a unit root"

    def __init__(
        self,
        sample: Sample,
        trend: str,
        method: str,
        lags: object,
        max_lags: object,
        scheme: Shocks,
        run: Run,
    ) -> None:
        super().__init__(run)
        regression = _regression(len(sample.values), trend, lags, max_lags)
        if one_of("method", method, _METHODS) != "adf" and trend == "n":
            raise BootstrapError(
                'DF-GLS removes a mean or a trend; pass trend="c", or method="adf"'
            )
        self.title = f"Unit root test, {_METHODS[method]}{regression.choice}"
        self.regression = regression
        self.method = (
            f"The statistic is {_SOURCES[method]}, against stationarity about {_TRENDS[trend]}. "
            f"{regression.words} Paths impose the unit root (Cavaliere and Taylor 2008)."
        )
        self.finding = f"it is stationary about {_TRENDS[trend]}"
        self.layout, tables, self.lags = (
            sample.column_layout(method),
            [],
            np.zeros(sample.values.shape[1]),
        )
        brief, self.terms = [], np.diff(sample.values, axis=0)
        self.changes = None if trend == "ct" else self.terms
        for j, called in enumerate(sample.column_names):
            column = Column(sample.values[:, j], regression, called, method != "adf")
            model, residuals = column.model(1.0, 1 + column.observed[0])
            self.plan, paths = recursion(model, scheme, sample.timeline, run, residuals)
            rows = np.vstack([column.observed, self.draw(column.statistics(paths))])
            tables.append(_ratios(rows, method))
            self.lags[j] = column.lags
            brief.append(column.brief_ratio() if regression.criterion == "maic" else 0.0)
        self.brief_ratios = np.array(brief)
        self.statistic, self.replicates = np.transpose(tables)[0], np.transpose(tables)[1:]

    @property
    def details(self) -> dict[str, Any]:
        return {"lags": self.lags.astype(int)}


def _ratios(rows: Floats, method: str) -> Floats:
    """Of the data, and then of the replicates."""
    if method != "union":
        return rows[:, 0] / rows[:, 1] if method == "adf" else rows[:, 2]
    both = np.column_stack([_ratios(rows, "adf"), _ratios(rows, "dfgls")])
    return np.asarray((both / np.abs(significance.critical_value(both[1:], -1, 0.05))).min(axis=1))


class Roots(Hypothesis):
    """Hansen's (1999) grid bootstrap."""

    alternative = "two-sided"
    null = "the autoregressive coefficients sum to 1"

    def __init__(
        self, sample: Sample, trend: str, lags: object, max_lags: object, scheme: Shocks, run: Run
    ) -> None:
        super().__init__(run)
        regression = _regression(rows := len(sample.values), trend, lags, max_lags)
        column = Column(sample.values[:, 0], regression, "the series", False)
        self.title, self.lags = f"Persistence by the grid bootstrap{regression.choice}", column.lags
        self.regression = regression
        self.method = (
            "The interval for the sum of the autoregressive coefficients inverts its t test on a "
            f"grid of roots (Hansen 1999), about {_TRENDS[trend]}. {regression.words}"
        )
        self.estimate, self.error = 1 + column.observed[0], column.observed[1]
        self.finding = "shocks fade" if self.estimate < 1 else "the series explodes"
        # Further out, paths explode and lose every digit.
        reach = max(1, self.estimate + 4 * self.error) + 5 / rows
        lowest = -np.inf if column.lags else min(-1, self.estimate - 4 * self.error) - 5 / rows
        points = (self.estimate + self.error * _GRID).clip(lowest, reach)
        near_one = 1 + np.array([-6, -3, -1.5, 1.5]) / rows
        self.points = np.unique(
            [*points, 1, *near_one[(points[0] < near_one) & (near_one < points[-1])]]
        )
        self.ratios, tables = (self.estimate - self.points) / self.error, []
        for root in self.points:
            model, residuals = column.model(root, root)
            self.plan, paths = recursion(model, scheme, sample.timeline, run, residuals)
            drawn = run(column.statistics(paths))
            tables.append((1 + drawn[:, 0] - root) / drawn[:, 1])
        # A root whose paths explode beyond all precision is no candidate.
        kept = (np.isfinite(tables).mean(axis=1) > 0.9) | (self.points == 1)
        self.points, self.ratios, self.grid = (
            self.points[kept],
            self.ratios[kept],
            np.transpose(tables)[:, kept],
        )
        self.terms = np.diff(sample.values, axis=0)
        self.changes = None if trend == "ct" else self.terms
        self.statistic, self.replicates = (
            self.ratios[self.points == 1],
            self.grid[:, self.points == 1],
        )

    def interval(self, alpha: float) -> Floats:
        return significance.inverted(self.points, self.ratios, self.grid, alpha)

    @staticmethod
    def half_life(roots: Any) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(2) / np.abs(np.log(np.clip(roots, 0, 1))))

    def table(self, alpha: float) -> tuple[Layout, dict[str, Any]]:
        roots = np.append(self.estimate, self.interval(alpha))
        columns = dict(
            zip(("estimate", "lower", "upper"), np.c_[roots, self.half_life(roots)], strict=True)
        )
        return Layout("persistence", (2,), (["root", "half-life"],)), columns

    def verdict(self, alpha: float) -> str:
        return f"{super().verdict(alpha)} (p = {self.pvalue[0]:.4f}, lags={self.lags})"
