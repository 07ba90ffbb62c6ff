"""A column of lengths of time that are written with units or colons, as seconds."""

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.errors import quoted
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_text import spelt_lengths
from epifill.files.reading.time_units import last_unit_in_header

TWO_PARTS = r"^\s*(\d{1,4}):([0-5]\d(?:[.,]\d+)?)\s*$"


def are_written_lengths(table: Table, role: str) -> bool:
    if table.rows[role].dtype.is_numeric():
        return False
    some = table.some(role, 50)
    written = spelt_lengths(some).is_not_null() | some.str.contains(TWO_PARTS)
    return written.sum() > len(some) / 2


def written_lengths(table: Table, role: str, context: Context, usual: str | None) -> Floats:
    """`usual` is the unit of the 40 in 01:40 if nothing else tells; None takes minutes unasked."""
    cells = table[role]
    is_short = cells.str.contains(TWO_PARTS)
    if is_short.any():
        beside_longer = cells.str.contains(r"^\s*\d+:\d\d:\d\d").any()
        is_fine = cells.filter(is_short).str.contains("[.,]").any()
        unit = last_unit_in_header(table, role) or ("s" if beside_longer or is_fine else None)
        unit = unit or _stated_or_usual(table, role, context, usual)
        cells = cells.str.replace(TWO_PARTS, "${1}min ${2}s" if unit == "s" else "${1}h ${2}min")
    distinct = cells.unique()
    lengths = cells.replace_strict(distinct, spelt_lengths(distinct)).to_numpy()
    if (bad := np.isnan(lengths)).any():
        refuse_rows(table, bad, role, "is not a length of time like the others, such as 0:01:40.")
    return lengths


def _stated_or_usual(table: Table, role: str, context: Context, usual: str | None) -> str:
    is_free = context.read_as.get("times") != "numbers"  # else `time_unit` is that of the times
    if is_free and context.options.time_unit in ("s", "min"):
        context.applied.add("time_unit")
        return str(context.options.time_unit)
    if usual:
        taken, other = ("mm:ss", "h:mm") if usual == "s" else ("h:mm", "mm:ss")
        option = f"set `time_unit` to {'min' if usual == 's' else 's'}, or " * is_free
        context.warn(
            f"The durations in column {quoted(table.names[role])} were read as {taken}. If they "
            f'are {other}, {option}name the column "duration ({other})".'
        )
    return usual or "min"
