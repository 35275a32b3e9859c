"""Coverage of coefficients and forecasts, beside statsmodels' own intervals."""

import warnings
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import tsboot
from designs import BURN_IN, Process, Series, arma, exponential, garch, normal
from report import on_every_core, run_studies, table
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.api import ARIMA, VAR, AutoReg

SEED, RESAMPLES, ROWS = 3, 399, 100
STEPS, FUTURES = 5, 2000
Z = 1.959964
WILD = tsboot.Residual(innovations=tsboot.Wild())
SLOPES = np.array([[0.9, 0.0], [0.5, 0.5]])
IMPACT = np.linalg.cholesky([[1.0, 0.3], [0.3, 1.0]])

Trial = Callable[[np.random.Generator], dict[str, object]]


def average(trial: Trial, samples: int) -> dict[str, np.ndarray]:
    """The mean of each outcome, and under "warned" the share of samples with a warning."""
    outcomes = defaultdict(list)
    for sample in range(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for name, value in trial(np.random.default_rng([SEED, sample])).items():
                outcomes[name].append(value)
        outcomes["warned"].append(
            any(issubclass(w.category, tsboot.BootstrapWarning) for w in caught)
        )
    return {name: np.mean(values, axis=0) for name, values in outcomes.items()}


def options(rng: np.random.Generator) -> dict[str, object]:
    return {"n_resamples": RESAMPLES, "rng": rng, "n_jobs": 1}


def holds(ends: Series, truth: Series | float) -> np.ndarray:
    return (ends[..., 0] <= truth) & (truth <= ends[..., 1])


def normal_ends(estimate: Series, errors: Series) -> Series:
    return np.stack([estimate - Z * errors, estimate + Z * errors], axis=-1)


def per_cent(shares: np.ndarray) -> str:
    return f"{100 * np.mean(shares):.1f}"


def var_path(
    rng: np.random.Generator, slopes: Series, shocks: Process = normal, rows: int = ROWS
) -> Series:
    path = np.column_stack([shocks(rng, BURN_IN + rows) for _ in slopes]) @ IMPACT.T
    for t in range(1, len(path)):
        path[t] += slopes @ path[t - 1]
    return path[BURN_IN:]


def ar_coefficient(root: float, rows: int, shocks: Process = normal, **choices: object) -> Trial:
    def trial(rng: np.random.Generator) -> dict[str, object]:
        fit = AutoReg(arma([root], shocks=shocks)(rng, rows), 1).fit()
        ends = tsboot.bootstrap_fit(fit, **choices, **options(rng)).conf_int()
        return {"tsboot": holds(ends[1], root), "statsmodels": holds(fit.conf_int()[1], root)}

    return trial


def arma_coefficients(rng: np.random.Generator) -> dict[str, object]:
    truth = np.array([0.7, 0.3])
    fit = ARIMA(arma(truth[:1], truth[1:])(rng, ROWS), order=(1, 0, 1)).fit()
    ends = tsboot.bootstrap_fit(fit, **options(rng)).conf_int()
    return {"tsboot": holds(ends[1:3], truth), "statsmodels": holds(fit.conf_int()[1:3], truth)}


def var_coefficients(slopes: Series) -> Trial:
    def trial(rng: np.random.Generator) -> dict[str, object]:
        fit = VAR(var_path(rng, slopes)).fit(1)
        ends = {
            "tsboot": tsboot.bootstrap_fit(fit, **options(rng)).conf_int(),
            "statsmodels": normal_ends(fit.params, fit.stderr),
        }
        return {name: holds(each[1:], slopes.T) for name, each in ends.items()}

    return trial


def coefficients(samples: int) -> str:
    corrected = {"bias_correct": True}
    cases = [
        ("AutoReg, 0.5", "", ar_coefficient(0.5, ROWS), samples),
        ("AutoReg, 0.9", "", ar_coefficient(0.9, ROWS), samples),
        ("AutoReg, 0.9", "`bias_correct=True`", ar_coefficient(0.9, ROWS, **corrected), samples),
        ("AutoReg, 0.5, GARCH, n = 500", "", ar_coefficient(0.5, 500, garch), samples),
        (
            "AutoReg, 0.5, GARCH, n = 500",
            "`Residual(innovations=Wild())`",
            ar_coefficient(0.5, 500, garch, scheme=WILD),
            samples,
        ),
        ("ARIMA, AR 0.7 and MA 0.3", "", arma_coefficients, samples // 4),
        ("VAR, root 0.9, four slopes", "", var_coefficients(SLOPES), samples // 2),
    ]
    rows = []
    for name, choice, trial, count in cases:
        shares = average(trial, count)
        cells = [per_cent(shares[key]) for key in ("tsboot", "statsmodels", "warned")]
        rows.append([name, choice or "none", count, *cells])
    return table(["fit", "options", "samples", "tsboot", "statsmodels", "warned"], rows)


def joint_row(design: tuple[int, int, float, bool], samples: int) -> list[object]:
    rows, count, root, is_heteroskedastic = design
    schemes = [None]
    schemes += [tsboot.IID(), tsboot.Wild()] if root == 0 else []
    slopes, lags = np.eye(count + 1)[1:], {"maxlags": None}

    def trial(rng: np.random.Generator) -> dict[str, object]:
        y, *x = (arma([root])(rng, rows) for _ in range(count + 1))
        model = OLS(y * abs(x[0]) if is_heteroskedastic else y, add_constant(np.transpose(x)))
        fits = [tsboot.bootstrap_fit(model.fit(), scheme=s, **options(rng)) for s in schemes]
        pvalues = [model.fit(cov_type="HAC", cov_kwds=lags).wald_test(slopes, scalar=True).pvalue]
        return {"rejects": np.array(pvalues + [f.wald_test(slopes).pvalue for f in fits]) <= 0.05}

    cells = [*map(per_cent, average(trial, samples)["rejects"]), "", ""][:4]
    return [rows, count, f"{root}{', times the size of x' * is_heteroskedastic}", *cells]


def joint(samples: int) -> str:
    designs = [(200, 2, 0.5, False), (200, 4, 0.5, False), (200, 4, 0.8, False)]
    designs += [(200, 8, 0.7, False), (200, 4, 0.5, True), (600, 6, 0.7, False)]
    designs += [(100, 3, 0.3, False), (200, 4, 0, True), (80, 8, 0, False)]
    header = ["n", "constraints", "AR(1)", "Newey-West", "default"]
    rows = on_every_core(lambda design: joint_row(design, samples), designs)
    return f"{table([*header, 'IID', 'wild'], rows)}\n\n{samples:,} samples each."


def tails(ends: dict[str, Series], futures: Series) -> dict[str, object]:
    """The shares of the true model's futures below and above the first and last intervals."""
    return {
        name: np.mean([futures < each[:, 0], futures > each[:, 1]], axis=1)[:, [0, -1]]
        for name, each in ends.items()
    }


def ar_futures(rng: np.random.Generator, last: float, root: float, shocks: Process) -> Series:
    futures = shocks(rng, FUTURES * STEPS).reshape(FUTURES, STEPS)
    for step in range(STEPS):
        futures[:, step] += root * (futures[:, step - 1] if step else last)
    return futures


def ar_forecasts(shocks: Process) -> Trial:
    def trial(rng: np.random.Generator) -> dict[str, object]:
        series = arma([0.8], shocks=shocks)(rng, ROWS)
        fit = AutoReg(series, 1).fit()
        ends = {
            "tsboot": tsboot.forecast(fit, STEPS, **options(rng)).conf_int(),
            "statsmodels": fit.get_prediction(ROWS, ROWS + STEPS - 1).conf_int(),
        }
        return tails(ends, ar_futures(rng, series[-1], 0.8, shocks))

    return trial


def arima_forecasts(shocks: Process) -> Trial:
    def trial(rng: np.random.Generator) -> dict[str, object]:
        changes = arma([0.5], shocks=shocks)(rng, ROWS)
        fit = ARIMA(changes.cumsum(), order=(1, 1, 0)).fit()
        ends = {
            "tsboot": tsboot.forecast(fit, STEPS, **options(rng)).conf_int(),
            "statsmodels": fit.get_forecast(STEPS).conf_int(),
        }
        return tails(ends, changes.sum() + ar_futures(rng, changes[-1], 0.5, shocks).cumsum(axis=1))

    return trial


def var_forecasts(shocks: Process) -> Trial:
    slopes = SLOPES

    def trial(rng: np.random.Generator) -> dict[str, object]:
        series = var_path(rng, slopes, shocks)
        fit = VAR(series).fit(1)
        ends = {
            "tsboot": tsboot.forecast(fit, STEPS, **options(rng)).conf_int()[:, 0],
            "statsmodels": np.stack(fit.forecast_interval(series[-1:], STEPS)[1:], axis=-1)[:, 0],
        }
        # The first variable is an AR(1) of its own, though the fit does not know it.
        return tails(ends, ar_futures(rng, series[-1, 0], slopes[0, 0], shocks))

    return trial


def forecasts(samples: int) -> str:
    # Each sample is scored on thousands of futures, so few samples are needed.
    cases = [
        ("AutoReg, 0.8", ar_forecasts, samples // 3),
        ("ARIMA(1, 1, 0), 0.5", arima_forecasts, samples // 8),
        ("VAR, root 0.9", var_forecasts, samples // 3),
    ]
    libraries, rows = ("tsboot", "statsmodels"), []
    for name, trial, count in cases:
        for label, shocks in (("normal", normal), ("exponential", exponential)):
            shares = average(trial(shocks), count)
            cells = [
                f"{per_cent(1 - below - above)} ({per_cent(below)}, {per_cent(above)})"
                for step in (0, 1)
                for below, above in (shares[library][:, step] for library in libraries)
            ]
            rows.append([name, label, count, *cells])
    columns = [f"{library}, step {step}" for step in (1, STEPS) for library in libraries]
    return table(["fit", "shocks", "samples", *columns], rows)


def main() -> None:
    studies = {study.__name__: study for study in (coefficients, joint, forecasts)}
    run_studies(studies, 800, RESAMPLES)


if __name__ == "__main__":
    main()
