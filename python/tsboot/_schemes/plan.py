"""Plans: a scheme on given rows, with nothing left to choose.

Users hold schemes, which are plain data. The rest of tsboot holds plans, and these classes are all
that it may ask of a scheme. A scheme's underscore methods are called within this package alone.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from .. import _kernels
from .._base.arrays import Floats, Integers
from .._base.caching import cached_property
from .._base.draws import Draws
from .._base.jobs import Batched, Compiled, Job, Recipe, Spread
from .._input.sample import Sample
from .._input.timeline import Timeline
from .._models.model import Model
from .._models.volatility import Volatility
from .._selection.select import Selection
from .importance import TURNS, Importance
from .models import RecursiveScheme
from .parametric import Parametric
from .rows import IID, RowScheme
from .scheme import DirectScheme, Scheme
from .surrogate import Surrogate
from .traits import Traits
from .weights import RowWeights, WeightScheme


@dataclass(frozen=True, eq=False)
class Plan(ABC):
    scheme: Scheme
    timeline: Timeline
    selection: Selection | None
    """How its length or order was chosen, unless the user gave it."""

    @property
    def shown(self) -> Scheme:
        """The scheme as the user would write it."""
        return self.scheme

    @property
    def by_sample(self) -> dict[str, Plan]:
        """The plan of each sample, by its label in a summary."""
        return {"": self}

    def describe(self) -> str:
        """The scheme's name in a paper, and how it was set."""
        selected = f", selected by {self.selection.words}" if self.selection else ""
        inner = getattr(self.shown, "innovations", None)
        shocks = "" if inner is None else f" with shocks from {inner._words}"
        return f"{self.shown._words}{shocks}, as {self.shown}{selected}"

    @property
    def volatility(self) -> Model | None:
        """Its model of the variance, if it has one."""
        return None

    @cached_property
    def traits(self) -> Traits:
        return self.scheme._traits

    @property
    def rows_per_block(self) -> float:
        return 1.0

    @property
    def joins_holes(self) -> bool:
        """Whether it takes the two sides of a long hole as neighbours."""
        return False

    def random_part(self, values: Floats, group: int = 1) -> Floats:
        """Centred values, less the means that every replicate keeps, such as a season's.

        With `group` above 1, the values of that many rows stand on the first of them.
        """
        return values

    def variance_of_mean(self, values: Floats) -> Floats:
        """Of each column, in closed form; that of independent rows unless the scheme has one."""
        return np.asarray(values.var(axis=0) / len(values))

    @abstractmethod
    def series(self, sample: Sample, draws: Draws) -> Job:
        """Whole resampled series."""


@dataclass(frozen=True, eq=False)
class DirectPlan(Plan):
    scheme: DirectScheme

    @property
    def rows_per_block(self) -> float:
        return self.scheme._rows_per_block(self.timeline)

    @property
    def joins_holes(self) -> bool:
        sees_them = self.traits.reads_times and self.timeline.times is not None
        return self.timeline.has_long_holes and self.traits.dependence != "none" and not sees_them

    def random_part(self, values: Floats, group: int = 1) -> Floats:
        if group == 1:
            return self.scheme._random_part(values)
        starts = np.arange(0, len(values), group)
        sizes = np.diff(starts, append=len(values))
        shared_out = np.repeat(values[starts] / sizes[:, None], sizes, axis=0)
        gathered = np.zeros_like(values)
        gathered[starts] = np.add.reduceat(self.scheme._random_part(shared_out), starts)
        return gathered

    def series(self, sample: Sample, draws: Draws) -> Job:
        return self.scheme._series(sample.values, self.timeline, draws)

    def shocks(self, residuals: Floats, draws: Draws) -> Compiled:
        """Resampled residuals, of mean zero at every place."""
        return self.scheme._shocks(residuals, self.timeline, draws)

    def variance_of_mean(self, values: Floats) -> Floats:
        return self.scheme._variance_of_mean(values, self.timeline)

    @abstractmethod
    def means(self, influence: Floats, draws: Draws, spread: Spread) -> Compiled:
        """The deviations of a linear statistic from its estimate, and then their spread."""

    def at_length(self, length: float) -> DirectPlan:
        return replace(self, scheme=self.scheme._with_length(length))


@dataclass(frozen=True, eq=False)
class RowPlan(DirectPlan):
    scheme: RowScheme

    def runs(self, draws: Draws) -> Recipe[_kernels.RowScheme]:
        """The runs of consecutive rows of which each resample is joined."""
        return self.scheme._runs(self.timeline.rows, draws)

    def means(self, influence: Floats, draws: Draws, spread: Spread) -> Compiled:
        mean = Recipe(_kernels.estimator, "mean", [], influence)
        return Compiled(_kernels.on_rows, mean, self.runs(draws), spread)

    def inner_runs(self, rows: int, draws: Draws) -> Recipe[_kernels.RowScheme]:
        """The same, to resample a resample."""
        return self.scheme._inner._runs(rows, draws)

    @property
    def size(self) -> int:
        """Rows in a resample."""
        return self.scheme._size(self.timeline.rows)

    @property
    def shrinkage(self) -> float:
        """The factor on a replicate's deviation from the estimate."""
        return self.scheme._shrinkage(self.timeline.rows)

    @property
    def keeps_means(self) -> bool:
        """Whether `random_part` removes anything."""
        has_groups = self.scheme._groups(self.timeline.rows) is not None
        return has_groups or self.traits.dependence == "local"

    def unit_starts(self) -> Integers | None:
        """Where its equally likely units start, if a resample is so many independent ones."""
        return self.scheme._unit_starts(self.timeline.rows)


