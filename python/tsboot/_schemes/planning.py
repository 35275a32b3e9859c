"""From the scheme that the user asked for to its plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, cast

import numpy as np

from .._base.arrays import Floats, Integers
from .._base.errors import BootstrapError
from .._input.sample import Sample
from .._input.timeline import Timeline
from .._models.model import Model
from .._models.volatility import Volatility
from .._selection.select import Selection, select_length
from .blocks import CircularBlock
from .importance import Importance
from .models import RecursiveScheme, require_whole_shocks
from .parametric import Parametric
from .plan import (
    ConstantPlan,
    DirectPlan,
    DistributionPlan,
    ModelPlan,
    Plan,
    RowPlan,
    TiltedPlan,
    WeightPlan,
)
from .rows import RowScheme
from .scheme import DirectScheme, Scheme, require_scheme
from .traits import Traits
from .weights import WeightScheme
from .wild import DependentWild

Guide = Callable[[], tuple[Floats, int]]
"""Gives the series on which to select a length, and its rows per value; called only if needed."""


def traits_of(scheme: object) -> Traits:
    return require_scheme("scheme", scheme)._traits


def chosen_scheme(scheme: object, timeline: Timeline) -> Scheme:
    """The user's scheme, or the default for these rows."""
    if scheme is None:
        return CircularBlock() if timeline.times is None else DependentWild()
    return require_scheme("scheme", scheme)


def innovations_of(scheme: object) -> DirectScheme:
    """For a model that has an order of its own: the scheme itself, or a model scheme's shocks."""
    asked = cast(RecursiveScheme, require_scheme("scheme", scheme))
    if asked._traits.is_direct:
        return cast(DirectScheme, asked)
    if asked._traits.draws != "paths" or asked._order is not None or asked._traits.keeps_lags:
        raise BootstrapError(
            f"this call has a model of its own, and {asked} would be another; pass the scheme of "
            "its shocks, such as Wild() or MovingBlock()"
        )
    return asked.innovations


def is_stratified(scheme: object) -> bool:
    """Strata go by position, so their rows must not be put in time order."""
    return scheme is not None and traits_of(scheme).has_strata


def strata_of(scheme: Scheme, timeline: Timeline) -> Integers | None:
    if not scheme._traits.has_strata:
        return None
    return plan_rows(scheme, timeline).scheme._groups(timeline.rows)


def require_strata_in_place(scheme: Scheme, is_reordered: bool) -> None:
    if is_reordered and scheme._traits.of_shocks.has_strata:
        raise BootstrapError(
            "strata go by position, but these rows are not in time order; sort the data with "
            "sort_index() first"
        )


def reweights(scheme: Scheme, preferred: Literal["none", "positive", "any"]) -> bool:
    """Whether a weight scheme evaluates a statistic that prefers such weights under them."""
    return cast(WeightScheme, scheme)._reweights(preferred)


def _no_data() -> tuple[Floats, int]:
    raise BootstrapError(
        "a length cannot be selected without data; give the scheme a number, or pass "
        "block_length(data, scheme).scheme"
    )


def plan_rows(scheme: Scheme, timeline: Timeline, guide: Guide = _no_data) -> RowPlan:
    return cast(RowPlan, plan_direct(scheme, timeline, guide))


def plan_weights(scheme: Scheme, timeline: Timeline, guide: Guide = _no_data) -> WeightPlan:
    return cast(WeightPlan, plan_direct(scheme, timeline, guide))


def plan_direct(
    scheme: Scheme, timeline: Timeline, guide: Guide, fallback: str | None = None
) -> DirectPlan:
    """`fallback` selects the length unless the scheme names a selector, even if it has a length."""
    direct, traits = cast(DirectScheme, scheme), scheme._traits
    if traits.is_tilted:
        raise BootstrapError(
            "Importance weighs the replicates of a statistic, so only bootstrap takes it; here "
            "pass the scheme inside it"
        )
    plan: DirectPlan = (
        RowPlan(cast(RowScheme, scheme), timeline, None)
        if traits.draws == "rows"
        else WeightPlan(cast(WeightScheme, scheme), timeline, None)
    )
    if (selector := direct._selector or fallback) is not None:
        values, group = guide()
        seen = timeline if traits.reads_times else Timeline(timeline.rows)
        values = plan.random_part(values, group)
        selection = select_length(values, seen, direct._rule, selector, group)
        plan = replace(plan.at_length(selection.length), selection=selection)
    plan.scheme._check(timeline)
    return plan


