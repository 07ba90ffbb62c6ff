"""When each row of an outage file begins and ends. Every cell may have a form of its own."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from epifill.base.arrays import Bools, Floats
from epifill.base.errors import InputError, counted, quoted
from epifill.base.units import DAY
from epifill.contacts.clock import Clock
from epifill.files.reading.cells import MOMENT
from epifill.files.reading.context import Context
from epifill.files.reading.dates import seconds_of_dates
from epifill.files.reading.days import weekdays_in
from epifill.files.reading.evidence import UNIX_ERA
from epifill.files.reading.numbers import NO_TIME, numbers_in
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_numbers import seconds_of_day_numbers
from epifill.files.reading.times import TimeReader
from epifill.files.reading.zones import unix_bound, wall_time

_TICK = 1e-3  # times are read to the millisecond
_LARGEST_CLOCK_NUMBER = 2400  # as in 9, 9.30 or 0930


class Cells(NamedTuple):
    """A column in seconds, NaN where it gives no time, and the form of each cell."""

    seconds: Floats
    is_date: Bools
    is_clock: Bools
    is_number: Bools


class Stretches(NamedTuple):
    """Seconds, both ends included, and infinite where open. NaN if a row has no time at all.

    `may_be_dates` says that all are midnights, which is how spreadsheets and frames hold dates.
    """

    start: Floats
    end: Floats
    may_be_dates: bool
    zone: str | None  # on whose clocks the times are, if not UTC's

    def in_utc(self) -> tuple[Floats, Floats]:
        if self.zone is None:
            return self.start, self.end
        return unix_bound(self.start, self.zone, "earliest"), unix_bound(
            self.end, self.zone, "latest"
        )

    def to_the_end_of_the_day(self) -> "Stretches":
        return self._replace(end=self.end + DAY - _TICK)


@dataclass(frozen=True)
class OutageTimes:
    table: Table
    clock: Clock
    times: TimeReader
    context: Context

    def stretches(self) -> Stretches:
        first, last = self._cells("start"), self._cells("end")
        day, last_day = self._days(), self._midnights("end_date")
        start = self._on(day, first, "start")
        # An end that names no day is on that of the start.
        own_day = np.where(np.isnan(day), np.floor(start / DAY) * DAY, day)
        end_day = np.where(np.isnan(last_day), np.where(last.is_clock, own_day, day), last_day)
        end = self._on(end_day, last, "end") + last.is_date * (DAY - _TICK)
        overnight = last.is_clock & np.isnan(last_day) & (end < start) & (start - end < DAY)
        if overnight.any():
            end[overnight] += DAY
            self.context.warn(
                f"In {counted(overnight.sum(), 'outage')} the end is an earlier time of day than "
                "the start, and was taken to be on the next day."
            )
        if (
            "duration" in self.table
            and (given := ~self._blank("duration") & np.isnan(end) & np.isnan(last_day)).any()
        ):
            lengths = self.times.lengths(self.table.where(given), "duration")
            end[given] = np.where(np.isnan(start), day, start)[given] + lengths
            end[given] -= _TICK * (lengths > 0)
        whole_day = np.isnan(start) & np.isnan(end) & ("end_date" not in self.table)
        start = np.where(np.isnan(start), day, start)
        last_day = np.where(whole_day & (start % DAY == 0), start, last_day)
        end = np.where(np.isnan(end), last_day + DAY - _TICK, end)
        if (end < start).any():
            role = next(role for role in ("end_date", "end") if role in self.table)
            self.table.refuse(end < start, role, "is before the start.")
        timed, written = ~(np.isnan(start) & np.isnan(end)), np.r_[start, end]
        is_dated = self.times.numbers.unit == "spreadsheet" or not last.is_number.any()
        return Stretches(
            np.where(timed & np.isnan(start), -np.inf, start),
            np.where(timed & np.isnan(end), np.inf, end),
            is_dated
            and not (last.is_clock.any() or np.isnan(end).all() or "duration" in self.table)
            and bool((written[~np.isnan(written)] % DAY == 0).all()),
            self._zone,
        )

    @property
    def _zone(self) -> str | None:
        return self.context.options.timezone if self._has_dates else None

    def _shown(self, unix: Floats) -> Floats:
        return wall_time(unix, self._zone) if self._zone else unix

    @property
    def _first_and_last_day(self) -> Floats:
        return self._shown(self.clock.times(np.array([0, self.clock.steps - 1]))) // DAY

    @property
    def _has_dates(self) -> bool:
        return self.clock.origin > UNIX_ERA

    def _on(self, day: Floats, cells: Cells, role: str) -> Floats:
        """Times of day move to `day`. Those that say their own day stay."""
        counts_days = self.times.counts_days
        of_day = cells.is_number & ~np.isnan(day) & ((cells.seconds <= DAY) | counts_days)
        are_dates = self._has_dates or self.times.read_as.get("times") == "times of day"
        if are_dates and of_day.any() and cells.seconds[of_day].max() <= _LARGEST_CLOCK_NUMBER:
            self.table.refuse(of_day, role, "is not a time of day such as 09:30.")
        undated = cells.is_clock & np.isnan(day)
        if undated.any() and self._has_dates:
            first, last = self._first_and_last_day
            if first != last:
                self.table.refuse(undated, role, "does not say on which day; add the date.")
            day = np.where(undated, first * DAY, day)
        elif self.times.next_day_before is not None:
            day = np.where(undated, DAY * (cells.seconds < self.times.next_day_before), day)
        return np.asarray(cells.seconds + np.where(of_day | cells.is_clock, np.nan_to_num(day), 0))

    def _days(self) -> Floats:
        """The midnight at which each row's day begins, from a column of dates or of numbers."""
        if "day" not in self.table:
            return self._midnights("date")
        if _are_moments(self._text("day")).any():
            return self._midnights("day")
        first_day, last_day = self._first_and_last_day
        weekday = (first_day + 3) % 7 if self._has_dates else self.times.first_weekday
        if weekday is not None and (named := weekdays_in(self._text("day"))) is not None:
            days = first_day + (named - weekday) % 7
            if (days + 7 <= last_day).any():
                self.table.refuse(days + 7 <= last_day, "day", "could be in either week.")
            return np.asarray(days * DAY)
        numbers = numbers_in(self.table, "day", self.context, blanks=True, what="a day's number")
        if self.times.counts_days:
            return numbers * DAY
        first = 0 if (numbers == 0).any() else 1
        self.context.warn(f"In the outages, day {first} was taken to be the record's first day.")
        return np.asarray((first_day + numbers - first) * DAY)

    def _midnights(self, role: str) -> Floats:
        cells = self._cells(role)
        if (bad := cells.is_clock | (cells.is_number & (cells.seconds % DAY != 0))).any():
            self.table.refuse(bad, role, "is not a date.")
        return cells.seconds

    def _text(self, role: str) -> pl.Series:
        return self.table[role].fill_null("").str.strip_chars()

    def _blank(self, role: str) -> Bools:
        return self._text(role).str.to_lowercase().is_in(NO_TIME).to_numpy()

    def _cells(self, role: str) -> Cells:
        seconds, none = np.full(len(self.table), np.nan), np.zeros(len(self.table), bool)
        if role not in self.table:
            return Cells(seconds, none, none, none)
        text = _in_usual_form(self._text(role), has_dates=self._has_dates)
        is_moment = _are_moments(text)
        is_clock = is_moment & text.str.contains(r"^\d{1,3}:").to_numpy()
        is_date = is_moment & ~text.str.contains(r":|\dT\d").to_numpy()
        is_number = ~is_moment & ~self._blank(role)
        zoned = text.str.contains(r"(?i):.*(z|utc|[a-z]{2,3}t|[-+][\d:]+)$").to_numpy()
        rows = self.table.rows.select("file", "line", role)
        if is_number.any():
            numbers = replace(self.table, rows=rows).where(is_number)
            if role in ("date", "end_date") and self._has_dates:
                seconds[is_number] = seconds_of_day_numbers(numbers, role, self.context)
            else:
                seconds[is_number] = self.times.numbers.times(numbers, role)
                if self.times.numbers.unit != "spreadsheet":
                    is_unix = seconds > UNIX_ERA
                    seconds[is_unix] = self._shown(seconds[is_unix])
        moments = replace(self.table, rows=rows.with_columns(text.alias(role)))
        for form in (is_clock, is_moment & ~is_clock):
            for alike in filter(np.any, (form & zoned, form & ~zoned)):
                seconds[alike] = self._dates(moments.where(alike), role)
        seconds[zoned & ~is_clock] = self._shown(seconds[zoned & ~is_clock])
        if self._zone and (is_moment & ~zoned).any():
            self.context.applied.add("timezone")
        elif self.times.saw_a_zone and (is_moment & ~zoned).any():
            self.context.warn(
                "The contacts' times have a time zone, but some in the outages have none and were "
                "read as UTC. If they are local times, add the zone or give `timezone`."
            )
        return Cells(seconds, is_date, is_clock, is_number)

    def _dates(self, table: Table, role: str) -> Floats:
        """Day or month comes first as in the contacts, or else as puts the dates in the record."""
        context = self.context
        order = context.options.date_order or context.read_as.get("date_order")
        if order := order or self.times.read_as.get("date_order"):
            return seconds_of_dates(table, role, self._in_order(order))
        readings, errors = {}, []
        for order in ("dmy", "mdy"):
            try:
                readings[order] = seconds_of_dates(table, role, self._in_order(order))
            except InputError as error:
                errors.append(error)
        if not readings:
            raise errors[0]
        middle = self.clock.origin + self.clock.duration / 2
        reach = self.clock.duration / 2 + DAY
        away = {
            order: np.maximum(np.abs(found - middle) - reach, 0).sum()
            for order, found in readings.items()
        }
        if len(readings) == 2 and away["dmy"] == away["mdy"]:
            if np.array_equal(readings["dmy"], readings["mdy"]):
                return readings["dmy"]
            raise InputError(
                f"The dates in column {quoted(table.names[role])} of the outages could be day "
                "first or month first. Set `date_order` to dmy or mdy."
            )
        context.read_as["date_order"] = order = min(away, key=away.__getitem__)
        return readings[order]

    def _in_order(self, order: str) -> Context:
        options = self.context.options.model_copy(update={"date_order": order})
        return replace(self.context, options=options)


def _are_moments(text: pl.Series) -> Bools:
    return text.is_in(list(filter(MOMENT.fullmatch, text.unique()))).to_numpy()


def _in_usual_form(text: pl.Series, *, has_dates: bool) -> pl.Series:
    """With 9h30, 9am and 20240313 spelt out, and without a spreadsheet's day zero."""
    text = text.str.replace(r"^1899-12-3\d ", "")
    text = text.str.replace(r"(?i)(^|\s)(\d\d?) ?h ?(\d\d)$", "$1$2:$3")
    text = text.str.replace(r"(?i)(^|\s)(\d\d?) ?(?:h|([ap]m))$", "$1$2:00$3")
    day = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)"
    text = text.str.replace(day + r"T?([0-2]\d):?([0-5]\d):?([0-5]\d)(\D|$)", "$1-$2-$3 $4:$5:$6$7")
    return text.str.replace(day + "$", "$1-$2-$3") if has_dates else text
