"""From the options of `bootstrap` and a sample to its inference; for a field, part by part."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arguments import whole_number
from .._base.draws import MOST_RESAMPLES
from .._base.errors import BootstrapError
from .._estimators.callables import Function
from .._estimators.calling import name_of
from .._estimators.choose import (
    for_cells,
    is_function,
    make_estimator,
    needs_spread,
    read_statistic,
)
from .._estimators.estimator import Estimator
from .._inference.choice import choose
from .._inference.stage import Inference
from .._inference.studentizing import INNER_RESAMPLES, OwnError
from .._input.field import Field
from .._input.sample import Sample
from .._procedures.direct import direct_procedure
from .._procedures.generated import GeneratedProcedure
from .._procedures.procedure import Procedure
from .._procedures.tilted import TiltedProcedure
from .._results.field_result import FieldResult
from .._results.record import Record
from .._running.run import Run
from .._running.runner import Runner
from .._schemes.blocks import CircularBlock
from .._schemes.planning import chosen_scheme, plan_tilted, strata_of, traits_of
from .._schemes.scheme import Scheme
from .._selection.select import MOST_COLUMNS

# Values in a part's data or in its replicates, and the most cells.
_PART_VALUES, _MOST_CELLS = 1 << 20, 2048


@dataclass(frozen=True, eq=False)
class Request:
    statistic: Any
    scheme: Scheme | None
    run: Run
    lags: int = 0
    se: Any = None
    influence: Callable[..., Any] | None = None
    vectorized: bool = False
    variance: str | None = None

    def infer(self, sample: Sample) -> Inference:
        """Resolves the defaults, and draws."""
        statistic, sample = read_statistic(self.statistic, sample, self.lags)
        asked, is_default = chosen_scheme(self.scheme, sample.timeline), self.scheme is None
        run, traits = replace(self.run, failures=[]), traits_of(asked)
        strata = strata_of(asked, sample.timeline)
        estimator = make_estimator(
            statistic, sample, self.vectorized, self.influence, strata, run.runner.quietly
        )
        own_error = self._own_error(sample, estimator)
        if own_error is not None and estimator.fixed_part is not None:
            raise BootstrapError("a slope's rows keep their times, so it takes no se=")
        if own_error is not None and traits.draws == "weights":
            raise BootstrapError(
                f"{asked} builds no resample for se= to work on; leave se out, or use "
                "CircularBlock()"
            )
        procedure: Procedure
        if traits.is_tilted:
            procedure = TiltedProcedure(
                estimator, plan_tilted(asked, estimator.timeline, estimator.guide), run
            )
        elif traits.is_direct:
            fallback = CircularBlock() if is_default and not sample.timeline.is_explicit else None
            procedure = direct_procedure(estimator, asked, run, fallback)
        else:
            procedure = GeneratedProcedure(estimator, sample, asked, run)
        return Inference(
            procedure,
            choose(procedure, self.variance, not is_default, own_error is not None),
            own_error,
        )

    def _own_error(self, sample: Sample, estimator: Estimator) -> OwnError:
        if self.se is None or (isinstance(self.se, str) and self.se == "nested"):
            return None if self.se is None else INNER_RESAMPLES
        if not callable(self.se):
            return whole_number(
                'se, if not a function or "nested",',
                self.se,
                2,
                max(2, MOST_RESAMPLES // self.run.draws.count),
            )
        errors = Function(self.se, sample, self.vectorized)
        if errors.layout.size != estimator.layout.size or not (errors.estimate >= 0).all():
            raise BootstrapError(
                "se must return non-negative values of the statistic's shape, "
                f"{estimator.layout.shape}; got {errors.estimate}"
            )
        return errors

    def on_field(self, field: Field, record: Record) -> FieldResult:
        traits = traits_of(chosen_scheme(self.scheme, field.rows.timeline))
        if (
            not traits.is_direct
            or traits.is_tilted
            or self.lags
            or self.influence
            or self.se
            or self.vectorized
        ):
            raise BootstrapError(
                "a field takes a row or weight scheme, and none of lags, se, influence and "
                "vectorized; leave those out, or select one cell"
            )
        each = _EachCell if is_function(self.statistic) else for_cells
        request = replace(self, statistic=each(self.statistic))
        if needs_spread(self.statistic):
            field.drop_flat_cells()
        some = field.some(MOST_COLUMNS)
        if is_function(self.statistic):
            _require_array_function(self.statistic, some)
        pilot = request.infer(some)
        layout = pilot.procedure.layout
        estimator = pilot.procedure.estimator
        is_by_cell = estimator is not None and estimator.is_by_column
        if not is_by_cell and not (is_function(self.statistic) and len(layout.shape) == 1):
            raise BootstrapError(
                f"{layout.name} is not one number for each cell; for a statistic of several "
                "series, pass them as the columns of a frame"
            )
        # Parts run side by side, each on one thread.
        alone = replace(self.run, runner=Runner(1, is_local=True))
        request = replace(
            request, scheme=pilot.procedure.plan.shown, variance=pilot.choice.argument, run=alone
        )
        width = _PART_VALUES // max(len(some.values), self.run.draws.count // 2)
        return FieldResult(
            field,
            request.infer,
            pilot,
            int(np.clip(width // 32 * 32, MOST_COLUMNS, _MOST_CELLS)),
            self.run.runner,
            record.of_run(pilot).then(
                estimated(pilot), "Each cell has its own, under shared draws."
            ),
        )


def estimated(inference: Inference) -> str:
    estimator = inference.procedure.estimator
    assert estimator is not None
    return f"The estimate is the {estimator.words} of {len(estimator.data):,} observations."


def _require_array_function(function: Callable[..., Any], cells: Sample) -> None:
    try:
        function(cells.values[:, 0].copy())
    except (AttributeError, TypeError) as error:
        raise BootstrapError(
            f"{name_of(function)} fails on one cell's series, which it gets as a NumPy array "
            f"({error}); write it for an array"
        ) from error


class _EachCell:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.__name__ = function, name_of(function)

    def __call__(self, table: Any) -> Any:
        return np.apply_along_axis(self._function, 0, table)
