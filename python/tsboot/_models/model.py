"""What a model scheme needs of a fitted model."""

from abc import ABC, abstractmethod

from .._base.arrays import Floats
from .._base.jobs import Compiled, Job, Spread


class Model(ABC):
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
