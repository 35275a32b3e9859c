"""Checks that a test's null can be generated, and can be wrong."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.layout import listed
from .._base.warning_kinds import (
    DegenerateWarning,
    FewRowsWarning,
    HeavyTailWarning,
    ModelWarning,
    NonstationaryWarning,
    SchemeWarning,
    SeasonWarning,
)
from .._estimators.estimator import Estimator
from .._hypotheses.hypothesis import Hypothesis
from .._inference.spectral_lines import without_lines
from .._selection.autoregression import ar_long_run_variance
from .._selection.select import some_columns
from .series import wanders

_FEWEST_ROWS = 7
# Set by hand, so that few samples of the designs in benchmarks/level_and_power.py pass them.
_CLEAR_STEP, _CURVE_LEAVES, _OVERLAP, _FEWEST_EFFECTIVE = 25.0, 0.3, 0.65, 20.0


def wandering_errors(test: Hypothesis) -> NonstationaryWarning | None:
    if test.errors is None:
        return None
    errors = some_columns(test.errors.reshape(len(test.errors), -1))
    if not wanders(errors, np.zeros(errors.shape[1])).any():
        return None
    return NonstationaryWarning(
        "the test takes its errors as stationary, and they look like a trend or a near unit root, "
        "which makes false breaks and trends. Call unit_root_test, or test the differences"
    )


def idle_null(
    test: Hypothesis, estimator: Estimator, has_lags: bool
) -> SchemeWarning | DegenerateWarning | None:
    spread = np.nanmax(test.replicates, axis=0) - np.nanmin(test.replicates, axis=0)
    is_kept = (spread <= 1e-11 * np.abs(test.statistic)) & ~estimator.fixed_components
    if is_kept.any():
        return DegenerateWarning(
            "every series of the scheme has the same value of the statistic, so the test cannot "
            "reject; choose a statistic that the null does not fix"
        )
    if not test.plan.traits.is_direct or has_lags or estimator.depends_on_order():
        return None
    if test.plan.traits.is_wild and estimator.moment_order != 1:
        return None
    return SchemeWarning(
        "the scheme's series centre on the data's own statistic, so the test cannot reject; to "
        "test its value, call bootstrap and then pvalue(null)"
    )


def hidden_breaks(test: Hypothesis) -> ModelWarning | None:
    """Whether a few steps, placed one by one, take most of the residuals' memory away."""
    if test.unbroken is None or test.pvalue[0] <= 0.05:
        return None
    parts = [test.unbroken - test.unbroken.mean()]
    for _ in range(3):
        gains = [_step_gains(part) for part in parts]
        best = int(np.argmax([each.max(initial=0) for each in gains]))
        parts[best : best + 1] = [
            side - side.mean() for side in np.split(parts[best], [gains[best].argmax() + 1])
        ]
    before, after = _roots(np.column_stack([test.unbroken, np.concatenate(parts)]))
    is_stepped = after <= 0.35 and before >= 0.45 and 1 - after >= 1.9 * (1 - before)
    if not (is_stepped or _steps_in_trim(test.unbroken - test.unbroken.mean(), test.trim)):
        return None
    return ModelWarning(
        "the errors look like several steps, or one inside the trim, which the test takes for "
        "memory and so cannot reject; test shorter stretches, or lower trim"
    )


def _steps_in_trim(centred: Floats, trim: float) -> bool:
    """Whether the best single step lies there, and is clear against the memory that it leaves."""
    gains = _step_gains(centred)
    if (
        not 2
        <= min(before := int(gains.argmax()) + 1, len(centred) - before)
        <= trim * len(centred)
    ):
        return False
    rest = np.concatenate([side - side.mean() for side in np.split(centred, [before])])
    return bool(gains.max() > _CLEAR_STEP * ar_long_run_variance(rest[:, None]))


def misfit_line(test: Hypothesis) -> ModelWarning | None:
    """Whether a smooth curve takes most of the residuals' memory away."""
    if test.line_errors is None or (kept := np.flatnonzero(test.pvalue > 0.05)).size == 0:
        return None
    errors = test.line_errors[:, kept]
    curves = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, len(errors)), 5))[0]
    # Both have about the same changes, so this is the rise of the Durbin-Watson ratio.
    left = np.square(errors - curves @ (curves.T @ errors)).sum(axis=0) / np.square(errors).sum(
        axis=0
    )
    if len(errors) < 30 or not (is_curved := left < _CURVE_LEAVES).any():
        return None
    names = (
        listed(np.array(test.layout.names())[kept[is_curved]])
        if test.layout.shape
        else "the series"
    )
    return ModelWarning(
        f"a line misfits {names}: a smooth curve explains most of what it leaves. The test takes "
        "that for memory, and may miss a curved trend; test shorter stretches"
    )


