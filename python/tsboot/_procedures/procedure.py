"""A procedure: one estimator under one scheme, and all that it may offer to inference.

Only the replicates are required. Each other offer is None unless a procedure has it, and inference
uses the best that it is offered.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.jobs import Job, Recipe, Spread
from .._base.layout import Layout
from .._estimators.estimator import Estimator, Influence
from .._estimators.regression import Regression
from .._running.run import Run
from .._schemes.plan import Plan, RowPlan

TEXTBOOK = ("normal", "percentile", "basic", "bc", "bca", "studentized", "symmetric")


@dataclass(frozen=True)
class Intervals:
    """The interval methods that suit a procedure."""

    default: str = "calibrated"
    allowed: tuple[str, ...] = ("calibrated", "student", *TEXTBOOK)
    scale: str | None = None
    """The transform on which the default is built."""
    limits: tuple[Floats | float, Floats | float] | None = None
    """The range of each component."""
    expansion: float = 1.0
    """The factor on the normal scores at which "expanded" reads."""


@dataclass(frozen=True, eq=False)
class Resamples:
    """The series behind the replicates, from which each one's own error can be computed."""

    estimator: Estimator
    series: Job
    blocks: RowPlan
    """The scheme that measures the error within one series."""
    runs: Recipe[_kernels.RowScheme] | None = None
    """The blocks of which the series were joined, if they were."""


@dataclass(frozen=True, eq=False)
class Derivation:
    """A procedure as a function of another."""

    base: Procedure
    gradient: Floats
    gradients_at: Callable[[Floats], Floats]
    """For each row of the base's values, (components, base's components)."""
    is_linear: bool

    def chained(self, gradient: Floats | None) -> Floats:
        return self.gradient if gradient is None else gradient @ self.gradient


@dataclass(frozen=True, eq=False)
class Ratios:
    """Each component is N / D. These are over D², with N less the estimate times D for N."""

    own: Floats
    """The variance of N."""
    joint: Floats
    """Its covariance with D."""
    shared: Floats
    """The variance of D."""
    pivots: Floats | None = None
    """Replicates of the t ratio of N less the truth times D, unless that is taken as normal."""


class Procedure(ABC):
    def __init__(
        self,
        plan: Plan,
        run: Run,
        layout: Layout,
        estimate: Floats,
        estimator: Estimator | None = None,
    ) -> None:
        self.plan, self.run, self.layout, self.estimate = plan, run, layout, estimate
        self.estimator = estimator

    @cached_property
    def replicates(self) -> Floats:
        """(B, components), with NaN rows for failures."""
        return self._replicates()

    @abstractmethod
    def _replicates(self) -> Floats: ...

    @property
    def intervals(self) -> Intervals:
        return Intervals()

    @cached_property
    def weights(self) -> Floats | None:
        """Of the replicates, unless they are equal. Their expectation is 1."""
        return None

    @property
    def anchor(self) -> Floats:
        """The value round which intervals are built."""
        return self.estimate

    @cached_property
    def centre(self) -> Floats:
        """The true value in the bootstrap's world."""
        return self._centre()

    def _centre(self) -> Floats:
        return self.anchor

    @property
    def fixed_components(self) -> Flags:
        """Those that are constant by definition."""
        if self.estimator is None:
            return np.zeros(self.layout.size, dtype=bool)
        return self.estimator.fixed_components

    @property
    def calls_user(self) -> bool:
        return self.estimator is not None and self.estimator.calls_user

    def repeated(self) -> Floats:
        """What the user's code gives now, on fixed inputs."""
        return self.estimate if self.estimator is None else self.estimator.repeated()

    @property
    def influence(self) -> Influence | None:
        """Without what the scheme holds fixed."""
        return None

    @property
    def whole_influence(self) -> Influence | None:
        """With it."""
        return self.influence

    @property
    def long_run_influence(self) -> Influence | None:
        """`influence`, if the error is that of its mean under stationary dependence."""
        return self.influence if self.plan.traits.dependence == "stationary" else None

    @property
    def regression(self) -> Regression | None:
        """Behind that series."""
        return None if self.estimator is None else self.estimator.regression

    def absorbed_share(self, gradient: Floats | None = None) -> Floats | float:
        """What that series lacks of the long-run variance."""
        return 0.0 if self.estimator is None else self.estimator.absorbed_share(gradient)

    @property
    def standard_errors(self) -> Floats | None:
        """Those on which its default interval stands, if they are its own."""
        return None

    def quick_spread(self, spread: Spread) -> Job | None:
        """A job whose rows end in each replicate's own variances or covariance, at little cost."""
        return None

    def fallback_spread(self, spread: Spread) -> Job | None:
        """The same, where it is good enough only if the user asks to studentize."""
        return None

    def variances(self, gradient: Floats | None = None) -> Floats | None:
        """In closed form: those of the estimate, or of `gradient` times it."""
        return None

    @property
    def paired(self) -> Procedure:
        """One of the same estimator that has `linear_replicates` beside its own."""
        return self

    def linear_replicates(self) -> Floats | None:
        """Those of the influence series' mean, under the same draws."""
        return None

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        """The standard deviation of the influence series' mean, in the bootstrap's world."""
        return np.sqrt(self.replicate_variances(gradient))

    def replicate_variances(self, gradient: Floats | None = None) -> Floats:
        values = times_gradient(self.replicates, gradient)
        if self.weights is None:
            return np.asarray(np.nanvar(values, axis=0, ddof=1))
        return np.asarray(np.nanmean(self.weights[:, None] * (values - self.centre) ** 2, axis=0))

    def ratios(self, gradient: Floats | None = None) -> Ratios | None:
        """If its components, or `gradient` times them, are ratios."""
        return None

    @property
    def resamples(self) -> Resamples | None:
        return None

    @property
    def derivation(self) -> Derivation | None:
        return None

    @property
    def root(self) -> Procedure:
        """The procedure that makes the draws."""
        return self if self.derivation is None else self.derivation.base.root

    @property
    def root_gradient(self) -> Floats:
        """Of its components, in those of the `root`."""
        if (derivation := self.derivation) is None:
            return np.eye(self.layout.size)
        return derivation.gradient @ derivation.base.root_gradient


def times_gradient(values: Floats, gradient: Floats | None) -> Floats:
    return values if gradient is None else values @ gradient.T
