"""Which checks run on what. Every check is called from here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.warning_kinds import BootstrapWarning, DataWarning
from .._estimators.estimator import Panel
from .._estimators.fits import source
from .._estimators.fits.clustered import Clustered
from .._estimators.fits.fit import Fit
from .._hypotheses.breaks import Break
from .._hypotheses.by_column import ByColumn
from .._hypotheses.custom import Custom
from .._hypotheses.hypothesis import Hypothesis
from .._inference.constraints import JointTest
from .._inference.exact_law import ExactLaw
from .._inference.stage import Bounds, Inference, Part
from .._input.alignment import Future
from .._input.field import Field
from .._input.sample import Sample
from .._models.volatility import Volatility
from .._procedures.procedure import Procedure
from .._procedures.refit import RefitProcedure
from .._procedures.responses import Structural
from .._schemes.plan import Plan
from . import (
    clusters,
    data,
    fields,
    fits,
    hypotheses,
    intervals,
    panels,
    regressions,
    responses,
    schemes,
    series,
    spectrum,
    statistics,
    time_order,
    two_samples,
    volatility,
)
from .merging import merged, of_one_sample
from .notes import Findings


def of_sample(sample: Sample, plan: Plan) -> Findings:
    yield from _of_values(sample.unlagged or sample)
    yield from _of_rows(sample.unlagged or sample, plan)


def _of_values(sample: Sample) -> Findings:
    for each in sample.members:
        names = None if each.container.is_vector else each.container.columns
        yield from data.missing_codes(each.values, names)
        yield data.rounding_only(each.values, names)


def _of_rows(sample: Sample, plan: Plan) -> Findings:
    values, container, timeline = sample.values, sample.container, sample.timeline
    yield data.transposed(sample)
    yield from map(data.costly_drop, sample.members)
    yield from data.unmatched_rows(sample)
    if sample.against is not None:
        for code in data.missing_codes(sample.against[:, None], ["against"]):
            yield type(code)(str(code))
    yield time_order.tied_dates(timeline)
    yield data.stray_times(timeline)
    yield schemes.lost_types(sample, plan)
    if plan.volatility is not None:
        yield volatility.prices(values)
        yield volatility.at_boundary(plan.volatility, asks_parameters=False)
    if plan.traits.dependence != "none" and not timeline.is_dated:
        yield time_order.out_of_order(container.index, sample.calendar_columns())


def of_source(results: Any, fit: Fit, has_groups: bool = False) -> Findings:
    """For what the user gave to statsmodels."""
    for values, names in source.tables(results.model):
        yield from data.missing_codes(values, names)
    yield data.stray_times(fit.timeline)
    yield time_order.tied_dates(fit.timeline)
    # Times that only count the rows tell nothing of their order.
    is_dated = fit.timeline.is_dated and (fit.is_reordered or not fit.timeline.counts_rows)
    if not (is_dated or has_groups):
        yield time_order.out_of_order(
            fit.labels, source.side_columns(results.model), not fit.dynamics
        )
    yield fits.ignored_covariance(results, fit, has_groups)
    yield fits.frequencies(results)
    yield fits.tied_residuals(fit)


def of_beside(name: str, stride: int) -> Findings:
    yield data.lower_frequency(name, stride)


def of_future(regressors: list[Future]) -> Findings:
    return [data.stray_regressors(each.mismatch) for each in regressors]


def of_series(sample: Sample, plan: Plan) -> Findings:
    """For resamples and lengths, which have no statistic."""
    yield from of_sample(sample, plan)
    yield from _of_plan(plan)
    # A model may well be of an integrated series.
    if plan.traits.draws != "paths":
        yield series.wandering([sample.values], plan)


def of_variance(sample: Sample, plan: Plan) -> Findings:
    yield from of_series(sample, plan)
    yield series.heavy_tails(sample.values)


def of_statistic(samples: Sequence[Sample], inference: Inference) -> Findings:
    plan = inference.procedure.plan
    if len(samples) > 1:
        yield from _by_part(inference, lambda part: of_statistic(part.samples, part.inference))
        yield two_samples.moving_together(*samples)
        if _is_trend(samples[0], inference.parts[0].inference):
            yield two_samples.other_steps(*samples)
        return
    yield from _of_rows(samples[0].unlagged or samples[0], plan)
    if _is_trend(samples[0], inference):
        yield time_order.uneven_steps(samples[0])
    yield schemes.null_scheme(plan)
    yield from of_result(inference)
    if inference.parts:
        yield from _by_part(inference, lambda part: _of_columns(part.samples[0], part.inference))
    else:
        yield from _of_columns(samples[0], inference)


def _is_trend(sample: Sample, inference: Inference) -> bool:
    estimator = (inference.parts[0].inference if inference.parts else inference).procedure.estimator
    return estimator is not None and estimator.fixed_part is not None and sample.against is None


def _of_columns(sample: Sample, inference: Inference) -> Findings:
    yield from _of_values(sample.unlagged or sample)
    if (estimator := inference.procedure.estimator) and estimator.is_loss:
        yield volatility.prices(sample.values) or volatility.no_losses(sample.values)
    yield statistics.tied_slopes(inference.procedure)
    yield from _of_estimator(inference.procedure)
    if sample.against is not None and (rare := series.rare_events(sample.against[:, None])):
        yield type(rare)(f"in against, {rare}", flags=np.ones(sample.values.shape[1], dtype=bool))


def _by_part(inference: Inference, check: Callable[[Part], Findings]) -> Findings:
    """The findings in each of two samples, or in columns that have their own rows."""
    parts = inference.parts
    if parts[0].columns is None:
        return (found for part in parts for found in of_one_sample(part.label, check(part)))
    count = inference.procedure.layout.shape[-1]
    return merged(((part.columns, check(part)) for part in parts), count)


def of_fit(procedure: Procedure, fit: Fit, inference: Inference) -> Findings:
    """Under a row or weight scheme."""
    assert procedure.estimator is not None
    yield from _of_dynamics(fit, "coefficients")
    # The default takes the error of a fixed regressor from all the rows.
    is_fixed = inference.choice.reports_variance and inference.variance.holds_design
    if not is_fixed and procedure.plan.timeline.run == 1:
        yield fits.thin_coefficient(procedure.estimator, procedure.plan.rows_per_block)
    yield fits.missed_optimum(fit.newton_step(), fit)
    yield regressions.weak_instruments(fit.first_stage_f())
    if (panel := procedure.estimator.panel) is not None:
        yield panels.few_dates(panel) or panels.brief_policy(panel)
        yield panels.lagged_outcome(panel.rows, len(panel.starts), panel.has_unit_effects)
        yield panels.missing_unit_effects(panel, fit.units) or panels.wandering_dates(panel)
    yield from _of_estimator(procedure)


def of_clusters(fit: Fit, clustered: Clustered, panel: Panel | None = None) -> Findings:
    """With a `panel`, dates link the clusters."""
    yield fits.missed_optimum(fit.newton_step(), fit)
    yield regressions.weak_instruments(fit.first_stage_f(clustered.clusters))
    has_effects = clustered.design is not None and clustered.design.has_unit_effects
    yield panels.lagged_outcome(
        clustered.rows, len(clustered.clusters) / clustered.count, has_effects
    )
    if panel is None:
        yield clusters.common_shocks(clustered, fit.date_codes())
    else:
        yield panels.few_dates(panel) or panels.wandering_dates(panel)


def of_refits(procedure: RefitProcedure, purpose: fits.Purpose) -> Findings:
    fit, plan = procedure.fit, procedure.plan
    yield from _of_dynamics(fit, purpose)
    if fit.dynamics is None:
        residuals = procedure.fitted.residuals
        yield _of_regressors(procedure) or series.wandering([residuals], plan)
        yield series.heavy_tails(residuals)
    else:
        yield from (fits.missing_constant(procedure.fitted), fits.fixed_component(procedure.fitted))
    if plan.innovations.traits.is_wild and purpose != "forecast" and fit.is_least_squares:
        yield fits.thin_coefficient(fit.estimator(), plan.innovations.rows_per_block)
    yield fits.wild_variance(plan, purpose)
    if purpose == "forecast" or not plan.keeps_dependence:
        yield fits.autocorrelated(procedure, purpose) or fits.heteroskedastic(procedure, purpose)
    elif purpose != "coefficients" and procedure.fitted.residuals.shape[1] > 1:
        # Blocks keep what the lags miss, and the responses still lack it.
        yield fits.too_few_lags(procedure.fitted.residuals)
    yield fits.missed_optimum(procedure.refit_step(), fit) or volatility.ill_scaled(procedure.model)


def of_refitted_table(
    procedure: RefitProcedure, purpose: fits.Purpose, inference: Inference
) -> Findings:
    yield from of_refits(procedure, purpose)
    if not inference.choice.reports_variance:
        yield volatility.dependent_shocks(procedure)
    # The paths draw on all the rows, but a variance of the scores does not.
    is_of_scores = inference.choice.reports_variance and not inference.variance.holds_design
    if is_of_scores and not procedure.plan.innovations.traits.is_wild:
        yield fits.thin_coefficient(procedure.fit.estimator(), 1)


def of_risk(procedure: RefitProcedure, level: float) -> Findings:
    yield from of_refits(procedure, "forecast")
    yield volatility.no_losses(procedure.fitted.observed)
    yield statistics.few_in_tail(level * procedure.plan.timeline.rows)


def of_shocks(procedure: Structural) -> Findings:
    yield responses.weak_proxy(procedure)
    yield responses.unseen_spells(procedure)
    yield responses.far_long_run(procedure)
    yield responses.far_horizon(procedure)
    if (proxy := procedure.shocks.proxy) is not None:
        yield from data.missing_codes(proxy.values[np.isfinite(proxy.values), None], [proxy.name])


def is_panel(sample: Sample) -> bool:
    """By its years or its counts of periods, since repeated dates are refused as they are read."""
    found = time_order.out_of_order(sample.container.index, sample.calendar_columns())
    return not sample.timeline.is_dated and isinstance(found, DataWarning)


def of_projections(sample: Sample, procedure: Structural) -> Findings:
    yield from of_sample(sample, procedure.plan)
    yield from of_shocks(procedure)
    yield schemes.closed_holes(procedure.plan)
    yield fits.wild_variance(
        procedure.plan, "variance" if procedure.fitted.variables > 1 else "responses"
    )
    yield fits.too_few_lags(procedure.fitted.residuals)


def of_result(inference: Inference) -> Findings:
    """For the replicates that the user gets, whatever made them."""
    procedure = inference.procedure
    yield schemes.joined_holes(procedure.plan)
    yield time_order.shifted_seasons(procedure.plan.timeline, procedure.plan.traits.period)
    constants = statistics.constants(inference)
    # Failures are known once the replicates have been drawn.
    yield from map(statistics.failures, procedure.run.failures)
    yield constants
    if procedure.derivation is not None:
        yield statistics.outlying_replicates(procedure)
    if inference.choice.reports_variance or inference.effective_clusters is not None:
        yield from of_method(inference, "auto")
    else:
        yield schemes.capped_length(procedure.plan)


def of_method(inference: Inference, method: str) -> Findings:
    if inference.parts:
        yield from _by_part(inference, lambda part: of_method(part.inference, method))
        return
    if (effective := inference.effective_clusters) is not None:
        yield from clusters.few_clusters(effective, inference.procedure, inference.unit_effects)
        return
    procedure, size = inference.procedure, inference.interval(method).size
    # A method named by the user is taken as meant.
    if method == "auto" and not inference.choice.variance.is_long_run:
        yield schemes.dependent_rows(procedure)
    if size is None:
        yield schemes.capped_length(procedure.plan)
        return
    variance, ordered = inference.variance, inference.sorted_data
    if ordered is not None and ordered.size is size:
        yield statistics.tied_quantile(ordered, inference)
        if procedure.estimator and not statistics.thin_tail(procedure.estimator, procedure.plan):
            yield from statistics.unseen_tail(ordered, procedure.plan.timeline.rows)
    yield volatility.unseen_spells(variance.clustering, procedure.plan.timeline.rows)
    if variance.is_long_run:
        if not variance.holds_design:
            yield spectrum.repeating_season(procedure) or spectrum.slow_season(procedure)
        yield spectrum.long_memory(procedure, size)
        yield spectrum.uncertain_size(procedure, size)


def of_bounds(bounds: Bounds) -> Findings:
    yield intervals.beyond_replicates(bounds)
    yield intervals.unbounded(bounds)
    yield intervals.far_reach(bounds)


def of_adjustment(pvalues: Floats, adjusted: Floats, count: int, median_dof: float) -> Findings:
    # Only p-values that count replicates have a least value.
    if np.isinf(median_dof):
        yield intervals.coarse_pvalues(pvalues, adjusted, count)
    yield intervals.brief_series(len(pvalues), median_dof)


def of_field(field: Field) -> Findings:
    """Beside those of its parts."""
    yield from (fields.flat_cells(field), fields.sparse_cells(field), fields.unshared_cells(field))
    yield from map(fields.dropped_times, field.loses_much)


def of_joint_test(test: JointTest, inference: Inference) -> Findings:
    plans = inference.procedure.plan.by_sample.values()
    yield intervals.many_constraints(test, min(plan.timeline.rows for plan in plans))


def of_test(test: Hypothesis, sample: Sample | None = None) -> Findings:
    if sample is not None:
        yield from of_sample(sample, test.plan)
    yield from map(statistics.failures, test.run.failures)
    yield schemes.closed_holes(test.plan)
    yield hypotheses.wandering_errors(test)
    yield hypotheses.misfit_line(test)
    yield hypotheses.wild_model(test) or hypotheses.few_shocks(test)
    yield from (hypotheses.overlapping_outcomes(test), hypotheses.overlapping_losses(test))
    yield from (hypotheses.season(test), hypotheses.explosive(test))
    yield from (hypotheses.drift(test), hypotheses.long_lags(test))
    if test.shocks is not None and test.plan.traits.of_shocks.dependence == "none":
        yield fits.too_few_lags(test.shocks)
    if test.plan.traits.is_direct:
        yield schemes.joined_holes(test.plan)


def of_break_test(test: Break, sample: Sample | None = None) -> Findings:
    yield from of_test(test, sample)
    yield hypotheses.misplaced_breaks(test)


def of_break_dates(test: Break) -> Findings:
    yield hypotheses.uncounted_breaks(test) or hypotheses.faint_breaks(test)


def of_column_tests(test: ByColumn, sample: Sample) -> Findings:
    found = ((piece.columns, of_test(own, piece.sample)) for piece, own in test.parts)
    return merged(found, sample.values.shape[1]) if test.parts[1:] else next(found)[1]


def of_trend_test(test: ByColumn, sample: Sample) -> Findings:
    yield from of_column_tests(test, sample)
    yield time_order.uneven_steps(sample)


def of_custom_test(test: Custom, sample: Sample) -> Findings:
    yield from of_test(test, sample)
    yield hypotheses.idle_null(test, test.estimator, sample.unlagged is not None)
    if test.plan.traits.is_null:
        yield series.wandering([sample.values], test.plan)


def of_exact(sample: Sample, law: ExactLaw) -> Findings:
    yield from of_sample(sample, law.plan)
    yield from _of_plan(law.plan)
    yield intervals.undefined_outcomes(law)
    yield intervals.single_outcome(law)


def of_exact_interval(law: ExactLaw) -> Findings:
    yield intervals.extreme_outcome(law)


def _of_plan(plan: Plan) -> Findings:
    yield schemes.capped_length(plan)
    yield schemes.joined_holes(plan)
    yield time_order.shifted_seasons(plan.timeline, plan.traits.period)


def _of_dynamics(fit: Fit, purpose: fits.Purpose) -> Findings:
    if (dynamics := fit.dynamics) is not None:
        if isinstance(model := dynamics.model(), Volatility):
            yield volatility.prices(model.observed)
            yield volatility.unconverged(dynamics)
            yield volatility.at_boundary(model, asks_parameters=purpose != "forecast")
        yield fits.unit_root(dynamics)
        yield None if purpose == "forecast" else fits.ma_root(dynamics)
        yield fits.lags_across_holes(dynamics)


def _of_regressors(procedure: Procedure) -> BootstrapWarning | None:
    regression = procedure.regression
    return regressions.near_unit_root(regression) or regressions.wandering_errors(regression)


def _of_estimator(procedure: Procedure) -> Findings:
    estimator, plan, rate = (
        procedure.estimator,
        procedure.plan,
        procedure.plan.traits.subsampling_rate,
    )
    assert estimator is not None
    yield schemes.coarse_jackknife(procedure)
    if case := _of_regressors(procedure):
        yield case
    elif wandering := series.wandering(estimator.stationary_series(), plan):
        yield spectrum.slow_season(procedure) or wandering
        yield schemes.capped_length(plan)
    # m out of n is the remedy for these, given the right rate.
    if rate in (None, 0.5):
        if heavy := series.heavy_tails(estimator.tail_series(), estimator.moment_order or 1):
            yield heavy
        else:
            yield statistics.outlying_replicates(procedure)
            yield statistics.high_moments(estimator)
    if rate is None:
        yield statistics.at_bound(procedure) or statistics.thin_tail(estimator, plan)
        yield schemes.unreproduced_estimate(procedure)
    yield schemes.fixed_labels(procedure) or (None if rate else schemes.broken_order(procedure))
    if estimator.moment_order is not None:
        yield series.rare_events(estimator.columns)
