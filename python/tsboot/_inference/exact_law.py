"""Moments, quantiles and intervals of an enumerated bootstrap distribution."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.distances import Discrete
from .._procedures.direct import RowProcedure
from .._procedures.enumeration import Enumeration


class ExactLaw:
    def __init__(self, procedure: RowProcedure, enumeration: Enumeration) -> None:
        self.plan, self.layout = procedure.plan, procedure.layout
        self.enumeration, self.bins = enumeration, enumeration.distribution()
        self.estimate, self._centre = float(procedure.estimate[0]), float(procedure.centre[0])
        bins, shrinkage = self.bins, self.plan.shrinkage
        self.outcomes = Discrete(self._scaled((bins.least + bins.greatest) / 2), bins.probabilities)
        spread = float(np.max(bins.greatest - bins.least))
        self.resolution = shrinkage * spread if spread > bins.rounding else 0.0
        self.mean = float(self._scaled(bins.mean))
        self.variance = shrinkage**2 * float(bins.variance)
        self.error, self.bias = math.sqrt(self.variance), self.mean - self._centre

    def _scaled(self, values: Any) -> Any:
        shrinkage = self.plan.shrinkage
        return values if shrinkage == 1 else self.estimate + shrinkage * (values - self.estimate)

    def cdf(self, points: Any) -> Floats:
        return self.outcomes.cdf(np.asarray(points, dtype=np.float64) + self.bins.rounding)

    def quantiles(self, levels: Any, refine: bool) -> Floats:
        return np.array([self._quantile(level, refine) for level in levels])

    def _quantile(self, level: float, refine: bool) -> float:
        place, bins = self.outcomes.place(level), self.bins
        low, high = bins.least[place], bins.greatest[place]
        if not refine or high - low <= bins.rounding:
            return float(self.outcomes.values[place])
        margin = (high - low) / 1000
        finer = self.enumeration.histogram(low - margin, high + margin)
        middles = np.clip((finer.least + finer.greatest) / 2, low, high)
        return float(self._scaled(Discrete(middles, finer.probabilities).ppf(level)))

    def bounds(self, share: float, method: str, refine: bool) -> Floats:
        """The two ends beyond each of which lies `share`."""
        from scipy.special import ndtr, ndtri

        levels = np.array([share, 1 - share])
        if method == "normal":
            return np.asarray(self.estimate + self.error * ndtri(levels))
        if method == "basic":
            return self.estimate + self._centre - self.quantiles(1 - levels, refine)
        if method == "bc":
            below = (self.cdf(self._centre) + self.cdf(self._centre - 2 * self.bins.rounding)) / 2
            adjusted = ndtr(2 * ndtri(below) + ndtri(levels))
            return self.quantiles(adjusted, refine) + (self.estimate - self._centre)
        return self.quantiles(levels, refine)

    @property
    def normal_data_error(self) -> float | None:
        """The limiting error of a variance if the rows are independent normals."""
        is_plain = self.plan.traits.shuffles_rows and self.plan.traits.subsampling_rate is None
        return (
            self.enumeration.estimator.normal_data_error(self.enumeration.draws)
            if is_plain
            else None
        )
