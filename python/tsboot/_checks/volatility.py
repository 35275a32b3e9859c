"""Checks of volatility models, and of the returns that they are fitted to."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.warning_kinds import (
    BoundaryWarning,
    DataWarning,
    ModelWarning,
    NonstationaryWarning,
    SchemeWarning,
    UncertainErrorWarning,
)
from .._estimators.fits.fit import SeriesFit
from .._inference.volatility import Clustering
from .._models.model import Model
from .._models.volatility import Volatility
from .._procedures.refit import RefitProcedure

# benchmarks/volatility_coverage.py finds that intervals cover from between 500 and 1,000 rows on.
TELLING_ROWS = 800
# Set by hand: about 1 in 30 samples of a true GARCH model passes it.
_APART = 1.5


def prices(values: Floats) -> NonstationaryWarning | None:
    if values.min() <= 0 or len(values) < 20:
        return None
    changes = values[1:] - values[:-1]
    if not (changes.var(axis=0) < 0.3 * values.var(axis=0)).any():
        return None
    return NonstationaryWarning(
        "the data are all positive and move slowly, as prices do. Risk is measured on "
        "returns, so this result would mean nothing. Pass 100 * "
        "prices.pct_change().dropna(), or check with unit_root_test"
    )


def no_losses(values: Floats) -> DataWarning | None:
    if not np.any(values.min(axis=0) > 0):
        return None
    return DataWarning(
        "a column is all positive, so it holds no loss. Risk measures expect returns in "
        "which losses are negative. From gross returns subtract 1, and negate losses"
    )


def at_boundary(model: Model | None, asks_parameters: bool) -> BoundaryWarning | None:
    """A lesser bound upsets only the interval of its own coefficient."""
    volatility = Volatility.of(model)
    if volatility is None or (bound := volatility.boundary) is None:
        return None
    if "coefficient" in bound and not asks_parameters:
        return None
    return BoundaryWarning(
        f"the volatility model lies at a boundary: {bound}. The bootstrap is inconsistent "
        "there. Fit lower orders or another process, or a sample without a shift in the "
        "variance"
    )


def dependent_shocks(procedure: RefitProcedure) -> SchemeWarning | None:
    """Under independent shocks the sandwich and the replicates estimate the same errors."""
    if not isinstance(procedure.fitted, Volatility):
        return None
    try:
        influence = procedure.influence
    except BootstrapError:
        return None
    assert influence is not None
    robust = np.linalg.norm(influence.values, axis=0) / len(influence.values)
    if (ratio := np.max(robust / (np.nanstd(procedure.replicates, axis=0) + 1e-300))) < _APART:
        return None
    return SchemeWarning(
        f"the robust standard errors are up to {ratio:.1f} times these. The standardized "
        "shocks are not i.i.d., so the confidence intervals are too short. Pass "
        "scheme=DependentWild(), which gives the robust ones"
    )


def ill_scaled(model: Model) -> ModelWarning | None:
    if (volatility := Volatility.of(model)) is None or not volatility.is_ill_scaled:
        return None
    return ModelWarning(
        "arch itself refits this model, and its optimizer is unreliable on data of this size. "
        "Standard errors may be far off. Fit again with returns in per cent, or pass "
        "rescale=True to the model"
    )


def unconverged(fit: SeriesFit) -> ModelWarning | None:
    if fit.has_converged:
        return None
    return ModelWarning(
        "arch reports that this fit did not converge. The estimates may be far off. Fit "
        "again with more iterations, or pass rescale=True to the model"
    )


def unseen_spells(found: Clustering | None, rows: int) -> UncertainErrorWarning | None:
    if found is None or rows >= TELLING_ROWS or not found.is_found.any():
        return None
    return UncertainErrorWarning(
        "volatility clusters, and so few rows may be one calm or one wild spell. The "
        "long-run value can lie well outside the confidence interval. Use a longer series, "
        "or for today's risk fit a GARCH model and call risk_forecast",
        flags=found.is_found,
    )
