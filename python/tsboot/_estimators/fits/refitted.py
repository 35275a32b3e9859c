"""Every fit but least squares and ARIMA: its scores under weights, and refits on rows."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _kernels
from ..._base.arrays import Floats, Integers
from ..._base.caching import cached_property
from ..._base.errors import BootstrapError
from ..._base.jobs import Compiled, Job, OneByOne, Recipe, Spread
from ..._base.quiet import quietly
from ..._models.whitening import whiten
from ..._schemes.scheme import Scheme
from ..._schemes.wild import DependentWild
from ..estimator import Estimator, Influence
from ..regression import Regression
from .families import Family
from .fit import Fit, require_optimum
from .panel import ScoreMean


class RefittedFit(Fit):
    def __init__(self, family: type[Family], results: Any, times: Any) -> None:
        super().__init__(results, times)
        self._family = family(results)
        rows = self._family.rows(results.model)
        self._leave_out(self._family.weights(rows))
        self._rows = self._in_time_order(rows)

    def exact_share(self) -> float:
        if not self._family.resists_outliers:
            return 0.0
        response, design, _ = self._family.split(self._rows)
        # statsmodels stops this near to a plane.
        sizes = np.abs(response - design @ self.params)
        is_exact = sizes <= 1e-3 * sizes.mean() + 1e-7 * response.std()
        return float((is_exact.sum() - len(self.params)) / len(response))

    def newton_step(self) -> tuple[Floats, Floats] | None:
        if (step := self._family.step_to_optimum(self._rows, self.params)) is None:
            return None
        pulls = Refitted(self._family, self._rows, self.params + step, self).pulls
        return step, np.linalg.norm(pulls, axis=0) / len(pulls)

    def default_scheme(self) -> Scheme:
        return DependentWild()

    def _refuse_separation(self, pulls: Floats) -> None:
        """Under it the likelihood rises without end, so Newton's step never shrinks."""
        steps = np.abs(pulls.mean(axis=0)) / (pulls.std(axis=0) / np.sqrt(len(pulls)) + 1e-300)
        if steps.max() <= self._family.allowed_step:
            return
        refits = self._family.refits(self._rows, self.params)
        if refits is not None and not np.isfinite(self._family.refit(self._rows)).all():
            raise BootstrapError(
                f"the {self.name} fit has no finite optimum: {self.layout.names()[steps.argmax()]} "
                "separates the outcomes, as when all counts after a step are zero; drop that "
                "regressor, or the rows that it marks"
            )

    def first_stage_f(self, clusters: Integers | None = None) -> float | None:
        return self._family.first_stage_f(self._rows, clusters)

    def estimator(self) -> Estimator:
        return self._estimator if self._family.is_refitted else ScoreMean(self._estimator)

    @cached_property
    def _estimator(self) -> Estimator:
        family, rows, params = self._family, self._rows, self.params.ravel()
        design, names = family.design(rows), self.regressor_names
        if design is not None:
            whiten(design, names)  # refuses collinear regressors
        estimator = Refitted(family, rows, params, self)
        pulls = estimator.pulls
        self._refuse_separation(pulls)
        require_optimum(pulls, pulls.mean(axis=0), self.name, family.allowed_step)
        with quietly():
            working = family.working(rows, params)
        if design is not None and working is not None:
            (orthonormal, basis), residuals = whiten(working[0], names), working[1]
            inverse = np.linalg.inv(estimator.scores[1])[:, family.slopes(len(basis))]
            gain = len(rows) * inverse @ np.linalg.inv(basis).T
            estimator.regression = Regression(
                orthonormal,
                basis,
                gain,
                residuals,
                self._functions_of_time(design),
                np.ptp(design, axis=0) == 0,
                names,
                curvature_rows=family.curvature_rows(rows, params),
            )
        return estimator


class Refitted(Estimator):
    def __init__(self, family: Family, rows: Floats, params: Floats, like: Fit | Refitted) -> None:
        self._family = family
        self.name: str = like.name
        self.data, self.estimate = np.ascontiguousarray(rows), params
        self.timeline, self.layout = like.timeline, like.layout

    @cached_property
    def scores(self) -> tuple[Floats, Floats]:
        with quietly():
            return self._family.scores(self.data, self.estimate)

    @cached_property
    def pulls(self) -> Floats:
        """The influence series before it is centred."""
        scores, curvature = self.scores
        try:
            return np.ascontiguousarray(len(scores) * np.linalg.solve(curvature, scores.T).T)
        except np.linalg.LinAlgError as error:
            raise BootstrapError(
                f"the {self.name} fit has a singular Hessian, as under perfect separation; "
                "drop the regressor that causes it"
            ) from error

    def tail_series(self) -> Floats | None:
        return None if self._family.resists_outliers else self._family.response(self.data)

    def whitened_design(self) -> tuple[Floats, Floats] | None:
        return (self.regression.orthonormal, self.regression.gain) if self.regression else None

    def _influence(self) -> Influence:
        return Influence(self.pulls - self.pulls.mean(axis=0))

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        refits = self._family.refits(self.data, self.estimate)
        return refits(Compiled(_kernels.row_counts, runs)) if refits else super().on_rows(runs)

    def for_data(self, data: Floats) -> Estimator:
        return Refitted(self._family, data, self._family.refit(data), self)

    def on_series(self, series: Job) -> Job:
        family, columns = self._family, self.data.shape[1]
        return OneByOne(
            series, len(self.estimate), lambda _, row: family.refit(row.reshape(-1, columns))
        )
