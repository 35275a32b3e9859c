"""The result of the exact bootstrap."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import number_between, one_of, significance
from .._base.arrays import Floats
from .._base.errors import BootstrapError, warn
from .._inference.distributions import Discrete, read_reference
from .._procedures.enumeration import Distribution, Enumeration
from .._schemes.rows import IID, RowScheme
from .._schemes.scheme import Scheme
from .bootstrap_result import DISTANCES
from .summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ExactResult:
    """A bootstrap distribution with no simulation error.

    Attributes
    ----------
    estimate : float
        The statistic on the data.
    values, probabilities : ndarray
        The distinct outcomes in order. Beyond about four million resamples, they are the middles
        of the filled bins of a fine histogram.
    resolution : float
        The widest spread of outcomes under one entry of `values`; 0 if each is a single outcome.
    mean, var, se, bias : float
        Exact at any resolution.
    n_resamples : int
        The number of distinct resamples.
    scheme : Scheme

    Examples
    --------
    >>> result = tsboot.exact([1, 2, 5], "median")
    >>> result.values, (27 * result.probabilities).round()
    (array([1., 2., 5.]), array([ 7., 13.,  7.]))
    """

    def __init__(self, enumeration: Enumeration, scheme: RowScheme, centre: float) -> None:
        self._enumeration, self._bins = enumeration, enumeration.distribution()
        bins, estimator = self._bins, enumeration.estimator
        self.estimate, self._centre = float(estimator.estimate[0]), centre
        self._shrinkage = scheme._shrinkage(len(estimator.data))
        self.values: Floats = self._scaled((bins.least + bins.greatest) / 2)
        self.probabilities: Floats = bins.probabilities.copy()
        spread = float(np.max(bins.greatest - bins.least))
        self.resolution = self._shrinkage * spread if spread > bins.rounding else 0.0
        self.mean = float(self._scaled(bins.mean))
        self.var = self._shrinkage**2 * float(bins.variance)
        self.se, self.bias = math.sqrt(self.var), self.mean - centre
        self.n_resamples = enumeration.count
        self.scheme: Scheme = scheme
        self._law = Discrete(self.values.copy(), self.probabilities)
        if bins.undefined > 1e-9:
            warn(
                f"the statistic is undefined with probability {bins.undefined:.3g}; those "
                "resamples are left out"
            )
        if len(self.values) == 1:
            warn(
                "every resample gives the same value, so the interval is a point: the "
                "data are constant"
            )

    def _scaled(self, values: Any) -> Any:
        return (
            values
            if self._shrinkage == 1
            else self.estimate + self._shrinkage * (values - self.estimate)
        )

    def cdf(self, x: Any) -> Any:
        """The probability of an outcome at or below `x`.

        Examples
        --------
        >>> round(27 * tsboot.exact([1, 2, 5], "median").cdf(2))
        20
        """
        shares = self._law.cdf(np.asarray(x, dtype=np.float64) + self._bins.rounding)
        return shares if np.ndim(x) else float(shares)

    def quantile(self, q: Any, *, refine: bool = False) -> Any:
        """The least outcome whose `cdf` reaches `q`.

        It is good to `resolution`. With `refine`, one more pass over the resamples for each
        level narrows that 65,000-fold.

        Examples
        --------
        >>> tsboot.exact([1, 2, 5], "median").quantile(0.5)
        2.0
        """
        levels = [number_between("q", level, 0, 1, ends=True) for level in np.ravel(q)]
        values = np.array([self._quantile(level, refine) for level in levels])
        return values.reshape(np.shape(q)) if np.ndim(q) else float(values[0])

    def _quantile(self, level: float, refine: bool) -> float:
        place, bins = self._law.place(level), self._bins
        low, high = bins.least[place], bins.greatest[place]
        if not refine or high - low <= bins.rounding:
            return float(self._law.values[place])
        margin = (high - low) / 1000
        finer: Distribution = self._enumeration.histogram(low - margin, high + margin)
        middles = np.clip((finer.least + finer.greatest) / 2, low, high)
        return float(self._scaled(Discrete(middles, finer.probabilities).ppf(level)))

    def conf_int(
        self,
        alpha: float = 0.05,
        method: str = "percentile",
        alternative: str = "two-sided",
        *,
        refine: bool = False,
    ) -> Floats:
        """The ``"percentile"``, ``"basic"``, ``"bc"`` or ``"normal"`` interval.

        `alternative` is as for `BootstrapResult.conf_int`, and `refine` as for `quantile`.

        Examples
        --------
        >>> tsboot.exact([1, 2, 3, 4, 5]).conf_int().round(6)
        array([1.8, 4.2])
        """
        from scipy.special import ndtr, ndtri

        one_of("method", method, ("auto", "percentile", "basic", "bc", "normal"))
        one_of("alternative", alternative, ("two-sided", "less", "greater"))
        share = significance(alpha) / (2 if alternative == "two-sided" else 1)
        levels = np.array([share, 1 - share])
        at_ends = np.isclose(self.values[[0, -1]], self.estimate, rtol=0, atol=self._bins.rounding)
        if len(self.values) > 2 and np.any(at_ends & (self.probabilities[[0, -1]] > 0.6)):
            warn(
                "the estimate is an end of its own distribution, as a maximum is, and the "
                "bootstrap is inconsistent there; use m out of n: IID(size=m, rate=1)"
            )
        if method == "normal":
            ends = self.estimate + self.se * ndtri(levels)
        elif method == "basic":
            ends = self.estimate + self._centre - self.quantile(1 - levels, refine=refine)
        elif method == "bc":
            below = (self.cdf(self._centre) + self.cdf(self._centre - 2 * self._bins.rounding)) / 2
            adjusted = ndtr(2 * ndtri(below) + ndtri(levels))
            ends = self.quantile(adjusted, refine=refine) + (self.estimate - self._centre)
        else:
            ends = self.quantile(levels, refine=refine)
        return np.where([alternative == "less", alternative == "greater"], [-np.inf, np.inf], ends)

    def normal_limit(self, assume_normal: bool = False) -> Any:
        """A frozen ``scipy.stats.norm`` with the exact mean and variance.

        For ``"var"``, `assume_normal` gives the limit that holds if the data are normal: its
        variance is ``(n / (n - 1))**2 * 2 * sigma**4 / n``.

        Examples
        --------
        >>> result = tsboot.exact([1, 2, 3, 4, 5], "var")
        >>> [round(float(result.normal_limit(flag).var()), 6) for flag in (False, True)]
        [0.96, 2.5]
        """
        from scipy.stats import norm

        if not assume_normal:
            return norm(self.mean, self.se)
        if not self._is_plain_variance:
            raise BootstrapError(
                'assume_normal is for the statistic "var" under IID(); leave it out'
            )
        return norm(self.mean, self.estimate * math.sqrt(2 / self._enumeration.draws))

    @property
    def _is_plain_variance(self) -> bool:
        estimator = self._enumeration.estimator
        return (
            estimator.has_compiled_spread
            and estimator.layout.name == "var"
            and self.scheme == IID()
        )

    def distance(self, reference: Any, metric: str = "kolmogorov") -> float:
        """As `BootstrapResult.distance`.

        Examples
        --------
        >>> result = tsboot.exact([1, 2, 3, 4, 5], "var")
        >>> result.distance(result.normal_limit()) < result.distance(result.normal_limit(True))
        True
        """
        return DISTANCES[one_of("metric", metric, DISTANCES)](self._law, read_reference(reference))

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """A table to print.

        Examples
        --------
        >>> "126" in tsboot.exact([1, 2, 3, 4, 5]).summary()
        True
        """
        count = self.n_resamples
        facts = {
            "scheme": str(self.scheme),
            "interval": f"{100 * (1 - alpha):g}% {method}",
            "resamples": f"{count:,}" if count < 10**30 else "more than 10^30",
            "resolution": f"{self.resolution:.3g}" if self.resolution else "exact",
        }
        row = np.array([[self.estimate, self.se, self.bias, *self.conf_int(alpha, method)]])
        names = self._enumeration.estimator.layout.names()
        return Summary.of(
            "Exact bootstrap", facts, names, ["estimate", "std err", "bias", "lower", "upper"], row
        )

    def plot(
        self, ax: Axes | None = None, *, alpha: float = 0.05, method: str = "percentile"
    ) -> Axes:
        """Draws the distribution with its interval, and for ``"var"`` the two normal limits.

        Examples
        --------
        >>> tsboot.exact([1, 2, 3, 4, 5], "var").plot().get_ylabel()
        'probability'
        """
        from . import plots

        limits = {}
        if self._is_plain_variance and self.se > 0:
            limits = {"exact moments": self.normal_limit(), "normal data": self.normal_limit(True)}
        name, label = (
            self._enumeration.estimator.layout.names()[0],
            f"{100 * (1 - alpha):g}% {method} interval",
        )
        ends = self.conf_int(alpha, method).tolist()
        return plots.exact_distribution(
            ax, self.values, self.probabilities, self.estimate, ends, name, label, limits
        )

    def __repr__(self) -> str:
        return f"ExactResult(estimate={self.estimate:.6g}, se={self.se:.6g})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
