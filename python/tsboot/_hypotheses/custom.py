"""Any statistic, against the series that a scheme generates."""

from __future__ import annotations

from .._base.arguments import one_of
from .._base.errors import BootstrapError
from .._estimators.estimator import Estimator
from .._inference.significance import SIDES
from .._input.sample import Sample
from .._procedures.generated import whole_series
from .._running.run import Run
from .._schemes.planning import traits_of
from .._schemes.scheme import Scheme
from .hypothesis import Hypothesis


class Custom(Hypothesis):
    finding = "such series seldom give so extreme a value"

    def __init__(
        self, estimator: Estimator, sample: Sample, scheme: Scheme, alternative: str, run: Run
    ) -> None:
        self.alternative = one_of("alternative", alternative, SIDES)
        super().__init__(run)
        if traits_of(scheme).subsampling_rate is not None:
            raise BootstrapError("a test needs series as long as the data; leave size out of IID()")
        self.estimator, (self.plan, series) = estimator, whole_series(scheme, sample, run.draws)
        self.layout, self.statistic = estimator.layout, estimator.estimate
        remedy = "mend the statistic so that it takes the scheme's series"
        self.replicates = run.checked(estimator.on_series(series), self.layout.size, remedy)
        self.title = f"Bootstrap test of {self.layout.name}"
        self.method = f"The statistic is the {estimator.words}."
        self.null = f"the data are like the series of {self.plan.shown}"
