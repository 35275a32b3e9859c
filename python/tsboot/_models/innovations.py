"""The Kalman filter's innovations, and the paths that others like them drive."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Flags, Floats
from .._base.caching import cached_property
from .._base.jobs import Compiled
from .._base.memory import require_room
from .._base.quiet import quietly

# An innovation of this many times the usual variance comes from an approximately diffuse start.
_VAGUE = 1000


class Innovations:
    """Of a statsmodels model whose data are the series less `origin`, over `unit`."""

    def __init__(self, model: Any, params: Floats, origin: float = 0.0, unit: float = 1.0) -> None:
        require_room(4 * model.nobs * model.k_states**2, "The Kalman filter", "use fewer rows")
        with quietly():
            self.filtered = model.filter(params, return_ssm=True)
        self._origin, self._unit = origin, unit
        self._is_observed = np.isfinite(model.endog[:, 0])
        self._one_step_variance = _one_step_variance(model, params, self.filtered)
        self._is_shock = self._is_observed & ~self._holds_level(model)

    def _holds_level(self, model: Any) -> Flags:
        """The innovations that pin down the starting state, and so are not shocks."""
        burned = max(model.loglikelihood_burn, differenced := getattr(model, "_k_states_diff", 0))
        seen = np.cumsum(self._is_observed)
        is_vague = self.filtered.forecasts_error_cov[0, 0] > _VAGUE * self._one_step_variance
        holds = (seen <= burned) | (is_vague & (seen <= 2 * model.k_states))
        if self.filtered.nobs_diffuse:
            holds |= self.filtered.forecasts_error_diffuse_cov[0, 0] > 1e-9
        if differenced > 1 and not self._is_observed.all():
            holds |= _first_of_their_kind(model)
        return np.asarray(holds)

    @property
    def has_variances(self) -> bool:
        variances = self.filtered.forecasts_error_cov[0, 0, self._is_shock]
        return self._one_step_variance > 0 and bool(np.all(variances > 0))

    @cached_property
    def _scales(self) -> Floats:
        """Each innovation's standard deviation over a one-step one's; zero without a shock."""
        variances = np.where(self._is_shock, self.filtered.forecasts_error_cov[0, 0], 0.0)
        return np.asarray(np.sqrt(variances / self._one_step_variance))

    @cached_property
    def residuals(self) -> Floats:
        errors = self.filtered.forecasts_error[0, self._is_shock]
        return np.asarray(self._unit * errors / self._scales[self._is_shock])[:, None]

    def paths(self, shocks: Compiled, first: int = 0) -> Compiled:
        """The rows from `first` on, given those before."""
        filtered, is_shock, unit = self.filtered, self._is_shock, self._unit
        design = filtered.design[0, :, 0].astype(np.float64)
        transition = filtered.transition[:, :, 0].astype(np.float64)
        rows, states = len(is_shock), filtered.predicted_state.T
        variances = np.where(is_shock, filtered.forecasts_error_cov[0, 0], np.inf)
        covariances = np.einsum("ijt,j->ti", filtered.predicted_state_cov[:, :, :rows], design)
        drift = np.broadcast_to(filtered.state_intercept.T, (rows, len(design))).astype(np.float64)
        # Where there is no shock, the state moves as the filter moved it.
        held = np.flatnonzero(~is_shock)
        drift[held] = states[held + 1] - states[held] @ transition.T
        level = self._origin + unit * filtered.obs_intercept[0]
        form = SimpleNamespace(
            design=design,
            transition=transition,
            initial_state=unit * states[first],
            gains=(covariances @ transition.T / variances[:, None])[first:],
            drift=unit * drift[first:],
            level=np.where(self._is_observed, level, np.nan)[first:],
            scales=self._scales[first:],
            held=unit * np.nan_to_num(filtered.forecasts_error[0, first:]),
        )
        return Compiled(_kernels.state_space_paths, shocks, form)


def _one_step_variance(model: Any, params: Floats, filtered: Any) -> float:
    """That of a row whose past was observed. After a hole an innovation holds several shocks."""
    if not np.isnan(model.endog).any():
        return float(filtered.forecasts_error_cov[0, 0, -1])
    with quietly():
        whole = model.clone(np.nan_to_num(model.endog), model.exog).filter(params, return_ssm=True)
    # A scale that is concentrated out differs between the two.
    scale = filtered.scale / whole.scale if getattr(model, "concentrate_scale", False) else 1.0
    return float(scale * whole.forecasts_error_cov[0, 0, -1])


def _first_of_their_kind(model: Any) -> Flags:
    """After a hole among the first rows, a season's level is first seen a cycle late."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    (_, d, _), (_, seasonal_d, _, period) = model.order, model.seasonal_order
    orders = {"order": (0, d, 0), "seasonal_order": (0, seasonal_d, 0, period * bool(seasonal_d))}
    with quietly():
        bare = SARIMAX(model.endog, **orders, use_exact_diffuse=True).filter([1.0], return_ssm=True)
    return np.asarray(bare.forecasts_error_diffuse_cov[0, 0] > 1e-9)
