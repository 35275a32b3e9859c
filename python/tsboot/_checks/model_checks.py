"""Warnings for a fitted model that does not suit its scheme."""

from typing import Literal

import numpy as np

from .._base.arrays import Floats
from .._base.errors import warn
from .._estimators.estimator import Estimator
from .._estimators.fits.arima import ArimaFit
from .._estimators.fits.fit import Fit, SeriesFit
from .._estimators.fits.least_squares import LeastSquaresFit, RegressionFit
from .._models.lagged import LaggedRegression
from .._models.model import Model
from .._procedures.refit import RefitProcedure
from .._schemes.rows import IID
from .._schemes.wild import WildScheme
from .._selection.autocovariance import autocorrelation_pvalue
from .screens import check_wandering

# The level of each test of residuals; a sound model seldom fails any of them.
_LEVEL = 0.002
# A test over many lags alone would miss strong correlation at the first.
_LAGS = (1, 4, 12)
_FEWEST_BLOCKS = 6

Purpose = Literal["coefficients", "responses", "variance", "forecast"]
"""What is asked of a model; "variance" if it depends on the error of the shocks' variance."""


def check_model(procedure: RefitProcedure, purpose: Purpose) -> None:
    model, scheme = procedure.fitted, procedure.scheme
    residuals = model.residuals
    is_static = isinstance(procedure.fit, RegressionFit)
    if is_static:
        check_wandering([residuals], scheme)
    elif (
        np.abs(residuals.mean(axis=0)) * np.sqrt(len(residuals)) > 3.1 * residuals.std(axis=0)
    ).any() and np.ptp(residuals) > 0:
        warn(
            "the residuals' mean is not zero, so the model lacks a constant or a drift, and its "
            'intervals are wrong; fit it with trend="c", or trend="t" in an ARIMA with d = 1'
        )
    is_wild = isinstance(scheme.innovations, WildScheme)
    if is_wild and purpose != "forecast" and isinstance(procedure.fit, LeastSquaresFit):
        length = scheme.innovations._rows_per_block(procedure.timeline)
        check_leverage(procedure.fit.estimator(), length)
    if purpose == "variance" and is_wild:
        warn(
            "wild innovations misstate the error of the shocks' variance, and so of sigma2 and of "
            "orthogonal responses; for those use Residual(innovations=MovingBlock())"
        )
    if purpose != "forecast" and (scheme.order or scheme.innovations._is_dependent):
        return
    if min(autocorrelation_pvalue(residuals, lags, robust=True) for lags in _LAGS) < _LEVEL:
        remedy = "use DependentWild()" if is_static else "fit more lags"
        if purpose == "coefficients" and not is_static:
            remedy += ", or use DependentWild()"
        culprit = "the forecast" if purpose == "forecast" else scheme
        warn(f"the residuals are autocorrelated, which {culprit} ignores; {remedy}")
    elif isinstance(scheme.innovations, IID) and _variance_pvalue(model) < _LEVEL:
        innovations = "MovingBlock" if purpose == "variance" else "Wild"
        limit = ". Future shocks keep the average variance under any scheme"
        warn(
            f"the residuals show conditional heteroskedasticity, which {scheme} ignores; use "
            f"Residual(innovations={innovations}()){limit if purpose == 'forecast' else ''}"
        )


def _margin(model: Model) -> float:
    """Nearer the unit circle than this, a root's estimate is far from normal."""
    return min(0.05, 4 / len(model.residuals))


def _variance_pvalue(model: Model) -> float:
    # Sizes, unlike squares, are near enough to normal for the tests to keep their level.
    sizes = np.abs(model.residuals)
    pvalue = autocorrelation_pvalue(sizes, 5)
    if isinstance(model, LaggedRegression):
        return min(pvalue, _regression_pvalue(sizes, model))
    return pvalue


def _regression_pvalue(sizes: Floats, model: LaggedRegression) -> float:
    """Glejser's test, on the fitted values and their squares."""
    from scipy.special import chdtrc

    fitted = model.series[model.start :] - model.residuals
    largest = 0.0
    for values, size in zip(fitted.T, sizes.T, strict=True):
        if np.ptp(values) > 1e-12 * np.abs(values).max() and np.ptp(size) > 0:
            scores = (values - values.mean()) / values.std()
            design = np.column_stack([scores, scores**2 - 1])
            explained = design @ np.linalg.lstsq(design, size - size.mean(), rcond=1e-9)[0]
            largest = max(largest, len(scores) * explained.var() / size.var())
    return float(chdtrc(2, largest) * sizes.shape[1])


def check_fit(fit: Fit, purpose: Purpose) -> None:
    """For what is wrong under every scheme."""
    if not isinstance(fit, SeriesFit):
        return
    model = fit.model()
    if model.largest_root > 1 - _margin(model):
        warn(
            f"the fitted model has a root of {model.largest_root:.3f}, at or near a unit root, "
            f"where bootstrap intervals are too short. Difference the series, or remove its trend"
        )
    if (
        isinstance(fit, ArimaFit)
        and purpose != "forecast"
        and np.any(np.abs(fit.ma_roots - 1) < _margin(model))
    ):
        warn(
            "the moving average has a root at or near the unit circle, where estimates pile up "
            "and intervals for its coefficients are unreliable. The series may be "
            "over-differenced: lower d or D, or the MA order"
        )
    if fit.skips_rows:
        warn(
            f"the {fit.name} model dropped missing rows, so its lags reach across the holes; "
            "ARIMA and SARIMAX take the series with its missing values in place"
        )
    elif fit.timeline.has_long_holes:
        warn(
            f"the dates have long holes, and the lags of the {fit.name} model reach across them; "
            "ARIMA and SARIMAX take the series reindexed to a regular frequency, with NaN there"
        )


def check_leverage(estimator: Estimator, rows_per_block: float) -> None:
    """A coefficient that a few rows determine fits their errors away, and so looks precise."""
    if (design := estimator.whitened_design()) is None:
        return
    (orthonormal, basis), length = design, max(1, round(rows_per_block))
    totals, by_row, by_block = np.zeros((3, len(basis)))
    step = length * max(1, 8192 // length)
    for start in range(0, len(orthonormal), step):
        # Each row's share of each coefficient's variance, were the errors independent and alike.
        shares = (basis @ orthonormal[start : start + step].T) ** 2
        blocks = np.add.reduceat(shares, np.arange(0, shares.shape[1], length), axis=1)
        totals += blocks.sum(axis=1)
        by_row += np.einsum("ij,ij->i", shares, shares)
        by_block += np.einsum("ij,ij->i", blocks, blocks)
    rows, blocks = totals**2 / by_row, totals**2 / by_block
    if (is_thin := (blocks < _FEWEST_BLOCKS) & (rows < len(orthonormal) / 8)).any():
        first = int(is_thin.argmax())
        name = estimator.layout.names()[first * (estimator.layout.size // len(basis))]
        warn(
            f"the coefficient {name} rests on about {rows[first]:.0f} of the rows, as that of a "
            "rare dummy does, so its interval is too short. For least squares use Residual() or "
            "Sieve(), which draw their errors from all the rows"
        )
