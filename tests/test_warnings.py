"""Each kind of warning has its class, is raised once, and spares sound work."""

import pickle
import warnings

import numpy as np
import pytest
import tsboot
from scipy.signal import fftconvolve
from simulation import ar1, assert_mean

FEW = {"n_resamples": 199, "rng": 0}


def kinds(data, statistic="mean", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {type(each) for each in tsboot.bootstrap(data, statistic, **FEW, **options).warnings}


def fractional_noise(rows, order, seed):
    lags = np.arange(1, 20 * rows)
    weights = np.append(1, np.cumprod((lags - 1 + order) / lags))
    shocks = np.random.default_rng(seed).standard_normal(21 * rows - 1)
    return fftconvolve(shocks, weights, "valid")


def test_a_warning_is_raised_once_at_the_user_s_line_and_kept():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = tsboot.bootstrap(ar1(400, 0).cumsum(), **FEW)
        result.conf_int(), result.pvalue(), result.conf_int()
        summary = result.summary()
    assert [str(each.message) for each in caught] == list(map(str, result.warnings))
    assert {each.filename for each in caught} == {__file__}
    assert tsboot.NonstationaryWarning in {each.category for each in caught}
    assert summary.count("Warning:") == len(caught)


@pytest.mark.parametrize("kind", tsboot.BootstrapWarning.__subclasses__())
def test_each_kind_is_public_and_pickles(kind):
    assert getattr(tsboot, kind.__name__) is kind
    assert type(pickle.loads(pickle.dumps(kind("why")))) is kind


def test_long_memory_is_mostly_named():
    named = [tsboot.LongMemoryWarning in kinds(fractional_noise(1000, 0.3, s)) for s in range(40)]
    assert np.mean(named) > 0.5


def test_a_few_cycles_of_a_season_are_named_and_not_called_a_trend():
    found = kinds(10 * np.cos(2 * np.pi * np.arange(730) / 365 + 1) + ar1(730, 0.7))
    assert tsboot.SeasonWarning in found
    assert tsboot.NonstationaryWarning not in found


@pytest.mark.parametrize("statistic", ["mean", "median", "var"])
@pytest.mark.parametrize("rho", [-0.6, 0, 0.85])
def test_sound_work_is_quiet(rho, statistic):
    warned = np.array([bool(kinds(ar1(200, rho, seed), statistic)) for seed in range(100)])
    assert_mean(warned.astype(float), 0, slack=0.01)
    assert warned.mean() <= 0.1


def test_a_quantile_whose_error_the_data_cannot_tell():
    x = np.random.default_rng(3).standard_normal(220)
    assert not kinds(x, tsboot.Quantile(0.025))
    x[125] = -1000
    assert tsboot.UncertainErrorWarning in kinds(x, tsboot.Quantile(0.025))
    assert tsboot.UncertainErrorWarning in kinds([1, 2, 3], "median")
    assert kinds(np.random.default_rng(1).poisson(3, 200), "median") == {tsboot.DegenerateWarning}