@dataclass(frozen=True, eq=False)
class TiltedPlan(RowPlan):
    tilt: Importance

    @property
    def shown(self) -> Scheme:
        return self.tilt

    def tilted_runs(self, influence: Floats, draws: Draws) -> Recipe[_kernels.RowScheme]:
        strengths = self.tilt._strengths(influence, round(self.rows_per_block))
        return Recipe(_kernels.tilted_scheme, self.runs(draws), influence, strengths, TURNS)

    def shares(self, count: int) -> Floats:
        """Of each law among so many replicates."""
        return np.asarray(np.bincount(np.resize(TURNS, count), minlength=3) / count)


@dataclass(frozen=True, eq=False)
class WeightPlan(DirectPlan):
    scheme: WeightScheme

    def multipliers(self, draws: Draws) -> Compiled:
        return self.scheme._multipliers(self.timeline, draws)

    def row_weights(self, draws: Draws) -> RowWeights:
        return self.scheme._row_weights(self.timeline, draws)

    def means(self, influence: Floats, draws: Draws, spread: Spread) -> Compiled:
        return self.scheme._means(influence, self.timeline, draws, spread)


@dataclass(frozen=True, eq=False)
class ModelPlan(Plan):
    scheme: RecursiveScheme
    model: Model
    """In the scheme's design."""
    innovations: DirectPlan
    errors: Model | None = None
    """A model of a regression's errors, through which the shocks pass first."""

    @property
    def joins_holes(self) -> bool:
        return self.innovations.joins_holes

    @property
    def volatility(self) -> Model | None:
        return Volatility.of(self.errors or self.model)

    @property
    def keeps_dependence(self) -> bool:
        """Whether the shocks keep the autocorrelation of the model's residuals."""
        return self.scheme._order is not None or self.innovations.traits.dependence != "none"

    def shock_runs(self, draws: Draws) -> Recipe[_kernels.RowScheme] | None:
        """The rows from which the shocks are taken, unless they stay in their places."""
        is_drawn = self.innovations.traits.draws == "rows"
        return cast(RowPlan, self.innovations).runs(draws) if is_drawn else None

    def shocks(self, draws: Draws) -> Compiled:
        shocks = self.innovations.shocks((self.errors or self.model).residuals, draws)
        return shocks if self.errors is None else self.errors.paths(shocks)

    def weighted_shocks(self, weights: Floats, offset: Floats, draws: Draws) -> Compiled:
        """`offset + weights @ shocks`."""
        if self.errors is None or (moved := self.errors.onto_shocks(weights)) is None:
            return Compiled(_kernels.weighted_sums, self.shocks(draws), weights, offset)
        innovations = self.innovations.shocks(self.errors.residuals, draws)
        return Compiled(_kernels.weighted_sums, innovations, moved[0], offset + moved[1])

    def series(self, sample: Sample, draws: Draws) -> Job:
        values, paths = sample.values, self.model.paths(self.shocks(draws))
        if len(self.model.observed) == len(values):
            return paths
        first = values[: len(values) - len(self.model.observed)].ravel()
        return Batched(
            paths, values.size, lambda _, rows: np.hstack([np.tile(first, (len(rows), 1)), rows])
        )


@dataclass(frozen=True, eq=False)
class TwoPlans(Plan):
    """Those of two independent samples."""

    plans: tuple[Plan, Plan]

    @classmethod
    def of(cls, first: Plan, second: Plan) -> TwoPlans:
        rows = Timeline(first.timeline.rows + second.timeline.rows)
        return cls(first.scheme, rows, None, (first, second))

    @property
    def shown(self) -> Any:
        return tuple(plan.shown for plan in self.plans)

    @property
    def by_sample(self) -> dict[str, Plan]:
        return dict(zip(("a: ", "b: "), self.plans, strict=True))

    def describe(self) -> str:
        return "{} for the first sample, and independently {} for the second".format(
            *(plan.describe() for plan in self.plans)
        )

    @property
    def rows_per_block(self) -> float:
        return max(plan.rows_per_block for plan in self.plans)

    def series(self, sample: Sample, draws: Draws) -> Job:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class ConstantPlan(Plan):
    """A model scheme on a constant series, which has no shocks."""

    def series(self, sample: Sample, draws: Draws) -> Job:
        return IID()._series(sample.values, self.timeline, draws)


@dataclass(frozen=True, eq=False)
class DistributionPlan(Plan):
    scheme: Parametric | Surrogate

    def series(self, sample: Sample, draws: Draws) -> Job:
        return self.scheme._series(sample, draws)
