"""The variances on which an interval can stand, and those of the influence series' mean."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._estimators.estimator import Influence
from .._procedures.procedure import Procedure
from .._schemes.plan import Plan
from . import regressions
from .distributions import bulk_spread
from .long_run import Size, averaged_size
from .replicates import Replicates
from .volatility import Clustering, clustering


class Variance(ABC):
    name: ClassVar[str]
    """As `variance=` takes it."""
    title: str
    interval: ClassVar[str] = "calibrated"
    """The one that goes with it."""
    is_long_run = True

    def __init__(self, procedure: Procedure, replicates: Replicates) -> None:
        if (influence := self._influence_of(procedure)) is None:
            raise BootstrapError(
                'the statistic has no influence series; use method="percentile", and leave '
                "variance out"
            )
        self.influence, self._procedure, self._replicates = influence, procedure, replicates

    def _keeps_means(self, procedure: Procedure) -> bool:
        """Whether means that the scheme holds fixed, such as a season's, count as no error."""
        return True

    def _influence_of(self, procedure: Procedure) -> Influence | None:
        return procedure.influence if self._keeps_means(procedure) else procedure.whole_influence

    @cached_property
    def size(self) -> Size:
        return self._size()

    @abstractmethod
    def _size(self) -> Size: ...

    @abstractmethod
    def describe(self) -> str:
        """For a paper's methods section, in words that follow "standard errors", in full."""

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        """The factor that makes `count` squared t ratios F on average, and its second df.

        It is Hotelling's, with `dof` left in each ratio once the others have been taken out.
        """
        return dof / (dof + count - 1), dof

    @cached_property
    def clustering(self) -> Clustering | None:
        """Of the data's volatility, if the statistic follows it and this variance allows for it."""
        return None

    @property
    def holds_design(self) -> bool:
        """Whether it models the errors of fixed regressors."""
        return False

    def covariance(self) -> Floats | None:
        """Right up to each component's scale. None if the replicates' correlations must serve."""
        return None


class OfMean(Variance):
    """One that serves the mean of any series, and so the estimate through its influence."""

    def random_part(self, values: Floats) -> Floats:
        keeps_means = self._keeps_means(self._procedure)
        return self._procedure.plan.random_part(values) if keeps_means else values

    @abstractmethod
    def of_mean(self, values: Floats, group: int = 1) -> Size:
        """Of each centred column. The sum of each `group` rows stands on the first of them."""

    def _of_estimate(self) -> Size:
        return self.of_mean(self.influence.values, self.influence.group)

    def _size(self) -> Size:
        size, replicates = self._of_estimate(), self._replicates
        errors = size.errors if self.influence.is_exact else size.errors * self._gain()
        # Ties can leave the influence series at zero while the replicates vary.
        if (is_blind := ~(errors > 0) | ~np.isfinite(errors)).any():
            errors = np.where(is_blind, replicates.sd, errors)
        return self.under_clustering(
            replace(size, errors=np.where(replicates.constant, 0.0, errors))
        )

    def _gain(self) -> Floats:
        """The replicates' spread over that of their linear part, under the same draws.

        The jackknife of a rough function, or the tangent of a curved one, has the wrong scale.
        """
        paired = self._procedure.paired
        replicates = self._replicates if paired is self._procedure else Replicates(paired)
        linear = paired.linear_replicates()
        assert linear is not None
        with np.errstate(all="ignore"):
            return np.asarray(replicates.bulk / bulk_spread(linear[replicates.usable]))

    def under_clustering(self, size: Size) -> Size:
        return size


class OfScheme(OfMean):
    """The closed form of a scheme that allows no stationary dependence, such as IID or Wild."""

    title = "the scheme's own variance"
    is_long_run = False

    def of_mean(self, values: Floats, group: int = 1) -> Size:
        plan = self._procedure.plan
        dof = max(len(values) / max(plan.rows_per_block, group) - 1, 1.0)
        errors = np.sqrt(plan.variance_of_mean(values) * (1 + 1 / dof))
        return Size(errors, np.full(len(errors), dof))

    def _of_estimate(self) -> Size:
        size = regressions.Errors(self._procedure, self.influence, self.of_mean, False).of_scores()
        is_direct = self._procedure.plan.traits.is_direct
        return size if is_direct else replace(size, errors=self._procedure.linear_errors())

    def describe(self) -> str:
        return "are the scheme's own, in closed form, and allow for no dependence that it lacks."


class LongRun(OfMean):
    """One that allows any stationary dependence, whatever the scheme."""

    def _keeps_means(self, procedure: Procedure) -> bool:
        # Local blocks keep the slow part of the series, which is all that matters here.
        return procedure.plan.traits.dependence != "local"


def _on_grid(plan: Plan, values: Floats, group: int) -> tuple[Floats, float]:
    """In equal cells of time, and the factor from their mean to that of the rows."""
    grid = plan.timeline.on_grid(values, group)[0]
    return grid, len(grid) / len(values)


