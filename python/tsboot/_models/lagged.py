"""Least squares on fixed regressors and own lags: OLS, AutoReg, ARDL and VAR."""

from __future__ import annotations

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np

from .. import _kernels
from .._base.arrays import Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Execute, Job, Spread, given, run_here, spread_width
from .._selection.autoregression import fit_autoregression
from .model import Model
from .recursion import propagated
from .whitening import whiten

# The mean of n (1 - root) for a random walk fitted with a constant.
_RANDOM_WALK_ROWS = 5.4


@dataclass(frozen=True, eq=False)
class LaggedRegression(Model):
    series: Floats
    """(n, variables). Its last `len(fixed)` rows are fitted."""
    fixed: Floats
    lags: tuple[int, ...]
    lags_at: int
    """How many fixed regressors come before the lags among the coefficients."""
    coefficients: Floats
    """A row for each regressor and a column for each variable."""
    cointegration: tuple[int, int] | None = None
    """The rank, and how many of the last fixed regressors lie inside its relations."""

    @classmethod
    def least_squares(
        cls,
        series: Floats,
        fixed: Floats,
        lags: tuple[int, ...],
        cointegration: tuple[int, int] | None = None,
    ) -> LaggedRegression:
        blank = np.zeros((fixed.shape[1] + len(lags) * series.shape[1], series.shape[1]))
        model = cls(series, fixed, lags, fixed.shape[1], blank, cointegration)
        found = run_here(model.full_refits(given(series[None])), 1)[0, : blank.size]
        if not np.isfinite(found).all():
            raise BootstrapError(
                "the lags of the series are collinear, as when it has no random part; drop such a "
                "column, or use fewer lags"
            )
        return replace(model, coefficients=found.reshape(blank.shape))

    @classmethod
    def fitted_to(cls, series: Floats, order: int) -> LaggedRegression:
        intercepts, slopes = fit_autoregression(series, order)
        constant = np.ones((len(series) - order, 1))
        return cls(series, constant, tuple(range(1, order + 1)), 1, np.vstack([intercepts, slopes]))

    @property
    def params(self) -> Floats:
        return self.coefficients.ravel()

    @property
    def variables(self) -> int:
        return int(self.series.shape[1])

    @property
    def start(self) -> int:
        return len(self.series) - len(self.fixed)

    @cached_property
    def lag_rows(self) -> Integers:
        return self.lags_at + np.arange(len(self.lags) * self.variables)

    @cached_property
    def fixed_rows(self) -> Integers:
        return np.delete(np.arange(len(self.coefficients)), self.lag_rows)

    @cached_property
    def design(self) -> Floats:
        if not self.lags:
            return self.fixed
        before, after = np.hsplit(self.fixed, [self.lags_at])
        return np.hstack([before, *map(self._lagged, self.lags), after])

    @cached_property
    def residuals(self) -> Floats:
        residuals = self._lagged(0) - self.fixed @ self.coefficients[self.fixed_rows]
        slopes = self.coefficients[self.lag_rows].reshape(-1, self.variables, self.variables)
        for lag, slope in zip(self.lags, slopes, strict=True):
            residuals -= self._lagged(lag) @ slope
        return residuals

    @property
    def observed(self) -> Floats:
        return self.series

    @cached_property
    def largest_root(self) -> float:
        slopes = self.every_lag(self.coefficients)
        companion = np.eye(len(slopes), k=-self.variables)
        companion[: self.variables] = slopes.T[: len(slopes)]
        roots = np.linalg.eigvals(companion)
        imposed = self.variables - self.cointegration[0] if self.cointegration else 0
        return float(np.abs(roots[np.argsort(np.abs(roots - 1))[imposed:]]).max(initial=0))

    @property
    def is_near_unit_root(self) -> bool:
        """As the estimate of a random walk is in 95% of samples."""
        return self.largest_root > 1 - min(0.1, 14 / len(self.fixed))

    @property
    def expansion(self) -> float:
        """Student's 97.5% point over the normal's, by which percentiles are too narrow.

        This is Hesterberg's (2015) factor, on Bartlett's effective rows at the largest root.
        """
        from scipy.special import ndtri, stdtrit

        square = self.largest_root**2
        dof = max(len(self.fixed) * (1 - square) / (1 + square), _RANDOM_WALK_ROWS)
        return float(stdtrit(dof, 0.975) / ndtri(0.975))

    @property
    def slopes(self) -> tuple[int, int, int, tuple[int, ...]]:
        """Where the lags lie among the coefficients, as the kernels take it."""
        return len(self.coefficients), self.variables, self.lags_at, self.lags

    def every_lag(self, coefficients: Floats) -> Floats:
        """The lags' coefficients, with zeros for those left out. Leading axes are kept."""
        variables = self.variables
        rows = (np.array(self.lags, int)[:, None] - 1) * variables + np.arange(variables)
        dense = np.zeros(
            (*coefficients.shape[:-2], max(self.lags, default=0) * variables, variables)
        )
        dense[..., rows.ravel(), :] = coefficients[..., self.lag_rows, :]
        return dense

    def futures(self, params: Floats, shocks: Floats, fixed: Floats, execute: Execute) -> Floats:
        coefficients = params.reshape(-1, *self.coefficients.shape)
        history = self.series[len(self.series) - max(self.lags, default=0) :]
        inputs = shocks + fixed @ coefficients[:, self.fixed_rows]
        return propagated(self.every_lag(coefficients), history, inputs, execute)

    def with_fixed_design(self) -> LaggedRegression:
        if self.cointegration is not None:
            super().with_fixed_design()
        return LaggedRegression(self._lagged(0), self.design, (), 0, self.coefficients)

    def paths(self, shocks: Compiled) -> Compiled:
        drift = self.fixed @ self.coefficients[self.fixed_rows]
        slopes = self.every_lag(self.coefficients)
        return Compiled(_kernels.autoregression, shocks, slopes, self.series[: self.start], drift)

    @property
    def shock_weights(self) -> Floats | None:
        if self.lags or self.variables > 1 or not self.coefficients.size:
            return None
        orthonormal, basis = whiten(self.fixed)
        # Not by BLAS, whose idle threads would slow the kernel that follows.
        return np.asarray(np.einsum("ij,tj->it", basis / len(orthonormal), orthonormal, order="C"))

    def onto_shocks(self, weights: Floats) -> tuple[Floats, Floats] | None:
        """The weights are filtered once, backward in time, in place of every path."""
        from scipy.signal import lfilter

        if self.variables > 1:
            return None
        polynomial = np.append(1.0, -self.every_lag(self.coefficients))
        backward = lfilter([1.0], polynomial, weights[:, self.start :][:, ::-1])
        calm = run_here(self.paths(given(np.zeros((1, len(self.fixed))))), 1)[0]
        return backward[:, ::-1], np.einsum("it,t->i", weights, calm)

    def refits(self, paths: Compiled, spread: Spread, robust: bool) -> Job:
        size, products = self.coefficients.size, self.variables**2
        kept = np.r_[:size, size + products : size + products + spread_width(spread, size)]
        return Batched(
            self.full_refits(paths, spread, robust), len(kept), lambda _, rows: rows[:, kept]
        )

    def full_refits(
        self,
        paths: Compiled,
        spread: Spread = "omitted",
        robust: bool = False,
        proxies: Compiled | None = None,
    ) -> Compiled:
        """As `refits`, with the residuals' moments, own and with a proxy, before the spread."""
        orthonormal, fixed_basis = whiten(self.fixed)
        fixed, count = self.fixed.shape[1], len(self.coefficients)
        # Where a level would cost digits, fit deviations, if the fixed regressors span a constant.
        constant, means = orthonormal.mean(axis=0), self.series.mean(axis=0)
        is_high = np.abs(means) > 3 * self.series.std(axis=0)
        level = means * is_high * (abs(constant @ constant - 1) < 1e-13)
        intercept = fixed_basis @ constant
        basis, offset = np.zeros((count, count)), np.zeros_like(self.coefficients)
        basis[self.fixed_rows, :fixed] = fixed_basis
        basis[self.fixed_rows, fixed:] = -np.outer(intercept, np.tile(level, len(self.lags)))
        basis[self.lag_rows, fixed:] = np.eye(count - fixed)
        offset[self.fixed_rows] = np.outer(intercept, level)
        model = SimpleNamespace(
            lags=self.lags,
            fixed=orthonormal.T,
            level=level,
            basis=basis,
            offset=offset,
            robust=robust,
            cointegration=self.cointegration,
        )
        return Compiled(_kernels.lagged_fit, paths, model, spread, proxies)

    def bias_direction(self, bias: Floats) -> Floats:
        """The lags' part of `bias`, and the change in the others that keeps the mean."""
        direction = bias.copy()
        orthonormal, basis = whiten(self.fixed)
        moved = self.design[:, self.lag_rows] @ bias[self.lag_rows]
        direction[self.fixed_rows] = -basis @ (orthonormal.T @ moved) / len(moved)
        return direction

    def _lagged(self, lag: int) -> Floats:
        return self.series[self.start - lag : len(self.series) - lag]
