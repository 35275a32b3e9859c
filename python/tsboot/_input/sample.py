"""The one validated form of the user's data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arguments import one_of
from .._base.arrays import Flags, Floats, Integers
from .._base.caching import cached_property
from .._base.errors import BootstrapError
from .._base.layout import Layout
from .._base.memory import require_room
from .calendar import is_calendar_name, is_time_name
from .columns import read_columns
from .container import Container
from .timeline import Timeline, read_timeline

MISSING = ("raise", "drop", "each")
FEWEST_ROWS = 3
MOST_ROWS = 2**31 - 1
# The share of the values whose loss is worth a word.
MUCH_LOST = 0.1

# Fourth powers, as in the variance of a variance, must stay within a float's range.
_LARGEST, _SMALLEST = 1e60, 1e-60


@dataclass(frozen=True, eq=False)
class Sample:
    values: Floats
    """(n, d), in time order, and never written to. Finite, unless `has_holes`."""
    container: Container
    timeline: Timeline
    unlagged: Sample | None = None
    """The sample before its lags were set beside it."""
    is_reordered: bool = False
    given_rows: int = 0
    given_labels: Any = None
    """Of the rows as they were passed, before any was moved or dropped."""
    places: Integers | slice = field(default_factory=lambda: slice(None))
    """Where each row lay among those."""
    costly_column: str | None = None
    """Names the one that is missing most, if that cost the others many rows."""
    is_by_column: bool = False
    """Whether each column keeps its own rows."""
    against: Floats | None = None
    """The index, whose rows move with these."""
    partner: Sample | None = None
    """The sample that is paired with this one, row by row."""
    unmatched: tuple[tuple[str, int], ...] = ()
    """Rows that were dropped for want of their label in another argument, and its name."""

    @property
    def members(self) -> list[Sample]:
        """Itself, and its partner."""
        return [self] if self.partner is None else [self, self.partner]

    @cached_property
    def has_holes(self) -> bool:
        return self.is_by_column and any(np.isnan(each.values.sum()) for each in self.members)

    @property
    def table(self) -> Floats:
        """The values, and then the index."""
        return self.values if self.against is None else np.c_[self.values, self.against]

    def with_table(self, table: Floats) -> Sample:
        if self.against is None:
            return replace(self, values=table)
        return replace(self, values=table[:, :-1], against=table[:, -1])

    def rows(self, chosen: Flags | Integers, timeline: Timeline) -> Sample:
        return replace(
            self,
            values=self.values[chosen],
            container=self.container.rows(chosen),
            timeline=timeline,
            places=np.arange(self.given_rows)[self.places][chosen],
            against=None if self.against is None else self.against[chosen],
            partner=self.partner and self.partner.rows(chosen, timeline),
        )

    def keep(self, kept: Flags) -> Sample:
        """The kept rows, in their places. The others count as dropped."""
        if kept.all():
            return self
        dropped = self.timeline.dropped + len(kept) - int(kept.sum())
        return self.rows(kept, replace(self.timeline.keep(kept), dropped=dropped))

    def columns(self, chosen: Any) -> Sample:
        return replace(
            self,
            values=self.values[:, chosen],
            container=self.container.some_columns(chosen, self.values.shape[1]),
            partner=self.partner and self.partner.columns(chosen),
        )

    @property
    def labels(self) -> Any:
        """Of the rows; their numbers as they were passed, if they have no others."""
        index = self.container.index
        return np.arange(self.given_rows)[self.places].tolist() if index is None else index

    def one_column(self, purpose: str) -> Sample:
        if (count := self.values.shape[1]) > 1:
            raise BootstrapError(
                f"{purpose} takes one series, not {count} columns; pass one at a time"
            )
        return self

    def column_layout(self, name: str) -> Layout:
        """The layout of one number for each column."""
        columns = self.container.columns
        if self.container.is_vector:
            return Layout(name)
        axes = None if columns is None else (columns,)
        return Layout(name, self.values.shape[1:], axes, labelled=axes is not None)

    @property
    def column_names(self) -> list[str]:
        """For a message."""
        if self.container.is_vector:
            return ["the series"]
        return [f"column {_name(j, self.container)}" for j in range(self.values.shape[1])]

    def calendar_columns(self) -> Iterator[Any]:
        """Those whose names say that they count time, as pandas indexes."""
        names = self.container.columns
        for j, name in enumerate(() if names is None or self.container.is_vector else names):
            if is_calendar_name(name) or is_time_name(name):
                import pandas as pd

                yield pd.Index(self.values[:, j], name=name)

    def require_lags(self, lags: int) -> None:
        if lags:
            _require_rows(len(self.values) - lags, f" after taking lags={lags}")
            require_room(self.values.size * (lags + 1), f"lags={lags}", "use fewer lags")

    def with_lags(self, lags: int) -> Sample:
        """Rows (x[t], ..., x[t - lags]), without those that reach across a dropped row."""
        if lags == 0:
            return self
        rows = len(self.values)
        self.require_lags(lags)
        kept = np.arange(rows) >= lags
        if (places := self.timeline.places) is not None:
            kept[lags:] = places[lags:] - places[:-lags] == lags
        _require_rows(int(kept.sum()), f" with {lags} observed lags")
        container = replace(self.container.rows(kept), is_vector=False, date_column=None)
        if container.library != "numpy":
            count, kinds = self.values.shape[1], container.discrete.items()
            typed = {lag * count + j: kind for lag in range(lags + 1) for j, kind in kinds}
            container = replace(container, discrete=typed)
        if container.columns is not None:
            names = ["x" if name in (None, "") else name for name in container.columns]
            lagged = [f"{name}.L{lag}" for lag in range(1, lags + 1) for name in names]
            container = replace(container, columns=names + lagged)
        return Sample(
            embed(self.values, lags)[kept[lags:]],
            container,
            self.timeline.keep(kept),
            self,
            given_rows=self.given_rows,
            places=np.arange(self.given_rows)[self.places][kept]
            if self.given_rows
            else self.places,
            against=None if self.against is None else self.against[kept],
            partner=self.partner and self.partner.with_lags(lags),
        )


def embed(values: Floats, lags: int) -> Floats:
    """Sets each row beside its lags. Time is the axis before the last."""
    rows = values.shape[-2]
    return np.concatenate([values[..., lags - k : rows - k, :] for k in range(lags + 1)], axis=-1)


def read_sample(
    data: Any,
    *,
    times: Any = None,
    missing: str = "raise",
    fewest: int = FEWEST_ROWS,
    by_position: bool = False,
    keeps_types: bool = False,
    by_column: bool = False,
) -> Sample:
    """`keeps_types` is for data that go back to the user's own code.

    With `by_column` the caller has a result for each column, and so takes missing="each".
    """
    one_of("missing", missing, MISSING)
    values, container = read_columns(data, keeps_types)
    if missing == "each" and values.shape[1] == 1:
        missing = "drop"
    if missing == "each" and not by_column:
        raise BootstrapError(
            'missing="each" is for results column by column, and this call takes the columns '
            'together; pass missing="drop"'
        )
    index = None if by_position and times is None else container.index
    timeline, order = read_timeline(len(values), index, times, container.own_index)
    incomplete = _incomplete_rows(values, container, missing, fewest, by_column)
    given_rows, labels = len(values), container.index
    places: Integers | slice = slice(None) if order is None else order
    if order is not None:
        values, container = values[order], container.rows(order)
    sample = Sample(
        values, container, timeline, None, order is not None, given_rows, labels, places
    )
    if missing == "each":
        sample = replace(sample, is_by_column=True)
    elif incomplete is not None:
        sample = replace(sample, costly_column=_costly_column(values, container))
    if incomplete is not None:
        sample = sample.keep(~incomplete[places])
    _require_rows(len(sample.values), "", fewest)
    return sample


def _costly_column(values: Floats, container: Container) -> str | None:
    absent = np.isnan(values)
    own = len(values) - absent.sum(axis=0)
    if np.sum(~absent.any(axis=1)) >= (1 - MUCH_LOST) * own.max():
        return None
    return f"column {_name(int(own.argmin()), container)}"


def _require_rows(rows: int, qualifier: str, fewest: int = FEWEST_ROWS) -> None:
    if rows < fewest:
        raise BootstrapError(
            f"too few rows: data has {max(rows, 0)}{qualifier}, and at least {fewest} are needed; "
            "pass shape (n,) or (n, d), with one row for each time"
        )
    if rows > MOST_ROWS:
        raise BootstrapError(f"data has {rows:,} rows; aggregate it to at most {MOST_ROWS:,}")


def _incomplete_rows(
    values: Floats, container: Container, missing: str, fewest: int, by_column: bool
) -> Flags | None:
    """Checks the values, in one pass unless something is wrong."""
    with np.errstate(all="ignore"):
        squares = np.einsum("ij,ij->j", values, values)
    if np.all((squares < _LARGEST**2) & (squares > len(values) * _SMALLEST**2)):
        return None
    if (infinite := np.isinf(values)).any():
        raise BootstrapError(
            f"data holds infinity, first {_first(infinite, container)}; every value must be "
            'finite. Replace it with NaN and pass missing="drop"'
        )
    absent = np.isnan(values)
    sizes = np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values))
    if (extreme := (sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))).any():
        raise BootstrapError(
            f"data of size {sizes[extreme][0]:.1e} would overflow or vanish when squared; change "
            f"its units to lie between {_SMALLEST:.0e} and {_LARGEST:.0e}"
        )
    if not absent.any():
        return None
    if not container.is_vector and 0 < (is_empty := absent.all(axis=0)).sum() < is_empty.size:
        raise BootstrapError(
            f"column {_name(int(is_empty.argmax()), container)} is empty, so no row is complete; "
            "remove that column"
        )
    if missing == "each":
        return np.asarray(absent.all(axis=1))
    each = ', or missing="each" to leave each column its own rows' * (
        by_column and values.shape[1] > 1
    )
    if (complete := int(np.sum(~absent.any(axis=1)))) < fewest <= len(values):
        raise BootstrapError(
            f"values are missing from all but {complete} of the rows, and {fewest} must be "
            f"complete; take one column at a time, or a longer series{each}"
        )
    if missing != "drop":
        count = int(absent.sum())
        raise BootstrapError(
            f"{count:,} {'value is' if count == 1 else 'values are'} missing, the first "
            f'{_first(absent, container)}; pass missing="drop" to drop those rows and keep '
            f"their places in time{each}"
        )
    return np.asarray(absent.any(axis=1))


def _first(cells: Flags, container: Container) -> str:
    row, column = divmod(int(cells.argmax()), cells.shape[1])
    label = row if container.index is None else container.index[row]
    place = f"at row {row}" + ("" if str(label) == str(row) else f" ({label})")
    if container.is_vector:
        return place
    return f"{place} of column {_name(column, container)}"


def _name(column: int, container: Container) -> str:
    return repr(column if container.columns is None else container.columns[column])
