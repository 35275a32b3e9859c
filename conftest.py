"""The names that docstring examples assume, and a plotting back end without a screen."""

import matplotlib
import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot
from arch.data import sp500

matplotlib.use("Agg")


def pytest_terminal_summary(terminalreporter):
    used, paths = tsboot._kernels.vector_paths()
    terminalreporter.write_line(f"vector paths: ran on {used}; compared {', '.join(paths)}")


@pytest.fixture(scope="session")
def nile():
    return sm.datasets.nile.load_pandas().data.volume


@pytest.fixture(scope="session")
def macro():
    return sm.datasets.macrodata.load_pandas().data


@pytest.fixture(scope="session")
def phillips(macro):
    return smf.ols("infl ~ unemp", macro).fit()


@pytest.fixture(scope="session")
def returns():
    return 100 * sp500.load()["Adj Close"].pct_change().dropna()


@pytest.fixture(scope="session", autouse=True)
def _example_names(doctest_namespace, nile, macro, phillips, returns):
    doctest_namespace["returns"] = returns
    growth = 100 * np.log(macro.realgdp).diff().dropna()
    doctest_namespace.update(
        np=np, sm=sm, tsboot=tsboot, nile=nile, macro=macro, growth=growth, phillips=phillips
    )
