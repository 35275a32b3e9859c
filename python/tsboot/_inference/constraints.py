"""Tests of linear constraints on a fit's parameters, one at a time and jointly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError
from .._base.layout import Layout
from .._procedures.derived import Contrasts
from . import sizes
from .distributions import tail_rank
from .stage import Inference

_NO_ERROR = "a constraint has no standard error, as in an exact fit; drop it"


def contrasts(inference: Inference, matrix: Floats) -> Inference:
    """The inference for `matrix` times the parameters."""
    procedure = Contrasts(inference.procedure, matrix, Layout("contrast", (len(matrix),)))
    return Inference(procedure, inference.choice)


def critical_values(inference: Inference, null: Floats, ends: Floats) -> Floats:
    """The size of t ratio at which `null` would lie on the interval's end."""
    effect = inference.procedure.estimate
    with np.errstate(all="ignore"):
        reach = np.where(effect > null, effect - ends[:, 0], ends[:, 1] - effect)
        return np.asarray(reach / inference.errors)


@dataclass(frozen=True)
class JointTest:
    statistic: float
    critical_value: float
    pvalue: float
    constraints: int
    blocks: float | None
    """How many estimate the constraints' correlations, if blocks do."""


@np.errstate(all="ignore")
def joint_test(parameters: Inference, matrix: Floats, null: Floats, alpha: float) -> JointTest:
    """The constraints are made uncorrelated, and the statistic sums their squared t ratios."""
    if len(matrix) == 1:
        return _single_test(contrasts(parameters, matrix), null, alpha)
    if parameters.interval().size and parameters.variance.has_fixed_design:
        return _modelled_test(parameters, matrix, null, alpha)
    whitening = _inverse_root(np.cov(matrix @ parameters.replicates.values.T))
    inference = contrasts(parameters, whitening @ matrix)
    pivots, blocks = inference.interval().pivots, _blocks(inference)
    if not np.all((pivots.errors > 0) & np.isfinite(pivots.errors)):
        raise BootstrapError(_NO_ERROR)
    replicates = np.sort(_quadratic_forms(inference, pivots.values, blocks)) * _leverage(inference)
    statistic = float(np.sum(((pivots.anchor - whitening @ null) / pivots.errors) ** 2))
    critical = float(replicates[-tail_rank(len(replicates), alpha)])
    pvalue = (1 + int(np.sum(replicates >= statistic))) / (len(replicates) + 1)
    return JointTest(statistic, critical, pvalue, len(matrix), blocks)


def _single_test(inference: Inference, null: Floats, alpha: float) -> JointTest:
    """The square of the t test, whatever its interval."""
    if not inference.errors[0] > 0:
        raise BootstrapError(_NO_ERROR)
    critical = critical_values(inference, null, inference.bounds(alpha, "auto").ends)
    statistic, pvalue = inference.t_ratios(null), inference.pvalues(null, "auto")
    return JointTest(float(statistic[0] ** 2), float(critical[0] ** 2), float(pvalue[0]), 1, None)


def _modelled_test(parameters: Inference, matrix: Floats, null: Floats, alpha: float) -> JointTest:
    """Under a fixed design, the model of the errors gives the covariance and the law."""
    from scipy.special import fdtrc, fdtri

    covariance = sizes.covariance(contrasts(parameters, matrix).procedure)
    assert covariance is not None
    whitening, count = _inverse_root(covariance), len(matrix)
    inference = contrasts(parameters, whitening @ matrix)
    size, replicates = inference.interval().size, len(parameters.replicates.values)
    if size is None or not np.all(size.errors > 0):
        raise BootstrapError(_NO_ERROR)
    tail_rank(replicates, alpha)
    statistic = float(np.sum(((inference.procedure.anchor - whitening @ null) / size.errors) ** 2))
    dof = 1 / np.mean(1 / size.dof)
    pvalue = max(float(fdtrc(count, dof, statistic / count)), 1 / (replicates + 1))
    return JointTest(statistic, count * float(fdtri(count, dof, 1 - alpha)), pvalue, count, None)


def _blocks(inference: Inference) -> float | None:
    procedure, plan = inference.procedure, inference.procedure.plan
    is_robust = (
        plan.traits.is_direct or procedure.long_run_influence or plan.traits.of_shocks.is_wild
    )
    if not (inference.studentizer.is_quick and is_robust):
        return None
    return plan.timeline.rows / plan.rows_per_block


def _leverage(inference: Inference) -> float:
    """Weights refit nothing, so their replicates miss that a fit shrinks its own residuals.

    The jackknife's HC3 errors mend that with about the square of this factor. The powers here were
    set by simulation.
    """
    procedure, traits = inference.procedure, inference.procedure.plan.traits
    if traits.draws != "weights":
        return 1.0
    power = 2.5 + procedure.layout.size / 4 if traits.is_wild else 1.5
    return float((1 - np.mean(procedure.absorbed_share())) ** -power)


def _quadratic_forms(inference: Inference, pivots: Floats, blocks: float | None) -> Floats:
    """Each replicate's sum of squared pivots, once its own correlations have been removed.

    That carries the error of the estimated correlations, which is large when there are few
    blocks for each constraint.
    """
    if blocks is None:
        return np.asarray(np.sum(pivots**2, axis=1))
    size = pivots.shape[1]
    covariances = inference.procedure.run(inference.studentizer.job("covariance"))
    covariances = covariances[inference.replicates.usable].reshape(-1, size, size)
    with np.errstate(all="ignore"):
        errors = np.sqrt(np.einsum("bii->bi", covariances))
        correlations = np.nan_to_num(covariances / errors[:, :, None] / errors[:, None, :])
        # With few blocks the matrices are singular, and would leave the test without power.
        shrinkage = min(0.5, 0.12 + 0.3 * size / blocks)
        correlations += shrinkage * (np.eye(size) - correlations)
        solved = np.linalg.solve(correlations, pivots[:, :, None])
        return np.asarray(np.nan_to_num(np.einsum("bi,bi->b", pivots, solved[:, :, 0]), nan=np.inf))


def _inverse_root(covariance: Floats) -> Floats:
    """The symmetric root, so that neither the order of the constraints nor their units matter."""
    errors = np.sqrt(covariance.diagonal())
    if errors.min() > 0:
        values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
        if values.min() > 1e-12:
            return np.asarray((vectors / np.sqrt(values)) @ vectors.T / errors)
    raise BootstrapError(
        "the constraints repeat one another, or hold in every replicate; drop some"
    )
