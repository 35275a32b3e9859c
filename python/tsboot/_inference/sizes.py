"""The size of the default interval: standard errors, their degrees of freedom, and covariances."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from .._base.arrays import Floats
from .._estimators.estimator import Influence, Line
from .._estimators.leverage import absorbed_share
from .._estimators.regression import Regression
from .._procedures.procedure import Procedure
from .clustering import Clustering, clustering
from .fixed_design import ErrorModel
from .long_run import LongRunScale, long_run_scale

# A regression's contrasts share its model.
_ERROR_MODELS: WeakKeyDictionary[Regression, ErrorModel] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Size:
    """The standard errors on which an interval stands, on the statistic's own scale."""

    errors: Floats
    dof: Floats
    long_run: LongRunScale | None = None
    clustering: Clustering | None = None


def long_run_size(procedure: Procedure, influence: Influence) -> Size:
    """Of the mean of an influence series under stationary dependence."""
    grid, _ = procedure.plan.timeline.on_grid(influence.values, influence.group)
    long_run = long_run_scale(grid, influence.follows_volatility, procedure.run.runner.quietly)
    errors = np.sqrt(long_run.variance * len(grid)) / len(influence.values)
    return Size(errors, long_run.dof, long_run)


def stationary_size(procedure: Procedure, influence: Influence) -> Size:
    """The same, with all that is known of a regression."""
    if (line := influence.line) is not None:
        return _slope_size(line)
    regression = procedure.regression
    if regression is not None and regression.has_fixed_part:
        size = _fixed_design_size(procedure, influence, regression)
    else:
        size = long_run_size(procedure, influence)
        errors = size.errors / np.sqrt(1 - procedure.absorbed_share())
        if regression is not None and regression.has_uneven_scores:
            errors *= _lost_to_rare_rows(influence, _directions(procedure, regression), regression)
        size = replace(size, errors=errors)
    if regression is None:
        estimator = procedure.estimator
        slopes = None if estimator is None else estimator.spread_slopes
        return size if slopes is None else under_clustering(size, procedure, slopes)
    return replace(size, dof=1 / (1 / size.dof + 2 / regression.curvature_rows))


