"""Controls, states and multipliers in projections, and cumulating some variables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from simulation import ar1

pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
FEW = {"n_resamples": 99, "rng": 0}
FRAME = pd.DataFrame(ar1(200, columns=2) @ [[1, 0.6], [0, 1]], columns=["g", "y"])
NEWS, CONTROL = (
    FRAME.g - 0.5 * FRAME.g.shift().fillna(0) + ar1(200, 0, 2),
    pd.Series(ar1(200, seed=3)),
)
LAGS = sm.add_constant(pd.concat([FRAME.shift(1), FRAME.shift(2)], axis=1))
STATE = (FRAME.y > 0).astype(float).shift()


def white(outcome, regressor, *controls, rows=slice(None)):
    table = pd.concat([outcome, regressor, LAGS, *controls], axis=1)[rows].dropna().to_numpy()
    fit = sm.OLS(table[:, 0], table[:, 1:]).fit(cov_type="HC0")
    return np.array([fit.params[0], fit.bse[0]])


def test_controls_enter_as_they_stand():
    result = tb.local_projection(FRAME, 3, lags=2, controls=CONTROL.shift()[::-1], **FEW)
    expected = white(FRAME.y.shift(-3), FRAME.g, CONTROL.shift())
    assert_allclose([result.estimate.y[3], result.se.y[3]], expected)


def test_each_state_has_its_own_regression():
    result = tb.local_projection(FRAME, 2, lags=2, state=STATE, **FEW)
    calm, other = (white(FRAME.y.shift(-2), FRAME.g, rows=each == STATE) for each in (0, 1))
    assert_allclose(result.estimate[2, 1], [calm[0], other[0], other[0] - calm[0]])
    assert_allclose(result.se[2, 1], [calm[1], other[1], np.hypot(calm[1], other[1])])
    assert result.plot().shape == (2, 3)


def test_a_multiplier_s_set_inverts_the_test_of_its_instrument():
    result = tb.local_projection(FRAME, 3, lags=2, instrument=NEWS, multiplier=True, **FEW)
    sums = FRAME.rolling(4).sum().shift(-3)
    assert_allclose(result.estimate.y[3], white(sums.y, NEWS)[0] / white(sums.g, NEWS)[0])
    assert_allclose(result.first_stage_f, np.divide(*white(sums.g, NEWS)) ** 2)
    ends = result.conf_int()[3, 1]
    low, high = (np.divide(*white(sums.y - end * sums.g, NEWS)) for end in ends)
    assert_allclose(low, -high)
    assert [result.pvalue(ends[1] + step).y[3] <= 0.05 for step in (-1e-6, 1e-6)] == [False, True]


def test_a_weak_instrument_is_weak_by_the_f_that_is_shown():
    result = tb.local_projection(FRAME, 1, lags=2, instrument=CONTROL, **FEW)
    assert result.first_stage_f < 10
    assert f"F = {result.first_stage_f:.1f}" in str(result.warnings)
    assert "anderson-rubin" in result.summary()


def test_only_the_chosen_variables_are_cumulated():
    fit = sm.tsa.VAR(FRAME).fit(2)
    expected = fit.irf(5).orth_irfs.copy()
    expected[:, 1] = expected[:, 1].cumsum(axis=0)
    assert_allclose(tb.irf(fit, 5, cumulative=["y"], **FEW).estimate, expected, atol=1e-12)
    sums = np.cumsum(expected**2, axis=0)
    shares = tb.fevd(fit, 6, cumulative="y", **FEW).estimate
    assert_allclose(shares, sums / sums.sum(axis=2, keepdims=True), atol=1e-12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "repeat", [lambda g: g, lambda g: g.diff().fillna(0), lambda g: g.astype("float32")]
)
def test_a_control_that_repeats_the_shock_is_refused(repeat, seed):
    frame = pd.DataFrame(ar1(200, 0.5, seed, 2), columns=["g", "y"])
    for options in ({}, {"instrument": NEWS}):
        with pytest.raises(tb.BootstrapError, match="with the shock"):
            tb.local_projection(frame, 3, lags=2, controls=repeat(frame.g), **options, **FEW)


def test_a_control_that_nearly_repeats_the_shock_costs_few_digits():
    result = tb.local_projection(FRAME, 3, lags=2, controls=FRAME.g + 1e-4 * CONTROL, **FEW)
    # The same regression, with the shock in the form of what the control leaves of it.
    expected = white(FRAME.y.shift(-3), -CONTROL, FRAME.g + 1e-4 * CONTROL) * 1e4
    assert_allclose([result.estimate.y[3], result.se.y[3]], expected, rtol=1e-7)


@pytest.mark.parametrize(("rows", "root"), [(300, 1.05), (600, 1.03)])
def test_an_explosive_series_that_its_lag_nearly_repeats_is_projected(rows, root):
    shocks = np.random.default_rng(0).standard_normal((rows, 2))
    level, other = lfilter([1], [1, -root], shocks[:, 0]), shocks[:, 1]
    one, two = (
        tb.local_projection(np.c_[level, other], 2, lags=1, n_jobs=j, **FEW) for j in (1, 2)
    )
    # The same regression, with the shock in the form of what its lag leaves of it.
    design = sm.add_constant(np.c_[shocks[1:, 0], level[:-1] / level.std(), other[:-1]][:-2])
    fit = sm.OLS(other[3:], design).fit(cov_type="HC0")
    assert_allclose([one.estimate[2, 1], one.se[2, 1]], [fit.params[1], fit.bse[1]], rtol=1e-5)
    assert not [each for each in one.warnings if "failed" in str(each)]
    assert np.array_equal(one.replicates, two.replicates)
