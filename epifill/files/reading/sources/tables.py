"""Any table that Python holds, as a polars table."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from epifill.base.errors import InputError
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.sources.columns import (
    column_of,
    is_several,
    table_from,
    table_of_array,
    table_of_rows,
)
from epifill.files.reading.sources.pandas_frames import table_of_pandas

# A list of up to this many tuples may well be as long as it is wide without being a matrix.
_WIDEST_USUAL_ROW = 5
_MATRIX_ADVICE = (
    "Pass it as a graph, made with networkx.from_numpy_array, from_pandas_adjacency or "
    "from_scipy_sparse_array. If each row is a contact after all, give `columns`, such as t,i,j."
)
_IS_SQUARE = f"`contacts` is square, like an adjacency matrix. {_MATRIX_ADVICE}"


def is_instance(given: object, module: str, *classes: str) -> bool:
    """Imports nothing: whoever holds an object of an optional library has imported it already."""
    library = sys.modules.get(module)
    return library is not None and isinstance(given, tuple(getattr(library, c) for c in classes))


def is_table(given: object) -> bool:
    return (
        isinstance(given, pl.DataFrame | pl.LazyFrame | pl.Series | np.ndarray | Mapping)
        or is_instance(given, "pandas", "DataFrame", "Series", "Index")
        or is_instance(given, "scipy.sparse", "sparray", "spmatrix")
    )


def as_table(given: Any, part: str) -> pl.DataFrame:
    """`given` passes `is_table`, or is a list of rows or of single values."""
    if isinstance(given, pl.DataFrame | pl.LazyFrame | pl.Series):
        return _of_polars(given)
    if is_instance(given, "pandas", "Index"):
        return table_of_pandas(given.to_frame(index=False), part)
    if is_instance(given, "pandas", "DataFrame", "Series"):
        return table_of_pandas(given, part)
    if isinstance(given, np.ndarray):
        return table_of_array(given, part)
    if isinstance(given, Mapping):
        return _of_mapping(given, part)
    if not isinstance(given, list):
        raise InputError(f"`{part}` is a sparse matrix. {_MATRIX_ADVICE}")
    if is_several(given[0]) or isinstance(given[0], Mapping):
        return table_of_rows(given)
    return table_from([(None, column_of(given))])


def refuse_adjacency_matrix(table: pl.DataFrame, given: object) -> None:
    """Its rows would pass for contacts between people named 0, 1, 2..., with no sign of a fault."""
    if table.height < 2:
        return
    if (
        is_instance(given, "pandas", "DataFrame")
        and _labels_match(given)
        and _is_numbers(table[:, 1:])
    ):
        raise InputError(_IS_SQUARE)
    roles = roles_by_name(table.columns)
    if "i" in roles and table.width <= _WIDEST_USUAL_ROW:
        return
    has_labels = table.width == table.height + 1 and (
        not table.dtypes[0].is_numeric()
        or set(table.to_series().cast(pl.String)) == set(table.columns[1:])
    )
    cells = table[:, 1:] if has_labels else table
    if cells.width != cells.height or not _is_numbers(cells):
        return
    is_rows = isinstance(given, list) and isinstance(given[0], tuple)
    if "i" in roles or ((is_rows or "t" in roles) and cells.width <= _WIDEST_USUAL_ROW):
        square = np.nan_to_num(cells.cast(pl.Float64).to_numpy())
        if square.diagonal().any() and (square != square.T).any():
            return
    raise InputError(_IS_SQUARE)


def _is_numbers(table: pl.DataFrame) -> bool:
    return all(kind.is_numeric() or kind == pl.Boolean for kind in table.dtypes)


def _labels_match(frame: Any) -> bool:
    return frame.shape[0] == frame.shape[1] and set(map(str, frame.index)) == set(
        map(str, frame.columns)
    )


def _of_polars(given: pl.DataFrame | pl.LazyFrame | pl.Series) -> pl.DataFrame:
    if isinstance(given, pl.Series):
        if given.dtype == pl.Struct:
            return _of_polars(given.struct.unnest())
        given = given.to_frame(given.name or "column_0")
    table = given.collect() if isinstance(given, pl.LazyFrame) else given
    return table.with_columns(
        column_of(column.to_list()).alias(column.name)
        for column in table
        if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary)
    )


def _of_mapping(given: Mapping[Any, Any], part: str) -> pl.DataFrame:
    """Columns by name, people with their groups, or pairs with their weights."""
    if not given:
        return pl.DataFrame()
    if all(map(is_several, given.values())):
        if not all(isinstance(name, str) for name in given) or not roles_by_name(list(given)):
            raise InputError(
                f"`{part}` maps to lists, so its keys must name columns, such as t, i and j, or id "
                "and group. People may also be a mapping from each ID to one group."
            )
        return table_from((name, column_of(values)) for name, values in given.items())
    if part == "people":
        return table_of_rows(list(given.items()), ("id", "group"))
    if part == "contacts" and all(isinstance(key, tuple) and len(key) == 2 for key in given):
        return table_of_rows([(*pair, value) for pair, value in given.items()], ("i", "j", "w"))
    raise InputError(f"As a mapping, `{part}` must lead from column names to their values.")
