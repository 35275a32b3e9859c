"""Likelihood models of statsmodels that are resampled through each row's score."""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import BootstrapError
from ..._base.quiet import quietly
from .families import Family, scalar_scores

# In standard errors.
_STEP = 1e-3


def _private_copy(model: Any) -> Any:
    """A state space model keeps the last parameters that it was given, in arrays that it shares."""
    if not hasattr(model, "ssm"):
        return _untransformed(copy.copy(model))
    given = model.data
    with quietly(), suppress(NotImplementedError):
        return model.clone(given.orig_endog, given.orig_exog)
    return model


def _untransformed(model: Any) -> Any:
    """Until it has been fitted, a negative binomial model takes the logarithm of its dispersion."""
    if getattr(model, "_transparams", False):
        model._transparams = False
    return model


class Scored(Family):
    """A row is its own number, so that the model keeps whatever else it holds for that row."""

    is_refitted = False
    allowed_step = 0.5

    def __init__(self, results: Any) -> None:
        super().__init__(results)
        self._model = _private_copy(results.model)
        self._shape, self.start = self.start.shape, self.start.ravel()
        self._exog = None
        exog = getattr(results.model, "exog", None)
        if (
            getattr(exog, "ndim", 0) == 2
            and len(self._shape) == 1
            and not hasattr(results.model, "_index")
        ):
            self._exog = np.array(exog, dtype=np.float64)
        with quietly():
            self._curvature, self._scores = self._derivatives(self._model, self.start)
        scale = np.sqrt(np.abs(self._curvature.diagonal())) + 1e-300
        if (
            not np.linalg.eigvalsh(np.nan_to_num(self._curvature / np.outer(scale, scale)))[0]
            > 1e-9
        ):
            raise BootstrapError(
                f"the likelihood has no peak at the {self.kind.__name__} fit's parameters, as when "
                "a variance is zero; drop that part of the model and fit again"
            )
        self._own_rows = np.arange(len(self._scores), dtype=np.float64)[:, None]

    def _score_rows(self, model: Any, params: Floats) -> Floats:
        # statsmodels lays a matrix of parameters out column by column.
        order = np.arange(len(params)).reshape(self._shape).ravel("F")
        try:
            scores = np.asarray(model.score_obs(params[order]), dtype=np.float64)
            return scores.reshape(len(model.endog), len(params))[:, np.argsort(order)]
        except Exception as error:
            raise BootstrapError(
                f"{self.kind.__name__} is not supported, as it gives no score for each row; pass "
                "a callable that fits it and returns its parameters to tsboot.bootstrap"
            ) from error

    def _derivatives(self, model: Any, params: Floats) -> tuple[Floats, Floats]:
        """By differences, since models differ in how they scale their Hessians."""
        scores = self._score_rows(model, params)
        steps = _STEP / np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
        sums = [
            (self._score_rows(model, params - step) - self._score_rows(model, params + step)).sum(0)
            for step in np.diag(steps)
        ]
        curvature = np.array(sums) / (2 * steps[:, None])
        return (curvature + curvature.T) / 2, scores

    def rows(self, model: Any) -> Floats:
        return self._own_rows

    def weights(self, rows: Floats) -> Floats:
        return np.ones(len(rows))

    def _chosen(self, rows: Floats) -> Any:
        return rows[:, 0].astype(np.intp)

    def response(self, rows: Floats) -> Floats | None:
        return None

    def design(self, rows: Floats) -> Floats | None:
        return None if self._exog is None or not self._exog.size else self._exog[self._chosen(rows)]

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        return self._scores[self._chosen(rows)], self._curvature

    def working(self, rows: Floats, params: Floats) -> tuple[Floats, Floats] | None:
        design, scores = self.design(rows), self.scores(rows, params)[0]
        if design is None:
            return None
        residuals = scalar_scores(design, scores[:, self.slopes(design.shape[1])])
        return None if residuals is None else (design, residuals)

    def slopes(self, count: int) -> slice:
        first = int(getattr(self._model, "k_inflate", 0))
        return slice(first, first + count)


class Counts(Scored):
    """The count models, which statsmodels can make again from some of their rows."""

    is_refitted = True

    def _model_of(self, rows: Floats) -> Any:
        model, chosen = self._model, self._chosen(rows)
        options = {
            name: np.asarray(value)[chosen] if np.shape(value)[:1] == model.endog.shape else value
            for name, value in model._get_init_kwds().items()
            if name not in ("formula", "design_info", "model_spec", "missing_idx")
        }
        return _untransformed(self.kind(model.endog[chosen], model.exog[chosen], **options))

    def scores(self, rows: Floats, params: Floats) -> tuple[Floats, Floats]:
        if np.array_equal(params, self.start):
            return super().scores(rows, params)
        return self._derivatives(self._model_of(rows), params)[::-1]

    def refit(self, rows: Floats) -> Floats:
        """By Newton's method, to the same precision whatever the model's own optimizer."""
        with quietly():
            model, params = self._model_of(rows), self.start.copy()
            curvature, errors = self._curvature, np.sqrt(np.linalg.inv(self._curvature).diagonal())
            for attempt in range(100):
                if attempt % 6 == 5:
                    curvature = self._derivatives(model, params)[0]
                step = np.linalg.solve(curvature, self._score_rows(model, params).sum(axis=0))
                if np.abs(step / errors).max() < 1e-5:
                    # This fails unless the point is a peak.
                    np.linalg.cholesky(self._derivatives(model, params)[0])
                    return np.asarray(params + step)
                height = model.loglike(params)
                shares = (
                    s
                    for s in 0.5 ** np.arange(12)
                    if model.loglike(params + s * step) >= height - 1e-9
                )
                params = params + next(shares, np.nan) * step
                if not np.isfinite(params).all():
                    break
        raise RuntimeError(f"the {self.kind.__name__} refit did not converge")
