"""From the scheme that the user asked for to one with nothing left to choose."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .._base.arrays import Floats
from .._base.draws import Draws
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Job
from .._input.sample import Sample
from .._input.timeline import Timeline
from .._models.model import Model
from .._selection.select import select_length
from .blocks import CircularBlock
from .models import RecursiveScheme
from .parametric import Parametric
from .rows import IID
from .scheme import DirectScheme, Scheme, require_scheme
from .wild import DependentWild

Direct = TypeVar("Direct", bound=DirectScheme)


def chosen_scheme(scheme: object, timeline: Timeline) -> Scheme:
    """The user's scheme, or the default for these rows."""
    if scheme is None:
        return CircularBlock() if timeline.times is None else DependentWild()
    return require_scheme("scheme", scheme)


def is_stratified(scheme: object) -> bool:
    """Strata go by position, so their rows must not be put in time order."""
    return isinstance(scheme, IID) and scheme.strata is not None


def require_strata_in_place(scheme: Scheme, is_reordered: bool) -> None:
    if is_reordered and is_stratified(getattr(scheme, "innovations", scheme)):
        raise BootstrapError(
            "strata go by position, but these rows are not in time order; sort the data with "
            "sort_index() first"
        )


def selector_of(scheme: Scheme) -> str | None:
    """What will choose the scheme's length or order."""
    if isinstance(scheme, RecursiveScheme):
        by_order = scheme.order if isinstance(scheme.order, str) else None
        return " and ".join(filter(None, [by_order, scheme.innovations._selector])) or None
    return scheme._selector if isinstance(scheme, DirectScheme) else None


def random_part(scheme: DirectScheme, values: Floats, group: int) -> Floats:
    """`scheme._random_part`, for values that stand on the first row of each group."""
    if group == 1:
        return scheme._random_part(values)
    starts = np.arange(0, len(values), group)
    sizes = np.diff(starts, append=len(values))
    shared_out = np.repeat(values[starts] / sizes[:, None], sizes, axis=0)
    gathered = np.zeros_like(values)
    gathered[starts] = np.add.reduceat(scheme._random_part(shared_out), starts)
    return gathered


def unrounded_length(
    scheme: DirectScheme, values: Floats, timeline: Timeline, selector: str, group: int = 1
) -> float:
    by_position = timeline if scheme._reads_times else Timeline(timeline.rows)
    return select_length(
        random_part(scheme, values, group), by_position, scheme._rule, selector, group
    )


def resolve(scheme: Direct, timeline: Timeline, guide: Callable[[], tuple[Floats, int]]) -> Direct:
    """`guide` gives the series to select on and its rows per value; it is called only if needed."""
    if (selector := scheme._selector) is not None:
        values, group = guide()
        scheme = scheme._with_length(unrounded_length(scheme, values, timeline, selector, group))
    scheme._check(timeline)
    return scheme


@dataclass(frozen=True)
class Shocks:
    scheme: RecursiveScheme
    job: Compiled


def draw_shocks(
    scheme: RecursiveScheme, residuals: Floats, draws: Draws, timeline: Timeline | None = None
) -> Shocks:
    timeline = timeline or Timeline(len(residuals))
    # Residuals are nearly uncorrelated; what blocks must keep is mostly in their squares.
    innovations = resolve(scheme.innovations, timeline, lambda: (_with_squares(residuals), 1))
    job = innovations._shocks(residuals, timeline, draws)
    return Shocks(replace(scheme, innovations=innovations), job)


def _with_squares(residuals: Floats) -> Floats:
    return np.hstack([residuals, residuals**2])


def require_regular(scheme: Scheme, timeline: Timeline) -> None:
    if timeline.is_explicit or (timeline.times is not None and not isinstance(scheme, Parametric)):
        raise BootstrapError(
            f"{scheme} needs evenly spaced rows, and cannot use times= or dropped rows; use "
            "DependentWild()"
        )


@dataclass(frozen=True)
class Resamples:
    scheme: Scheme
    job: Job
    model: Model | None = None


def draw_series(scheme: Scheme, sample: Sample, draws: Draws) -> Resamples:
    """Whole resampled series, under any scheme."""
    values, timeline = sample.values, sample.timeline
    if isinstance(scheme, DirectScheme):
        direct = resolve(scheme, timeline, lambda: (values, 1))
        return Resamples(direct, direct._series(values, timeline, draws))
    require_regular(scheme, timeline)
    if isinstance(scheme, Parametric):
        return Resamples(scheme, scheme._series(sample, draws))
    assert isinstance(scheme, RecursiveScheme)
    require_strata_in_place(scheme, sample.is_reordered)
    scheme, fitted = scheme._fitted_to(values)
    model = scheme._in_design(fitted)
    shocks = draw_shocks(scheme, model.residuals, draws)
    paths: Job = model.paths(shocks.job)
    if len(model.observed) < len(values):
        first = values[: len(values) - len(model.observed)].ravel()
        paths = Batched(
            paths, values.size, lambda _, rows: np.hstack([np.tile(first, (len(rows), 1)), rows])
        )
    return Resamples(shocks.scheme, paths, fitted)
