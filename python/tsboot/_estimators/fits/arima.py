"""ARIMA and SARIMAX fits."""

from __future__ import annotations

from typing import Any

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.jobs import Job
from ..._models.state_space import StateSpaceModel
from ..._schemes.models import Residual
from ..._schemes.scheme import Scheme
from ..estimator import Estimator, Influence
from .fit import Fit


class ArimaFit(Fit):
    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        self._require_time_order()
        if not (
            hasattr(results, "mlefit")
            or "minimize_results" in (getattr(results, "fit_details", None) or ())
        ):
            raise BootstrapError(
                f"these {self.name} parameters were not found by maximum likelihood on these "
                "data, so a refit would be another estimator; call fit() with its default method"
            )
        self._model = StateSpaceModel(results)

    def default_scheme(self) -> Scheme:
        return super().default_scheme() if self.timeline.is_explicit else Residual()

    def model(self) -> StateSpaceModel:
        return self._model

    def estimator(self) -> Estimator:
        return Scores(self)


class Scores(Estimator):
    """The fit as its scores, which is all that a weight scheme needs."""

    def __init__(self, fit: ArimaFit) -> None:
        self._fit, self.data = fit, fit.model().observed
        self.timeline, self.layout, self.estimate = fit.timeline, fit.layout, fit.params

    def _influence(self) -> Influence:
        return Influence(self._fit.model().influence)

    def for_data(self, data: Floats) -> Estimator:
        raise self._refusal()

    def on_series(self, series: Job) -> Job:
        raise self._refusal()

    def _refusal(self) -> BootstrapError:
        return BootstrapError(
            f"joining rows breaks the recursion that {self._fit.name} estimates; use "
            "Residual(innovations=CircularBlock()), or DependentWild() on its scores"
        )