def _slope_size(line: Line) -> Size:
    """The columns share their design, and each has its own errors."""
    rows, columns = line.errors.shape
    design, step = (
        np.column_stack([np.ones(rows), line.weights / line.weights.std()]),
        max(1, 2**16 // rows),
    )
    parts = (
        astuple(
            ErrorModel(design, np.eye(2), line.errors[:, start : start + step], 1).scale(
                np.array([[0, line.weights.std()]])
            )
        )
        for start in range(0, columns, step)
    )
    scale = LongRunScale(*map(np.concatenate, zip(*parts, strict=True)))
    return Size(np.sqrt(scale.variance / rows), scale.dof, scale)


def under_clustering(size: Size, procedure: Procedure, slopes: Floats) -> Size:
    """Errors are at least `slopes` times the error of the logarithm of the volatility."""
    assert procedure.estimator is not None
    if (found := clustering(procedure.estimator.data)) is None:
        return size
    is_by_column = procedure.estimator.is_by_column
    own = np.resize(found.errors, len(slopes)) if is_by_column else found.errors.mean()
    return replace(size, errors=np.maximum(size.errors, np.abs(slopes) * own), clustering=found)


def _lost_to_rare_rows(influence: Influence, directions: Floats, regression: Regression) -> Floats:
    """Scores made of a few events mostly understate their variance, and the model's is a floor."""
    alike = np.square(directions).sum(axis=1) * np.mean(regression.residuals**2)
    own = influence.values.var(axis=0)
    return np.asarray(
        np.sqrt(np.divide(alike, own, out=np.ones(len(own)), where=(alike > own) & (own > 0)))
    )


def _directions(procedure: Procedure, regression: Regression) -> Floats:
    """Each component's weights, as a combination of the orthonormal regressors."""
    directions = np.eye(procedure.layout.size)
    while (derivation := procedure.derivation) is not None:
        directions, procedure = directions @ derivation.gradient, derivation.base
    return np.asarray(directions @ regression.gain)


def _error_model(regression: Regression) -> ErrorModel:
    if regression not in _ERROR_MODELS:
        _ERROR_MODELS[regression] = ErrorModel(
            regression.orthonormal,
            regression.split[0],
            regression.residuals[:, None],
            regression.slow_terms,
        )
    return _ERROR_MODELS[regression]


def _fixed_design_size(procedure: Procedure, influence: Influence, regression: Regression) -> Size:
    """The weights' part among the fixed regressors is modelled, and the rest stays robust."""
    (fixed, random), directions = regression.split, _directions(procedure, regression)
    rows = len(influence.values)
    modelled = _error_model(regression).scale(directions @ fixed)
    variances, doubts = [modelled.variance / rows], [1 / modelled.dof]
    rest = _rest(influence, directions, regression)
    if np.any(rest.std(axis=0) > 1e-4 * influence.values.std(axis=0)):
        robust = long_run_size(procedure, replace(influence, values=rest))
        lost = absorbed_share(regression.orthonormal, (directions @ random @ random.T)[:, None])
        variances.append(robust.errors**2 / (1 - lost))
        doubts.append(1 / robust.dof)
    total = np.sum(variances, axis=0)
    shares = np.divide(variances, total, out=np.ones((len(variances), len(total))), where=total > 0)
    # Both parts rest on the same residuals, so their doubts add up and do not average out.
    dof = 1 / np.sum(shares * doubts, axis=0)
    return Size(np.sqrt(total), dof, replace(modelled, doubt=modelled.doubt * shares[0] ** 2))


def _rest(influence: Influence, directions: Floats, regression: Regression) -> Floats:
    fixed = regression.split[0]
    weights = regression.orthonormal @ (fixed @ (directions @ fixed).T)
    rest = influence.values - weights * regression.residuals[:, None]
    return np.asarray(rest - rest.mean(axis=0))


def covariance(procedure: Procedure) -> Floats | None:
    """Right up to each component's scale. None if the replicates' correlations must serve."""
    influence, regression = procedure.long_run_influence, procedure.regression
    if influence is None:
        return None
    if regression is None or not regression.has_fixed_part:
        return _by_persistence(procedure, influence, round(procedure.plan.rows_per_block))
    directions, rows = _directions(procedure, regression), len(influence.values)
    modelled = _error_model(regression).covariance(directions @ regression.split[0])
    rest = _rest(influence, directions, regression)
    if not np.any(rest.std(axis=0) > 1e-4 * influence.values.std(axis=0)):
        return modelled
    robust = _by_persistence(procedure, replace(influence, values=rest), round(rows ** (1 / 3)))
    return np.asarray(modelled + (rest.T @ rest / rows**2 if robust is None else robust))


def _by_persistence(procedure: Procedure, influence: Influence, length: int) -> Floats | None:
    """From the sizes of the combinations that are uncorrelated both row by row and block by block.

    Each has a persistence of its own, which the replicates' correlations would miss.
    """
    (rows, count), sizes = influence.values.shape, influence.values.std(axis=0)
    if influence.group >= length or not 1 < count < rows or not sizes.all():
        return None
    left, singular, right = np.linalg.svd(influence.values / sizes, full_matrices=False)
    if (kept := singular > 1e-8 * singular[0]).sum() >= rows / length:
        return None
    running = np.cumsum(left[:, kept], axis=0)
    sums = running[length:] - running[:-length]
    turn = np.linalg.eigh(sums.T @ sums)[1]
    errors = long_run_size(procedure, replace(influence, values=left[:, kept] @ turn)).errors
    loadings = (sizes[:, None] * right.T * singular)[:, kept] @ turn * errors
    return np.asarray(loadings @ loadings.T)
