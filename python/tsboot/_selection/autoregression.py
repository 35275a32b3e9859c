"""Least-squares autoregressions of every order from one table of cross products."""

import math

import numpy as np

from .._base.arrays import Floats, cross_products
from .._base.errors import BootstrapError
from .._base.memory import require_room
from .._input.sample import embed

CRITERIA = ("aic", "bic")
_VALUES_AT_ONCE = 1 << 20
# Set by hand: a lag adds nothing if the earlier ones leave less than this share of its squares.
_COLLINEAR = 1e-12


def highest_order(rows: int, variables: int) -> int:
    return max(1, min(int(10 * math.log10(rows)), rows // (5 * variables)))


def select_order(series: Floats, criterion: str, lowest: int = 0) -> int:
    """The order of least AIC or BIC, all orders being fitted to the same rows."""
    rows, variables = series.shape
    highest = highest_order(rows, variables)
    products, _ = _centred_products(series, highest)
    fitted = rows - highest
    penalty = (2 if criterion == "aic" else math.log(fitted)) * variables**2 / fitted
    # Each lag is taken out in turn, which leaves the residuals' products in the first columns.
    least, residuals = _COLLINEAR * products.diagonal(), [products[:variables, :variables].copy()]
    for column in range(variables, len(products)):
        if (pivot := products[column, column]) > max(least[column], 0):
            products -= np.outer(products[column], products[column] / pivot)
        if (column + 1) % variables == 0:
            residuals.append(products[:variables, :variables].copy())
    scores = np.linalg.slogdet(np.array(residuals))[1] + penalty * np.arange(highest + 1)
    return lowest + int(np.argmin(scores[lowest:]))


def fit_autoregression(series: Floats, order: int) -> tuple[Floats, Floats]:
    """The intercepts, and slopes with a row for each lag and variable."""
    rows, variables = series.shape
    if rows - order <= order * variables + 1:
        raise BootstrapError(f"order={order} leaves too few of the {rows} rows; lower the order")
    products, means = _centred_products(series, order)
    slopes = _solve(products, variables, order)
    return means[:variables] - means[variables:] @ slopes, slopes


def ar_long_run_variance(series: Floats) -> float:
    """Of one column, under the autoregression that AIC selects."""
    order = select_order(series, "aic") if np.ptp(series) > 0 and len(series) > 5 else 0
    slopes = fit_autoregression(series, order)[1][:, 0]
    residuals = np.convolve(series[:, 0], np.append(1.0, -slopes), "valid")
    return float(residuals.var() / (1 - slopes.sum()) ** 2)


def _centred_products(series: Floats, order: int) -> tuple[Floats, Floats]:
    level = series.mean(axis=0)
    width = series.shape[1] * (order + 1)
    require_room(
        4 * width**2,
        f"An autoregression of {series.shape[1]:,} columns",
        "use fewer columns or lags",
    )
    products, sums = np.zeros((width, width)), np.zeros(width)
    step = max(1, _VALUES_AT_ONCE // width)
    for start in range(0, len(series) - order, step):
        rows = embed(series[start : start + step + order] - level, order)
        products += cross_products(rows, rows)
        sums += rows.sum(axis=0)
    means = sums / (len(series) - order)
    return products - np.outer(sums, means), means + np.tile(level, order + 1)


def _solve(products: Floats, variables: int, order: int) -> Floats:
    lags = slice(variables, variables * (order + 1))
    # Columns in unlike units would otherwise look collinear.
    scale = np.sqrt(np.maximum(products.diagonal()[lags], 0))[:, None]
    scale[scale == 0] = 1
    inverse = np.linalg.pinv(products[lags, lags] / scale / scale.T, 1e-13, hermitian=True)
    return np.asarray(inverse @ (products[lags, :variables] / scale) / scale)
