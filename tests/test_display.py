"""Summaries, notebook views and plots."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import tsboot
from numpy.testing import assert_allclose
from simulation import ar1

NAMES = ["<b>cost</b>", r"US$ \frac$"]
FRAME = pd.DataFrame(ar1(120, columns=2), pd.period_range("1990Q1", periods=120, freq="Q"), NAMES)


@pytest.fixture(autouse=True)
def _render_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


@pytest.mark.filterwarnings("ignore::tsboot.LongMemoryWarning")
def test_the_summary_says_what_was_chosen(nile):
    result = tsboot.bootstrap(nile, n_resamples=999, rng=42)
    text = str(result.summary(alpha=0.1))
    for part in (
        "CircularBlock(length=15)",
        "politis-white",
        "90% calibrated",
        "999, of which 0 failed",
        "42",
    ):
        assert part in text
    assert all(f"{end:.4f}" in text for end in result.conf_int(0.1))


def test_names_are_escaped_in_a_notebook():
    page = tsboot.bootstrap(FRAME, rng=0)._repr_html_()
    assert "&lt;b&gt;cost" in page
    assert "<b>" not in page


@pytest.mark.filterwarnings("ignore::tsboot.LongMemoryWarning")
def test_the_distribution_marks_the_estimate_and_the_interval(nile):
    ax = plt.subplots()[1]
    for result in (tsboot.bootstrap(nile, rng=0), tsboot.exact(nile[:9])):
        ax.clear()
        assert result.plot(ax=ax) is ax
        assert_allclose(
            [line.get_xdata()[0] for line in ax.lines], [result.estimate, *result.conf_int()]
        )


def test_components_show_their_intervals_and_literal_names():
    result = tsboot.bootstrap(FRAME, rng=0)
    ax = result.plot()
    assert_allclose(np.array(ax.collections[0].get_segments())[:, :, 0], result.conf_int())
    assert ax.get_yticklabels()[1].get_text() == r"US\$ \frac\$"


def test_the_length_curve_is_the_closed_form(nile):
    chosen = tsboot.block_length(nile)
    curve, mark = chosen.plot().lines
    length, error = curve.get_xydata()[9]
    assert error == pytest.approx(
        np.sqrt(tsboot.long_run_variance(nile, tsboot.CircularBlock(length)) / 100)
    )
    assert mark.get_xdata()[0] == chosen.length


def test_a_forecast_fan_and_a_grid_of_responses():
    fit = sm.tsa.VAR(FRAME).fit(1)
    forecast, responses = (
        tsboot.forecast(fit, 4, n_resamples=199, rng=0),
        tsboot.irf(fit, 5, n_resamples=199, rng=0),
    )
    assert_allclose(forecast.plot()[1].lines[1].get_ydata(), forecast.estimate.iloc[:, 1])
    grid = plt.subplots(2, 2)[1]
    assert_allclose(responses.plot(ax=grid)[1, 0].lines[1].get_ydata(), responses.estimate[:, 1, 0])
    with pytest.raises(tsboot.BootstrapError, match="2 by 2 axes"):
        responses.plot(ax=grid[0, 0])
