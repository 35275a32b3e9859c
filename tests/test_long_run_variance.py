"""The default error and its alternatives, against closed forms and published formulas."""

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.linalg import toeplitz
from simulation import ar1, assert_mean, assert_share, fractional_noise
from statsmodels.tsa.arima_process import arma_acovf, arma_generate_sample
from statsmodels.tsa.stattools import levinson_durbin_pacf, pacf_burg
from tsboot._base.jobs import run_here
from tsboot._inference import long_run, spectral_shapes

FEW = {"n_resamples": 39, "rng": 0}
quiet = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
SCHEMES = [None, tb.IID(), tb.Wild(), tb.MovingBlock(3), tb.LocalBlock(5, window=20), tb.Sieve()]


def cosine_basis(rows):
    basis = np.cos(np.pi / rows * np.outer(np.arange(rows), np.arange(rows) + 0.5))
    return basis / np.linalg.norm(basis, axis=1, keepdims=True)


def error_of_mean(covariances):
    rows = len(covariances)
    return np.sqrt((2 * (1 - np.arange(rows) / rows) @ covariances - covariances[0]) / rows)


@quiet
@pytest.mark.parametrize("rho", [0, 0.4])
@pytest.mark.parametrize(
    ("rows", "count", "within"), [(300, 2000, 0.3), (3000, 1000, 0.15), (150_000, 40, 0.05)]
)
def test_the_error_converges_to_the_true_one(rho, rows, count, within):
    truth = error_of_mean(rho ** np.arange(rows) / (1 - rho**2))
    errors = tb.bootstrap(ar1(rows, rho, columns=count), **FEW).se
    assert np.mean(np.abs(errors / truth - 1) < within) > 0.9


@quiet
@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([1, -0.8], [1]),
        ([1, 0.5], [1]),
        ([1, -1.2, 0.4], [1]),
        ([1, -0.8], [1, -0.5]),
        ([1], [1] * 12),
        ([1], [1] * 24),
        ([1, *[0] * 11, -0.5], [1]),
    ],
    ids=str,
)
def test_an_arma_process_gets_its_closed_form_and_is_covered(ar, ma):
    rows, draw = 2000, np.random.default_rng(0).standard_normal
    series = arma_generate_sample(ar, ma, (rows, 1000), distrvs=draw, burnin=500)
    result = tb.bootstrap(series, **FEW)
    assert_mean(np.log(result.se / error_of_mean(arma_acovf(ar, ma, rows))), 0, slack=0.05)
    assert_share(result.pvalue() > 0.05, 0.95)


def test_the_kernel_is_the_average_of_statsmodels_burg_fits_and_the_shapes_likelihoods():
    rows = 60
    x, shapes = ar1(rows, 0.6), spectral_shapes.shapes_for(rows)
    x -= x.mean()
    cosines, orders = cosine_basis(rows) @ x, np.arange(shapes.highest_order + 1)
    reflections = pacf_burg(x, shapes.highest_order)[0]
    shocks = np.append(1, np.cumprod(1 - reflections[1:] ** 2))
    slopes = [[]] + [levinson_durbin_pacf(reflections, p)[0] for p in orders[1:]]
    variances = x.var() * shocks / [(1 - np.sum(each)) ** 2 for each in slopes]
    spreads = (2 + 4 * variances * (np.cumsum(1 / variances) - 1 / variances)) / rows

    short = slice(shapes.first_fractional)
    ratios = np.repeat(shapes.ratios[short], np.diff(shapes.edges), axis=1)
    scales = ratios @ cosines[1:] ** 2 / (rows - 1)
    criteria = np.append(
        rows * np.log(shocks) + 2 * orders * rows / (rows - orders - 1),
        (rows - 1) * np.log(scales / x.var(ddof=1)) + shapes.costs[short],
    )
    weights = np.exp(-criteria / 2) / np.exp(-criteria / 2).sum()
    logs = np.append(np.log(variances) + spreads / 2, np.log(scales))
    spreads = np.append(spreads, np.full(len(scales), 2 / rows)) + (logs - weights @ logs) ** 2

    result = tb.bootstrap(x, **FEW)
    assert_allclose(result.se, np.sqrt(np.exp(weights @ logs) / rows))
    assert_allclose(result.df, 2 / (weights @ spreads) + 1)
    assert_allclose(result.conf_int(), stats.t.interval(0.95, result.df, 0, result.se))


