"""What a scheme says of itself, so that no other package asks which scheme it is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Traits:
    draws: Literal["rows", "weights", "paths", "samples"]
    """What a replicate is made of: paths come from a model, and samples from a distribution."""
    dependence: Literal["none", "stationary", "local", "unknown"]
    """What it allows between rows."""
    is_wild: bool = False
    """Whether each row stays in its place, and is multiplied."""
    reads_times: bool = False
    is_tilted: bool = False
    """Whether its replicates have unequal weights."""
    is_null: bool = False
    """Whether its series stand for a null, and not for the error of an estimate."""
    has_strata: bool = False
    period: int | None = None
    """Of the seasons that rows keep."""
    subsampling_rate: float | None = None
    """For m out of n."""
    innovations: Traits | None = None
    """Of the scheme that draws a model's shocks."""
    keeps_lags: bool = False
    """Whether a model's observed lags stay as its regressors."""

    @property
    def is_direct(self) -> bool:
        """Whether it acts on the rows themselves."""
        return self.draws in ("rows", "weights")

    @property
    def of_shocks(self) -> Traits:
        """Of whatever makes the random draws."""
        return self.innovations or self

    @property
    def keeps_places(self) -> bool:
        """Whether each place is filled from rows like it, so that its label still holds."""
        return self.has_strata or self.period is not None or self.dependence == "local"

    @property
    def shuffles_rows(self) -> bool:
        """Whether it takes rows as independent and alike."""
        return self.draws == "rows" and self.dependence == "none"
