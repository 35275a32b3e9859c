"""A VECM, as a VAR in levels whose refits keep its rank."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.layout import Layout
from ..._models.lagged import LaggedRegression
from ..estimator import Estimator
from .fit import SeriesFit


class VecmFit(SeriesFit):
    def __init__(self, results: Any, times: Any) -> None:
        model, start = results.model, results.k_ar
        series = np.array(model.endog, dtype=np.float64)
        self._terms, self._seasons = results.deterministic, (results.seasons, results.first_season)
        exog, self._inside = (
            np.empty((len(series), 0))
            if each is None
            else np.array(each, dtype=np.float64).reshape(len(series), -1)
            for each in (model.exog, model.exog_coint)
        )
        fixed = self._fixed(
            np.arange(start, len(series)), exog[start:], self._inside[start - 1 : -1]
        )
        rank = (int(results.coint_rank), self._terms.count("i") + self._inside.shape[1])
        self._model = LaggedRegression.least_squares(
            series, fixed, tuple(range(1, start + 1)), rank
        )
        gaps = np.abs(self._model.residuals - results.resid)
        if np.any(gaps > 1e-3 * self._model.residuals.std(axis=0)):
            raise BootstrapError(
                "cannot repeat this VECM's fit; centre and rescale its data, and fit again"
            )
        self.variable_names = list(results.names)
        super().__init__(SimpleNamespace(model=model, params=self._model.coefficients), times)

    def _layout(self, results: Any) -> Layout:
        return Layout("params", self.params.shape)

    def _fixed(self, times: Any, outside: Floats, inside: Floats) -> Floats:
        """Those outside the cointegrating relations, and then those inside."""
        (seasons, first), ones = self._seasons, np.ones(len(times))
        dummies = ((times[:, None] + first) % max(seasons, 1) == np.arange(seasons - 1)) - 1 / max(
            seasons, 1
        )
        named = {"co": ones, "lo": times + 1.0, "ci": ones, "li": 1.0 * times}
        terms = [
            [
                values
                for name, values in named.items()
                if name in (self._terms[:2], self._terms[2:]) and side in name
            ]
            for side in "oi"
        ]
        return np.column_stack([*terms[0], dummies, outside, *terms[1], inside])

    @property
    def series(self) -> Floats:
        return self._model.series

    def model(self) -> LaggedRegression:
        return self._model

    def require_table(self) -> None:
        self.estimator()

    def estimator(self) -> Estimator:
        raise BootstrapError(
            "a VECM's cointegrating vectors have no normal limit, so tsboot gives no table of its "
            "coefficients; call irf, fevd or forecast on it"
        )

    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        inside = np.vstack([self._inside[-1:], fixed[:-1]])
        return self._fixed(len(self.series) + np.arange(len(exog)), exog, inside)
