"""Discrete distributions, and the distances between distributions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import one_of
from .arrays import Floats
from .errors import WrongTypeError


class Discrete:
    """A distribution on sorted values."""

    def __init__(self, values: Floats, probabilities: Floats | None = None) -> None:
        self.values = values
        counts = np.ones(len(values)) if probabilities is None else probabilities
        self.reached = np.cumsum(counts)
        self.reached /= self.reached[-1]

    def cdf(self, points: Any) -> Floats:
        return np.asarray(
            np.append(0.0, self.reached)[np.searchsorted(self.values, points, "right")]
        )

    def place(self, levels: Any) -> Any:
        """The index of the least value whose cdf reaches each level."""
        return np.searchsorted(self.reached, np.asarray(levels) * (1 - 1e-12))

    def ppf(self, levels: Any) -> Floats:
        return np.asarray(self.values[self.place(levels)])


def read_reference(reference: Any) -> Any:
    """Something with `cdf` and `ppf`: a scipy distribution, or a sample or result made discrete."""
    if hasattr(reference, "cdf") and hasattr(reference, "ppf"):
        return reference
    if hasattr(reference, "probabilities"):
        return Discrete(reference.values, reference.probabilities)
    try:
        values = np.sort(np.asarray(getattr(reference, "replicates", reference), dtype=np.float64))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not np.isfinite(values).any():
        raise WrongTypeError(
            "reference must be a frozen scipy.stats distribution, a one-dimensional sample, or "
            f"the result of a scalar statistic; got {reference!r:.80}"
        )
    return Discrete(values[np.isfinite(values)])


def kolmogorov(own: Discrete, reference: Any) -> float:
    """The largest gap between the distribution functions."""
    # Values that differ only by rounding are one atom.
    slack = 1e-11 * np.ptp(own.values) + 4 * np.spacing(np.abs(own.values))
    points = np.concatenate([own.values - slack, own.values + slack])
    return float(np.abs(own.cdf(points) - reference.cdf(points)).max())


def mallows(own: Discrete, reference: Any) -> float:
    """The root mean square gap between the quantile functions."""
    tails = np.geomspace(1e-12, 1e-3, 400)
    grid = [np.linspace(0, 1, 20_001), tails, 1 - tails]
    edges = np.unique(np.concatenate([own.reached, getattr(reference, "reached", []), *grid]))
    levels = np.minimum((edges[:-1] + edges[1:]) / 2, 1 - 1e-16)
    return float(np.sqrt(np.diff(edges) @ (own.ppf(levels) - reference.ppf(levels)) ** 2))


def distance_measure(metric: str) -> Callable[[Discrete, Any], float]:
    measures = {"kolmogorov": kolmogorov, "mallows": mallows}
    return measures[one_of("metric", metric, measures)]
