"""The Kalman filter's innovations, and the paths that others like them drive."""

from __future__ import annotations

from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.errors import quietly
from .._base.jobs import Compiled
from .._base.memory import require_room


class Innovations:
    """Of a statsmodels model whose data are the series less `origin`, over `unit`."""

    def __init__(self, model: Any, params: Floats, origin: float = 0.0, unit: float = 1.0) -> None:
        require_room(4 * model.nobs * model.k_states**2, "The Kalman filter", "use fewer rows")
        with quietly():
            self.filtered = model.filter(params, return_ssm=True)
        self._origin, self._unit = origin, unit
        self._is_observed = np.isfinite(model.endog[:, 0])
        # The first innovations of an integrated model hold the level, not shocks.
        burned = max(model.loglikelihood_burn, self.filtered.nobs_diffuse)
        self._is_shock = self._is_observed & (np.cumsum(self._is_observed) > burned)

    @property
    def has_variances(self) -> bool:
        return bool(np.all(self.filtered.forecasts_error_cov[0, 0, self._is_shock] > 0))

    @cached_property
    def _scales(self) -> Floats:
        """Each innovation's standard deviation over the least one; zero where there is no shock."""
        variances = np.where(self._is_shock, self.filtered.forecasts_error_cov[0, 0], 0.0)
        return np.asarray(np.sqrt(variances / variances[self._is_shock].min(initial=np.inf)))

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
        # Until the first shock, the state follows the filter's own course.
        start = int(is_shock.argmax())
        drift[:start] = states[1 : start + 1] - states[:start] @ transition.T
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
