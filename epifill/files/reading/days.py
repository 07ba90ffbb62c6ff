"""The day on which a time of day falls, where no date says so."""

from dataclasses import replace

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import counted, quoted
from epifill.base.units import DAY, HOUR
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_words import weekday_of

_LONGEST_SILENCE_AT_MIDNIGHT = 6 * HOUR
_FEWEST_ROWS_A_DAY = 5


def weekdays_in(cells: pl.Series) -> Ints | None:
    """Monday is 0. None unless every cell names a weekday."""
    numbers = {cell: weekday_of(cell) for cell in cells.fill_null("").unique().head(100)}
    if None in numbers.values() or len(numbers) == 100:
        return None
    return cells.replace_strict(numbers, return_dtype=pl.Int64).to_numpy()


def days_of_weekdays(weekdays: Ints, times: Floats, context: Context) -> Ints:
    """Days since the first. Rows in order of time may go on into further weeks."""
    used, forward = np.unique(weekdays), np.diff(weekdays, prepend=weekdays[0]) % 7
    runs = np.count_nonzero(forward) + 1
    in_order = not (np.diff(times)[forward[1:] == 0] < -HOUR).any()
    if in_order and runs > len(used) and len(times) >= runs * _FEWEST_ROWS_A_DAY:
        context.warn(
            "A weekday comes round again, and was taken to be in the next week. If it is the same "
            "day, sort the rows by time, or write dates."
        )
        return np.cumsum(forward)
    if in_order and runs == len(used) and forward.sum() < 7:
        return np.cumsum(forward)
    # The record begins after the longest run of days that it lacks.
    first = used[np.argmax((used - np.roll(used, 1) - 1) % 7)]
    return np.asarray((weekdays - first) % 7)


def days_past_midnight(times: Floats, people: pl.Series, context: Context) -> Ints | None:
    """The midnights that have passed before each time of day, or None if there is no sign of any.

    Rows in order show them by falling back. Other rows show one by crowding around it.
    """
    if times.min() < 0 or times.max() >= DAY:
        return None
    change = np.diff(times, prepend=times[0])
    crosses = np.sign(-change) * (np.abs(change) > DAY - _LONGEST_SILENCE_AT_MIDNIGHT)
    if not (change < -HOUR).any():
        return None
    if ((change + crosses * DAY) > -HOUR).all():
        days = np.cumsum(crosses).astype(np.int64)
        turns = np.flatnonzero(people.ne_missing(people.shift()).to_numpy())[1:]
        if np.array_equal(turns, np.flatnonzero(crosses)) and np.ptp(times + days * DAY) > DAY:
            return None  # one person's day after another's
    else:
        used = np.unique(times)
        silences = np.diff(used)
        at_midnight = used[0] + DAY - used[-1]
        if at_midnight > _LONGEST_SILENCE_AT_MIDNIGHT / 2 or silences.max() < DAY / 3:
            return None
        days = (times <= used[silences.argmax()]).astype(np.int64)
    context.warn(
        "The times of day run past midnight, and those after it were put on the next day. If that "
        "is wrong, add a column with the date."
    )
    return days


def with_days_carried_down(table: Table, role: str, context: Context) -> Table:
    """People write a day once, above its rows; a spreadsheet's merged cells do the same."""
    is_blank = table[role].fill_null("").str.strip_chars().is_in(["", '"', "\u3003"])
    begins_a_file = table.rows["file"].ne_missing(table.rows["file"].shift())
    blanks = int(is_blank.sum())
    if blanks <= len(table) / 2 or (is_blank & begins_a_file).any():
        return table
    context.warn(
        f"Column {quoted(table.names[role])} is empty in {counted(blanks, 'row')}, which "
        "were given the day above them."
    )
    days = pl.when(~is_blank).then(pl.col(role)).forward_fill().alias(role)
    return replace(table, rows=table.rows.with_columns(days))
