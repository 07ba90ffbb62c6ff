"""pandas frames and series as polars tables, with whatever their index carries."""

from typing import Any

import numpy as np
import polars as pl

from epifill.files.reading.names import roles_by_name
from epifill.files.reading.sources.columns import column_of, table_from

Labelled = list[tuple[object, pl.Series]]


def table_of_pandas(given: Any, part: str) -> pl.DataFrame:
    """The levels of the index that hold data come first, as after `reset_index()`."""
    frame = given.to_frame() if given.ndim == 1 else given
    columns: Labelled = [(_label(label), _column(values)) for label, values in frame.items()]
    levels: Labelled = [
        (name, _column(frame.index.get_level_values(k))) for k, name in enumerate(frame.index.names)
    ]
    if part == "people" and len(levels) == 1:
        return table_from(_with_ids(levels[0], columns))
    roles = roles_by_name([str(label) for label, _ in columns])
    names_people = ("i" if part == "contacts" else "id") in roles
    kept: Labelled = []
    for name, level in levels:
        if name is None and level.dtype.is_temporal():
            kept.append((_time_label(part, [*kept, *columns]), level))
        elif name is not None or not (names_people or _numbers_rows(level, len(levels))):
            kept.append((name, level))
    return table_from(kept + columns)


def _time_label(part: str, others: Labelled) -> str:
    """An unnamed index of times is the time, unless a column says that it is."""
    roles = roles_by_name([str(label) for label, _ in others])
    if "t" in roles or "start" in roles:
        return "index"
    return "start" if part == "outages" else "time"


def _numbers_rows(level: pl.Series, depth: int) -> bool:
    """Filtering and sorting leave row numbers in any order, so any lone integer level counts."""
    return depth == 1 and level.dtype.is_integer()


def _with_ids(index: tuple[object, pl.Series], columns: Labelled) -> Labelled:
    """Decide whether the index of a table of people holds their IDs."""
    name, level = index
    roles = roles_by_name([str(label) for label, _ in columns])
    if "id" in roles or not columns:
        return columns if name is None and columns else [index, *columns]
    is_numbering = name is None and level.dtype.is_integer()
    if len(columns) == 1 and not roles.keys() & {"group", "observed", "surrogate"}:
        values = columns[0][1]
        if is_numbering and (values.is_unique().all() or level.is_duplicated().any()):
            return [("id", values)]
        return [("id", level), ("observed" if values.dtype == pl.Boolean else "group", values)]
    if not is_numbering:
        return [("id" if name is None else name, level), *columns]
    if roles.keys() & {"group", "observed", "surrogate"}:
        return [*columns, ("index", level)]  # the reader takes the column that fits the contacts
    return columns


def _label(label: object) -> object:
    return "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else label


def _column(values: Any) -> pl.Series:
    if getattr(values.dtype, "tz", None) is not None:
        return column_of(values.to_numpy("datetime64[us]")).dt.replace_time_zone("UTC")
    is_numpy = isinstance(values.dtype, np.dtype)
    return column_of(values.to_numpy() if is_numpy else values.astype(object).to_numpy())
