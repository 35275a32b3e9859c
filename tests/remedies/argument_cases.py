"""Messages about schemes, intervals and the other arguments."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.stats
import statsmodels.api as sm
import tsboot as tb
from remedy import DATED, FEW, PAIR, N, Y, Z, boot, case, fit, of_scheme, swap

FIVE, DRAWDOWN = Y[:5], {"statistic": "max_drawdown"}


def exact(data=FIVE, statistic="mean", **options):
    return tb.exact(data, statistic, **options).conf_int()


def responses(axes):
    try:
        return tb.irf(sm.tsa.VAR(PAIR).fit(1), 2, **FEW).plot(plt.subplots(*axes)[1])
    finally:
        plt.close("all")


CASES = [
    of_scheme("with brackets", lambda: tb.IID, tb.IID),
    of_scheme("pass size=", lambda: tb.IID(rate=1), lambda: tb.IID(rate=1, size=9)),
    of_scheme("do not combine", lambda: tb.IID(size=9, balanced=True), lambda: tb.IID(size=9)),
    of_scheme("pass one for each", lambda: tb.IID(strata=[0, 1]), lambda: tb.IID(strata=Z > 0)),
    of_scheme("label every row", lambda: tb.IID(strata=[None] * N), lambda: tb.IID(strata=[0] * N)),
    of_scheme(
        "shorten", lambda: tb.SeasonalBlock(50, period=50), lambda: tb.SeasonalBlock(5, period=50)
    ),
    of_scheme("leave size out", lambda: tb.Sieve(1, tb.IID(size=9)), lambda: tb.Sieve(1, tb.IID())),
    of_scheme("needs a model", tb.Residual, lambda: tb.Residual(1), tb.Sieve),
    of_scheme("for a VAR", lambda: tb.Residual((1, 0, 0)), lambda: tb.Residual(1), data=PAIR),
    of_scheme("needs more rows", lambda: tb.Residual((70, 0, 70)), lambda: tb.Residual((1, 0, 1))),
    of_scheme("leaves too few", lambda: tb.Residual(70), lambda: tb.Residual(7)),
    of_scheme("no shocks to draw", lambda: tb.Residual((0, 1, 1)), tb.MovingBlock, data=range(50)),
    of_scheme(
        "keeps the observed lags", lambda: tb.Residual(1, design="fixed"), lambda: tb.Residual(1)
    ),
    of_scheme(
        "pass it frozen",
        lambda: tb.Parametric("poisson"),
        lambda: tb.Parametric(scipy.stats.poisson(3.2)),
        tb.Parametric,
    ),
    of_scheme(
        "must be that of the data",
        lambda: tb.Parametric(lambda v, rng: v[:3]),
        lambda: tb.Parametric(lambda v, rng: rng.permutation(v)),
    ),
    of_scheme(
        "leave extended out",
        lambda: tb.TaperedBlock(4, extended=True),
        lambda: tb.TaperedBlock(4),
        statistic=np.std,
    ),
    of_scheme("make p or o", lambda: tb.Garch(0), lambda: tb.Garch(0, 1)),
    of_scheme("one column of at least", tb.Garch, tb.CircularBlock, data=PAIR),
    of_scheme(
        "cannot be tilted", lambda: tb.Importance(tb.Wild()), lambda: tb.Importance(tb.IID())
    ),
    case("tilts one number", boot, {"data": PAIR, "scheme": tb.Importance(tb.IID())}, {"data": Y}),
    swap(
        "scheme inside it",
        lambda scheme: tb.resample(Y, scheme, **FEW),
        tb.Importance(tb.IID()),
        tb.IID(),
    ),
    of_scheme("Did you mean", lambda: tb.Sieve("aicc"), lambda: tb.Sieve("aic")),
    swap(
        "sort_index",
        lambda data: boot(data, scheme=tb.Sieve(1, tb.IID(strata=Z[1:] > 0))),
        DATED[::-1],
        DATED,
    ),
    case(
        "no resample for se=",
        boot,
        {"scheme": tb.Wild(), "se": 5},
        {"se": None},
        {"scheme": tb.CircularBlock()},
    ),
    case("cannot locate a tail", boot, {"n_resamples": 9}, {"n_resamples": 19}),
    case("above the limit", boot, {"n_resamples": 10**10}, {"n_resamples": 9999}),
    case(
        "of memory", boot, {"data": np.tile(PAIR, 200), "n_resamples": 10**9}, {"n_resamples": 39}
    ),
    case(
        "no influence series",
        boot,
        {"statistic": tb.Quantile(1), "method": "calibrated"},
        {"method": "percentile"},
    ),
    case(
        "no influence series",
        boot,
        {"statistic": tb.Quantile(1), "variance": "ewc"},
        {"variance": None, "method": "percentile"},
    ),
    case("ten runs or more", fit, {"run_length": 20}, {"run_length": None}),
    case("run_length is for", fit, {"run_length": 2, "scheme": tb.Sieve()}, {"run_length": None}),
    case("bca needs", boot, DRAWDOWN | {"method": "bca"}, {"method": "bc"}),
    case(
        "most extreme replicate",
        boot,
        {"data": np.exp(2 * Y), "statistic": "var", "method": "bca"},
        {"n_resamples": 99_999},
    ),
    case(
        "is unbounded",
        boot,
        {"scheme": tb.CircularBlock(5), "data": np.arange(N) == 5, "method": "studentized"},
        {"method": "percentile"},
    ),
    swap("pass alpha=0.05", lambda alpha: tb.bootstrap(Y, **FEW).conf_int(alpha), 95, 0.05),
    swap(
        "raise n_resamples",
        lambda count: tb.bootstrap(Y, n_resamples=count, rng=0).required_resamples(
            of="conf_int", method="percentile"
        ),
        39,
        999,
    ),
    swap(
        "no row numbers",
        lambda scheme: tb.indices(20, scheme, **FEW),
        tb.Wild(),
        tb.MovingBlock(10),
    ),
    swap(
        "without data",
        lambda scheme: tb.indices(N, scheme, **FEW),
        tb.MovingBlock(),
        tb.block_length(Y).scheme,
    ),
    swap("no weights", lambda scheme: tb.multipliers(20, scheme, **FEW), tb.IID(), tb.Wild()),
    swap(
        "no closed form",
        lambda scheme: tb.long_run_variance(Y, scheme),
        tb.Sieve(),
        tb.CircularBlock(),
    ),
    swap(
        "no length to select",
        lambda scheme: tb.block_length(Y, scheme),
        tb.IID(),
        tb.CircularBlock(),
    ),
    swap("plt.subplots", responses, (1, 1), (2, 2)),
    swap(
        "leave it out",
        lambda normal: tb.exact(FIVE).normal_limit(assume_normal=normal),
        True,
        False,
    ),
    case("no finite list", exact, {"scheme": tb.Wild()}, {"scheme": tb.IID()}),
    case("exact enumerates", exact, {"scheme": tb.StationaryBlock(2)}, {"scheme": tb.IID(size=3)}),
    case("one number", exact, {"data": PAIR[:5]}, {"data": FIVE}),
    case("round the data", exact, {"data": Y[:30]}, {"data": Y[:30].round()}),
    case("raise max_resamples", exact, {"max_resamples": 9}, {"max_resamples": 999}),
    case(
        "an end of its own",
        exact,
        {"statistic": np.max, "data": Y[:6]},
        {"scheme": tb.IID(size=2, rate=1)},
    ),
    swap("use tsboot.bootstrap", lambda call: call(FIVE, "max_drawdown"), tb.exact, boot),
]
