"""The long-run variance of an influence series, and how well the data determine it.

The low cosine coefficients of a stationary series are nearly independent normals whose variances
trace its spectrum, and the error of the mean is the coefficient at frequency zero. Each of a fixed
set of spectral shapes predicts that coefficient from the others. The predictions are averaged by
posterior weight, so doubt about the shape costs degrees of freedom.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled, Execute, given, run_here
from .spectral_lines import PARAMETERS_PER_LINE, without_lines
from .spectral_shapes import PRIOR, VOLATILITY_PRIOR, Belief, families

_BIN_LOG_WIDTH = 0.11
# Counted in full, the doubt about the shape would make intervals cover too often on every shape.
DOUBT_SHARE = 0.33
# Below this, Student's t has no fourth moment and its quantiles explode.
_FEWEST_DOF = 4.0
# With this much of the posterior on long memory, the variance allows for it.
_ALLOWED_FOR = 0.95
# A fixed season has the same peaks and none at zero, so they may move the log odds only so far.
SEASON_HINT = 2.5
_CHUNK_ELEMENTS = 1 << 16


@dataclass(frozen=True)
class LongRunScale:
    """For each column, mean(influence) / sqrt(variance / n) is about Student's t with `dof`."""

    variance: Floats
    dof: Floats
    doubt: Floats
    """The posterior variance, over the shapes, of the log of the long-run variance."""
    long_memory: Floats
    """The log Bayes factor of long memory against its best rival; 0 once it is allowed for."""


