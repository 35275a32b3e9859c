"""The difference of two independent estimates, each of which has its own error."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats, Integers
from .._base.caching import cached_property
from .._procedures.procedure import Procedure
from .._procedures.unpaired import Unpaired
from .._running.run import Run
from .evidence import with_diagonal
from .long_run import Size
from .replicates import Replicates
from .stage import Inference, Part
from .studentizing import Studentizer
from .variances import Variance


class TwoSamples(Inference):
    def __init__(self, first: Part, second: Part, run: Run) -> None:
        self.parts, self._samples = (first, second), (first.inference, second.inference)
        choice, other = (each.choice for each in self._samples)
        if choice.interval != other.interval:
            choice = replace(choice, interval="percentile", reports_variance=False)
        super().__init__(
            Unpaired(first.inference.procedure, second.inference.procedure, run), choice
        )
        self.studentizer = _Summed(self.procedure, self._samples)

    @cached_property
    def variance(self) -> Variance:
        return Welch(self.procedure, self.replicates, self._samples)

    def contrasts(self, matrix: Floats) -> Inference:
        first, second = (Part((), each.contrasts(matrix)) for each in self._samples)
        return TwoSamples(first, second, self.procedure.run)

    @property
    def counts(self) -> list[Integers]:
        return [each.counts[0] for each in self._samples]


class Welch(Variance):
    """The variances add, and the degrees of freedom are Satterthwaite's."""

    def __init__(
        self, procedure: Procedure, replicates: Replicates, samples: tuple[Inference, Inference]
    ) -> None:
        super().__init__(procedure, replicates)
        self._samples, own = samples, samples[0].variance
        self.title = f"{own.title} of each sample"
        self.is_long_run = all(each.variance.is_long_run for each in samples)

    @cached_property
    def _sizes(self) -> list[Size]:
        sizes = (each.interval(each.choice.variance.interval).size for each in self._samples)
        return [size for size in sizes if size is not None]

    def _size(self) -> Size:
        errors = np.hypot(*(each.errors for each in self._sizes))
        shares = (
            np.divide(each.errors, errors, out=np.full(len(errors), 0.5**0.5), where=errors > 0)
            for each in self._sizes
        )
        inverse = sum(own**4 / each.dof for own, each in zip(shares, self._sizes, strict=True))
        return Size(errors, np.asarray(1 / inverse))

    def covariance(self) -> Floats | None:
        total = np.zeros(2 * [self._procedure.layout.size])
        for sample, size in zip(self._samples, self._sizes, strict=True):
            own = sample.variance.covariance()
            total += with_diagonal(
                sample.replicates.covariance() if own is None else own, size.errors
            )
        return total

    def joint_law(self, dof: float, count: int) -> tuple[float, float]:
        return self._samples[0].variance.joint_law(dof, count)

    def describe(self) -> str:
        return (
            f"{self._samples[0].describe_errors()} Each sample has its own; their squares add, and "
            "the degrees of freedom are those of Welch (1947)."
        )


class _Summed(Studentizer):
    def __init__(self, procedure: Procedure, samples: tuple[Inference, Inference]) -> None:
        super().__init__(procedure)
        self._first, self._second = (each.studentizer for each in samples)

    @cached_property
    def own_estimate_variances(self) -> Floats:
        return self._first.own_estimate_variances + self._second.own_estimate_variances

    @cached_property
    def own_variances(self) -> Floats:
        return self._first.own_variances + self._second.own_variances
