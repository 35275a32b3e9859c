"""Results that lie along time, and so have pictures of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats
from .._checks.notes import Notes
from .._inference.stage import Inference
from .bootstrap_result import BootstrapResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ForecastResult(BootstrapResult):
    def __init__(
        self, inference: Inference, title: str, notes: Notes, history: tuple[Any, Floats]
    ) -> None:
        """`history` holds the labels and the values of the observed series."""
        super().__init__(inference, title, notes)
        self._history = history

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05, method: str = "auto") -> Any:
        from . import plots

        shape, axes = (self._layout.shape[0], -1, 2), self._layout.axes
        assert axes is not None
        levels = sorted({alpha, *(level for level in (0.2, 0.5) if level > alpha)})
        bands = {level: np.asarray(self.conf_int(level, method)).reshape(shape) for level in levels}
        names = list(axes[1]) if len(axes) > 1 else [self._layout.name]
        estimate = self._procedure.estimate.reshape(shape[:2])
        return plots.fans(ax, names, self._history, (axes[0], estimate), bands)


class ResponseResult(BootstrapResult):
    def plot(self, ax: Any = None, *, alpha: float = 0.05, method: str = "auto") -> Any:
        from . import plots

        assert self._layout.axes is not None
        bands = {
            f"{100 * (1 - alpha):g}% {kind}": self.conf_int(alpha, method, simultaneous=joint)
            for kind, joint in (("simultaneous", True), ("pointwise", False))
        }
        return plots.responses(ax, self._layout.axes[1], self.estimate, bands)
