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

import numpy as np

from .._base.arrays import Flags, Floats
from .spectral_lines import PARAMETERS_PER_LINE, padded_transform, strongest_line, without_lines
from .spectral_shapes import PRIOR, VOLATILITY_PRIOR, Belief, families

_BIN_LOG_WIDTH = 0.11
# Counted in full, the doubt about the shape would make intervals cover too often on every shape.
DOUBT_SHARE = 0.33
# Below this, Student's t has no fourth moment and its quantiles explode.
_FEWEST_DOF = 4.0
# With this much of the posterior on long memory, the variance allows for it.
_ALLOWED_FOR = 0.95
# A fixed season has the same peaks and none at zero, so they may move the log odds only so far.
_SEASON_HINT = 2.5
_CHUNK_ELEMENTS = 1 << 18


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
        self._ratios = (variances[:, :1] / variances[:, 1:]).T
        self._weights = fade / self.dof
        halves = np.diff(self.edges)[:, None] * np.log(self._ratios) / 2
        self._determinants, self._whole_determinants = fade @ halves, halves.sum(axis=0)

    def fade(self, indices: Floats) -> Floats:
        """High frequencies say little about frequency zero unless a shape is exactly right."""
        return np.asarray(1.0 / (1.0 + (indices / self.bandwidth) ** 4))

    def power(self, cosines: Floats) -> Floats:
        """Sums of squares by bin, from coefficient 1 on."""
        return np.add.reduceat(cosines[:, : self.edges[-1] - 1] ** 2, self.edges[:-1] - 1, axis=1)

    def fit(self, power: Floats) -> tuple[Floats, Floats, Floats]:
        """Each shape's log estimate of the variance and log likelihood, and each family's evidence.

        Seasons and long memory show at high frequencies too, so the evidence fades nothing.
        """
        log_estimates = np.log((power * self._weights) @ self._ratios)
        log_likelihoods = self._determinants - self.dof / 2 * log_estimates
        unfaded = self._whole_determinants - (self.edges[-1] - 1) / 2 * np.log(power @ self._ratios)
        unfaded -= unfaded.max(axis=1, keepdims=True)
        starts = np.flatnonzero(np.diff(self.family_of, prepend=-1))
        sums = np.add.reduceat(np.exp(unfaded), starts, axis=1)
        evidence = np.log(sums / np.bincount(self.family_of) + 1e-300)
        if (seasons := self.shapes_of("season")).any():
            hints = unfaded[:, seasons] - self.best_rival(evidence, "season")[:, None]
            log_likelihoods[:, seasons] += hints.clip(-_SEASON_HINT, _SEASON_HINT)
        return log_estimates, log_likelihoods, evidence

    def shapes_of(self, name: str) -> Flags:
        return np.asarray(self.names[self.family_of] == name)

    def best_rival(self, evidence: Floats, name: str) -> Floats:
        return np.asarray(evidence[:, self.names != name].max(axis=1))

    def log_prior(self, prior: Mapping[str, Belief]) -> Floats:
        return np.concatenate([family.log_prior(prior, self.n) for family in self.families])

    def student(
        self,
        centre: Floats,
        doubt: Floats,
        doubt_share: Floats | float = DOUBT_SHARE,
        dof: float | None = None,
    ) -> tuple[Floats, Floats]:
        """The log squared scale and the dof of the t whose log variance is like the posterior's."""
        from scipy.special import digamma, zeta

        # The log of a chi-square with 2h degrees of freedom has variance trigamma(h) = zeta(2, h).
        within = (dof or self.dof) / 2
        spread = doubt_share * doubt + zeta(2, within)
        # The inverse of trigamma, to within 0.03% from h = 2 on.
        half = np.maximum(0.5 + 1 / spread - spread / (12 + spread), min(_FEWEST_DOF / 2, within))
        shift = (digamma(half) - np.log(half)) - (digamma(within) - np.log(within))
        return centre + shift, 2.0 * half


