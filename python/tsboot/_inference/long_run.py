"""The averaged long-run variance of each column of a series.

The slow cosine coefficients of a stationary series are nearly independent normals whose variances
trace its spectrum, and the error of its mean is the one at frequency zero. Each candidate model
predicts that one's variance V, and log V is averaged by Akaike weights.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled, Execute, run_here
from .spectral_lines import PARAMETERS_PER_LINE, without_lines
from .spectral_shapes import shapes_for

# With fewer, Student's t would not even have a mean.
FEWEST_DOF = 2.0
_CHUNK_VALUES = 1 << 16


@dataclass(frozen=True, eq=False)
class Size:
    """Standard errors: (estimate - truth) / errors is about Student's t with `dof`."""

    errors: Floats
    dof: Floats
    long_memory: Floats | None = None
    """The weight that fractional noise would take, if it was left out of the average."""


@dataclass(frozen=True, eq=False)
class Average:
    """For each series. Logarithms are of variances in the series' own unit, squared."""

    units: Floats
    log_variance: Floats
    within: Floats
    """The variance of log V within the candidates."""
    between: Floats
    long_memory: Floats
    log_spectrum: Floats
    """If it was asked for: at zero, and then in each bin."""


def average(
    cosines: Floats, rows: int, fractional: bool, execute: Execute, with_spectrum: bool = False
) -> Average:
    """Each row of `cosines` holds the slow coefficients of a centred series of so many `rows`."""
    from scipy.fft import idct

    units = np.abs(cosines[:, 1:]).max(axis=1)
    is_usable = ((units > 0) & np.isfinite(units))[:, None]
    scaled = np.divide(cosines, units[:, None], out=np.ones_like(cosines), where=is_usable)
    scaled[:, 0] = 0
    options = (idct(scaled, norm="ortho"), shapes_for(rows), fractional, with_spectrum)
    found = execute(Compiled(_kernels.averaged_spectra, scaled, *options), len(cosines))
    long_memory = found[:, 3] * (not fractional)
    return Average(units, found[:, 0], found[:, 1], found[:, 2], long_memory, found[:, 4:])


def degrees_of_freedom(log_variance_spread: Floats, most: float) -> Floats:
    """Those of a chi-square whose logarithm has this variance."""
    return np.asarray(np.maximum(2 / log_variance_spread + 1, FEWEST_DOF).clip(max=max(most, 1)))


def averaged_size(series: Floats, fractional: bool = False, execute: Execute = run_here) -> Size:
    """Of each column's mean. An all-zero column has error 0, and one with NaN has error NaN."""
    (n, columns), step = series.shape, max(1, _CHUNK_VALUES // len(series))
    m = shapes_for(n).edges[-1]
    parts = [_slow_cosines(series[:, start : start + step], m) for start in range(0, columns, step)]
    cosines, lines, unfinished = map(np.concatenate, zip(*parts, strict=True))
    found = average(cosines, n, fractional, execute)
    kept = np.maximum(m - 1 - PARAMETERS_PER_LINE * lines, 1) / (m - 1)
    errors = found.units * np.sqrt(np.exp(found.log_variance) / kept / n)
    dof = degrees_of_freedom(found.within + found.between, m - 1)
    return Size(np.hypot(errors, unfinished), dof, found.long_memory)


def _slow_cosines(series: Floats, m: int) -> tuple[Floats, Floats, Floats]:
    """Those of each column less its fixed cycles; how many it had; and their own mean."""
    n, cells = len(series), 1 << (4 * m).bit_length()
    # Sums over short cells keep the low frequencies, and make the transform cheap at any n.
    if 2 * cells <= n:
        series = np.add.reduceat(series, np.arange(cells) * n // cells, axis=0)
    rest, transforms, lines = without_lines(rows := np.ascontiguousarray(series.T), m // 2)
    half_step = np.sqrt(2 / n) * np.exp(-0.5j * np.pi / len(series) * np.arange(m))
    return (transforms[:, :m] * half_step).real, lines, (rows - rest).sum(axis=1) / n
