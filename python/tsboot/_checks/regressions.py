"""Checks of a regression's design: persistent regressors and weak instruments."""

from __future__ import annotations

from .._base.warning_kinds import ModelWarning, NonstationaryWarning
from .._estimators.persistence import wanders_about_trend
from .._estimators.regression import Regression

_LEAST_F = 10

_ADVICE = {
    "a spurious regression": (
        "{name} and the residuals each have a near unit root, so no interval here is valid. "
        "Regress differences on differences, or call rank_test on the levels for a long-run "
        "relation"
    ),
    "a cointegrating regression": (
        "{name} is near a unit root and its shocks move with the error, which biases its "
        "coefficient. Add a few leads and lags of its differences as regressors, and call "
        "bootstrap_fit again"
    ),
    "a lagged outcome": (
        "{name} is near a unit root, where its coefficient is biased and far from normal. Call "
        "persistence for its interval, or fit the differences with AutoReg or ARDL"
    ),
    "a persistent predictor": (
        "{name} is near a unit root and its next shock moves with the error, which biases its "
        "coefficient. The interval allows for that only roughly. Call predictability_test on "
        "this fit, or fit a VAR of both and call bootstrap_fit with bias_correct=True"
    ),
}


def near_unit_root(regression: Regression | None) -> NonstationaryWarning | None:
    if regression is None or (found := regression.persistence) is None:
        return None
    if not found.is_near_unit or (advice := _ADVICE.get(found.case or "")) is None:
        return None
    name = regression.leading(found.direction)
    return NonstationaryWarning(f"this looks like {found.case}: {advice.format(name=name)}")


def wandering_errors(regression: Regression | None) -> NonstationaryWarning | None:
    if regression is None or not regression.has_fixed_part:
        return None
    if not wanders_about_trend(regression.residuals, regression.slow_terms):
        return None
    return NonstationaryWarning(
        "the residuals may be a random walk, which makes false trends and steps, so the intervals "
        "may be far too short. Regress differences on differences"
    )


def weak_instruments(first_stage_f: float | None) -> ModelWarning | None:
    if first_stage_f is None or first_stage_f >= _LEAST_F:
        return None
    return ModelWarning(
        f"the instruments are weak (first-stage F = {first_stage_f:.1f}), so the estimate is "
        "biased and no bounded interval need be right; to test for no effect, regress the "
        "response on the instruments and call wald_test"
    )
