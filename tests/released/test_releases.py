"""Programs written against each release keep working, and its pickled schemes keep opening."""

import datetime
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
import xarray as xr
from arch import arch_model
from numpy.testing import assert_allclose

HERE = Path(__file__).parent
pytestmark = [
    pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning"),
    pytest.mark.parametrize("version", ["0.1.0", "0.2.0"]),
]

SCHEMES = [
    tb.IID(),
    tb.IID(balanced=True),
    tb.IID(size=30, rate=1),
    tb.IID(strata=[0, 1] * 50),
    tb.MovingBlock(7),
    tb.CircularBlock("ar-plugin"),
    tb.NonOverlappingBlock(5),
    tb.StationaryBlock(4.5),
    tb.SeasonalBlock(6, period=4),
    tb.LocalBlock(5, window=20),
    tb.TaperedBlock(8, "cosine", extended=True),
    tb.DependentWild(6, "parzen", "webb"),
    tb.Wild("mammen"),
    tb.Residual((1, 0, 1), innovations=tb.MovingBlock(4)),
    tb.Sieve("bic", tb.Wild()),
    tb.Parametric(),
    tb.DependentWild(datetime.timedelta(days=30)),
    tb.Residual(design="fixed"),
]
# Each release pickled its list as schemes_<version>.pickle.
PICKLED = {
    "0.1.0": SCHEMES,
    "0.2.0": [
        *SCHEMES,
        tb.Garch(1, 1, 1, tb.MovingBlock(5)),
        tb.Importance(tb.CircularBlock(4), 0.01),
        tb.Surrogate(),
    ],
}


def program_0_1(nile, macro, _):
    few = {"n_resamples": 199, "rng": 0}
    ols = sm.OLS(macro.infl, sm.add_constant(macro.unemp)).fit()
    var = sm.tsa.VAR(np.diff(macro[["unemp", "infl"]], axis=0)).fit(2)
    named = tb.bootstrap(nile, "std", scheme=tb.MovingBlock(10), **few)
    pairs = tb.bootstrap_fit(ols, scheme=tb.CircularBlock(8), **few)
    figures = {str(scheme): tb.bootstrap(nile, scheme=scheme, **few).se for scheme in SCHEMES[:-2]}
    for method in ("normal", "percentile", "basic", "bc", "bca", "studentized", "symmetric"):
        figures[method] = [*named.conf_int(0.1, method), named.pvalue(150, method)]
    figures |= {
        "replicates": tb.bootstrap(nile, **few).replicates[:5],
        "function": tb.bootstrap(nile, lambda v: v.std() / v.mean(), **few).bias,
        "bse": pairs.bse,
        "tvalues": pairs.tvalues,
        "cov_params": pairs.cov_params(),
        "t_test": pairs.t_test("unemp = 1").sd,
        "autoregression": tb.bootstrap_fit(sm.tsa.AutoReg(nile, 2).fit(), **few).conf_int(),
        "forecast": tb.forecast(sm.tsa.AutoReg(nile, 1).fit(), 2, **few).estimate,
        "irf": tb.irf(var, 2, **few).estimate,
        "exact": tb.exact([1, 2, 3, 4, 5], "var").conf_int(),
        "block_length": tb.block_length(nile, tb.StationaryBlock()).length,
        "long_run_variance": tb.long_run_variance(nile, tb.DependentWild(10)),
        "indices": tb.indices(8, tb.CircularBlock(3), n_resamples=2, rng=0),
    }
    return figures


