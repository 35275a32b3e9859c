"""A table with its notes, for a terminal, a notebook or a paper."""

from __future__ import annotations

import html
import io
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from .._base.arrays import Floats
from .._base.draws import Draws
from .._input.timeline import Timeline
from .._schemes.plan import Plan

_MOST_ROWS = 60
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "#$%&_{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " "}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # After a row's end, a bracket or a star would be read as an option of it.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


class Summary(str):
    """Text that prints as it stands, and shows as a table in a notebook."""

    _title: str
    _facts: dict[str, str]
    _names: Sequence[str]
    _columns: Sequence[str]
    _table: Floats
    _warnings: list[str]

    @classmethod
    def of(
        cls,
        title: str,
        facts: dict[str, str],
        names: Sequence[str],
        columns: Sequence[str],
        table: Floats,
        notes: Sequence[Warning] = (),
    ) -> Self:
        warnings = [f"Warning: {note}." for note in notes]
        cells = [["", *columns]] + [
            [name, *map(_number, row, columns)]
            for name, row in zip(names[:_MOST_ROWS], table, strict=False)
        ]
        summary = cls(_as_text(title, facts, cells, _cut(len(names)) + warnings))
        summary._title, summary._facts, summary._warnings = title, facts, warnings
        summary._names, summary._columns, summary._table = names, columns, table
        return summary

    def __repr__(self) -> str:
        return str(self)

    @property
    def _notes(self) -> list[str]:
        return [f"{name}: {value}" for name, value in self._facts.items()] + self._warnings

    def _simple_table(self, escape: Callable[[str], str], rows: int | None = None) -> Any:
        from statsmodels.iolib.table import SimpleTable

        cells = [list(map(_number, row, self._columns)) for row in self._table[:rows]]
        return SimpleTable(cells, list(self._columns), list(map(escape, self._names[:rows])))

    def as_latex(self) -> str:
        """A ``table`` with its caption and notes. It needs the package booktabs."""
        tabular = self._simple_table(_as_latex).as_latex_tabular(
            center=False, replacements={}, data_aligns="r", header_align="r", stub="%s", header="%s"
        )
        notes = "; ".join(map(_as_latex, self._notes))
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{_as_latex(self._title)}}}", tabular]
        lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {notes}}}")
        return "\n".join([*lines, r"\end{table}"])

    def as_html(self) -> str:
        """A ``table`` element, and its notes."""
        return self._html(None)

    def _html(self, rows: int | None) -> str:
        table = self._simple_table(_as_html, rows)
        table.title = _as_html(self._title)
        remarks = self._notes + (_cut(len(self._names)) if rows else [])
        notes = "".join(f"<div>{_as_html(note)}</div>" for note in remarks)
        return f"<div>{table.as_html()}<small>{notes}</small></div>"

    def _repr_html_(self) -> str:
        return self._html(_MOST_ROWS)

    def as_csv(self) -> str:
        """The table alone, at full precision. A name that a spreadsheet would run gets a ``'``."""
        import csv

        def line(cells: list[Any]) -> str:
            # The writer quotes whatever holds a character of its own line ending.
            csv.writer(text := io.StringIO(), lineterminator="\r\n").writerow(cells)
            return text.getvalue().removesuffix("\r\n") + "\n"

        names = ("'" * name.lstrip().startswith(tuple("=+-@")) + name for name in self._names)
        rows = ([name, *row] for name, row in zip(names, self._table.tolist(), strict=True))
        return "".join(map(line, [["", *self._columns], *rows]))


def _rows(timeline: Timeline) -> str:
    rows = f"{timeline.rows:,}"
    if timeline.clusters:
        dates = f", on {rows} dates" * (timeline.times is not None)
        rows = f"{timeline.panel_rows:,} in {timeline.clusters:,} clusters{dates}"
    elif timeline.is_panel:
        rows = f"{timeline.panel_rows:,} on {rows} dates; scores are summed by date"
    if timeline.unit_seconds and not timeline.is_explicit:
        rows += f", placed by their dates in steps of about {timeline.unit_days:.3g} days"
    dropped = f", after {timeline.dropped:,} {'was' if timeline.dropped == 1 else 'were'} dropped"
    dropped *= bool(timeline.dropped)
    if (run := timeline.run) > 1:
        runs = f"scores are summed over {rows} runs of {run}, and lengths count runs"
        return f"{timeline.rows_in_runs:,}{dropped}; {runs}"
    return rows + dropped


def _scheme(plan: Plan) -> str:
    return str(plan.shown) + (f", selected by {plan.selection.selector}" if plan.selection else "")


def run_facts(plan: Plan, draws: Draws, failed: int | None) -> dict[str, str]:
    plans = plan.by_sample.items()
    return {
        "scheme": "; ".join(label + _scheme(each) for label, each in plans),
        "rows": "; ".join(label + _rows(each.timeline) for label, each in plans),
        "replicates": f"{draws.count:,}"
        + ("" if failed is None else f", of which {failed:,} failed"),
        "seed": "from the given generator" if draws.seed is None else str(draws.seed),
    }


def uneven_counts(counts: Sequence[Any]) -> dict[str, Any]:
    """Each sample's rows as a column, unless all the components have the same."""
    names = ["rows"] if len(counts) == 1 else ["rows a", "rows b"]
    return dict(zip(names, counts, strict=True)) if any(map(np.ptp, counts)) else {}


def _cut(rows: int) -> list[str]:
    return [f"{rows - _MOST_ROWS:,} more rows: see to_frame()."] if rows > _MOST_ROWS else []


def _number(value: float, column: str) -> str:
    if column in ("df", "lags", "rows", "rows a", "rows b"):
        return f"{value:.{int(column == 'df')}f}"
    # An error of 0.0001 would have one digit, too few to divide by.
    least = 1e-4 if column in ("p-value", "bias") else 1e-3
    return f"{value:.4f}" if value == 0 or least <= abs(value) < 1e7 else f"{value:.3e}"


def _as_latex(text: str) -> str:
    return text.translate(_LATEX)


def _as_html(text: str) -> str:
    # A notebook would read text between two dollar signs as mathematics.
    return html.escape(text).replace("$", "<span>$</span>")


def _as_text(title: str, facts: dict[str, str], cells: list[list[str]], remarks: list[str]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    table = [
        row[0].ljust(widths[0])
        + "".join(c.rjust(w + 3) for c, w in zip(row[1:], widths[1:], strict=True))
        for row in cells
    ]
    rule = "-" * len(table[0])
    header = [
        textwrap.fill(
            f"{name + ':':<12}{value}", 100, subsequent_indent=12 * " ", break_on_hyphens=False
        )
        for name, value in facts.items()
    ]
    footer = [textwrap.fill(remark, max(len(rule), 72)) for remark in remarks]
    return "\n".join([title, *header, rule, *table, rule, *footer])
