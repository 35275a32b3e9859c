"""An estimator: a value and its influence series."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.jobs import Compiled, Job, Recipe, Spread
from .._base.layout import Layout
from .._input.timeline import Timeline
from .leverage import absorbed_share
from .regression import Regression

# The step of a numerical derivative, wide enough for a function that jumps at each row.
_STRETCH = 0.02


@dataclass(frozen=True, eq=False)
class Line:
    """Each column's influence is a weight that they all share, times its own error."""

    weights: Floats
    errors: Floats
    is_fixed: bool = True
    """Whether the weights are a function of time."""


@dataclass(frozen=True, eq=False)
class Influence:
    values: Floats
    """(n, components), centred. The estimate's error is about their mean."""
    is_exact: bool = True
    """If not, only its pattern in time is trusted, and the replicates supply its size."""
    group: int = 1
    """The influence of each group of this many rows stands on the group's first row."""
    find_bias: Callable[[], Floats | None] | None = None
    """Gives the estimate's bias from dependence beyond a block, where that is known."""
    scale: str | None = None
    """The transform on which the default interval is built."""
    origin: Floats | None = None
    """From which that transform measures, unless it is zero."""
    is_skewed: bool = False
    """Whether the estimate and its error tend to be low together, as those of a spread are."""
    line: Line | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    starts: Integers
    """The first row of each date."""
    sizes: Integers
    rows: Regression | None

    @property
    def has_unit_effects(self) -> bool:
        """Whether it has enough regressors and effects for that."""
        if self.rows is None:
            return False
        absorbed = self.rows.effects.rank if self.rows.effects else 0
        return bool(len(self.rows.basis) + absorbed >= self.sizes.mean())

    @cached_property
    def date_means(self) -> Floats:
        """Of the regressors."""
        assert self.rows is not None
        return np.asarray(np.add.reduceat(self.rows.design, self.starts) / self.sizes[:, None])

    @cached_property
    def is_shared(self) -> Flags:
        """The regressors that are the same for all the units of a date."""
        assert self.rows is not None
        within = np.abs(self.rows.design - np.repeat(self.date_means, self.sizes, axis=0))
        return np.asarray(within.max(axis=0) < 1e-9 * np.abs(self.date_means).max(axis=0))


