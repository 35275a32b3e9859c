"""Drawing with matplotlib. Each function takes arrays, and returns its axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plots need matplotlib; install it, or tsboot's extra [plot]") from error

_FILL, _MARK, _DATA = "C0", "C1", "0.2"


def _literal(text: object) -> str:
    """Keeps a dollar sign from starting mathematics."""
    return str(text).replace("$", r"\$")


def _one(ax: Axes | None, height: float = 4.0) -> Axes:
    return ax or plt.subplots(figsize=(6.4, height), layout="constrained")[1]


def _grid(ax: Any, rows: int, columns: int, cell: tuple[float, float], shared: bool = True) -> Any:
    if ax is None:
        size = (cell[0] * columns, cell[1] * rows + 0.6)
        return plt.subplots(
            rows, columns, squeeze=False, sharex=shared, figsize=size, layout="constrained"
        )[1]
    if np.size(ax) != rows * columns:
        raise BootstrapError(
            f"ax must hold {rows} by {columns} axes, as from plt.subplots({rows}, {columns})"
        )
    return np.reshape(ax, (rows, columns))


def _mark(
    ax: Axes, estimate: float, ends: Sequence[float], name: str, label: str, own: str = "estimate"
) -> Axes:
    ax.axvline(estimate, color=_DATA, label=own)
    for end, text in zip(ends, (label, None), strict=False):
        ax.axvline(end, color=_MARK, linestyle="--", label=text)
    ax.set_xlabel(_literal(name))
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(loc="upper right", framealpha=0.95, fontsize="small")
    return ax


def distribution(
    ax: Axes | None,
    replicates: Floats,
    estimate: float,
    ends: Sequence[float],
    name: str,
    label: str,
    law: tuple[float, float] | None,
) -> Axes:
    """`law` is the interval's own error and its degrees of freedom."""
    ax = _one(ax)
    bins = min(60, len(np.unique(replicates)))
    ax.hist(replicates, bins, density=True, color=_FILL, alpha=0.6, label="replicates")
    if law is not None:
        from scipy.stats import t

        (error, dof), points = law, estimate + law[0] * np.linspace(-4.5, 4.5, 300)
        text = f"interval's std err {error:.3g}, {dof:.3g} df"
        density = t.pdf(points, dof, estimate, error)
        ax.fill_between(points, density, color=_MARK, alpha=0.25, label=text)
    ax.set_ylabel("density")
    return _mark(ax, estimate, ends, name, label)


def exact_distribution(
    ax: Axes | None,
    values: Floats,
    probabilities: Floats,
    estimate: float,
    ends: Sequence[float],
    name: str,
    label: str,
    limits: dict[str, Any],
) -> Axes:
    ax = _one(ax)
    if len(values) <= 200:
        ax.vlines(values, 0, probabilities, color=_FILL, linewidth=2, label="exact")
        ax.set_ylabel("probability")
        # A density times the usual gap between values compares with their probabilities.
        unit = float(np.ptp(values)) / max(len(values) - 1, 1)
    else:
        reached = np.cumsum(probabilities)
        shown = (
            float(values[np.searchsorted(reached, 1e-5)]),
            float(values[np.searchsorted(reached, 1 - 1e-5)]),
        )
        ax.hist(
            values,
            100,
            range=shown,
            density=True,
            weights=probabilities,
            color=_FILL,
            alpha=0.6,
            label="exact",
        )
        ax.set_ylabel("density")
        unit = 1.0
    points = np.linspace(*ax.get_xlim(), 300)
    for colour, (text, law) in enumerate(limits.items(), start=2):
        ax.plot(points, unit * law.pdf(points), color=f"C{colour}", label=f"normal limit, {text}")
    return _mark(ax, estimate, ends, name, label)


