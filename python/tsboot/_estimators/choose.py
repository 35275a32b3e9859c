"""From the `statistic` argument to an estimator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _kernels
from .._base.arguments import one_of, whole_number
from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError, WrongTypeError
from .._base.jobs import Execute, Job, Recipe, Spread, run_here
from .._input.sample import Sample
from .callables import Function
from .calling import Caller, as_held
from .compiled import BuiltIn
from .estimator import Estimator, Influence
from .on_index import ON_INDEX, WithIndex
from .paired import Paired
from .slopes import SLOPES
from .statistics import NAMED, Autocorrelation, Statistic


def _is_compiled(function: Any) -> bool:
    return function is np.mean or function is np.median


def is_function(statistic: Any) -> bool:
    return callable(statistic) and not _is_compiled(statistic)


def for_cells(statistic: Any) -> Any:
    """Each cell of a field is a series, for which NumPy's mean and median are built in."""
    return statistic.__name__ if _is_compiled(statistic) else statistic


def built_in(statistic: Any, has_index: bool) -> Statistic:
    """What is known of a statistic before any data are read; of a function, nothing."""
    names: Mapping[str, Statistic] = ON_INDEX if has_index else NAMED
    found = names.get(statistic) if isinstance(statistic, str) else statistic
    return found if isinstance(found, Statistic) else Statistic()


def is_trend(statistic: Any) -> bool:
    return isinstance(statistic, str) and statistic in SLOPES


def read_statistic(statistic: Any, sample: Sample, lags: object = 0) -> tuple[Any, Sample]:
    """A built-in statistic or a function, and the sample with the lags that it needs."""
    count = whole_number("lags", lags, 0)
    sample.require_lags(count)
    if sample.against is not None and not is_function(statistic):
        if not isinstance(statistic, str) or statistic not in ON_INDEX:
            raise BootstrapError(
                f"{statistic!r} takes no index; with against=, use "
                '"slope", "corr", "cov" or a function of (values, index)'
            )
        statistic = ON_INDEX[statistic]
    elif isinstance(statistic, str):
        name = one_of("statistic", statistic, [*NAMED, *SLOPES, "slope"])
        if name == "slope":
            raise BootstrapError(
                '"slope" needs an index; pass it as against=, or for the slope on time use "trend"'
            )
        if name in SLOPES:
            return name, sample.with_lags(count)
        is_correlogram = name == "autocorr" and count > 1
        statistic = Autocorrelation(range(1, count + 1)) if is_correlogram else NAMED[name]
    elif sample.container.is_vector and count == 0 and _is_compiled(statistic):
        statistic = NAMED[statistic.__name__]
    if isinstance(statistic, Statistic) and type(statistic) is not Statistic:
        count = max(count, statistic._lags)
    elif not callable(statistic) or (
        isinstance(statistic, type) and issubclass(statistic, Statistic)
    ):
        raise WrongTypeError(
            f'statistic must be a name such as "mean", an object such as Quantile(0.05), or a '
            f"function; got {statistic!r}. Pass a scheme as scheme="
        )
    return statistic, sample.with_lags(count)


def make_estimator(
    statistic: Any,
    sample: Sample,
    vectorized: bool = False,
    influence: Callable[..., Any] | None = None,
    strata: Integers | None = None,
    execute: Execute = run_here,
) -> Estimator:
    estimator: Estimator
    if sample.partner is not None:
        members = replace(sample, partner=None), replace(sample.partner, against=sample.against)
        options = vectorized, influence, strata, execute
        return Paired(*(make_estimator(statistic, each, *options) for each in members))
    if isinstance(statistic, str):
        estimator = SLOPES[statistic](sample, execute)
    elif isinstance(statistic, WithIndex):
        estimator = statistic._estimator(sample)
    elif isinstance(statistic, Statistic):
        estimator = BuiltIn(statistic, sample)
    else:
        estimator = Function(statistic, sample, vectorized, strata)
    if not np.isfinite(estimator.estimate).all():
        raise BootstrapError(
            f"{estimator.layout.name} is not finite on the data itself, as happens to a ratio "
            "when a column is constant; drop that column, or use another statistic"
        )
    if influence is None:
        return estimator
    if not callable(influence):
        raise WrongTypeError(f"influence must be a function of the data; got {influence!r:.80}")
    return WithInfluence(estimator, influence, sample)


class WithInfluence(Estimator):
    """An estimator whose influence series comes from the user's function."""

    def __init__(self, inner: Estimator, function: Callable[..., Any], sample: Sample) -> None:
        self._inner, self._function, self._sample = inner, function, sample
        self.data, self.timeline = inner.data, inner.timeline
        self.layout, self.estimate, self.fixed_part = inner.layout, inner.estimate, inner.fixed_part

    @property
    def words(self) -> str:
        return self._inner.words

    @property
    def calls_user(self) -> bool:
        return True

    def repeated(self) -> Floats:
        return np.append(self._inner.repeated(), self._influence().values)

    @cached_property
    def reads_labels(self) -> bool:
        return self._inner.reads_labels

    @property
    def fixed_components(self) -> Flags:
        return self._inner.fixed_components

    def for_data(self, data: Floats) -> Estimator:
        return WithInfluence(self._inner.for_data(data), self._function, self._sample)

    def on_series(self, series: Job) -> Job:
        return self._inner.on_series(series)

    def on_rows(self, runs: Recipe[_kernels.RowScheme], spread: Spread = "omitted") -> Job:
        return self._inner.on_rows(runs)

    def on_weights(self, weights: Job) -> Job | None:
        return self._inner.on_weights(weights)

    def _influence(self) -> Influence:
        caller = Caller.of(self._function, self._sample)
        caller, values = as_held(caller, self.data)
        shape, expected = (
            caller.layout and caller.layout.shape,
            (len(self.data), *self.layout.shape),
        )
        is_right = shape and shape[0] == expected[0] and values.size == np.prod(expected)
        if not (is_right and np.isfinite(values).all()):
            raise BootstrapError(
                f"influence must return finite values of shape {expected}, a row for each row of "
                f"the data; got shape {shape}"
            )
        values = values.reshape(len(self.data), -1)
        return Influence(np.ascontiguousarray(values - values.mean(axis=0)))
