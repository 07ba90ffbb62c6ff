"""A column of times as seconds."""

from dataclasses import replace

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.base.units import DAY, SECONDS_IN
from epifill.files.reading.cells import MOMENT
from epifill.files.reading.context import Context
from epifill.files.reading.dates import seconds_of_dates
from epifill.files.reading.numbers import numbers_in
from epifill.files.reading.rows_by_role import Table

UNITS = SECONDS_IN | {"us": 1e-6, "ns": 1e-9, "step": 1.0, "spreadsheet": DAY}
_SPREADSHEET_1970, _SPREADSHEET_2100 = 25569, 73050  # days since a spreadsheet's day zero
_ZONE = r":\d\d.*[-+](0[1-9]|1\d)(:?\d\d)?\s*$"  # a time that is ahead of UTC or behind it
_LATEST = 1e13  # seconds; in milliseconds it still fits a 64-bit integer


class TimeReader:
    """The first numbers that it reads settle the unit, for all later columns and files."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.unit: str | None = context.options.time_unit
        self.step_seconds = 1.0
        # How the times so far were written, for the files that go with them.
        self.read_as = context.read_as
        self.counts_days = self.saw_a_zone = False

    def seconds(self, table: Table, role: str) -> Floats:
        if "date" in table and (
            not _is_moments(table.some(role, 50)) or _is_clock(table.some(role, 50))
        ):
            return seconds_of_dates(table, "date", self._context) + self.plain(table, role)
        if "day" in table:
            self.counts_days = True
            return numbers_in(table, "day", self._context) * DAY + self.plain(table, role)
        return self.plain(table, role)

    def lengths(self, table: Table, role: str) -> Floats:
        """Durations: in the unit that the header names, or else in that of the times."""
        if _is_moments(table.some(role, 50)):
            clocks = table[role].str.replace(r"^1899-12-3\d ", "")  # a spreadsheet's day zero
            return seconds_of_dates(
                replace(table, rows=table.rows.with_columns(clocks)), role, self._context
            )
        unit = table.unit(role) if table.unit(role) in UNITS else self.unit
        scale = UNITS["s" if unit in (None, "spreadsheet") else str(unit)]
        lengths = numbers_in(table, role, self._context, what="a duration")
        if (bad := (lengths < 0) | (lengths > _LATEST / scale)).any():
            table.refuse(bad, role, "is not a possible duration.")
        return lengths * scale

    def plain(self, table: Table, role: str) -> Floats:
        """The column by itself, without any date or day beside it."""
        if role in table.in_seconds:
            self._context.read_as.setdefault("times", "timedeltas")
            return numbers_in(table, role, self._context, what="a time")
        if _is_clock(table.some(role, 50)):
            clocks = table[role].str.replace(r"^1899-12-3\d ", "")
            table = replace(table, rows=table.rows.with_columns(clocks))
        if _is_moments(some := table.some(role, 50)):
            self.saw_a_zone |= some.str.contains(_ZONE).any()
            return seconds_of_dates(table, role, self._context)
        numbers = numbers_in(table, role, self._context, what="a time")
        self.unit = self.unit or _evident_unit(table, role, numbers)
        unit = self.unit or "s"
        latest = _LATEST / UNITS[unit]
        if max(numbers.max(), -numbers.min()) > latest:
            table.refuse(np.abs(numbers) > latest, role, "is not a possible time.")
        self._context.read_as.setdefault("times", "numbers")
        self._context.read_as.setdefault("time_unit", unit)
        if unit == "spreadsheet":
            return np.round((numbers - _SPREADSHEET_1970) * DAY)
        scale = UNITS[unit] * self.step_seconds
        return numbers if scale == 1 else numbers * scale


def seconds_of_day_numbers(table: Table, role: str, context: Context) -> Floats:
    """Dates that a spreadsheet wrote as its count of days, or that are Unix seconds already."""
    numbers = numbers_in(table, role, context, what="a date")
    is_serial = (numbers > _SPREADSHEET_1970) & (numbers < _SPREADSHEET_2100)
    return np.where(is_serial, (numbers - _SPREADSHEET_1970) * DAY, numbers)


def _is_moments(cells: pl.Series) -> bool:
    some = cells.str.strip_chars()
    compact = some.str.contains(r"^(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d$").all()
    return compact or sum(bool(MOMENT.fullmatch(cell)) for cell in some) > len(some) / 2


def _is_clock(cells: pl.Series) -> bool:
    return cells.str.contains(r"^\s*(1899-12-3\d )?\d{1,3}:\d\d").all()


def _evident_unit(table: Table, role: str, numbers: Floats) -> str | None:
    if table.unit(role) in UNITS:
        return table.unit(role)
    some = table.some(role, 1000)
    typical = float(np.median(numbers[:: len(numbers) // 1000 + 1]))
    rounded = some.str.contains(r"^\d([.,]\d{1,5})?[eE]\+(09|9|1\d)$")
    if rounded.sum() > max(len(some) / 2, 1):
        row = table[role].str.contains("[eE]")
        table.refuse(row, role, "has lost its last digits, as in a spreadsheet. Export it in full.")
    for unit in ("ms", "us", "ns"):
        if 6e8 < typical * UNITS[unit] < 5e9:
            return unit
    is_fine = some.str.contains(r"[.,]\d{5}").sum() > len(some) / 3
    if _SPREADSHEET_1970 < typical < _SPREADSHEET_2100 and np.ptp(numbers) < 400 and is_fine:
        return "spreadsheet"
    return None