def overlapping_outcomes(test: Hypothesis) -> ModelWarning | None:
    if (errors := test.forecast_errors) is None or (root := _roots(errors[:, None])[0]) < _OVERLAP:
        return None
    return ModelWarning(
        f"the residuals have an autocorrelation of {root:.2f}, as sums of several later rows do, "
        "and the test may then reject far too often; regress the next row alone"
    )


def overlapping_losses(test: Hypothesis) -> FewRowsWarning | None:
    if test.loss_names is None or test.terms is None:
        return None
    root = np.median(_roots(some_columns(test.terms)))
    if root < _OVERLAP or (rows := len(test.terms) * (1 - root) / (1 + root)) >= _FEWEST_EFFECTIVE:
        return None
    return FewRowsWarning(
        f"the differences of the losses are so persistent, as those of forecasts many steps ahead "
        f"are, that they amount to about {rows:.0f} independent rows. The test may reject too "
        "often; use a longer series"
    )


def _roots(centred: Floats) -> Floats:
    squares = np.einsum("ij,ij->j", centred, centred) + 1e-300
    return np.asarray(np.einsum("ij,ij->j", centred[1:], centred[:-1]) / squares)


def wild_model(test: Hypothesis) -> HeavyTailWarning | None:
    """Replicates that lack its wild row have a tiny variance, and swamp every other model's."""
    if (
        test.loss_names is None
        or test.terms is None
        or test.terms.shape[1] < 2
        or len(test.terms) < 50
    ):
        return None
    largest = np.maximum(test.terms.max(axis=0), -test.terms.min(axis=0)) ** 2
    is_wild = largest > 0.5 * np.einsum("ij,ij->j", test.terms, test.terms)
    # A wild row of one model shows more faintly in the others, if they are set against their mean.
    is_wild &= largest > 0.5 * largest.max()
    if not is_wild.any() or is_wild.all():
        return None
    return HeavyTailWarning(
        "one row holds most of the variance of the losses of "
        f"{listed(np.array(test.loss_names)[is_wild])}, "
        "which can hide the differences between all the other models; leave that model out, or "
        "correct the row"
    )


def _step_gains(centred: Floats) -> Floats:
    counts = np.arange(1, len(centred))
    return np.asarray(centred.cumsum()[:-1] ** 2 * len(centred) / (counts * counts[::-1]))


def season(test: Hypothesis) -> SeasonWarning | None:
    if test.errors is None or test.plan.traits.is_direct:
        return None
    errors = some_columns(test.errors.reshape(len(test.errors), -1)).T
    rest = without_lines(errors, errors.shape[1] // 2)[0]
    if not np.any(rest.var(axis=1) < 0.5 * errors.var(axis=1)):
        return None
    return SeasonWarning(
        "a season holds most of the variance, and its phase can pass for a trend or a break; "
        "subtract each season's mean first"
    )


def few_shocks(test: Hypothesis) -> HeavyTailWarning | None:
    if test.terms is None or len(test.terms) < 50:
        return None
    squares = np.square(some_columns(test.terms))
    squares = squares[:, squares.any(axis=0)] / (squares.max() + 1e-300)
    if (
        not squares.size
        or np.median(squares.sum(axis=0) ** 2 / (np.square(squares).sum(axis=0) + 1e-300))
        > _FEWEST_ROWS
    ):
        return None
    return HeavyTailWarning(
        "a handful of rows hold most of the variance, as outliers or rare losses do, so the test "
        "may reject too often; correct any outliers, or use a longer series"
    )


def explosive(test: Hypothesis) -> NonstationaryWarning | None:
    if test.root <= 1 + 2 / test.plan.timeline.rows:
        return None
    return NonstationaryWarning(
        f"the VAR has an explosive root of {test.root:.3f}, which passes for cointegration; take "
        "logarithms of series that grow in proportion"
    )


def drift(test: Hypothesis) -> NonstationaryWarning | None:
    if test.changes is None:
        return None
    if not any(map(_drifts, some_columns(test.changes).T)):
        return None
    return NonstationaryWarning(
        'the series drifts, which the model does not allow; pass trend="ct"'
    )


def _drifts(changes: Floats) -> bool:
    """The ends of a season differ too, but by under three deviations of its levels."""
    total, levels = changes.sum(), np.cumsum(changes - changes.mean())
    if abs(total) <= 3 * levels.std():
        return False
    return bool(total**2 > 3.5**2 * len(changes) * ar_long_run_variance(changes[:, None]))


def long_lags(test: Hypothesis) -> ModelWarning | None:
    if test.brief_ratios is None or not np.any((test.brief_ratios < -5) & (test.pvalue > 0.05)):
        return None
    return ModelWarning(
        "the verdict turns on MAIC's long lags, which cost power on a plainly stationary series. "
        'Unless its changes are strongly negatively correlated by nature, pass lags="bic"'
    )
