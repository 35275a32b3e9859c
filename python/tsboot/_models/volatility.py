"""Models whose variance follows the past: a linear mean, and shocks of unit variance."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.jobs import Job
from .model import Model


@dataclass(frozen=True, eq=False)
class LinearMean:
    fixed: Floats
    """A row of regressors for each fitted row."""
    lags: tuple[tuple[int, int], ...] = ()
    """Each regressor among the lags averages those after the first number, up to the second."""
    lags_at: int = 0
    history: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def count(self) -> int:
        return int(self.fixed.shape[1]) + len(self.lags)

    @cached_property
    def is_lag(self) -> Flags:
        places = np.arange(self.count) - self.lags_at
        return np.asarray((places >= 0) & (places < len(self.lags)))

    def slopes(self, params: Floats) -> Floats:
        """Of each lag from the first."""
        slopes = np.zeros(len(self.history))
        for (start, end), value in zip(self.lags, params[self.lags_at :], strict=False):
            slopes[start:end] += value / (end - start)
        return slopes

    def driven(self, params: Floats, errors: Floats, before: Floats, fixed: Floats) -> Floats:
        """The rows after `before` under these errors, which have time on their last axis."""
        from scipy.signal import lfilter, lfiltic

        inputs = errors + fixed @ params[: self.count][~self.is_lag]
        polynomial = np.append(1.0, -self.slopes(params))
        state = lfiltic([1.0], polynomial, before[::-1][: len(self.history)])
        state = np.broadcast_to(state, (*inputs.shape[:-1], len(state)))
        return np.asarray(lfilter([1.0], polynomial, inputs, zi=state)[0] if self.lags else inputs)


@dataclass(frozen=True, eq=False)
class RiskQuery:
    level: float
    horizon: int
    futures: int
    """Paths to simulate beyond one row."""
    seed: tuple[int, ...]
    fixed: Floats
    """The mean's regressors in the rows ahead."""


@dataclass(frozen=True, eq=False)
class Volatility(Model):
    mean: LinearMean
    series: Floats
    estimate: Floats
    standardized: Floats
    law: tuple[float, float]
    """The mean and the scale of the shocks under which the fit's parameters are the optimum."""

    @property
    def params(self) -> Floats:
        return self.estimate

    @property
    def observed(self) -> Floats:
        return self.series[:, None]

    @cached_property
    def residuals(self) -> Floats:
        centred = self.standardized - self.standardized.mean()
        return np.asarray(centred / centred.std())[:, None]

    @property
    def largest_root(self) -> float:
        return float(np.abs(np.roots(np.append(1, -self.mean.slopes(self.params)))).max(initial=0))

    @property
    def remedy(self) -> str:
        return "fit lower orders, or a longer series"

    @property
    def boundary(self) -> str | None:
        """Says which bound the variance's parameters lie at."""
        return None

    @property
    def is_ill_scaled(self) -> bool:
        """Whether the data's units upset its refits."""
        return False

    @abstractmethod
    def risk(self, paths: Job, query: RiskQuery, refits: bool) -> Job:
        """Each path's VaR and ES given the observed series, with or without its own refit."""
