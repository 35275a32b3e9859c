"""The error of a known weighted sum of stationary errors, as a trend's or a step's coefficient is.

Its variance sums, over frequencies, the weights' power times the errors' spectrum. That spectrum is
the residuals' averaged one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.jobs import Execute
from .long_run import Size, average, degrees_of_freedom
from .spectral_lines import PARAMETERS_PER_LINE, without_lines
from .spectral_shapes import bin_edges, shapes_for
from .volatility import prewhitened


@dataclass(frozen=True, eq=False)
class FixedDesign:
    orthonormal: Floats
    """All the regressors, with columns of mean square 1."""
    fixed: Floats
    """The combinations of them that are functions of time."""
    slow_terms: int
    """The slow waves that those take from the residuals, beside the mean."""


class ErrorSpectrum:
    """There may be several columns of residuals or several combinations of weights, not both."""

    def __init__(
        self, design: FixedDesign, residuals: Floats, fractional: bool, execute: Execute
    ) -> None:
        from scipy.fft import dct

        rows = len(residuals)
        self._design, self._weights = design, design.orthonormal @ design.fixed
        self._units = np.abs(residuals).max(axis=0) + 1e-300
        scaled = np.ascontiguousarray(residuals.T) / self._units[:, None]
        slow = shapes_for(rows).edges
        noise, _, lines = without_lines(scaled, (m := slow[-1]) // 2)
        self._wave_pulls = (scaled - noise) @ self._weights / rows
        self._shock_squares = _shock_squares(noise, design.orthonormal)

        edges = np.array([0, *slow, *(edge for edge in bin_edges(rows) if edge > m)])
        regressors, cosines = (
            dct(design.orthonormal, axis=0, norm="ortho"),
            dct(noise, norm="ortho"),
        )
        parts = np.split(regressors @ design.fixed / rows, edges[1:-1])
        self._products, self._counts = np.array([part.T @ part for part in parts]), np.diff(edges)
        left = 1 - np.einsum("ij,ij->i", regressors, regressors) / rows

        self._average = found = average(cosines[:, :m].copy(), rows, fractional, execute, True)
        self._dof = max(left[:m].sum(), 1.0)
        # The slow terms have their own correction, which depends on the weights.
        kept = np.maximum(self._dof + design.slow_terms - PARAMETERS_PER_LINE * lines, 1) / (m - 1)
        modelled = np.exp(found.log_spectrum) * (found.units**2 / kept)[:, None]
        self._spectrum = np.hstack([modelled, _smoothed(cosines**2, left, edges[len(slow) :])])

    def size(self, directions: Floats) -> Size:
        """Of the mean of the errors under each row's combination of the weights."""
        powers = np.einsum("cf,bfg,cg->cb", directions, self._products, directions, optimize=True)
        parts, found = powers * self._spectrum + 1e-300, self._average
        variance = parts.sum(axis=1)
        # Weights that spread over many frequencies are measured well without any model.
        unmodelled = 2 * np.square(parts / variance[:, None]) @ (1 / self._counts)
        ratio, ratio_spread = self._local_variance(directions)
        # Where some rows are the more volatile, the fit rests mostly on those.
        within, spread = (
            np.minimum(each, unmodelled) * np.maximum(ratio, 1)
            for each in (found.within, found.within + found.between)
        )
        # The mean biases log V by half its variance. Each slow regressor takes a degree of freedom.
        dof = degrees_of_freedom(spread + ratio_spread, self._dof)
        variance *= ratio * np.exp(np.minimum(within, 2) / 2 + self._design.slow_terms / dof)
        errors = np.hypot(np.sqrt(variance), np.sum(directions * self._wave_pulls, axis=1))
        return Size(errors * self._units, dof, np.broadcast_to(found.long_memory, dof.shape))

    def covariance(self, directions: Floats) -> Floats:
        """Right up to each combination's scale."""
        inner = np.einsum("b,bfg->fg", self._spectrum[0], self._products) * self._units**2
        return np.asarray(directions @ inner @ directions.T)

    def _local_variance(self, directions: Floats) -> tuple[Floats, Floats]:
        """The shocks' variance in the weighted rows over that in all, and its log's variance.

        It is the Akaike average of two models: one variance for all rows, or the rows' own.
        """
        from scipy.special import expit

        (squares, usable), weights = self._shock_squares, self._weights[1:]
        step, found = max(1, 2**20 // len(weights)), []
        for start in range(0, len(directions), step):
            shares = np.square(directions[start : start + step] @ weights.T)[:, usable]
            totals = shares.sum(axis=1, keepdims=True)
            shares = (shares / (totals + 1e-300) - 1 / max(1, usable.sum())) * (totals > 0)
            excess = np.sum(shares * squares, axis=1)
            noise = np.sum(shares**2, axis=1) * (squares.var(axis=1) if squares.size else 0)
            weight = expit(excess**2 / (2 * noise + 1e-300) - 1)
            found.append([ratio := 1 + weight * excess, weight * noise / np.maximum(ratio, 1)])
        ratio, spread = np.hstack(found)
        return ratio, spread


def _smoothed(power: Floats, left: Floats, edges: Floats) -> Floats:
    """Fast frequencies need no model: each bin takes the mean power within n^(2/3) of it."""
    reach = int(len(left) ** (2 / 3))
    low, high = (
        (edges[:-1] - reach).astype(int),
        np.minimum(edges[1:] + reach, len(left)).astype(int),
    )
    sums, counts = (np.cumsum(each[..., ::-1], axis=-1)[..., ::-1] for each in (power, left))
    sums, counts = np.pad(sums, ((0, 0), (0, 1))), np.append(counts, 0)
    return np.asarray((sums[:, low] - sums[:, high]) / np.maximum(counts[low] - counts[high], 1))


def _shock_squares(residuals: Floats, orthonormal: Floats) -> tuple[Floats, Flags]:
    """Of mean 1, from the second row on; and which rows the fit leaves enough of."""
    left = 1 - np.einsum("ij,ij->i", orthonormal, orthonormal)[1:] / len(orthonormal)
    usable = left > 0.5
    squares = np.square(prewhitened(residuals))[:, usable] / left[usable]
    return squares * usable.sum() / (squares.sum(axis=1, keepdims=True) + 1e-300), usable
