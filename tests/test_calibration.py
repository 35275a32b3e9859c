"""The steps of the default interval, each against a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import toeplitz
from simulation import ar1
from tsboot._estimators.leverage import absorbed_share
from tsboot._inference.spectral_shapes import _ar1_variances
from tsboot._inference.tails import EXCESS, Tails, skewed

LEVELS = np.arange(1, 2000) / 2000


def test_an_autoregression_s_cosine_variances():
    rows, indices = 40, np.arange(8.0)
    basis = np.cos(np.pi / rows * np.outer(indices, np.arange(rows) + 0.5))
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    expected = np.diag(basis @ toeplitz(0.8 ** np.arange(rows)) @ basis.T)
    assert_allclose(_ar1_variances(np.array(0.8), indices, rows), expected)


@pytest.mark.parametrize(("stretch", "kept"), [(0.5, 1), (1, 1), (1.2, 1.2), (50, EXCESS[1])])
def test_pivots_take_the_wanted_tails_and_a_bounded_excess(stretch, kept):
    blocks = 12
    pivots = stretch * np.sqrt(blocks / (blocks - 1)) * stats.t.ppf(0.5 + LEVELS / 2, blocks - 1)
    moved = Tails(blocks, np.array([4.5]), EXCESS).of(pivots[:, None])
    assert_allclose(moved[:, 0], kept * stats.t.ppf(0.5 + LEVELS / 2, 4.5), rtol=2e-3)


def test_the_skew_inverts_hall_s_cubic():
    z, a = stats.norm.ppf(LEVELS), 0.04
    t = skewed(z[:, None], np.array([a]))[:, 0]
    assert_allclose(t + 2 * a * t**2 + 4 * a**2 * t**3 / 3 + a, z, atol=1e-12)


def test_the_absorbed_share_is_the_bias_of_a_clustered_variance():
    rows, cells = 120, 15
    design = np.linalg.qr(np.c_[np.ones(rows), ar1(rows, 0.9, columns=2)])[0]
    residual_maker = np.eye(rows) - design @ design.T
    pulls = design[:, 2] * np.repeat(np.eye(cells), rows // cells, axis=1)
    # Residuals of unit errors have this expected sum of squared cluster sums; centring costs 1 / G.
    expected = 1 - np.trace(pulls @ residual_maker @ pulls.T) - 1 / cells
    found = absorbed_share(np.sqrt(rows) * design, np.array([[[0.0, 0, 1]]]))
    assert_allclose(found, expected)
