"""A table with its notes, for a terminal or a notebook."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from typing import Self

from .._base.arrays import Floats

_MOST_ROWS = 60


class Summary(str):
    """Text that prints as it stands, and shows as a table in a notebook."""

    _html: str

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
        cells = [["", *columns]]
        cells += [
            [name, *map(_number, row, columns)]
            for name, row in zip(names[:_MOST_ROWS], table, strict=False)
        ]
        remarks = [f"Warning: {note}." for note in notes]
        if len(names) > _MOST_ROWS:
            remarks.insert(0, f"{len(names) - _MOST_ROWS:,} more rows: see to_frame().")
        summary = cls(_as_text(title, facts, cells, remarks))
        summary._html = _as_html(title, facts, cells, remarks)
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def _number(value: float, column: str) -> str:
    if column == "df":
        return f"{value:.1f}"
    # An error of 0.0001 would have one digit, too few to divide by.
    least = 1e-4 if column in ("p-value", "bias") else 1e-3
    return f"{value:.4f}" if value == 0 or least <= abs(value) < 1e7 else f"{value:.3e}"


def _as_text(title: str, facts: dict[str, str], cells: list[list[str]], remarks: list[str]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    table = [
        row[0].ljust(widths[0])
        + "".join(c.rjust(w + 3) for c, w in zip(row[1:], widths[1:], strict=True))
        for row in cells
    ]
    rule = "-" * len(table[0])
    header = [f"{name + ':':<12}{value}" for name, value in facts.items()]
    footer = [textwrap.fill(remark, max(len(rule), 72)) for remark in remarks]
    return "\n".join([title, *header, rule, *table, rule, *footer])


def _as_html(title: str, facts: dict[str, str], cells: list[list[str]], remarks: list[str]) -> str:
    def tag(name: str, text: str) -> str:
        # A notebook would read text between two dollar signs as mathematics.
        return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>"

    rows = [
        "<tr>"
        + "".join(tag("td" if i and j else "th", cell) for j, cell in enumerate(row))
        + "</tr>"
        for i, row in enumerate(cells)
    ]
    lines = [f"{name}: {value}" for name, value in facts.items()] + remarks
    body = "".join(tag("div", line) for line in lines)
    return f"<div><table>{tag('caption', title)}{''.join(rows)}</table><small>{body}</small></div>"
