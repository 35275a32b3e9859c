"""Regressions that statsmodels refits: GLM, Logit, Probit, Poisson, RLM and QuantReg."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.jobs import Job, OneByOne
from ..._base.quiet import quietly
from ..._models.whitening import whiten
from ..._schemes.scheme import Scheme
from ..._schemes.wild import DependentWild
from ..estimator import Estimator, Influence
from .fit import Fit, require_optimum


class Family(ABC):
    """How to refit one kind of model. A row is the response, the regressors, then `columns`."""

    columns: tuple[str, ...] = ()
    resists_outliers = False

    def __init__(self, results: Any) -> None:
        self.kind, self.start = type(results.model), np.array(results.params, dtype=np.float64)

    def rows(self, model: Any) -> Floats:
        extra = [
            np.broadcast_to(self._column(model, name), len(model.endog)) for name in self.columns
        ]
        return np.column_stack([model.endog, model.exog, *extra]).astype(np.float64)

    def _column(self, model: Any, name: str) -> Any:
        if name != "offset":
            return getattr(model, name)
        # A model keeps the logarithm of its exposure.
        parts = (getattr(model, part, None) for part in ("offset", "exposure"))
        return sum(np.asarray(part) for part in parts if part is not None)

    def split(self, rows: Floats) -> tuple[Floats, Floats, dict[str, Floats]]:
        end = 1 + len(self.start)
        return rows[:, 0], rows[:, 1:end], dict(zip(self.columns, rows[:, end:].T, strict=True))

    def weights(self, rows: Floats) -> Floats:
        columns = self.split(rows)[2]
        columns["offset"] = np.ones(len(rows))
        return np.asarray(np.prod(list(columns.values()), axis=0))

    def step_to_optimum(self, rows: Floats, params: Floats) -> Floats | None:
        """If the scores cannot show whether the fit is there."""
        return None

    def refit(self, rows: Floats) -> Floats:
        # Whitening refuses a regressor that was never drawn, which statsmodels would give a
        # coefficient of zero, and frees its stopping rules from the regressors' units.
        whitened = rows.copy()
        design = self.split(whitened)[1]
        design[:], basis = whiten(design)
        start = np.asarray(np.linalg.solve(basis, self.start), dtype=np.float64)
        with quietly():
            params, converged = self._fit(whitened, start)
        if not converged:
            raise RuntimeError(f"the {self.kind.__name__} refit did not converge")
        return np.asarray(basis @ params)

    @abstractmethod
    def _fit(self, rows: Floats, start: Floats) -> tuple[Any, bool]: ...

    @abstractmethod
    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        """Each row's score, and minus the derivative of their sum."""


class Discrete(Family):
    columns: tuple[str, ...] = ("offset",)

    def _model(self, rows: Floats) -> Any:
        response, design, columns = self.split(rows)
        return self.kind(response, design, check_rank=False, hasconst=False, **columns)

    def _fit(self, rows: Floats, start: Floats) -> tuple[Any, bool]:
        fit = self._model(rows).fit(start, maxiter=100, disp=False, skip_hessian=True)
        return fit.params, fit.mle_retvals["converged"]

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        model = self._model(rows)
        return model.score_obs(params), -model.hessian(params)


class Generalized(Family):
    columns = ("offset", "freq_weights", "var_weights", "n_trials")

    def __init__(self, results: Any) -> None:
        super().__init__(results)
        self._family = copy.deepcopy(results.model.family)
        # A binomial family remembers the trials of the original rows.
        self._family.n = 1

    def _model(self, rows: Floats) -> Any:
        response, design, columns = self.split(rows)
        # A binomial's trials act on the estimate as weights on its proportions.
        columns["var_weights"] = columns["var_weights"] * columns.pop("n_trials")
        return self.kind(response, design, copy.deepcopy(self._family), hasconst=False, **columns)

    def _fit(self, rows: Floats, start: Floats) -> tuple[Any, bool]:
        fit = self._model(rows).fit(start, tol_criterion="params", atol=1e-10, rtol=1e-8)
        return fit.params, fit.converged

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        model = self._model(rows)
        return model.score_obs(params, scale=1.0), -model.hessian(params, scale=1.0, observed=True)


