"""Times every workload beside its fastest peer, in one run."""

import argparse
import os
import subprocess
import sys
import warnings
from functools import partial
from importlib.metadata import version

import numpy as np
from analysis_workloads import analysis_workloads, default_calls
from report import DOCS, duration, machine, publish, resident_megabytes, table
from timing import median_time, race
from workloads import ROWS, Workload, series, workloads


def floors() -> dict[str, float]:
    """Seconds for one of each primitive, by NumPy, with the cores sharing perfectly."""
    rng, cores, out = np.random.default_rng(0), os.cpu_count() or 1, np.empty(20_000)
    near, far = series(ROWS), series(10**6)
    near_rows, far_rows = (
        rng.integers(len(near), size=len(out)),
        rng.integers(len(far), size=(50, len(out))),
    )
    return {
        "cached look-up": median_time(lambda: near.take(near_rows, out=out, mode="clip"))
        / len(out)
        / cores,
        "uncached look-up": median_time(
            lambda: [far.take(r, out=out, mode="clip") for r in far_rows]
        )
        / far_rows.size
        / cores,
        "fresh value written": median_time(lambda: np.ones(2 * 10**7)) / (2 * 10**7) / cores,
        "call of the function": median_time(lambda: [near.mean() for _ in range(1000)]) / 1000,
    }


def added_memory(index: int) -> str:
    """How far tsboot's call raises the peak resident memory of a new process."""
    run = subprocess.run(
        [sys.executable, __file__, "--memory", str(index)],
        capture_output=True,
        text=True,
        check=True,
    )
    return f"{float(run.stdout):.0f} MB"


def times_faster(ratio: float) -> str:
    return f"{ratio:,.{int(ratio < 100)}f}x"


def chart(rows: list[tuple[Workload, float]]) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(8, 1 + 0.27 * len(rows)), layout="constrained")
    names = [workload.name.replace("`", "") for workload, _ in rows]
    bars = ax.barh(names, [ratio for _, ratio in rows], color="C0", alpha=0.75)
    ax.bar_label(bars, [times_faster(ratio) for _, ratio in rows], padding=8, fontsize="small")
    ax.set(xscale="log", xlim=(1, 4000), xlabel="times faster than the fastest peer")
    ax.invert_yaxis()
    figure.savefig(DOCS / "images" / "speed.png", dpi=110)


def every_workload() -> list[Workload]:
    return workloads() + analysis_workloads()


def beside_peers(only: str, write: bool) -> None:
    units, rows, ratios = floors(), [], []
    for index, workload in enumerate(every_workload()):
        if only not in workload.name:
            continue
        times = race(
            {"all": partial(workload.ours, None), "one": partial(workload.ours, 1)} | workload.peers
        )
        peer = min(workload.peers, key=times.__getitem__)
        ratio, floor = times[peer] / times["all"], ""
        if workload.floor:
            primitive, count = workload.floor
            floor = f"{times['all'] / (units[primitive] * count):.1f}x {primitive}"
        rows.append(
            [
                workload.name,
                peer,
                *(duration(times[name]) for name in (peer, "all", "one")),
                f"**{times_faster(ratio)}**",
                added_memory(index),
                floor,
            ]
        )
        ratios.append((workload, ratio))
        print(*rows[-1], f"target {workload.target}", sep=" | ", file=sys.stderr, flush=True)
    header = [
        "workload",
        "fastest peer",
        "the peer's time",
        "tsboot",
        "on one thread",
        "times faster",
        "added memory",
        "time over floor",
    ]
    versions = ", ".join(
        f"{name} {version(name)}"
        for name in ("arch", "tsbootstrap", "tsecon", "statsmodels", "numpy")
    )
    publish("speed.md", "speed", f"{table(header, rows)}\n\n{machine()}; {versions}.", write)
    if write:
        chart(ratios)


def beside_products(only: str, write: bool) -> None:
    rng, rows = np.random.default_rng(0), []
    for workload, (height, inner, width) in default_calls():
        if only not in workload.name:
            continue
        print(workload.name, f"target {workload.target}", sep=" | ", file=sys.stderr)
        product = partial(np.matmul, rng.random((height, inner)), rng.random((inner, width)))
        times = race({"ours": partial(workload.ours, None), "product": product})
        ratio = times["ours"] / times["product"]
        rows.append(
            [
                workload.name,
                f"({height:,} x {inner})({inner} x {width:,})",
                *(duration(times[name]) for name in ("product", "ours")),
                f"**{ratio:.1f}**",
            ]
        )
    header = ["default call", "product", "the product's time", "tsboot", "in products"]
    publish("speed.md", "products", f"{table(header, rows)}\n\n{machine()}.", write)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--write", action="store_true", help="update the tables and chart in docs/")
    choice.add_argument("--only", default="", help="run the workloads whose names hold this text")
    parser.add_argument("--memory", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.memory is not None:
        before, peak = resident_megabytes(partial(every_workload()[options.memory].ours, None))
        print(peak - before)
        return
    beside_peers(options.only, options.write)
    beside_products(options.only, options.write)


if __name__ == "__main__":
    main()
