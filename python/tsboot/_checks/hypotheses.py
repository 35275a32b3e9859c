"""Checks that a test's null can be generated, and can be wrong."""

from __future__ import annotations

import numpy as np

from .._base.warning_kinds import (
    DegenerateWarning,
    NonstationaryWarning,
    SchemeWarning,
)
from .._estimators.estimator import Estimator
from .._hypotheses.hypothesis import Hypothesis
from .._selection.select import some_columns
from .series import wanders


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
