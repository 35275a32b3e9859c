"""Any statistic of series that a model or a distribution generates."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._base.jobs import Batched, Job, Spread, given, run_here
from .._estimators.estimator import Estimator, Influence
from .._input.sample import Sample, embed
from .._schemes.blocks import CircularBlock
from .._schemes.resolve import draw_series, resolve
from .._schemes.rows import IID, RowScheme
from .._schemes.scheme import Scheme
from .procedure import Procedure, Run
from .studentizer import Studentizer


class GeneratedProcedure(Procedure):
    def __init__(
        self, estimator: Estimator, sample: Sample, scheme: Scheme, run: Run, se: object
    ) -> None:
        self.estimator, self.run, self._se = estimator, run, se
        self.layout, self.estimate = estimator.layout, estimator.estimate
        self.timeline, self.natural_scale = estimator.timeline, estimator.natural_scale
        source = sample.unlagged or sample
        resamples = draw_series(scheme, source, run.draws)
        self.scheme, self._series = resamples.scheme, resamples.job
        if lags := len(source.values) - len(sample.values):
            shape = source.values.shape
            self._series = Batched(
                resamples.job,
                sample.values.size,
                lambda _, rows: embed(rows.reshape(-1, *shape), lags).reshape(len(rows), -1),
            )
        self.is_stationary = resamples.model is not None
        if se is not None or not self.is_stationary:
            self.default_interval = "percentile" if se is None else "symmetric"

    def _replicates(self) -> Floats:
        return self.run.checked(self.estimator.on_series(self._series), self.layout.size)

    @property
    def influence(self) -> Influence | None:
        return self.estimator.influence

    @cached_property
    def _studentizer(self) -> Studentizer:
        blocks: RowScheme = CircularBlock() if self.is_stationary else IID()
        inner = resolve(blocks, self.timeline, self.estimator.guide)
        return Studentizer(self.estimator, inner, self.run.draws, self._se)

    def spread_job(self, spread: Spread) -> Job:
        return self._studentizer.job(self._series, spread)

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        observed = given(self.estimator.data[None])
        return np.asarray(run_here(self._studentizer.job(observed, "variances"), 1)[0])