def test_the_averaged_spectrum_is_an_autoregression_s():
    from scipy.fft import dct

    rows, rho = 200, 0.6
    cosines = dct(ar1(rows, rho, columns=500).T, norm="ortho")
    found = long_run.average(cosines, rows, False, run_here, with_spectrum=True)
    exact = -np.log(1 - 2 * rho * spectral_shapes.shapes_for(rows).turns[0] + rho**2)
    logs = found.log_spectrum[:, 1:] + 2 * np.log(found.units)[:, None]
    assert_mean(logs[:, 20::10], exact[20::10], slack=0.05)


def test_each_family_has_the_variances_of_its_process():
    rows, basis, j = 96, cosine_basis(96), np.arange(1.0, 96)

    def relative(covariances):
        variances = np.diag(basis @ toeplitz(covariances) @ basis.T)
        return variances[1:] / variances[0]

    slow = relative(np.exp(-np.arange(rows) / 2))
    assert_allclose(spectral_shapes.slow_component(j, rows, rows)[0][0], 0.01 + 0.99 * slow)
    sums = relative(np.maximum(3 - np.arange(rows), 0))
    assert_allclose(spectral_shapes.overlapping_sums(j, rows, rows)[0][1], sums)
    # The others leave out terms of order 1 / n.
    seasons = relative(arma_acovf([1, 0, 0, 0, -0.2], [1], rows))
    assert_allclose(spectral_shapes.random_seasons(j, rows, rows)[0][0], seasons, rtol=0.05)
    memory = relative(np.append(1, np.cumprod((j - 0.85) / (j - 0.15))))
    assert_allclose(spectral_shapes.fractional(j, rows, rows)[0][0, 1:], memory[1:], rtol=0.07)


@quiet
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@pytest.mark.parametrize(("rows", "count"), [(200, 13), (1000, 40)])
def test_ewc_is_the_published_test(scheme, rows, count):
    x = ar1(rows)
    error = np.sqrt(np.mean((cosine_basis(rows)[1 : count + 1] @ x) ** 2) / rows)
    result = tb.bootstrap(x, scheme=scheme, variance="ewc", **FEW)
    assert_allclose([result.se, result.df], [error, count])
    assert_allclose(result.conf_int(0.001), stats.t.interval(0.999, count, x.mean(), error))
    assert_allclose(result.pvalue(1), 2 * stats.t.sf(abs(x.mean() - 1) / error, count))


@quiet
@pytest.mark.parametrize("has_trend", [False, True])
def test_ewc_of_a_regression_has_the_published_covariance_and_f_test(has_trend):
    y, *columns = ar1(200, 0.7, columns=3).T
    design = np.column_stack([np.ones(200), *columns] + [np.arange(200)] * has_trend)
    fit = sm.OLS(y, design).fit()
    cosines = cosine_basis(200)[1:14] @ (np.linalg.pinv(design) * fit.resid).T
    covariance, result = (
        200 * cosines.T @ cosines / 13,
        tb.bootstrap_fit(fit, variance="ewc", **FEW),
    )
    assert_allclose(result.cov_params(), covariance)
    wald = fit.params[1:3] @ np.linalg.solve(covariance[1:3, 1:3], fit.params[1:3])
    test = result.wald_test("x1, x2")
    assert_allclose([test.statistic, test.pvalue], [wald, stats.f.sf(wald * 12 / 26, 2, 12)])


@quiet
@pytest.mark.parametrize("scheme", SCHEMES[1:], ids=str)
@pytest.mark.parametrize("statistic", ["mean", "median", "std", "trend"])
def test_a_named_variance_is_the_same_under_any_scheme(scheme, statistic):
    default = tb.bootstrap(ar1(200), statistic, **FEW)
    named = tb.bootstrap(ar1(200), statistic, scheme=scheme, variance="averaged", **FEW)
    assert_allclose([named.se, *named.conf_int()], [default.se, *default.conf_int()])


