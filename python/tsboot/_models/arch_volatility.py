"""Any volatility model of the arch package, simulated and refitted by arch itself."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.jobs import Execute, Job, OneByOne, Spread, given, spread_width
from .._base.memory import require_room
from .._base.quiet import quietly
from .volatility import RiskQuery, Volatility

# In standard errors, set by hand. Under EGARCH, TARCH or the GED each row puts a kink in the mean's
# likelihood, and the optimum often lies on one. Only a step across many sees the true curvature.
_STEP, _STEP_IN_MEAN = 1e-2, 1.0


@dataclass(frozen=True, eq=False)
class ArchVolatility(Volatility):
    process: Any
    distribution: Any
    backcast: Any

    def _model(self, series: Floats) -> Any:
        """Its regressors come in the order of ours: a constant, the lags, and the rest."""
        from arch.univariate import HARX

        mean, past = self.mean, len(self.mean.history)
        others = np.pad(mean.fixed[:, mean.lags_at :], ((past, 0), (0, 0)))
        return HARX(
            np.append(mean.history, series),
            others if others.size else None,
            np.transpose(mean.lags) + np.c_[[1, 0]] if mean.lags else None,
            constant=bool(mean.lags_at),
            hold_back=past,
            volatility=copy.copy(self.process),
            distribution=self.distribution,
            rescale=False,
        )

    def _own(self, params: Floats) -> Floats:
        return params[self.mean.count : self.mean.count + self.process.num_params]

    @property
    def boundary(self) -> str | None:
        rows, limits = self.process.constraints()
        own = self._own(self.estimate)
        slack = np.reshape(rows, (-1, len(own))) @ own - limits if len(own) else np.empty(0)
        # The first coefficient has the data's units, and the others none.
        is_tight = [gap < 1e-5 and np.any(row[1:]) for row, gap in zip(rows, slack, strict=True)]
        if any(is_tight) and any(
            np.count_nonzero(row) > 1 and min(row) < 0 for row in rows[is_tight]
        ):
            return "its shocks to the variance never fade"
        return "a coefficient lies at its bound" if any(is_tight) else None

    @property
    def is_ill_scaled(self) -> bool:
        """Outside the range in which arch itself leaves data as they are."""
        return not 0.1 <= self._errors(self.estimate, self.series).var() < 1e4

    def _errors(self, params: Floats, series: Floats) -> Floats:
        mean, values = self.mean, np.append(self.mean.history, series)
        errors = np.convolve(values, np.append(1, -mean.slopes(params)), "valid")
        return np.asarray(errors - mean.fixed @ params[: mean.count][~mean.is_lag])

    def _filtered(
        self, params: Floats, series: Floats, bounds: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The errors and their variances, which arch keeps within wide `bounds`."""
        errors, variances = self._errors(params, series), np.empty(len(series))
        bounds = self.process.variance_bounds(errors) if bounds is None else bounds
        self.process.compute_variance(self._own(params), errors, variances, self.backcast, bounds)
        return errors, variances

    def _likelihoods(self, params: Floats, series: Floats, bounds: Floats | None = None) -> Floats:
        """The logarithm of each row's."""
        shape = params[self.mean.count + self.process.num_params :]
        filtered = self._filtered(params, series, bounds)
        return np.asarray(self.distribution.loglikelihood(shape, *filtered, True))

    def _simulated(self, shocks: Floats, burn: int) -> Floats:
        options = (len(shocks), lambda size: np.roll(np.resize(shocks, size), burn), burn)
        with quietly():
            return np.asarray(
                self.process.simulate(self._own(self.estimate), *options, self.backcast)[0]
            )

    def paths(self, shocks: Job) -> Any:
        # Some of arch's processes start with positive errors that ignore their shocks.
        burn = int(np.sum(self._simulated(-np.ones(len(self.series)), 0) > 0))

        def path(_: int, drawn: Floats) -> Floats:
            errors = self._simulated(self.law[0] + self.law[1] * drawn, burn)
            return self.mean.driven(self.estimate, errors, self.mean.history, self.mean.fixed)

        return OneByOne(shocks, len(self.series), path)

    def _refit(self, series: Floats) -> Any:
        with quietly():
            model = self._model(series)
            # arch takes a backcast as a variance.
            model.volatility.backcast_transform = lambda _: self.backcast
            fit = model.fit(
                disp="off", starting_values=self.estimate, backcast=1.0, show_warning=False
            )
            start = self._likelihoods(self.estimate, series).sum()
        # Its optimizer can report success far from any peak. The slack is set by hand.
        if fit.convergence_flag or fit.loglikelihood < start - 1:
            raise RuntimeError("arch's refit did not converge")
        return fit

    def refits(self, paths: Job, spread: Spread, robust: bool) -> Job:
        def refit(_: int, series: Floats) -> Floats:
            fit = self._refit(series)
            if spread == "omitted":
                return np.asarray(fit.params)
            with quietly():
                covariance = np.asarray(fit.param_cov)
            return np.append(
                fit.params, covariance.diagonal() if spread == "variances" else covariance
            )

        return OneByOne(paths, len(self.estimate) + spread_width(spread, len(self.estimate)), refit)

    def _continued(self, params: Floats, shocks: Floats, fixed: Floats) -> Floats:
        """The observed series under each row of shocks."""
        errors = self._errors(params, self.series)
        with quietly():
            ahead = self.process.forecast(
                self._own(params),
                errors,
                self.backcast,
                self.process.variance_bounds(errors),
                len(errors) - 1,
                shocks.shape[1],
                "simulation",
                len(shocks),
                lambda _: shocks,
            )
        before = np.append(self.mean.history, self.series)
        return self.mean.driven(params, ahead.shocks[-1], before, fixed)

    def futures(self, params: Floats, shocks: Floats, fixed: Floats, execute: Execute) -> Floats:
        size, steps = params.shape[1], shocks.shape[1]

        def path(_: int, row: Floats) -> Floats:
            return self._continued(row[:size], row[None, size:], fixed)

        job = OneByOne(given(np.hstack([params, shocks[:, :, 0]])), steps, path)
        return execute(job, len(params))[:, :, None]

    def risk(self, paths: Job, query: RiskQuery, refits: bool) -> Job:
        rows = len(self.series)
        ranks = np.arange(rows)[:, None]
        if query.horizon > 1:
            # arch holds several arrays of all the paths.
            require_room(
                8 * query.futures * query.horizon, f"A horizon of {query.horizon:,}", "shorten it"
            )
            ranks = np.random.default_rng(query.seed).integers(
                rows, size=(query.futures, query.horizon)
            )

        def losses(_: int, series: Floats) -> Floats:
            params = np.asarray(self._refit(series).params) if refits else self.estimate
            errors, variances = self._filtered(params, series)
            shocks = np.sort(errors / np.sqrt(variances))[ranks]
            gains = np.sort(self._continued(params, shocks, query.fixed).sum(axis=1))
            tail = gains[: int(query.level * (len(gains) - 1)) + 1]
            return -np.array([np.quantile(gains, query.level), tail.mean()])

        return OneByOne(paths, 2, losses)

    def pulls(self) -> Floats:
        """Each row's score times the inverse of minus the Hessian."""
        params = self.estimate
        bounds = self.process.variance_bounds(self._errors(params, self.series))

        def terms(change: Floats) -> Floats:
            return self._likelihoods(params + change, self.series, bounds)

        with quietly():
            # A rough pass finds each parameter's scale.
            rough, fitted = 1e-6 * np.abs(params) + 1e-14, terms(0 * params)
            sizes = [np.linalg.norm(terms(step) - fitted) for step in np.diag(rough)]
            shares = np.where(np.arange(len(params)) < self.mean.count, _STEP_IN_MEAN, _STEP)
            steps = np.diag(shares * rough / np.maximum(sizes, 1e-12))
            ahead, behind = (np.array([terms(sign * s) for s in steps]) for sign in (1, -1))
            # The fall along each axis, and along each diagonal less those along its axes.
            falls = np.sum(2 * fitted - ahead - behind, axis=1)
            curvature = np.diag(falls)
            for i, j in combinations(range(len(params)), 2):
                fall = np.sum(2 * fitted - terms(steps[i] + steps[j]) - terms(-steps[i] - steps[j]))
                curvature[i, j] = curvature[j, i] = (fall - falls[i] - falls[j]) / 2
            if not np.isfinite(curvature).all():
                raise BootstrapError(
                    "a parameter lies at its bound, where the likelihood has no scores; leave "
                    "scheme and variance out, so that the model is refitted"
                )
            scores, curvature = (
                (ahead - behind).T / (2 * shares),
                curvature / np.outer(shares, shares),
            )
            return np.asarray(scores @ np.linalg.pinv(curvature) * (steps.diagonal() / shares))
