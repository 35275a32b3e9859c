"""Where a fit's rows lie in time: dropped, reversed, stacked, or at given times."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot
from simulation import SIGMAS, ar1

FRAME = pd.DataFrame(ar1(150, columns=2), pd.date_range("2020", periods=150), ["y", "x"])
GAPPY = FRAME.assign(y=FRAME.y.mask(np.arange(150) % 7 > 3))
PLACES = np.flatnonzero(GAPPY.y.notna())


def replicates(fit, **options):
    return tsboot.bootstrap_fit(fit, n_resamples=20, rng=0, **options).replicates


@pytest.mark.parametrize(
    "model",
    [
        lambda: smf.ols("y ~ x", GAPPY),
        lambda: smf.ols("y ~ x", GAPPY[::-1]),
        lambda: smf.glm("y ~ x", GAPPY),
        lambda: sm.OLS(GAPPY.y.to_numpy(), sm.add_constant(GAPPY.x.to_numpy()), missing="drop"),
    ],
    ids=["formula", "newest-first", "glm", "arrays"],
)
def test_dropped_rows_keep_their_places(model):
    result = tsboot.bootstrap_fit(model().fit(), rng=0)
    assert isinstance(result.scheme, tsboot.DependentWild)
    clean = smf.ols("y ~ x", GAPPY.dropna()).fit()
    pulls = (
        clean.model.exog * clean.resid.to_numpy()[:, None]
    ) @ clean.normalized_cov_params.to_numpy()
    window = np.maximum(0, 1 - np.abs(PLACES - PLACES[:, None]) / result.scheme.bandwidth)
    expected = np.sqrt(np.diag(pulls.T @ window @ pulls))
    np.testing.assert_allclose(result.replicate_sd, expected, rtol=SIGMAS / np.sqrt(2 * 9999))
    np.testing.assert_allclose(result.replicates[:20], replicates(clean, times=PLACES))


@pytest.mark.parametrize("times", ["index", np.arange(150), PLACES, list(FRAME.index)], ids=type)
def test_times_may_be_given_for_all_rows_or_the_kept_ones(times):
    fit = smf.ols("y ~ x", GAPPY).fit()
    np.testing.assert_allclose(replicates(fit, times=times), replicates(fit))


@pytest.mark.parametrize("model", [smf.ols, smf.rlm])
def test_newest_first_is_put_in_time_order(model):
    forwards, backwards = (model("y ~ x", frame).fit() for frame in (FRAME, FRAME[::-1]))
    np.testing.assert_allclose(replicates(backwards), replicates(forwards))


@pytest.mark.parametrize("seed", range(4))
def test_shuffled_rows_with_some_dropped_need_their_times(seed):
    fit = smf.ols("y ~ x", GAPPY.sample(frac=1, random_state=seed)).fit()
    with pytest.raises(tsboot.BootstrapError, match='times="index"'):
        replicates(fit)
    expected = replicates(smf.ols("y ~ x", GAPPY).fit())
    np.testing.assert_allclose(replicates(fit, times="index"), expected)


@pytest.mark.filterwarnings("ignore:.*(date|index)")
def test_lags_fitted_newest_first_are_refused():
    with pytest.raises(tsboot.BootstrapError, match="sort the data"):
        replicates(sm.tsa.AutoReg(FRAME.y[::-1], 1).fit())


def test_a_stacked_panel_is_refused():
    panel = pd.concat({"north": FRAME, "south": FRAME**2})
    with pytest.raises(tsboot.BootstrapError, match="not one series"):
        replicates(smf.ols("y ~ x", panel).fit())


def test_lags_across_dropped_rows_are_reported():
    fit = sm.tsa.AutoReg(GAPPY.y.to_numpy(), 1, missing="drop").fit()
    with pytest.warns(tsboot.BootstrapWarning, match="reach across the holes"):
        assert isinstance(tsboot.bootstrap_fit(fit, rng=0).scheme, tsboot.DependentWild)
    with pytest.warns(tsboot.BootstrapWarning, match="reach across the holes"):
        np.testing.assert_allclose(tsboot.forecast(fit, 2, rng=0).estimate, fit.forecast(2))


def test_a_first_row_lost_to_differencing_leaves_no_hole():
    changes = FRAME.y.cumsum().diff().to_numpy()
    dropped, clean = sm.tsa.AutoReg(changes, 1, missing="drop"), sm.tsa.AutoReg(changes[1:], 1)
    np.testing.assert_array_equal(replicates(dropped.fit()), replicates(clean.fit()))
