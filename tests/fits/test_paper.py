"""From a result to a paper: tables, F tests and predictions."""

import csv
import html.parser
import io
import pickle
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot as tb
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1
from statsmodels.iolib.summary2 import summary_col

FEW = {"n_resamples": 399, "rng": 0}
NAMES = ["u_rate %", "<b>", "=1+1", 'a, "b"', r"[$x^2$] \end{table}"]
FRAME = pd.DataFrame({"x": ar1(4000, 0), "g": np.tile(list("ab"), 2000), "e": ar1(4000, 0, 1)})
FRAME["y"], FRAME["size"] = FRAME.x + FRAME.e, 1 + np.arange(4000) % 3
FRAME["count"] = np.random.default_rng(0).poisson(FRAME["size"] * np.exp(FRAME.x / 3))
NEW = pd.DataFrame({"x": [-1.0, 2.0], "g": ["b", "a"]}, ["low", "high"])


@pytest.fixture(scope="module")
def summary():
    design = pd.DataFrame(ar1(200, 0, columns=5), columns=NAMES)
    return tb.bootstrap_fit(sm.OLS(ar1(200, 0, 1), design).fit(), **FEW).summary()


def test_summary_col_sets_a_result_beside_a_fit(phillips, macro):
    result = tb.bootstrap_fit(phillips, **FEW)
    logit = tb.bootstrap_fit(smf.logit("I(1 * (infl > 4)) ~ unemp", macro).fit(disp=0), **FEW)
    table = summary_col([phillips, result, logit], info_dict={"N": lambda r: int(r.nobs)}).tables[0]
    assert table.iloc[3, 1] == f"({result.bse.unemp:.4f})"
    assert table.loc["R-squared"].tolist()[:2] == [f"{phillips.rsquared:.4f}"] * 2
    assert table.loc["N"].tolist() == [203] * 3
    assert result.df_resid == phillips.df_resid
    assert not hasattr(logit, "rsquared")


def test_names_stay_text_in_html(summary):
    texts, parser = [], html.parser.HTMLParser()
    parser.handle_data = texts.append
    parser.feed(summary.as_html())
    assert all(name in "".join(texts) for name in NAMES)


def test_names_stay_text_in_csv(summary):
    header, *rows = csv.reader(io.StringIO(summary.as_csv()))
    assert [row[0] for row in rows] == [name.replace("=", "'=") for name in NAMES]
    assert f"{float(rows[0][header.index('std err')]):.4f}" in summary


def test_names_stay_text_in_latex(summary):
    latex = summary.as_latex()
    assert r"u\_rate \%" in latex
    assert r"\textless{}b\textgreater{}" in latex
    assert latex.count(r"\end{table}") == latex.count(r"\end{tabular}") == 1
    assert r"95\% calibrated" in latex
    assert pickle.loads(pickle.dumps(summary)).as_latex() == latex


def test_the_f_test_is_the_wald_test_for_each_constraint(phillips):
    result, both = tb.bootstrap_fit(phillips, **FEW), "Intercept = 3, unemp = 0"
    f, wald = result.f_test(both), result.wald_test(both)
    assert (2 * f.statistic, f.fvalue, f.pvalue) == (wald.statistic, f.statistic, wald.pvalue)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: smf.ols("y ~ x + I(x**2) + g", FRAME).fit(), {}),
        (lambda: smf.glm("I(1 * (y > 0)) ~ x", FRAME, family=sm.families.Binomial()).fit(), {}),
        (
            lambda: smf.glm(
                "count ~ x", FRAME, family=sm.families.Poisson(), exposure=FRAME["size"]
            ).fit(),
            {"exposure": np.array([2, 5])},
        ),
    ],
)
def test_predictions_reach_statsmodels_on_independent_rows(make, options):
    fit = make()
    result = tb.bootstrap_fit(fit, scheme=tb.Wild(), rng=0)
    ours, theirs = (each.get_prediction(NEW, **options).summary_frame() for each in (result, fit))
    assert list(ours) == list(theirs)
    assert list(ours.index) == ["low", "high"]
    assert_allclose(ours["mean"], theirs["mean"])
    arms = [(frame.iloc[:, 2:].T - frame["mean"]).to_numpy() for frame in (ours, theirs)]
    assert_allclose(*arms, rtol=0.15)
    assert_allclose(ours.mean_se, theirs.mean_se, rtol=0.15)


def test_a_prediction_is_a_contrast_from_any_kind_of_rows():
    design = sm.add_constant(FRAME[["x", "e"]][:300])
    result = tb.bootstrap_fit(sm.OLS(ar1(300, seed=2), design).fit(), **FEW)
    rows = design[:3][["e", "const", "x"]]
    expected = result.t_test(design[:3].to_numpy()).conf_int()
    for given in (rows, pl.from_pandas(rows), dict(rows), design[:3].to_numpy()):
        assert_allclose(result.get_prediction(given).conf_int(), expected)
    assert_allclose(result.get_prediction().conf_int()[:3], expected)
    assert_allclose(pickle.loads(pickle.dumps(result)).get_prediction(rows).conf_int(), expected)


def test_the_fit_s_own_rows_keep_their_exposure():
    fit = smf.poisson("count ~ x", FRAME[:200], exposure=FRAME["size"][:200]).fit(disp=0)
    result = tb.bootstrap_fit(fit, **FEW)
    assert_allclose(result.get_prediction().predicted_mean, fit.predict())
    assert_allclose(result.get_prediction(exposure=1).predicted_mean, fit.predict(FRAME[:200]))
    by_label = result.get_prediction(FRAME[:3], exposure=FRAME["size"][::-1])
    assert_allclose(by_label.predicted_mean, fit.predict()[:3])


def test_kwargs_reach_the_function_and_are_not_taken_for_row_weights():
    x = ar1(100, columns=2)
    given = tb.bootstrap(x[:, 0], np.quantile, kwargs={"q": 0.3}, **FEW)
    assert_array_equal(
        given.replicates, tb.bootstrap(x[:, 0], partial(np.quantile, q=0.3), **FEW).replicates
    )
    options = {"scheme": tb.DependentWild(3), **FEW}
    mixed = tb.bootstrap(
        x, lambda v, weights: np.mean(v @ weights), kwargs={"weights": [1, 2]}, **options
    )
    assert_allclose(mixed.replicates, tb.bootstrap(x @ [1, 2], **options).replicates)
