"""Rows whose times cannot be used: they are refused, or dropped if the user says so."""

from typing import NoReturn

import numpy as np
import polars as pl

from epifill.base.arrays import Bools, Ints
from epifill.base.errors import InputError, counted
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table

HOW_TO_DROP = "To leave such rows out, set `bad_rows` to drop."


class BadRowsError(InputError):
    """A fault of some rows, without which the file might be read."""

    places: Ints


def refuse_rows(table: Table, bad: Bools, role: str, complaint: str) -> NoReturn:
    try:
        table.refuse(bad, role, complaint)
    except InputError as error:
        refusal = BadRowsError(str(error))
        refusal.places = _places(table)[bad]
        raise refusal from None


def rows_to_keep(table: Table, error: BadRowsError, context: Context) -> Bools:
    """Raises again unless the rows are to be dropped. A fault of most rows is the column's."""
    bad = np.isin(_places(table), error.places)
    if bad.mean() > 0.5:
        raise InputError(str(error)) from None
    if not drops_bad_rows(context):
        in_all = f" There are {bad.sum():,} such rows." if bad.sum() > 1 else ""
        raise InputError(f"{error}{in_all} {HOW_TO_DROP}") from None
    context.warn(f"Dropped {counted(bad.sum(), 'bad row')}, the first at {error}")
    list_rows(table, bad, "dropped by `bad_rows`", context)
    return ~bad


def drops_bad_rows(context: Context) -> bool:
    context.applied.add("bad_rows")
    return context.options.bad_rows == "drop"


def list_rows(table: Table, rows: Bools, why: str, context: Context) -> None:
    """Account in `read_as` for rows that play no part in the dataset."""
    if count := int(rows.sum()):
        first = table.place(int(rows.argmax()))
        context.leave_unused(first if count == 1 else f"{count:,} rows, the first {first}", why)


def _places(table: Table) -> Ints:
    place = pl.col("file").cast(pl.Int64) * 2**32 + pl.col("line").cast(pl.Int64)
    return table.rows.select(place).to_series().to_numpy()
