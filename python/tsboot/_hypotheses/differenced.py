"""The regression of changes on last levels, which tests of roots and of rank share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._base.arguments import one_of, whole_number
from .._base.arrays import Floats
from .nulls import require_rows

# Schwert's rule would make the time grow faster than the rows.
_MOST_LAGS = 24
_SPARE_ROWS = 10


@dataclass(frozen=True, eq=False)
class Differenced:
    """As the kernels take it."""

    fixed: Floats
    inner: int
    """How many of the last fixed regressors lie inside the cointegrating relations."""
    variables: int
    highest: int
    criterion: str

    @classmethod
    def of(
        cls,
        fixed: Floats,
        inner: int,
        variables: int,
        lags: object,
        max_lags: object,
        criteria: Sequence[str],
    ) -> Differenced:
        rows, count = fixed.shape
        criterion = (
            one_of("lags, if not a number,", lags, criteria) if isinstance(lags, str) else "given"
        )
        if criterion == "given":
            highest = whole_number("lags", lags, 0)
        elif max_lags is not None:
            highest = whole_number("max_lags", max_lags, 0)
        else:
            schwert = math.ceil(12 * (rows / 100) ** 0.25 / variables)
            highest = max(
                0, min(schwert, _MOST_LAGS, (rows - count - _SPARE_ROWS) // (4 * variables) - 1)
            )
        needed = (highest + 1) * (variables + 1) + count + variables + _SPARE_ROWS
        require_rows(
            rows, needed, f"a test with {highest} lags", "use fewer lags, or a longer series"
        )
        return cls(fixed, inner, variables, highest, criterion)

    @property
    def choice(self) -> str:
        """For a title."""
        return (
            ""
            if self.criterion == "given"
            else f", lags by {self.criterion.upper()} up to {self.highest}"
        )

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that repeat its lags."""
        if self.criterion == "given":
            return {"lags": self.highest, "max_lags": None}
        return {"lags": self.criterion, "max_lags": self.highest}

    @property
    def words(self) -> str:
        if self.criterion == "given":
            return f"The regression has {self.highest} lagged differences."
        return (
            f"Up to {self.highest} lagged differences are chosen by {self.criterion.upper()}"
            + " (Ng and Perron 2001)" * (self.criterion == "maic")
            + ", in the data and again in each replicate."
        )
