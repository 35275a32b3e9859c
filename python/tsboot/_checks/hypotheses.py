"""Checks that a test's null can be generated, and can be wrong."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.warning_kinds import (
    DegenerateWarning,
    HeavyTailWarning,
    ModelWarning,
    NonstationaryWarning,
    SchemeWarning,
    SeasonWarning,
)
from .._estimators.estimator import Estimator
from .._hypotheses.hypothesis import Hypothesis
from .._inference.spectral_lines import without_lines
from .._selection.autoregression import ar_long_run_variance
from .._selection.select import some_columns
from .series import wanders

_FEWEST_ROWS = 7


def wandering_errors(test: Hypothesis) -> NonstationaryWarning | None:
    if test.errors is None:
        return None
    errors = some_columns(test.errors.reshape(len(test.errors), -1))
    if not wanders(errors, np.zeros(errors.shape[1])).any():
        return None
    return NonstationaryWarning(
        "the test takes its errors as stationary, and they look like a trend or a near unit root, "
        "which makes false breaks and trends. Call unit_root_test, or test the differences"
    )


def idle_null(
    test: Hypothesis, estimator: Estimator, has_lags: bool
) -> SchemeWarning | DegenerateWarning | None:
    spread = np.nanmax(test.replicates, axis=0) - np.nanmin(test.replicates, axis=0)
    is_kept = (spread <= 1e-11 * np.abs(test.statistic)) & ~estimator.fixed_components
    if is_kept.any():
        return DegenerateWarning(
            "every series of the scheme has the same value of the statistic, so the test cannot "
            "reject; choose a statistic that the null does not fix"
        )
    if not test.plan.traits.is_direct or has_lags or estimator.depends_on_order():
        return None
    if test.plan.traits.is_wild and estimator.moment_order != 1:
        return None
    return SchemeWarning(
        "the scheme's series centre on the data's own statistic, so the test cannot reject; to "
        "test its value, call bootstrap and then pvalue(null)"
    )


def hidden_breaks(test: Hypothesis) -> ModelWarning | None:
    """Whether a few steps, placed one by one, take most of the residuals' memory away."""
    if test.unbroken is None or test.pvalue[0] <= 0.05:
        return None
    parts = [test.unbroken - test.unbroken.mean()]
    for _ in range(3):
        gains = [_step_gains(part) for part in parts]
        best = int(np.argmax([each.max(initial=0) for each in gains]))
        parts[best : best + 1] = [
            side - side.mean() for side in np.split(parts[best], [gains[best].argmax() + 1])
        ]
    before, after = (
        each[1:] @ each[:-1] / (each @ each) for each in (test.unbroken, np.concatenate(parts))
    )
    if after > 0.35 or before < 0.45 or 1 - after < 1.9 * (1 - before):
        return None
    return ModelWarning(
        "the errors look like several steps, or one inside the trim, which the test takes for "
        "memory and so cannot reject; test shorter stretches, or lower trim"
    )


def _step_gains(centred: Floats) -> Floats:
    counts = np.arange(1, len(centred))
    return np.asarray(centred.cumsum()[:-1] ** 2 * len(centred) / (counts * counts[::-1]))


def season(test: Hypothesis) -> SeasonWarning | None:
    if test.errors is None or test.plan.traits.is_direct:
        return None
    errors = some_columns(test.errors.reshape(len(test.errors), -1)).T
    rest = without_lines(errors, errors.shape[1] // 2)[0]
    if not np.any(rest.var(axis=1) < 0.5 * errors.var(axis=1)):
        return None
    return SeasonWarning(
        "a season holds most of the variance, and its phase can pass for a trend or a break; "
        "subtract each season's mean first"
    )


def few_shocks(test: Hypothesis) -> HeavyTailWarning | None:
    if test.terms is None or len(test.terms) < 50:
        return None
    squares = np.square(some_columns(test.terms))
    squares = squares[:, squares.any(axis=0)] / (squares.max() + 1e-300)
    if (
        not squares.size
        or np.median(squares.sum(axis=0) ** 2 / (np.square(squares).sum(axis=0) + 1e-300))
        > _FEWEST_ROWS
    ):
        return None
    return HeavyTailWarning(
        "a handful of rows hold most of the variance, as outliers or rare losses do, so the test "
        "may reject too often; correct any outliers, or use a longer series"
    )


def explosive(test: Hypothesis) -> NonstationaryWarning | None:
    if test.root <= 1 + 2 / test.plan.timeline.rows:
        return None
    return NonstationaryWarning(
        f"the VAR has an explosive root of {test.root:.3f}, which passes for cointegration; take "
        "logarithms of series that grow in proportion"
    )


def drift(test: Hypothesis) -> NonstationaryWarning | None:
    if test.changes is None:
        return None
    columns = some_columns(test.changes).T
    if not any(
        len(each) * each.mean() ** 2 > 3.5**2 * ar_long_run_variance(each[:, None])
        for each in columns
    ):
        return None
    return NonstationaryWarning(
        'the series drifts, which the model does not allow; pass trend="ct"'
    )


def long_lags(test: Hypothesis) -> ModelWarning | None:
    if test.brief_ratios is None or not np.any((test.brief_ratios < -5) & (test.pvalue > 0.05)):
        return None
    return ModelWarning(
        "the verdict turns on MAIC's long lags, which cost power on a plainly stationary series. "
        'Unless its changes are strongly negatively correlated by nature, pass lags="bic"'
    )