class Spectrum:
    """All that depends only on the length of the series."""

    def __init__(self, n: int) -> None:
        self.n, self.bandwidth = n, n ** (2 / 3) + 6
        count = min(n - 1, int(6 * self.bandwidth))
        steps = int(np.log(count + 1) / _BIN_LOG_WIDTH) + 2
        self.edges = np.unique(np.geomspace(1, count + 1, steps).round().astype(np.intp))
        """Bin b holds the coefficients edges[b] <= j < edges[b + 1]."""
        self.families = list(families(n, self.edges))
        self.names = np.array([family.name for family in self.families])
        sizes = [len(family.variances) for family in self.families]
        self.family_of = np.repeat(np.arange(len(sizes)), sizes)
        fade = self.fade((self.edges[:-1] + self.edges[1:] - 1) / 2)
        self.dof = float(fade @ np.diff(self.edges))
        """The weighted number of coefficients."""
        self.variances = variances = np.concatenate([each.variances for each in self.families])
        self.most_cycles = min(count // 2, int(1.5 * self.bandwidth))
        """Of a wave that is worth removing."""
        self.ratios, self.weights = variances[:, :1] / variances[:, 1:], fade / self.dof
        halves = np.diff(self.edges) * np.log(self.ratios) / 2
        self.determinants = np.column_stack([halves @ fade, halves.sum(axis=1)])

    def fade(self, indices: Floats) -> Floats:
        """High frequencies say little about frequency zero unless a shape is exactly right."""
        return np.asarray(1.0 / (1.0 + (indices / self.bandwidth) ** 4))

    def power(self, cosines: Floats) -> Floats:
        """Sums of squares by bin, from coefficient 1 on."""
        return np.add.reduceat(cosines[:, : self.edges[-1] - 1] ** 2, self.edges[:-1] - 1, axis=1)

    def posterior(self, power: Floats, log_prior: Floats, execute: Execute) -> Floats:
        """By row, the log variance's mean and variance, and long memory's share and evidence.

        Seasons and long memory show at high frequencies too, so their evidence fades nothing.
        """
        names = self.names.tolist()
        model = SimpleNamespace(
            ratios=self.ratios,
            weights=self.weights,
            constants=self.determinants + np.outer(log_prior, [1, 0]),
            halves=(self.dof / 2, (self.edges[-1] - 1) / 2),
            edges=np.searchsorted(self.family_of, range(len(names) + 1)).tolist(),
            long=names.index("long"),
            season=names.index("season") if "season" in names else None,
            hint=SEASON_HINT,
        )
        return execute(Compiled(_kernels.spectral_posterior, given(power), model), len(power))

    def log_prior(self, prior: Mapping[str, Belief]) -> Floats:
        return np.concatenate([family.log_prior(prior, self.n) for family in self.families])

    def kept_share(self, cycles: Floats, dof: float) -> Floats:
        """Of the noise, once each row's waves have been fitted."""
        return np.asarray(
            np.maximum(1 - PARAMETERS_PER_LINE * self.fade(2 * cycles).sum(axis=1) / dof, 0.25)
        )

    def student(
        self,
        centre: Floats,
        doubt: Floats,
        doubt_share: Floats | float = DOUBT_SHARE,
        dof: float | None = None,
    ) -> tuple[Floats, Floats]:
        """The log squared scale and the dof of the t whose log variance is like the posterior's."""
        from scipy.special import digamma

        within = (dof or self.dof) / 2
        half = widened_dof(2 * within, doubt_share * doubt) / 2
        shift = (digamma(half) - np.log(half)) - (digamma(within) - np.log(within))
        return centre + shift, 2.0 * half


def widened_dof(dof: Floats | float, doubt: Floats) -> Floats:
    """Those of a variance whose logarithm varies by `doubt` more than one with `dof`."""
    from scipy.special import zeta

    # The log of a chi-square with 2h degrees of freedom has variance trigamma(h) = zeta(2, h).
    spread = doubt + zeta(2, dof / 2)
    # The inverse of trigamma, to within 0.03% from h = 2 on.
    half = 0.5 + 1 / spread - spread / (12 + spread)
    return np.asarray(np.maximum(2 * half, np.minimum(_FEWEST_DOF, dof)))


def long_run_scale(
    influence: Floats, follows_volatility: bool = False, execute: Execute = run_here
) -> LongRunScale:
    """Estimate n Var(mean) for each column of an (n, q) series, with its degrees of freedom.

    An all-zero column has variance 0, and one that holds NaN has variance NaN.
    """
    n, columns = influence.shape
    if n < 2:
        raise ValueError(f"a long-run variance needs at least 2 rows, got {n}")
    spectrum, log_prior = prepared(n, follows_volatility)
    step = max(1, _CHUNK_ELEMENTS // n)
    parts = [
        _power(influence[:, start : start + step], spectrum) for start in range(0, columns, step)
    ]
    power, unit, line_variance = map(np.concatenate, zip(*parts, strict=True))
    centre, doubt, long_share, long_memory = spectrum.posterior(power, log_prior, execute).T
    log_variance, dof = spectrum.student(centre, doubt)
    variance = np.exp(log_variance) * unit + line_variance
    return LongRunScale(variance, dof, doubt, np.where(long_share > _ALLOWED_FOR, 0, long_memory))


@lru_cache(maxsize=16)
def prepared(n: int, follows_volatility: bool) -> tuple[Spectrum, Floats]:
    spectrum = Spectrum(n)
    return spectrum, spectrum.log_prior(VOLATILITY_PRIOR if follows_volatility else PRIOR)


def _power(series: Floats, spectrum: Spectrum) -> tuple[Floats, Floats, Floats]:
    """Each column's power without its waves, the unit of that, and the waves' own variance."""
    n, count = len(series), int(spectrum.edges[-1]) - 1
    # Sums over short cells keep the low frequencies, and make the transform cheap at any n.
    cells = 1 << (4 * count).bit_length()
    if 2 * cells <= n:
        series = np.add.reduceat(series, np.arange(cells) * n // cells, axis=0)
    rest, transforms, cycles = without_lines(
        rows := np.ascontiguousarray(series.T), spectrum.most_cycles
    )
    half_step = np.exp(-0.5j * np.pi / len(series) * np.arange(1, count + 1))
    cosines = (transforms[:, 1 : count + 1] * half_step).real
    unit = np.abs(cosines).max(axis=1, keepdims=True)
    scaled = np.divide(
        cosines, unit, out=np.ones_like(cosines), where=(unit > 0) & np.isfinite(unit)
    )
    # A wave moves the mean only by its unfinished cycle, and fitting it absorbs some noise.
    units = 2 / n * unit[:, 0] ** 2 / spectrum.kept_share(cycles, spectrum.dof)
    return spectrum.power(scaled), units, (rows - rest).sum(axis=1) ** 2 / n
