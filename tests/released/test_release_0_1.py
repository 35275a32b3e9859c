"""Programs written against 0.1.0 keep working, and the schemes that it pickled keep opening."""

import datetime
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
import tsboot as tb
from numpy.testing import assert_allclose

HERE = Path(__file__).parent
pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")

# 0.1.0 pickled this list as schemes_0.1.0.pickle.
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


def program(nile, macro):
    """The figures of 0.1.0, in figures_0.1.0.json, that no later version has had to correct."""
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
    return {name: np.ravel(values).tolist() for name, values in figures.items()}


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


def released(name):
    return json.loads((HERE / f"{name}_0.1.0.json").read_text(encoding="utf-8"))


def test_a_released_program_gives_its_figures(nile, macro):
    figures = program(nile, macro)
    for name, expected in released("figures").items():
        assert_allclose(figures[name], expected, rtol=1e-3, atol=1e-9, err_msg=name)


def test_every_released_name_and_argument_stands_in_its_place():
    now = surface()
    for name, before in released("surface").items():
        positional = [each for each in before if each[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(each in now[name] for each in before), name


def test_released_schemes_open():
    assert pickle.loads((HERE / "schemes_0.1.0.pickle").read_bytes()) == SCHEMES
