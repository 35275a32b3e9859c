"""ARIMA and SARIMAX fits: paths from the Kalman filter's innovations, refits by likelihood."""

from __future__ import annotations

import copy
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.errors import BootstrapError, quietly
from .._base.jobs import Compiled, Job, OneByOne, Spread, spread_width
from .arima_errors import ArimaErrors
from .model import Model


class StateSpaceModel(Model):
    def __init__(self, fit: Any) -> None:
        model = fit.model
        if model.state_regression:
            raise BootstrapError(
                "regression coefficients held in the state cannot be bootstrapped; fit with "
                "mle_regression=True and time_varying_regression=False"
            )
        self._params = np.array(fit.params, dtype=np.float64)
        self._held = {name: self._params[fit.param_names.index(name)] for name in fit.fixed_params}
        self._differencing = np.ones(1)
        if model.simple_differencing:
            self._differencing = ArimaErrors.differencing_of(model)
        exog = getattr(model, "_input_exog", model.data.orig_exog)
        self._exog = copy.deepcopy(exog)
        self._template = copy.deepcopy(model)
        self._original_type = copy.deepcopy(model.data.orig_endog)
        self.errors = None if self._held else ArimaErrors.of(model, self._params)
        """The compiled form, where the model has one."""

    @classmethod
    def fitted_to(cls, series: Floats, order: tuple[int, ...]) -> StateSpaceModel:
        from statsmodels.tsa.arima.model import ARIMA

        with quietly():
            fit = ARIMA(series[:, 0], order=order).fit(method_kwargs={"maxiter": 500})
        return cls(fit)

    @property
    def params(self) -> Floats:
        return self._params

    @property
    def observed(self) -> Floats:
        return np.array(self._template.endog, dtype=np.float64)

    @cached_property
    def _filtered(self) -> Any:
        with quietly():
            return self.model_of(self.observed[:, 0]).filter(self._params, return_ssm=True)

    @property
    def _burned(self) -> int:
        """The first innovations of an integrated model hold the level, not shocks."""
        return int(max(self._template.loglikelihood_burn, self._filtered.nobs_diffuse))

    @cached_property
    def _is_shock(self) -> Flags:
        values = self.observed[:, 0]
        return np.asarray(np.isfinite(values) & (np.cumsum(np.isfinite(values)) > self._burned))

    @cached_property
    def _scales(self) -> Floats:
        """Each innovation's standard deviation over the least one; zero where there is no shock."""
        variances = np.where(self._is_shock, self._filtered.forecasts_error_cov[0, 0], 0.0)
        return np.asarray(np.sqrt(variances / variances[self._is_shock].min()))

    @cached_property
    def residuals(self) -> Floats:
        shocks = self._is_shock
        return np.asarray(self._filtered.forecasts_error[0, shocks] / self._scales[shocks])[:, None]

    @property
    def largest_root(self) -> float:
        differenced = self._template._k_states_diff
        transition = self._filtered.transition[differenced:, differenced:, 0]
        return float(np.abs(np.linalg.eigvals(transition)).max(initial=0))

    def paths(self, shocks: Compiled) -> Compiled:
        filtered, is_shock = self._filtered, self._is_shock
        design, transition = filtered.design[0, :, 0], filtered.transition[:, :, 0]
        rows, states = len(is_shock), filtered.predicted_state.T
        variances = np.where(is_shock, filtered.forecasts_error_cov[0, 0], np.inf)
        covariances = np.einsum("ijt,j->ti", filtered.predicted_state_cov[:, :, :rows], design)
        drift = np.broadcast_to(filtered.state_intercept.T, (rows, len(design))).copy()
        # Until the first shock, the state follows the filter's own course.
        start = int(is_shock.argmax())
        drift[:start] = states[1 : start + 1] - states[:start] @ transition.T
        level = np.broadcast_to(filtered.obs_intercept[0], rows)
        form = SimpleNamespace(
            design=design,
            transition=transition,
            initial_state=states[0],
            gains=covariances @ transition.T / variances[:, None],
            drift=drift,
            level=np.where(np.isfinite(self.observed[:, 0]), level, np.nan),
            scales=self._scales,
            held=np.nan_to_num(filtered.forecasts_error[0]),
        )
        return Compiled(_kernels.state_space_paths, shocks, form)

    def refits(self, paths: Compiled, spread: Spread, robust: bool) -> Job:
        if self.errors is not None:
            return self.errors.refits(paths, spread)
        width = len(self._params) + spread_width(spread, len(self._params))
        return OneByOne(paths, width, lambda _, path: self._refit(path, spread, robust))

    def model_of(self, path: Floats) -> Any:
        """A new statsmodels model of a path, with every option of the user's."""
        if (lost := len(self._differencing) - 1) > 0:
            from scipy.signal import lfilter

            # This model differences its data again; any first values give the same differences.
            path = lfilter([1.0], self._differencing, np.concatenate([np.zeros(lost), path]))
        endog = self._original_type * 0.0
        endog[:] = path.reshape(endog.shape)
        return self._template.clone(endog, exog=self._exog)

    def future_exog(self, steps: int, exog: Any) -> Floats:
        """The user's future regressors, after the trend terms that ARIMA counts among them."""
        model, columns = self._template, [np.empty((steps, 0))]
        if hasattr(model, "_spec_arima") and model.k_trend:
            offset = model.nobs + model._spec_arima.trend_offset
            columns.append(model._spec_arima.construct_trend_data(steps, offset))
        if exog is not None:
            columns.append(np.asarray(exog, dtype=np.float64).reshape(steps, -1))
        return np.hstack(columns)

    def _refit(self, path: Floats, spread: Spread, robust: bool) -> Floats:
        with quietly():
            model = self.model_of(path)
            limit = {"maxiter": 500, "disp": False}
            options = {"method_kwargs": limit} if hasattr(model, "_input_exog") else limit
            kind = "none" if spread == "omitted" else "robust" if robust else "opg"
            with model.fix_params(self._held):
                fit = model.fit(self._params, includes_fixed=True, cov_type=kind, **options)
        # L-BFGS also reports failure when its line search ends at the optimum's rounding noise.
        if fit.mle_retvals.get("warnflag") == 1 or not np.isfinite(fit.llf):
            raise RuntimeError("the likelihood's maximization did not converge")
        if spread == "omitted":
            return np.asarray(fit.params)
        covariance = np.nan_to_num(np.asarray(fit.cov_params()))
        return np.append(fit.params, covariance.diagonal() if spread == "variances" else covariance)

    @cached_property
    def influence(self) -> Floats:
        """Each row's score times the inverse of minus the mean Hessian."""
        free = [name not in self._held for name in self._template.param_names]
        with quietly():
            model = self.model_of(self.observed[:, 0])
            scores = np.asarray(model.score_obs(self._params))[:, free]
            hessian = np.asarray(model.hessian(self._params))[np.ix_(free, free)]
        influence = np.zeros((len(scores), len(free)))
        # statsmodels' Hessian is already divided by the rows after the burn-in.
        scale = len(scores) / (len(scores) - model.loglikelihood_burn)
        influence[:, free] = scale * np.linalg.solve(-hessian, (scores - scores.mean(axis=0)).T).T
        return influence
