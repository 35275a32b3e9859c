"""Coverage of the default interval on regressions as people run them."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import statsmodels.api as sm
import tsboot
from designs import Design, Series, arma, garch, normal, student_3
from report import on_every_core, run_studies, table
from scipy.signal import lfilter
from scipy.special import expit
from series_coverage import RESAMPLES, counted, draw, score
from statsmodels.sandbox.regression.gmm import IV2SLS

Rng = np.random.Generator
ORACLE_SAMPLES = 3000


@dataclass(frozen=True)
class Regression(Design):
    """A sample's columns are the response and then the regressors; the last one's is the target."""

    model: Callable = lambda y, x: sm.OLS(y, x).fit()
    times: Series | None = None


def regression(name: str, columns: Callable, n: int = 200, truth: float = 0, **how) -> Regression:
    def sample(rng: Rng) -> Series:
        response, *regressors = columns(rng, n)
        return np.column_stack([response, np.ones(len(response)), *regressors])

    return Regression(name, "regression", n, sample, truth, **how)


def glm(family: object) -> Callable:
    return lambda y, x: sm.GLM(y, x, family).fit()


def two_stage(y: Series, x: Series) -> object:
    return IV2SLS(y, x[:, [0, -1]], x[:, :-1]).fit()


POISSON, LOGIT = glm(sm.families.Poisson()), glm(sm.families.Binomial())


def unit(root: float) -> Callable:
    return lambda rng, n: arma([root])(rng, n) * np.sqrt(1 - root**2)


def time(n: int) -> Series:
    return np.arange(n) / n


def after(share: float, n: int) -> Series:
    return 1.0 * (time(n) >= share)


def segments(errors: Callable, target: str = "step", at: float = 0.5) -> Callable:
    def columns(rng: Rng, n: int) -> list[Series]:
        terms = {"trend": time(n), "step": after(at, n), "bend": after(at, n) * (time(n) - at)}
        return [errors(rng, n), *(terms[k] for k in sorted(terms, key=lambda k: k == target))]

    return columns


def months(n: int) -> Series:
    return np.eye(12)[1:, np.arange(n) % 12]


def counts(latent: float, rate: float = 8) -> Callable:
    return lambda rng, n: rng.poisson(rate * np.exp(0.3 * time(n) + 0.25 * unit(latent)(rng, n)))


def binary(root: float) -> Callable:
    return lambda rng, n: 1.0 * (unit(root)(rng, n) > 0.3)


def sloped(outcome: Callable, root: float = 0.9) -> Callable:
    """The outcome is a function of a random regressor."""

    def columns(rng: Rng, n: int) -> list[Series]:
        x = unit(root)(rng, n)
        return [outcome(rng, x), x]

    return columns


def walk(rng: Rng, n: int, root: float = 1.0, shocks: Series | None = None) -> Series:
    return lfilter([1], [1, -root], normal(rng, n) if shocks is None else shocks)


def predicted(root: float, correlation: float) -> Callable:
    def columns(rng: Rng, n: int) -> list[Series]:
        shocks = normal(rng, n + 1)
        returns = correlation * shocks + np.sqrt(1 - correlation**2) * normal(rng, n + 1)
        return [returns[1:], walk(rng, n + 1, root, shocks)[:-1]]

    return columns


def own_lag(root: float, has_trend: bool = False) -> Callable:
    def columns(rng: Rng, n: int) -> list[Series]:
        y = walk(rng, n + 101, root)[100:]
        return [y[1:], *[time(n)] * has_trend, y[:-1]]

    return columns


def cointegrated(correlation: float, leads: int = 0) -> Callable:
    def columns(rng: Rng, n: int) -> list[Series]:
        shocks = normal(rng, n + 2 * leads)
        errors = correlation * shocks + np.sqrt(1 - correlation**2) * normal(rng, len(shocks))
        rows = slice(leads, leads + n)
        changes = [shocks[lag : lag + n] for lag in range(2 * leads + 1) if leads]
        return [walk(rng, n, 0.5, errors)[rows], *changes, shocks.cumsum()[rows]]

    return columns


def instrumented(strength: float) -> Callable:
    def columns(rng: Rng, n: int) -> list[Series]:
        z, shared, own = (unit(0.6)(rng, n) for _ in range(3))
        return [0.7 * shared + 0.7 * own, z, strength * z + shared]

    return columns


def panel(name: str, units: int, dates: int, kept: float = 1.0, treated: int = 0) -> Regression:
    """Unit effects, and a common factor in the regressor and in the error.

    With `treated` units, the regressor is a policy that they get in the last three tenths.
    """
    rows = np.random.default_rng(0).random(units * dates) < kept
    firm, date = np.divmod(np.flatnonzero(rows), dates)

    def columns(rng: Rng, _: int) -> list[Series]:
        y, x = (unit(0.5)(rng, dates)[date] + unit(0.5)(rng, units * dates)[rows] for _ in range(2))
        late = date >= 0.7 * dates
        policy = [late] * (treated < units) + [late & (firm < treated)]
        return [y, *np.eye(units)[1:, firm], *(policy if treated else [x])]

    return regression(name, columns, dates, times=date)


AR = unit(0.5)
FIXED = [
    regression("segmented trend, step, AR 0.8, n = 72", segments(unit(0.8)), 72),
    regression("segmented trend, step, AR 0.3, n = 72", segments(unit(0.3)), 72),
    regression("segmented trend, step, AR 0.6, n = 72", segments(unit(0.6)), 72),
    regression("segmented trend, bend, AR 0.6, n = 72", segments(unit(0.6), "bend"), 72),
    regression("segmented trend, step, white, n = 36", segments(normal, at=0.67), 36),
    regression("segmented trend, bend, AR 0.8", segments(unit(0.8), "bend")),
    regression("segmented trend, step, MA 0.8, n = 100", segments(arma(ma=[0.8])), 100),
    regression("a trend, AR 0.7, n = 100", lambda r, n: [unit(0.7)(r, n), time(n)], 100),
    regression("a trend, t(3) shocks", lambda r, n: [arma([0.5], (), student_3)(r, n), time(n)]),
    regression("a dummy for the last tenth", lambda r, n: [AR(r, n), after(0.9, n)]),
    regression("a dummy for one row", lambda r, n: [AR(r, n), np.arange(n) == 77]),
    regression(
        "a step, and the spread triples",
        lambda r, n: [AR(r, n) * (1 + 2 * after(0.75, n)), after(0.75, n)],
    ),
    regression("a step, GARCH shocks, n = 500", lambda r, n: [garch(r, n), after(0.5, n)], 500),
    regression("a month's dummy, n = 120", lambda r, n: [AR(r, n), *months(n)], 120),
    regression(
        "a step beside months, n = 96",
        lambda r, n: [AR(r, n), *months(n), time(n), after(0.7, n)],
        96,
    ),
    regression(
        "a step beside a random regressor", lambda r, n: [AR(r, n), unit(0.8)(r, n), after(0.8, n)]
    ),
    regression(
        "a random regressor beside year effects",
        lambda r, n: [AR(r, n), *np.eye(20)[1:, np.arange(n) // 12], AR(r, n)],
        240,
    ),
    regression(
        "Poisson, a trend and a step, n = 72",
        lambda r, n: [counts(0.5)(r, n), time(n), after(0.6, n)],
        72,
        model=POISSON,
    ),
    regression(
        "Poisson, a trend and a step",
        lambda r, n: [counts(0.7, 3)(r, n), time(n), after(0.8, n)],
        model=POISSON,
    ),
    regression("Logit, a step", lambda r, n: [binary(0.7)(r, n), after(0.7, n)], model=LOGIT),
]
NONLINEAR = [
    regression(
        "rare-event Logit, x AR 0.9",
        sloped(lambda r, x: r.random(len(x)) < expit(x - 3)),
        truth=1,
        model=LOGIT,
    ),
    regression(
        "rare-event Logit, dependent, n = 500",
        sloped(lambda r, x: unit(0.7)(r, len(x)) > 1.6),
        500,
        model=LOGIT,
    ),
    regression(
        "Poisson, x AR 0.9",
        sloped(lambda r, x: r.poisson(np.exp(0.5 + 0.7 * x))),
        truth=0.7,
        model=POISSON,
    ),
    regression(
        "Poisson, x AR 0.9, a latent AR 0.7",
        sloped(lambda r, x: r.poisson(np.exp(1 + 0.7 * x + 0.5 * unit(0.7)(r, len(x))))),
        truth=0.7,
        model=POISSON,
    ),
    regression(
        "QuantReg at 0.05",
        sloped(lambda r, x: AR(r, len(x)), 0.5),
        model=lambda y, x: sm.QuantReg(y, x).fit(0.05),
    ),
    regression(
        "QuantReg at 0.95, t(3), n = 500",
        sloped(lambda r, x: student_3(r, len(x)), 0.7),
        500,
        model=lambda y, x: sm.QuantReg(y, x).fit(0.95),
    ),
    regression(
        "QuantReg at 0.5",
        sloped(lambda r, x: AR(r, len(x)), 0.7),
        model=lambda y, x: sm.QuantReg(y, x).fit(0.5),
    ),
    regression("two-stage least squares", instrumented(1), model=two_stage),
    regression("the same, weak instrument", instrumented(0.15), model=two_stage),
    panel("panel, 10 units, 40 dates", 10, 40),
    panel("panel, 20 units, 25 dates, a third absent", 20, 25, 0.67),
    panel("panel, a common policy, 40 dates", 10, 40, treated=10),
    panel("panel, a policy for half the units, 40 dates", 10, 40, treated=5),
]
PERSISTENT = [
    regression("a predictor of root 0.99, shocks -0.9", predicted(0.99, -0.9)),
    regression("a predictor of root 0.9, shocks -0.9", predicted(0.9, -0.9)),
    regression("a predictor of root 1, shocks 0", predicted(1, 0)),
    regression("own lag, root 1", own_lag(1), truth=1),
    regression("own lag, root 0.9, a trend, n = 100", own_lag(0.9, True), 100, 0.9),
    regression("own lag, root 0.8", own_lag(0.8), truth=0.8),
    regression("one random walk on another", lambda r, n: [walk(r, n), walk(r, n)]),
    regression("the same, n = 60", lambda r, n: [walk(r, n), walk(r, n)], 60),
    regression(
        "the same, with drifts", lambda r, n: [walk(r, n) + 0.3 * np.arange(n) for _ in "yx"]
    ),
    regression("the same, with three regressors", lambda r, n: [walk(r, n) for _ in range(4)]),
    regression("a random walk on a trend", lambda r, n: [walk(r, n), time(n)]),
    regression("cointegration, endogenous", cointegrated(0.7)),
    regression("the same, with 4 leads and lags", cointegrated(0.7, 4)),
    regression("cointegration, exogenous", cointegrated(0)),
]


def row(design: Regression, count: int) -> list[str]:
    def fitted(sample: Series) -> object:
        return design.model(sample[:, 0], sample[:, 1:])

    def interval(sample: Series, seed: int) -> Series:
        options = {"n_resamples": RESAMPLES, "rng": seed, "n_jobs": 1, "times": design.times}
        try:
            result = tsboot.bootstrap_fit(fitted(sample), **options)
        except tsboot.BootstrapError as error:
            # A refusal counts as a miss with a warning.
            warnings.warn(str(error), tsboot.BootstrapWarning, stacklevel=1)
            return np.array([np.inf, 1e300, np.inf])
        return np.append(result.conf_int()[-1], result.bse[-1])

    warnings.simplefilter("ignore")
    estimates = [fitted(sample).params[-1] for sample in draw(design, ORACLE_SAMPLES)]
    found = score(interval, draw(design, count), design.truth, np.array(estimates) - design.truth)
    return [design.name, found, f"{found.error:.2f}", f"{found.warned:.0f}", f"{found.silent:.1f}"]


def study(designs: list[Regression]) -> Callable[[int], str]:
    def run(count: int) -> str:
        rows = on_every_core(lambda design: row(design, count), designs)
        header = ["design", "tsboot", "se", "warned", "silent"]
        return f"{table(header, rows)}\n\n{counted(count, 95)}."

    return run


if __name__ == "__main__":
    groups = {"fixed": FIXED, "nonlinear": NONLINEAR, "persistent": PERSISTENT}
    run_studies({name: study(designs) for name, designs in groups.items()}, 1000, RESAMPLES)
