"""Warnings for a fitted model that does not suit its scheme."""

import numpy as np

from .._base.arrays import Floats
from .._base.errors import warn
from .._models.lagged import LaggedRegression
from .._schemes.rows import IID
from .._schemes.wild import WildScheme
from .._selection.autocovariance import autocorrelation_pvalue
from .refit import RefitProcedure

# The level of each test of residuals; a sound model seldom fails any of the three.
_LEVEL = 0.003


def check_model(procedure: RefitProcedure, needs_covariance: bool = False) -> None:
    """`needs_covariance` is for statistics of the shocks' covariance matrix."""
    model, scheme = procedure.fitted, procedure.scheme
    residuals = model.residuals
    if model.largest_root > 1 - min(0.05, 4 / len(residuals)):
        warn(
            f"the fitted model has a root of {model.largest_root:.3f}, at or near a unit root, "
            f"where bootstrap intervals are too short. Difference the series, or remove its trend"
        )
    lagged = model if isinstance(model, LaggedRegression) else None
    is_static = lagged is not None and not lagged.lags
    keeps_dependence = scheme.innovations._is_dependent or scheme.order
    if not keeps_dependence and autocorrelation_pvalue(residuals, 10, robust=True) < _LEVEL:
        remedy = "DependentWild()" if is_static else "DependentWild(), or fit more lags"
        warn(f"the residuals are autocorrelated, which {scheme} ignores; use {remedy}")
        return
    if isinstance(scheme.innovations, IID) and not scheme.order:
        squares = residuals**2
        varies = autocorrelation_pvalue(squares, 5) < _LEVEL
        if varies or (lagged is not None and _regression_pvalue(squares, lagged) < _LEVEL):
            warn(
                f"the residuals show conditional heteroskedasticity, which {scheme} ignores; use "
                f"Residual(innovations={'MovingBlock' if needs_covariance else 'Wild'}())"
            )
    if needs_covariance and isinstance(scheme.innovations, WildScheme):
        warn(
            "wild innovations misstate the error of the shocks' covariance, so bands for "
            "orthogonal responses are off; use Residual(innovations=MovingBlock())"
        )


def _regression_pvalue(squares: Floats, model: LaggedRegression) -> float:
    """White's test on the fitted values and their squares."""
    from scipy.special import chdtrc

    fitted = model.series[model.start :] - model.residuals
    largest = 0.0
    for values, squared in zip(fitted.T, squares.T, strict=True):
        if np.ptp(values) > 1e-9 * np.abs(values).max() and np.ptp(squared) > 0:
            scores = (values - values.mean()) / values.std()
            design = np.column_stack([scores, scores**2 - 1])
            explained = design @ np.linalg.lstsq(design, squared - squared.mean(), rcond=1e-9)[0]
            largest = max(largest, len(scores) * explained.var() / squared.var())
    return float(chdtrc(2, largest) * squares.shape[1])


def check_optimum(procedure: RefitProcedure) -> None:
    """For a likelihood, whose maximum statsmodels may have missed."""
    size = procedure.layout.size
    errors = np.nanstd(procedure.replicates, axis=0)
    if np.any(np.abs(procedure.observed_refit[:size] - procedure.estimate) > 0.5 * errors + 1e-12):
        warn(
            "the fit's parameters are not those of the highest exact likelihood, so intervals "
            "round them are off centre; fit again with more iterations, or with rescaled data"
        )
