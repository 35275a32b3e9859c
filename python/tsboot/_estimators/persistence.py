"""What persistent regressors do to least squares, and which of the classic cases is at hand.

A series of n rows with root rho forgets its past about n (1 - rho) times. All is measured in that
count, after the deterministic regressors have been removed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._base.arrays import Floats, cross_products

Case = Literal["spurious", "cointegrating", "endogenous", "lagged outcome", "predictor", "unlinked"]
SEEN: dict[Case, str] = {
    "spurious": "{name} and the residuals are both near a unit root, as in a spurious regression",
    "cointegrating": (
        "{name} and the response are near a unit root, and its shocks move with the same row's "
        "error, as in a cointegrating regression"
    ),
    "endogenous": "{name} is near a unit root, and its shocks move with the same row's error",
    "lagged outcome": "{name} is persistent, and follows the last response as a lagged outcome "
    "does",
    "predictor": "{name} is persistent, and its later shocks move with the error, as a persistent "
    "predictor's may",
    "unlinked": "{name} is near a unit root, and no link of its shocks to the error was found",
}

# Beyond this count the bias is under a fifth of a standard error.
_FORGETFUL = 200
# A random walk stays under the first 98% of the time. With the residual of another on it, 95%
# stay under the second. A trend or a further random walk adds the third to each count.
_NEAR_UNIT, _BOTH_NEAR_UNIT, _FOR_EACH_TERM = 18.0, 31.0, 6.5
# In standard errors, for a correlation of shocks.
_CLEAR = 3.0
# A predictor that is published late, or lagged twice, shows its shock so many rows on at most.
_MOST_LEADS = 4


@dataclass(frozen=True, eq=False)
class Persistence:
    direction: Floats
    """The most persistent combination of the orthonormal regressors."""
    root: float
    is_near_unit: bool
    case: Case | None
    bias: Floats
    """Of the coefficients on the orthonormal regressors."""


def forgetting(orthonormal: Floats) -> Floats:
    """The quadratic form that gives the count of each combination of the columns."""
    lagged, ends = cross_products(orthonormal[1:], orthonormal[:-1]), orthonormal[[0, -1]]
    return np.asarray(
        len(orthonormal) * np.eye(len(lagged)) - (lagged + lagged.T + ends.T @ ends) / 2
    )


def slow_terms(changes: Floats, fixed: Floats, rows: int) -> int:
    """The slow waves that the fixed regressors take: one for a trend, none for a season."""
    return max(0, int(np.sum(np.linalg.eigvalsh(fixed.T @ changes @ fixed) < 0.15 * rows)) - 1)


def _count(series: Floats) -> float:
    return float(np.square(np.diff(series)).sum() / (2 * series.var() + 1e-300))


def wanders_about_trend(residuals: Floats, terms: int) -> bool:
    """Whether their Durbin-Watson ratio is as low as a random walk's may be."""
    limit = min(_NEAR_UNIT - 3 + _FOR_EACH_TERM * terms, 0.19 * len(residuals))
    return bool(residuals.any()) and _count(residuals) < min(limit, 35)


def persistence(
    orthonormal: Floats, fixed: Floats, random: Floats, residuals: Floats, response: Floats
) -> Persistence | None:
    """`fixed` and `random` split the regressors. None if no combination is persistent."""
    rows = len(residuals)
    if rows < 20 or not random.size or not residuals.any():
        return None
    changes = forgetting(orthonormal)
    counts, turn = np.linalg.eigh(random.T @ changes @ random)
    if not (is_slow := counts < min(_FORGETFUL, 0.6 * rows)).any():
        return None
    counts, directions = counts[is_slow], random @ turn[:, is_slow]
    terms = slow_terms(changes, fixed, rows)
    series = orthonormal @ directions
    shocks = series[1:] - (1 - counts / rows) * series[:-1]
    error_count = _count(residuals)
    error_shocks = residuals[1:] - (1 - error_count / rows) * residuals[:-1]
    leads = range(1, min(_MOST_LEADS, rows // 10) + 1)
    later = np.sum([_clear_correlations(shocks[j:], error_shocks[:-j]) for j in leads], 0).clip(
        -1, 1
    )
    same = _clear_correlations(shocks, error_shocks)

    # The mean of Dickey and Fuller's t ratio, at the count less its own bias (Stambaugh 1999).
    pull = 4.0 + 2 * min(terms, 3)
    shifts = -later * pull / np.sqrt(2 * np.maximum(counts - 2 * pull, 0) + 7)
    bias = directions @ shifts * residuals.std() / np.sqrt(rows)

    extra = _FOR_EACH_TERM * min(terms, 3)
    is_near_unit = counts < min(_NEAR_UNIT + extra, 0.35 * rows)
    limit = _BOTH_NEAR_UNIT + 2 * extra + _FOR_EACH_TERM * (is_near_unit.sum() - 1)
    first = 0
    case: Case | None = None
    if is_near_unit[0] and counts[0] + error_count < limit and error_count < 0.45 * rows:
        case = "spurious"
    elif np.any(is_near_unit & (np.abs(same) > np.abs(later))):
        first = int(np.abs(same * is_near_unit).argmax())
        # Cointegration needs a response that wanders, where its error does not.
        case = "cointegrating" if 2 * _count(response) < error_count else "endogenous"
    elif later.any():
        first = int(np.flatnonzero(later)[0])
        past = response[:-1] - response.mean()
        past -= orthonormal[1:] @ np.linalg.lstsq(orthonormal[1:], past, rcond=None)[0]
        is_own = past.var() < 0.3 * residuals.var() and abs(later[first]) > 0.7
        case = "lagged outcome" if is_own else "predictor"
    elif is_near_unit[0]:
        case = "unlinked"
    root = 1 - counts[first] / rows
    return Persistence(directions[:, first], root, bool(is_near_unit[first]), case, bias)


def _clear_correlations(columns: Floats, series: Floats) -> Floats:
    """Zero where a correlation could be chance, even under heteroskedasticity."""
    left, right = columns - columns.mean(axis=0), series - series.mean()
    products = right @ left
    is_clear = products**2 > _CLEAR**2 * (right**2 @ left**2)
    sizes = np.linalg.norm(left, axis=0) * np.linalg.norm(right)
    return np.asarray(np.divide(products, sizes, out=np.zeros(len(products)), where=is_clear))
