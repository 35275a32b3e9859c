"""What tsboot needs of any statsmodels fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..._base.arrays import Flags, Floats, Integers
from ..._base.errors import BootstrapError
from ..._base.layout import Layout
from ..._input.timeline import Timeline, read_timeline
from ..._models.model import Model
from ..._schemes.models import Residual
from ..._schemes.planning import chosen_scheme
from ..._schemes.scheme import Scheme
from ..estimator import Estimator


class Fit(ABC):
    """A private copy of what matters in the user's fit, in time order."""

    def __init__(self, results: Any, times: Any) -> None:
        self.name = type(results.model).__name__
        self.labels = _labels(results.model)
        self.params = np.array(results.params, dtype=np.float64)
        if self.params.size == 0 or not np.isfinite(self.params).all():
            raise BootstrapError(f"the {self.name} fit has no finite parameters; fit it again")
        self.layout = _layout(results, self.params)
        self.timeline, self._order = _timeline(results.model, times)

    @property
    def dynamics(self) -> SeriesFit | None:
        """The fit as a model with lags of its own, if it has them."""
        return None

    @property
    def is_least_squares(self) -> bool:
        return False

    def newton_step(self) -> tuple[Floats, Floats] | None:
        """From `params` to the optimum, and their errors; for a fit that may have missed it."""
        return None

    def default_scheme(self) -> Scheme:
        return chosen_scheme(None, self.timeline)

    @property
    def is_reordered(self) -> bool:
        return self._order is not None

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


class SeriesFit(Fit):
    """A model with lags of its own, which can forecast."""

    variable_names: list[Any] | None = None
    """Of a system of equations."""
    estimates_variance = False
    """Whether the shocks' variance is among the parameters."""
    ma_roots: Floats = np.empty(0)
    """The moduli of the moving average's inverse roots."""

    def __init__(self, results: Any, times: Any) -> None:
        super().__init__(results, times)
        if self._order is not None:
            raise BootstrapError(
                f"the {self.name} model was fitted to rows that are not in time order, so its "
                "lags are wrong; sort the data with sort_index() and fit again"
            )
        self.skips_rows = bool(np.any(np.diff(np.flatnonzero(_kept(results.model))) > 1))

    @property
    def dynamics(self) -> SeriesFit:
        return self

    def default_scheme(self) -> Scheme:
        return Residual() if self.timeline.times is None else super().default_scheme()

    @abstractmethod
    def future_regressors(self, results: Any, exog: Floats, fixed: Floats) -> Floats:
        """All that the model holds fixed in the next rows, given the user's part of it."""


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


def _labels(model: Any) -> Any:
    """Those of the model's rows; simple differencing loses the first."""
    labels, rows = model.data.row_labels, len(model.endog)
    return None if labels is None or len(labels) < rows else labels[len(labels) - rows :]


def _kept(model: Any) -> Flags:
    """Which of the user's rows the model did not drop as missing."""
    dropped = np.array(getattr(model.data, "missing_row_idx", ()), dtype=np.int64)
    kept = np.ones(len(model.endog) + len(dropped), dtype=bool)
    kept[dropped] = False
    return kept


def _timeline(model: Any, times: Any) -> tuple[Timeline, Integers | None]:
    rows, kept = len(model.endog), _kept(model)
    if not isinstance(times, str) and np.shape(times) == kept.shape:
        times = times[kept] if hasattr(times, "dtype") else np.asarray(times)[kept]
    timeline, order = read_timeline(rows, _labels(model), times)
    if times is not None or kept.all():
        return timeline, order
    if order is not None and np.any(np.diff(order) != -1):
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
            f"the {name} fit is not at its optimum: it is constrained, penalized, unconverged, "
            "ill-conditioned or carried over from other data. Centre the regressors and call "
            "fit() again, or pass a function that refits the model to tsboot.bootstrap"
        )
