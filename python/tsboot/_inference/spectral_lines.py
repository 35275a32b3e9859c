"""Fixed cycles, such as the seasons, which fill the spectrum but hardly move the mean."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

# A slower wave cannot be told from persistence.
_FEWEST_CYCLES = 4
_MOST_LINES = 8
# A line's amplitude is this many times the median within so many cycles, on either side of it.
_PROMINENCE, _NEIGHBOURS = 6.0, 12
# It must be sharper still if a faster wave comes within this factor of it.
_RIVAL, _PROMINENCE_AMONG_RIVALS = 2.0, 15.0
PARAMETERS_PER_LINE = 4


def padded_transform(series: Floats) -> NDArray[np.complex128]:
    """Along the last axis, at two points to a cycle, so that no peak falls between them."""
    return np.fft.rfft(series, 2 * series.shape[-1])


def strongest_line(transform: NDArray[np.complex128], most_cycles: int) -> float | None:
    """The number of cycles at the highest peak of a padded transform, if that peak is sharp."""
    low, high = 2 * _FEWEST_CYCLES, min(2 * most_cycles, len(transform) - 2 * _FEWEST_CYCLES)
    if high <= low:
        return None
    sizes = np.abs(transform[: high + 2 * _NEIGHBOURS])
    peak = low + int(sizes[low:high].argmax())
    left, top, right = sizes[peak - 1 : peak + 2]
    below = sizes[max(1, peak - 2 * _NEIGHBOURS) : peak - 2]
    above = sizes[peak + 3 : peak + 2 * _NEIGHBOURS + 1]
    background = max(np.sort(side)[len(side) // 2] for side in (below, above))
    if not top > max(left, right, _PROMINENCE * background):
        return None
    # Random seasons make a comb of like peaks, with one at frequency zero that does move the mean.
    has_rival = _RIVAL * np.abs(transform[peak + 2 * _FEWEST_CYCLES :]).max() > top
    if has_rival and top < _PROMINENCE_AMONG_RIVALS * background:
        return None
    return float(peak + (right - left) / (2 * (2 * top - left - right))) / 2


def without_lines(series: Floats, most_cycles: int) -> tuple[Floats, Floats]:
    """`series` less its sharp waves of up to `most_cycles` cycles, and each wave's cycles."""
    time = (np.arange(len(series)) - (len(series) - 1) / 2) / len(series)
    found = []
    for _ in range(_MOST_LINES):
        cycles = strongest_line(padded_transform(series - series.mean()), most_cycles)
        if cycles is None:
            break
        waves = np.array([np.cos(2 * np.pi * cycles * time), np.sin(2 * np.pi * cycles * time)])
        # A drifting amplitude and phase take up the error in the frequency too.
        waves = np.concatenate([waves, waves * time])
        centred = waves - waves.mean(axis=1, keepdims=True)
        series = series - np.linalg.solve(centred @ centred.T, centred @ series) @ waves
        found.append(cycles)
    return series, np.array(found)
