"""Time and peak memory as jobs grow. Each case runs in a process of its own."""

import argparse
import os
import subprocess
import sys
import time
import warnings
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np
import tsboot
from report import DOCS, duration, machine, publish, resident_megabytes, table
from timing import race

SEPARATOR = " | "
LAW_SCHOOL = np.column_stack(
    [
        [576, 635, 558, 578, 666, 580, 555, 661, 651, 605, 653, 575, 545, 572, 594],
        [3.39, 3.3, 2.81, 3.03, 3.44, 3.07, 3.0, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96],
    ]
)


def series(rows, columns=None):
    from scipy.signal import lfilter

    shape = rows if columns is None else (rows, columns)
    return lfilter([1], [1, -0.6], np.random.default_rng(0).standard_normal(shape), axis=0)


def interval(rows, columns=None, statistic="mean", count=999, **options):
    x = series(rows, columns)
    return lambda: tsboot.bootstrap(x, statistic, n_resamples=count, rng=0, **options).conf_int()


def plain_calls(rows):
    x = series(rows)
    return lambda: [np.std(x) for _ in range(100)]


def least_squares(rows):
    import statsmodels.api as sm

    x = series(rows, 50)
    response, design = x[:, 0].copy(), sm.add_constant(x[:, 1:])
    return lambda: sm.OLS(response, design).fit()


def regression(rows):
    fit = least_squares(rows)()
    return lambda: tsboot.bootstrap_fit(fit, n_resamples=999, rng=0).conf_int()


def field(cells, statistic, adjust):
    import xarray as xr

    data = xr.DataArray(series(500, cells), dims=("time", "cell"))

    def call():
        result = tsboot.bootstrap(data, statistic, n_resamples=999, rng=0)
        return result.se, result.conf_int(), result.pvalue(adjust=adjust)

    return call


def on_series(rows, name, columns=None, is_walk=False, **options):
    x = series(rows, columns)
    x = x.cumsum(axis=0) if is_walk else x
    return lambda: getattr(tsboot, name)(x, **{"n_resamples": 999, "rng": 0} | options)


def selection(rows, method):
    x = series(rows)
    return lambda: tsboot.block_length(x, method=method)


def multipliers(rows, kernel):
    times = np.cumsum(np.random.default_rng(0).exponential(size=rows))
    return lambda: tsboot.multipliers(
        times, tsboot.DependentWild(100, kernel), n_resamples=4, rng=0
    )


def exact(data, statistic):
    return lambda: tsboot.exact(data, statistic, max_resamples=10**12).conf_int()


walk = partial(on_series, is_walk=True)
# A label, the power of ten of the shorter length, and what prepares the call from a length.
GROWING = [
    ("mean", 6, interval),
    ("median", 6, partial(interval, statistic="median")),
    ("`numpy.std` and its jackknife", 5, partial(interval, statistic=np.std)),
    ("`numpy.std` alone, called 100 times", 5, plain_calls),
    ("OLS, 50 coefficients", 5, regression),
    ("`unit_root_test`, 4 lags", 4, partial(walk, name="unit_root_test", lags=4)),
    ("`rank_test`, 4 series, 1 lag", 3, partial(walk, name="rank_test", columns=4, lags=1)),
    ("`break_test`", 4, partial(on_series, name="break_test")),
    ("`trend_test`", 4, partial(on_series, name="trend_test")),
    (
        "`compare_losses`, 100 models",
        4,
        partial(on_series, name="compare_losses", columns=100, benchmark=0),
    ),
    (
        "`local_projection`, 4 series, 12 periods",
        3,
        partial(on_series, name="local_projection", columns=4, periods=12, lags=4),
    ),
    *(
        (f"`block_length`, {method}", 6, partial(selection, method=method))
        for method in ("politis-white", "ar-plugin", "hhj", "nppi")
    ),
    *(
        (f"4 rows of `multipliers`, {kernel}, irregular", 6, partial(multipliers, kernel=kernel))
        for kernel in ("bartlett", "parzen")
    ),
]


