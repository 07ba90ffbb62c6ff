"""A column of times as seconds."""

from dataclasses import replace

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import quoted
from epifill.base.units import DAY, HOUR, MINUTE
from epifill.files.reading import time_units, zones
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.cells import MOMENT
from epifill.files.reading.context import Context
from epifill.files.reading.dates import Moments, moments_of
from epifill.files.reading.days import (
    days_of_weekdays,
    days_past_midnight,
    weekdays_in,
    with_days_carried_down,
)
from epifill.files.reading.lengths import TWO_PARTS, are_written_lengths, written_lengths
from epifill.files.reading.numbers import numbers_in
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_kinds import kind_of_time
from epifill.files.reading.time_numbers import NumberReader, seconds_of_day_numbers

_ZONE = r":\d\d.*([-+](0[1-9]|1\d)(:?\d\d)?|[A-Z]{2}[SZ]?T)\s*$"
_COMPACT = r"^(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d$"
_DOTTED_CLOCK = r"^\s*[0-2]?\d\.[0-5]\d\.[0-5]\d\s*$"
_LONGEST_OVERNIGHT = 16 * HOUR


class TimeReader:
    """Reads the contacts' times first, and then the files that go with them in the same way."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.read_as = context.read_as
        self.start_again()

    def start_again(self) -> None:
        """Forget what rows showed that have since been dropped."""
        for note in ("times", "time_unit", "date_order"):
            self.read_as.pop(note, None)
        self.numbers = NumberReader(self._context)
        self.counts_days = self.saw_a_zone = self.has_local_dates = False
        self.first_weekday: int | None = None
        self.next_day_before: float | None = None  # for times of day in a record of one night
        self._clock_scale: float | None = None
        self._days_found: tuple[Ints, Ints] = np.zeros(0, int), np.zeros(0, int)

    def seconds(self, table: Table, role: str, starts: Floats | None = None) -> Floats:
        """With any date or day beside it. Given `starts`, the column holds their ends."""
        if "date" in table and table.some(role, 50).str.contains(_DOTTED_CLOCK).all():
            clocks = table[role].str.replace_all(".", ":", literal=True)
            table = replace(table, rows=table.rows.with_columns(clocks))
        cells = self._cells(table, role)
        times, is_local = cells.seconds, cells.has_date and not cells.has_zone
        is_clock = not cells.has_date and _are_moments(table, role)
        beside = next((name for name in ("date", "day") if name in table), None)
        if cells.weekdays is not None and not beside:
            times = times + self._days_of(cells.weekdays, times) * DAY
        elif beside and not cells.has_date:
            midnights, are_dates = self._midnights(table, beside, times)
            times, is_local = times + midnights, are_dates and not cells.has_zone
        elif is_clock and self._clock_scale in (None, 1):
            times = (
                self._past_midnight(times, table) if starts is None else times + starts // DAY * DAY
            )
        self.has_local_dates |= is_local
        if is_local and (zone := self._context.options.timezone):
            shown = starts if starts is None else zones.wall_time(starts, zone)
            times = self._overnight(times, shown, is_clock=is_clock)
            return self._in_zone(times, zone, table, role, starts)
        return self._overnight(times, starts, is_clock=is_clock)

    def lengths(self, table: Table, role: str, usual: str | None = None) -> Floats:
        """Durations. `usual` is the likely unit of the 40 in 01:40, if the user should be told."""
        if are_written_lengths(table, role):
            return written_lengths(table, role, self._context, usual)
        return self.numbers.lengths(table, role)

    def _cells(self, table: Table, role: str) -> Moments:
        """The column by itself, without any date or day beside it."""
        if _are_moments(table, role):
            self.saw_a_zone |= table.some(role, 50).str.contains(_ZONE).any()
            cells = moments_of(table, role, self._context)
            if not cells.has_date and table[role].str.contains(TWO_PARTS).all():
                return cells._replace(seconds=self._two_parts(table, role, cells.seconds))
            return cells
        if are_written_lengths(table, role):
            self.read_as.setdefault("times", "timedeltas")
            return Moments(written_lengths(table, role, self._context, None), False, False)
        return Moments(self.numbers.times(table, role), False, False)

    def _two_parts(self, table: Table, role: str, seconds: Floats) -> Floats:
        """12:40 is a time of day, unless the column runs like a stopwatch."""
        fraction = seconds % MINUTE
        if self._clock_scale is None:
            unit = "s" if fraction.any() else time_units.last_unit_in_header(table, role)
            from_zero = seconds.min() < HOUR and seconds[0] < 12 * HOUR
            if not unit and "date" not in table and (from_zero or seconds.max() > 30 * HOUR):
                unit = self._stopwatch_or_clock(table, role, seconds)
            self._clock_scale = 1 / 60 if unit == "s" else 1
        return seconds if self._clock_scale == 1 else (seconds - fraction) / 60 + fraction

    def _stopwatch_or_clock(self, table: Table, role: str, seconds: Floats) -> str:
        if (stated := self._context.options.time_unit) in ("s", "min"):
            self._context.applied.add("time_unit")
            return str(stated)
        has_nights = np.diff(np.unique(seconds), prepend=seconds.min()).max() > 8 * HOUR
        is_stopwatch = seconds.max() > 30 * HOUR and not has_nights
        taken, other, unit = ("mm:ss", "h:mm", "min") if is_stopwatch else ("h:mm", "mm:ss", "s")
        self._context.warn(
            f"The times in column {quoted(table.names[role])} were read as {taken}. If they are "
            f"{other}, set `time_unit` to {unit}."
        )
        return "s" if is_stopwatch else "min"

    def _midnights(self, table: Table, role: str, times: Floats) -> tuple[Floats, bool]:
        """The start of each row's day, and whether these are dates of the calendar."""
        table = with_days_carried_down(table, role, self._context)
        if _are_moments(table, role):
            dates = moments_of(table, role, self._context)
            return dates.seconds if dates.has_zone else dates.seconds // DAY * DAY, True
        if not table.rows[role].dtype.is_numeric():
            if (weekdays := weekdays_in(table[role])) is not None:
                return self._days_of(weekdays, times) * DAY, False
            bare = table[role].str.replace(r"^\s*\p{L}+[ ._#-]*(\d+)\s*$", "$1")  # as in "Day 2"
            table = replace(table, rows=table.rows.with_columns(bare))
        numbers = numbers_in(table, role, self._context, what="a date or a day's number")
        if numbers.min() > time_units.SPREADSHEET_1970:
            return seconds_of_day_numbers(table, role, self._context), True
        self.counts_days = True
        return numbers * DAY, False

    def _days_of(self, weekdays: Ints, times: Floats) -> Ints:
        if self.first_weekday is None:
            days = days_of_weekdays(weekdays, times, self._context)
            self.first_weekday, self._days_found = int(weekdays[days.argmin()]), (weekdays, days)
        if np.array_equal(weekdays, self._days_found[0]):  # the ends, beside the starts
            return self._days_found[1]
        return (weekdays - self.first_weekday) % 7

    def _past_midnight(self, times: Floats, table: Table) -> Floats:
        if self.next_day_before is not None:
            return np.asarray(times + DAY * (times < self.next_day_before))
        people = table.rows["i" if "i" in table else "id"]
        if (days := days_past_midnight(times, people, self._context)) is None:
            return times
        times = times + days * DAY
        if np.ptp(times) < DAY:
            self.next_day_before = float(times.min() + times.max() - DAY) / 2
        return times

    def _overnight(self, ends: Floats, starts: Floats | None, *, is_clock: bool) -> Floats:
        if starts is None or not is_clock or self._clock_scale not in (None, 1):
            return ends
        # From 12:50 to 1:10 is more likely to lack its PM.
        longest = np.where(starts % DAY >= 13 * HOUR, _LONGEST_OVERNIGHT, 0)
        next_day = (ends < starts) & (ends + DAY - starts <= longest)
        if next_day.any():
            self._context.warn(
                "An end at an earlier time of day than its start is on the next day."
            )
        return np.asarray(ends + next_day * DAY)

    def _in_zone(
        self, wall: Floats, zone: str, table: Table, role: str, starts: Floats | None
    ) -> Floats:
        self._context.applied.add("timezone")
        self.read_as["timezone"] = zone
        earliest, latest = (zones.unix_time(wall, zone, twice) for twice in ("earliest", "latest"))
        if (skipped := np.isnan(earliest)).any():
            complaint = f"never was on the clocks of {zone}, which went forward; check `timezone`."
            refuse_rows(table, skipped, role, complaint)
        if starts is not None:
            return np.where(earliest < starts, latest, earliest)
        times, doubt = zones.settled_by_order(earliest, latest)
        if doubt:
            self._context.warn(doubt)
        return times


def _are_moments(table: Table, role: str) -> bool:
    if role in table.in_seconds:
        return False
    some = table.some(role, 50).str.strip_chars()
    if some.str.contains(_COMPACT).all():
        return True
    if some.cast(pl.Float64, strict=False).null_count() == 0:
        return False
    outlined = sum(bool(MOMENT.fullmatch(cell)) for cell in some) > len(some) / 2
    return outlined or kind_of_time(some) in ("date", "datetime", "clock")
