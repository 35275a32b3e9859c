"""What `variance=` means for one call. Nothing after this knows which arguments were left out."""

from __future__ import annotations

from dataclasses import dataclass

from .._procedures.procedure import Procedure
from .variances import Averaged, OfScheme, Variance


@dataclass(frozen=True)
class Choice:
    argument: str | None
    """The `variance=` that repeats this choice, once the scheme is named."""
    variance: type[Variance]
    """The one on which a calibrated interval stands."""
    interval: str
    """What "auto" means."""
    reports_variance: bool = False
    """Whether `se` is that variance's error, and not the spread of the replicates."""


def choose(
    procedure: Procedure,
    variance: str | None = None,
    names_scheme: bool = True,
    has_se: bool = False,
) -> Choice:
    """`has_se` tells whether the user gave each replicate's own error."""
    own = OfScheme if procedure.long_run_influence is None else Averaged
    default = "symmetric" if has_se else procedure.intervals.default
    if default != "calibrated":
        return Choice("replicates", own, default)
    if procedure.influence is None:
        return Choice("replicates", own, "percentile")
    return Choice(None if names_scheme else "averaged", own, default, not names_scheme)
