"""Warnings for a statistic and a scheme that together give a number not to be trusted."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import warn
from .._estimators.compiled import BuiltIn
from .._estimators.estimator import Estimator
from .._estimators.statistics import Kurtosis, Skewness
from .._procedures.procedure import Procedure
from .._schemes.parametric import Parametric
from .._schemes.rows import IID, RowScheme
from .._schemes.weights import WeightScheme
from .._schemes.wild import Wild
from .._selection.autocovariance import COMMON_SEASONS, autocorrelation_pvalue
from .screens import check_tails, check_wandering

_LEVEL = 0.0003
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
    check_wandering(screened, scheme)
    if isinstance(scheme, IID) and scheme.rate != 0.5:
        return
    if not check_tails(estimator.tail_series()):
        check_outlying_replicates(procedure)
        _check_high_moments(estimator)
    if not (isinstance(scheme, IID) and scheme.size is not None):
        _check_replicates(estimator, procedure)


def _check_high_moments(estimator: Estimator) -> None:
    if not (
        isinstance(estimator, BuiltIn) and isinstance(estimator.statistic, Skewness | Kurtosis)
    ):
        return
    squares = (estimator.data - estimator.data.mean(axis=0)) ** 2
    excess = np.mean(squares**2, axis=0) / squares.mean(axis=0) ** 2 - 3
    if np.any(excess > max(0.5, 2.5 * math.sqrt(24 / len(squares)))):
        warn(
            f"the tails are heavier than normal, so the error of the {estimator.layout.name} lies "
            "in rows too rare to have been seen, and its interval is too short; prefer quantiles"
        )


def constant_components(procedure: Procedure) -> Flags:
    """Components whose replicates differ by no more than rounding."""
    replicates = procedure.replicates
    low, high = np.fmin.reduce(replicates), np.fmax.reduce(replicates)
    return np.asarray(high - low <= 1e-15 * np.abs(high))


def _check_replicates(estimator: Estimator, procedure: Procedure) -> None:
    # The first replicates are enough to show a gross fault.
    replicates, estimate = procedure.replicates[:1000], procedure.estimate
    low, high = np.fmin.reduce(replicates), np.fmax.reduce(replicates)
    # An inner quantile reaches a bound through ties, which its interval allows for.
    at_bound = ((low == estimate) ^ (high == estimate)) & (estimator.prefers_weights != "positive")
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
    squares = np.fmax((replicates - procedure.estimate) ** 2, 0)
    # Among normal replicates the largest holds a few per cent of the variance at most.
    is_wild = squares.max(axis=0) > 0.2 * squares.sum(axis=0)
    if len(replicates) >= 399 and is_wild.any() and np.any(np.median(squares[:, is_wild], 0) > 0):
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
