"""A test of any statistic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._base.draws import Draws
from .._checks import screening
from .._checks.notes import Notes
from .._estimators.choose import is_function, make_estimator, read_statistic
from .._estimators.statistics import Statistic
from .._hypotheses.custom import Custom
from .._input.sample import read_sample
from .._results.hypothesis_results import (
    HypothesisTest,
)
from .._results.record import Record
from .._running.run import Run
from .._running.runner import Runner
from .._schemes.planning import is_stratified
from .._schemes.scheme import Scheme


def bootstrap_test(
    data: Any,
    statistic: str | Statistic | Callable[..., Any],
    *,
    scheme: Scheme,
    alternative: str = "two-sided",
    lags: int = 0,
    vectorized: bool = False,
    n_resamples: int = 9999,
    rng: Any = None,
    missing: str = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> HypothesisTest:
    """Tests whether a statistic of the data is like that of the series that a scheme generates.

    To test the value of a parameter, call `bootstrap` and then ``pvalue(null)``.

    Parameters
    ----------
    scheme : Scheme
        The null: ``IID()`` for independent rows, ``Sieve()`` for a linear process, `Surrogate`
        for a Gaussian one, `Garch`, or `Parametric`.
    alternative : {"two-sided", "less", "greater"}
    lags : int
        The statistic gets each row of a generated series beside so many of its lags.
    data, statistic, vectorized, n_resamples, rng, missing, n_jobs, progress
        As for `bootstrap`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> tsboot.bootstrap_test(nile, "autocorr", scheme=tsboot.IID(), rng=0).pvalue < 0.001
    True
    """
    run = Run(Draws.of(rng, n_resamples), Runner.of(n_jobs, progress))
    sample = read_sample(
        data, missing=missing, by_position=is_stratified(scheme), keeps_types=is_function(statistic)
    )
    read, sample = read_statistic(statistic, sample, lags)
    test = Custom(make_estimator(read, sample, vectorized), sample, scheme, alternative, run)
    record = Record.of(
        "bootstrap_test",
        statistic=statistic,
        alternative=alternative,
        lags=lags,
        vectorized=vectorized,
        missing=missing,
        scheme=test.plan.shown,
    )
    return HypothesisTest(test, Notes(screening.of_custom_test(test, sample)), record)
