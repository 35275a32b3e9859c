"""The restricted wild cluster bootstrap, from each cluster's sums.

The method is Cameron, Gelbach and Miller's (2008), and the algebra that of Roodman, Nielsen,
MacKinnon and Webb (2019). With a the rows' weights in the estimate and δ its distance from the
null, the residuals under the null are u + δ a / a'a. So a replicate's t ratio is (n0 + δ n1) over
the root of a quadratic in δ, and one pass serves every null.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.jobs import Compiled
from .._procedures.clusters import ClusterProcedure
from .distributions import tail_rank

# Multipliers that are all alike give the data's own statistic back, which must count as a tie.
_TIE = 1 - 1e-9
_VALUES_AT_ONCE = 1 << 20

Term = tuple[Floats, Floats, int | None]


class WildClusters:
    def __init__(self, units: ClusterProcedure, gradient: Floats) -> None:
        design, self._units, self._gradient = units.estimator.design, units, gradient
        assert design is not None
        self._design, self._scores = design, units.estimator.scores @ gradient.T
        self._errors = np.linalg.norm(self._scores, axis=0)
        self.is_testable = units.estimator.is_testable(gradient) & (self._errors > 0)
        self._drawn: dict[int, Floats] = {}
        self._reaches: dict[tuple[int, int, int], float] = {}

    def _draw(self, sets: Sequence[Sequence[Term]], rights: Sequence[Floats]) -> Floats:
        """A term has the clusters' scores, their sums of its weights, and one of the `rights`."""
        units, turned = self._units, [each.T.copy() for each in rights]
        if 2 * len(turned[0]) >= self._design.count:
            sets = [[(own, a @ turned[i or 0], None) for own, a, i in terms] for terms in sets]
            turned = []
        multipliers = units.plan.multipliers(units.run.draws)
        return units.run(Compiled(_kernels.cluster_refits, multipliers, sets, turned))

    def _draw_from(self, first: int) -> None:
        """The next few components share their multipliers and the residuals' sums."""
        design, sets, rights = self._design, [], [self._design.residual_sums]
        later = first + np.flatnonzero(self.is_testable[first:])
        some = later[
            : max(1, _VALUES_AT_ONCE // (rights[0].size + 3 * self._units.run.draws.count))
        ]
        for component in some:
            weights = design.weights(self._gradient[component]) / self._errors[component]
            sums, size = design.sums(weights), weights @ weights
            rights.append(sums / size)
            own = self._scores[:, component] / self._errors[component]
            sets.append([(own, sums, 0), (design.totals(weights**2) / size, sums, len(rights) - 1)])
        drawn = self._draw(sets, rights).T.reshape(len(some), 6, -1).copy()
        self._drawn.update(zip(some.tolist(), drawn, strict=True))

    def _excess(self, component: int, ratio: float) -> Floats:
        """Each replicate's |t| less the data's, for a null so many errors below the estimate."""
        if component not in self._drawn:
            self._draw_from(component)
        move, added, square, cross, _, added_square = self._drawn[component]
        variances = square + ratio * (2 * cross + ratio * added_square)
        return np.asarray(
            np.abs(move + ratio * added) / np.sqrt(variances.clip(1e-200)) - _TIE * abs(ratio)
        )

    def pvalue(self, component: int, distance: float) -> float:
        """Two-sided, for a null that lies so far below the estimate."""
        if not np.isfinite(distance):
            return 0.0
        excess = self._excess(component, distance / self._errors[component])
        return float((1 + np.sum(excess >= 0)) / (1 + len(excess)))

    def reach(self, component: int, side: int, alpha: float) -> float:
        """How far from the estimate the p-value falls to `alpha`."""
        from scipy.optimize import brentq

        rank = tail_rank(self._units.run.draws.count, alpha)

        # SciPy's wrapper refers to itself, and would keep whatever a closure holds.
        def margin(ratio: float, tests: WildClusters) -> float:
            return float(np.partition(tests._excess(component, -side * ratio), -rank)[-rank])

        if (key := (component, side, rank)) not in self._reaches:
            far = next((each for each in 3.0 ** np.arange(1, 12) if margin(each, self) < 0), None)
            near = 0.0 if far in (None, 3) else far / 3
            self._reaches[key] = (
                np.inf if far is None else brentq(margin, near, far, (self,), 1e-10)
            )
        return float(self._reaches[key] * self._errors[component])

    def joint(self, distances: Floats) -> tuple[float, Floats]:
        """Wald's statistic on the usual clustered covariance, and its replicates."""
        design, count = self._design, len(distances)
        weights = design.weights(self._gradient / self._errors[:, None])
        ratios, scores = distances / self._errors, self._scores / self._errors
        residuals = design.residuals + weights @ np.linalg.solve(weights.T @ weights, ratios)
        terms = [(design.totals(a * residuals), design.sums(a), 0) for a in weights.T]
        drawn = self._draw([terms], [design.sums(residuals)])
        moves, covariances = drawn[:, :count], drawn[:, count:].reshape(-1, count, count)
        # A singular replicate has an infinite statistic, which a tiny ridge makes a large one.
        ridges = 1e-13 * np.trace(covariances, axis1=1, axis2=2)[:, None, None] + 1e-200
        solved = np.linalg.solve(covariances + ridges * np.eye(count), moves[..., None])[..., 0]
        factor = self._units.estimator.small_sample_factor
        statistic = ratios @ np.linalg.solve(scores.T @ scores, ratios)
        return float(statistic / factor), np.einsum("bi,bi->b", moves, solved) / (factor * _TIE)
