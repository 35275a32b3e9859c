"""Value at risk and expected shortfall for the rows ahead, given the observed series."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._base.draws import FUTURE
from .._base.jobs import Job, Spread, given, run_here
from .._base.layout import Layout
from .._base.memory import require_room
from .._models.volatility import RiskQuery, Volatility
from .procedure import TEXTBOOK, Intervals, Procedure
from .refit import RefitProcedure

# Simulated paths that fall in the tail: for a replicate, and for the estimate.
_IN_TAIL, _IN_ESTIMATE_TAIL, _MOST_FUTURES = 30, 5000, 2_000_000
_NAMES = ["VaR", "ES"]


class Risk(Procedure):
    def __init__(
        self, base: RefitProcedure, model: Volatility, level: float, fixed: Floats, scale: float
    ) -> None:
        """`fixed` has the regressors ahead. The model's data are `scale` times the user's."""
        self._base, self._model, self._scale = base, model, scale
        key, futures = base.run.draws.branch(FUTURE).key, math.ceil(_IN_TAIL / level)
        self._query = RiskQuery(level, len(fixed), futures, key, fixed)
        many = min(_MOST_FUTURES, math.ceil(_IN_ESTIMATE_TAIL / level))
        if len(fixed) > 1:
            require_room(many * (16 + len(fixed)), f"A horizon of {len(fixed):,}", "shorten it")
        # The estimate takes paths of its own, so that it does not depend on the seed.
        precise = replace(self._query, futures=many, seed=(0, 0, 0, 1))
        estimate = self._at_fit(given(model.observed[None]), precise) / scale
        super().__init__(base.plan, base.run, Layout("risk", (2,), (_NAMES,), True), estimate)

    def _at_fit(self, path: Job, query: RiskQuery) -> Floats:
        return np.asarray(run_here(self._model.risk(path, query, refits=False), 1)[0])

    @property
    def intervals(self) -> Intervals:
        allowed = tuple(name for name in TEXTBOOK if name != "bca")
        is_loss = min(np.nanmin(self.replicates), self.estimate.min()) > 0
        return Intervals("symmetric", allowed, "log" if is_loss else None)

    def _replicates(self) -> Floats:
        model, query = self._model, self._query
        risks = self.run.checked(model.risk(self._base.paths, query, refits=True), 2, model.remedy)
        # The bootstrap's own truth has centred residuals, and the replicates' error of simulation.
        truth = self._at_fit(model.paths(given(model.residuals[None])), query)
        return self.estimate + (risks - truth) / self._scale

    def _own_variances(self, risks: Floats) -> Floats:
        """Roughly, as for an exponential tail.

        A thin sample has a low risk and a low error together, and a pivot needs only that link.
        """
        rows = len(self._model.series)
        excess = np.diff(risks) ** 2 / (rows * self._query.level)
        return np.asarray(excess * [1, 2] + risks**2 / rows)

    def quick_spread(self, spread: Spread) -> Job:
        return given(self._own_variances(self.replicates))

    def variances(self, gradient: Floats | None = None) -> Floats:
        return self._own_variances(self.estimate)
