"""Cases in which a plain bootstrap is far off: the interval must hold, or come with a warning."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm
from simulation import SIGMAS, ar1, assert_share
from tsboot import IID, BootstrapWarning, CircularBlock, DependentWild, Residual, Sieve

quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
SAMPLES = 400


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


def ols(response, regressors):
    return sm.OLS(response, sm.add_constant(regressors)).fit()


def ratio(params):
    return params[0] / params[1]


def weak_fit(seed):
    x, errors = ar1(200, 0.3, seed, 2).T
    return ols(1 + 0.15 * x + errors, x)


def dummy_fit(seed, rows=1):
    return ols(ar1(200, 0.3, seed), np.isin(np.arange(200), 90 + np.arange(rows)) * 1.0)


@quiet
@pytest.mark.parametrize("scheme", [CircularBlock(), DependentWild(), Sieve()], ids=str)
def test_a_ratio_with_a_weak_denominator_is_covered(scheme):
    results = (
        tsboot.bootstrap_fit(weak_fit(seed), ratio, scheme=scheme, n_resamples=999, rng=seed)
        for seed in range(SAMPLES)
    )
    assert_share([holds(result.conf_int(), 1 / 0.15) for result in results], 0.95)


def test_wild_replicates_get_a_warning():
    x, errors = ar1(200, 0, columns=2).T
    with pytest.warns(BootstrapWarning, match="lie very far out"):
        tsboot.bootstrap_fit(ols(1 + errors, x), ratio, rng=0)


@quiet
def test_a_rough_function_under_a_sieve_takes_its_size_from_the_replicates():
    results = (
        tsboot.bootstrap(
            ar1(200, seed=seed),
            lambda v: np.median(v, axis=1),
            vectorized=True,
            scheme=Sieve(),
            n_resamples=199,
            rng=seed,
        )
        for seed in range(SAMPLES)
    )
    assert_share([holds(result.conf_int(), 0) for result in results], 0.95)


@quiet
def test_a_tail_quantile_stays_within_reach_of_the_data():
    with pytest.warns(BootstrapWarning, match="only about 2.5 rows lie beyond"):
        result = tsboot.bootstrap(ar1(250, 0, columns=SAMPLES), tsboot.Quantile(0.01), rng=0)
    ends = result.conf_int()
    assert np.abs(ends).max() < 20
    assert_share([holds(each, norm.ppf(0.01)) for each in ends], 0.95)


@quiet
@pytest.mark.parametrize("scheme", [CircularBlock(), tsboot.TaperedBlock()], ids=str)
def test_a_joint_test_of_many_constraints_keeps_its_level(scheme):
    def pvalue(seed):
        data = ar1(200, 0.7, seed, 9)
        fit = ols(data[:, 0], data[:, 1:])
        result = tsboot.bootstrap_fit(fit, scheme=scheme, n_resamples=199, rng=seed)
        return result.wald_test(np.eye(9)[1:]).pvalue

    assert_share([pvalue(seed) > 0.05 for seed in range(SAMPLES)], 0.95)


def test_many_constraints_get_a_warning():
    data = ar1(200, 0.5, columns=9)
    result = tsboot.bootstrap_fit(ols(data[:, 0], data[:, 1:]), scheme=DependentWild(8), rng=0)
    with pytest.warns(BootstrapWarning, match="short for 8 constraints"):
        result.wald_test(np.eye(9)[1:])


@pytest.mark.parametrize("scheme", [DependentWild(), Residual(innovations=tsboot.Wild())], ids=str)
def test_a_rare_dummy_is_named(scheme):
    fit = ols(ar1(200, 0), (np.arange(200) == 90) * 1.0)
    with pytest.warns(BootstrapWarning, match="x1 rests on about 1 of the rows"):
        tsboot.bootstrap_fit(fit, scheme=scheme, rng=0)


@quiet
@pytest.mark.parametrize("rows", [1, 8])
def test_a_sieve_covers_a_rare_dummy(rows):
    results = (
        tsboot.bootstrap_fit(dummy_fit(seed, rows), scheme=Sieve(), n_resamples=199, rng=seed)
        for seed in range(SAMPLES)
    )
    assert_share([holds(result.conf_int()[1], 0) for result in results], 0.95)


def test_a_missing_drift_is_named():
    fit = sm.tsa.ARIMA((1 + ar1(200, 0)).cumsum(), order=(0, 1, 0)).fit()
    with pytest.warns(BootstrapWarning, match="lacks a constant or a drift"):
        tsboot.forecast(fit, 1, n_resamples=99, rng=0)


@pytest.mark.filterwarnings("ignore:.*cap")
def test_unit_roots_are_named_under_every_kind_of_scheme():
    walks = ar1(400, 0, columns=2).cumsum(axis=0)
    with pytest.warns(BootstrapWarning, match="both near a unit root"):
        tsboot.bootstrap_fit(ols(*walks.T), scheme=Sieve(), n_resamples=99, rng=0)
    trending = sm.tsa.AutoReg(walks[:, 0] + np.arange(400), 1).fit()
    with pytest.warns(BootstrapWarning, match="at or near a unit root"):
        tsboot.bootstrap_fit(trending, scheme=DependentWild(), n_resamples=99, rng=0)


def test_a_model_s_bias_is_measured_from_its_own_true_value():
    x, normal = ar1(10, 0), tsboot.Parametric()
    unbiased = tsboot.bootstrap(x, "var", scheme=normal, rng=0)
    assert abs(unbiased.bias) < SIGMAS * unbiased.mc_error("bias")
    # A normal sample's standard deviation falls short by the factor c4, 0.97266 at n = 10.
    deviation = tsboot.bootstrap(x, "std", scheme=normal, rng=0)
    error = SIGMAS * deviation.mc_error("bias")
    assert abs(deviation.bias - (0.97266 - 1) * x.std()) < error


def test_a_distribution_that_misses_the_estimate_is_named():
    skewed = np.random.default_rng(0).exponential(size=1000)
    with pytest.warns(BootstrapWarning, match="do not reproduce the estimate"):
        tsboot.bootstrap(skewed, "median", scheme=tsboot.Parametric(), n_resamples=199, rng=0)


def test_a_fixed_design_is_refused_for_a_plain_series():
    with pytest.raises(tsboot.BootstrapError, match='use design="recursive"'):
        tsboot.bootstrap(ar1(100), scheme=Residual(1, design="fixed"))


def test_m_out_of_n_at_the_usual_rate_keeps_the_warning_of_heavy_tails():
    with pytest.warns(BootstrapWarning, match="very heavy tails"):
        tsboot.bootstrap(np.random.default_rng(0).pareto(0.8, 1000), scheme=IID(size=50), rng=0)


def test_a_grouped_jackknife_is_screened_and_owns_up():
    x = ar1(6000, 0.9)
    with pytest.warns(BootstrapWarning, match="6 rows at a time"):
        tsboot.bootstrap(x, lambda v: v.mean(), scheme=DependentWild(3), rng=0)
    result = tsboot.bootstrap(x, lambda v: v.mean(), scheme=IID(), n_resamples=99, rng=0)
    with pytest.warns(BootstrapWarning, match="assumes independent rows"):
        result.conf_int()


def test_a_grouped_jackknife_loses_the_season_too():
    x = ar1(7300) + 10 * np.cos(2 * np.pi * np.arange(7300) / 365)
    options = {"scheme": tsboot.SeasonalBlock(period=365), "n_resamples": 99, "rng": 0}
    assert tsboot.bootstrap(x, lambda v: v.mean(), **options).scheme.length < 60


def test_strata_keep_their_rows_whatever_the_dates():
    dates = pd.date_range("2020-01-01", periods=70)
    joined = pd.concat([pd.Series(10 + ar1(30, 0), dates[40:]), pd.Series(ar1(70, 0, 1), dates)])
    scheme = IID(strata=[0] * 30 + [1] * 70)

    def run(data):
        def difference(v):
            return np.mean(v[:30]) - np.mean(v[30:])

        return tsboot.bootstrap(data, difference, scheme=scheme, n_resamples=99, rng=0)

    assert_allclose(run(joined).replicates, run(joined.to_numpy()).replicates)
    assert_array_equal(*(tsboot.resample(v, scheme, rng=0) for v in (joined, joined.to_numpy())))


def test_weights_of_another_meaning_are_explained():
    def portfolio(returns, weights):
        return float(np.mean(returns)) / int(np.ptp(weights) == 0)

    with pytest.raises(tsboot.BootstrapError, match="a weight for each row"):
        tsboot.bootstrap(ar1(50, columns=2), portfolio, scheme=DependentWild(3), n_resamples=9)


@quiet
@pytest.mark.parametrize("scheme", [CircularBlock(), DependentWild()], ids=str)
def test_the_median_of_rounded_data_is_covered(scheme):
    rounded = np.round(exact := 0.3 + 15 * ar1(2000, 0, columns=SAMPLES))
    results = [
        tsboot.bootstrap(x, "median", scheme=scheme, n_resamples=199, rng=0)
        for x in rounded.T[:100]
    ]
    # Rounding moves each end of the sign test's interval to the nearest whole number.
    unrounded = tsboot.bootstrap(exact, "median", scheme=scheme, n_resamples=199, rng=0).conf_int()
    assert_share((unrounded[:, 0] < 0.3) & (unrounded[:, 1] > 0.3), 0.95)
    assert (
        np.mean(
            [
                result.conf_int() == ends
                for result, ends in zip(results, unrounded.round(), strict=False)
            ]
        )
        > 0.9
    )
    for null in (-1, 0, 0.5, 1, 2):
        assert all((r.pvalue(null) > 0.05) == holds(r.conf_int(), null) for r in results)


def test_independent_tied_rows_get_the_sign_test_s_interval():
    x = np.sort(np.round(100 * ar1(40_000, 0)))
    shuffled = np.random.default_rng(0).permutation(x)
    ranks = (20_000 + np.array([-1.96, 1.96]) * 100).astype(int)
    assert_allclose(tsboot.bootstrap(shuffled, "median", scheme=IID(), rng=0).conf_int(), x[ranks])


def test_rare_events_get_a_warning_and_a_bounded_interval():
    with pytest.warns(BootstrapWarning, match="only 3 of the rows differ"):
        result = tsboot.bootstrap(np.isin(np.arange(250), [30, 100, 170]), rng=0)
    assert np.abs(result.conf_int()).max() < 0.1
    with pytest.warns(BootstrapWarning, match="unbounded"):
        result.conf_int(method="studentized")


@quiet
def test_an_upper_bound_on_an_autocorrelation_allows_for_its_bias():
    result = tsboot.bootstrap(ar1(100, 0.8, columns=SAMPLES), "autocorr", n_resamples=399, rng=0)
    assert_share(result.pvalue(0.8) > 0.05, 0.95)
    default, plain = (
        result.conf_int(method=method, alternative="less", transform="fisher")[:, 1]
        for method in ("auto", "student")
    )
    # Marriott and Pope's bias is -(1 + 3 rho) / n, and the skew adds to it.
    steps = (np.arctanh(default) - np.arctanh(plain)) * (1 - result.estimate**2)
    assert 3.4 / 100 < np.median(steps) < 2 * 3.4 / 100


def test_the_kurtosis_of_heavy_tails_gets_a_warning():
    with pytest.warns(BootstrapWarning, match="heavier than normal"):
        tsboot.bootstrap(np.random.default_rng(0).laplace(size=1000), "kurtosis", rng=0)


def test_monthly_dummies_pass_for_neither_heavy_tails_nor_rare_rows():
    months = np.arange(240)[:, None] % 12 == np.arange(1, 12)
    for seed in range(10):
        result = tsboot.bootstrap_fit(ols(ar1(240, 0, seed), months * 1.0), n_resamples=99, rng=0)
        assert "warning" not in str(result.summary()).lower()


@pytest.mark.filterwarnings("ignore:.*cap")
@pytest.mark.parametrize(
    "function", [tsboot.block_length, tsboot.long_run_variance, tsboot.resample]
)
def test_every_function_of_a_series_names_a_trend(function):
    with pytest.warns(BootstrapWarning, match="near unit root"):
        function(ar1(300) + 0.1 * np.arange(300))


def test_an_exact_interval_for_a_maximum_gets_a_warning():
    with pytest.warns(BootstrapWarning, match="as a maximum is"):
        tsboot.exact(ar1(6), np.max).conf_int()


def test_holes_in_the_dates_of_a_model_are_named():
    dates = pd.period_range("1950", periods=220, freq="M").delete(range(100, 120))
    with pytest.warns(BootstrapWarning, match="long holes"):
        tsboot.bootstrap_fit(sm.tsa.AutoReg(pd.Series(ar1(200), dates), 1).fit(), rng=0)


def test_what_cannot_follow_the_rows_is_refused():
    gappy = np.where(np.arange(60) == 10, np.nan, ar1(60))
    with pytest.raises(tsboot.BootstrapError, match="lags across gaps"):
        tsboot.bootstrap(gappy, "autocorr", scheme=tsboot.Parametric(), missing="drop")
    newest_first = pd.Series(ar1(60), pd.date_range("2000", periods=60)[::-1])
    with pytest.raises(tsboot.BootstrapError, match="strata go by position"):
        tsboot.bootstrap(newest_first, scheme=Residual(0, IID(strata=np.arange(60) < 20)))
