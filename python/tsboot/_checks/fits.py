"""Checks of a fitted model, and that it suits its scheme."""

from typing import Any, Literal

import numpy as np

from .._base.arrays import Floats
from .._base.layout import listed
from .._base.warning_kinds import (
    BoundaryWarning,
    DegenerateWarning,
    FewRowsWarning,
    GapWarning,
    IgnoredOptionWarning,
    ModelWarning,
    NonstationaryWarning,
    SchemeWarning,
)
from .._estimators.estimator import Estimator
from .._estimators.fits.fit import Fit, SeriesFit
from .._models.components import ComponentsModel
from .._models.lagged import LaggedRegression
from .._models.model import Model
from .._models.volatility import Volatility
from .._procedures.refit import RefitProcedure
from .._schemes.plan import ModelPlan
from .._selection.autocovariance import autocorrelation_pvalue, autocovariances

# The level of each test of residuals; a sound model seldom fails any of them.
_LEVEL = 0.002
# A test over many lags alone would miss strong correlation at the first.
_LAGS = (1, 4, 12)
_FEWEST_BLOCKS, _MOST_NAMED = 6, 60

Purpose = Literal["coefficients", "responses", "variance", "forecast"]
"""What is asked of a model; "variance" if it depends on the error of the shocks' variance."""


def ignored_covariance(results: Any, fit: Fit, has_groups: bool) -> IgnoredOptionWarning | None:
    kind = str(getattr(results, "cov_type", "")).lower()
    if kind in ("fixed scale", "fixed_scale"):
        return IgnoredOptionWarning(
            "the fit's fixed scale is not used. The bootstrap estimates the error variance from "
            "the residuals. If the scale is known, report the fit's own bse"
        )
    if fit.cov_type.endswith("clusters or lags"):
        return IgnoredOptionWarning(
            "the fit's errors allow for clusters or autocorrelation, but its default scheme "
            "allows only for heteroskedasticity. The bootstrap's may be too small. For "
            'autocorrelation pass variance="averaged", and for clusters report the fit\'s own bse'
        )
    is_followed = fit.timeline.has_ties if kind.endswith("groupsum") else has_groups
    if is_followed or not kind.startswith(("cluster", "hac-", "nw-")):
        return None
    return IgnoredOptionWarning(
        f"the fit's clusters (cov_type={results.cov_type!r}) are not used. This scheme allows "
        "only for dependence between rows that are near in time, so standard errors may be "
        "too small. Leave scheme and variance out, or for a model with lags report the fit's "
        "own bse"
    )


def frequencies(results: Any) -> IgnoredOptionWarning | None:
    if np.isin(getattr(results.model, "freq_weights", 1), (0, 1)).all():
        return None
    return IgnoredOptionWarning(
        "a row with freq_weights counts as one point in time, not as so many independent "
        "rows. Standard errors are therefore larger than the fit's own. That is right if "
        "each row is a total or a mean at one time, and then var_weights says so"
    )


def tied_residuals(fit: Fit) -> DegenerateWarning | None:
    if (share := fit.exact_share()) < 0.15:
        return None
    return DegenerateWarning(
        f"the fit passes through {share:.0%} of the rows, up to rounding. The response is a "
        "function of the regressors, or mostly one value, so standard errors mean little. If it is "
        "mostly zero, model its mean, or a quantile beyond the zeros"
    )


def missed_optimum(step: tuple[Floats, Floats] | None, fit: Fit) -> ModelWarning | None:
    """`step` leads from the fit's parameters to the optimum, and comes with their errors."""
    if step is None or np.all(np.abs(step[0]) <= 0.5 * step[1]):
        return None
    if fit.dynamics is not None and isinstance(fit.model(), Volatility):
        return ModelWarning(
            "arch stopped short of the optimum, as it does on returns in fractions. The "
            "estimates may be far off. Fit again with returns in per cent, or pass rescale=True "
            "to the model"
        )
    if fit.dynamics is None:
        return ModelWarning(
            "the fit is not at its optimum. Confidence intervals around it are off centre. Raise "
            "max_iter and fit again"
        )
    return ModelWarning(
        "the fit's parameters are not those of the highest exact likelihood. Confidence "
        "intervals around them are off centre. Centre the data and scale them so that the "
        "residuals are of about size 1, or allow more iterations, and fit again"
    )