def long_run_scale(influence: Floats, follows_volatility: bool = False) -> LongRunScale:
    """Estimate n Var(mean) for each column of an (n, q) series, with its degrees of freedom.

    An all-zero column has variance 0, and one that holds NaN has variance NaN.
    """
    n, columns = influence.shape
    if n < 2:
        raise ValueError(f"a long-run variance needs at least 2 rows, got {n}")
    spectrum, log_prior = prepared(n, follows_volatility)
    figures = np.empty((4, columns))
    step = max(1, _CHUNK_ELEMENTS // max(n, len(log_prior)))
    for start in range(0, columns, step):
        chunk = slice(start, start + step)
        figures[:, chunk] = _scale_of_columns(influence[:, chunk], spectrum, log_prior)
    return LongRunScale(*figures)


@lru_cache(maxsize=16)
def prepared(n: int, follows_volatility: bool) -> tuple[Spectrum, Floats]:
    spectrum = Spectrum(n)
    return spectrum, spectrum.log_prior(VOLATILITY_PRIOR if follows_volatility else PRIOR)


def _scale_of_columns(series: Floats, spectrum: Spectrum, log_prior: Floats) -> list[Floats]:
    cosines, kept_share, line_variance = _cosines_without_lines(series, spectrum)
    unit = np.abs(cosines).max(axis=1)
    usable = (unit > 0) & np.isfinite(unit)
    cosines[usable] /= unit[usable, None]
    cosines[~usable] = 1.0
    power = spectrum.power(cosines)

    log_estimates, log_likelihoods, evidence = spectrum.fit(power)
    log_posterior = log_prior + log_likelihoods
    posterior = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))
    posterior /= posterior.sum(axis=1, keepdims=True)
    centre = (posterior * log_estimates).sum(axis=1)
    doubt = (posterior * (log_estimates - centre[:, None]) ** 2).sum(axis=1)

    log_variance, dof = spectrum.student(centre, doubt)
    variance = np.exp(log_variance) * unit**2 / kept_share + line_variance
    is_allowed_for = posterior @ spectrum.shapes_of("long") > _ALLOWED_FOR
    long_memory = evidence[:, spectrum.names == "long"][:, 0] - spectrum.best_rival(
        evidence, "long"
    )
    return [variance, dof, doubt, np.where(is_allowed_for, 0, long_memory)]


def _cosines_without_lines(series: Floats, spectrum: Spectrum) -> tuple[Floats, Floats, Floats]:
    """Each column's coefficients, the share of noise left in them, and its waves' own variance."""
    n, count = len(series), int(spectrum.edges[-1]) - 1
    most_cycles = spectrum.most_cycles
    # Sums over short cells keep the low frequencies, and make the transform cheap at any n.
    cells = 1 << (4 * count).bit_length()
    if 2 * cells <= n:
        series = np.add.reduceat(series, np.arange(cells) * n // cells, axis=0)
    transforms = padded_transform((series - series.mean(axis=0)).T)
    kept_share, line_variance = np.ones(len(transforms)), np.zeros(len(transforms))
    for column, transform in enumerate(transforms):
        if strongest_line(transform, most_cycles):
            rest, cycles = without_lines(series[:, column], most_cycles)
            transform[:] = padded_transform(rest - rest.mean())
            # A wave moves the mean only by its unfinished cycle, and fitting it absorbs some noise.
            line_variance[column] = (series[:, column] - rest).sum() ** 2 / n
            absorbed = PARAMETERS_PER_LINE * spectrum.fade(2 * cycles).sum() / spectrum.dof
            kept_share[column] = max(1 - absorbed, 0.25)
    half_step = np.exp(-0.5j * np.pi / len(series) * np.arange(1, count + 1))
    cosines = (transforms[:, 1 : count + 1] * half_step).real * np.sqrt(2.0 / n)
    return cosines, kept_share, line_variance
