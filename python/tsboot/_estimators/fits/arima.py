"""State-space fits: ARIMA, SARIMAX and unobserved components."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.arrays import Flags, Floats
from ..._base.caching import cached_property
from ..._base.errors import BootstrapError
from ..._base.jobs import Job
from ..._models.arima_errors import difference, differencing_of
from ..._models.components import ComponentsModel
from ..._models.state_space import StateSpaceModel
from ..._models.whitening import whiten
from ..estimator import Estimator, Influence
from .fit import SeriesFit


def _is_maximum_likelihood(results: Any) -> bool:
    if hasattr(results, "mlefit"):
        return True
    details = getattr(results, "fit_details", None) or {}
    # With regressors, the innovations algorithm runs inside iterated GLS.
    return "minimize_results" in (details.get("arma_results", [details])[-1] or ())


class ArimaFit(SeriesFit):
    _kind = StateSpaceModel

    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        if not _is_maximum_likelihood(results):
            raise BootstrapError(
                f"these {self.name} parameters were not found by maximum likelihood on these "
                "data, so a refit would be another estimator; call fit() with its default "
                "method, or append() with refit=True"
            )
        model = results.model
        self._series = np.array(model.endog, dtype=np.float64)
        self.fixed_params = np.isin(model.param_names, list(results.fixed_params))
        slopes = np.array(
            [
                name in (model.exog_names or ()) or name.startswith("beta.")
                for name in model.param_names
            ]
        )
        if model.exog is not None and not self.fixed_params[slopes].any():
            whiten(np.asarray(model.exog, dtype=np.float64), model.exog_names)
        if self.level is None:
            self._model = self._kind(results)
        self.ma_roots = np.abs(np.roots(getattr(results, "polynomial_reduced_ma", [1])))
        self.estimates_variance = any(name.startswith("sigma2") for name in model.param_names)

    @property
    def series(self) -> Floats:
        return self._series

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        model, steps = results.model, len(exog)
        if self.name == "ARIMA" and model.k_trend:
            offset = model.nobs + model._spec_arima.trend_offset
            return np.hstack([model._spec_arima.construct_trend_data(steps, offset), exog])
        if model.simple_differencing and exog.size:
            past = np.asarray(model.data.orig_exog, dtype=np.float64).reshape(-1, exog.shape[1])
            return difference(np.vstack([past, exog]), differencing_of(model))[-steps:]
        return exog

    def model(self) -> StateSpaceModel:
        return self._model

    def estimator(self) -> Estimator:
        return Scores(self)

    @cached_property
    def pulls(self) -> Floats:
        return self._model.pulls()

    def newton_step(self) -> tuple[Floats, Floats]:
        return self.pulls.sum(axis=0), np.linalg.norm(self.pulls, axis=0)


class ComponentsFit(ArimaFit):
    _kind = ComponentsModel

    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        model = results.model
        parts = ["seasonal", "freq_seasonal", "cycle", "autoregressive"]
        terms = [model.trend_specification, *(each for each in parts if getattr(model, each))]
        self.terms = f"{self.name}({', '.join(filter(None, terms))})"

    @property
    def words(self) -> str:
        return (
            f"{super().words}, whose paths are rebuilt from its innovations (Stoffer and Wall 1991)"
        )

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        return exog


class Scores(Estimator):
    """A fit with `pulls` as its scores, which is all that a weight scheme needs."""

    def __init__(self, fit: Any) -> None:
        self._fit, self.data = fit, fit.model().observed
        self.timeline, self.layout, self.estimate = fit.timeline, fit.layout, fit.params

    def _influence(self) -> Influence:
        pulls = self._fit.pulls
        return Influence(len(pulls) * (pulls - pulls.mean(axis=0)))

    @property
    def fixed_components(self) -> Flags:
        return np.asarray(self._fit.fixed_params)

    def for_data(self, data: Floats) -> Estimator:
        raise self._refusal()

    def on_series(self, series: Job) -> Job:
        raise self._refusal()

    def _refusal(self) -> BootstrapError:
        return BootstrapError(
            f"joining rows breaks the recursion that {self._fit.name} estimates; use "
            "Residual(innovations=CircularBlock()), or DependentWild() on its scores"
        )
