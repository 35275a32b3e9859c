"""What tsboot needs of any statsmodels fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..._base.arrays import Floats, Integers
from ..._base.errors import BootstrapError
from ..._base.layout import Layout
from ..._input.timeline import Timeline, read_timeline
from ..._models.model import Model
from ..._schemes.resolve import chosen_scheme
from ..._schemes.scheme import Scheme
from ..estimator import Estimator


class Fit(ABC):
    """A private copy of what matters in the user's fit, in time order."""

    def __init__(self, results: Any, times: Any) -> None:
        self.name = type(results.model).__name__
        self.labels = results.model.data.row_labels
        self.params = np.array(results.params, dtype=np.float64)
        if self.params.size == 0 or not np.isfinite(self.params).all():
            raise BootstrapError(f"the {self.name} fit has no finite parameters; fit it again")
        self.layout = _layout(results, self.params)
        self.timeline, self._order = _timeline(results.model, times)

    def default_scheme(self) -> Scheme:
        return chosen_scheme(None, self.timeline)

    @abstractmethod
    def estimator(self) -> Estimator:
        """For row and weight schemes."""

    def model(self) -> Model:
        """For model schemes."""
        raise BootstrapError(
            f"{self.name} has no additive shocks to resample; use DependentWild(), which acts on "
            "its scores, or CircularBlock(), which refits"
        )

    def _in_time_order(self, values: Any) -> Floats:
        copy = np.array(values, dtype=np.float64)
        return copy if self._order is None else copy[self._order]

    def _require_time_order(self) -> None:
        if self._order is not None:
            raise BootstrapError(
                f"the {self.name} model was fitted to rows that are not in time order, so its "
                "lags are wrong; sort the data with sort_index() and fit again"
            )


def _layout(results: Any, params: Floats) -> Layout:
    if hasattr(results.params, "axes"):
        return Layout("params", params.shape, tuple(results.params.axes), labelled=True)
    model = results.model
    axes: tuple[Any, ...]
    if params.ndim == 2:
        axes = (model.exog_names, model.endog_names)
    else:
        axes = (getattr(model, "param_names", None) or model.exog_names,)
    is_complete = tuple(len(names or ()) for names in axes) == params.shape
    return Layout("params", params.shape, axes if is_complete else None)


def _timeline(model: Any, times: Any) -> tuple[Timeline, Integers | None]:
    rows, labels = len(model.endog), model.data.row_labels
    dropped = np.array(getattr(model.data, "missing_row_idx", ()), dtype=np.int64)
    kept = np.ones(rows + len(dropped), dtype=bool)
    kept[dropped] = False
    if not isinstance(times, str) and np.shape(times) == kept.shape:
        times = times[kept] if hasattr(times, "dtype") else np.asarray(times)[kept]
    timeline, order = read_timeline(
        rows, labels if labels is not None and len(labels) == rows else None, times
    )
    if times is not None or len(dropped) == 0:
        return timeline, order
    if order is not None and order[0] < order[-1]:
        raise BootstrapError(
            'the fit has dropped rows and is not in time order; pass times="index"'
        )
    return Timeline(len(kept), longest_hole=timeline.longest_hole).keep(
        kept if order is None else kept[::-1]
    ), order


def require_optimum(influence: Floats, mean: Floats, name: str) -> None:
    """Refuses a fit whose influence series has a `mean` that is not near zero."""
    if np.any(np.abs(mean) > 0.05 * influence.std(axis=0) / np.sqrt(len(influence)) + 1e-300):
        raise BootstrapError(
            f"the {name} fit is not at its optimum: it is constrained, penalized, unconverged or "
            "ill-conditioned. Centre the regressors and call fit() again, or pass a function "
            "that refits the model to tsboot.bootstrap"
        )
