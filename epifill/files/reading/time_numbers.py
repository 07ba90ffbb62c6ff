"""Times and lengths of time that are plain numbers, as seconds."""

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.base.errors import quoted
from epifill.base.units import DAY
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import UNIX_ERA
from epifill.files.reading.numbers import numbers_in
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_units import (
    PACKED_CLOCKS,
    SPREADSHEET_1970,
    SPREADSHEET_2100,
    UNITS,
    evident_unit,
    unit_in_header,
    unpacked,
)

_LATEST = 1e13  # seconds; in milliseconds it still fits a 64-bit integer


class NumberReader:
    """The first times that it reads settle the unit, for all later columns and files.

    `unit` is a name, or the seconds that the user gave for it.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.unit: str | float | None = context.options.time_unit
        self.step_seconds = 1.0

    def times(self, table: Table, role: str) -> Floats:
        read_as = self._context.read_as
        numbers = numbers_in(table, role, self._context, what="a time")
        if role in table.in_seconds:
            read_as.setdefault("times", "timedeltas")
            return numbers
        if "time_unit" not in read_as:
            self._settle_unit(table, role, numbers)
        read_as.setdefault("times", "numbers")
        unit = self.unit or "s"
        read_as.setdefault("time_unit", unit if isinstance(unit, str) else f"{unit:g}s")
        if unit in PACKED_CLOCKS:
            return unpacked(numbers, str(unit))
        latest = _LATEST / _seconds_in(unit)
        if max(numbers.max(), -numbers.min()) > latest:
            refuse_rows(table, np.abs(numbers) > latest, role, "is not a possible time.")
        if unit == "spreadsheet":
            is_time_of_day = numbers.max() <= 1
            return np.round((numbers - (0 if is_time_of_day else SPREADSHEET_1970)) * DAY)
        scale = _seconds_in(unit) * self.step_seconds
        return numbers if scale == 1 else numbers * scale

    def lengths(self, table: Table, role: str) -> Floats:
        """In the unit that the header names, or else in that of the times."""
        unit: str | float | None = unit_in_header(table, role)
        if unit is None or unit == self.unit:
            unit = self.unit
            if unit == self._context.options.time_unit:
                self._context.applied.add("time_unit")
        scale = 1.0 if unit in ("spreadsheet", *PACKED_CLOCKS) else _seconds_in(unit or "s")
        lengths = numbers_in(table, role, self._context, what="a duration")
        if (bad := (lengths < 0) | (lengths > _LATEST / scale)).any():
            refuse_rows(table, bad, role, "is not a possible duration.")
        return lengths * scale

    def _settle_unit(self, table: Table, role: str, numbers: Floats) -> None:
        context = self._context
        length = self.unit if isinstance(self.unit, float) else None
        if length and not context.options.resolution and _are_seconds_already(numbers, length):
            self.unit = evident_unit(table, role, numbers) or "s"
            return  # `time_unit` is left to be the length of a step
        if self.unit:
            context.applied.add("time_unit")
            named = unit_in_header(table, role)
            if named and UNITS[named] != _seconds_in(self.unit):
                context.warn(
                    f"The name of column {quoted(table.names[role])} gives another unit than "
                    "`time_unit`, which was followed."
                )
            return
        self.unit = evident_unit(table, role, numbers)
        if not self.unit and "date" in table and numbers.max() < 1 and numbers.min() >= 0:
            self.unit = "spreadsheet"
        if self.unit in PACKED_CLOCKS:
            context.warn(
                f"The numbers in column {quoted(table.names[role])} were read as times of day, "
                f"{self.unit}. If they count time, set `time_unit`, such as s or 5min."
            )


def seconds_of_day_numbers(table: Table, role: str, context: Context) -> Floats:
    """Dates written as a spreadsheet's count of days, as 20240313, or as Unix seconds."""
    numbers = numbers_in(table, role, context, what="a date")
    is_serial = (numbers > SPREADSHEET_1970) & (numbers < SPREADSHEET_2100)
    seconds = np.where(is_serial, (numbers - SPREADSHEET_1970) * DAY, numbers)
    if (is_packed := (numbers > 19e6) & (numbers < 21e6)).any():
        text = pl.Series(np.where(is_packed, numbers, 19700101).astype(np.int64)).cast(pl.String)
        days = text.str.to_date("%Y%m%d", strict=False).to_physical().to_numpy()
        if np.isnan(days).any():
            refuse_rows(table, np.isnan(days), role, "is not a date in the calendar.")
        seconds = np.where(is_packed, days * DAY, seconds)
    return seconds


def _seconds_in(unit: str | float) -> float:
    return UNITS[unit] if isinstance(unit, str) else unit


def _are_seconds_already(numbers: Floats, unit: float) -> bool:
    """0, 300, 600 with a `time_unit` of 5min are seconds; 0, 1, 2 are that unit."""
    some = np.unique(numbers[:: len(numbers) // 1000 + 1])
    in_step = len(some) > 2 and not (np.diff(some) % unit).any()
    return unit > 1 and (in_step or some[0] > UNIX_ERA)
