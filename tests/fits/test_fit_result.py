"""FitResult: statsmodels' words, tests of constraints, and functions of the parameters."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot
from scipy import stats
from simulation import SIGMAS, ar1


@pytest.fixture(scope="module")
def long_fit():
    return sm.tsa.AutoReg(pd.Series(ar1(3000), name="y"), 2).fit()


@pytest.fixture(scope="module")
def long_result(long_fit):
    return tsboot.bootstrap_fit(long_fit, n_resamples=1999, rng=0)


@pytest.mark.parametrize("name", ["ar-everything", "ardl", "seasonal"])
def test_labels_are_the_fits_own(cases, name):
    fit = cases[name].fit
    result = tsboot.bootstrap_fit(fit, n_resamples=99, rng=0)
    pd.testing.assert_series_equal(result.params, fit.params)
    for ours, theirs in [
        (result.conf_int(), fit.conf_int()),
        (result.cov_params(), fit.cov_params()),
    ]:
        assert ours.index.equals(theirs.index)
        assert ours.columns.equals(theirs.columns)
    np.testing.assert_allclose(result.tvalues, fit.params / result.replicates.std(axis=0, ddof=1))
    assert all(name in str(result.summary()) for name in fit.params.index)


def test_a_var_names_regressor_and_equation(cases):
    fit = cases["var"].fit
    result = tsboot.bootstrap_fit(fit, n_resamples=99, rng=0)
    pd.testing.assert_frame_equal(result.params, fit.params)
    assert result.t_test("L1.y:z").effect[0] == fit.params.loc["L1.y", "z"]


@pytest.mark.parametrize("name", ["ar", "arma", "regression"])
def test_a_t_test_of_each_parameter_repeats_the_summary(cases, phillips, name):
    fit = phillips if name == "regression" else cases[name].fit
    result = tsboot.bootstrap_fit(fit, n_resamples=199, rng=0)
    test = result.t_test(np.eye(len(fit.params)))
    np.testing.assert_allclose(test.pvalue, result.pvalues)
    np.testing.assert_allclose(test.conf_int(), result.conf_int())
    np.testing.assert_array_equal(np.abs(test.tvalue) > test.critical_value, test.pvalue <= 0.05)


def test_a_t_test_reaches_the_normal_one(long_fit, long_result):
    constraint = "y.L1 + 2 * y.L2 = 0.47"
    ours, theirs = long_result.t_test(constraint), long_fit.t_test(constraint)
    np.testing.assert_allclose(ours.effect, theirs.effect)
    assert ours.pvalue[0] == pytest.approx(theirs.pvalue, abs=SIGMAS * 0.5 / np.sqrt(1999))
    assert ours.critical_value[0] == pytest.approx(1.96, rel=0.12)


def test_a_wald_test_reaches_the_chi_square(long_fit, long_result):
    constraints = "y.L1 = 0.49, y.L2 = 0.01"
    ours, theirs = long_result.wald_test(constraints), long_fit.wald_test(constraints, scalar=True)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=0.1)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=SIGMAS * 0.5 / np.sqrt(1999))
    # The density at the chi-square's 95% point is 0.025.
    error = np.sqrt(0.05 * 0.95 / 1999) / 0.025
    assert ours.critical_value == pytest.approx(stats.chi2(2).ppf(0.95), abs=SIGMAS * error)
    swapped = long_result.wald_test(([[0, 0, 100], [0, 1, 0]], [1, 0.49]))
    assert swapped.statistic == pytest.approx(ours.statistic)


def test_a_long_run_multiplier_has_the_delta_methods_interval():
    exog = pd.DataFrame({"x": ar1(3000, seed=1)})
    fit = sm.tsa.ARDL(pd.Series(ar1(3000) + exog.x, name="y"), 1, exog, 1).fit()

    def multiplier(params):
        return (params["x.L0"] + params["x.L1"]) / (1 - params["y.L1"])

    result = tsboot.bootstrap_fit(fit, multiplier, n_resamples=999, rng=0)
    gradient = np.array([0, result.params, 1, 1]) / (1 - fit.params["y.L1"])
    error = np.sqrt(gradient @ fit.cov_params() @ gradient)
    assert result.params == multiplier(fit.params)
    assert result.bse == pytest.approx(error, rel=SIGMAS / np.sqrt(2 * 999))
    for method in ("auto", "studentized", "bca"):
        ends = (result.conf_int(method=method) - result.params) / error
        # The error of a normal 2.5% quantile is 2.7 over the root of the replicates.
        np.testing.assert_allclose(ends, [-1.96, 1.96], atol=SIGMAS * 2.7 / np.sqrt(999))


def test_a_half_life_fails_where_the_slope_is_negative():
    fit = sm.tsa.AutoReg(ar1(60, 0.15), 1).fit()
    slopes = tsboot.bootstrap_fit(fit, n_resamples=499, rng=0).replicates[:, 1]
    with pytest.warns(tsboot.BootstrapWarning, match="replicates failed"):
        result = tsboot.bootstrap_fit(
            fit, lambda p: np.log(0.5) / np.log(p[1]), n_resamples=499, rng=0
        )
    assert result.n_failed == np.sum(slopes < 0) > 0
    np.testing.assert_allclose(0.5 ** (1 / result.replicates[slopes > 0]), slopes[slopes > 0])


@pytest.mark.parametrize("name", ["ardl", "var", "drift", "differenced", "time-trend"])
def test_the_users_fit_is_never_changed(cases, name):
    case = cases[name]
    fit = case.fit_to(case.series.to_numpy())

    def arrays():
        owners = [fit._results, fit.model, fit.model.data, getattr(fit.model, "ssm", fit.model)]
        return {
            (place, key): value.tobytes()
            for place, owner in enumerate(owners)
            for key, value in vars(owner).items()
            if isinstance(value, np.ndarray)
        }

    before = arrays()
    tsboot.bootstrap_fit(fit, lambda params: np.negative(params, out=params), n_resamples=2, rng=0)
    tsboot.bootstrap_fit(fit, scheme=tsboot.DependentWild(3), n_resamples=2, rng=0)
    tsboot.forecast(fit, 5, **case.future, n_resamples=2, rng=0)
    assert before.items() <= arrays().items()


def test_a_result_does_not_follow_later_changes_to_the_data():
    response, design = ar1(80), sm.add_constant(ar1(80, seed=1))
    early, late = (
        tsboot.bootstrap_fit(sm.OLS(response, design).fit(), n_resamples=99, rng=0) for _ in "12"
    )
    expected = early.conf_int()
    response[:], design[:] = 0, 0
    np.testing.assert_array_equal(late.conf_int(), expected)


@pytest.mark.parametrize("name", ["var", "arma", "time-trend"])
def test_two_jobs_give_the_same_numbers(cases, name):
    one, two = (
        tsboot.forecast(cases[name].fit, 2, n_resamples=4, rng=0, n_jobs=jobs) for jobs in (1, 2)
    )
    np.testing.assert_array_equal(one.replicates, two.replicates)


@pytest.mark.parametrize("name", ["ar", "arma"])
def test_a_result_survives_pickling(cases, name):
    result = tsboot.bootstrap_fit(cases[name].fit, n_resamples=99, rng=0)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).conf_int(), result.conf_int())