def test_replicates_give_their_spread_and_their_percentiles():
    result = tb.bootstrap(ar1(200), variance="replicates", n_resamples=199, rng=0)
    assert result.se == pytest.approx(result.replicates.std(ddof=1))
    assert_array_equal(result.conf_int(), np.sort(result.replicates)[[4, -5]])


@quiet
@pytest.mark.parametrize("variance", ["averaged", "long-memory", "ewc"])
def test_a_field_s_cell_has_the_error_of_its_series(variance):
    table = ar1(80, columns=70)
    field = tb.bootstrap(xr.DataArray(table, dims=("time", "x")), variance=variance, **FEW)
    assert_allclose(field.se[69], tb.bootstrap(table[:, 69], variance=variance, **FEW).se)


def test_a_wrong_variance_is_named():
    with pytest.raises(tb.BootstrapError, match="Did you mean 'long-memory'"):
        tb.bootstrap(ar1(50), variance="long memory")
    with pytest.raises(tb.BootstrapError, match="no influence series"):
        tb.bootstrap(ar1(50), "max_drawdown", variance="ewc")


@quiet
def test_long_memory_warns_and_its_remedy_mends_the_error():
    series = fractional_noise(4000, 0.35, 200)
    default, named = (tb.bootstrap(series, variance=v, **FEW) for v in (None, "long-memory"))
    (warning,) = (each for each in default.warnings if isinstance(each, tb.LongMemoryWarning))
    assert 'variance="long-memory"' in str(warning)
    assert warning.flags.mean() > 0.6
    assert not any(isinstance(each, tb.LongMemoryWarning) for each in named.warnings)
    assert_share(named.pvalue()[warning.flags] > 0.2, 0.75)


@quiet
def test_a_shuffled_series_keeps_a_finding():
    x = ar1(342, 0)
    x = (x - x.mean()) / x.std(ddof=1) + 2.8 / 342**0.5
    shuffles = np.random.default_rng(0).permuted(np.tile(x[:, None], 2000), axis=0)
    assert np.mean(tb.bootstrap(shuffles, **FEW).pvalue() < 0.05) > 0.95


@quiet
@pytest.mark.parametrize(
    "scheme", [tb.Parametric(), tb.Sieve(0), tb.Garch(), tb.LocalBlock(5, window=20)], ids=repr
)
@pytest.mark.parametrize("variance", ["averaged", "ewc"])
def test_a_scheme_that_misses_the_dependence_leaves_a_functions_error_alone(scheme, variance):
    x = ar1(500, 0.8)
    built_in = tb.bootstrap(x, variance=variance, **FEW)
    function = tb.bootstrap(x, lambda v: v.mean(), scheme=scheme, variance=variance, **FEW)
    assert_allclose(function.se, built_in.se, rtol=1e-6)


@pytest.mark.parametrize(("rows", "cosines"), [(2100, 65), (20_000, 294)])
def test_ewc_of_a_function_counts_its_cosines_from_the_rows(rows, cosines):
    x = ar1(rows, 0.3)
    function = tb.bootstrap(x, lambda v: v.mean(), variance="ewc", **FEW)
    assert f"on {cosines} cosines" in function.describe()
    # Grouped rows share all but a sliver of the slow coefficients.
    assert_allclose(function.se, tb.bootstrap(x, variance="ewc", **FEW).se, rtol=0.05)


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("speed", [0.1, 0.3, np.pi])
@pytest.mark.parametrize("noise", [0, 1e-6])
def test_the_error_of_a_smooth_cycle_stays_within_its_range(speed, noise):
    x = np.cos(speed * np.arange(200)) + noise * np.random.default_rng(0).standard_normal(200)
    assert tb.bootstrap(x, **FEW).se < np.ptp(x)


def test_ewc_warns_of_a_coefficient_that_one_row_determines():
    fit = sm.OLS(ar1(200, 0), np.c_[np.ones(200), np.arange(200) == 50]).fit()
    with pytest.warns(tb.FewRowsWarning, match="rests on about 1 of the rows"):
        tb.bootstrap_fit(fit, variance="ewc", **FEW)