def program_0_2(nile, macro, returns):
    few, blocks = {"n_resamples": 199, "rng": 0}, tb.CircularBlock(8)
    rates, garch = macro[["unemp", "infl"]], arch_model(returns[:1000]).fit(disp="off")
    ols, var = sm.OLS(macro.infl, sm.add_constant(macro.unemp)).fit(), sm.tsa.VAR(rates).fit(2)
    field = xr.DataArray(rates.to_numpy(), dims=("time", "x"))
    losses, default = rates.diff().dropna() ** 2, tb.bootstrap_fit(ols, **few)
    bands = tb.irf(var, 2, scheme=tb.Residual(), **few)
    figures = {
        # At the length that 0.2.0 selected, which depended on the regressor's level.
        "replicate_sd": tb.bootstrap_fit(ols, scheme=tb.CircularBlock(9), **few).replicate_sd,
        "prediction": default.get_prediction([[1, 5]]).predicted_mean,
        "field": tb.bootstrap(field, "trend", dim="time", scheme=blocks, **few).se,
        "stepdown": tb.bootstrap(rates, scheme=blocks, **few).pvalue(
            5, "symmetric", adjust="stepdown"
        ),
        "shortfall": tb.bootstrap(returns, tb.ExpectedShortfall(0.05), scheme=blocks, **few).se,
        "tilted": tb.bootstrap(nile, scheme=tb.Importance(blocks), **few).quantile(0.01),
        "garch": tb.bootstrap_fit(garch, **few).conf_int(),
        "risk": tb.risk_forecast(garch, **few).conf_int(),
        "forecast": tb.forecast(var, 2, **few).conf_int(),
        "bands": bands.conf_int(method="percentile"),
        "expanded": bands.conf_int(method="expanded").shape,
        "fevd": tb.fevd(var, 2, **few).estimate,
        "projection": tb.local_projection(rates, 2, lags=2, **few).se,
    }
    tests = {
        "unit root": tb.unit_root_test(rates, trend="ct", **few),
        "persistence": tb.persistence(macro.unemp, **few),
        "rank": tb.rank_test(rates, **few),
        "break": tb.break_test(nile, **few),
        "trend": tb.trend_test(nile, method="mann-kendall", **few),
        "granger": tb.granger_test(var, "unemp", **few),
        "predictability": tb.predictability_test(ols, **few),
        "superiority": tb.compare_losses(losses, "infl", **few),
        "confidence set": tb.model_confidence_set(losses, **few),
        "surrogates": tb.bootstrap_test(nile, "skew", scheme=tb.Surrogate(), **few),
    }
    return figures | {name: test.statistic for name, test in tests.items()}


# figures_<version>.json holds what these gave, and no later version has had to correct.
PROGRAMS = {"0.1.0": program_0_1, "0.2.0": program_0_2}


def surface():
    """Each public name's attributes, and each callable's parameters."""

    def parameters(function):
        return [[p.name, p.kind.name] for p in inspect.signature(function).parameters.values()]

    names = {}
    for name in tb.__all__:
        public = getattr(tb, name)
        is_made_by_users = inspect.isclass(public) and issubclass(public, tb.Scheme | tb.Statistic)
        names[name] = parameters(public) if inspect.isfunction(public) or is_made_by_users else []
        if inspect.isclass(public) and not issubclass(public, Exception):
            for each in (each for each in dir(public) if not each.startswith("_")):
                member = getattr(public, each)
                names[f"{name}.{each}"] = parameters(member) if inspect.isfunction(member) else []
    return names


def released(name, version):
    return json.loads((HERE / f"{name}_{version}.json").read_text(encoding="utf-8"))


def test_a_released_program_gives_its_figures(version, nile, macro, returns):
    figures = PROGRAMS[version](nile, macro, returns)
    for name, expected in released("figures", version).items():
        assert_allclose(np.ravel(figures[name]), expected, rtol=1e-3, atol=1e-9, err_msg=name)


def test_every_released_name_and_argument_stands_in_its_place(version):
    now = surface()
    for name, before in released("surface", version).items():
        positional = [each for each in before if each[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(each in now[name] for each in before), name


def test_released_schemes_open(version):
    assert pickle.loads((HERE / f"schemes_{version}.pickle").read_bytes()) == PICKLED[version]