def cases():
    """For each group, each case's name, the function that prepares it, and its arguments."""
    scale = [
        ("mean, n = 10⁸", interval, 10**8),
        ("mean, n = 10⁶, B = 9,999", interval, 10**6, None, "mean", 9999),
        *((f"mean, n = 10⁴, {d:,} columns", interval, 10**4, d) for d in (10, 100, 1000)),
        ("statsmodels' own OLS fit, 50 coefficients, n = 10⁶", least_squares, 10**6),
        *(
            (f"field of 500 x {cells:,}, {statistic}, {adjust}", field, cells, statistic, adjust)
            for cells, statistic, adjust in [
                (10**4, "mean", "fdr"),
                (10**5, "mean", "fdr"),
                (10**5, "mean", "stepdown"),
                (10**5, "trend", "stepdown"),
            ]
        ),
    ]
    enumerations = [
        ("correlation, 15 distinct pairs: 77,558,760 resamples", exact, LAW_SCHOOL, "corr"),
        (
            "variance, n = 30, 10 distinct values: 211,915,132",
            exact,
            np.sqrt(np.arange(30) % 10),
            "var",
        ),
    ]
    longest = [("mean, 20 distinct values: 68,923,264,410", exact, np.sqrt(np.arange(20)), "mean")]
    return {"growth": GROWING, "scale": scale, "exact": enumerations, "exact-20": longest}


def once(name, prepare, *arguments):
    call = prepare(*arguments)
    began = time.perf_counter()
    memory = resident_megabytes(call)
    return [name, duration(time.perf_counter() - began), *map(megabytes, memory)]


def growth(name, power, prepare):
    memory = resident_megabytes(longer := prepare(10 ** (power + 1)))
    short, long = race({"short": prepare(10**power), "long": longer}).values()
    times = [duration(short), duration(long), f"**{long / short:.1f}**"]
    return [name, f"{10**power:,}", *times, *map(megabytes, memory)]


def megabytes(count):
    return f"{count:,.0f} MB"


def measure(group, index):
    warnings.simplefilter("ignore")
    # A small call first, so that imports are not timed.
    interval(1000)()
    print(*(growth if group == "growth" else once)(*cases()[group][index]), sep=SEPARATOR)


def build_time():
    with TemporaryDirectory() as folder:
        command = ["maturin", "build", "--release", "--target-dir", folder, "--out", folder]
        before = os.times()
        subprocess.run([sys.executable, "-m", *command], cwd=DOCS.parent, check=True)
        *_, user, system, wall = np.subtract(os.times(), before)
    return f"A first build takes {user + system:.0f} CPU-seconds, and {wall:.0f} s on {machine()}."


def import_times():
    # An installed package has its bytecode cached.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

    def best(module):
        code = (
            f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
        )
        return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(15))

    ours, numpy = duration(best("tsboot")), duration(best("numpy"))
    return f"`import tsboot` takes {ours}, of which `import numpy` is {numpy}."


SENTENCES = {"import": import_times, "build": build_time}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", default=["growth", "scale", "exact", *SENTENCES], help="also: exact-20"
    )
    parser.add_argument("--write", action="store_true", help="update the tables in docs/")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case is not None:
        return measure(options.groups[0], options.case)
    for group in options.groups:
        if group in SENTENCES:
            publish("speed.md", group, SENTENCES[group](), options.write)
            continue
        rows = []
        for index in range(len(cases()[group])):
            command = [sys.executable, __file__, group, "--case", str(index)]
            rows.append(subprocess.check_output(command, text=True).strip().split(SEPARATOR))
            print(*rows[-1], sep=SEPARATOR, file=sys.stderr, flush=True)
        times = ["n", "time", "at 10 n", "ratio"] if group == "growth" else ["time"]
        header = ["job", *times, "held before the call", "peak during it"]
        publish("speed.md", group, f"{table(header, rows)}\n\n{machine()}.", options.write)


if __name__ == "__main__":
    main()
