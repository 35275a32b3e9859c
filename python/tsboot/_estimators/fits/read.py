"""From a statsmodels result to its adapter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..._base.errors import BootstrapError, WrongTypeError
from .arima import ArimaFit
from .fit import Fit
from .least_squares import AutoRegFit, RegressionFit, VarFit
from .refitted import Discrete, Generalized, QuantileRegression, RefittedFit, Robust

# By exact class: a subclass, such as GLSAR or UECM, is another estimator.
_ADAPTERS: dict[str, Callable[[Any, Any], Fit]] = {
    "OLS": RegressionFit,
    "WLS": RegressionFit,
    "AutoReg": AutoRegFit,
    "ARDL": AutoRegFit,
    "VAR": VarFit,
    "ARIMA": ArimaFit,
    "SARIMAX": ArimaFit,
    "GLM": partial(RefittedFit, Generalized),
    "Logit": partial(RefittedFit, Discrete),
    "Probit": partial(RefittedFit, Discrete),
    "Poisson": partial(RefittedFit, Discrete),
    "RLM": partial(RefittedFit, Robust),
    "QuantReg": partial(RefittedFit, QuantileRegression),
}


def read_fit(results: Any, times: Any = None) -> Fit:
    kind = type(getattr(results, "model", results))
    is_known = kind.__name__ in _ADAPTERS and kind.__module__.startswith("statsmodels.")
    if not (is_known and hasattr(results, "model") and "params" in dir(results)):
        problem = "has not been fitted: call .fit() first" if is_known else "is not supported"
        raise WrongTypeError(
            f"{kind.__name__} {problem}. Supported are the results of statsmodels' "
            f"{', '.join(_ADAPTERS)}. For any other model, pass a callable that fits it and "
            "returns its parameters: tsboot.bootstrap(data, function)"
        )
    if results.model.endog is None:
        raise BootstrapError("the fit's data were removed by remove_data(); fit the model again")
    return _ADAPTERS[kind.__name__](results, times)
