"""Surrogate series, which keep the spectrum and nothing else."""

from __future__ import annotations

from dataclasses import dataclass

from .. import _kernels
from .._base.arguments import flag, one_of
from .._base.draws import Draws
from .._base.jobs import Compiled
from .._input.sample import Sample
from .scheme import Scheme
from .traits import Traits

_ROUNDS = {"phase": 0, "iaaft": 100}


@dataclass(frozen=True, repr=False)
class Surrogate(Scheme):
    """Series with the data's periodogram and random phases, for `bootstrap_test`.

    The null is a stationary linear Gaussian process. The series is taken as circular, so its two
    ends should be alike.

    Parameters
    ----------
    kind : {"phase", "iaaft"}
        ``"iaaft"`` keeps the data's own values too, and the periodogram nearly. Its null allows a
        monotone function of such a process (Schreiber and Schmitz 1996).
    shared : bool
        Columns turn by the same phases, which keeps their cross-correlations. With False they are
        independent, which tests those.

    Examples
    --------
    >>> drawn = tsboot.resample(nile, tsboot.Surrogate(), n_resamples=1, rng=0)[0]
    >>> bool(np.allclose(abs(np.fft.rfft(drawn)), abs(np.fft.rfft(nile))))
    True
    """

    kind: str = "phase"
    shared: bool = True

    _words = "surrogate series (Theiler, Eubank, Longtin, Galdrikian and Farmer 1992)"

    def __post_init__(self) -> None:
        one_of("kind", self.kind, _ROUNDS)
        self._set("shared", flag("shared", self.shared))

    @property
    def _traits(self) -> Traits:
        return Traits("samples", "stationary", is_null=True)

    def _series(self, sample: Sample, draws: Draws) -> Compiled:
        return Compiled(
            _kernels.surrogates, sample.values, self.shared, _ROUNDS[self.kind], draws.key
        )
