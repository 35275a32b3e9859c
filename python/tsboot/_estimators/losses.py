"""Value at risk and expected shortfall of a series of returns. A loss is positive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._base.arguments import number_between
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.layout import Layout
from .._input.sample import Sample
from .statistics import Statistic, as_tuple, checked_levels, levels_layout, quantile_influence


def tail_level(level: Any) -> float:
    if isinstance(level, Real) and 0.5 <= float(level) < 100:
        share = float(level) / (1 if 0.5 < float(level) < 1 else 100)
        raise BootstrapError(
            f"level is the share of rows in the tail, below 0.5; for {level} pass "
            f"level={min(share, 1 - share):.6g}"
        )
    return number_between("level", level, 0, 0.5)


def require_tail_rows(level: float, rows: int) -> None:
    if level * rows < 1:
        raise BootstrapError(
            f"{rows:,} rows cannot show a tail of {level:g}; pass a level of at least "
            f"{4 / rows:.2g}, or a longer series"
        )


@dataclass(frozen=True)
class Loss(Statistic):
    level: float | Sequence[float]

    _is_of_sums = False
    _is_loss = True
    _follows_volatility = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", checked_levels(self.level, tail_level))

    @property
    def _tail_levels(self) -> Floats:
        return np.ravel(self.level)

    def _call(self, sample: Sample) -> tuple[str, Sequence[float]]:
        require_tail_rows(self._tail_levels.min(), len(sample.values))
        return self._name, as_tuple(self.level)

    def _layout(self, sample: Sample) -> Layout:
        return levels_layout(sample.column_layout(self._name), self.level)


@dataclass(frozen=True)
class ValueAtRisk(Loss):
    """The loss that a share `level` of the returns exceed: minus their quantile.

    Parameters
    ----------
    level : float or sequence of float
        Such as 0.01 for the 99% VaR.

    Examples
    --------
    >>> round(tsboot.bootstrap(returns, tsboot.ValueAtRisk(0.05), rng=0).estimate, 2)
    1.86
    """

    _name = "value_at_risk"
    _moment_order = 0

    @property
    def _levels(self) -> Floats:
        return 1 - self._tail_levels

    def _influence(self, values: Floats, estimate: Floats) -> Floats:
        pairs = zip(self._levels, estimate.reshape(len(self._levels), -1), strict=True)
        return np.hstack([quantile_influence(-values, *pair) for pair in pairs])


@dataclass(frozen=True)
class ExpectedShortfall(Loss):
    """The mean loss of the worst ``floor((n - 1) * level) + 1`` of n returns.

    Those lie at or beyond the value at risk. Further returns that tie with it are left out.

    Parameters
    ----------
    level : float or sequence of float
        Such as 0.025.

    Examples
    --------
    >>> round(tsboot.bootstrap(returns, tsboot.ExpectedShortfall(0.05), rng=0).estimate, 2)
    2.86
    """

    _name = "expected_shortfall"
    _moment_order = 0
    _natural_scale = "log"

    def _influence(self, values: Floats, estimate: Floats) -> Floats:
        quantiles = np.quantile(values, self._tail_levels, axis=0)
        pairs = zip(quantiles, self._tail_levels, strict=True)
        return np.hstack([(quantile - values).clip(0) / level for quantile, level in pairs])
