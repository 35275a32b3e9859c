"""GARCH, GJR and EGARCH, in the units and the form in which Rust refits them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.jobs import Batched, Compiled, Execute, Job, Spread, given, run_here, spread_width
from .volatility import LinearMean, RiskQuery, Volatility

# As arch has them.
_FREEDOM, _BACKCAST_ROWS, _BACKCAST_DECAY = (2.05, 500.0), 75, 0.94
# The shares of the last shock and of the last variance from which a first fit starts.
_STARTS = ((0.05, 0.9), (0.1, 0.6), (0.1, 0.0), (0.02, 0.97))


@dataclass(frozen=True, eq=False)
class CompiledVolatility(Volatility):
    orders: tuple[int, int, int]
    backcast: float
    is_exponential: bool = False
    is_student: bool = False

    @classmethod
    def fitted_to(
        cls, series: Floats, orders: tuple[int, int, int], starts: int | None = None
    ) -> CompiledVolatility:
        """With a constant mean and a normal quasi-likelihood; the best of so many searches."""
        (p, o, q), errors = orders, series - series.mean()
        weights = _BACKCAST_DECAY ** np.arange(min(_BACKCAST_ROWS, len(series)))
        backcast = float(weights @ errors[: len(weights)] ** 2 / weights.sum())
        mean, fits = LinearMean(np.ones((len(series), 1))), []
        for shock, memory in _STARTS[:starts]:
            shares = [shock / max(p, 1)] * p + [0.0 if p else shock / o if o else 0.0] * o
            shares += [memory / max(q, 1)] * q
            start = np.array([series.mean(), errors.var() * (1 - sum(shares)), *shares])
            model = cls(mean, series, start, errors, (0.0, 1.0), orders, backcast)
            params = run_here(model.refits(given(series[None]), "omitted", False), 1)[0]
            if np.isfinite(params).all():
                variances = model._variances(params)
                shocks = (series - params[0]) / np.sqrt(variances)
                loss = np.sum(np.log(variances) + shocks**2)
                fits.append((loss, replace(model, estimate=params, standardized=shocks)))
        if not fits:
            raise BootstrapError(
                "no GARCH model fits this series; if it holds prices, pass their pct_change(), "
                "and otherwise use CircularBlock()"
            )
        return min(fits, key=lambda fit: fit[0])[1]

    def _variances(self, params: Floats) -> Floats:
        from scipy.signal import lfilter, lfiltic

        errors, (p, o, q) = self.series - params[0], self.orders
        sizes, signs, levels = np.split(params[2:], [p, p + o])
        inputs = np.full(len(errors), params[1])
        for weights, terms, share in ((sizes, errors**2, 1), (signs, errors.clip(max=0) ** 2, 0.5)):
            padded = np.append(np.full(len(weights), share * self.backcast), terms)
            inputs += np.convolve(padded, np.append(0, weights), "valid")
        polynomial = np.append(1.0, -levels)
        state = lfiltic([1.0], polynomial, np.full(q, self.backcast))
        return np.asarray(lfilter([1.0], polynomial, inputs, zi=state)[0] if q else inputs)

    @cached_property
    def _unit(self) -> float:
        return float(self.series.std())

    @cached_property
    def _sizes(self) -> Floats:
        """Of the fixed regressors."""
        return np.asarray(np.sqrt(np.mean(self.mean.fixed**2, axis=0)))

    @cached_property
    def _map(self) -> tuple[Floats, Floats]:
        """From the kernel's parameters to the user's, once Student's has been inverted."""
        count, at = len(self.estimate), self.mean.count
        matrix, shift = np.eye(count), np.zeros(count)
        fixed = np.flatnonzero(~self.mean.is_lag)
        matrix[fixed, fixed] = self._unit / self._sizes
        if self.is_exponential:
            shift[at] = 2 * np.log(self._unit)
            matrix[at, self._kinds == 2] = -shift[at]
        else:
            matrix[at, at] = self._unit**2
        return matrix, shift

    @property
    def _kinds(self) -> Any:
        """For each parameter: 0, 1 or 2 for a size, a sign or a level, and otherwise -1."""
        counts = [self.mean.count + 1, *self.orders, self.is_student]
        return np.repeat([-1, 0, 1, 2, -1], counts)

    def _inverted(self, params: Floats) -> Floats:
        params = params.copy()
        if self.is_student:
            params[..., -1] = 1 / params[..., -1]
        return params

    def _inner(self, params: Floats) -> Floats:
        return np.asarray((self._inverted(params) - self._map[1]) @ np.linalg.inv(self._map[0]).T)

    def _process(self, future: Floats | None = None) -> SimpleNamespace:
        mean, squared = self.mean, self._unit**2
        fixed = mean.fixed if future is None else np.vstack([mean.fixed, future])
        return SimpleNamespace(
            orders=self.orders,
            is_exponential=self.is_exponential,
            is_student=self.is_student,
            fixed=fixed / self._sizes,
            lags=mean.lags,
            lags_at=mean.lags_at,
            history=mean.history / self._unit,
            backcast=self.backcast - np.log(squared)
            if self.is_exponential
            else self.backcast / squared,
            unit=self._unit,
        )

    def _search(self, is_held: bool = False) -> SimpleNamespace:
        """Within arch's constraints."""
        unit, kinds, (p, o, _) = np.eye(len(self.estimate)), self._kinds, self.orders
        constant, (sizes, signs, levels) = (
            unit[self.mean.count],
            (unit[kinds == k] for k in range(3)),
        )
        limits = [(row, 0.0) for row in levels]
        if self.is_exponential:
            limits.append((-levels.sum(axis=0), -1.0))
        else:
            after_falls = [signs[i] + (sizes[i] if i < p else 0) for i in range(o)]
            limits += [(row, 0.0) for row in (*sizes, *after_falls)]
            limits += [
                (constant, 1e-8),
                (-np.isin(kinds, (0, 2)).astype(float) - (kinds == 1) / 2, -1.0),
            ]
        if self.is_student:
            limits += [(unit[-1], 1 / _FREEDOM[1]), (-unit[-1], -1 / _FREEDOM[0])]
        rows, bounds = map(np.array, zip(*limits, strict=True))
        start = self._inner(self.estimate)
        return SimpleNamespace(start=start, constraints=rows, bounds=bounds, is_held=is_held)

    @property
    def boundary(self) -> str | None:
        params, kinds = self.estimate, self._kinds
        sizes, signs, levels = (params[kinds == kind].sum() for kind in range(3))
        if (levels if self.is_exponential else sizes + signs / 2 + levels) > 1 - 2 / len(
            self.series
        ):
            return "its shocks to the variance never fade"
        if not self.is_exponential and self.orders[2] and sizes + signs / 2 < 1e-4:
            return "no shock moves the variance"
        search = self._search()
        is_tight = np.any(search.constraints @ search.start - search.bounds < 1e-7)
        return "a coefficient lies at its bound" if is_tight else None

    def paths(self, shocks: Compiled) -> Compiled:
        start = self._inner(self.estimate)
        return Compiled(_kernels.volatility_paths, shocks, self._process(), start, self.law)

    def refits(self, paths: Job, spread: Spread, robust: bool) -> Job:
        inner_spread = "omitted" if spread == "omitted" else "covariance"
        job = Compiled(
            _kernels.volatility_fit, paths, self._process(), self._search(), inner_spread
        )
        size, (matrix, shift) = len(self.estimate), self._map

        def in_own_units(_: int, rows: Floats) -> Floats:
            params = self._inverted(rows[:, :size] @ matrix.T + shift)
            # Rounding would carry a coefficient at its bound of zero across it.
            params[:, self._kinds >= 0] = params[:, self._kinds >= 0].round(15) + 0.0
            if spread == "omitted":
                return params
            slopes = np.tile(matrix, (len(rows), 1, 1))
            if self.is_student:
                slopes[:, -1, -1] = -(params[:, -1] ** 2)
            full = slopes @ rows[:, size:].reshape(-1, size, size) @ slopes.transpose(0, 2, 1)
            own = (
                np.einsum("bii->bi", full) if spread == "variances" else full.reshape(len(rows), -1)
            )
            return np.hstack([params, own])

        return Batched(job, size + spread_width(spread, size), in_own_units)

    def futures(self, params: Floats, shocks: Floats, fixed: Floats, execute: Execute) -> Floats:
        options = (self._process(fixed), self._inner(params), self.series)
        job = Compiled(_kernels.volatility_futures, given(shocks), *options)
        return execute(job, len(params))[:, :, None]

    def risk(self, paths: Job, query: RiskQuery, refits: bool) -> Job:
        asked = SimpleNamespace(**vars(query), observed=self.series)
        options = (self._process(query.fixed), self._search(is_held=not refits), asked)
        return Compiled(_kernels.volatility_risk, paths, *options)
