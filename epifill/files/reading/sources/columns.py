"""Arrays and Python values as polars tables, with no help from pyarrow."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from epifill.base.errors import InputError, quoted


def table_from(columns: Iterable[tuple[object, pl.Series]]) -> pl.DataFrame:
    """A column whose label is None or a number is named `column_k`, which the reader ignores."""
    named: dict[str, pl.Series] = {}
    for k, (label, column) in enumerate(columns):
        name = f"column_{k}" if label is None or isinstance(label, Integral) else str(label)
        if name in named and not named[name].equals(column):
            raise InputError(f"Two different columns are named {quoted(name)}; rename one.")
        named[name] = column
    if len({len(column) for column in named.values()}) > 1:
        raise InputError("The columns are not all of the same length.")
    return pl.DataFrame(named)


def column_of(values: Iterable[Any]) -> pl.Series:
    """Numbers and durations keep their type. A column of mixed types becomes text."""
    if isinstance(values, np.ndarray) and not np.ma.is_masked(values):
        if values.dtype.kind in "mM":
            return pl.Series(values.astype(f"{values.dtype.kind}8[us]"))
        if values.dtype.kind in "biuf":
            return pl.Series(np.asarray(values, values.dtype.newbyteorder("=")))
    cells = list(values)
    if set(map(type, cells)) == {str}:  # the usual case, and far quicker than cell by cell
        return pl.Series(cells, dtype=pl.String)
    cells = [None if _is_missing(cell) else cell for cell in cells]
    kinds = set(map(type, cells)) - {type(None)}
    if kinds and all(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        return pl.Series(np.array(cells, "m8[us]"))
    if kinds and all(issubclass(kind, Real) for kind in kinds) and bool not in kinds:
        if not all(issubclass(kind, Integral) for kind in kinds):
            return pl.Series(np.array(cells, float))
        whole = pl.Series([None if cell is None else str(cell) for cell in cells])
        numbers = whole.cast(pl.Int64, strict=False)
        return numbers if numbers.null_count() == whole.null_count() else whole
    return pl.Series([None if cell is None else _text(cell) for cell in cells], dtype=pl.String)


def table_of_array(array: NDArray[Any], part: str) -> pl.DataFrame:
    if array.dtype.names and array.ndim == 1:
        return table_from((name, column_of(array[name])) for name in array.dtype.names)
    if array.ndim not in (1, 2):
        raise InputError(
            f"`{part}` is an array of shape {array.shape}; pass one with a row for each record. "
            "For a stack of adjacency matrices, np.argwhere(array) gives such rows."
        )
    columns = [array] if array.ndim == 1 else np.asarray(array).T
    if np.ma.isMaskedArray(array) and array.ndim == 2:
        columns = array.T
    return table_from((None, column_of(column)) for column in columns)


def table_of_rows(rows: Sequence[Any], labels: Sequence[str] = ()) -> pl.DataFrame:
    """Rows are tuples or dicts. A tuple may end in a dict, as networkx's edges and nodes do."""
    labels = labels or getattr(rows[0], "_fields", ())
    records = [_record(row, labels) for row in rows]
    widths = {sum(isinstance(key, int) for key in record) for record in records}
    if len(widths) > 1:
        raise InputError("The rows are not all of the same length.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    if labels and labels[0] == "Index":  # the row numbers that pandas' itertuples() adds
        keys = keys[1:] if isinstance(records[0]["Index"], Integral) else keys
    return table_from((key, column_of([record.get(key) for record in records])) for key in keys)


def is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _record(row: Any, labels: Sequence[str]) -> dict[Any, Any]:
    cells = [row] if isinstance(row, Mapping) else list(row)
    named = cells.pop() if cells and isinstance(cells[-1], Mapping) else {}
    record = {labels[k] if k < len(labels) else k: cell for k, cell in enumerate(cells)}
    return record | {str(key): cell for key, cell in named.items() if key not in record}


def _is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.generic) and bool(value != value)


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return value.isoformat(" ") if isinstance(value, datetime) else str(value)
