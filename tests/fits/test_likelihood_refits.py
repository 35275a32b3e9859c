"""ARIMA refits reach a likelihood no lower than statsmodels' own."""

import warnings

import numpy as np
import pytest
import tsboot
from simulation import ar1
from statsmodels.tsa.api import ARIMA, SARIMAX

# A loss of this much likelihood is a tenth of a standard error.
SLACK = 0.005
pytestmark = pytest.mark.filterwarnings("ignore:the moving average has a root")
held_is_constant = pytest.mark.filterwarnings("ignore:every replicate of a is the same")


def assert_no_lower(case, result, paths):
    assert result.n_failed == 0
    for path, params in zip(paths, result.replicates, strict=True):
        theirs = case.fit_to(path)
        # A likelihood of exactly 0 is the filter's breakdown at explosive parameters.
        floor = theirs.llf or -np.inf
        assert floor - SLACK <= case.model_of(path).loglike(params) < -1


def test_compiled_refits(compiled_case, paths_of):
    result = tsboot.bootstrap_fit(compiled_case.fit, n_resamples=8, rng=0)
    assert result._procedure.model.errors is not None
    assert_no_lower(compiled_case, result, paths_of(result))


@held_is_constant
def test_refits_through_statsmodels_keep_every_option(fallback_case, paths_of):
    result = tsboot.bootstrap_fit(fallback_case.fit, n_resamples=3, rng=0)
    assert result._procedure.model.errors is None
    assert_no_lower(fallback_case, result, paths_of(result))


@held_is_constant
def test_a_held_parameter_stays_put(cases):
    result = tsboot.bootstrap_fit(cases["held"].fit, n_resamples=3, rng=0)
    assert (result.bse == 0).tolist() == [False, True, False, False, False]


@pytest.mark.parametrize(("name", "stuck"), [("noiseless", 1), ("boundary-list", 2)])
def test_refits_can_leave_a_boundary(cases, name, stuck):
    def distance(values):
        return np.minimum(np.abs(values), np.abs(values + 1))

    fit = cases[name].fit
    refits = np.asarray(tsboot.bootstrap_fit(fit, n_resamples=24, rng=0).replicates)
    assert distance(fit.params.iloc[stuck]) < 0.015 < distance(refits[:, stuck]).max()


def test_simple_differencing_is_the_model_of_the_differences(cases):
    case = cases["differenced"]
    exog = case.fit.model.data.orig_exog.diff()[1:]
    direct = SARIMAX(case.series.diff()[1:], exog, (1, 0, 1)).fit(disp=False, maxiter=300)
    ours, expected = (tsboot.bootstrap_fit(f, n_resamples=9, rng=0) for f in (case.fit, direct))
    np.testing.assert_allclose(ours.replicates, expected.replicates, atol=1e-3)


def in_units(series, unit, order):
    """The same fit in other units, which statsmodels' own search would not find."""
    params = ARIMA(series, order=order).fit().params * [unit, 1, unit**2]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = ARIMA(unit * series, order=order).filter(params)
    fit.mlefit = None
    return fit


@pytest.mark.parametrize("unit", [1e-4, 1e5])
@pytest.mark.parametrize("order", [(1, 0, 0), ([2], 0, 0)], ids=["compiled", "statsmodels"])
@pytest.mark.parametrize("scheme", [tsboot.Residual(), tsboot.DependentWild(3)], ids=str)
def test_errors_follow_a_change_of_units(unit, order, scheme):
    series = 3 + ar1(100, 0.2, seed=5)
    plain, moved = (
        tsboot.bootstrap_fit(in_units(series, u, order), scheme=scheme, n_resamples=4, rng=0).bse
        for u in (1, unit)
    )
    np.testing.assert_allclose(moved / [unit, 1, unit**2], plain, rtol=0.01)


@pytest.mark.parametrize("name", ["arma", "arima", "seasonal", "missing", "time-trend"])
def test_scores_give_statsmodels_sandwich(cases, name):
    fit = cases[name].fit
    result = tsboot.bootstrap_fit(fit, scheme=tsboot.DependentWild(1), n_resamples=2, rng=0)
    expected = np.sqrt(np.diag(fit.cov_params_robust_approx))
    np.testing.assert_allclose(np.sqrt(result._procedure.variances()), expected, rtol=0.01)


def test_the_innovations_algorithm_is_maximum_likelihood_too():
    model = ARIMA(ar1(150), order=(1, 0, 0))
    ours, expected = (
        tsboot.bootstrap_fit(model.fit(method=method), n_resamples=50, rng=0).bse
        for method in ("innovations_mle", "statespace")
    )
    np.testing.assert_allclose(ours, expected, rtol=0.01)
