"""Any statistic of series that a model or a distribution generates."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Job, Spread, given, run_here
from .._estimators.compiled import BuiltIn
from .._estimators.estimator import Estimator, Influence
from .._input.sample import Sample, embed
from .._schemes.blocks import CircularBlock
from .._schemes.models import Residual
from .._schemes.resolve import draw_series, resolve
from .._schemes.rows import IID, RowScheme
from .._schemes.scheme import Scheme
from .._selection.autoregression import ar_long_run_variance
from .procedure import Procedure, Run
from .studentizer import Studentizer

_MOST_POOLED, _POOLED_VALUES = 1000, 1 << 21


class GeneratedProcedure(Procedure):
    def __init__(
        self, estimator: Estimator, sample: Sample, scheme: Scheme, run: Run, se: object
    ) -> None:
        self.estimator, self.run, self._se = estimator, run, se
        self.layout, self.estimate = estimator.layout, estimator.estimate
        self.timeline, self.natural_scale = estimator.timeline, estimator.natural_scale
        if isinstance(scheme, Residual) and scheme.design == "fixed":
            raise BootstrapError(
                'design="fixed" keeps the observed lags, so its series understate the error of a '
                'statistic; use design="recursive", or pass a fitted model to bootstrap_fit'
            )
        source = sample.unlagged or sample
        resamples = draw_series(scheme, source, run.draws)
        self.scheme, self._series = resamples.scheme, resamples.job
        lags = sample.values.shape[1] // source.values.shape[1] - 1
        if len(sample.values) + lags < len(source.values):
            raise BootstrapError(f"{scheme} cannot take lags across gaps; use DependentWild()")
        if lags:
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

    def _centre(self) -> Floats:
        """A built-in statistic's value in the model, from many of its series end to end."""
        estimator = self.estimator
        count = min(_MOST_POOLED, len(self.replicates), _POOLED_VALUES // estimator.data.size)
        if count < 2 or not isinstance(estimator, BuiltIn) or estimator.influence is None:
            return self.estimate
        pooled = run_here(self._series, count).reshape(-1, estimator.data.shape[1])
        # Against the same series' own replicates, the simulation's first-order error cancels.
        gap = self.replicates[:count].mean(axis=0) - estimator.for_data(pooled).estimate
        centre = np.nanmean(self.replicates, axis=0) - gap * count / (count - 1)
        return np.where(np.isfinite(centre), centre, self.estimate)

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        assert self.influence is not None
        values = self.influence.values
        cells = values[:: self.influence.group]
        variances = [ar_long_run_variance(column[:, None]) for column in cells.T]
        return np.asarray(np.sqrt(np.multiply(variances, len(cells))) / len(values))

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
