"""Time and peak memory as jobs grow. Each case runs in a process of its own."""

import argparse
import os
import resource
import subprocess
import sys
import time
import warnings

import numpy as np
import tsboot
from report import duration, machine, publish, table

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


def regression(rows):
    import statsmodels.api as sm

    x = series(rows, 50)
    fit = sm.OLS(x[:, 0], sm.add_constant(x[:, 1:])).fit()
    return lambda: tsboot.bootstrap_fit(fit, n_resamples=999, rng=0).conf_int()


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


def cases():
    """For each group, each case's name, the function that prepares it, and its arguments."""
    rows = {f"10{mark}": 10**power for power, mark in zip(range(4, 9), "⁴⁵⁶⁷⁸", strict=True)}
    long = {name: rows[name] for name in ("10⁶", "10⁷")}
    shorter = {name: rows[name] for name in ("10⁵", "10⁶")}
    scale = [
        *((f"mean, n = {name}", interval, n) for name, n in rows.items()),
        ("mean, n = 10⁶, B = 9,999", interval, 10**6, None, "mean", 9999),
        *((f"mean, n = 10⁴, {d:,} columns", interval, 10**4, d) for d in (10, 100, 1000)),
        *((f"median, n = {name}", interval, n, None, "median") for name, n in long.items()),
        *(
            (f"a function and its jackknife, n = {name}", interval, n, None, np.std)
            for name, n in shorter.items()
        ),
        *((f"OLS, 50 coefficients, n = {name}", regression, n) for name, n in shorter.items()),
        *(
            (f"`block_length`, {method}, n = {name}", selection, n, method)
            for method in ("politis-white", "ar-plugin", "hhj", "nppi")
            for name, n in long.items()
        ),
        *(
            (f"4 rows of `multipliers`, {kernel}, irregular, n = {name}", multipliers, n, kernel)
            for kernel in ("bartlett", "parzen")
            for name, n in long.items()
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
    return {"scale": scale, "exact": enumerations, "exact-20": longest}


def measure(group, index):
    _, prepare, *arguments = cases()[group][index]
    warnings.simplefilter("ignore")
    # A small call first, so that imports are not timed.
    interval(1000)()
    call = prepare(*arguments)
    before, began = peak_megabytes(), time.perf_counter()
    call()
    print(time.perf_counter() - began, before, peak_megabytes())


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", default=["scale", "exact", "import"], help="also: exact-20"
    )
    parser.add_argument("--write", action="store_true", help="update the tables in docs/")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case is not None:
        return measure(options.groups[0], options.case)
    for group in options.groups:
        if group == "import":
            publish("speed.md", group, import_times(), options.write)
            continue
        rows = []
        for index, (name, *_) in enumerate(cases()[group]):
            output = subprocess.check_output(
                [sys.executable, __file__, group, "--case", str(index)]
            )
            seconds, before, peak = map(float, output.split())
            rows.append([name, duration(seconds), f"{before:,.0f} MB", f"{peak:,.0f} MB"])
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
        header = ["job", "time", "peak before the call", "peak of the process"]
        publish("speed.md", group, f"{table(header, rows)}\n\n{machine()}.", options.write)


if __name__ == "__main__":
    main()
