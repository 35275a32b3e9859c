"""Refits in Rust. Each is a function from a job of row counts to a job of parameters."""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ... import _kernels
from ..._base.arrays import Floats
from ..._base.jobs import Compiled
from ..._models.whitening import whiten

Refits = Callable[[Compiled], Compiled]

# By exact class, or its former name in lower case: a subclass may be any other function.
_LINKS = ("log", "logit", "probit", "cloglog", "loglog")
_POWER_LINKS = {"identity": 1, "sqrt": 0.5, "inversepower": -1, "inversesquared": -2}
_POWER_FAMILIES = {"Gaussian": 0, "Poisson": 1, "Gamma": 2, "InverseGaussian": 3}


def _link(link: Any) -> tuple[str, float] | None:
    name = type(link).__name__.lower().replace("_", "")
    if name in _LINKS:
        return name, 0.0
    if name in _POWER_LINKS or (name == "power" and link.power):
        return "power", float(_POWER_LINKS.get(name) or link.power)
    return None


def _variance(family: Any) -> tuple[str, float] | None:
    match name := type(family).__name__:
        case "Binomial":
            return "binomial", 0.0
        case "NegativeBinomial":
            return "negative binomial", float(family.alpha)
        case "Tweedie":
            return "power", float(family.var_power)
    return ("power", float(_POWER_FAMILIES[name])) if name in _POWER_FAMILIES else None


def _design(design: Floats, weights: Floats, params: Floats) -> SimpleNamespace:
    basis = whiten(design * np.sqrt(weights)[:, None])[1]
    return SimpleNamespace(regressors=basis.T @ design.T, basis=basis, estimate=params)


def generalized(
    family: Any, response: Floats, design: Floats, offset: Floats, weights: Floats, params: Floats
) -> Refits | None:
    """None for a family or a link that only statsmodels has."""
    link, variance = _link(family.link), _variance(family)
    is_own = all(type(each).__module__.startswith("statsmodels.") for each in (family, family.link))
    if link is None or variance is None or not is_own:
        return None
    predictor = design @ params + offset
    mean = family.link.inverse(predictor)
    dispersion = np.mean(weights * (response - mean) ** 2 / family.variance(mean))
    weights = weights / (dispersion or 1.0)
    whitened = _design(design, weights * family.weights(mean), params)
    model = SimpleNamespace(
        link=link, variance=variance, response=response, predictor=predictor, weights=weights
    )
    return lambda counts: Compiled(_kernels.generalized_fit, counts, whitened, model)


def quantile(level: float, response: Floats, design: Floats, params: Floats) -> Refits:
    whitened, residuals = _design(design, np.ones(len(design)), params), response - design @ params
    return lambda counts: Compiled(_kernels.quantile_fit, counts, whitened, residuals, level)
