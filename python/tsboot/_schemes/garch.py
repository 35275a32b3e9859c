"""A model scheme for returns whose volatility clusters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from .. import _kernels
from .._base.arguments import whole_number
from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._models.garch import CompiledVolatility
from .._models.model import Model
from .models import require_innovations, require_whole_shocks
from .rows import IID
from .scheme import DirectScheme, Scheme
from .traits import Traits

_FEWEST_ROWS = 50


@dataclass(frozen=True, repr=False)
class Garch(Scheme):
    """Fit a GARCH model with a constant mean, and draw its standardized residuals.

    The fit is by normal quasi-likelihood, and needs no other package. For a regression it models
    the errors.

    Parameters
    ----------
    p, o, q : int
        Lags of the squared error, of the same after a fall (GJR), and of the variance.
    innovations : Scheme
        A row scheme. Weights would change the law of the shocks.

    Examples
    --------
    >>> tsboot.resample(growth, tsboot.Garch(), n_resamples=3, rng=0).shape
    (3, 202)
    """

    p: int = 1
    o: int = 0
    q: int = 1
    innovations: DirectScheme = IID()

    _words = "the GARCH residual bootstrap (Pascual, Romo and Ruiz 2006)"

    def __post_init__(self) -> None:
        most = _kernels.volatility_limits()[1] // 3 - 1
        for name in "poq":
            self._set(name, whole_number(name, getattr(self, name), 0, most))
        if not self.p + self.o:
            raise BootstrapError("no shock would move the variance; make p or o at least 1")
        require_whole_shocks(require_innovations(self.innovations))

    @property
    def _order(self) -> tuple[int, int, int]:
        return self.p, self.o, self.q

    @property
    def _traits(self) -> Traits:
        return Traits("paths", "stationary", innovations=self.innovations._traits)

    def _fitted_to(self, series: Floats) -> tuple[Self, Model]:
        if series.shape[1] > 1 or len(series) < _FEWEST_ROWS:
            raise BootstrapError(
                f"Garch takes one column of at least {_FEWEST_ROWS} returns; got shape "
                f"{series.shape}. Take one column at a time, or use CircularBlock()"
            )
        return self, CompiledVolatility.fitted_to(series[:, 0], self._order)

    def _in_design(self, model: Model) -> Model:
        return model
