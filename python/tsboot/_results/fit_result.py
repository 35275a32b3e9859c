"""The result of bootstrapping a statsmodels fit, in statsmodels' words."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arguments import significance
from .._base.arrays import Floats
from .._base.errors import BootstrapError, noting, warn
from .._base.layout import Layout
from .._inference.evidence import Evidence
from .._inference.intervals import tail_rank
from .._procedures.derived import Contrasts
from .._schemes.wild import WildScheme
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
        """The bootstrap standard errors."""
        return self.se

    @property
    def tvalues(self) -> Any:
        """`params` over `bse`. The p-values come from the replicates, not from these."""
        with np.errstate(all="ignore"):
            return self._layout.wrap(self._procedure.estimate / self._evidence.errors)

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values for zero, which agree with the default `conf_int`."""
        return self.pvalue()

    def cov_params(self) -> Any:
        """The covariance matrix of the replicates.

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
        matrix, null, names = self._constraints(r_matrix)
        evidence, alpha = self._contrasts(matrix), significance(alpha)
        with noting(self._notes):
            ends = evidence.bounds(alpha, "auto", "two-sided")
            pvalues = evidence.pvalues(null, "auto", "two-sided")
        effect, errors = evidence.procedure.estimate, evidence.errors
        with np.errstate(all="ignore"):
            tvalues = (effect - null) / errors
            critical = np.where(tvalues > 0, effect - ends[:, 0], ends[:, 1] - effect) / errors
        return TTest(names, effect, errors, tvalues, critical, pvalues, ends)

    def wald_test(self, r_matrix: Any, alpha: float = 0.05) -> WaldTest:
        """Tests linear constraints jointly. The arguments are those of `t_test`.

        The constraints are made uncorrelated, and the statistic sums their squared t ratios.

        Examples
        --------
        >>> tsboot.bootstrap_fit(phillips, rng=0).wald_test("Intercept = 0, unemp = 0").df
        2
        """
        matrix, null, _ = self._constraints(r_matrix)
        whitening = _whitening(self._evidence.replicates @ matrix.T)
        evidence = self._contrasts(whitening @ matrix)
        with noting(self._notes):
            pivots = evidence.pivots(evidence.method_name("auto"))
            replicates = np.sort(_quadratic_forms(evidence, pivots.values))
        if not np.all((pivots.errors > 0) & np.isfinite(pivots.errors)):
            raise BootstrapError("a constraint has no standard error, as in an exact fit; drop it")
        statistic = float(np.sum(((pivots.anchor - whitening @ null) / pivots.errors) ** 2))
        critical = float(replicates[-tail_rank(len(replicates), significance(alpha))])
        pvalue = (1 + int(np.sum(replicates >= statistic))) / (len(replicates) + 1)
        return WaldTest(statistic, critical, pvalue, len(matrix))

    def _contrasts(self, matrix: Floats) -> Evidence:
        return Evidence(Contrasts(self._procedure, matrix, Layout("contrast", (len(matrix),))))

    def _constraints(self, r_matrix: Any) -> tuple[Floats, Floats, list[str]]:
        from patsy import DesignInfo

        names = self._layout.names()
        try:
            parsed = DesignInfo(names).linear_constraint(r_matrix)
        except Exception as error:
            raise BootstrapError(
                f"cannot read the constraints {r_matrix!r:.200}: write equations in "
                f"{', '.join(names[:12])}, or pass a matrix with {len(names)} columns"
            ) from error
        matrix, null = parsed.coefs.astype(np.float64), parsed.constants.ravel().astype(np.float64)
        if not (np.isfinite(matrix).all() and np.isfinite(null).all()):
            raise BootstrapError("the constraints hold missing or infinite values; remove them")
        return matrix, null, [f"c{row}" for row in range(len(matrix))]


def _quadratic_forms(evidence: Evidence, pivots: Floats) -> Floats:
    """Each replicate's sum of squared pivots, once its own correlations have been removed.

    That carries the error of the estimated correlations, which is large when there are few
    blocks for each constraint.
    """
    procedure, size = evidence.procedure, pivots.shape[1]
    is_wild = isinstance(getattr(procedure.scheme, "innovations", procedure.scheme), WildScheme)
    if size == 1 or not (procedure.has_quick_spread and (procedure.is_stationary or is_wild)):
        return np.asarray(np.sum(pivots**2, axis=1))
    blocks_each = procedure.timeline.rows / procedure.rows_per_block / size
    if blocks_each < (16 if isinstance(procedure.scheme, WildScheme) else 4):
        warn(
            f"the series is short for {size} constraints at once, and under {procedure.scheme} "
            "the test misses its level; test fewer, or for least squares use Sieve()"
        )
    covariances = procedure.run(procedure.spread_job("covariance"))[evidence.usable]
    covariances = covariances.reshape(-1, size, size)
    with np.errstate(all="ignore"):
        errors = np.sqrt(np.einsum("bii->bi", covariances))
        correlations = np.nan_to_num(covariances / errors[:, :, None] / errors[:, None, :])
        # With few blocks the matrices are singular, and would leave the test without power.
        shrinkage = min(0.5, 0.25 / blocks_each)
        correlations += shrinkage * (np.eye(size) - correlations)
        solved = np.linalg.solve(correlations, pivots[:, :, None])
        return np.asarray(np.nan_to_num(np.einsum("bi,bi->b", pivots, solved[:, :, 0]), nan=np.inf))


def _whitening(contrasts: Floats) -> Floats:
    """The symmetric root, so that neither the order of the constraints nor their units matter."""
    errors = contrasts.std(axis=0, ddof=1)
    if errors.min() > 0:
        values, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(contrasts, rowvar=False)))
        if values.min() > 1e-12:
            return np.asarray((vectors / np.sqrt(values)) @ vectors.T / errors)
    raise BootstrapError(
        "the constraints repeat one another, or hold in every replicate; drop some"
    )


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
