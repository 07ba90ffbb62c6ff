"""A log in which each row begins a contact (up) or ends one (down), as intervals."""

from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl

from epifill.base.arrays import Bools, Ints
from epifill.base.errors import InputError, counted, quoted
from epifill.files.reading.bad_rows import HOW_TO_DROP, drops_bad_rows, list_rows, refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_kinds import state_of

_MOST_SPELLINGS = 1000


class _Log(NamedTuple):
    """The rows link by link, in order of time, with marks on each link's first and last."""

    rows: Ints
    is_up: Bools
    is_first: Bools
    is_last: Bools

    @property
    def repeats(self) -> Bools:
        return np.asarray(~self.is_first & (self.is_up == np.roll(self.is_up, 1)))

    @property
    def unmatched(self) -> Bools:
        return np.where(self.is_up, self.is_last, self.is_first)


def intervals_of_events(
    table: Table, times: Ints, i: Ints, j: Ints, context: Context
) -> tuple[Ints, Ints, Ints]:
    """The starts, the ends, and for each interval a row that names its people."""
    links = [
        np.minimum(i, j).astype(np.int64) << 32 | np.maximum(i, j),
        i.astype(np.int64) << 32 | j,
    ]
    is_up = _states(table, links[0], times, context)
    # Each badge may keep a log of its own, and events at one time may be in any order.
    orders = product(links, (np.arange(len(times)), is_up))
    link, log = min(
        ((link, _log(np.lexsort((ties, times, link)), link, is_up)) for link, ties in orders),
        key=lambda found: found[1].repeats.sum() + found[1].unmatched.sum(),
    )
    if log.repeats.any():
        _note_repeats(table, log, context)
        log = _log(log.rows[~log.repeats], link, is_up)
    if log.unmatched.any() and _drops_unmatched(table, log, context):
        log = _log(log.rows[~log.unmatched], link, is_up)
    ups, early = np.flatnonzero(log.is_up), np.flatnonzero(~log.is_up & log.is_first)
    at = times[log.rows]
    ends = np.where(log.is_last[ups], times.max(), np.roll(at, -1)[ups])
    starts = np.r_[at[ups], np.full(len(early), times.min())]
    return starts, np.r_[ends, at[early]], log.rows[np.r_[ups, early]]


def _states(table: Table, link: Ints, times: Ints, context: Context) -> Bools:
    cells = table["state"]
    meanings = {cell: state_of(cell) for cell in cells.unique().head(_MOST_SPELLINGS)}
    if len(meanings) == 2 and None in meanings.values() and all(meanings):
        meanings = _meanings_by_order(table, link, times, context) or meanings
    states = cells.replace_strict(meanings, default=None, return_dtype=pl.Boolean)
    if states.has_nulls():
        complaint = 'neither begins a contact, like "up" or 1, nor ends one, like "down" or 0.'
        refuse_rows(table, states.is_null().to_numpy(), "state", complaint)
    return states.to_numpy()


def _meanings_by_order(
    table: Table, link: Ints, times: Ints, context: Context
) -> dict[str, bool | None]:
    """Of two unfamiliar words, the one with which nearly every pair's rows begin is up."""
    rows, cells = np.lexsort((times, link)), table["state"]
    firsts = cells.gather(rows[np.diff(link[rows], prepend=-1) != 0])
    up = firsts.mode()[0]
    down = cells.filter(cells != up)[0]
    is_clear = (firsts == up).sum() > 0.8 * len(firsts) and (cells == down).sum() > len(cells) / 3
    if not is_clear or state_of(up) is False:
        return {}
    context.warn(
        f"In column {quoted(table.names['state'])}, {quoted(up)} was taken to begin a contact and "
        f"{quoted(down)} to end it, since they come in that order. If not, write up and down."
    )
    return {up: True, down: False}


def _log(rows: Ints, link: Ints, is_up: Bools) -> _Log:
    is_first = np.diff(link[rows], prepend=-1) != 0
    return _Log(rows, is_up[rows], is_first, np.roll(is_first, -1))


def _marked(table: Table, rows: Ints) -> Bools:
    return np.isin(np.arange(len(table)), rows)


def _note_repeats(table: Table, log: _Log, context: Context) -> None:
    name, rows = table.names["state"], log.rows[log.repeats]
    if len(rows) > max(len(table) / 3, 2):
        raise InputError(
            f"Column {quoted(name)} does not go up and down in turn for each pair. If it marks the "
            "rows that are contacts, skip it with _ in `columns`, and choose them with `keep`."
        )
    list_rows(table, _marked(table, rows), "the pair was in that state already", context)
    context.warn(
        f"{counted(len(rows), 'row repeats', 'rows repeat')} the state that the pair was in, the "
        f"first at {table.place(int(rows.min()))}. A contact lasts from the first up to the next "
        "down, which is too long if a down was lost."
    )


def _drops_unmatched(table: Table, log: _Log, context: Context) -> bool:
    rows = log.rows[log.unmatched]
    which = (
        f"{counted(len(rows), 'contact')} with no up or no down, the first at "
        f"{table.place(int(rows.min()))}"
    )
    if not drops_bad_rows(context):
        context.warn(f"Extended to the edge of the record: {which}. {HOW_TO_DROP}")
        return False
    if log.unmatched.all():
        raise InputError("No contact has both an up and a down; check `columns`.")
    context.warn(f"Dropped {which}.")
    list_rows(table, _marked(table, rows), "dropped by `bad_rows`", context)
    return True
