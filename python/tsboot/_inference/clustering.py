"""What clustered volatility does to a statistic of spread or of the tails.

A calm sample has a low estimate and a low error together, and its spectrum cannot show the spell
that it lacks. A fitted GARCH model can: it tells how far the average volatility of so many rows
strays from its long-run level.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._models.garch import CompiledVolatility
from .._selection.autoregression import fit_autoregression, select_order

# With more rows the spectrum shows the spells by itself; more columns would take too long.
_ROWS, _MOST_COLUMNS = (100, 30_000), 50
_LAGS, _DECAY = 40, 0.92
_EVIDENT, _LIKELY = 1.5, 1.0


@dataclass(frozen=True, eq=False)
class Clustering:
    errors: Floats
    """For each column, the standard error of the logarithm of its volatility; 0 if none shows."""
    rows: int


def clustering(data: Floats) -> Clustering | None:
    if not _ROWS[0] <= len(data) <= _ROWS[1] or data.shape[1] > _MOST_COLUMNS:
        return None
    errors = np.array([_volatility_error(_whitened(column), _EVIDENT) for column in data.T])
    return Clustering(errors, len(data)) if errors.any() else None


def of_shocks(shocks: Floats) -> Floats:
    """The errors for a VAR's shocks, whose spectrum is not read, so that less evidence must do."""
    if not _ROWS[0] // 2 <= len(shocks) <= _ROWS[1]:
        return np.zeros(shocks.shape[1])
    return np.array([_volatility_error(column, _LIKELY, starts=1) for column in shocks.T])


def _whitened(column: Floats) -> Floats:
    """Autocorrelation alone makes the sizes of the values cluster."""
    if np.ptp(column) == 0:
        return column
    series = column[:, None]
    slopes = fit_autoregression(series, select_order(series[:2000], "bic"))[1][:, 0]
    return np.convolve(column, np.append(1.0, -slopes), "valid")


def _volatility_error(shocks: Floats, evident: float, starts: int | None = None) -> float:
    if np.ptp(shocks) == 0 or _evidence(shocks) < evident:
        return 0.0
    try:
        model = CompiledVolatility.fitted_to(shocks, (1, 0, 1), starts)
    except BootstrapError:
        return 0.0
    rows, (shock, memory) = len(shocks), model.params[2:]
    # Persistence is underestimated, most in the calm samples where it matters.
    fading = max(1 - shock - memory - 6 / rows, 4 / rows)
    excess = min(float(np.mean(model.residuals**4)), 9.0) - 1
    return float(min(0.5 * (1 + shock / fading) * np.sqrt(excess / rows), 0.3))


def _evidence(shocks: Floats) -> float:
    """A z score for slowly fading autocorrelation in the ranks of the shocks' sizes."""
    from scipy.stats import rankdata

    scores = -np.log1p(-rankdata(np.abs(shocks - np.median(shocks))) / (len(shocks) + 1))
    scores -= scores.mean()
    weights = _DECAY ** np.arange(_LAGS)
    past = np.convolve(scores, weights)[: len(scores) - 1]
    total = scores[1:] @ past / (scores.var() + 1e-300) + weights.sum()
    return float(total / np.sqrt(len(scores) * weights @ weights))
