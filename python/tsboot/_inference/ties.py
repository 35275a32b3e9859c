"""Quantiles of rounded or counted data, which move in steps that no standard error describes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats
from .._estimators.compiled import BuiltIn
from .._estimators.statistics import Mean, Quantile
from .._input.sample import read_sample
from .._procedures.direct import DirectProcedure, direct_procedure
from .._procedures.generated import GeneratedProcedure
from .._procedures.procedure import Procedure
from .._schemes.blocks import CircularBlock
from .._schemes.scheme import DirectScheme


@dataclass(frozen=True, eq=False)
class Shares:
    procedure: Procedure
    """Of the share of rows below the step that is nearest to each quantile."""
    levels: Floats
    ordered: Floats
    """Each component's column of the data, sorted."""


def shares_if_tied(procedure: Procedure) -> Shares | None:
    if not isinstance(procedure, DirectProcedure | GeneratedProcedure):
        return None
    estimator = procedure.estimator
    if not (isinstance(estimator, BuiltIn) and isinstance(estimator.statistic, Quantile)):
        return None
    data, asked = estimator.data, np.ravel(estimator.statistic.q)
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
    sample = replace(read_sample(flags), timeline=estimator.timeline)
    scheme = procedure.scheme if isinstance(procedure.scheme, DirectScheme) else CircularBlock()
    shares = direct_procedure(BuiltIn(Mean(), sample), scheme, procedure.run)
    return Shares(shares, levels, np.tile(np.sort(data, axis=0), len(asked)))
