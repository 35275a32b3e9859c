"""Fixed cycles, such as the seasons, which fill the spectrum but hardly move the mean.

Each row of an array is a series.
"""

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

Transforms = NDArray[np.complex128]


def padded_transform(series: Floats) -> Transforms:
    """Of the centred series, at two points to a cycle, so that no peak falls between them."""
    return np.fft.rfft(series - series.mean(axis=1, keepdims=True), 2 * series.shape[1])


def _strongest_lines(transforms: Transforms, most_cycles: int) -> Floats:
    """The number of cycles at each one's highest peak, if that peak is sharp; otherwise NaN."""
    low, high = 2 * _FEWEST_CYCLES, min(2 * most_cycles, transforms.shape[1] - 2 * _FEWEST_CYCLES)
    cycles = np.full(len(transforms), np.nan)
    if high <= low:
        return cycles
    sizes = np.abs(transforms[:, : high + 2 * _NEIGHBOURS])
    peaks, rows = low + sizes[:, low:high].argmax(axis=1), np.arange(len(sizes))
    left, top, right = (sizes[rows, peaks + step] for step in (-1, 0, 1))
    background = np.zeros(len(sizes))
    for side in (-1, 1):
        places = peaks[:, None] + side * np.arange(3, 2 * _NEIGHBOURS + 1)
        is_inside = (places >= 1) & (places < sizes.shape[1])
        near = np.where(is_inside, sizes[rows[:, None], places * is_inside], np.inf)
        background = np.maximum(background, np.sort(near)[rows, is_inside.sum(axis=1) // 2])
    sharp = np.flatnonzero(top > np.max([left, right, _PROMINENCE * background], axis=0))
    # Random seasons make a comb of like peaks, with one at frequency zero that does move the mean.
    is_faster = np.arange(transforms.shape[1] if len(sharp) else 0) >= peaks[sharp, None] + low
    rivals = np.abs(transforms[sharp, : is_faster.shape[1]]).max(axis=1, where=is_faster, initial=0)
    sharp = sharp[
        (_RIVAL * rivals <= top[sharp]) | (top >= _PROMINENCE_AMONG_RIVALS * background)[sharp]
    ]
    cycles[sharp] = (
        peaks[sharp] + (right - left)[sharp] / (2 * (2 * top - left - right)[sharp])
    ) / 2
    return cycles


def without_lines(series: Floats, most_cycles: int) -> tuple[Floats, Transforms, Floats]:
    """The series less their sharp waves, their transforms, and how many each had."""
    time = (np.arange(series.shape[1]) - (series.shape[1] - 1) / 2) / series.shape[1]
    transforms, found = padded_transform(series), np.zeros(len(series))
    cycles, active = _strongest_lines(transforms, most_cycles), np.arange(len(series))
    for line in range(_MOST_LINES):
        active, cycles = active[~np.isnan(cycles)], cycles[~np.isnan(cycles)]
        if not len(active):
            break
        angles = 2 * np.pi * np.outer(cycles, time)
        waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        # A drifting amplitude and phase take up the error in the frequency too.
        waves = np.concatenate([waves, waves * time], axis=1)
        centred = waves - waves.mean(axis=2, keepdims=True)
        sizes = np.linalg.solve(
            centred @ centred.transpose(0, 2, 1), centred @ series[active, :, None]
        )
        series = series if line else series.copy()
        series[active] -= np.sum(sizes * waves, axis=1)
        transforms[active], found[active] = padded_transform(series[active]), line + 1
        cycles = _strongest_lines(transforms[active], most_cycles)
    return series, transforms, found
