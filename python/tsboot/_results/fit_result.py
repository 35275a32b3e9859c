"""The result of bootstrapping a statsmodels fit, in statsmodels' words."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arguments import significance
from .._base.arrays import Floats
from .._checks import screening
from .._inference import constraints
from .._input.restrictions import read_constraints
from .bootstrap_result import BootstrapResult
from .summary import Summary


class FitResult(BootstrapResult):
    """A `BootstrapResult` that reads like the results of statsmodels.

    Examples
    --------
    >>> tsboot.bootstrap_fit(phillips, rng=0).params.round(2).to_dict()
    {'Intercept': 3.11, 'unemp': 0.15}
    """

    _ends = (0, 1)
    _estimate_name = "coef"

    @property
    def params(self) -> Any:
        """The fit's own parameters, or the statistic of them."""
        return self.estimate

    @property
    def bse(self) -> Any:
        """The same as `se`."""
        return self.se

    @property
    def tvalues(self) -> Any:
        """`params` over `bse`. The critical values come from the replicates, not from a table."""
        return self._layout.wrap(self._inference.t_ratios())

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values for zero, which agree with the default `conf_int`."""
        return self.pvalue()

    def cov_params(self) -> Any:
        """The same as `cov`.

        Examples
        --------
        >>> tsboot.bootstrap_fit(phillips, rng=0).cov_params().shape
        (2, 2)
        """
        return self.cov

    def t_test(self, r_matrix: Any, alpha: float = 0.05) -> TTest:
        """Tests each of some linear constraints by itself.

        Parameters
        ----------
        r_matrix : str, array_like or (array_like, array_like)
            As in statsmodels: ``"a = b, c = 1"``, a matrix R, or (R, q) for R @ params = q. A VAR
            coefficient is named ``"regressor:equation"``.
        alpha : float
            The level of the critical values and the intervals.

        Examples
        --------
        >>> bool(tsboot.bootstrap_fit(phillips, rng=0).t_test("unemp = 0").pvalue[0] > 0.05)
        True
        """
        matrix, null = read_constraints(r_matrix, self._layout.names())
        inference = constraints.contrasts(self._inference, matrix)
        ends = self._bounds(inference, alpha, "auto").ends
        return TTest(
            [f"c{row}" for row in range(len(matrix))],
            inference.procedure.estimate,
            inference.errors,
            inference.t_ratios(null),
            constraints.critical_values(inference, null, ends),
            inference.pvalues(null, "auto"),
            ends,
        )

    def wald_test(self, r_matrix: Any, alpha: float = 0.05) -> WaldTest:
        """Tests linear constraints jointly. The arguments are those of `t_test`.

        The constraints are made uncorrelated, and the statistic sums their squared t ratios.

        Examples
        --------
        >>> tsboot.bootstrap_fit(phillips, rng=0).wald_test("Intercept = 0, unemp = 0").df
        2
        """
        matrix, null = read_constraints(r_matrix, self._layout.names())
        test = constraints.joint_test(self._inference, matrix, null, significance(alpha))
        self._notes.report(screening.of_joint_test(test, self._procedure.plan))
        return WaldTest(test.statistic, test.critical_value, test.pvalue, test.constraints)


@dataclass(frozen=True, eq=False, repr=False)
class TTest:
    """The result of `FitResult.t_test`, with one entry for each constraint.

    Attributes
    ----------
    effect, sd, tvalue, pvalue : ndarray
        The combination of the parameters, its standard error, and its test.
    critical_value : ndarray
        The bootstrap's: a constraint is rejected when ``abs(tvalue)`` exceeds it.

    Examples
    --------
    >>> tsboot.bootstrap_fit(phillips, rng=0).t_test("unemp = 1").effect.round(2)
    array([0.15])
    """

    _names: list[str]
    effect: Floats
    sd: Floats
    tvalue: Floats
    critical_value: Floats
    pvalue: Floats
    _ends: Floats

    @property
    def statistic(self) -> Floats:
        """The same as `tvalue`."""
        return self.tvalue

    def conf_int(self) -> Floats:
        """An interval for each effect, at the test's `alpha`.

        Examples
        --------
        >>> tsboot.bootstrap_fit(phillips, rng=0).t_test("unemp").conf_int().shape
        (1, 2)
        """
        return self._ends.copy()

    def __repr__(self) -> str:
        columns = ["coef", "std err", "t", "critical", "p-value", "lower", "upper"]
        table = np.column_stack(
            [self.effect, self.sd, self.tvalue, self.critical_value, self.pvalue, self._ends]
        )
        return str(Summary.of("Bootstrap test of constraints", {}, self._names, columns, table))


@dataclass(frozen=True)
class WaldTest:
    """The result of `FitResult.wald_test`.

    Attributes
    ----------
    statistic, critical_value, pvalue : float
        The critical value and the p-value come from the replicates, not from a chi-square.
    df : int
        The number of constraints.

    Examples
    --------
    >>> test = tsboot.bootstrap_fit(phillips, rng=0).wald_test("unemp = 0")
    >>> test.statistic < test.critical_value
    True
    """

    statistic: float
    critical_value: float
    pvalue: float
    df: int
