"""Selectors that measure the error of the block variance estimate on parts of the series.

Both find the length for moving blocks, or for trapezoid blocks under a rule of order 2, and
convert it by the ratio of the rules' constants.
"""

import math

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .rule import OVERLAPPING, TRAPEZOID, Rule, longest_length

_CANDIDATES = 30


def window_sums(values: Floats, heights: Floats) -> Floats:
    """The sum of one column times `heights`, at each start where they fit."""
    if len(heights) <= 64:
        return np.correlate(values, heights)
    if np.ptp(heights) == 0:
        running = np.concatenate([[0.0], np.cumsum(values)])
        return np.asarray(heights[0] * (running[len(heights) :] - running[: -len(heights)]))
    from scipy.signal import oaconvolve

    return np.asarray(oaconvolve(values, heights[::-1], "valid"))


def hall_horowitz_jing(centred: Floats, rule: Rule) -> float:
    """The length that does best on all windows of about 2√n rows, scaled up to n (1995)."""
    rows = len(centred)
    window = max(2, min(rows // 2, round(2 * math.sqrt(rows))))
    candidates = np.unique(np.geomspace(1, max(1, window // 3), _CANDIDATES).round()).astype(int)
    estimates = (
        _window_variances(_scaled_sums(centred, c, rule), window - c + 1) for c in candidates
    )
    means, variances = np.array([(each.mean(), each.var()) for each in estimates]).T
    length, tried = rows**rule.exponent, set()
    while (pilot := min(max(1, round(length)), longest_length(rows))) not in tried:
        tried.add(pilot)
        target = _scaled_sums(centred, pilot, rule).var()
        best = candidates[np.argmin(variances + (means - target) ** 2)]
        length = (rows / window) ** rule.exponent * best
    return _converted(length, rule)


def nonparametric_plug_in(centred: Floats, rule: Rule) -> float:
    """Bias from two lengths, variance by the jackknife (Lahiri, Furukawa and Lee 2007)."""
    rows, order = len(centred), rule.order
    pilot = max(1, round(rows ** (1 / 5)))
    deleted = int(rows ** (1 / 3) * pilot ** (2 / 3))
    sums = _scaled_sums(centred, pilot, rule)
    blocks, kept = len(sums), len(sums) - deleted
    if kept < 2:
        return 1.0
    estimate = sums.var()
    bias = (
        pilot**order * (estimate - _scaled_sums(centred, 2 * pilot, rule).var()) / (1 - 2**-order)
    )
    first, second = ((p.sum() - window_sums(p, np.ones(deleted))) / kept for p in (sums, sums**2))
    pseudo_values = (blocks * estimate - kept * (second - first**2)) / deleted
    variance = rows / pilot * deleted / kept * np.mean((pseudo_values - estimate) ** 2)
    if variance == 0:
        return 1.0
    return _converted((2 * order * bias**2 * rows / variance) ** rule.exponent, rule)


def _scaled_sums(centred: Floats, length: int, rule: Rule) -> Floats:
    """Block sums whose variance estimates the long-run variance."""
    heights = _kernels.taper_heights("flat" if rule.order == 1 else "trapezoid", length)
    return window_sums(centred, heights / np.linalg.norm(heights))


def _window_variances(sums: Floats, count: int) -> Floats:
    shares = np.full(count, 1 / count)
    return window_sums(sums**2, shares) - window_sums(sums, shares) ** 2


def _converted(length: float, rule: Rule) -> float:
    return float(length * rule.constant / (OVERLAPPING if rule.order == 1 else TRAPEZOID).constant)
