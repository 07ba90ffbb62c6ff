"""Datasets as tab-separated text that uploads again unchanged."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts

_ROWS_AT_ONCE = 250_000


def contacts_text(data: Contacts) -> Iterator[bytes]:
    """`t i j` rows in time order, in pieces."""
    ids = pl.Series(data.roster.ids, dtype=pl.String)
    steps, first, second = data.records()
    order = np.argsort(steps, kind="stable")
    whole = float(data.clock.origin).is_integer() and float(data.clock.resolution).is_integer()
    for start in range(0, len(order), _ROWS_AT_ONCE):
        rows = order[start : start + _ROWS_AT_ONCE]
        times = _plain(data.clock.times(steps[rows].astype(np.int64)), whole)
        table = {"t": times, "i": ids.gather(first[rows]), "j": ids.gather(second[rows])}
        yield pl.DataFrame(table).write_csv(separator="\t", include_header=False).encode()


def people_text(roster: Roster) -> bytes:
    table = {
        "id": pl.Series(roster.ids, dtype=pl.String),
        "group": pl.Series([label or None for label in roster.labels], dtype=pl.String),
        "observed": roster.observed.astype(np.int8),
    }
    return pl.DataFrame(table).write_csv(separator="\t").encode()


def _plain(seconds: Floats, whole: bool) -> pl.Series:
    return pl.Series(seconds).cast(pl.Int64) if whole else pl.Series(seconds).round(6)