class Robust(Family):
    resists_outliers = True
    _ITERATIONS = 500

    def __init__(self, results: Any) -> None:
        super().__init__(results)
        self._norm, self._scale = copy.deepcopy(results.model.M), float(results.scale)
        recorded = results.fit_options
        self._options = {"scale_est": recorded["scale_est"], "conv": recorded["conv"]}
        rows = self.rows(results.model)
        # A fit does not record whether it updated its scale, so find the choice that repeats it.
        for updates in (True, False) if recorded["scale_est"] != "fixed" else ():
            self._options["update_scale"] = updates
            with quietly():
                again = self._results(rows, self.start)
            if np.all(np.abs(again.params - self.start) <= 1e-3 * again.bse):
                return
        raise BootstrapError(
            "cannot repeat this RLM fit from the options that it records; pass a function that "
            "refits it to tsboot.bootstrap"
        )

    def _results(self, rows: Floats, start: Floats) -> Any:
        # A scale that is not updated is that of the first residuals, which are least squares'.
        first = start if self._options["update_scale"] else None
        model = self.kind(*self.split(rows)[:2], self._norm)
        return model.fit(maxiter=self._ITERATIONS, start_params=first, **self._options)

    def _fit(self, rows: Floats, start: Floats) -> tuple[Any, bool]:
        fit = self._results(rows, start)
        return fit.params, fit.fit_history["iteration"] < self._ITERATIONS

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        response, design, _ = self.split(rows)
        scaled = (response - design @ params) / self._scale
        slopes = self._norm.psi_deriv(scaled) / self._scale
        return design * self._norm.psi(scaled)[:, None], (design.T * slopes) @ design


class QuantileRegression(Family):
    resists_outliers = True

    def __init__(self, results: Any) -> None:
        super().__init__(results)
        self._level, self._bandwidth = float(results.q), float(results.bandwidth)
        if not 0 < self._bandwidth < np.inf:
            raise BootstrapError(
                f"too few distinct rows lie round the quantile {self._level:g} to estimate its "
                "density; take a quantile nearer 0.5, or more rows"
            )

    def _fit(self, rows: Floats, start: Floats) -> tuple[Any, bool]:
        # Its reweighting nears the optimum slowly, so the iteration limit is no failure.
        return self.kind(*self.split(rows)[:2]).fit(self._level).params, True

    def step_to_optimum(self, rows: Floats, params: Floats) -> Floats | None:
        response, design, _ = self.split(rows)
        residuals = response - np.array([params, best := self.refit(rows)]) @ design.T
        losses = np.sum(residuals * (self._level - (residuals < 0)), axis=1)
        # The optimum need not be one point.
        return best - params if losses[0] > losses[1] * (1 + 1e-6) else None

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        response, design, _ = self.split(rows)
        residuals = response - design @ params
        # Powell's sandwich, with a normal kernel as wide as statsmodels' Epanechnikov one.
        width = self._bandwidth / np.sqrt(5)
        densities = np.exp(-0.5 * (residuals / width) ** 2) / (width * np.sqrt(2 * np.pi))
        scores = design * (self._level - (residuals < 0))[:, None]
        return scores - scores.mean(axis=0), (design.T * densities) @ design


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
        pulls = Refitted(self._family, self._rows, self.params + step, self).pulls()
        return step, np.linalg.norm(pulls, axis=0) / len(pulls)

    def default_scheme(self) -> Scheme:
        return DependentWild()

    def estimator(self) -> Estimator:
        estimator = Refitted(self._family, self._rows, self.params, self)
        estimator.whitened_design()  # refuses collinear regressors
        pulls = estimator.pulls()
        require_optimum(pulls, pulls.mean(axis=0), self.name)
        return estimator


class Refitted(Estimator):
    def __init__(self, family: Family, rows: Floats, params: Floats, fit: Fit) -> None:
        self._family, self._fit = family, fit
        self.data, self.estimate = np.ascontiguousarray(rows), params
        self.timeline, self.layout = fit.timeline, fit.layout

    def pulls(self) -> Floats:
        """The influence series before it is centred."""
        with quietly():
            scores, curvature = self._family.scores(self.data, self.estimate)
        try:
            return np.ascontiguousarray(len(scores) * np.linalg.solve(curvature, scores.T).T)
        except np.linalg.LinAlgError as error:
            raise BootstrapError(
                f"the {self._fit.name} fit has a singular Hessian, as under perfect separation; "
                "drop the regressor that causes it"
            ) from error

    def tail_series(self) -> Floats | None:
        return None if self._family.resists_outliers else self.data[:, :1]

    def whitened_design(self) -> tuple[Floats, Floats]:
        return self._whitened

    @cached_property
    def _whitened(self) -> tuple[Floats, Floats]:
        return whiten(self._family.split(self.data)[1], self.layout.axes and self.layout.axes[0])

    def _influence(self) -> Influence:
        pulls = self.pulls()
        return Influence(pulls - pulls.mean(axis=0))

    def for_data(self, data: Floats) -> Estimator:
        return Refitted(self._family, data, self._family.refit(data), self._fit)

    def on_series(self, series: Job) -> Job:
        family, columns = self._family, self.data.shape[1]
        return OneByOne(
            series, len(self.estimate), lambda _, row: family.refit(row.reshape(-1, columns))
        )
