"""A regression's design, cluster by cluster.

Q is an orthonormal basis of the regressors and effects, and Q_g its rows in cluster g. What lies
within a single cluster, as a unit's dummy does, is left out of Q: the residuals are orthogonal to
it under any multipliers.
"""

from __future__ import annotations

import numpy as np

from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .effects import dummies, lies_within
from .regression import Regression

_ROUNDING = 1e-9


class ClusterDesign:
    def __init__(self, regression: Regression, clusters: Integers) -> None:
        rows, self.clusters, self.count = len(clusters), clusters, int(clusters.max()) + 1
        self.residuals, self._effects = regression.residuals, regression.effects
        self._is_nested = self._effects is not None and self._effects.nest_in(clusters)
        self._basis, gain = regression.orthonormal / np.sqrt(rows), regression.gain / np.sqrt(rows)
        # A quantile regression's gain comes from a density, which does not change what is nested.
        self._whole_gain = gain if np.isinf(regression.curvature_rows) else regression.basis
        self._inner_gain = gain[:, :0]
        if self._effects is None and (turn := _inner_last(self._basis, clusters)) is not None:
            self._basis, self._inner_gain, gain = (
                self._basis @ turn[0],
                self._whole_gain @ turn[1],
                gain @ turn[0],
            )
        self._gain, self._members = gain, dummies(clusters, np.ones(rows)).T.tocsr()

    @property
    def has_unit_effects(self) -> bool:
        if self._effects is None:
            return bool(2 * self._inner_gain.shape[1] >= self.count)
        return any(lies_within(each, self.clusters) for each in self._effects.kinds)

    def is_inner(self, gradient: Floats) -> Flags:
        """The combinations that rest on something within one cluster."""
        inner, whole = (
            np.linalg.norm(gradient @ each, axis=1) for each in (self._inner_gain, self._whole_gain)
        )
        return np.asarray(inner > 1e-6 * whole)

    def weights(self, gradient: Floats) -> Floats:
        """Each row's, in the error of a combination of the coefficients."""
        return np.asarray(self._basis @ (gradient @ self._gain).T)

    def totals(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.clusters, values, self.count), dtype=np.float64)

    def sums(self, values: Floats) -> Floats:
        """Q_g' values_g, in row g."""
        own = np.asarray(self._members @ (self._basis * values[:, None]))
        if self._effects is None:
            return own
        return np.hstack([own, self._effects.sums(values, self.clusters, self._is_nested)])

    def _fitted(self, values: Floats) -> Floats:
        """Q_g Q_g' values_g, for every cluster at once."""
        own, rest = np.hsplit(self.sums(values), [self._basis.shape[1]])
        fitted = np.einsum("ij,ij->i", self._basis, own[self.clusters])
        if self._effects is not None:
            fitted += self._effects.spread(rest, self.clusters, self._is_nested)
        return np.asarray(fitted)

    @cached_property
    def residual_sums(self) -> Floats:
        return self.sums(self.residuals)

    @cached_property
    def leverage_scores(self) -> Floats:
        """What leaving a cluster out moves the coefficients by, beyond its own score.

        Its residuals from the other clusters' fit solve (I - Q_g Q_g') x = u_g. Conjugate gradients
        solve all those systems side by side, and never form their matrices.
        """
        solution, left = np.zeros(len(self.clusters)), self.residuals.copy()
        direction, sizes = left.copy(), self.totals(left**2)
        small = 1e-20 * sizes + 1e-26 * sizes.max()
        for _ in range(10 + 2 * self.residual_sums.shape[1]):
            if not (is_open := sizes > small).any():
                break
            image = direction - self._fitted(direction)
            curvature = self.totals(direction * image)
            is_open &= curvature > _ROUNDING * self.totals(direction**2)
            steps = np.divide(sizes, curvature, out=np.zeros(self.count), where=is_open)
            solution += steps[self.clusters] * direction
            left -= steps[self.clusters] * image
            left *= is_open[self.clusters]
            before, sizes = sizes, self.totals(left**2)
            ratios = np.divide(sizes, before, out=np.zeros(self.count), where=is_open)
            direction = left + ratios[self.clusters] * direction
        added = self.sums(solution - self.residuals)[:, : self._basis.shape[1]]
        return np.asarray(added @ self._gain.T)

    def freedom(self, gradient: Floats) -> tuple[float, float]:
        """Of one combination: its degrees of freedom, and its effective number of clusters.

        The first are Bell and McCaffrey's (2002), with one factor for each cluster's leverage in
        place of a matrix. The second is Carter, Schnepel and Steigerwald's (2017). Both take the
        errors as independent and alike.
        """
        weights = self.weights(gradient)
        if not (shares := self.totals(weights**2)).any():
            return self.count - 1.0, float(self.count)
        sums = self.sums(weights)
        absorbed = np.einsum("ij,ij->i", sums, sums)
        kept = 1 - np.divide(absorbed, shares, out=np.zeros(self.count), where=shares > 0)
        sums /= np.sqrt(kept.clip(_ROUNDING))[:, None]
        products = sums.T @ sums if len(sums) > sums.shape[1] else sums @ sums.T
        between = max(np.sum(products**2) - np.sum(np.einsum("ij,ij->i", sums, sums) ** 2), 0)
        total, squares = shares.sum() ** 2, shares @ shares
        return float(np.clip(total / (squares + between), 1, self.count - 1)), float(
            total / squares
        )


def _inner_last(basis: Floats, clusters: Integers) -> tuple[Floats, Floats] | None:
    """The directions that span several clusters, and those within one; None if there are none.

    The Q_g' Q_g sum to the identity, so their squares sum to 1 only where one of them is 1.
    """
    sizes, order, count = np.bincount(clusters), np.argsort(clusters, kind="stable"), basis.shape[1]
    starts, squares = np.cumsum(sizes) - sizes, np.zeros((count, count))
    for size in np.unique(sizes):
        blocks = basis[order[starts[sizes == size, None] + np.arange(size)]]
        turned = blocks.transpose(0, 2, 1)
        if size > count:
            own = (turned @ blocks).reshape(-1, count)
            squares += own.T @ own
        else:
            squares += blocks.reshape(-1, count).T @ (blocks @ turned @ blocks).reshape(-1, count)
    values, vectors = np.linalg.eigh(squares)
    is_inner = values > 1 - _ROUNDING
    return (vectors[:, ~is_inner], vectors[:, is_inner]) if is_inner.any() else None
