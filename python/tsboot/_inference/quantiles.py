"""Quantiles of rounded or counted data, which move in steps that no standard error describes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._procedures.procedure import Procedure


@dataclass(frozen=True, eq=False)
class Shares:
    procedure: Procedure
    """Of the share of rows below the step that is nearest to each quantile."""
    levels: Floats
    ordered: Floats
    """Each component's column of the data, sorted."""


def shares_if_tied(procedure: Procedure) -> Shares | None:
    quantiles = procedure.estimator.quantiles if procedure.estimator else None
    if quantiles is None:
        return None
    data, asked = quantiles.data, quantiles.levels
    steps = np.quantile(data, asked, axis=0, method="nearest")
    under, through = (
        np.hstack([compare(data, step) for step in steps]) for compare in (np.less, np.less_equal)
    )
    levels = np.repeat(asked, data.shape[1])
    low, high = under.mean(axis=0), through.mean(axis=0)
    # Ties matter once they hold a fair part of the share's standard error.
    if np.all((high - low) * len(data) < 2 + 0.3 * np.sqrt(len(data) * levels * (1 - levels))):
        return None
    is_under = (high == 1) | ((low > 0) & (levels - low < high - levels))
    flags = np.where(is_under, under, through).astype(np.float64)
    shares = procedure.for_estimator(quantiles.share_of(flags))
    assert shares is not None
    return Shares(shares, levels, np.tile(np.sort(data, axis=0), len(asked)))
