"""Seeded series, and tolerances that follow from Monte Carlo error."""

import numpy as np
from scipy.signal import lfilter

# A sound check fails at this many standard errors about once in 16,000 seeds.
SIGMAS = 4


def ar1(rows, rho=0.5, seed=0, columns=None):
    shocks = np.random.default_rng(seed).standard_normal((rows + 100, columns or 1))
    values = lfilter([1], [1, -rho], shocks, axis=0)[100:]
    return values if columns else values[:, 0]


def assert_mean(draws, expected, slack=0.0):
    """The mean along the first axis is `expected`, to within its standard error."""
    error = draws.std(axis=0) / np.sqrt(len(draws))
    assert np.all(np.abs(draws.mean(axis=0) - expected) <= SIGMAS * error + slack + 1e-12)


def assert_variance(draws, expected):
    assert_mean((draws - draws.mean(axis=0)) ** 2, expected)
