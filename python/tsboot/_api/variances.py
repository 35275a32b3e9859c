"""Selected lengths and closed-form variances, which need no simulation."""

from __future__ import annotations

from typing import Any

from .._base.arguments import one_of
from .._base.errors import BootstrapError
from .._checks import screening
from .._checks.notes import Notes
from .._input.sample import Sample, read_sample
from .._results.block_length import BlockLength
from .._results.record import Record
from .._schemes.blocks import CircularBlock
from .._schemes.planning import chosen_scheme, is_stratified, plan_direct, selected_by, traits_of
from .._schemes.scheme import Scheme
from .._selection.select import DEFAULT_SELECTOR, SELECTORS


def block_length(
    data: Any,
    scheme: Scheme = CircularBlock(),
    *,
    method: str = DEFAULT_SELECTOR,
    times: Any = None,
    missing: str = "raise",
) -> BlockLength:
    """The length or bandwidth at which a scheme best estimates the variance of the mean.

    It lies between 1 and ``ceil(min(3 * sqrt(n), n / 3))``, with a warning at that cap. Several
    columns give the length that minimizes the sum of their relative mean squared errors.

    Parameters
    ----------
    data, times, missing
        As for `bootstrap`.
    scheme : Scheme
        A block scheme, `TaperedBlock` or `DependentWild`. Each has its own formula.
    method : {"politis-white", "ar-plugin", "hhj", "nppi"}
        The selector. Left at its default, it yields to one that the scheme names as its length.

    Returns
    -------
    BlockLength

    Examples
    --------
    >>> round(tsboot.block_length(nile, tsboot.StationaryBlock()).length, 4)
    12.3335
    """
    sample = read_sample(data, times=times, missing=missing)
    direct = _direct(scheme, sample)
    if one_of("method", method, SELECTORS) != DEFAULT_SELECTOR:
        direct = selected_by(direct, method)
    plan = plan_direct(direct, sample.timeline, lambda: (sample.values, 1), fallback=method)
    assert plan.selection is not None
    record = Record.of(
        "block_length",
        f"The length that best estimates the variance of the mean of {len(sample.values):,} rows "
        f"is {plan.selection.length:.4g}, for {plan.describe()}.",
        scheme=plan.shown,
        method=plan.selection.selector,
        times=times,
        missing=missing,
    )
    return BlockLength(plan, sample, Notes(screening.of_series(sample, plan)), record)


def long_run_variance(
    data: Any, scheme: Scheme | None = None, *, times: Any = None, missing: str = "raise"
) -> Any:
    """n times the bootstrap variance of the mean, in closed form.

    Parameters
    ----------
    data, scheme, times, missing
        As for `bootstrap`, with a row or weight scheme.

    Returns
    -------
    float, ndarray or Series
        One variance for each column.

    Examples
    --------
    >>> round((tsboot.long_run_variance(nile, tsboot.CircularBlock(10)) / 100) ** 0.5, 4)
    32.1618
    """
    sample = read_sample(data, times=times, missing=missing, by_position=is_stratified(scheme))
    values = sample.values
    plan = plan_direct(_direct(scheme, sample), sample.timeline, lambda: (values, 1))
    Notes(screening.of_variance(sample, plan))
    return sample.column_layout("variance").wrap(len(values) * plan.variance_of_mean(values))


def _direct(scheme: object, sample: Sample) -> Scheme:
    chosen = chosen_scheme(scheme, sample.timeline)
    if not traits_of(chosen).is_direct:
        raise BootstrapError(
            f"{chosen} has no length and no closed form; use a row or weight scheme such as "
            "CircularBlock(), or call bootstrap"
        )
    return chosen
