"""Clustered errors, against brute force, statsmodels and linearmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot as tb
from linearmodels import PanelOLS, PooledOLS
from numpy.testing import assert_allclose, assert_array_equal
from simulation import ar1, assert_share

pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
FEW, SLOPES = {"n_resamples": 199, "rng": 0}, ["x", "law"]


def panel(seed=0, units=14, dates=9, kept=0.85, treated=6):
    rng = np.random.default_rng(seed)
    unit, year = np.repeat(np.arange(units), dates), np.tile(2000 + np.arange(dates), units)
    y, x = (ar1(dates, 0.8, 2 * seed + each, units).T.ravel() for each in range(2))
    law = 1.0 * ((unit < treated) & (year >= 2000 + dates // 2))
    frame = pd.DataFrame({"unit": unit, "year": year, "y": y, "x": x, "law": law})
    frame = frame.assign(
        w=rng.uniform(1, 4, len(y)), region=unit // 2, mixed=rng.integers(9, size=len(y))
    )
    return frame[rng.random(len(y)) < kept].reset_index(drop=True)


FRAME = panel()
INDEXED = FRAME.set_index(["unit", "year"])
FORMULAS = ["y ~ x + law", "y ~ x + law + C(unit) + C(year)"]


def said(result):
    return " ".join(map(str, result.warnings))


def clustered(model, groups=FRAME.unit, **options):
    return model.fit(cov_type="cluster", cov_kwds={"groups": groups}, **options)


def brute_force_pvalue(fit, matrix, null, multipliers, groups=FRAME.unit):
    x, y, groups = fit.model.wexog, fit.model.wendog, groups.to_numpy()

    def wald(response):
        refit = clustered(sm.OLS(response, x), groups)
        gap = matrix @ refit.params - null
        return gap @ np.linalg.solve(matrix @ refit.cov_params() @ matrix.T, gap)

    bread = np.linalg.inv(x.T @ x) @ matrix.T
    fitted = x @ (fit.params - bread @ np.linalg.solve(matrix @ bread, matrix @ fit.params - null))
    drawn = np.array([wald(fitted + (y - fitted) * each[groups]) for each in multipliers])
    return (1 + np.sum(drawn >= wald(y) * (1 - 1e-9))) / (1 + len(drawn))


@pytest.mark.parametrize("scheme", [tb.Wild(), tb.Wild("webb")])
@pytest.mark.parametrize("formula", FORMULAS)
def test_pvalues_are_those_of_refits_under_the_null(formula, scheme):
    fit = smf.wls(formula, FRAME, weights=FRAME.w).fit()
    result = tb.bootstrap_fit(fit, groups=FRAME.unit, scheme=scheme, **FEW)
    multipliers, rows = tb.multipliers(14, scheme, **FEW), np.eye(len(fit.params))[-2:]
    one = brute_force_pvalue(fit, rows[1:], np.array([0.4]), multipliers)
    assert_allclose([result.t_test("law = 0.4").pvalue[0], result.pvalue(0.4)["law"]], one)
    both = brute_force_pvalue(fit, rows, np.array([0.1, 0.4]), multipliers)
    assert_allclose(result.wald_test("x = 0.1, law = 0.4").pvalue, both)


@pytest.mark.parametrize("formula", ["y ~ x + law", "y ~ x + law + C(year)"])
def test_many_clusters_give_the_pvalues_of_refits_too(formula):
    frame = panel(units=135, dates=4, kept=1, treated=70)
    fit = smf.ols(formula, frame).fit()
    result = tb.bootstrap_fit(fit, groups=frame.unit, scheme=tb.Wild(), **FEW)
    multipliers, rows = tb.multipliers(135, tb.Wild(), **FEW), np.eye(len(fit.params))[-2:]
    null = (fit.params + fit.bse)[SLOPES].to_numpy()
    one = brute_force_pvalue(fit, rows[1:], null[1:], multipliers, frame.unit)
    both = brute_force_pvalue(fit, rows, null, multipliers, frame.unit)
    assert 0.1 < min(one, both) < max(one, both) < 0.9
    assert_allclose(result.pvalue(null[1])["law"], one)
    assert_allclose(result.wald_test((rows, null)).pvalue, both)


def test_the_interval_inverts_the_test():
    result = tb.bootstrap_fit(smf.ols(FORMULAS[0], FRAME).fit(), groups=FRAME.unit, **FEW)
    for side, ends in zip((-1, 1), result.conf_int().to_numpy().T, strict=True):
        assert (result.pvalue(ends + side * 1e-6) <= 0.05).all()
        assert (result.pvalue(ends - side * 1e-6) > 0.05).all()


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_default_error_is_that_of_leaving_each_cluster_out(formula):
    fit = smf.wls(formula, FRAME, weights=FRAME.w).fit()
    rests = (FRAME[FRAME.unit != each] for each in range(14))
    moves = np.array(
        [smf.wls(formula, e, weights=e.w).fit().params[SLOPES] - fit.params[SLOPES] for e in rests]
    )
    result = tb.bootstrap_fit(fit, groups=FRAME.unit, **FEW)
    assert_allclose(result.cov_params().loc[SLOPES, SLOPES], 13 / 14 * moves.T @ moves)


def test_the_degrees_of_freedom_of_two_groups_of_clusters_are_welch_s():
    frame = panel(kept=1, treated=4)
    fit = smf.ols("y ~ law + C(unit) + C(year)", frame).fit()
    result = tb.bootstrap_fit(fit, groups=frame.unit, **FEW)
    assert_allclose(result.df["law"], (1 / 4 + 1 / 10) ** 2 / (1 / (16 * 3) + 1 / (100 * 9)))


@pytest.mark.parametrize(
    "model",
    [
        smf.ols(FORMULAS[1], FRAME),
        smf.wls(FORMULAS[0], FRAME, weights=FRAME.w),
        sm.Logit(FRAME.y > 0, sm.add_constant(FRAME.x)),
        sm.Poisson(np.exp(FRAME.y / 2).round(), sm.add_constant(FRAME.x)),
        sm.NegativeBinomial(np.exp(FRAME.y).round(), sm.add_constant(FRAME.x)),
    ],
)
def test_under_wild_the_error_is_statsmodels(model):
    fit = clustered(model, **{} if hasattr(model, "wexog") else {"disp": 0})
    assert_allclose(tb.bootstrap_fit(fit, scheme=tb.Wild(), **FEW).bse, fit.bse, rtol=1e-3)


def test_a_fit_s_own_covariance_gives_the_defaults():
    model, dates = smf.ols(FORMULAS[0], FRAME), (FRAME.year - 2000).to_numpy()
    for kind, options, given in [
        ("cluster", {"groups": FRAME.unit}, {"groups": FRAME.unit}),
        ("hac-panel", {"groups": FRAME.unit, "maxlags": 2}, {"groups": FRAME.unit}),
        ("hac-panel", {"time": dates, "maxlags": 2}, {"groups": FRAME.unit}),
        ("hac-groupsum", {"time": dates, "maxlags": 2}, {"times": dates}),
        (
            "cluster",
            {"groups": np.c_[FRAME.unit, dates]},
            {"groups": dates, "times": FRAME.unit, "scheme": tb.Wild()},
        ),
    ]:
        result = tb.bootstrap_fit(model.fit(cov_type=kind, cov_kwds=options), **FEW)
        assert_allclose(result.conf_int(), tb.bootstrap_fit(model.fit(), **given, **FEW).conf_int())
        assert "not used" not in said(result)


def test_the_order_of_the_rows_and_dropped_rows_change_nothing():
    holed = FRAME.assign(
        y=FRAME.y.mask(FRAME.index % 11 == 0), name="unit " + FRAME.unit.map("{:02}".format)
    )
    clean, mixed = holed.dropna(), holed.sample(frac=1, random_state=0)
    expected = tb.bootstrap_fit(smf.ols(FORMULAS[1], clean).fit(), groups=clean.unit, **FEW)
    for groups in (holed.name, mixed.name.to_numpy(), list(mixed.dropna().unit)):
        result = tb.bootstrap_fit(smf.ols(FORMULAS[1], mixed).fit(), groups=groups, **FEW)
        assert_allclose(result.conf_int().loc[SLOPES], expected.conf_int().loc[SLOPES])


@pytest.mark.parametrize(
    "links", [["unit"], ["region"], ["mixed"], ["year"], [None, "year"], ["unit", "year"]]
)
@pytest.mark.parametrize("effects", [(), ("unit",), ("year",), ("unit", "year")])
def test_absorbed_effects_give_what_their_dummies_give(effects, links):
    given = {
        name: FRAME[e].to_numpy() for name, e in zip(("groups", "times"), links, strict=False) if e
    }
    scheme = {"scheme": tb.DependentWild(2), "variance": "averaged"} if links[0] is None else {}
    formula = " + ".join([FORMULAS[0], *(f"C({each})" for each in effects)])
    dense = smf.wls(formula, FRAME, weights=FRAME.w).fit()
    kinds = {"entity_effects": "unit" in effects, "time_effects": "year" in effects}
    data = INDEXED.y, sm.add_constant(INDEXED[SLOPES])
    model = (
        PanelOLS(*data, weights=INDEXED.w, **kinds)
        if effects
        else PooledOLS(*data, weights=INDEXED.w)
    )
    found, expected = (
        tb.bootstrap_fit(each, **given, **scheme, **FEW).to_frame().loc[SLOPES]
        for each in (model.fit(), dense)
    )
    assert_allclose(found, expected, rtol=1e-6)


def test_the_index_and_covariance_of_linearmodels_give_the_defaults():
    model = PanelOLS.from_formula("y ~ 1 + x + law + EntityEffects", INDEXED)
    unit, year = {"groups": FRAME.unit.to_numpy()}, {"times": FRAME.year.to_numpy()}
    for options, given in [
        ({}, unit),
        ({"cov_type": "clustered", "cluster_entity": True}, unit),
        ({"cov_type": "clustered", "clusters": INDEXED.region}, {"groups": INDEXED.region}),
        ({"cov_type": "clustered", "cluster_time": True}, year),
        ({"cov_type": "kernel"}, {"times": "index"}),
        ({"cov_type": "clustered", "cluster_entity": True, "cluster_time": True}, unit | year),
    ]:
        result = tb.bootstrap_fit(fit := model.fit(**options), **FEW)
        assert_allclose(result.conf_int(), tb.bootstrap_fit(model.fit(), **given, **FEW).conf_int())
        assert_array_equal(result.bse, tb.bootstrap_fit(fit, **result.spec).bse)
        assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_the_constant_beside_unit_effects_is_the_mean_of_the_units():
    frame = panel(kept=1).set_index(["unit", "year"])
    frame -= [0, frame.x.mean(), 0, 0, 0, 0]
    fit = PanelOLS.from_formula("y ~ 1 + x + EntityEffects", frame).fit()
    levels = (frame.y - fit.params.x * frame.x).groupby("unit").mean()
    assert_allclose(tb.bootstrap_fit(fit, **FEW).bse["Intercept"], 13 / 14 * levels.sem())


def test_both_ways_add_what_lies_between_units():
    frame = panel(units=30, dates=25, kept=1)
    shocks = ar1(25, 0.3, 7, 2)[frame.year - 2000]
    fit = smf.ols("y ~ x", frame.assign(y=frame.y + shocks[:, 0], x=frame.x + shocks[:, 1])).fit()
    scores = fit.model.exog @ fit.normalized_cov_params.x * fit.resid
    between = (scores.groupby(frame.year).sum() ** 2).sum() - (scores**2).sum()
    both = tb.bootstrap_fit(fit, groups=frame.unit, times=frame.year, scheme=tb.Wild(), **FEW)
    added = both.var.x - tb.bootstrap_fit(fit, groups=frame.unit, **FEW).var.x
    # The dates' own corrections for small samples add about 1 / 25 twice over.
    assert between < added < 1.15 * between


def test_a_policy_in_twelve_units_has_the_right_level():
    base = panel(units=12, dates=8, treated=5)
    design = smf.ols(FORMULAS[1], base).exog
    noise = ar1(8, 0.9, 1, 12 * 400).reshape(8, 12, 400)[base.year - 2000, base.unit]
    results = (tb.bootstrap_fit(sm.OLS(y, design).fit(), groups=base.unit, **FEW) for y in noise.T)
    assert_share(
        [each.t_test(np.eye(design.shape[1])[-1]).pvalue[0] > 0.05 for each in results], 0.95
    )


@pytest.mark.parametrize(
    ("units", "treated", "warns"), [(30, 1, True), (30, 2, True), (5, 2, True), (30, 6, False)]
)
def test_few_clusters_are_warned_of_by_the_coefficient_s_name(units, treated, warns):
    frame = panel(units=units, treated=treated)
    absorbed = PanelOLS.from_formula(
        "y ~ x + law + EntityEffects + TimeEffects", frame.set_index(["unit", "year"])
    )
    for fit in (smf.ols(FORMULAS[1], frame).fit(), absorbed.fit()):
        assert ("law" in said(tb.bootstrap_fit(fit, groups=frame.unit.to_numpy(), **FEW))) == warns


@pytest.mark.parametrize("groups", [False, True])
def test_a_dummy_for_one_date_has_the_error_of_a_date_s_shock(groups):
    frame, shocks = panel(units=100, dates=60, kept=1), ar1(60, 0, 5)
    frame = frame.assign(
        y=ar1(6000, 0) + shocks[frame.year - 2000], once=1.0 * (frame.year == 2030)
    )
    fit = PanelOLS.from_formula("y ~ once + EntityEffects", frame.set_index(["unit", "year"])).fit()
    result = tb.bootstrap_fit(
        fit, times="index", groups=frame.unit.to_numpy() if groups else None, **FEW
    )
    assert_allclose(result.bse.once, shocks.std(), rtol=3 / np.sqrt(2 * 60))


def test_a_policy_in_one_unit_is_named_among_numbered_dummies():
    frame = panel(units=30, treated=1)
    fit = sm.OLS(frame.y.to_numpy(), smf.ols(FORMULAS[1], frame).exog).fit()
    assert fit.model.exog_names[-1] in said(tb.bootstrap_fit(fit, groups=frame.unit, **FEW))
