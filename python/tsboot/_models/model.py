"""What a model scheme needs of a fitted model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Self

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.jobs import Compiled, Execute, Job, Spread


class Model(ABC):
    @classmethod
    def of(cls, model: Model | None) -> Self | None:
        """The model, if it is of this kind."""
        return model if isinstance(model, cls) else None

    @property
    @abstractmethod
    def params(self) -> Floats:
        """Flat, in the order of the user's fit."""

    @property
    @abstractmethod
    def residuals(self) -> Floats:
        """One row for each shock that a path takes."""

    @property
    @abstractmethod
    def observed(self) -> Floats:
        """The data as a path."""

    @property
    @abstractmethod
    def largest_root(self) -> float:
        """The modulus of the largest autoregressive root."""

    @abstractmethod
    def paths(self, shocks: Compiled) -> Compiled:
        """The series that the shocks generate; the residuals generate `observed`."""

    @abstractmethod
    def refits(self, paths: Compiled, spread: Spread, robust: bool) -> Job:
        """The parameters fitted to each path, and then their spread."""

    @abstractmethod
    def futures(self, params: Floats, shocks: Floats, fixed: Floats, execute: Execute) -> Floats:
        """For each row of parameters, the rows after `observed` under (steps, variables) shocks.

        `fixed` holds the regressors of those rows.
        """

    @property
    def shock_weights(self) -> Floats | None:
        """If a refit is `params` plus a matrix times the shocks, that matrix."""
        return None

    def onto_shocks(self, weights: Floats) -> tuple[Floats, Floats] | None:
        """If weighted sums of a path are linear in its shocks: their weights, and a constant."""
        return None

    @property
    def limits(self) -> tuple[Floats, Floats] | None:
        """The least and the greatest value of each parameter, if intervals could pass them."""
        return None

    @property
    def remedy(self) -> str:
        """For refits that fail."""
        return "fit fewer lags or regressors, or a longer series"

    def with_fixed_design(self) -> Model:
        """The same fit, with the observed lags as fixed regressors."""
        raise BootstrapError(
            'this model has no observed regressors for its lags; use design="recursive"'
        )
