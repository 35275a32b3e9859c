"""Autocovariances in O(n log lags) time and bounded memory."""

import numpy as np

from .._base.arrays import Floats

_SEGMENT = 1 << 15


def autocovariances(centred: Floats, last_lag: int) -> Floats:
    """Of one centred column, with divisor n, at lags 0 to `last_lag`."""
    rows = len(centred)
    size = 1 << (min(rows, max(_SEGMENT, 2 * last_lag) - last_lag) + last_lag - 1).bit_length()
    step = size - last_lag
    spectrum = np.zeros(size // 2 + 1, dtype=complex)
    for start in range(0, rows, step):
        own = np.fft.rfft(centred[start : start + step], size)
        reach = own if start + step >= rows else np.fft.rfft(centred[start : start + size], size)
        spectrum += own.conj() * reach
    return np.fft.irfft(spectrum, size)[: last_lag + 1] / rows
