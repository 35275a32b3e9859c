"""Each column's slope on one index, or its covariance or correlation with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._input.sample import Sample
from .compiled import BuiltIn
from .deterministic import deterministic_columns
from .estimator import Estimator, Influence, Line
from .leverage import absorbed_share
from .slopes import Slope
from .statistics import Statistic


class WithIndex(Statistic):
    """The index is the kernel's last column."""

    def _call(self, sample: Sample) -> tuple[str, Sequence[float]]:
        count = sample.values.shape[1]
        return self._name, np.c_[np.arange(count), np.full(count, count)].ravel().tolist()

    def _estimator(self, sample: Sample) -> Estimator:
        return OnIndex(self, sample)


class IndexCovariance(WithIndex):
    _name = "cov"
    _words = "covariance with the index"
    _follows_volatility = True


class IndexCorrelation(WithIndex):
    _name = "corr"
    _words = "correlation with the index"
    _natural_scale = "fisher"
    _divides_by_spread = True


class IndexSlope(WithIndex):
    _name = "slope"
    _words = "least-squares slope on the index"
    _moment_order = 1

    def _estimator(self, sample: Sample) -> Estimator:
        assert sample.against is not None
        is_fixed = deterministic_columns(sample.against[:, None])[0]
        return SlopeOnFixedIndex(sample) if is_fixed else SlopeOnIndex(self, sample)


ON_INDEX = {kind._name: kind() for kind in (IndexSlope, IndexCorrelation, IndexCovariance)}


class OnIndex(BuiltIn):
    @property
    def columns(self) -> Floats:
        return self._sample.values

    @cached_property
    def _index(self) -> Floats:
        return np.asarray(self.data[:, -1] - self.data[:, -1].mean())

    def absorbed_share(self, gradient: Floats | None = None) -> float:
        """That of a regression on the index, which is the same for every column."""
        design = np.c_[np.ones(len(self.data)), self._index / self._index.std()]
        return float(absorbed_share(design, np.array([[[0.0, 1.0]]]))[0])

    def stationary_series(self) -> list[Floats]:
        assert self.influence is not None
        return [self.influence.values, self.columns]


class SlopeOnIndex(OnIndex):
    @cached_property
    def _residuals(self) -> Floats:
        rest = self.columns - self.columns[0] - np.outer(self._index, self.estimate)
        return np.asarray(rest - rest.mean(axis=0))

    def _influence(self) -> Influence | None:
        line = Line(self._index / self._index.var(), self._residuals, is_fixed=False)
        influence = super()._influence()
        return influence and replace(influence, line=line)

    def stationary_series(self) -> list[Floats]:
        return [self._residuals]

    def tail_series(self) -> Floats:
        return self._residuals


class SlopeOnFixedIndex(Slope):
    """On a trend, a step or a few events, which blocks of rows would move or leave out."""

    name, words = "slope", "least-squares slope on a fixed index"

    def _regressor(self) -> Floats:
        assert self._sample.against is not None
        return self._sample.against
