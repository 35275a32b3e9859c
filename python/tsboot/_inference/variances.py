"""The variances on which an interval can stand."""

from __future__ import annotations

from functools import cached_property

from .._base.arrays import Floats
from . import sizes
from .calibration import Calibration
from .sorted_data import SortedData


class Variance(Calibration):
    def covariance(self) -> Floats | None:
        return sizes.covariance(self._procedure)

    @cached_property
    def sorted_data(self) -> SortedData | None:
        estimator = self._procedure.estimator
        if estimator is None or estimator.quantile_levels is None:
            return None
        return SortedData(self._procedure, estimator.quantile_data, estimator.quantile_levels)

    @cached_property
    def size(self) -> sizes.Size:
        return super().size if self.sorted_data is None else self.sorted_data.size


class Averaged(Variance):
    """The long-run variance of the influence series."""


class OfScheme(Variance):
    """The scheme's own, if it allows no stationary dependence."""
