"""The default reads a regression's design."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from simulation import ar1, assert_mean
from tsboot._estimators.deterministic import deterministic_columns

FEW = {"n_resamples": 99, "rng": 0}
quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")


def segmented(rows):
    time = np.arange(rows)
    late = time >= rows // 2
    return np.c_[np.ones(rows), time, late * (time - rows // 2), late]


def ols(y, *columns, **options):
    return tb.bootstrap_fit(sm.OLS(y, np.column_stack(columns)).fit(), **FEW | options)


def test_functions_of_time_are_told_from_random_regressors():
    time = np.arange(1.0, 241)
    fixed = [time, time**2, np.log(time), time > 200, time == 9, time % 4 == 1, time % 12 == 5]
    fixed += [
        np.sin(2 * np.pi * time / 52.18),
        1990 + (30.44 * time).round() / 365.25,
        time * 0 + 1,
    ]
    random = [
        ar1(240, 0),
        ar1(240, 0.95),
        ar1(240, 0).cumsum(),
        ar1(240, 0.3) > 0,
        ar1(240).round(),
    ]
    sparse = ar1(240, 0) * (ar1(240, 0, 1) > 1.3)
    random += [(1 + 0.3 * ar1(240, 0)).cumsum(), sparse, sparse.cumsum()]
    assert deterministic_columns(np.column_stack(fixed)).all()
    assert not deterministic_columns(np.column_stack(random)).any()


@quiet
@pytest.mark.parametrize("rho", [0, 0.6])
def test_an_interrupted_series_has_the_closed_form_s_error_and_covers(rho):
    design = segmented(72)
    weights = np.linalg.pinv(design)
    truth = np.sqrt(np.diag(weights @ toeplitz(rho ** np.arange(72)) @ weights.T) / (1 - rho**2))
    results = [ols(errors, design) for errors in ar1(72, rho, columns=300).T]
    assert_mean(np.log([result.bse / truth for result in results]), 0, slack=0.12)
    assert_mean(np.array([1.0 * (result.pvalues > 0.05) for result in results]), 0.95, slack=0.02)
    joint = [1.0 * (result.wald_test(np.eye(4)[2:]).pvalue <= 0.05) for result in results]
    assert_mean(np.array(joint), 0.05, slack=0.02)


def test_a_long_series_reaches_the_closed_form():
    design = segmented(30_000)
    result = ols(ar1(30_000), design)
    assert isinstance(result.scheme, tb.TaperedBlock)
    expected = 4 * np.linalg.inv(design.T @ design)
    assert_allclose(result.cov_params(), expected, rtol=0.25)


def test_a_fixed_season_in_the_errors_does_not_widen_a_trend():
    time, noise = np.arange(3650), ar1(3650, 0.6)
    plain, seasonal = (
        ols(noise + k * np.cos(2 * np.pi * time / 365), time**0, time) for k in (0, 9)
    )
    assert_allclose(seasonal.bse[1], plain.bse[1], rtol=0.3)


@quiet
def test_a_step_s_error_follows_the_spread_of_its_own_rows():
    late = np.arange(2000) >= 1800
    errors = [
        ols(each * (1 + 3 * late), late**0, late).bse[1] for each in ar1(2000, 0, columns=50).T
    ]
    assert_mean(np.array(errors), np.sqrt(16 / 200 + 1 / 1800))


def test_year_effects_leave_a_slope_its_own_error():
    years, x = np.eye(20)[np.arange(240) // 12], ar1(240, 0, 1)
    result = ols(ar1(240, 0) * np.abs(x), years, x)
    robust = sm.OLS(ar1(240, 0) * np.abs(x), np.c_[years, x]).fit(cov_type="HC3")
    assert not result.warnings
    assert_allclose(result.bse[-1], robust.bse[-1], rtol=0.3)
    assert "x1, x2, x3 and 17 more held fixed" in result.summary()


@quiet
def test_counts_with_a_step_are_covered():
    design, rng = segmented(72)[:, [0, 1, 3]], np.random.default_rng(0)
    counts = rng.poisson(8 * np.exp(0.2 * ar1(72, 0.5, columns=300)))
    results = [tb.bootstrap_fit(sm.Poisson(y, design).fit(disp=0), **FEW) for y in counts.T]
    assert_mean(
        np.array([1.0 * (result.pvalues[2] > 0.05) for result in results]), 0.95, slack=0.01
    )


def persistent_cases(seed, rows=200):
    shocks, other = np.random.default_rng(seed).standard_normal((2, rows + 1))
    walk = 100 + shocks.cumsum()
    return {
        "spurious": (other.cumsum(), walk),
        "cointegrating": (walk + shocks + other, walk),
        "lagged outcome": (walk[1:], walk[:-1]),
        "persistent predictor": ((other / 2 - shocks)[1:], walk[:-1]),
        "no link": (other, walk),
    }


@quiet
@pytest.mark.parametrize("case", persistent_cases(0))
def test_each_persistent_case_is_named(case):
    results = [ols(y, x**0, x) for y, x in (persistent_cases(seed)[case] for seed in range(40))]
    assert np.mean([case in " ".join(result.summary().split()) for result in results]) > 0.8
    warned = np.mean([case in str(result.warnings) for result in results])
    assert warned == 0 if case == "no link" else warned > 0.8


@quiet
def test_a_persistent_predictor_is_covered():
    cases = (persistent_cases(seed)["persistent predictor"] for seed in range(400))
    assert_mean(np.array([1.0 * (ols(y, x**0, x).pvalues[1] > 0.05) for y, x in cases]), 0.95, 0.01)
