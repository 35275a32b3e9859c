"""The steps of the default interval, each against a closed form."""

import numpy as np
import tsboot
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import toeplitz
from simulation import ar1
from tsboot import _kernels
from tsboot._base.jobs import Compiled, run_here
from tsboot._estimators.leverage import absorbed_share
from tsboot._inference.spectral_shapes import ar1_variances


def test_an_autoregression_s_cosine_variances():
    rows, indices = 40, np.arange(8.0)
    basis = np.cos(np.pi / rows * np.outer(indices, np.arange(rows) + 0.5))
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    expected = np.diag(basis @ toeplitz(0.8 ** np.arange(rows)) @ basis.T)
    assert_allclose(ar1_variances(np.array(0.8), indices, rows), expected)


def test_the_skew_of_a_variance_is_the_cornish_fisher_term():
    x = np.random.default_rng(0).exponential(size=400)
    result = tsboot.bootstrap(x, "var", scheme=tsboot.Wild(), n_resamples=99, rng=0)
    squares, t = (x - x.mean()) ** 2, stats.t.ppf(0.975, 399)
    skew, error = stats.skew(squares) / (6 * 20), squares.std(ddof=1) / 20 / squares.mean()
    expected = x.var(ddof=1) * np.exp(error * np.array([-t, t + skew * (2 * t**2 + 1)]))
    assert_allclose(result.conf_int(), expected, rtol=1e-3)
    assert_allclose([result.pvalue(end) for end in result.conf_int()], 0.05)


def test_the_volatility_kernel_is_the_garch_recursion():
    squares, models = ar1(100, 0) ** 2, np.array([[0, 0], [0.1, 0.85], [0.3, 0.2]])
    job = Compiled(_kernels.volatility_fits, (squares := squares / squares.mean())[None], models)
    for (shock, memory), found in zip(models, run_here(job, 1).reshape(-1, 2), strict=True):
        variances = [1.0]
        for square in squares[:-1]:
            variances.append(1 - shock - memory + shock * square + memory * variances[-1])
        own = squares / variances
        assert_allclose(found, [np.sum(np.log(variances) + own), np.mean(own**2) / own.mean() ** 2])


def test_the_absorbed_share_is_the_bias_of_a_clustered_variance():
    rows, cells = 120, 15
    design = np.linalg.qr(np.c_[np.ones(rows), ar1(rows, 0.9, columns=2)])[0]
    residual_maker = np.eye(rows) - design @ design.T
    pulls = design[:, 2] * np.repeat(np.eye(cells), rows // cells, axis=1)
    # Residuals of unit errors have this expected sum of squared cluster sums; centring costs 1 / G.
    expected = 1 - np.trace(pulls @ residual_maker @ pulls.T) - 1 / cells
    found = absorbed_share(np.sqrt(rows) * design, np.array([[[0.0, 0, 1]]]))
    assert_allclose(found, expected)
