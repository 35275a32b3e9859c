"""Selectors that measure the error of the block variance estimate on parts of the series.

Both find the length for moving blocks, or for trapezoid blocks under a rule of order 2, and
convert it by the ratio of the rules' constants.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .rule import OVERLAPPING, TRAPEZOID, Rule, longest_length

_CANDIDATES = 30
# Pieces of so many rows stay in the cache.
_PIECE = 1 << 15


def window_sums(values: Floats, heights: Floats) -> Floats:
    """The sum of one column times `heights`, at each start where they fit."""
    if len(heights) > 8 and np.ptp(heights) == 0:
        running = np.concatenate([[0.0], np.cumsum(values)])
        return np.asarray(heights[0] * (running[len(heights) :] - running[: -len(heights)]))
    if len(heights) <= 64:
        return np.correlate(values, heights)
    from scipy.signal import oaconvolve

    return np.asarray(oaconvolve(values, heights[::-1], "valid"))


def hall_horowitz_jing(centred: Floats, rule: Rule) -> float:
    """The length that does best on all windows of about 2√n rows, scaled up to n (1995)."""
    rows = len(centred)
    window = max(2, min(rows // 2, round(2 * math.sqrt(rows))))
    candidates = np.unique(np.geomspace(1, max(1, window // 3), _CANDIDATES).round()).astype(int)
    estimates = (partial(_window_variances, length=c, window=window, rule=rule) for c in candidates)
    means, variances = np.array([_moments(each, centred, window) for each in estimates]).T
    length, tried = rows**rule.exponent, set()
    while (pilot := min(max(1, round(length)), longest_length(rows))) not in tried:
        tried.add(pilot)
        target = _sum_moments(centred, pilot, rule)[1]
        best = candidates[np.argmin(variances + (means - target) ** 2)]
        length = (rows / window) ** rule.exponent * best
    return _converted(length, rule)


def nonparametric_plug_in(centred: Floats, rule: Rule) -> float:
    """Bias from two lengths, variance by the jackknife (Lahiri, Furukawa and Lee 2007)."""
    rows, order = len(centred), rule.order
    pilot = max(1, round(rows ** (1 / 5)))
    deleted = int(rows ** (1 / 3) * pilot ** (2 / 3))
    blocks = rows - pilot + 1
    if (kept := blocks - deleted) < 2:
        return 1.0
    mean, estimate = _sum_moments(centred, pilot, rule)
    bias = pilot**order * (estimate - _sum_moments(centred, 2 * pilot, rule)[1]) / (1 - 2**-order)

    def pseudo_errors(piece: Floats) -> Floats:
        sums = _scaled_sums(piece, pilot, rule)
        first, second = (
            (blocks * whole - window_sums(each, np.ones(deleted))) / kept
            for whole, each in ((mean, sums), (estimate + mean**2, sums**2))
        )
        return np.asarray(kept * (estimate - second + first**2) / deleted)

    centre, spread = _moments(pseudo_errors, centred, pilot + deleted - 1)
    variance = rows / pilot * deleted / kept * (spread + centre**2)
    if variance == 0:
        return 1.0
    return _converted((2 * order * bias**2 * rows / variance) ** rule.exponent, rule)


def _scaled_sums(centred: Floats, length: int, rule: Rule) -> Floats:
    """Block sums whose variance estimates the long-run variance."""
    heights = _kernels.taper_heights("flat" if rule.order == 1 else "trapezoid", length)
    return window_sums(centred, heights / np.linalg.norm(heights))


def _moments(
    function: Callable[[Floats], Floats], values: Floats, window: int
) -> tuple[float, float]:
    """The mean and variance of a function with a value for each window, a piece at a time."""
    step = max(_PIECE, 8 * window)
    starts = range(0, len(values) - window + 1, step)
    pieces = (function(values[start : start + step + window - 1]) for start in starts)
    counts, means, variances = np.array([(len(e), e.mean(), e.var()) for e in pieces]).T
    mean = np.average(means, weights=counts)
    return float(mean), float(np.average(variances + (means - mean) ** 2, weights=counts))


def _sum_moments(centred: Floats, length: int, rule: Rule) -> tuple[float, float]:
    return _moments(partial(_scaled_sums, length=length, rule=rule), centred, length)


def _window_variances(centred: Floats, length: int, window: int, rule: Rule) -> Floats:
    sums, count = _scaled_sums(centred, length, rule), window - length + 1
    shares = np.full(count, 1 / count)
    return window_sums(sums**2, shares) - window_sums(sums, shares) ** 2


def _converted(length: float, rule: Rule) -> float:
    return float(length * rule.constant / (OVERLAPPING if rule.order == 1 else TRAPEZOID).constant)