class Estimator(ABC):
    data: Floats
    """The (n, d) rows that row schemes resample."""
    timeline: Timeline
    layout: Layout
    estimate: Floats

    prefers_weights: Literal["none", "positive", "any"] = "none"
    """The row weights that serve it better than its linear approximation does."""

    regression: Regression | None = None
    """If it is one, on rows in their own order."""
    fixed_part: Floats | None = None
    """The trend in `data`, if it measures that; only the rest may be resampled."""
    panel: Panel | None = None
    """If each of its rows stands for those of one date."""

    @property
    def columns(self) -> Floats:
        """Those of `data` that it measures, without an index."""
        return self.data

    @property
    def has_compiled_spread(self) -> bool:
        """Whether `on_rows` can give each replicate's own variance."""
        return False

    @cached_property
    def influence(self) -> Influence | None:
        return self._influence()

    @abstractmethod
    def _influence(self) -> Influence | None: ...

    @abstractmethod
    def for_data(self, data: Floats) -> Estimator:
        """The same estimator on other rows."""

    @abstractmethod
    def on_series(self, series: Job) -> Job:
        """Its value on each series of another job."""

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        """Its value on each resample; `spread` needs `has_compiled_spread`."""
        return self.on_series(Compiled(_kernels.gathered, runs, self.data))

    def on_weights(self, weights: Job) -> Job | None:
        """Its value under each set of row weights of mean 1, if it takes weights."""
        return None

    def guide(self) -> tuple[Floats, int]:
        """The series on which lengths are selected, and its rows per value."""
        if (influence := self.influence) is None:
            return self.data, 1
        values = influence.values
        if self.regression is not None and self.regression.orthonormal.shape == values.shape:
            values = self.regression.about_means(values)
        return values, influence.group

    def cheap_influence(self) -> Floats | None:
        """The influence series up to a shift, if it costs no more than a few estimates."""
        return None if self.influence is None else self.influence.values

    def stationary_series(self) -> list[Floats]:
        """The series that must not wander. Regressors may, and a function may difference."""
        if self.regression is not None and self.regression.has_fixed_part:
            return [self.regression.residuals[:, None]]
        influence = self.cheap_influence()
        return [self.data if influence is None else influence]

    @property
    def moment_order(self) -> int | None:
        """The highest power of `data` that it averages, or 0 for none; None if unknown."""
        return None

    @property
    def quantile_levels(self) -> Floats | None:
        """If it is a set of quantiles of each column of `quantile_data`."""
        return None

    @property
    def words(self) -> str:
        """Its name in a paper."""
        return f"function {self.layout.name!r}"

    @property
    def is_by_column(self) -> bool:
        """Whether each component is known to belong to one column, and they run over those."""
        return False

    def normal_data_error(self, rows: int) -> float | None:
        """Its limiting error on so many independent normal rows."""
        return None

    @property
    def is_loss(self) -> bool:
        """Whether it measures the losses among returns."""
        return False

    @property
    def quantile_data(self) -> Floats:
        return -self.data if self.is_loss else self.data

    @property
    def tail_levels(self) -> Floats | None:
        """Those of the quantiles on which it rests."""
        return self.quantile_levels

    @property
    def rests_on_ties(self) -> Flags | None:
        """The components that ties among the rows bias, if they can."""
        return None

    @property
    def fixed_components(self) -> Flags:
        """Those that are constant by definition."""
        return np.zeros(self.layout.size, dtype=bool)

    @property
    def kernel(self) -> Recipe[_kernels.Estimator] | None:
        """Its compiled form."""
        return None

    @property
    def follows_volatility(self) -> bool:
        """Whether it measures the data's spread or their tails."""
        return self.spread_slopes is not None

    @cached_property
    def spread_slopes(self) -> Floats | None:
        """Its derivative in the logarithm of the data's spread, unless that is zero or unknown."""
        return None

    def _slopes_in_spread(self) -> Floats | None:
        stretched = self.data + _STRETCH * (self.data - self.data.mean(axis=0))
        try:
            slopes = (self.for_data(stretched).estimate - self.estimate) / _STRETCH
        except Exception:
            return None
        slopes[~np.isfinite(slopes)] = 0
        return slopes if np.any(np.abs(slopes) > 1e-6 * np.abs(self.estimate)) else None

    def tail_series(self) -> Floats | None:
        """The columns whose heavy tails would undo the bootstrap, if they are cheap to have."""
        return self.cheap_influence()

    def whitened_design(self) -> tuple[Floats, Floats] | None:
        """A regression's orthonormal regressors, and what maps their scores to the estimate."""
        return None

    def absorbed_share(self, gradient: Floats | None = None) -> Floats | float:
        """The share of the long-run variance that fitting has removed from the influence series."""
        if (design := self.whitened_design()) is None:
            return 0.0
        orthonormal, basis = design
        weights = np.eye(self.layout.size) if gradient is None else gradient
        by_response = weights.reshape(len(weights), len(basis), -1).transpose(0, 2, 1)
        dates = None if self.panel is None else self.panel.starts
        effects = self.panel.rows.effects if self.panel and self.panel.rows else None
        return absorbed_share(orthonormal, by_response @ basis, dates, effects)

    def why_not_linear(self) -> str | None:
        """Why the influence series cannot stand in for the statistic, if it cannot."""
        return "has no influence series" if self.influence is None else None

    @property
    def calls_user(self) -> bool:
        """Whether it runs the user's code, which may mean something else after the call."""
        return False

    def repeated(self) -> Floats:
        """What that code gives now on the data."""
        return self.estimate

    @cached_property
    def reads_labels(self) -> bool:
        """Whether it depends on the rows' labels, which stay in place as the rows move."""
        return False

    def depends_on_order(self) -> bool:
        """Whether joining blocks may bias it in a way that `lags=` would mend."""
        return False
