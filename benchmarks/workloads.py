"""The speed workloads: tsboot's public call, its peers' fastest calls, and a floor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import statsmodels.api as sm
import tsboot
from scipy.signal import fftconvolve, lfilter

ROWS, RESAMPLES, LENGTH = 2000, 9999, 20
LONG_ROWS, LONG_RESAMPLES, LONG_LENGTH = 10**6, 999, 200


@dataclass(frozen=True)
class Workload:
    name: str
    target: float | None
    ours: Callable[[int | None], object]
    """Takes n_jobs."""
    peers: dict[str, Callable[[], object]]
    floor: tuple[str, int] | None = None
    """The primitive that bounds the time, and how many of it the work needs."""


@cache
def series(rows: int, seed: int = 0) -> np.ndarray:
    return lfilter([1], [1, -0.6], np.random.default_rng(seed).standard_normal(rows))


def _tsbootstrap(x, method: str, count: int, statistic="mean", backend="compiled", **options):
    import tsbootstrap

    spec = getattr(tsbootstrap, method)(**options)
    vectorized = {"vectorized": True} if callable(statistic) else {}
    result = tsbootstrap.bootstrap_reduce(
        x,
        method=spec,
        statistic=statistic,
        n_bootstraps=count,
        backend=backend,
        random_state=0,
        **vectorized,
    )
    return np.std(result.statistics, axis=0)


def _arch(function, *data):
    from arch.bootstrap import MovingBlockBootstrap

    return MovingBlockBootstrap(LENGTH, *data, seed=0).apply(function, RESAMPLES).std(axis=0)


def _standard_error(x, statistic, scheme, count=RESAMPLES):
    return lambda jobs: (
        tsboot.bootstrap(x, statistic, scheme=scheme, n_resamples=count, rng=0, n_jobs=jobs).se
    )


def _block_means(
    rows: int, count: int, length: int, targets: tuple[float, float], suffix: str
) -> list[Workload]:
    x, blocks = series(rows), rows // length * count
    floor = "cached look-up" if rows == ROWS else "uncached look-up"
    return [
        Workload(
            f"mean, {name}{suffix}",
            target,
            _standard_error(x, "mean", scheme(length), count),
            {
                "tsbootstrap, compiled": lambda m=scheme.__name__, o=option: _tsbootstrap(
                    x, m, count, **{o: length}
                )
            },
            (floor, looks * blocks),
        )
        for name, scheme, option, looks, target in [
            ("moving", tsboot.MovingBlock, "block_length", 1, targets[0]),
            ("stationary", tsboot.StationaryBlock, "avg_block_length", 2, targets[1]),
        ]
    ]


def _tapered() -> Workload:
    x = series(ROWS)
    return Workload(
        "mean, tapered",
        100,
        _standard_error(x, "mean", tsboot.TaperedBlock(LENGTH)),
        {
            "tsbootstrap, vectorized": lambda: _tsbootstrap(
                x,
                "TaperedBlock",
                RESAMPLES,
                lambda v, _: v.mean(axis=1),
                "numpy",
                block_length=LENGTH,
            )
        },
        ("cached look-up", ROWS // LENGTH * RESAMPLES),
    )


def _regression() -> Workload:
    design = sm.add_constant(np.column_stack([series(ROWS, seed) for seed in range(1, 5)]))
    response = design.sum(axis=1) + series(ROWS)
    fit = sm.OLS(response, design).fit()
    return Workload(
        "OLS, 5 coefficients, moving",
        40,
        lambda jobs: (
            tsboot.bootstrap_fit(fit, scheme=tsboot.MovingBlock(LENGTH), rng=0, n_jobs=jobs).bse
        ),
        {
            "arch, np.linalg.solve": lambda: _arch(
                lambda y, x: np.linalg.solve(x.T @ x, x.T @ y), response, design
            )
        },
        ("cached look-up", ROWS // LENGTH * RESAMPLES),
    )


def _whole_resamples():
    import tsbootstrap

    method = tsbootstrap.MovingBlock(block_length=LENGTH)
    return tsbootstrap.bootstrap(
        series(ROWS), method=method, n_bootstraps=RESAMPLES, backend="compiled", random_state=0
    ).values()


def _convolved_normals():
    shocks = np.random.default_rng(0).standard_normal((RESAMPLES, ROWS + LENGTH - 1))
    return fftconvolve(shocks, np.full((1, LENGTH), LENGTH**-0.5), "valid", axes=1)


def _other_series_workloads() -> list[Workload]:
    x, moving, cells = series(ROWS), tsboot.MovingBlock(LENGTH), ROWS * RESAMPLES
    return [
        Workload(
            "mean, iid",
            3,
            _standard_error(x, "mean", tsboot.IID()),
            {"tsbootstrap, compiled": lambda: _tsbootstrap(x, "IID", RESAMPLES)},
            ("cached look-up", cells),
        ),
        Workload(
            "median, moving",
            20,
            _standard_error(x, "median", moving),
            {"arch": lambda: _arch(np.median, x)},
            ("cached look-up", 2 * cells // LENGTH),
        ),
        Workload(
            "`lambda v: v.mean()`, moving",
            2.5,
            _standard_error(x, lambda v: v.mean(), moving),
            {"arch": lambda: _arch(lambda v: v.mean(), x)},
            ("call of the function", RESAMPLES),
        ),
        Workload(
            "`resample`, moving",
            3,
            lambda jobs: tsboot.resample(x, moving, rng=0, n_jobs=jobs),
            {"tsbootstrap, compiled": _whole_resamples},
            ("fresh value written", cells),
        ),
        Workload(
            "`multipliers`, Bartlett",
            8,
            lambda jobs: tsboot.multipliers(ROWS, tsboot.DependentWild(LENGTH), rng=0, n_jobs=jobs),
            {"numpy, fftconvolve": _convolved_normals},
            ("fresh value written", cells),
        ),
    ]


def _solve_ar2(paths, _):
    y = paths.reshape(len(paths), -1)
    design = np.stack([np.ones_like(y[:, 2:]), y[:, 1:-1], y[:, :-2]], axis=1)
    return np.linalg.solve(design @ design.transpose(0, 2, 1), design @ y[:, 2:, None])[..., 0]


def _ar2_in_tsbootstrap():
    import tsbootstrap

    return _tsbootstrap(
        series(ROWS),
        "ResidualBootstrap",
        RESAMPLES,
        _solve_ar2,
        "numpy",
        model=tsbootstrap.AR(order=2),
    )


def _arma_in_a_loop(fit, count: int):
    rng, residuals = np.random.default_rng(0), fit.resid - fit.resid.mean()
    mean, ar, ma, _ = fit.params
    paths = (
        mean + lfilter([1, ma], [1, -ar], rng.choice(residuals, len(residuals)))
        for _ in range(count)
    )
    return np.std(
        [sm.tsa.ARIMA(path, order=(1, 0, 1)).fit(fit.params, return_params=True) for path in paths],
        axis=0,
    )


def _var_in_tsecon(data):
    import tsecon

    return tsecon.var_irf_bands(data, lags=4, horizon=20, method="bootstrap", n_boot=999, seed=0)


def _model_workloads() -> list[Workload]:
    ar2, arma = (
        sm.tsa.AutoReg(series(ROWS), 2).fit(),
        sm.tsa.ARIMA(series(500), order=(1, 0, 1)).fit(),
    )
    macro = sm.datasets.macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
    growth = np.ascontiguousarray(np.diff(np.log(macro.to_numpy()), axis=0))
    var = sm.tsa.VAR(growth).fit(4)
    return [
        Workload(
            "AR(2), residual, refit",
            60,
            lambda jobs: tsboot.bootstrap_fit(ar2, rng=0, n_jobs=jobs).bse,
            {"tsbootstrap, vectorized": _ar2_in_tsbootstrap},
            ("cached look-up", ROWS * RESAMPLES),
        ),
        Workload(
            "ARMA(1,1), n = 500, B = 999, refit",
            200,
            lambda jobs: tsboot.bootstrap_fit(arma, n_resamples=999, rng=0, n_jobs=jobs).bse,
            {"statsmodels, in a loop": lambda: _arma_in_a_loop(arma, 999)},
            ("cached look-up", 500 * 999),
        ),
        Workload(
            "VAR(4) bands, 20 periods, B = 999",
            3,
            # The peer does not correct the bias, so neither does this call.
            lambda jobs: tsboot.irf(
                var, 20, bias_correct=False, n_resamples=999, rng=0, n_jobs=jobs
            ).conf_int(),
            {"tsecon": lambda: _var_in_tsecon(growth)},
            ("cached look-up", len(growth) * 999),
        ),
    ]


def _in_a_loop(refit, y, x, count: int):
    drawn = tsboot.indices(len(y), tsboot.MovingBlock(LENGTH), n_resamples=count, rng=0)
    return np.std([refit(y[rows], x[rows]).params for rows in drawn], axis=0)


def _refit_workloads() -> list[Workload]:
    rows, count, rng = 1000, 999, np.random.default_rng(0)
    x = sm.add_constant(np.column_stack([series(rows, seed) for seed in (1, 2, 3)]))
    index = x @ [-0.5, 0.4, -0.3, 0.2]
    events, noisy = 1.0 * (index + rng.logistic(size=rows) > 0), index + series(rows)
    gamma = sm.families.Gamma(sm.families.links.Log())
    models = {
        "Logit": (30, events, lambda y, x, start: sm.Logit(y, x).fit(start, disp=0)),
        "Probit": (30, events, lambda y, x, start: sm.Probit(y, x).fit(start, disp=0)),
        "Poisson": (
            30,
            rng.poisson(np.exp(index)),
            lambda y, x, start: sm.Poisson(y, x).fit(start, disp=0),
        ),
        "Gamma GLM": (
            30,
            rng.gamma(3, np.exp(index)),
            lambda y, x, start: sm.GLM(y, x, gamma).fit(start),
        ),
        # statsmodels takes no start here.
        "QuantReg": (50, noisy, lambda y, x, start: sm.QuantReg(y, x).fit(0.5)),
    }

    def workload(name: str, target: float, y: np.ndarray, fitted: Callable) -> Workload:
        fit, options = fitted(y, x, None), {"n_resamples": count, "rng": 0}
        warm = partial(fitted, start=fit.params)
        return Workload(
            f"{name}, 4 coefficients, n = 1,000, B = 999, refit",
            target,
            lambda jobs: (
                tsboot.bootstrap_fit(
                    fit, scheme=tsboot.MovingBlock(LENGTH), n_jobs=jobs, **options
                ).bse
            ),
            {"statsmodels, in a loop": lambda: _in_a_loop(warm, y, x, count)},
            ("cached look-up", rows * count),
        )

    return [workload(name, *model) for name, model in models.items()]


def _garch_workload() -> Workload:
    from arch import arch_model
    from arch.data import sp500

    rows, count = 2500, 999
    returns = 100 * sp500.load()["Adj Close"].pct_change().to_numpy()[-rows:]
    fit = arch_model(returns).fit(disp="off")

    def in_a_loop():
        """The paths come from tsboot, so the peer pays only for its refits."""
        paths = tsboot.resample(returns, tsboot.Garch(), n_resamples=count, rng=0)
        options = {"disp": "off", "starting_values": fit.params.to_numpy()}
        return np.std([arch_model(path).fit(**options).params for path in paths], axis=0)

    return Workload(
        "GARCH(1,1), n = 2,500, B = 999, refit",
        100,
        lambda jobs: tsboot.bootstrap_fit(fit, n_resamples=count, rng=0, n_jobs=jobs).bse,
        {"arch, in a loop": in_a_loop},
        ("cached look-up", rows * count),
    )


def _default_in_arch():
    from arch.bootstrap import CircularBlockBootstrap, optimal_block_length

    length = int(np.ceil(optimal_block_length(series(ROWS)).circular.iloc[0]))
    return CircularBlockBootstrap(length, series(ROWS), seed=0).conf_int(np.mean, RESAMPLES)


def workloads() -> list[Workload]:
    default = Workload(
        "default call, with selection and `conf_int()`",
        None,
        lambda jobs: tsboot.bootstrap(series(ROWS), rng=0, n_jobs=jobs).conf_int(),
        {"arch, basic interval": _default_in_arch},
        ("cached look-up", 3 * ROWS // LENGTH * RESAMPLES),
    )
    return [
        *_block_means(ROWS, RESAMPLES, LENGTH, (15, 10), ""),
        _tapered(),
        _regression(),
        *_block_means(
            LONG_ROWS, LONG_RESAMPLES, LONG_LENGTH, (25, 25), ", n = 10⁶, l = 200, B = 999"
        ),
        *_other_series_workloads(),
        *_model_workloads(),
        default,
        *_refit_workloads(),
        _garch_workload(),
    ]
