"""Least-squares refits in Rust are statsmodels' estimator."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from simulation import ar1


def test_refits_and_their_classical_variances_equal_statsmodels(lagged_case, paths_of):
    result = tsboot.bootstrap_fit(lagged_case.fit, n_resamples=19, rng=0)
    own = result._inference.studentizer.own_variances
    for path, params, variances in zip(paths_of(result), result.replicates, own, strict=True):
        fit = lagged_case.fit_to(path)
        np.testing.assert_allclose(params, fit.params, rtol=1e-7, atol=1e-9)
        # AutoReg divides by the rows, where the others and tsboot divide by the degrees of freedom.
        rows = len(fit.resid)
        factor = rows / (rows - len(params)) if type(fit.model) is sm.tsa.AutoReg else 1
        np.testing.assert_allclose(variances, factor * np.ravel(fit.bse) ** 2, rtol=1e-6)


def test_wild_refits_have_whites_variances(cases, paths_of):
    case, scheme = cases["ar-everything"], tsboot.Residual(innovations=tsboot.Wild())
    result = tsboot.bootstrap_fit(case.fit, scheme=scheme, n_resamples=9, rng=0)
    expected = [case.model_of(path).fit(cov_type="HC0").bse ** 2 for path in paths_of(result)]
    np.testing.assert_allclose(result._inference.studentizer.own_variances, expected, rtol=1e-7)


def test_the_fixed_design_regresses_on_the_observed_lags(paths_of):
    series = ar1(80)
    fit, scheme = sm.tsa.AutoReg(series, 1).fit(), tsboot.Residual(design="fixed")
    result = tsboot.bootstrap_fit(fit, scheme=scheme, n_resamples=9, rng=0)
    expected = np.linalg.lstsq(sm.add_constant(series[:-1]), paths_of(result).T, rcond=None)[0]
    np.testing.assert_allclose(result.replicates, expected.T)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("scheme", [tsboot.CircularBlock(7), tsboot.StationaryBlock(4.5)], ids=str)
def test_pairs_equal_statsmodels_on_the_same_rows(scheme, is_weighted):
    design, response = sm.add_constant(ar1(90, columns=2)), ar1(90, seed=1)
    weights = np.linspace(1, 5, 90) if is_weighted else np.ones(90)
    model = sm.WLS(response, design, weights) if is_weighted else sm.OLS(response, design)
    result = tsboot.bootstrap_fit(model.fit(), scheme=scheme, n_resamples=30, rng=4)
    expected = [
        sm.WLS(response[rows], design[rows], weights[rows]).fit().params
        for rows in tsboot.indices(90, scheme, n_resamples=30, rng=4)
    ]
    np.testing.assert_allclose(result.replicates, expected)


def test_pairs_of_an_autoregression_keep_each_row_with_its_lags():
    series, scheme = ar1(90), tsboot.MovingBlock(5)
    result = tsboot.bootstrap_fit(
        sm.tsa.AutoReg(series, 1).fit(), scheme=scheme, n_resamples=9, rng=4
    )
    expected = [
        np.polyfit(series[rows], series[rows + 1], 1)[::-1]
        for rows in tsboot.indices(89, scheme, n_resamples=9, rng=4)
    ]
    np.testing.assert_allclose(result.replicates, expected)


@pytest.mark.parametrize(("unit", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e6)])
def test_a_slope_ignores_a_change_of_units(unit, shift):
    plain, moved = (
        tsboot.bootstrap_fit(sm.tsa.AutoReg(series, 2).fit(), n_resamples=199, rng=0).conf_int()
        for series in (ar1(100), shift + unit * ar1(100))
    )
    np.testing.assert_allclose(moved[1:], plain[1:], atol=1e-4)
