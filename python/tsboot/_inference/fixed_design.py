"""The error of a known weighted sum of stationary errors, as a trend's or a step's coefficient is.

Its variance sums, over frequencies, the weights' power times the errors' spectrum. That spectrum is
averaged over the shapes of the long-run variance, each as the fit's residuals would show it.
"""

from __future__ import annotations

import numpy as np

from .._base.arrays import Flags, Floats
from .long_run import LongRunScale, prepared
from .spectral_lines import without_lines

_HIGH_BINS, _NEIGHBOURS = 12, 3
# In standard errors: the evidence beyond which the weighted rows' own spread raises or lowers it.
_RAISES, _LOWERS = 1.5, 3.0
# A shape that rises among the waves that the fit took cannot be refuted, so it is trusted less.
_WARINESS = 0.4


class ErrorModel:
    def __init__(self, orthonormal: Floats, fixed: Floats, residuals: Floats, terms: int) -> None:
        """The weights lie among the combinations `fixed` of the orthonormal regressors.

        Those take `terms` slow waves from the residuals, beside the mean. There may be several
        columns of residuals, or later several combinations, but not both.
        """
        from scipy.fft import dct

        rows = len(residuals)
        self._spectrum, log_prior = spectrum, _ = prepared(rows, False)
        self._weights, self._rows = orthonormal @ fixed, rows
        self._unit = np.abs(residuals).max(axis=0) + 1e-300
        scaled = np.ascontiguousarray(residuals.T) / self._unit[:, None]
        noise, _, cycles = without_lines(scaled, spectrum.most_cycles)
        self._wave_pulls = (scaled - noise) @ self._weights / rows
        self._shock_squares = _shock_squares(noise, orthonormal)

        high = np.geomspace(spectrum.edges[-1], rows, _HIGH_BINS).round().astype(np.intp)
        edges = np.unique(np.r_[0, spectrum.edges, high])
        cosines = dct(orthonormal, axis=0, norm="ortho") / np.sqrt(rows)
        products = np.array([part.T @ part for part in np.split(cosines, edges[1:-1])])
        self._weight_products = fixed.T @ products @ fixed
        leverages = np.einsum("bii->b", products)
        counts = np.maximum(np.diff(edges) - leverages, 0)
        power = np.add.reduceat(dct(noise, norm="ortho") ** 2, edges[:-1], axis=1) + 1e-300

        # What each bin of the errors' spectrum leaves in each bin of the residuals'.
        mixing = np.einsum("bij,cij->bc", products, products) + np.diag(counts - leverages)
        self._shapes = spectrum.variances[
            :, np.minimum(range(len(counts)), len(spectrum.edges) - 1)
        ]
        seen = counts > 1e-6
        expected = np.maximum(self._shapes @ mixing[:, seen] / counts[seen], 1e-300)
        self._fade = spectrum.fade((edges[:-1] + edges[1:] - 1) / 2)
        fade = self._fade[seen]
        self._dof = float(fade @ counts[seen])
        freedom = self._dof * spectrum.kept_share(cycles, self._dof)[:, None]
        self._scales = power[:, seen] @ (fade / expected).T / freedom
        log_posterior = log_prior - np.log(expected) @ (fade * counts[seen]) / 2
        beyond = min(int(np.searchsorted(edges, 2 * terms + 1, "right")) - 1, len(counts) - 1)
        log_posterior -= _WARINESS * np.log(self._shapes[:, 1] / self._shapes[:, beyond]).clip(0)
        log_posterior = log_posterior - self._dof / 2 * np.log(self._scales)
        self._posterior = np.exp(
            (log_posterior - log_posterior.max(axis=1, keepdims=True)).clip(-600)
        )
        self._posterior /= self._posterior.sum(axis=1, keepdims=True)
        near = np.abs(np.subtract.outer(*[np.arange(len(counts))] * 2)) <= _NEIGHBOURS
        self._levels = power @ near / np.maximum(near @ counts, 1e-6)

    def scale(self, directions: Floats) -> LongRunScale:
        """Of the mean of the errors under each row's combination of the weights."""
        powers = np.einsum(
            "cf,bfg,cg->cb", directions, self._weight_products, directions, optimize=True
        )
        # High frequencies need no shape: there the residuals' own power is well measured.
        modelled = (powers * self._fade) @ self._shapes.T * self._scales
        logs = np.log(
            modelled
            + np.sum(powers * (1 - self._fade) * self._levels, axis=1, keepdims=True)
            + 1e-300
        )
        centre = np.sum(logs * self._posterior, axis=1)
        doubt = np.sum((logs - centre[:, None]) ** 2 * self._posterior, axis=1)
        log_variance, dof = self._spectrum.student(centre, doubt, dof=self._dof)
        variance = np.exp(log_variance) * self._local_spread(directions)
        variance += self._rows * np.sum(directions * self._wave_pulls, axis=1) ** 2
        return LongRunScale(variance * self._unit**2, dof, doubt, np.zeros(len(dof)))

    def covariance(self, directions: Floats) -> Floats:
        """Up to a factor, under the mean spectrum."""
        modelled = np.exp(self._posterior[0] @ np.log(self._shapes * self._scales.T))
        levels = self._fade * modelled + (1 - self._fade) * self._levels[0]
        inner = np.einsum("b,bfg->fg", levels, self._weight_products) * self._unit**2 / self._rows
        return np.asarray(directions @ inner @ directions.T)

    def _local_spread(self, directions: Floats) -> Floats:
        """The variance of the rows that a combination weighs over that of all, if they differ."""
        squares, usable = self._shock_squares
        step, ratios = max(1, 2**20 // self._rows), []
        for start in range(0, len(directions), step):
            shares = np.square(directions[start : start + step] @ self._weights[1:].T)[:, usable]
            totals = shares.sum(axis=1, keepdims=True)
            shares = (shares / (totals + 1e-300) - 1 / max(1, usable.sum())) * (totals > 0)
            excess = np.sum(shares * squares, axis=1)
            spread = squares.std(axis=1) if squares.size else 0
            needed = (
                np.where(excess > 0, _RAISES, _LOWERS) * np.linalg.norm(shares, axis=1) * spread
            )
            is_clear = np.abs(excess) > needed + 1e-9
            ratios.append(1 + is_clear * (excess - needed**2 / np.where(is_clear, excess, 1)))
        return np.concatenate(ratios)


def _shock_squares(residuals: Floats, orthonormal: Floats) -> tuple[Floats, Flags]:
    """Of mean 1, from the second row on; and which rows the fit leaves enough of."""
    left = 1 - np.einsum("ij,ij->i", orthonormal, orthonormal)[1:] / len(orthonormal)
    now, before, usable = residuals[:, 1:], residuals[:, :-1], left > 0.5
    roots = np.einsum("ij,ij->i", now, before) / (
        np.einsum("ij,ij->i", residuals, residuals) + 1e-300
    )
    squares = np.square(now - roots[:, None] * before)[:, usable] / left[usable]
    return squares * usable.sum() / (squares.sum(axis=1, keepdims=True) + 1e-300), usable
