"""Selected lengths and closed-form variances, which need no simulation."""

from __future__ import annotations

from typing import Any

from .._base.arguments import one_of
from .._base.errors import BootstrapError
from .._checks.screens import check_tails, check_wandering
from .._input.sample import Sample, read_sample
from .._results.block_length import BlockLength
from .._schemes.blocks import CircularBlock
from .._schemes.resolve import chosen_scheme, is_stratified, resolve, unrounded_length
from .._schemes.scheme import DirectScheme, Scheme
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
    if one_of("method", method, SELECTORS) == DEFAULT_SELECTOR:
        method = direct._selector or method
    length = unrounded_length(direct, sample.values, sample.timeline, method)
    resolved = direct._with_length(length)
    resolved._check(sample.timeline)
    check_wandering([sample.values], resolved)
    return BlockLength(length, direct, method, sample)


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
    values, timeline = sample.values, sample.timeline
    direct = resolve(_direct(scheme, sample), timeline, lambda: (values, 1))
    check_wandering([values], direct)
    check_tails(values)
    return sample.column_layout("variance").wrap(
        len(values) * direct._variance_of_mean(values, timeline)
    )


def _direct(scheme: object, sample: Sample) -> DirectScheme:
    chosen = chosen_scheme(scheme, sample.timeline)
    if not isinstance(chosen, DirectScheme):
        raise BootstrapError(
            f"{chosen} has no length and no closed form; use a row or weight scheme such as "
            "CircularBlock(), or call bootstrap"
        )
    return chosen