def plan_tilted(scheme: Scheme, timeline: Timeline, guide: Guide) -> TiltedPlan:
    tilt = cast(Importance, scheme)
    plain = plan_rows(tilt.scheme, timeline, guide)
    return TiltedPlan(plain.scheme, timeline, plain.selection, replace(tilt, scheme=plain.scheme))


def selected_by(scheme: Scheme, selector: str) -> Scheme:
    """The scheme with its length left to this selector."""
    return scheme if scheme._traits.is_tilted else cast(DirectScheme, scheme)._selected_by(selector)


def plan_series(scheme: Scheme, sample: Sample) -> Plan:
    """Any scheme on a plain series. A length is selected for the mean."""
    values, timeline, traits = sample.values, sample.timeline, scheme._traits
    if traits.is_direct:
        return plan_direct(scheme, timeline, lambda: (values, 1))
    _require_regular(scheme, timeline)
    if traits.dependence != "unknown":
        sample.container.require_numbers(scheme)
    if traits.draws == "samples":
        return DistributionPlan(cast(Parametric, scheme), timeline, None)
    require_strata_in_place(scheme, sample.is_reordered)
    asked = cast(RecursiveScheme, scheme)
    if asked._order is not None and not np.any(values != values[0]):
        return ConstantPlan(scheme, timeline, None)
    ordered, fitted = asked._fitted_to(values)
    return _plan_model(asked, ordered, timeline, ordered._in_design(fitted))


def plan_refits(
    scheme: Scheme, fitted: Model, timeline: Timeline, lags_of: str | None
) -> ModelPlan:
    """A model scheme on a fit. `lags_of` names it if it has lags of its own."""
    asked = cast(RecursiveScheme, scheme)
    model = asked._in_design(fitted)
    if asked._order is None:
        if timeline.is_explicit and lags_of:
            _require_regular(scheme, timeline)
        return _plan_model(asked, asked, timeline, model, None if lags_of else timeline)
    if lags_of:
        raise BootstrapError(
            f"{lags_of} is a model already, and {scheme} would fit another; use Residual()"
        )
    _require_regular(scheme, timeline)
    ordered, errors = asked._fitted_to(model.residuals)
    return _plan_model(asked, ordered, timeline, model, errors=errors)


def _plan_model(
    asked: RecursiveScheme,
    ordered: RecursiveScheme,
    timeline: Timeline,
    model: Model,
    shock_times: Timeline | None = None,
    errors: Model | None = None,
) -> ModelPlan:
    residuals = (errors or model).residuals
    if isinstance(model, Volatility):
        require_whole_shocks(asked.innovations)
    # Residuals are nearly uncorrelated; what blocks must keep is mostly in their squares.
    innovations = plan_direct(
        asked.innovations,
        shock_times or Timeline(len(residuals)),
        lambda: (np.hstack([residuals, residuals**2]), 1),
    )
    selection = innovations.selection
    if isinstance(criterion := asked._order, str):
        selection = (
            Selection(criterion, ordered._order)
            if selection is None
            else replace(selection, selector=f"{criterion} and {selection.selector}")
        )
    scheme = replace(ordered, innovations=innovations.scheme)
    return ModelPlan(scheme, timeline, selection, model, innovations, errors)


def _require_regular(scheme: Scheme, timeline: Timeline) -> None:
    if timeline.is_explicit or (timeline.times is not None and scheme._traits.draws == "paths"):
        raise BootstrapError(
            f"{scheme} needs evenly spaced rows, and cannot use times= or dropped rows; use "
            "DependentWild()"
        )