def missing_constant(model: Model) -> ModelWarning | None:
    residuals = model.residuals
    sums = np.abs(residuals.mean(axis=0)) * np.sqrt(len(residuals))
    if not np.any(sums > 3.1 * residuals.std(axis=0)) or np.ptp(residuals) == 0:
        return None
    return ModelWarning(
        "the residuals' mean is not zero, as when the model lacks a constant or a drift. Its "
        'confidence intervals are then wrong. Fit it with trend="c", with trend="t" in an '
        "ARIMA with d = 1, or with a stochastic level in UnobservedComponents"
    )


def fixed_component(model: Model) -> BoundaryWarning | None:
    if not isinstance(model, ComponentsModel) or not (names := model.zero_variances):
        return None
    return BoundaryWarning(
        f"the estimate of {listed(names)} is zero, as a small variance's often is. The replicates "
        "hold that component fixed, so the intervals are too short if it does move. Use a longer "
        "series, or fit the component as deterministic if you know that it is"
    )


def wild_variance(plan: ModelPlan, purpose: Purpose) -> SchemeWarning | None:
    if purpose != "variance" or not plan.innovations.traits.is_wild:
        return None
    return SchemeWarning(
        "wild innovations misstate the sampling error of the shocks' variance. Confidence "
        "intervals for sigma2 and for orthogonal responses are then wrong. For those, use "
        "Residual(innovations=MovingBlock())"
    )


def _is_autocorrelated(residuals: Floats) -> bool:
    return autocorrelation_pvalue(residuals, *_LAGS, robust=True) < _LEVEL


def too_few_lags(residuals: Floats) -> ModelWarning | None:
    if not _is_autocorrelated(residuals):
        return None
    return ModelWarning(
        "the VAR's residuals are autocorrelated. It misses some dynamics, which biases the "
        "result. Fit it with more lags"
    )


def autocorrelated(procedure: RefitProcedure, purpose: Purpose) -> ModelWarning | None:
    residuals, has_lags = procedure.fitted.residuals, procedure.fit.dynamics is not None
    if not _is_autocorrelated(residuals):
        return None
    remedy = "fit more lags" if has_lags else "use DependentWild()"
    if purpose == "coefficients" and has_lags:
        remedy += ", or use DependentWild()"
    culprit = "the forecast" if purpose == "forecast" else procedure.plan.scheme
    return ModelWarning(
        f"the residuals are autocorrelated, which {culprit} ignores. The intervals may have "
        f"the wrong width. To allow for it, {remedy}"
    )


def heteroskedastic(procedure: RefitProcedure, purpose: Purpose) -> SchemeWarning | None:
    plan = procedure.plan
    if not plan.innovations.traits.shuffles_rows or _variance_pvalue(procedure.fitted) >= _LEVEL:
        return None
    if isinstance(procedure.fitted, Volatility):
        return SchemeWarning(
            "the standardized residuals still cluster. The volatility model is too simple, so "
            "its intervals may be wrong. Add an asymmetric term (o=1) or more lags"
        )
    innovations = "MovingBlock" if purpose == "variance" else "Wild"
    limit = ". Future shocks keep the average variance under any scheme"
    return SchemeWarning(
        f"the residuals show conditional heteroskedasticity, which {plan.scheme} ignores. The "
        "intervals may have the wrong width. Use "
        f"Residual(innovations={innovations}()){limit if purpose == 'forecast' else ''}"
    )


def _margin(model: Model) -> float:
    """Nearer the unit circle than this, a root's estimate is far from normal."""
    return min(0.05, 4 / len(model.residuals))


def _variance_pvalue(model: Model) -> float:
    # Sizes, unlike squares, are near enough to normal for the tests to keep their level.
    sizes = np.abs(model.residuals)
    if isinstance(model, Volatility):
        return _clustering_pvalue(sizes[:, 0])
    pvalue = autocorrelation_pvalue(sizes, 5)
    if isinstance(model, LaggedRegression):
        return min(pvalue, _regression_pvalue(sizes, model))
    return pvalue


def _clustering_pvalue(sizes: Floats) -> float:
    """One-sided: a fitted model's slight overshoot at the first lag leaves no spells behind."""
    from scipy.special import ndtr

    covariances = autocovariances(sizes - sizes.mean(), 10)
    return float(ndtr(-covariances[1:].sum() / covariances[0] * np.sqrt(len(sizes) / 10)))


def _regression_pvalue(sizes: Floats, model: LaggedRegression) -> float:
    """Glejser's test, on the fitted values and their squares."""
    from scipy.special import chdtrc

    fitted = model.series[model.start :] - model.residuals
    largest = 0.0
    for values, size in zip(fitted.T, sizes.T, strict=True):
        if np.ptp(values) > 1e-12 * np.abs(values).max() and np.ptp(size) > 0:
            scores = (values - values.mean()) / values.std()
            size, curve = size - size.mean(), scores**2 - 1
            curve -= np.mean(curve * scores) * scores
            # Fitted values of two levels have no curve.
            explained = sum(
                np.sum(each * size) ** 2 / square
                for each in (scores, curve)
                if (square := np.sum(each**2)) > 1e-18 * len(each)
            )
            largest = max(largest, explained / np.mean(size**2))
    return float(chdtrc(2, largest) * sizes.shape[1])