def nulls(
    ax: Any,
    names: Sequence[str],
    statistics: Floats,
    replicates: Floats,
    critical: Floats,
    label: str,
) -> Any:
    columns = min(len(names), 3)
    rows = -(-len(names) // columns)
    grid = _grid(
        ax, rows, columns, (6.4, 3.4) if columns == 1 else (3.6, 2.6), shared=False
    ).ravel()
    for j, name in enumerate(names):
        values = replicates[np.isfinite(replicates[:, j]), j]
        low, high = np.quantile(values, [0.001, 0.999]) + 1e-9 * np.abs(values).max() * np.array(
            [-1, 1]
        )
        grid[j].hist(
            values,
            50,
            range=(low, high),
            density=True,
            color=_FILL,
            alpha=0.6,
            label="under the null",
        )
        _mark(grid[j], statistics[j], critical[j].tolist(), name, label, "statistic")
    for spare in grid[len(names) :]:
        spare.set_visible(False)
    return grid[0] if len(names) == 1 else grid


def components(
    ax: Axes | None,
    names: Sequence[str],
    estimate: Floats,
    lower: Floats,
    upper: Floats,
    label: str,
) -> Axes:
    ax = _one(ax, min(12.0, 1.4 + 0.35 * len(names)))
    places = np.arange(len(names))
    ax.axvline(0, color="0.7", linewidth=0.8)
    ax.hlines(places, lower, upper, color=_FILL, linewidth=2.5)
    ax.plot(estimate, places, "o", color=_DATA)
    ax.set_yticks(places, [_literal(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.set_xlabel(f"estimate and {label}")
    return ax


def length_curve(
    ax: Axes | None,
    lengths: Floats,
    errors: Floats,
    names: Sequence[str],
    choice: float,
    label: str,
) -> Axes:
    ax = _one(ax)
    lines = ax.plot(lengths, errors)
    mark = ax.axvline(choice, color=_DATA, linestyle="--")
    shown = min(len(lines), 8) if len(lines) > 1 else 0
    ax.legend([*lines[:shown], mark], [*map(_literal, names[:shown]), label], fontsize="small")
    ax.set(xlabel="length", ylabel="standard error of the mean", ylim=(0, None))
    return ax


def fans(
    ax: Any,
    names: Sequence[Any],
    past: tuple[Any, Floats],
    future: tuple[Any, Floats],
    bands: dict[float, Floats],
) -> Any:
    grid = _grid(ax, len(names), 1, (7.0, 3.4 if len(names) == 1 else 2.2))[:, 0]
    shown = max(40, 3 * len(future[1]))
    before, after = (_as_axis(labels) for labels in (past[0][-shown:], future[0]))
    for column, (axes, name) in enumerate(zip(grid, names, strict=True)):
        axes.plot(before, past[1][-shown:, column], color=_DATA, linewidth=1, label="observed")
        for rank, (level, ends) in enumerate(bands.items()):
            shade = plt.get_cmap("Blues")(0.2 + 0.17 * rank)
            axes.fill_between(
                after, *ends[:, column].T, color=shade, label=f"{100 * (1 - level):g}%"
            )
        axes.plot(after, future[1][:, column], ".-", color="navy", label="forecast")
        axes.set_ylabel(_literal(name))
    grid[0].legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, fontsize="small"
    )
    return grid[0] if len(grid) == 1 else grid


def _as_axis(labels: Any) -> Any:
    return labels.to_timestamp() if hasattr(labels, "to_timestamp") else labels


def responses(
    ax: Any,
    periods: Sequence[int],
    names: Sequence[Any],
    shocks: Sequence[Any],
    estimate: Floats,
    bands: dict[str, Floats],
) -> Any:
    grid = _grid(ax, len(names), len(shocks), (2.9 if len(shocks) > 1 else 5.0, 2.1))
    for (row, column), axes in np.ndenumerate(grid):
        for rank, (label, ends) in enumerate(bands.items()):
            axes.fill_between(
                periods,
                *ends[:, row, column].T,
                color=plt.get_cmap("Blues")(0.2 + 0.2 * rank),
                label=label,
            )
        if np.isinf(ends).any():
            axes.text(0.5, 0.9, "the band has no end", ha="center", transform=axes.transAxes)
        axes.axhline(0, color="0.5", linewidth=0.8)
        axes.plot(periods, estimate[:, row, column], color="navy")
        axes.set_title(f"{_literal(shocks[column])} → {_literal(names[row])}", fontsize="medium")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for axes in grid[-1]:
        axes.set_xlabel("periods")
    grid[0, 0].legend(fontsize="small", frameon=False)
    return grid


def field(ax: Axes | None, estimate: Any, is_marked: Any, label: str) -> Axes:
    """Of xarray objects over one or two dimensions."""
    ax = _one(ax)
    if any(estimate[dim].dtype.kind not in "iufM" for dim in estimate.dims):
        estimate = estimate.drop_vars(estimate.dims, errors="ignore")
    before = set(ax.figure.findobj(Text))
    estimate.plot(ax=ax)
    # xarray writes names and selected labels into titles and the colour bar.
    labelled = [ax, *(each for each in ax.figure.axes if each.title not in before)]
    for text in (
        each for axes in labelled for each in (axes.title, axes.xaxis.label, axes.yaxis.label)
    ):
        text.set_parse_math(False)
    places = np.nonzero(is_marked.to_numpy())
    points = [
        estimate[dim].to_numpy()[each] for dim, each in zip(estimate.dims, places, strict=True)
    ]
    x, y = points[::-1] if len(points) == 2 else (points[0], estimate.to_numpy()[places])
    ax.plot(x, y, ".", color="black", markersize=2 if len(points) == 2 else 6, label=label)
    ax.legend(loc="upper right", fontsize="small")
    return ax
