"""Datasets as text that uploads again unchanged."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np
import polars as pl

from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.tables import plain_numbers, times_of

Format = Literal["tsv", "csv"]
"""`csv` is for spreadsheets: it has a byte-order mark and a header, and guards against formulas."""

_ROWS_AT_ONCE = 250_000


def contacts_text(data: Dataset, form: Format = "tsv") -> Iterator[bytes]:
    """`t i j` rows in time order, or `i j w` rows, in pieces."""
    ids = _texts(data.roster.ids, form)
    written = partial(_written, form=form, quotes=_look_like_comments(data.roster))
    if isinstance(data, Network):
        ends = {"i": ids.gather(data.links.first), "j": ids.gather(data.links.second)}
        yield written(ends | {"w": plain_numbers(data.weights)}, header=form == "csv")
        return
    steps, first, second = data.records()
    order = np.argsort(steps, kind="stable")
    for start in range(0, len(order), _ROWS_AT_ONCE):
        rows = order[start : start + _ROWS_AT_ONCE]
        times = times_of(steps[rows], data.clock)
        table = {"t": times, "i": ids.gather(first[rows]), "j": ids.gather(second[rows])}
        yield written(table, header=form == "csv" and start == 0)


def people_text(roster: Roster, form: Format = "tsv") -> bytes:
    """`id group observed` rows, and `surrogate` too if anyone is one."""
    table = {
        "id": _texts(roster.ids, form),
        "group": _texts(tuple(roster.labels), form).replace("", None),
        "observed": pl.Series(roster.observed.astype(np.int8)),
    }
    if len(roster.surrogates):
        table["surrogate"] = pl.Series(roster.is_surrogate.astype(np.int8))
    return _written(table, form, header=True, quotes=_look_like_comments(roster))


def further_text(table: pl.DataFrame, form: Format = "tsv") -> bytes:
    """Outages or locations, with a header."""
    is_guarded = form == "csv"
    columns = (guarded(c) if is_guarded and c.dtype == pl.String else c for c in table)
    return _written({column.name: column for column in columns}, form, header=True)


def guarded(texts: pl.Series) -> pl.Series:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    return texts.str.replace(r"^([=+\-@])", "'$1")


def _look_like_comments(roster: Roster) -> bool:
    """Whether an ID at the start of a line, with no quotes, could be a comment or a struck row."""
    marked = [person[1:] for person in roster.ids if person.startswith(("#", "%"))]
    return not all(rest[:1].isalnum() for rest in marked) or not set(marked).isdisjoint(roster.ids)


def _written(
    table: dict[str, pl.Series], form: Format, *, header: bool, quotes: bool = False
) -> bytes:
    separator, marked = ("\t", False) if form == "tsv" else (",", header)
    text = pl.DataFrame(table).write_csv(
        separator=separator,
        include_header=header,
        include_bom=marked,
        quote_style="non_numeric" if quotes else "necessary",
    )
    return text.encode()


def _texts(names: tuple[str, ...], form: Format) -> pl.Series:
    texts = pl.Series(names, dtype=pl.String)
    return guarded(texts) if form == "csv" else texts
