"""All that an interval may stand on: the replicates, their own errors, and the chosen variance."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._procedures.procedure import Procedure
from . import multiplicity
from .choice import Choice
from .replicates import Replicates
from .studentizing import OwnError, Studentizer
from .variances import Variance


class Evidence:
    def __init__(self, procedure: Procedure, choice: Choice, se: OwnError = None) -> None:
        self.procedure, self.choice = procedure, choice
        self.replicates, self.studentizer = Replicates(procedure), Studentizer(procedure, se)
        if procedure.calls_user or se is not None:
            # The user's code runs now for all that is asked later, while it still means the same.
            _ = self.replicates.constant, procedure.influence, procedure.anchor, procedure.centre
            self.studentizer.settle()

    @cached_property
    def variance(self) -> Variance:
        return self.choice.variance(self.procedure, self.replicates, self.studentizer)

    @property
    def reports_spread(self) -> bool:
        """Whether `errors` are the replicates' standard deviations."""
        return not self.choice.reports_variance and self.procedure.standard_errors is None

    @property
    def errors(self) -> Floats:
        """The standard errors that a result reports."""
        if self.choice.reports_variance:
            return self.variance.size.errors
        own = self.procedure.standard_errors
        return self.replicates.sd if own is None else own

    def covariance(self) -> Floats:
        """With the squares of `errors` on its diagonal."""
        covariance = self.replicates.covariance()
        if self.reports_spread:
            return covariance
        if self.choice.reports_variance and (own := self.variance.covariance()) is not None:
            covariance = own
        spread = np.sqrt(covariance.diagonal())
        factors = np.divide(self.errors, spread, out=np.zeros(len(spread)), where=spread > 0)
        return np.asarray(covariance * np.outer(factors, factors))

    @cached_property
    def effective_rows(self) -> float:
        """Infinite where no long-run variance is estimated."""
        influence = self.procedure.long_run_influence
        return np.inf if influence is None else multiplicity.worth(influence.values)

    def t_ratios(self, null: Floats | float = 0.0) -> Floats:
        with np.errstate(all="ignore"):
            return (self.procedure.estimate - null) / self.errors
