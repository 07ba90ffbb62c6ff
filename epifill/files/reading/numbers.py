"""Numbers as people write them."""

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table

BLANKS = ["", "na", "n/a", "nan", "null", "none", "#n/a"]
NO_TIME = [*BLANKS, "nat", "-", "\u2013", "\u2014", "inf", "-inf", "start", "end", "never", "open"]
_GROUPED = r"^[-+]?[1-9]\d{0,2}(MARK\d{3})+$"


def numbers_in(
    table: Table, role: str, context: Context, *, blanks: bool = False, what: str = "a number"
) -> Floats:
    """With `blanks`, an empty cell is NaN rather than an error."""
    cells = table.rows[role]
    if cells.dtype.is_float():
        return cells.to_numpy()
    whole = cells if cells.dtype.is_integer() else cells.cast(pl.Int64, strict=False)
    if not whole.has_nulls():
        return np.concatenate([part.to_numpy() for part in whole.get_chunks()], dtype=float)
    text = table[role].str.replace_all("[\\s'\u2019]", "").str.replace("\u2212", "-", literal=True)
    context.applied.add("decimal")
    decimal = context.options.decimal or _decimal_mark(table, role, text, context)
    other = "," if decimal == "." else "."
    grouped = text.str.contains(rf"^[-+]?\d{{1,3}}(\{other}\d{{3}})+(\{decimal}\d*)?$")
    plain = text.zip_with(~grouped, text.str.replace_all(other, "", literal=True))
    if decimal == ",":
        context.read_as["decimal"] = ","
        plain = plain.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    numbers = plain.cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy()
    bad = ~np.isfinite(numbers)
    if blanks:
        bad &= ~text.str.to_lowercase().is_in(BLANKS).to_numpy()
    if bad.any():
        before = "; the lines before it are numbers." if not bad[0] else "."
        refuse_rows(table, bad, role, f"is not {what}{before}")
    return numbers


def _decimal_mark(table: Table, role: str, text: pl.Series, context: Context) -> str:
    for mark, other in (".,", ",."):
        if text.str.contains(rf"\{other}\d{{3}}\{mark}\d|\{other}\d{{3}}\{other}").any():
            return mark
    for mark in ".,":
        has_mark = text.str.contains(mark, literal=True)
        if not has_mark.any():
            continue
        could_group = text.str.contains(_GROUPED.replace("MARK", f"\\{mark}"))
        if (has_mark & ~could_group).any() or text.str.contains(r"^\d{4}").any():
            return mark
        if mark == "." and has_mark.all() and context.read_as.get("delimiter") != ";":
            return mark
        table.refuse(
            has_mark, role, f'could have a decimal or a thousands "{mark}". Set `decimal` to . or ,'
        )
    return "."
