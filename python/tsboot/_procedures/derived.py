"""Functions of a fit's parameters, from the replicates of the parameters."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Batched, Job, given, run_here
from .._base.layout import Layout
from .._estimators.calling import as_rows, describe
from .._estimators.estimator import Influence
from .._estimators.regression import Regression
from .procedure import Derivation, Intervals, Procedure, Ratios


class Derived(Procedure):
    _is_linear: bool

    def __init__(self, base: Procedure, layout: Layout) -> None:
        self.base, self.layout = base, layout
        super().__init__(base.plan, base.run, layout, self._apply(base.estimate[None])[0])

    @property
    def intervals(self) -> Intervals:
        return self.base.intervals

    @property
    def derivation(self) -> Derivation:
        return Derivation(self.base, self.gradient, self._gradients, self._is_linear)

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
        return self._derived(self.base.influence)

    @cached_property
    def whole_influence(self) -> Influence | None:
        return self._derived(self.base.whole_influence)

    def _derived(self, influence: Influence | None) -> Influence | None:
        if influence is None or not np.isfinite(self.gradient).all():
            return None
        values = influence.values @ self.gradient.T
        # The gradient says little about a ratio whose denominator may be near zero.
        is_exact = influence.is_exact and self._is_linear
        line = influence.line and replace(
            influence.line, errors=influence.line.errors @ self.gradient.T
        )
        return Influence(values, is_exact, influence.group, self._bias, line=line)

    def _bias(self) -> Floats | None:
        influence = self.base.influence
        bias = influence.find_bias() if influence and influence.find_bias else None
        return None if bias is None else self.gradient @ bias

    @property
    def regression(self) -> Regression | None:
        return self.base.regression

    @property
    def long_run_influence(self) -> Influence | None:
        return self.base.long_run_influence and self.influence

    @property
    def fixed_components(self) -> Flags:
        """Those that no free parameter moves."""
        return np.asarray(~self.gradient[:, ~self.base.fixed_components].any(axis=1))

    def absorbed_share(self, gradient: Floats | None = None) -> Floats | float:
        return self.base.absorbed_share(self.derivation.chained(gradient))

    def linear_replicates(self) -> Floats:
        """Those of the tangent."""
        influence = self.base.influence
        is_curved = self.base.derivation or (influence and not influence.is_exact)
        inner = self.base.linear_replicates() if is_curved else None
        return (self.base.replicates if inner is None else inner) @ self.gradient.T

    def linear_errors(self, gradient: Floats | None = None) -> Floats:
        return self.base.linear_errors(self.derivation.chained(gradient))


class Contrasts(Derived):
    """Linear combinations."""

    _is_linear = True

    def __init__(self, base: Procedure, matrix: Floats, layout: Layout) -> None:
        self._matrix = matrix
        super().__init__(base, layout)

    @property
    def intervals(self) -> Intervals:
        return replace(self.base.intervals, scale=None, limits=None)

    def ratios(self, gradient: Floats | None = None) -> Ratios | None:
        return self.base.ratios(self.derivation.chained(gradient))

    @cached_property
    def paired(self) -> Procedure:
        paired = self.base.paired
        return self if paired is self.base else Contrasts(paired, self._matrix, self.layout)

    def _apply(self, params: Floats) -> Floats:
        return params @ self._matrix.T

    def _gradients(self, params: Floats) -> Floats:
        return np.broadcast_to(self._matrix, (len(params), *self._matrix.shape))

    def _replicates(self) -> Floats:
        return self._apply(self.base.replicates)


class ParameterFunction(Derived):
    _is_linear = False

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

    @property
    def intervals(self) -> Intervals:
        # Ratios and half-lives are skewed, which an interval that follows transforms allows for.
        intervals = self.base.intervals
        return Intervals("bc") if intervals.default == "symmetric" else intervals

    @property
    def calls_user(self) -> bool:
        return True

    def repeated(self) -> Floats:
        return self._apply(self.base.estimate[None])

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
        remedy = "mend the function, so that it is finite near the fit's parameters"
        return self.run.checked(self._job(self.base.replicates), self.layout.size, remedy)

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
