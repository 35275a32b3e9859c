"""Functions of a fit's parameters, from the replicates of the parameters."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Batched, Job, Spread, given, run_here, spread_width
from .._base.layout import Layout
from .._estimators.callables import as_rows, describe
from .._estimators.estimator import Influence
from .procedure import Procedure


class Derived(Procedure):
    def __init__(self, base: Procedure, layout: Layout) -> None:
        self.base, self.layout = base, layout
        self.run, self.scheme, self.timeline = base.run, base.scheme, base.timeline
        self.is_stationary, self.rows_per_block = base.is_stationary, base.rows_per_block
        self.default_interval, self.pools_errors = base.default_interval, base.pools_errors
        self.estimate = self._apply(base.estimate[None])[0]

    @abstractmethod
    def _apply(self, params: Floats) -> Floats:
        """The function at each row of parameters."""

    @abstractmethod
    def _gradients(self, params: Floats) -> Floats:
        """(rows, components, parameters)."""

    @cached_property
    def gradient(self) -> Floats:
        return np.asarray(self._gradients(self.base.estimate[None])[0])

    @cached_property
    def anchor(self) -> Floats:
        return np.asarray(self._apply(self.base.anchor[None])[0])

    def _centre(self) -> Floats:
        return np.asarray(self._apply(self.base.centre[None])[0])

    @cached_property
    def influence(self) -> Influence | None:
        influence = self.base.influence
        if influence is None or not np.isfinite(self.gradient).all():
            return None
        return replace(influence, values=influence.values @ self.gradient.T)

    def linear_job(self, influence: Floats) -> Job | None:
        return self.base.linear_job(influence)

    def estimate_variances(self, gradient: Floats | None = None) -> Floats:
        return self.base.estimate_variances(self._chained(gradient))

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        return self.base.linear_errors(self._chained(gradient))

    def _chained(self, gradient: Floats | None) -> Floats:
        return self.gradient if gradient is None else gradient @ self.gradient

    def spread_job(self, spread: Spread) -> Job:
        """The delta method, with each replicate's own gradient and covariance."""
        size, params, gradients_at = self.base.layout.size, self.base.replicates, self._gradients

        def own_spread(first: int, rows: Floats) -> Floats:
            gradients = gradients_at(params[first : first + len(rows)])
            covariances = rows[:, -size * size :].reshape(-1, size, size)
            full = gradients @ covariances @ gradients.transpose(0, 2, 1)
            return np.asarray(
                full.reshape(len(rows), -1)
                if spread == "covariance"
                else np.einsum("bii->bi", full)
            )

        return Batched(
            self.base.spread_job("covariance"), spread_width(spread, self.layout.size), own_spread
        )


class Contrasts(Derived):
    """Linear combinations."""

    def __init__(self, base: Procedure, matrix: Floats, layout: Layout) -> None:
        self._matrix = matrix
        super().__init__(base, layout)
        self.has_quick_spread = base.has_quick_spread

    def _apply(self, params: Floats) -> Floats:
        return params @ self._matrix.T

    def _gradients(self, params: Floats) -> Floats:
        return np.broadcast_to(self._matrix, (len(params), *self._matrix.shape))

    def _replicates(self) -> Floats:
        return self._apply(self.base.replicates)


class ParameterFunction(Derived):
    def __init__(self, base: Procedure, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise WrongTypeError(
                f"statistic must be a function of the parameters; got {function!r}. Pass a "
                "scheme as scheme="
            )
        self._function, self._parameters = function, base.layout
        estimate, layout = describe(function(base.layout.wrap(base.estimate)), function)
        if not np.isfinite(estimate).all():
            raise BootstrapError(f"{layout.name} is not finite at the fit's own parameters")
        super().__init__(base, layout)
        # Ratios and half-lives are skewed, which an interval that follows transforms allows for.
        if base.default_interval == "symmetric":
            self.default_interval = "bc"

    @cached_property
    def influence(self) -> Influence | None:
        # The gradient says little about a ratio whose denominator may be near zero.
        influence = super().influence
        return influence and replace(influence, is_exact=False)

    def _job(self, params: Floats) -> Job:
        function, parameters, layout = self._function, self._parameters, self.layout

        def call(_: int, rows: Floats) -> Floats:
            values = np.full((len(rows), layout.size), np.nan)
            if (usable := np.isfinite(rows).all(axis=1)).any():
                with np.errstate(all="ignore"):
                    values[usable] = as_rows(
                        [function(parameters.wrap(row)) for row in rows[usable]], layout
                    )
            return values

        return Batched(given(params), layout.size, call, calls_out=True)

    def _apply(self, params: Floats) -> Floats:
        return run_here(self._job(params), len(params))

    def _replicates(self) -> Floats:
        return self.run.checked(self._job(self.base.replicates), self.layout.size)

    @cached_property
    def _steps(self) -> Floats:
        scale = np.nanstd(self.base.replicates, axis=0)
        return np.asarray(1e-4 * scale + 1e-10 * np.abs(self.base.estimate) + (scale == 0) * 1e-12)

    def _gradients(self, params: Floats) -> Floats:
        count, steps = params.shape[1], np.diag(self._steps)
        above, below = (
            self._apply((params[:, None] + s).reshape(-1, count)) for s in (steps, -steps)
        )
        return np.asarray(
            (above - below).reshape(len(params), count, -1).transpose(0, 2, 1) / (2 * self._steps)
        )
