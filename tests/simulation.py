"""Seeded series, and tolerances that follow from Monte Carlo error."""

import numpy as np
from scipy.signal import lfilter

# A sound check fails at this many standard errors about once in 16,000 seeds.
SIGMAS = 4
# A coverage is costly to simulate, so its check is tighter: once in 370 seeds.
SHARE_SIGMAS = 3


def ar1(rows, rho=0.5, seed=0, columns=None):
    shocks = np.random.default_rng(seed).standard_normal((rows + 100, columns or 1))
    values = lfilter([1], [1, -rho], shocks, axis=0)[100:]
    return values if columns else values[:, 0]


def fractional_noise(rows, order, columns):
    """Of unit variance, by circulant embedding."""
    lags = np.arange(1, rows)
    covariances = np.append(1, np.cumprod((lags - 1 + order) / (lags - order)))
    spectrum = np.fft.fft(np.r_[covariances, covariances[-2:0:-1]]).real
    shocks = np.random.default_rng(0).standard_normal((columns, len(spectrum), 2)) @ [1, 1j]
    return np.fft.fft(np.sqrt(spectrum / len(spectrum)) * shocks).real[:, :rows].T


def assert_mean(draws, expected, slack=0.0):
    """The mean along the first axis is `expected`, to within its standard error."""
    error = draws.std(axis=0) / np.sqrt(len(draws))
    assert np.all(np.abs(draws.mean(axis=0) - expected) <= SIGMAS * error + slack + 1e-12)


def assert_variance(draws, expected):
    assert_mean((draws - draws.mean(axis=0)) ** 2, expected)


def assert_share(hits, expected):
    """The share of the independent `hits` is `expected`: neither less nor more, beyond chance.

    There must be enough of them that, for 0.95, shares of 0.91 and 0.99 both fail.
    """
    error = np.sqrt(expected * (1 - expected) / len(hits))
    assert SHARE_SIGMAS * error < 0.75 * min(expected, 1 - expected), "too few samples"
    assert abs(np.mean(hits) - expected) <= SHARE_SIGMAS * error, np.mean(hits)
