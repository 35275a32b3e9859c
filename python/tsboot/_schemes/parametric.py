"""The parametric bootstrap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.draws import PARAMETRIC, Draws
from .._base.errors import BootstrapError, WrongTypeError
from .._input.sample import Sample
from .scheme import Scheme
from .traits import Traits

Sampler = Callable[["np.random.Generator"], Any]


@dataclass(frozen=True, repr=False)
class Parametric(Scheme):
    """Independent rows from a distribution.

    Parameters
    ----------
    distribution : "normal", scipy.stats distribution or callable
        ``"normal"`` is multivariate for several columns. A continuous scipy distribution, or its
        name, is fitted to one column by maximum likelihood; a frozen one is used as it is. A
        callable ``sampler(data, rng)`` returns one sample of the data's shape, and must take all
        its randomness from the Generator `rng`.

    Examples
    --------
    >>> poisson = tsboot.Parametric(lambda data, rng: rng.poisson(data.mean(), len(data)))
    >>> round(tsboot.bootstrap([3, 5, 2, 6], scheme=poisson, n_resamples=999, rng=0).se)
    1
    """

    distribution: Any = "normal"

    _words = "the parametric bootstrap (Efron 1979)"

    def __post_init__(self) -> None:
        if isinstance(self.distribution, str):
            if self.distribution != "normal":
                import scipy.stats

                found = getattr(scipy.stats, self.distribution, None)
                if not hasattr(found, "rvs"):
                    raise BootstrapError(
                        'distribution must be "normal" or a name in scipy.stats; got '
                        f"{self.distribution!r}"
                    )
                self._set("distribution", found)
        elif not (callable(self.distribution) or hasattr(self.distribution, "rvs")):
            raise WrongTypeError(
                'distribution must be "normal", a scipy.stats distribution or a function '
                f"sampler(data, rng); got {self.distribution!r}"
            )

    @property
    def _traits(self) -> Traits:
        # A user's sampler may well draw dependent rows.
        return Traits("samples", "unknown" if self._is_sampler else "none")

    @property
    def _is_sampler(self) -> bool:
        return callable(self.distribution) and not hasattr(self.distribution, "rvs")

    def _series(self, sample: Sample, draws: Draws) -> SampledSeries:
        job = SampledSeries(self._sampler(sample), sample.values.size, draws)
        shape = np.shape(job.sampler(np.random.default_rng(0)))
        if shape not in (sample.values.shape, sample.values.squeeze().shape):
            raise BootstrapError(
                f"the distribution gave a sample of shape {shape}; it must be that of the data, "
                f"{sample.values.squeeze().shape}"
            )
        return job

    def _sampler(self, sample: Sample) -> Sampler:
        values, law = sample.values, self.distribution
        if isinstance(law, str) or type(law).__name__ == "multivariate_normal_gen":
            mean = values.mean(axis=0)
            root = np.linalg.qr(values - mean, mode="r") / np.sqrt(len(values))
            return lambda rng: mean + rng.standard_normal((len(values), len(root))) @ root
        if self._is_sampler:
            return lambda rng: law(sample.container.fill(values.copy()), rng)
        if callable(law):
            if not hasattr(law, "fit") or values.shape[1] > 1:
                raise BootstrapError(
                    "only a continuous distribution can be fitted, and to one column; pass it "
                    'frozen, as in scipy.stats.poisson(3.2), or pass "normal" or a sampler'
                )
            law = law(*law.fit(values[:, 0]))
        return lambda rng: law.rvs(size=len(values), random_state=rng)


@dataclass(frozen=True)
class SampledSeries:
    """A job that gives each replicate a Generator of its own."""

    sampler: Sampler
    width: int
    draws: Draws
    cost: None = None

    def fill(self, first: int, out: Floats, threads: int) -> None:
        for replicate, row in enumerate(out, start=first):
            rng = np.random.default_rng(self.draws.branch(PARAMETRIC, replicate).key)
            row[:] = np.ravel(np.asarray(self.sampler(rng)))
