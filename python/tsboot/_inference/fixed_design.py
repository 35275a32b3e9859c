"""The error of a known weighted sum of stationary errors, as a trend's or a step's coefficient is.

Its variance sums, over frequencies, the weights' power times the errors' spectrum. That spectrum is
averaged over the shapes of the long-run variance, each as the fit's residuals would show it.
"""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .long_run import LongRunScale, prepared
from .spectral_lines import PARAMETERS_PER_LINE, without_lines

_HIGH_BINS, _NEIGHBOURS = 12, 3
# In standard errors: the evidence beyond which the weighted rows' own spread raises or lowers it.
_RAISES, _LOWERS = 1.5, 3.0
# A shape that rises among the waves that the fit took cannot be refuted, so it is trusted less.
_WARINESS = 0.4


class ErrorModel:
    def __init__(self, orthonormal: Floats, fixed: Floats, residuals: Floats, terms: int) -> None:
        """The weights lie among the combinations `fixed` of the orthonormal regressors.

        Those take `terms` slow waves from the residuals, beside the mean.
        """
        from scipy.fft import dct

        rows = len(residuals)
        self._spectrum, log_prior = spectrum, _ = prepared(rows, False)
        self._weights, self._rows = orthonormal @ fixed, rows
        self._unit = float(np.abs(residuals).max()) or 1.0
        noise, cycles = without_lines(residuals / self._unit, spectrum.most_cycles)
        self._wave_pulls = (residuals / self._unit - noise) @ self._weights / rows
        self._shock_squares = _shock_squares(noise, orthonormal)

        high = np.geomspace(spectrum.edges[-1], rows, _HIGH_BINS).round().astype(np.intp)
        edges = np.unique(np.r_[0, spectrum.edges, high])
        cosines = dct(orthonormal, axis=0, norm="ortho") / np.sqrt(rows)
        products = np.array([part.T @ part for part in np.split(cosines, edges[1:-1])])
        self._weight_products = fixed.T @ products @ fixed
        leverages = np.einsum("bii->b", products)
        counts = np.maximum(np.diff(edges) - leverages, 0)
        power = np.add.reduceat(dct(noise, norm="ortho") ** 2, edges[:-1]) + 1e-300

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
        kept = max(1 - PARAMETERS_PER_LINE * spectrum.fade(2 * cycles).sum() / self._dof, 0.25)
        self._scales = (fade * power[seen] / expected).sum(axis=1) / (self._dof * kept)
        log_posterior = log_prior - np.log(expected) @ (fade * counts[seen]) / 2
        beyond = min(int(np.searchsorted(edges, 2 * terms + 1, "right")) - 1, len(counts) - 1)
        log_posterior -= _WARINESS * np.log(self._shapes[:, 1] / self._shapes[:, beyond]).clip(0)
        log_posterior -= self._dof / 2 * np.log(self._scales)
        self._posterior = np.exp(log_posterior - np.logaddexp.reduce(log_posterior))
        near = np.abs(np.subtract.outer(*[np.arange(len(counts))] * 2)) <= _NEIGHBOURS
        self._levels = near @ power / np.maximum(near @ counts, 1e-6)

    def scale(self, directions: Floats) -> LongRunScale:
        """Of the mean of the errors under each row's combination of the weights."""
        powers = np.einsum(
            "cf,bfg,cg->cb", directions, self._weight_products, directions, optimize=True
        )
        # High frequencies need no shape: there the residuals' own power is well measured.
        modelled = (powers * self._fade) @ self._shapes.T * self._scales
        logs = np.log(modelled + (powers * (1 - self._fade)) @ self._levels[:, None] + 1e-300)
        centre = logs @ self._posterior
        doubt = (logs - centre[:, None]) ** 2 @ self._posterior
        log_variance, dof = self._spectrum.student(centre, doubt, dof=self._dof)
        variance = np.exp(log_variance) * self._local_spread(directions)
        variance += self._rows * (directions @ self._wave_pulls) ** 2
        return LongRunScale(variance * self._unit**2, dof, doubt, np.zeros(len(dof)))

    def covariance(self, directions: Floats) -> Floats:
        """Up to a factor, under the mean spectrum."""
        modelled = np.exp(self._posterior @ np.log(self._shapes * self._scales[:, None]))
        levels = self._fade * modelled + (1 - self._fade) * self._levels
        inner = np.einsum("b,bfg->fg", levels, self._weight_products) * self._unit**2 / self._rows
        return np.asarray(directions @ inner @ directions.T)

    def _local_spread(self, directions: Floats) -> Floats:
        """The variance of the rows that a combination weighs over that of all, if they differ."""
        squares, usable = self._shock_squares
        ratios = np.ones(len(directions))
        for i, direction in enumerate(directions if squares.size else ()):
            shares = np.square(self._weights[1:] @ direction)[usable]
            if not shares.sum() > 0:
                continue
            shares = shares / shares.sum() - 1 / len(shares)
            excess, error = shares @ squares, np.linalg.norm(shares) * squares.std()
            if abs(excess) > (needed := (_RAISES if excess > 0 else _LOWERS) * error) + 1e-9:
                ratios[i] += excess - needed**2 / excess
        return ratios


def _shock_squares(residuals: Floats, orthonormal: Floats) -> tuple[Floats, Floats]:
    """Of mean 1, from the second row on; and which rows the fit leaves enough of."""
    left = 1 - np.einsum("ij,ij->i", orthonormal, orthonormal)[1:] / len(residuals)
    root = residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300)
    usable = left > 0.5
    squares = np.square(residuals[1:] - root * residuals[:-1])[usable] / left[usable]
    return squares / (squares.mean() + 1e-300) if squares.size else squares, usable
