"""What kind of thing a column holds, judged by a sample of its values alone."""

import re
from enum import Enum

import numpy as np

from epifill.base.arrays import Floats
from epifill.files.reading.cells import WHOLE
from epifill.files.reading.evidence import Column
from epifill.files.reading.time_kinds import kind_of_time

_YES_OR_NO = [
    set(pair.split("/"))
    for pair in "0/1 false/true no/yes n/y non/oui nein/ja no/si faux/vrai falsch/wahr".split()  # noqa: SIM905
]
# A spreadsheet pads a time of day with its day zero, and a date with midnight.
_PADDING = re.compile(r"^1899-12-3\d[ T]|(?<=\d)[ T]00:00(:00)?$")
_CLOCK = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?([ap])?", re.IGNORECASE)


class Kind(Enum):
    """Each value completes the sentence "It holds ..."."""

    EMPTY = "nothing"
    DATE = "dates"
    MOMENT = "dates with times"
    CLOCK = "times of day or lengths of time"
    WEEKDAY = "days of the week"
    CONSTANT = "one value throughout"
    FLAG = "yes or no"
    COUNTER = "row numbers"
    WHOLE = "whole numbers"
    MEASURE = "measurements"
    TEXT = "text"


TIMES = (Kind.DATE, Kind.MOMENT, Kind.CLOCK, Kind.WEEKDAY)
NUMBERS = (Kind.WHOLE, Kind.MEASURE)
_OF_TIME = {
    "date": Kind.DATE,
    "datetime": Kind.MOMENT,
    "clock": Kind.CLOCK,
    "duration": Kind.CLOCK,
    "weekday": Kind.WEEKDAY,
}


def kind_of_column(column: Column) -> Kind:
    if not column.distinct:
        return Kind.EMPTY
    if not column.is_numbers:
        some = column.cells[:: len(column.cells) // 200 + 1]
        if time := kind_of_time(_PADDING.sub("", cell, 1) for cell in some):
            return _OF_TIME[time]
        if column.is_moments:
            return Kind.MOMENT
    if len(column.distinct) == 1 and all(column.cells):
        return Kind.CONSTANT
    if len(column.distinct) <= 4 and {cell.lower() for cell in column.distinct} in _YES_OR_NO:
        return Kind.FLAG
    if not column.is_numbers:
        return Kind.TEXT
    if column.is_index:
        return Kind.COUNTER
    fractions = sum(not WHOLE.fullmatch(cell) for cell in column.distinct)
    is_measure = fractions > len(column.distinct) / 3 or np.median(column.values) < -2
    return Kind.MEASURE if is_measure else Kind.WHOLE


def seconds_into_day(column: Column) -> Floats:
    """Roughly, and only for comparing. NaN where a cell has no time of day."""
    known = {cell: _seconds(cell) for cell in column.distinct}
    return np.array([known.get(cell, np.nan) for cell in column.cells])


def dates_in(column: Column) -> list[str]:
    """The cells as far as their time of day."""
    return [_CLOCK.split(cell, maxsplit=1)[0] for cell in column.cells]


def _seconds(cell: str) -> float:
    if not (match := _CLOCK.search(cell)):
        return np.nan
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    return hour * 3600 + int(match[2]) * 60 + float(match[3] or 0)
