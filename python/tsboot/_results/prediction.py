"""A regression's predictions, in statsmodels' words."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arguments import significance
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._inference.predictions import Predicted
from .portable import Portable
from .record import Record, Recorded


class Prediction(Portable, Recorded):
    """The result of `FitResult.get_prediction`, with one entry for each row.

    Attributes
    ----------
    predicted_mean, se_mean : ndarray
        The mean of the response, and its standard error.

    Examples
    --------
    >>> prediction = tsboot.bootstrap_fit(phillips, rng=0).get_prediction({"unemp": [4, 8]})
    >>> prediction.predicted_mean.round(2)
    array([3.69, 4.27])
    """

    def __init__(
        self, predicted: Predicted, labels: Any, ends: Callable[[float], Floats], record: Record
    ) -> None:
        self._record = record
        self._predicted, self._labels, self._ends = predicted, labels, ends
        self.predicted_mean, self.se_mean = predicted.means, predicted.errors

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Floats:
        """Intervals for the mean; with `obs`, for a new observation of an OLS fit.

        A new observation's error is taken as independent of the sample's.

        Examples
        --------
        >>> tsboot.bootstrap_fit(phillips, rng=0).get_prediction({"unemp": [4]}).conf_int().shape
        (1, 2)
        """
        if not isinstance(obs, bool | np.bool_):
            raise BootstrapError(f"obs must be True or False; got {obs!r}")
        if not obs:
            return self._predicted.mapped(self._ends(alpha))
        if self._predicted.residuals is None:
            raise BootstrapError("only OLS has intervals for new observations; leave obs out")
        return self._predicted.observation_bounds(significance(alpha))

    def summary_frame(self, alpha: float = 0.05) -> Any:
        """A DataFrame with the columns of statsmodels'.

        Examples
        --------
        >>> result = tsboot.bootstrap_fit(phillips, rng=0)
        >>> list(result.get_prediction({"unemp": [4]}).summary_frame())
        ['mean', 'mean_se', 'mean_ci_lower', 'mean_ci_upper', 'obs_ci_lower', 'obs_ci_upper']
        """
        import pandas as pd

        columns = {"mean": self.predicted_mean, "mean_se": self.se_mean}
        for kind in ("mean", "obs")[: 1 + (self._predicted.residuals is not None)]:
            ends = self.conf_int(kind == "obs", alpha)
            columns |= {f"{kind}_ci_lower": ends[:, 0], f"{kind}_ci_upper": ends[:, 1]}
        return pd.DataFrame(columns, self._labels)