def _averaged(procedure: Procedure, fractional: bool, values: Floats, group: int) -> Size:
    grid, factor = _on_grid(procedure.plan, values, group)
    size = averaged_size(grid, fractional, procedure.run.runner.quietly)
    return replace(size, errors=factor * size.errors)


class Averaged(LongRun):
    """The model average of long_run.py, with what is known of a regression and of volatility."""

    name = "averaged"
    title = "the averaged HAC variance"
    _fractional: ClassVar[bool] = False

    def of_mean(self, values: Floats, group: int = 1) -> Size:
        return _averaged(self._procedure, self._fractional, values, group)

    @cached_property
    def _regression(self) -> regressions.Errors:
        # A bound method would close a cycle, and keep every array until Python next collects.
        of_mean = partial(_averaged, self._procedure, self._fractional)
        return regressions.Errors(self._procedure, self.influence, of_mean, self._fractional)

    def _of_estimate(self) -> Size:
        return self._regression.size()

    @property
    def holds_design(self) -> bool:
        return self._regression.holds_design

    def covariance(self) -> Floats | None:
        return self._regression.covariance()

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        # Fixed regressors share one spectrum, so no correlation between them is estimated.
        return (1.0, dof) if self.holds_design else super().joint_law(dof, count)

    def describe(self) -> str:
        fractional = ", fractional noise (Hosking 1981)" * self._fractional
        has_volatility = self.clustering is not None and bool(self.clustering.is_found.any())
        return (
            "are robust to heteroskedasticity and autocorrelation. The long-run variance of the "
            "estimate's influence series is averaged over time-series models. They are fitted "
            "to its 6 n^(2/3) lowest frequencies, after any fixed cycles are removed, and are "
            "autoregressions of every order (Berk "
            f"1974), a slow AR(1) under noise, overlapping sums{fractional} and seasonal "
            "autoregressions. The average is of logarithms, by Akaike weights (Hurvich and Tsai "
            "1989; Buckland, Burnham and Augustin 1997), and its variance within and between the "
            "models gives the degrees of freedom. These parts are published, and their combination "
            "is tsboot's own."
            + self._regression.describe()
            + has_volatility
            * (
                " Volatility clusters, so the error is at least that which GARCH(1,1) models "
                "(Bollerslev 1986) imply for the average volatility; this step is tsboot's own."
            )
        )

    @cached_property
    def clustering(self) -> Clustering | None:
        estimator = self._procedure.estimator
        if estimator is None or not estimator.follows_volatility:
            return None
        return clustering(estimator.columns, self._procedure.run.runner.quietly)

    def under_clustering(self, size: Size) -> Size:
        """An error is at least the statistic's response to that of the volatility."""
        estimator = self._procedure.estimator
        if estimator is None or (slopes := estimator.spread_slopes) is None or not self.clustering:
            return size
        return self.clustering.raised(size, slopes, estimator.is_by_column)


class LongMemory(Averaged):
    """The same average, with fractional noise among its candidates."""

    name = "long-memory"
    title = "the averaged HAC variance with long-memory candidates"
    _fractional = True


class Cosines(LongRun):
    """EWC: V is the mean square of the first ⌊0.4 n^(2/3)⌋ cosine coefficients."""

    name = "ewc"
    title = "the equal-weighted cosine (EWC) long-run variance"
    interval = "student"

    def _keeps_means(self, procedure: Procedure) -> bool:
        return False

    def _influence_of(self, procedure: Procedure) -> Influence | None:
        influence = procedure.whole_influence
        # The published error of a function of parameters is the delta method's.
        return influence and replace(
            influence, is_exact=influence.is_exact or bool(procedure.derivation)
        )

    def _coefficients(self, values: Floats, group: int) -> Floats:
        """Scaled so that their squares sum to the variance of the mean."""
        from scipy.fft import dct

        grid, factor = _on_grid(self._procedure.plan, values, group)
        rows = len(values) if group > 1 else len(grid)
        # Rounding must not take 0.4 times 1000^(2/3) below 40.
        count = max(1, min(int(0.4 * rows ** (2 / 3) + 1e-9), len(grid) - 1))
        cosines = dct(grid, axis=0, norm="ortho")[1 : count + 1]
        return np.asarray(cosines * (factor / np.sqrt(count * len(grid))))

    def of_mean(self, values: Floats, group: int = 1) -> Size:
        cosines = self._coefficients(values, group)
        return Size(np.linalg.norm(cosines, axis=0), np.full(values.shape[1], float(len(cosines))))

    def covariance(self) -> Floats:
        cosines = self._coefficients(self.influence.values, self.influence.group)
        return cosines.T @ cosines

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        return (dof - count + 1) / dof, dof - count + 1

    def describe(self) -> str:
        return (
            "come from the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson "
            f"(2018), on {self.size.dof[0]:.0f} cosines of the influence series"
            + ", which is laid out in time, with zeros in its gaps"
            * (self._procedure.plan.timeline.times is not None)
            + "."
        )
