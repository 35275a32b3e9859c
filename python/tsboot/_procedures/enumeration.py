"""The exact bootstrap: a statistic's distribution over every resample."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arrays import Floats
from .._base.errors import BootstrapError, TooLargeError
from .._base.jobs import Batched, Compiled, given, run_here
from .._base.memory import require_room
from .._estimators.estimator import Estimator
from .._running.progress import Progress
from .._running.runner import Runner
from .._schemes.plan import RowPlan

# Each is a few minutes' work at most.
_MOST_OF_SUMS, _MOST_OF_RANKS, _MOST_CALLS = 5 * 10**9, 3 * 10**8, 5 * 10**6
_MOST_DRAWS = 1500
_MOST_PAIRED = 2000
# Up to this many outcomes are kept one by one, and more in a histogram.
_MOST_KEPT = 1 << 22
_BINS = 1 << 16


@dataclass(frozen=True, eq=False)
class Distribution:
    """Sorted outcomes, or bins of them, given that the statistic is defined."""

    least: Floats
    greatest: Floats
    probabilities: Floats
    mean: float
    variance: float
    undefined: float

    @property
    def rounding(self) -> float:
        """Values closer than this are the same."""
        size = max(abs(self.least[0]), abs(self.greatest[-1]))
        return float(1e-11 * math.sqrt(self.variance) + 4 * np.spacing(size))


class Enumeration:
    def __init__(
        self, estimator: Estimator, plan: RowPlan, runner: Runner, limit: int | None
    ) -> None:
        if estimator.layout.size != 1:
            raise BootstrapError(
                f"exact takes a statistic that is one number; got shape {estimator.layout.shape}. "
                "Pass one column, or one component, at a time"
            )
        self.estimator, self._runner = estimator, runner
        blocks, self.draws = _blocks(estimator.data, plan)
        self._units, counts = np.unique(blocks, axis=0, return_counts=True)
        self.shares = counts / counts.sum()
        self._is_closed = (
            estimator.quantile_levels is not None
            and not estimator.is_loss
            and plan.traits.shuffles_rows
            and (len(counts) <= _MOST_PAIRED or self._quantile_place() % 1 == 0)
        )
        self.count = _count(self.draws, len(counts))
        if not self._is_closed:
            self._require_feasible(limit)
        if estimator.depends_on_order():
            raise BootstrapError(
                "exact counts how often each row is drawn, so the statistic must not depend on "
                "the order of the rows; use tsboot.bootstrap"
            )

    def _require_feasible(self, limit: int | None) -> None:
        built_in = _MOST_OF_SUMS if self.estimator.has_compiled_spread else _MOST_OF_RANKS
        most = min(limit or (_MOST_CALLS if self.estimator.kernel is None else built_in), 10**15)
        if self.count > most or self.draws > _MOST_DRAWS:
            count = f"{self.count:,}" if self.count < 10**30 else "more than 10^30"
            raise TooLargeError(
                f"{self.draws:,} draws from {len(self.shares):,} distinct values make {count} "
                f"resamples, and the limits are {most:,} resamples and {_MOST_DRAWS:,} draws; use "
                "tsboot.bootstrap, round the data to fewer values, or raise max_resamples"
            )

    def distribution(self) -> Distribution:
        if self._is_closed:
            return _merged(*self._quantile_outcomes())
        if self.estimator.kernel is None:
            return _merged(*self._called_outcomes().T)
        if self.count <= _MOST_KEPT:
            job = Compiled(_kernels.exact_outcomes, self.shares, self.draws, self._unit_kernel())
            return _merged(*self._runner.run(job, self.count).T)
        whole = self.histogram(0.0, 1.0, bins=1)
        return self.histogram(whole.least[0], whole.greatest[0])

    def _unit_kernel(self) -> Any:
        on_units = self.estimator.for_data(self._units.reshape(-1, self.estimator.data.shape[1]))
        return on_units.kernel

    def histogram(self, low: float, high: float, bins: int = _BINS) -> Distribution:
        """One pass over every resample. The outer bins also take all that lies beyond."""
        origin = float(self.estimator.estimate[0])
        piece = 1 << (21 if self.estimator.has_compiled_spread else 19)
        binning = SimpleNamespace(piece=piece, origin=origin, low=low, high=high, bins=bins)
        job = Compiled(
            _kernels.exact_histograms, self.shares, self.draws, self._unit_kernel(), binning
        )
        sums, mass = np.zeros(3), np.zeros(bins)
        least, greatest = np.full(bins, np.inf), np.full(bins, -np.inf)
        pieces, at_once = -(-self.count // piece), 4 * self._runner.threads
        quiet = replace(self._runner, progress=False)
        with Progress(self.count, self._runner.progress) as progress:
            for first in range(0, pieces, at_once):
                for row in quiet.run(job, min(at_once, pieces - first), first):
                    sums += row[:3]
                    mass += row[3::3]
                    np.minimum(least, row[4::3], out=least)
                    np.maximum(greatest, row[5::3], out=greatest)
                progress.advance(min(at_once * piece, self.count - first * piece))
        total, filled = mass.sum(), least <= greatest
        shift = sums[1] / total
        variance = max(0.0, sums[2] / total - shift**2)
        return Distribution(
            least[filled], greatest[filled], mass[filled] / total, origin + shift, variance, sums[0]
        )

    def _called_outcomes(self) -> Floats:
        units, estimator = self._units, self.estimator

        def outcomes(_: int, rows: Floats) -> Floats:
            drawn = np.repeat(
                np.tile(np.arange(len(units)), len(rows)), rows[:, 1:].astype(int).ravel()
            )
            values = run_here(
                estimator.on_series(given(units[drawn].reshape(len(rows), -1))), len(rows)
            )
            return np.column_stack([rows[:, 0], values])

        counts = Compiled(_kernels.exact_counts, self.shares, self.draws)
        require_room(8 * self.count, f"{self.count:,} outcomes", "use tsboot.bootstrap")
        return self._runner.run(Batched(counts, 2, outcomes, calls_out=True), self.count)

    def _quantile_place(self) -> float:
        assert self.estimator.quantile_levels is not None
        return float(self.estimator.quantile_levels[0] * (self.draws - 1))

    def _quantile_outcomes(self) -> tuple[Floats, Floats]:
        """The binomial law of one order statistic, or of two neighbours."""
        from scipy.special import gammaln, xlogy
        from scipy.stats import binom

        values, draws = self._units.ravel(), self.draws
        rank, fraction = int(self._quantile_place()) + 1, self._quantile_place() % 1
        reached = np.minimum(np.append(0.0, np.cumsum(self.shares)), 1.0)
        lower = np.diff(binom.sf(rank - 1, draws, reached))
        if fraction == 0:
            return lower, values
        # The neighbours differ when exactly `rank` draws lie at or below the first of them.
        ways = gammaln(draws + 1) - gammaln(rank + 1) - gammaln(draws - rank + 1)
        at_most = np.exp(
            ways + xlogy(rank, reached[:, None]) + xlogy(draws - rank, 1 - reached),
            where=np.less_equal.outer(reached, reached),
            out=np.zeros((len(reached),) * 2),
        )
        pairs = np.triu(-np.diff(np.diff(at_most, axis=0), axis=1), 1)
        np.fill_diagonal(pairs, lower - pairs.sum(axis=1))
        first, second = np.triu_indices(len(values))
        return np.maximum(pairs[first, second], 0), values[first] + fraction * (
            values[second] - values[first]
        )


def _count(draws: int, units: int) -> int:
    """C(draws + units - 1, draws), or a lower bound that is already far past any limit."""
    return math.comb(draws + units - 1, min(draws, units - 1, 200))


def _blocks(data: Floats, plan: RowPlan) -> tuple[Floats, int]:
    """The equally likely units that the scheme draws, one to a row, and the number of draws."""
    rows, length, starts = len(data), int(plan.rows_per_block), plan.unit_starts()
    if starts is None or rows % length:
        raise BootstrapError(
            "exact enumerates IID(), IID(size=m), and moving, circular or non-overlapping blocks "
            f"whose length divides the {rows} rows; for {plan.scheme} use tsboot.bootstrap"
        )
    require_room(3 * len(starts) * length * data.shape[1], "The blocks", "use tsboot.bootstrap")
    blocks = data[(starts[:, None] + np.arange(length)) % rows]
    return blocks.reshape(len(starts), -1), plan.size // length


def _merged(probabilities: Floats, values: Floats) -> Distribution:
    """Joins outcomes that differ only by rounding."""
    is_defined = np.isfinite(values)
    undefined = float(probabilities[~is_defined].sum())
    if not is_defined.any():
        raise BootstrapError("the statistic is undefined on every resample; use another")
    order = np.argsort(values[is_defined], kind="stable")
    values, shares = values[is_defined][order], probabilities[is_defined][order]
    shares /= shares.sum()
    mean = float(values[0] + shares @ (values - values[0]))
    each = Distribution(
        values, values, shares, mean, float(shares @ (values - mean) ** 2), undefined
    )
    starts = np.append(0, 1 + np.flatnonzero(np.diff(values) > each.rounding))
    middles = values[(starts + np.append(starts[1:], len(values))) // 2]
    return replace(
        each, least=middles, greatest=middles, probabilities=np.add.reduceat(shares, starts)
    )
