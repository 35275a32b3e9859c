"""Properties of a set of replicates: simulation error, skewness, spread and modes."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError


def tail_rank(count: int, share: float) -> int:
    """How far from its end, from 1, lies the order statistic that cuts off `share`."""
    rank = math.floor((count + 1) * share + 1e-9)
    if rank < 1:
        raise BootstrapError(
            f"{count:,} replicates cannot locate a tail of {share:g}; pass n_resamples of at "
            f"least {math.ceil(1 / share - 1e-9) - 1:,}, and far more for stable ends"
        )
    return min(rank, count)


def acceleration(influence: Floats, length: int) -> Floats:
    """A sixth of the mean's skewness, from overlapping block sums; Efron's at length 1."""
    running = np.zeros((len(influence) + 1, influence.shape[1]))
    np.cumsum(influence, axis=0, out=running[1:])
    sums = running[length:] - running[:-length]
    sums -= sums.mean(axis=0)
    sums /= np.where((spread := sums.std(axis=0)) > 0, spread, 1)
    skewness = np.einsum("ij,ij,ij->j", sums, sums, sums) / len(sums)
    return np.asarray(skewness / (6 * math.sqrt(len(influence) / length)))


def se_error(replicates: Floats) -> Floats:
    """The Monte Carlo standard error of each column's standard deviation."""
    errors = replicates.std(axis=0)
    scores = (replicates - replicates.mean(axis=0)) / np.where(errors > 0, errors, 1)
    kurtosis = np.mean((scores * scores) ** 2, axis=0)
    return np.asarray(errors * np.sqrt(np.maximum(kurtosis - 1, 0) / (4 * len(replicates))))


def count_modes(values: Floats) -> int:
    """Peaks of a kernel density that stand out by a twentieth of the highest."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    if np.ptp(values) == 0:
        return 1
    width = 1.06 * values.std() * len(values) ** -0.2
    counts, edges = np.histogram(values, 2048, (values.min() - 4 * width, values.max() + 4 * width))
    density = gaussian_filter1d(counts.astype(float), width / (edges[1] - edges[0]))
    return len(find_peaks(density, prominence=density.max() / 20)[0])


def bulk_spread(replicates: Floats) -> Floats:
    """Each column's standard deviation, unless a few wild values set it, as they do a ratio's."""
    # Sorting rows of memory is several times faster than selecting along columns.
    deviations = np.sort(replicates.T.copy())
    count = len(replicates)
    deviations -= (deviations[:, [(count - 1) // 2]] + deviations[:, [count // 2]]) / 2
    errors, sizes = deviations.std(axis=1, ddof=1), np.sort(np.abs(deviations))
    below, share = divmod(0.9 * (count - 1), 1)
    reach = (1 - share) * sizes[:, int(below)] + share * sizes[:, min(int(below) + 1, count - 1)]
    return np.asarray(
        np.where(reach > 1e-9 * sizes.mean(axis=1), np.minimum(errors, reach), errors)
    )
