"""Model schemes: a replicate is a path that a fitted model generates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Self

from .._base.arguments import one_of, whole_number
from .._base.arrays import Floats
from .._base.errors import BootstrapError, WrongTypeError
from .._models.lagged import LaggedRegression
from .._models.model import Model
from .._models.state_space import StateSpaceModel
from .._selection.autoregression import CRITERIA, select_order
from .rows import IID
from .scheme import DirectScheme, Scheme, require_scheme
from .traits import Traits


def require_innovations(innovations: object) -> Scheme:
    scheme = require_scheme("innovations", innovations)
    if not scheme._traits.is_direct or scheme._traits.is_tilted:
        raise WrongTypeError(
            f"innovations must be a row or weight scheme, such as Wild(); got {scheme}"
        )
    if scheme._traits.subsampling_rate is not None:
        raise BootstrapError("a path needs one shock for each row; leave size out of IID()")
    return scheme


def require_whole_shocks(innovations: Scheme) -> None:
    """For a model of the variance."""
    if innovations._traits.draws == "weights":
        raise BootstrapError(
            f"{innovations} cannot draw a volatility model's shocks: signs leave their squares "
            "as they are, and other weights change their law; use IID() or blocks as innovations"
        )


@dataclass(frozen=True, repr=False)
class RecursiveScheme(Scheme):
    order: Any
    innovations: DirectScheme = IID()

    def __post_init__(self) -> None:
        require_innovations(self.innovations)

    @property
    def _order(self) -> Any:
        """None if it is the fit's own, and a criterion's name if it has yet to be chosen."""
        return self.order

    @property
    def _traits(self) -> Traits:
        return Traits("paths", "stationary", innovations=self.innovations._traits)

    def _fitted_to(self, series: Floats) -> tuple[Self, Model]:
        """The scheme with its order chosen, and its model of a plain series."""
        if self.order is None:
            raise BootstrapError(
                "Residual() needs a model: pass order=p or order=(p, d, q), use Sieve() to have "
                "the order selected, or pass a statsmodels fit to bootstrap_fit"
            )
        if isinstance(self.order, tuple):
            if series.shape[1] > 1:
                raise BootstrapError("order=(p, d, q) is for one column; pass order=p for a VAR")
            if sum(self.order) + 3 > len(series):
                raise BootstrapError(f"order={self.order} needs more rows; lower the order")
            return self, StateSpaceModel.fitted_to(series, self.order)
        order = select_order(series, self.order) if isinstance(self.order, str) else self.order
        return replace(self, order=order), LaggedRegression.fitted_to(series, order)

    def _in_design(self, model: Model) -> Model:
        return model


@dataclass(frozen=True, repr=False)
class Residual(RecursiveScheme):
    """Draw a model's residuals and run its recursion. The default for time-series fits.

    Parameters
    ----------
    order : int or (p, d, q), optional
        The AR (or VAR) order, or the ARIMA order, to fit to a plain series or to the errors of a
        regression. Leave it out for a time-series fit, which has its own.
    innovations : Scheme
        Any row or weight scheme. `IID` assumes independent shocks, `Wild` allows changing
        variance, and blocks or `DependentWild` also keep what dependence is left.
    design : {"recursive", "fixed"}
        Whether the new path supplies its own lags, or the observed lags stay as regressors.

    Examples
    --------
    >>> scheme = tsboot.Residual(1, innovations=tsboot.Wild())
    >>> tsboot.resample(nile, scheme, n_resamples=3, rng=0).shape
    (3, 100)
    """

    order: int | tuple[int, int, int] | None = None
    design: str = "recursive"

    _words = "the residual bootstrap (Freedman 1984)"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("design", self.design, ("recursive", "fixed"))
        if isinstance(self.order, tuple | list) and len(self.order) == 3:
            self._set("order", tuple(whole_number("each order", part, 0) for part in self.order))
        elif self.order is not None:
            self._set("order", whole_number("order, if not (p, d, q),", self.order, 0))

    @property
    def _traits(self) -> Traits:
        return replace(super()._traits, keeps_lags=self.design == "fixed")

    def _in_design(self, model: Model) -> Model:
        return model.with_fixed_design() if self.design == "fixed" else model


@dataclass(frozen=True, repr=False)
class Sieve(RecursiveScheme):
    """An autoregression whose order grows with the series (Bühlmann 1997).

    With several columns it is a VAR. For a regression it models the errors.

    Parameters
    ----------
    order : {"aic", "bic"} or int
        The criterion, over orders up to ``10 * log10(n)``, or the order itself.
    innovations : Scheme
        Any row or weight scheme.

    Examples
    --------
    >>> tsboot.bootstrap(nile, scheme=tsboot.Sieve("bic"), rng=0).scheme
    Sieve(order=1)
    """

    order: int | str = field(default="aic")

    _words = "the autoregressive sieve bootstrap (Bühlmann 1997)"

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.order, str):
            one_of("order, if not a number,", self.order, CRITERIA)
        else:
            self._set("order", whole_number("order", self.order, 0))
