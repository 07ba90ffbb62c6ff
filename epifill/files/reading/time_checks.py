"""Signs that times were read wrongly, or written so. Times here are whole milliseconds."""

from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.errors import counted
from epifill.base.units import DAY, spoken
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import UNIX_ERA
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.step_length import SECOND

_MINUTE, _HOUR, _DAY = 60 * SECOND, 3600 * SECOND, 86400 * SECOND
_YEAR = 365 * _DAY
_FEWEST_ROWS_A_RUN, _MOST_RUNS, _ROWS_COMPARED = 10, 100, 20_000
_MONTHS_OF_CHANGES = (3, 4, 9, 10, 11)
_GIVE_A_ZONE = "If these are local times, give `timezone`, such as Europe/Paris."


def refuse_strays(table: Table, role: str, times: Ints) -> None:
    """One wild time would stretch the record, and dilute every epidemic that loops over it."""
    if np.ptp(times) < _YEAR or len(times) < 3:
        return
    some = np.sort(times[:: len(times) // 10_000 + 1])
    trim = max(len(some) // 100, 1)
    low, high = some[trim], some[-1 - trim]
    reach = max(_YEAR, 20.0 * (high - low))
    if (strays := (times < low - reach) | (times > high + reach)).any():
        away = spoken(abs(times[strays][0] - low) / SECOND)
        refuse_rows(table, strays, role, f"is {away} away from the other times.")


def note_years_of_silence(times: Ints, context: Context) -> None:
    """Sensors whose clock was never set count from 1970, and may be too many to be strays."""
    if np.ptp(times) < _YEAR:
        return
    days = np.unique(times // _DAY)
    last_before = days[np.diff(days).argmax()]
    silence = np.diff(days).max() * _DAY
    if silence > max(_YEAR, np.ptp(times) / 2):
        earlier = int(np.count_nonzero(times < (last_before + 1) * _DAY))
        context.warn(
            f"The times fall into two periods with {silence // _DAY:,} days of silence between "
            f"them, after {counted(earlier, 'row')} of {len(times):,}. If a clock was never set, "
            "or a year is wrong, correct those rows or leave them out."
        )


def note_overlapping_files(table: Table, times: Ints, context: Context) -> None:
    if len(table.files) > 1:
        starts = np.flatnonzero(np.diff(table.rows["file"].to_numpy().astype(np.int64), prepend=-1))
        lows, highs = np.minimum.reduceat(times, starts), np.maximum.reduceat(times, starts)
        if len(starts) > 1 and lows.max() < highs.min():
            context.warn(
                "The files cover the same times, and were laid over each other. If each is a day "
                "whose times start again, add the day to the times."
                + " If one is a copy of another, choose with `sheet`."
                * bool({"sheets", "members"} & set(context.read_as))
            )


def note_backward_clock(table: Table, times: Ints, i: Ints, j: Ints, context: Context) -> None:
    """Rows that are in order but for a few leaps back, after which the same people meet again."""
    falls = times[1:] < times[:-1]
    if not 0 < np.count_nonzero(falls) <= min(len(times) / _FEWEST_ROWS_A_RUN, 100 * _MOST_RUNS):
        return
    leaps = np.flatnonzero(falls) + 1
    leaps = leaps[times[leaps - 1] - times[leaps] > 5 * _MINUTE]
    if len(leaps) > _MOST_RUNS:
        return
    runs = [slice(*ends) for ends in pairwise([0, *leaps.tolist(), len(times)])]
    for before, after in pairwise(runs):
        row = after.start
        is_new_file = table.rows["file"][row] != table.rows["file"][row - 1]
        if is_new_file or not _is_same_scene(times, i, j, before, after):
            continue
        where = (
            f"The clock runs backward by {spoken((times[row - 1] - times[row]) / SECOND)} at "
            f"{table.place(row)}"
        )
        if _is_dial(times, row):
            lacks = "the day to change at midnight" if times[row - 1] % _DAY > 13 * _HOUR else ""
            context.warn(
                f"{where}, so the times seem to lack {lacks or 'AM and PM'}, and later rows were "
                "put before earlier ones. Correct them, or give `columns` if a column says it."
            )
            return
        if times[row] < UNIX_ERA * SECOND:
            context.warn(
                f"{where}, so later rows were laid over earlier ones. If the times start again "
                "each day, add the day in a column and give it the role day in `columns`."
            )
            return
        # A second receiver's log of the same hours would go back to about their start.
        if times[row] - times[before.start] > (times[row - 1] - times[before.start]) / 2:
            context.warn(
                f"{where}, and the rows were left at the times they give. If a clock was reset, "
                "or a date is wrong, correct them."
            )
            return


def note_clock_change(table: Table, times: Ints, context: Context) -> bool:
    """For dates with no zone: whether an hour of a Sunday night is repeated, or cut out."""
    hours = times // _HOUR
    on_sunday_night = ((hours // 24 + 3) % 7 == 6) & (hours % 24 < 5)  # 1970 began on a Thursday
    for day in np.unique(hours[on_sunday_night] // 24)[:_MOST_RUNS].tolist():
        if not 0 < day < 10**5:
            continue
        date = datetime.fromtimestamp(day * DAY, UTC)
        if date.month not in _MONTHS_OF_CHANGES:
            continue
        rows = np.flatnonzero(on_sunday_night & (hours // 24 == day))
        night, back = times[rows], np.flatnonzero(np.diff(times[rows]) < -5 * _MINUTE)
        if len(back) == 1 and hours[rows[back[0]]] == hours[rows[back[0] + 1]]:
            context.warn(
                f"The clock runs backward at {table.place(int(rows[back[0] + 1]))}, as when summer "
                f"time ends, and two hours were laid over each other. {_GIVE_A_ZONE}"
            )
            return True
        if _skips_an_hour(np.unique(night)):
            context.warn(
                f"An hour is missing in the night of {date:%Y-%m-%d}, as when summer time "
                f"begins. {_GIVE_A_ZONE}"
            )
            return True
    return False


def _skips_an_hour(night: Ints) -> bool:
    """Whether a busy night has one long silence, which covers just one hour of the clock."""
    silences = np.diff(night)
    long = np.flatnonzero(silences > _HOUR / 2)
    if len(long) != 1 or len(night) <= _FEWEST_ROWS_A_RUN:
        return False
    return bool(silences[long[0]] < 1.5 * _HOUR and np.diff(night // _HOUR)[long[0]] == 2)


def note_outlasting_interval(table: Table, lengths: Ints, context: Context) -> None:
    """A slip in one date can outweigh every other contact."""
    row = int(lengths.argmax())
    outweighs = lengths[row] > max(lengths.sum(dtype=float) / 2, _DAY / 2, 100 * np.median(lengths))
    if outweighs and len(lengths) >= _FEWEST_ROWS_A_RUN:
        context.warn(
            f"{table.place(row)}: this contact lasts {spoken(lengths[row] / SECOND)}, longer than "
            "all the others together. If that is a slip, correct it."
        )


def note_duplicates(repeats: int, rows: int, context: Context) -> None:
    context.read_as["duplicates"] = repeats
    # Two badges that both report a contact account for half.
    is_most = repeats > 0.55 * rows and not context.options.resolution
    context.warn(
        f"{counted(repeats, 'duplicate was', 'duplicates were')} merged: the same pair, in either "
        "direction, in one step."
        + is_most
        * (
            " That is most rows, so the times may have lost their seconds or their day. If another "
            "column holds these, give `columns`."
        )
    )


def _is_same_scene(times: Ints, i: Ints, j: Ints, before: slice, after: slice) -> bool:
    """Whether two runs of rows overlap in time and share people, as two rooms would not.

    A badge's own log, a few late rows and a copy of the same rows are no such runs.
    """
    overlap = np.count_nonzero(times[after] < times[before.stop - 1])
    is_all_earlier = times[after.stop - 1] <= times[before.start]
    if (is_all_earlier or overlap < _FEWEST_ROWS_A_RUN / 2) and not _is_dial(times, after.start):
        return False
    people, moments = [], []
    for run in (before, after):
        first, second, at = (column[run][:_ROWS_COMPARED] for column in (i, j, times))
        if any(((first == one) | (second == one)).all() for one in (first[0], second[0])):
            return False
        people.append(np.union1d(first, second))
        moments.append(at * 1009 + first + second)
    shared = len(np.intersect1d(people[0], people[1])) / min(map(len, people))
    return bool(shared > 0.5 and np.isin(moments[1], moments[0]).mean() < 0.5)


def _is_dial(times: Ints, row: int) -> bool:
    """Whether the clock goes back to the start of the same day, as after 12:59 or 23:59."""
    (day, time), (day_before, time_before) = (divmod(times[k], _DAY) for k in (row, row - 1))
    return bool(day == day_before and time < 3 * _HOUR and time_before >= 11 * _HOUR)
