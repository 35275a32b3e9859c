"""Checks that a test's null can be generated, and can be wrong."""

from __future__ import annotations

import numpy as np

from .._base.warning_kinds import (
    DegenerateWarning,
    GapWarning,
    ModelWarning,
    NonstationaryWarning,
    SchemeWarning,
)
from .._estimators.estimator import Estimator
from .._hypotheses.hypothesis import Hypothesis
from .._selection.autocovariance import autocorrelation_pvalue
from .._selection.select import some_columns
from .series import wanders

_LEVEL = 0.002


def closed_holes(test: Hypothesis) -> GapWarning | None:
    timeline = test.plan.timeline
    if test.plan.traits.is_direct or not (timeline.has_long_holes or timeline.places is not None):
        return None
    return GapWarning(
        "the series has holes, and the test's lags reach across them as if they were one step; if "
        "they are many or long, test the longest stretch without one"
    )


def wandering_errors(test: Hypothesis) -> NonstationaryWarning | None:
    if test.errors is None:
        return None
    errors = some_columns(test.errors.reshape(len(test.errors), -1))
    if not wanders(errors, np.zeros(errors.shape[1])):
        return None
    return NonstationaryWarning(
        "the test takes its errors as stationary, and they look like a trend or a near unit root, "
        "which makes false breaks and trends. Call unit_root_test, or test the differences"
    )


def autocorrelated_shocks(test: Hypothesis) -> ModelWarning | None:
    if test.shocks is None or test.plan.traits.of_shocks.dependence != "none":
        return None
    if min(autocorrelation_pvalue(test.shocks, lags, robust=True) for lags in (1, 4, 12)) >= _LEVEL:
        return None
    return ModelWarning(
        "the model's residuals are autocorrelated, so the test may miss its level; use more lags"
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
