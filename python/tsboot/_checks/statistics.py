"""Checks of a statistic and its replicates."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.warning_kinds import (
    BoundaryWarning,
    DegenerateWarning,
    FewRowsWarning,
    HeavyTailWarning,
    ReplicatesWarning,
    UncertainErrorWarning,
)
from .._estimators.estimator import Estimator
from .._inference.quantiles import SortedData
from .._inference.stage import Inference
from .._procedures.procedure import Procedure
from .._schemes.plan import Plan
from .._selection.select import among_some, some_columns

# With fewer, the sample's extreme falls short of the quantile over 2% of the time.
_FEWEST_IN_TAIL = 4
# The same for a dependent series, whose count is itself an estimate.
_FEWEST_VISITS = 1.5
# The range of fewer rows misses even their median over 5% of the time.
_FEWEST_ROWS = 6
# With fewer, a sound interval for a far quantile often ends at the most extreme row.
_MANY_ROWS = 1500


def first_replicates(procedure: Procedure) -> tuple[Floats, Floats, Flags]:
    """Enough to show a gross fault, and the estimate; of some components that vary, and which."""
    replicates, estimate = (
        some_columns(procedure.replicates[:1000]),
        some_columns(procedure.estimate[None])[0],
    )
    if (weights := procedure.weights) is not None:
        replicates = replicates[weights[:1000] >= min(1, weights[:1000].max())]
    spread = np.fmax.reduce(replicates, initial=-np.inf) - np.fmin.reduce(
        replicates, initial=np.inf
    )
    varies = spread > 1e-12 * np.abs(estimate)
    return replicates[:, varies], estimate[varies], among_some(varies, procedure.layout.size)


def failures(report: str) -> ReplicatesWarning:
    return ReplicatesWarning(f"{report}. They are left out, which can understate the uncertainty")


def constants(inference: Inference) -> DegenerateWarning | None:
    procedure = inference.procedure
    if not (stuck := inference.replicates.constant & ~inference.replicates.fixed).any():
        return None
    names = dict.fromkeys(np.array(procedure.layout.names())[stuck][:3])
    return DegenerateWarning(
        f"every replicate of {', '.join(names)} is the same, so its interval is a point: "
        "either the data are constant, the statistic is stuck at a bound, or one block spans "
        "the series",
        flags=stuck,
    )


def outlying_replicates(procedure: Procedure) -> HeavyTailWarning | None:
    replicates, estimate, flags = first_replicates(procedure)
    squares = np.fmax((replicates - estimate) ** 2, 0)
    # Among normal replicates the largest holds a few per cent of the variance at most.
    is_wild = squares.max(axis=0) > 0.2 * squares.sum(axis=0)
    if len(replicates) < 399 or not (is_wild.any() and np.median(squares[:, is_wild], 0).any()):
        return None
    flags[flags.copy()] = is_wild
    return HeavyTailWarning(
        "a few replicates lie very far out, as those of a ratio do when its denominator may "
        "be zero. Then se and bias mean little, and the confidence interval may not cover. "
        "Bootstrap the numerator and the denominator apart to see why",
        flags=flags,
    )


def high_moments(estimator: Estimator) -> HeavyTailWarning | None:
    if (estimator.moment_order or 0) < 3:
        return None
    squares = (estimator.data - estimator.data.mean(axis=0)) ** 2
    excess = np.mean(squares**2, axis=0) / squares.mean(axis=0) ** 2 - 3
    if not (flags := excess > max(0.5, 2.5 * math.sqrt(24 / len(squares)))).any():
        return None
    return HeavyTailWarning(
        f"the tails are heavier than normal. The {estimator.layout.name} then depends on "
        "values too rare to have been seen, so its confidence interval is too short. "
        "Describe the shape by quantiles instead",
        flags=flags,
    )


def at_bound(procedure: Procedure) -> BoundaryWarning | None:
    replicates, estimate, flags = first_replicates(procedure)
    # An inner quantile reaches a bound through ties, which its interval allows for.
    levels = procedure.estimator.quantile_levels if procedure.estimator else None
    is_inner_quantile = levels is not None and not np.isin(levels, (0, 1)).any()
    if is_inner_quantile or len(replicates) <= 50:
        return None
    at_end = (np.fmin.reduce(replicates) == estimate) ^ (np.fmax.reduce(replicates) == estimate)
    if not at_end.any():
        return None
    flags[flags.copy()] = at_end & (np.mean(replicates == estimate, axis=0) > 0.02)
    if not flags.any():
        return None
    return BoundaryWarning(
        "the statistic sits at a bound of its own replicates, as a maximum or a minimum "
        "does. The bootstrap is inconsistent there. Use the m out of n bootstrap: "
        "IID(size=m, rate=1)",
        flags=flags,
    )


def thin_tail(estimator: Estimator, plan: Plan) -> FewRowsWarning | None:
    if (levels := estimator.tail_levels) is None or plan.traits.draws == "samples":
        return None
    tail = np.minimum(levels, 1 - levels).min()
    return few_in_tail(len(estimator.data) * tail) if 0 < tail < 0.25 else None


def few_in_tail(rows: float) -> FewRowsWarning | None:
    if rows >= _FEWEST_IN_TAIL:
        return None
    return FewRowsWarning(
        f"only about {rows:.2g} rows lie beyond this quantile. That is too few for a reliable "
        "confidence interval. Use a longer series or a less extreme level, or for a plain "
        "series Parametric()"
    )


def tied_quantile(data: SortedData, inference: Inference) -> DegenerateWarning | None:
    if not (is_point := (data.size.errors == 0) & ~inference.replicates.constant).any():
        return None
    return DegenerateWarning(
        f"so many rows tie at {inference.procedure.layout.names()[is_point.argmax()]} that "
        "its interval is that one value. Its standard error is zero. For a finer answer, "
        "bootstrap the share of rows at or below it",
        flags=is_point,
    )


def tied_slopes(procedure: Procedure) -> DegenerateWarning | None:
    assert procedure.estimator is not None
    if (flags := procedure.estimator.rests_on_ties) is None or not flags.any():
        return None
    return DegenerateWarning(
        "so many pairs of rows tie that the median of their slopes is drawn to zero. Its "
        'confidence interval can miss a real trend. Use "trend", or trend_test with '
        'method="mann-kendall"',
        flags=flags,
    )


def unseen_tail(data: SortedData, rows: int) -> Iterator[UncertainErrorWarning]:
    is_seldom = (data.effective_tail_rows < _FEWEST_VISITS) | (rows < _FEWEST_ROWS)
    causes = {
        "one far row sets an end of the interval, and so the error": data.lone_share > 0.75,
        "the series passes it too seldom, so the truth may lie beyond the most extreme row": (
            is_seldom & (data.size.errors > 0)
        ),
        "its interval ends at the most extreme row, and the truth may lie beyond": (
            data.reaches_extreme & (rows > _MANY_ROWS)
        ),
    }
    is_named = np.zeros(len(data.lone_share), dtype=bool)
    for cause, flags in causes.items():
        if (own := flags & ~is_named).any():
            yield UncertainErrorWarning(
                f"the data cannot tell the error of this quantile: {cause}. The confidence "
                "interval may not cover. Use a longer series or a less extreme level",
                flags=own,
            )
        is_named = is_named | flags
