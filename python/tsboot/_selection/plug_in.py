"""Selectors that put estimated autocovariances into the scheme's rule."""

import math

import numpy as np

from .._base.arrays import Floats
from .autocovariance import autocovariances
from .autoregression import fit_autoregression, select_order
from .rule import Rule


def politis_white(centred: Floats, rule: Rule) -> float:
    """Politis and White (2004), as corrected by Patton, Politis and White (2009)."""
    rows = len(centred)
    run = max(5, int(math.log10(rows)))
    widest = math.ceil(math.sqrt(rows)) + run
    covariances = autocovariances(centred, widest + run)
    is_small = np.abs(covariances) < 2 * math.sqrt(math.log10(rows) / rows) * covariances[0]
    quiet_from = np.flatnonzero(np.convolve(is_small, np.ones(run), "valid") == run)
    first_quiet = min(int(quiet_from[0]), widest) if len(quiet_from) else widest
    window = min(2 * first_quiet, widest)
    lags = np.arange(1, window + 1)
    weighted = 2 * np.minimum(1, 2 * (1 - lags / window)) * covariances[lags]
    length = rule.length(rows, weighted @ lags**rule.order, covariances[0] + weighted.sum())
    # On a cycle the weighted sum can cancel; a block must still span the correlated lags.
    return max(length, first_quiet - 1)


def ar_plug_in(centred: Floats, rule: Rule) -> float:
    """The rule at the autocovariances of an AR model of order at least 1, chosen by BIC."""
    series = centred[:, None]
    if len(series) < 5:
        return 1.0
    slopes = fit_autoregression(series, select_order(series, "bic", lowest=1))[1][:, 0]
    polynomial = np.concatenate([[1.0], -slopes])
    root = float(np.abs(np.roots(polynomial)).max())
    if root >= 1:
        return math.inf
    # Enough frequencies that the autocovariances die out before they wrap round.
    size = 1 << min(22, max(10, math.ceil(math.log2(80 / (1 - root)))))
    spectrum = np.abs(np.fft.rfft(polynomial, size)) ** -2.0
    covariances = np.fft.irfft(spectrum)[: size // 2]
    moment = 2 * covariances @ np.arange(size / 2) ** rule.order
    return rule.length(len(centred), float(moment), spectrum[0])