def unit_root(fit: SeriesFit) -> NonstationaryWarning | None:
    model = fit.model()
    if (root := model.largest_root) <= 1 - _margin(model):
        return None
    return NonstationaryWarning(
        f"the fitted model has a root of {root:.3f}, at or near a unit root. Bootstrap "
        "confidence intervals are too short there. Difference the series, or remove its trend"
    )


def ma_root(fit: SeriesFit) -> BoundaryWarning | None:
    if not np.any(np.abs(fit.ma_roots - 1) < _margin(fit.model())):
        return None
    return BoundaryWarning(
        "the moving average has a root at or near the unit circle, as in an over-differenced "
        "series. Confidence intervals for its coefficients are unreliable there. Lower d or "
        "D, or the MA order"
    )


def lags_across_holes(fit: SeriesFit) -> GapWarning | None:
    if fit.skips_rows:
        return GapWarning(
            f"the {fit.name} model dropped missing rows. Its lags reach across the holes, which "
            "biases the dynamics. ARIMA and SARIMAX take the series with its missing values in "
            "place"
        )
    if fit.timeline.has_long_holes:
        return GapWarning(
            f"the dates have long holes. The lags of the {fit.name} model reach across them, "
            "which biases the dynamics. ARIMA and SARIMAX take the series reindexed to a regular "
            "frequency, with NaN there"
        )
    if fit.timeline.step_days >= 7 and (absent := fit.timeline.first_absent()) is not None:
        return GapWarning(
            f"no row is dated {absent}. The lags of the {fit.name} model reach across it, which "
            "biases the dynamics. ARIMA and SARIMAX take the series reindexed to a regular "
            "frequency, with NaN there"
        )
    return None


def thin_coefficient(estimator: Estimator, rows_per_block: float) -> FewRowsWarning | None:
    """A coefficient that a few rows determine fits their errors away, and so looks precise."""
    if (design := estimator.whitened_design()) is None:
        return None
    (orthonormal, basis), timeline = design, estimator.timeline
    # A panel's rows count a date at a time.
    date = round(len(orthonormal) / timeline.rows)
    length = date * max(1, round(rows_per_block))
    totals, by_row, by_block = np.zeros((3, len(basis)))
    # A larger product would wake BLAS's threads, which then spin and slow the kernels.
    step = length * max(1, 2**18 // basis.size // length)
    for start in range(0, len(orthonormal), step):
        # Each row's share of each coefficient's variance, were the errors independent and alike.
        shares = (basis @ orthonormal[start : start + step].T) ** 2
        totals += shares.sum(axis=1)
        for size, squares in ((date, by_row), (length, by_block)):
            sums = np.add.reduceat(shares, np.arange(0, shares.shape[1], size), axis=1)
            squares += np.einsum("ij,ij->i", sums, sums)
    rows, blocks = totals**2 / (by_row + 1e-300), totals**2 / (by_block + 1e-300)
    few = timeline.rows * (0.3 if timeline.is_panel else 0.125)
    if not (is_thin := (blocks < _FEWEST_BLOCKS) & (rows > 0) & (rows < few)).any():
        return None
    flags = np.repeat(is_thin, estimator.layout.size // len(basis))
    names = np.array(estimator.layout.names())
    if (panel := estimator.panel) is None or panel.rows is None:
        return FewRowsWarning(
            f"the coefficient {listed(names[flags], _MOST_NAMED)} rests on about "
            f"{rows[is_thin].max():.0f} of the rows, as that of a rare dummy does. Its standard "
            "error is then too small. For least squares, leave variance out and use Residual() "
            "or Sieve(), which draw their errors from all the rows",
            flags=flags,
        )
    # Date effects are many and seldom read, so the others come first.
    is_shared = np.resize(panel.is_shared, len(flags))
    most = min(_MOST_NAMED, int(np.sum(flags & ~is_shared)) + 3)
    ordered = [*names[flags & ~is_shared], *names[flags & is_shared]]
    return FewRowsWarning(
        f"each of {listed(ordered, most)} rests on a few dates, as date effects and event "
        "dummies do. Errors by date cannot judge such a coefficient. To cluster by unit, "
        "pass the units as groups=",
        flags=flags,
    )
