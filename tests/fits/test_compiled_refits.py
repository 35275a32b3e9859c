"""Refits in Rust, against statsmodels and scipy on the same rows."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from simulation import ar1
from tsboot._base.jobs import Compiled

ROWS = 700
rng = np.random.default_rng(0)
X = sm.add_constant(ar1(ROWS, columns=2) * [1, 1e4] + [0, 1e5])
INDEX = 0.2 * X[:, 1]
EVENTS, COUNTS = 1.0 * (INDEX + rng.normal(size=ROWS) > 0.5), rng.poisson(3 * np.exp(INDEX))
SIZES = rng.gamma(9, np.exp(INDEX))
BLOCKS = tb.StationaryBlock(5)
F, L = sm.families, sm.families.links
pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels", "ignore::tsboot.BootstrapWarning")

FAMILIES = [
    *((EVENTS, F.Binomial(link)) for link in (L.Logit(), L.Probit(), L.CLogLog(), L.LogLog())),
    *((COUNTS, F.Poisson(link)) for link in (L.Log(), L.Sqrt(), L.Identity())),
    (COUNTS, F.NegativeBinomial(alpha=0.3)),
    (COUNTS, F.Tweedie(var_power=1.4)),
    (SIZES, F.Gamma()),
    (1e8 * SIZES, F.Gamma(L.Log())),
    (9 + SIZES, F.InverseGaussian()),
    (SIZES, F.Gaussian(L.Log())),
    (1e-8 * SIZES, F.Gaussian()),
]


def drawn(rows=ROWS, count=4):
    return tb.indices(rows, BLOCKS, n_resamples=count, rng=0)


@pytest.mark.parametrize(("y", "family"), [*FAMILIES, (EVENTS, F.Binomial(L.Cauchy()))])
def test_each_family_agrees_with_statsmodels(y, family):
    def fitted(rows):
        return sm.GLM(y[rows], X[rows], family).fit(tol_criterion="params", atol=0, rtol=1e-10)

    result = tb.bootstrap_fit(fitted(slice(None)), scheme=BLOCKS, n_resamples=4, rng=0)
    assert_allclose(result.replicates, [fitted(rows).params for rows in drawn()], rtol=1e-5)
    job = result._procedure.estimator.on_rows(result._procedure._runs)
    assert isinstance(job, Compiled) != isinstance(family.link, L.Cauchy)


def test_separation_and_a_dummy_never_drawn_are_failures():
    dummy = np.isin(np.arange(ROWS), [50, 200, 350, 500])
    y = np.where(dummy, np.arange(ROWS) > 300, EVENTS)
    fit = sm.Logit(y, np.c_[X, dummy]).fit(disp=0)
    result = tb.bootstrap_fit(fit, scheme=BLOCKS, n_resamples=200, rng=0)
    has_both = [len(set(y[rows][dummy[rows]])) == 2 for rows in drawn(count=200)]
    assert_array_equal(np.isfinite(result.replicates[:, 0]), has_both)
    assert result.n_failed == 200 - sum(has_both) > 0


def loss(y, x, params, level):
    residuals = y - x @ params
    return residuals @ (level - (residuals < 0))


@pytest.mark.parametrize("level", [0.05, 0.5, 0.8])
@pytest.mark.parametrize("kind", ["continuous", "tied", "constant alone"])
def test_a_quantile_regression_reaches_the_linear_program_s_optimum(level, kind):
    y, x = {
        "continuous": (SIZES[:200], X[:200]),
        "tied": (COUNTS[:200] + 10.0 * EVENTS[:200], X[:200, :2].round()),
        "constant alone": (SIZES[:200], X[:200, :1]),
    }[kind]
    result = tb.bootstrap_fit(sm.QuantReg(y, x).fit(level), scheme=BLOCKS, n_resamples=8, rng=0)
    for params, rows in zip(result.replicates, drawn(200, 8), strict=True):
        dual = linprog(-y[rows], A_eq=x[rows].T, b_eq=0 * params, bounds=(level - 1, level))
        assert loss(y[rows], x[rows], params, level) == pytest.approx(-dual.fun, rel=1e-7)


@pytest.mark.parametrize("fit", [sm.Logit(EVENTS, X).fit(disp=0), sm.QuantReg(SIZES, X).fit(0.3)])
def test_any_number_of_threads_gives_the_same_bits(fit):
    runs = [tb.bootstrap_fit(fit, scheme=BLOCKS, n_resamples=99, rng=0, n_jobs=k) for k in (1, 3)]
    assert_array_equal(runs[0].replicates, runs[1].replicates)
