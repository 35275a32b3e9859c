"""A regression as inference sees it: each row's influence is a known weight times a residual."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .effects import Effects
from .persistence import SEEN, Persistence, forgetting, persistence, slow_terms


@dataclass(frozen=True, eq=False)
class Regression:
    orthonormal: Floats
    """The weighted regressors, (n, k), with columns of mean square 1."""
    basis: Floats
    """They are the weighted regressors times this."""
    gain: Floats
    """Row t's influence is `gain @ orthonormal[t]` times its residual."""
    residuals: Floats
    is_fixed: Flags
    """Which regressors are functions of time. A constant is one."""
    is_constant: Flags
    names: list[str]
    response: Floats | None = None
    """Of a linear model, whose residuals can be set against its regressors' own shocks."""
    curvature_rows: float = np.inf
    """How many rows set `gain`, if it comes from a density."""
    effects: Effects | None = None
    """If some were removed from the regressors and the residuals."""
    before_effects: Floats | None = None
    """The weighted regressors as they were given."""

    @property
    def has_fixed_part(self) -> bool:
        return bool(np.any(self.is_fixed & ~self.is_constant))

    @cached_property
    def design(self) -> Floats:
        """The weighted regressors."""
        if self.before_effects is not None:
            return self.before_effects
        return np.asarray(self.orthonormal @ np.linalg.inv(self.basis))

    def scores(self) -> Floats:
        """Each row's part in the coefficients' error."""
        return self.orthonormal * (self.residuals / len(self.residuals))[:, None] @ self.gain.T

    def about_means(self, influence: Floats) -> Floats:
        """With the intercept's taken at the regressors' means, so that their level is idle."""
        constant = self.orthonormal @ np.linalg.inv(self.basis)[:, self.is_constant]
        moved = influence.copy()
        moved[:, self.is_constant] = constant * self.residuals[:, None]
        return moved

    @cached_property
    def split(self) -> tuple[Floats, Floats]:
        """Orthonormal bases, within `orthonormal`, of the fixed regressors and of the rest."""
        columns = np.linalg.inv(self.basis)[:, self.is_fixed]
        turn = np.linalg.qr(columns / np.linalg.norm(columns, axis=0), mode="complete")[0]
        return turn[:, : columns.shape[1]], turn[:, columns.shape[1] :]

    @cached_property
    def persistence(self) -> Persistence | None:
        if self.response is None:
            return None
        return persistence(self.orthonormal, *self.split, self.residuals, self.response)

    @cached_property
    def slow_terms(self) -> int:
        return slow_terms(forgetting(self.orthonormal), self.split[0], len(self.residuals))

    def bias(self) -> Floats | None:
        """From persistent regressors whose later shocks move with the error."""
        return None if self.persistence is None else self.gain @ self.persistence.bias

    def leading(self, direction: Floats) -> str:
        """The random regressor that moves most with a combination of `orthonormal`."""
        columns = np.linalg.inv(self.basis)
        sizes = np.linalg.norm(self.split[1].T @ columns, axis=0)
        shares = np.abs(direction @ columns) / np.where(self.is_fixed, np.inf, sizes)
        return self.names[int(shares.argmax())]

    def describe(self) -> str:
        """For the summary."""
        seen = []
        if self.has_fixed_part:
            fixed = np.array(self.names)[self.is_fixed & ~self.is_constant]
            more = f" and {len(fixed) - 3} more" if len(fixed) > 3 else ""
            seen.append(f"{', '.join(fixed[:3])}{more} held fixed, errors modelled")
        if (found := self.persistence) is not None and found.case is not None:
            seen.append(SEEN[found.case].format(name=self.leading(found.direction)))
        return "; ".join(seen) or "no trend, dummy or near unit root was found among the regressors"
