"""PanelOLS and PooledOLS fits of linearmodels, which is imported only if the user has."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._base.arrays import Flags, Floats
from ..._base.caching import cached_property
from ..._base.errors import WrongTypeError
from ..._models.whitening import whiten
from ..effects import Effects, lies_within
from ..estimator import Estimator
from ..regression import Regression
from .fit import Fit, require_optimum
from .panel import ScoreMean


class PanelModel(SimpleNamespace):
    """The fitted rows of a linearmodels model, under the names that statsmodels gives them."""


def from_linearmodels(results: Any) -> Any:
    """Its result in the form of one of statsmodels. Anything else stays as it is."""
    if not type(results).__module__.startswith("linearmodels."):
        return results
    model = getattr(results, "model", results)
    if model is results or type(model).__name__ not in ("PanelOLS", "PooledOLS"):
        raise WrongTypeError(
            f"{type(model).__name__} of linearmodels is not supported; pass what fit() returns "
            "for its PanelOLS or PooledOLS"
        )
    response, regressors = model.dependent.dataframe, model.exog.dataframe[results.params.index]
    index, (units, dates) = response.index, (model.dependent.entity_ids, model.dependent.time_ids)
    kinds = [units[:, 0]] * getattr(model, "entity_effects", False)
    kinds += [dates[:, 0]] * getattr(model, "time_effects", False)
    if getattr(model, "other_effects", False):
        kinds += list(model._other_effect_cats.values2d.T)
    endog, exog = response.to_numpy()[:, 0], regressors.to_numpy()
    is_dropped = (
        ~model._original_index.isin(index) if len(index) < len(model._original_index) else ()
    )
    data = SimpleNamespace(
        row_labels=index,
        endog=endog,
        exog=exog,
        orig_endog=response,
        orig_exog=regressors,
        missing_row_idx=np.flatnonzero(is_dropped),
    )
    inner = PanelModel(
        name=type(model).__name__,
        endog=endog,
        exog=exog,
        data=data,
        endog_names=str(response.columns[0]),
        exog_names=list(regressors.columns),
        weights=model.weights.values2d[:, 0],
        effects=kinds,
        units=index.get_level_values(0),
        dates=index.get_level_values(1),
    )
    figures = {name: getattr(results, name) for name in ("params", "nobs", "df_resid", "rsquared")}
    return SimpleNamespace(model=inner, **figures, **_covariance(results, inner, dates[:, 0]))


def _covariance(results: Any, model: PanelModel, dates: Any) -> dict[str, Any]:
    """In statsmodels' words. A column of clusters that follows the dates stands for those."""
    clusters = getattr(getattr(results._deferred_cov, "__self__", None), "_clusters", None)
    columns = [] if clusters is None else list(np.reshape(clusters, (len(dates), -1)).T)
    # Without clusters, linearmodels takes each row for one.
    columns = [each for each in columns if len(np.unique(each)) < len(each)]
    others = [each for each in columns if not _are_alike(each, dates)]
    is_by_date = len(others) < len(columns) or results._cov_type in ("Driscoll-Kraay", "Kernel")
    options = {"time": model.dates if is_by_date else None}
    if others:
        return {"cov_type": "cluster", "cov_kwds": options | {"groups": np.column_stack(others)}}
    return {"cov_type": "hac-groupsum" if is_by_date else "", "cov_kwds": options}


def _are_alike(first: Any, second: Any) -> bool:
    own, other = (np.unique(each, return_inverse=True)[1] for each in (first, second))
    return lies_within(own, other) and lies_within(other, own)


class PanelFit(Fit):
    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        model = results.model
        self.name, roots = model.name, np.sqrt(self._in_time_order(model.weights))
        self._roots, plain = roots, self._in_time_order(model.exog)
        self._response, self._design = (
            roots * self._in_time_order(model.endog),
            roots[:, None] * plain,
        )
        kinds = [np.unique(self._in_time_order(e), return_inverse=True)[1] for e in model.effects]
        self._effects = Effects(kinds, roots) if kinds else None
        self._is_fixed, self._is_constant = (
            self._functions_of_time(plain),
            np.ptp(plain, axis=0) == 0,
        )
        # Beside effects, linearmodels reports their mean as the constant.
        self._is_level = self._is_constant & bool(kinds)

    def _find_units(self, model: Any) -> Any:
        return model.units.factorize()[0]

    def date_codes(self) -> Any:
        return self._in_time_order(self.labels.codes[1]).astype(np.int64)

    @property
    def linear_params(self) -> Flags:
        return np.asarray(~self._is_level)

    def estimator(self) -> Estimator:
        return self._estimator

    @cached_property
    def _estimator(self) -> Estimator:
        is_slope, weights = ~self._is_level, self._roots / (self._roots @ self._roots)
        given = self._design[:, is_slope]
        errors = self._response - self._design @ self.params
        table = np.column_stack([given, errors])
        table = table if self._effects is None else self._effects.removed_from(table)
        names = list(np.array(self.regressor_names)[is_slope])
        (orthonormal, basis), residuals = whiten(table[:, :-1], names), table[:, -1].copy()
        gain, heights = np.zeros((len(is_slope), len(basis))), weights @ self._design[:, ~is_slope]
        gain[is_slope], gain[~is_slope] = basis, -(weights @ given @ basis) / heights[:, None]
        flags = self._is_fixed[is_slope], self._is_constant[is_slope]
        regression = Regression(
            orthonormal,
            basis,
            gain,
            residuals,
            *flags,
            names,
            self._response,
            np.inf,
            self._effects,
            given,
        )
        scores = regression.scores()
        # The mean effect varies with the units and dates that were sampled.
        scores[:, ~is_slope] += (weights * errors)[:, None] / heights
        if residuals.std() > 1e-11 * np.abs(self._response).max():
            require_optimum(scores, scores.mean(axis=0), self.name)
        return Absorbed(self, regression, len(scores) * (scores - scores.mean(axis=0)))


class Absorbed(ScoreMean):
    """The scores of a regression whose effects were removed."""

    def __init__(self, fit: Fit, regression: Regression, influence: Floats) -> None:
        self.layout, self.estimate, self.timeline = fit.layout, fit.params, fit.timeline
        self._rows = self.regression = regression
        self._set_data(self.estimate + influence)

    def tail_series(self) -> Floats:
        return self._rows.residuals[:, None]

    def whitened_design(self) -> tuple[Floats, Floats]:
        return self._rows.orthonormal, self._rows.gain
