"""The estimate, its error, its interval and its p-value agree, on real data too."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from arch.data import frenchdata
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from simulation import ar1, assert_mean, assert_share

FEW = {"n_resamples": 399, "rng": 0}
quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def reach(result):
    """Half the interval, in standard errors."""
    frame = result.to_frame()
    return ((frame.upper - frame.lower) / 2 / frame.se).to_numpy()


def assert_sound(call):
    first, second = call(0), call(1)
    assert np.all((reach(first) > 1.7) & (reach(first) < 4.5))
    assert_allclose(np.diff(second.conf_int()), np.diff(first.conf_int()), rtol=0.15)
    return first


def test_the_weekly_change_in_co2():
    change = sm.datasets.co2.load_pandas().data.co2.diff()
    result = assert_sound(lambda rng: tsboot.bootstrap(change, missing="drop", rng=rng))
    assert result.estimate / result.se > 4
    assert result.pvalue() < 0.001
    assert result.replicate_sd > 3 * result.se


def test_the_mean_of_the_nile(nile):
    with pytest.warns(tsboot.LongMemoryWarning):
        default = assert_sound(lambda rng: tsboot.bootstrap(nile, rng=rng))
    named = assert_sound(lambda rng: tsboot.bootstrap(nile, variance="long-memory", rng=rng))
    assert named.se > 1.5 * default.se > 1.5 * default.replicate_sd


def test_the_value_premium_is_significant():
    premium = frenchdata.load().HML.to_numpy()[444:786]
    assert tsboot.bootstrap(premium, rng=0).pvalue() < 0.05


@pytest.mark.filterwarnings("ignore::tsboot.UncertainErrorWarning")
def test_the_first_percentile_of_returns(returns):
    result = assert_sound(lambda rng: tsboot.bootstrap(returns, tsboot.Quantile(0.01), rng=rng))
    lower, upper = result.conf_int()
    assert returns.min() <= lower < result.estimate < upper < -2


@quiet
def test_value_on_the_market():
    factors = frenchdata.load().reset_index(drop=True)
    model = sm.OLS(factors.HML, sm.add_constant(factors["Mkt-RF"]))
    result = assert_sound(lambda rng: tsboot.bootstrap_fit(model.fit(), rng=rng))
    newey_west = model.fit(cov_type="HAC", cov_kwds={"maxlags": 24})
    assert 1 < result.bse["Mkt-RF"] / newey_west.bse["Mkt-RF"] < 2


def test_one_far_row_does_not_blow_up_a_spread():
    x = np.random.default_rng(0).standard_normal(5000)
    x[2500] = 35
    with pytest.warns(tsboot.HeavyTailWarning):
        result = assert_sound(lambda rng: tsboot.bootstrap(x, "std", rng=rng))
    lower, upper = result.conf_int()
    assert lower < 1 < upper < 2


def test_the_default_error_is_the_true_one_where_the_replicates_understate_it():
    rho, rows = 0.9, 200
    lags = np.abs(np.arange(1 - rows, rows))
    truth = np.sqrt((1 - lags / rows) @ rho**lags / (1 - rho**2) / rows)
    with pytest.warns(tsboot.BootstrapWarning):
        result = tsboot.bootstrap(ar1(rows, rho, columns=400), **FEW)
    assert_mean(np.log(result.se / truth), 0, slack=0.05)
    assert np.median(result.replicate_sd) < 0.8 * truth


def test_every_form_of_the_error_is_the_same_one(phillips):
    result = tsboot.bootstrap_fit(phillips, **FEW)
    assert_allclose(np.diag(result.cov_params()), result.bse**2)
    assert_allclose(result.var, result.se**2)
    assert_allclose(result.tvalues, result.params / result.bse)
    assert_allclose(result.t_test(np.eye(2)).sd, result.bse)
    assert_allclose(result.to_frame().se, result.bse)
    assert_allclose(result.replicate_sd, result.replicates.std(axis=0, ddof=1))
    assert np.linalg.eigvalsh(result.cov).min() >= 0
    assert np.all(reach(result) > 0.97 * stats.t.ppf(0.975, result.df))


def test_a_named_scheme_keeps_the_spread_and_labels_the_interval_s_own_error(phillips):
    default = tsboot.bootstrap_fit(phillips, **FEW)
    named = tsboot.bootstrap_fit(phillips, scheme=default.scheme, **FEW)
    assert_array_equal(named.bse, default.replicate_sd)
    assert_array_equal(named.conf_int(), default.conf_int())
    assert "interval se" in named.summary()
    assert f"{default.bse.unemp:.4f}" in named.summary()
    assert "replicate sd" in default.summary(method="percentile")


@quiet
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("decimals", [0, 9])
def test_a_quantile_s_ends_are_data_and_its_p_values_invert_them(alternative, decimals):
    x = ar1(300, 0.8).round(decimals)
    result = tsboot.bootstrap(x, tsboot.Quantile([0.1, 0.5]), **FEW)
    ends = result.conf_int(0.1, alternative=alternative)
    assert np.isin(ends[np.isfinite(ends)], x).all()
    for null in np.linspace(x.min() - 1, x.max() + 1, 60):
        excluded = (null < ends[:, 0]) | (null > ends[:, 1])
        assert_array_equal(result.pvalue(null, alternative=alternative) <= 0.1, excluded)


def test_a_function_under_a_model_is_centred_as_a_built_in_is():
    x, options = ar1(60, 0.7), {"scheme": tsboot.Residual(1), "n_resamples": 999, "rng": 0}
    function = tsboot.bootstrap(x, lambda v: v.var(ddof=1), **options)
    assert_allclose(function.bias, tsboot.bootstrap(x, "var", **options).bias)
    assert function.bias < 0


@quiet
@pytest.mark.parametrize("scheme", [None, tsboot.DependentWild(), tsboot.TaperedBlock()], ids=str)
def test_a_joint_test_holds_its_level(scheme):
    rejected = []
    for seed in range(400):
        data = ar1(200, 0.5, seed, columns=5)
        fit = sm.OLS(data[:, 0], sm.add_constant(data[:, 1:])).fit()
        result = tsboot.bootstrap_fit(fit, scheme=scheme, n_resamples=99, rng=seed)
        rejected.append(result.wald_test(np.eye(5)[1:]).pvalue <= 0.05)
    assert_share(rejected, 0.05)


@quiet
def test_the_covariance_gives_a_contrast_about_the_error_of_its_own_test(phillips):
    result, at_means = tsboot.bootstrap_fit(phillips, **FEW), phillips.model.exog.mean(axis=0)
    by_covariance = np.sqrt(at_means @ result.cov_params() @ at_means)
    assert_allclose(by_covariance, result.t_test(at_means).sd, rtol=0.25)


def test_a_linear_function_of_parameters_has_the_error_of_its_contrast(phillips):
    function = tsboot.bootstrap_fit(phillips, lambda params: params, **FEW)
    assert_allclose(function.bse, tsboot.bootstrap_fit(phillips, **FEW).bse, rtol=1e-4)


@quiet
@pytest.mark.parametrize("null", [10, 60])
def test_one_constraint_gets_one_verdict(macro, null):
    fit = sm.tsa.AutoReg(macro.tbilrate, 1).fit()
    result = tsboot.bootstrap_fit(fit, lambda params: 1 / (1 - params.iloc[1]), **FEW)
    constraint = ([[1.0]], [null])
    assert result.wald_test(constraint).pvalue == result.t_test(constraint).pvalue[0]
