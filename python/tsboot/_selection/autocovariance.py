"""Autocovariances, and a test of whether they vanish."""

import numpy as np

from .._base.arrays import Floats

COMMON_SEASONS = (4, 5, 7, 12, 24, 52)
_SEGMENT = 1 << 15


def autocovariances(centred: Floats, last_lag: int) -> Floats:
    """Of one centred column, with divisor n, at lags 0 to `last_lag`, in bounded memory."""
    rows = len(centred)
    size = 1 << (min(rows, max(_SEGMENT, 2 * last_lag) - last_lag) + last_lag - 1).bit_length()
    step = size - last_lag
    spectrum = np.zeros(size // 2 + 1, dtype=complex)
    for start in range(0, rows, step):
        own = np.fft.rfft(centred[start : start + step], size)
        reach = own if start + step >= rows else np.fft.rfft(centred[start : start + size], size)
        spectrum += own.conj() * reach
    return np.fft.irfft(spectrum, size)[: last_lag + 1] / rows


def autocorrelation_pvalue(values: Floats, *reaches: int, robust: bool = False) -> float:
    """The least p-value of portmanteau tests up to each of `reaches`, adjusted for the columns.

    `robust` allows the variance to change.
    """
    from scipy.special import chdtrc

    rows = len(values)
    last_lags = [min(reach, rows // 5) for reach in reaches]
    columns = np.ascontiguousarray(values.T)
    columns = columns[np.ptp(columns, axis=1) > 0]
    if rows < 5 or columns.size == 0:
        return 1.0
    columns -= columns.mean(axis=1, keepdims=True)
    columns /= np.sqrt(_lagged_sums(columns, 0) / rows)[:, None]
    squares, statistic, pvalues = np.square(columns), np.zeros(len(columns)), []
    for lag in range(1, max(last_lags) + 1):
        variance = _lagged_sums(squares, lag) if robust else rows - lag
        statistic += _lagged_sums(columns, lag) ** 2 / (variance + 1e-300)
        if lag in last_lags:
            pvalues.append(chdtrc(lag, statistic.max()))
    return float(min(pvalues) * len(statistic))


def _lagged_sums(series: Floats, lag: int) -> Floats:
    """Of each row's products with itself, `lag` places earlier."""
    return np.asarray(np.einsum("jt,jt->j", series[:, lag:], series[:, : series.shape[1] - lag]))
