"""Warnings for data on which a bootstrap gives a number that should not be trusted."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import warn
from .._estimators.compiled import BuiltIn
from .._estimators.estimator import Estimator
from .._schemes.parametric import Parametric
from .._schemes.rows import IID, RowScheme
from .._schemes.scheme import DirectScheme
from .._schemes.weights import WeightScheme
from .._schemes.wild import Wild
from .._selection.autocovariance import COMMON_SEASONS, autocorrelation_pvalue
from .procedure import Procedure

_LEVEL = 0.0003
_CELLS = 400
# With fewer, the sample's extreme falls short of the quantile over 2% of the time.
_FEWEST_IN_TAIL = 4
_SEASON_ROWS = 2000


def check_series(estimator: Estimator, procedure: Procedure) -> None:
    scheme = procedure.scheme
    influence = estimator.cheap_influence()
    screened = [] if influence is None or influence is estimator.data else [influence]
    # A fit's regressors may trend, and a function may difference its data; a built-in does neither.
    if not screened or isinstance(estimator, BuiltIn):
        screened.append(estimator.data)
    if isinstance(scheme, DirectScheme):
        screened = list(map(scheme._random_part, screened))
    check_wandering(screened)
    if isinstance(scheme, IID) and scheme.rate != 0.5:
        return
    if influence is not None and any(map(_has_heavy_tails, influence.T)):
        warn(
            "very heavy tails or outliers dominate this statistic, and without a finite variance "
            "the bootstrap is inconsistent. Use a robust statistic; m out of n, as IID(size=m, "
            "rate=1 - 1 / tail_index), is consistent but needs a very long series"
        )
    else:
        check_outlying_replicates(procedure)
    if not (isinstance(scheme, IID) and scheme.size is not None):
        _check_replicates(estimator, procedure)


def check_wandering(series: list[Floats]) -> None:
    if any(map(_wanders, series)):
        warn(
            "the series, or the fit's residual, looks like a trend or a near unit root, for which "
            "no interval here is valid. Difference it (returns, not prices), or remove the trend"
        )


def _wanders(values: Floats) -> bool:
    """Whether a column crosses its range too few times to show its own mean."""
    size = max(1, len(values) // _CELLS)
    count = len(values) // size
    if count < 30:
        return False
    cells = np.einsum("ijk->ik", values[: count * size].reshape(count, size, -1))
    centred = cells - cells.mean(axis=0)
    # Half of this ratio estimates n * (1 - rho), the number of times that the series forgets.
    steps, squares = (np.einsum("ij,ij->j", v, v) for v in (np.diff(cells, axis=0), centred))
    forgets = count * steps < 2 * min(12.0, count / 8) * squares
    # A cycle is smooth too, but little of it lies in the slowest waves.
    slowest = np.cos(np.pi / count * np.outer(np.arange(1, 7), np.arange(count) + 0.5)) @ centred
    forgets &= 2 / count * (slowest**2).sum(axis=0) > 0.45 * squares
    time = np.arange(count) - (count - 1) / 2
    trends = (time @ centred) ** 2 > 0.6 * (time @ time) * squares
    return bool(np.any((forgets | trends) & (squares > 1e-26 * count * cells[0] ** 2)))


def _has_heavy_tails(column: Floats) -> bool:
    rows = len(column)
    if rows < 30:
        return False
    # A few hundred rows give the scale, so that clean data cost only a maximum and a minimum.
    few = column[:: max(1, rows // 500)]
    centre = few.mean()
    largest = max(column.max() - centre, centre - column.min())
    if largest <= 0.2 * math.sqrt(rows) * np.abs(few - centre).mean():
        return False
    distances = np.abs(column - np.median(few))
    if largest**2 < 0.25 * (distances @ distances) or largest < 15 * np.quantile(distances, 0.75):
        return False
    count = max(8, int(math.sqrt(rows)))
    tail = np.partition(distances, -count - 1)[-count - 1 :]
    # Hill's estimate of the tail index; the variance is infinite below 2.
    return bool(tail[0] > 0 and 1 / np.mean(np.log(tail[1:] / tail[0])) < 1.5)


def constant_components(procedure: Procedure) -> Flags:
    """Components whose replicates differ by no more than rounding."""
    replicates = procedure.replicates
    low, high = np.fmin.reduce(replicates), np.fmax.reduce(replicates)
    return np.asarray(high - low <= 1e-15 * np.abs(high))


def _check_replicates(estimator: Estimator, procedure: Procedure) -> None:
    # The first replicates are enough to show a gross fault.
    replicates, estimate = procedure.replicates[:1000], procedure.estimate
    low, high = np.fmin.reduce(replicates), np.fmax.reduce(replicates)
    at_bound = (low == estimate) ^ (high == estimate)
    if np.any(at_bound & (np.mean(replicates == estimate, axis=0) > 0.02)) and len(replicates) > 50:
        warn(
            "the statistic sits at a bound of its own replicates, as a maximum or a minimum does, "
            "and the bootstrap is inconsistent there; use m out of n: IID(size=m, rate=1)"
        )
    elif (
        isinstance(estimator, BuiltIn)
        and estimator.rows_in_tail < _FEWEST_IN_TAIL
        and not isinstance(procedure.scheme, Parametric)
    ):
        warn(
            f"only about {estimator.rows_in_tail:.2g} rows lie beyond this quantile, too few for "
            "a sound interval; use a longer series, a less extreme level, or Parametric()"
        )
    if len(replicates) <= 50 or isinstance(procedure.scheme, WeightScheme):
        return
    with np.errstate(all="ignore"):
        shift = (np.abs(replicates.mean(axis=0) - estimate) / replicates.std(axis=0))[high > low]
    if not isinstance(procedure.scheme, RowScheme):
        if np.any(shift > 3):
            warn(
                f"the series of {procedure.scheme} do not reproduce the estimate, so the model "
                "does not suit this statistic; use another, or a row scheme"
            )
    elif np.any(shift > 0.5) and not at_bound.any() and estimator.depends_on_order():
        warn(
            "the statistic depends on the order of the rows, and block joins bias its "
            "replicates; pass lags= to resample each row with its lags, or use Sieve()"
        )


def check_outlying_replicates(procedure: Procedure) -> None:
    replicates = procedure.replicates[:1000]
    squares = np.nan_to_num(replicates - procedure.estimate) ** 2
    # Among normal replicates the largest holds a few per cent of the variance at most.
    is_wild = (squares.max(axis=0) > 0.2 * squares.sum(axis=0)) & (np.mean(squares > 0, 0) > 0.5)
    if len(replicates) >= 399 and is_wild.any():
        warn(
            "a few replicates lie very far out, as those of a ratio do when its denominator may "
            "be zero. Then se and bias mean little, and no bounded interval need be right"
        )


def check_constants(procedure: Procedure) -> None:
    stuck = constant_components(procedure)
    if len(procedure.layout.shape) == 2 and procedure.layout.name == "corr":
        stuck &= ~np.eye(procedure.layout.shape[0], dtype=bool).ravel()
    if stuck.any():
        names = np.array(procedure.layout.names())[stuck][:3]
        warn(
            f"every replicate of {', '.join(names)} is the same, so its interval is a point: the "
            "data are constant, the statistic is stuck at a bound, or one block spans the series"
        )


def check_independence(procedure: Procedure) -> None:
    """For schemes that take the rows as independent."""
    if not isinstance(procedure.scheme, IID | Wild | Parametric):
        return
    # A user's sampler may well draw dependent rows.
    if isinstance(procedure.scheme, Parametric) and procedure.scheme._is_sampler:
        return
    if (influence := procedure.influence) is None:
        return
    values = influence.values[:: influence.group]
    if autocorrelation_pvalue(values, 1, robust=True) < _LEVEL:
        warn(
            f"{procedure.scheme} assumes independent rows, but these are autocorrelated, so the "
            "interval has the wrong width; leave scheme out, or use CircularBlock()"
        )


def check_seasons(procedure: Procedure) -> None:
    """A fixed season hardly moves an estimate and a drifting one does, but they look alike."""
    if not procedure.is_stationary or (influence := procedure.influence) is None:
        return
    values = influence.values[:_SEASON_ROWS]
    periods = [period for period in COMMON_SEASONS if len(values) >= max(40, 4 * period)]
    if influence.group > 1 or not periods:
        return

    def change(lag: int) -> Floats:
        return np.asarray(np.square(values[lag:] - values[:-lag]).mean(axis=0))

    limit = 0.35 * np.minimum(change(1), 2 * values.var(axis=0))
    if period := next((each for each in periods if np.any(change(each) < limit)), None):
        warn(
            f"the series repeats itself every {period} rows. The interval can be too wide if that "
            f"pattern is fixed: use SeasonalBlock(period={period}). It is too narrow if the "
            "pattern drifts: model the season, or take seasonal differences"
        )
