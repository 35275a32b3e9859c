"""All that an interval may stand on: the replicates, their own errors, and the chosen variance."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._procedures.procedure import Procedure
from .choice import Choice
from .quantiles import SortedData
from .replicates import Replicates
from .studentizing import OwnError, Studentizer
from .variances import OfMean, Variance
from .wild_clusters import WildClusters


class Evidence:
    def __init__(self, procedure: Procedure, choice: Choice, se: OwnError = None) -> None:
        self.procedure, self.choice = procedure, choice
        self.replicates, self.studentizer = Replicates(procedure), Studentizer(procedure, se)
        if procedure.calls_user or se is not None:
            # The user's code runs now for all that is asked later, while it still means the same.
            _ = self.replicates.constant, procedure.influence, procedure.anchor, procedure.centre
            _ = procedure.estimator and procedure.estimator.spread_slopes
            self.studentizer.settle()
            if choice.variance.is_long_run and procedure.influence is not None:
                _ = procedure.paired.replicates

    @cached_property
    def variance(self) -> Variance:
        return self.choice.variance(self.procedure, self.replicates)

    @property
    def null_tests(self) -> WildClusters | None:
        """If replicates can be drawn under any null."""
        return None

    @property
    def effective_clusters(self) -> Floats | None:
        """Behind each component, if the rows form clusters."""
        return None

    @property
    def unit_effects(self) -> Flags:
        """The components that are the levels of clusters."""
        return np.zeros(self.procedure.layout.size, dtype=bool)

    @cached_property
    def sorted_data(self) -> SortedData | None:
        """For quantiles, whose calibrated interval and error are read off those."""
        estimator = self.procedure.estimator
        if estimator is None or estimator.quantile_levels is None or estimator.influence is None:
            return None
        assert isinstance(self.variance, OfMean)
        return SortedData(
            self.procedure, self.variance, estimator.quantile_data, estimator.quantile_levels
        )

    @property
    def reports_spread(self) -> bool:
        """Whether `errors` are the replicates' standard deviations."""
        return not self.choice.reports_variance and self.procedure.standard_errors is None

    @property
    def errors(self) -> Floats:
        """The standard errors that a result reports."""
        if self.choice.reports_variance:
            is_sorted = self.choice.interval == "calibrated" and self.sorted_data
            return (is_sorted or self.variance).size.errors
        own = self.procedure.standard_errors
        return self.replicates.sd if own is None else own

    def covariance(self) -> Floats:
        """With the squares of `errors` on its diagonal."""
        covariance = self.replicates.covariance()
        if self.reports_spread:
            return covariance
        if self.choice.reports_variance and (own := self.variance.covariance()) is not None:
            covariance = own
        return with_diagonal(covariance, self.errors)

    def t_ratios(self, null: Floats | float = 0.0) -> Floats:
        with np.errstate(all="ignore"):
            return (self.procedure.estimate - null) / self.errors


def with_diagonal(covariance: Floats, errors: Floats) -> Floats:
    """The same correlations, under these standard errors."""
    spread = np.sqrt(covariance.diagonal())
    factors = np.divide(errors, spread, out=np.zeros(len(spread)), where=spread > 0)
    return np.asarray(covariance * np.outer(factors, factors))
