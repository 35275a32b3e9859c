"""Whatever the user passed, as float columns with their labels."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Complex, Real
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import BootstrapError, WrongTypeError
from .._base.memory import require_room
from .dates import is_dated

_SHAPE = "pass shape (n,) or (n, d), with one row for each time"


@dataclass(frozen=True, eq=False)
class Container:
    """The user's type, in which callables get their resamples."""

    library: str = "numpy"
    is_vector: bool = True
    columns: Sequence[Any] | None = None
    index: Any = None

    def fill(self, values: Floats) -> Any:
        """Wraps (n, d) values, which the caller gives away."""
        if self.library == "numpy":
            return values[:, 0] if self.is_vector else values
        assert self.columns is not None
        if self.library == "pandas":
            import pandas as pd

            index = self.index if len(values) == len(self.index) else None
            if self.is_vector:
                return pd.Series(values[:, 0], index, name=self.columns[0], copy=False)
            return pd.DataFrame(values, index, self.columns, copy=False)
        import narwhals.stable.v2 as nw

        backend: Any = self.library
        frame = nw.from_dict(dict(zip(self.columns, values.T, strict=True)), backend=backend)
        return (frame[self.columns[0]] if self.is_vector else frame).to_native()


def read_columns(data: Any) -> tuple[Floats, Container]:
    """A private (n, d) copy with NaN where values are missing."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.Index | pandas.api.extensions.ExtensionArray):
        data = pandas.Series(data)
    if pandas and isinstance(data, pandas.Series | pandas.DataFrame):
        return _read_pandas(data)
    if not isinstance(data, np.ndarray | list | tuple | range):
        import narwhals.stable.v2 as nw

        native = nw.from_native(data, allow_series=True, pass_through=True)
        if isinstance(native, nw.LazyFrame):
            raise WrongTypeError("data is a lazy frame; call .collect() first")
        if isinstance(native, nw.DataFrame | nw.Series):
            return _read_narwhals(native)
    return _read_array(data)


def _read_array(data: Any) -> tuple[Floats, Container]:
    try:
        array = np.asanyarray(data)
    except ValueError as error:
        raise BootstrapError(
            f"the rows of data have unequal lengths; {_SHAPE}. For two independent samples, "
            "join them and pass scheme=IID(strata=labels)"
        ) from error
    if array.ndim == 0 or array.dtype.names:
        raise WrongTypeError(
            f"data must be an array, a list, a Series or a DataFrame of numbers; got "
            f"{'a structured array' if array.dtype.names else type(data).__name__}"
        )
    if array.ndim > 2:
        raise BootstrapError(f"data has {array.ndim} dimensions, shape {array.shape}; {_SHAPE}")
    if array.ndim == 2 and len(array) == 1 < array.shape[1]:
        raise BootstrapError(f"data has shape {array.shape}, a single row; {_SHAPE}: transpose it")
    _require_cells(array.shape)
    values = _as_floats(np.asarray(array), "data")
    if hasattr(array, "mask"):
        values[np.ma.getmaskarray(array)] = np.nan
    return values.reshape(len(values), -1), Container(is_vector=array.ndim == 1)


def _read_pandas(data: Any) -> tuple[Floats, Container]:
    is_vector = data.ndim == 1
    columns = [data] if is_vector else [data.iloc[:, j] for j in range(data.shape[1])]
    dated = [] if is_vector else [j for j, column in enumerate(columns) if is_dated(column)]
    index, names = data.index, [data.name] if is_vector else data.columns
    if _has_date_column([names[j] for j in dated]):
        import pandas as pd

        index, names = pd.Index(columns.pop(dated[0])), data.columns.delete(dated[0])
    arrays = [
        column.to_numpy(np.float64, na_value=np.nan)
        if column.dtype.kind in "biuf"
        else column.to_numpy()
        for column in columns
    ]
    return _stack(arrays, names, len(data)), Container("pandas", is_vector, names, index)


def _read_narwhals(native: Any) -> tuple[Floats, Container]:
    import narwhals.stable.v2 as nw

    is_vector = isinstance(native, nw.Series)
    frame = native.to_frame() if is_vector else native
    dated = [name for name, kind in frame.schema.items() if kind in (nw.Date, nw.Datetime)]
    index = None
    if not is_vector and _has_date_column(dated):
        import pandas as pd

        index, frame = pd.Index(frame[dated[0]].to_numpy()), frame.drop(dated)
    arrays = [
        (column.cast(nw.Float64) if column.dtype.is_numeric() else column).to_numpy()
        for column in frame.iter_columns()
    ]
    container = Container(frame.implementation.value, is_vector, frame.columns, index)
    return _stack(arrays, frame.columns, len(frame)), container


def _has_date_column(dated: list[Any]) -> bool:
    if len(dated) > 1:
        raise BootstrapError(f"columns {dated} all hold dates; keep only the time axis")
    return bool(dated)


def _require_cells(shape: tuple[int, ...]) -> None:
    if 0 in shape:
        raise BootstrapError(f"data has no {'numeric columns' if shape[0] else 'rows'}; {_SHAPE}")
    require_room(
        1.3 * float(np.prod(shape)), "Checking a copy of the data", "pass fewer rows or columns"
    )


def _stack(arrays: list[Any], names: Sequence[Any], rows: int) -> Floats:
    _require_cells((rows, len(arrays)))
    values = np.empty((rows, len(arrays)))
    for j, (array, name) in enumerate(zip(arrays, names, strict=True)):
        where = "data" if name is None else f"column {name!r}"
        values[:, j] = array if array.dtype == np.float64 else _as_floats(array, where)
    return values


def _as_floats(array: Any, where: str) -> Floats:
    if array.dtype.kind in "biuf":
        return np.array(array, dtype=np.float64, order="C")
    if array.dtype.kind in "mM":
        raise WrongTypeError(
            f"{where} holds dates or durations, not numbers; pass dates as times=, and divide "
            "durations by a unit"
        )
    cells = array.ravel().tolist()
    if texts := [cell for cell in cells if isinstance(cell, str | bytes)]:
        example = next((text for text in texts if not _reads_as_number(text)), texts[0])
        raise WrongTypeError(
            f"{where} holds text, such as {example!r}; convert it with "
            'pandas.to_numeric(..., errors="coerce"), or read the file with na_values= and decimal='
        )
    return np.array([_cell_as_float(cell, where) for cell in cells]).reshape(array.shape)


def _reads_as_number(text: str | bytes) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _cell_as_float(cell: Any, where: str) -> float:
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return np.nan
    if isinstance(cell, Complex) and not isinstance(cell, Real):
        raise WrongTypeError(
            f"{where} holds complex numbers; pass the real and imaginary parts as two columns, "
            "shape (n, 2)"
        )
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError) as error:
        raise WrongTypeError(f"{where} holds {cell!r}, which is not a real number") from error
