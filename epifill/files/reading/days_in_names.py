"""One sheet or file for each day, whose rows have only the time of day."""

import re
from dataclasses import replace

import polars as pl

from epifill.base.errors import examples
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_kinds import kind_of_time
from epifill.files.reading.time_words import weekday_of

_DATES = {
    r"(?<!\d)((?:19|20)\d\d)[-_. ]?(0[1-9]|1[0-2])[-_. ]?([0-3]\d)(?!\d)": r"\1-\2-\3",
    r"(?<!\d)(\d\d?)[-_. ](\d\d?)[-_. ]((?:19|20)\d\d)(?!\d)": r"\1/\2/\3",
}
_NUMBERED_DAY = re.compile(r"(?<![a-z])(?:day|jour|tag|dag|d[ií]a|giorno)[ _-]?(\d{1,4})", re.I)
_TIME_OF_DAY = r"^\s*(1899-12-3\d )?([01]?\d|2[0-3]):"


def with_days_from_names(table: Table, context: Context) -> Table:
    """Add the date or the day that each table's name gives, if the rows would lack one."""
    role = "t" if "t" in table else "start"
    if len(table.files) < 2 or role not in table or "date" in table or "day" in table:
        return table
    times = table.some(role, 200)
    if kind_of_time(times) != "clock" or not times.str.contains(_TIME_OF_DAY).all():
        return table
    labels = [re.split(r": |/", name)[-1] for name in table.files]
    found = (
        ("date", [_date_in(label) for label in labels]),
        ("day", [_number_in(label) for label in labels]),
        ("day", _weekdays_in(labels, are_in_order=all(": " in name for name in table.files))),
    )
    for added, days in found:
        if all(days) and len(set(days)) > 1:
            context.read_as["days_from_names"] = examples(labels)
            rows = table.rows.with_columns(pl.Series(added, days).gather(table.rows["file"]))
            return replace(table, rows=rows, names=table.names | {added: "the table's name"})
    return table


def _date_in(label: str) -> str:
    found = (
        match.expand(form) for date, form in _DATES.items() if (match := re.search(date, label))
    )
    return next(found, "")


def _number_in(label: str) -> str:
    return match[1] if (match := _NUMBERED_DAY.search(label)) else ""


def _weekdays_in(labels: list[str], *, are_in_order: bool) -> list[str]:
    """Sheets follow each other in time. Files have no order, so their week starts on Monday."""
    words = [
        next((word for word in re.split(r"[\W\d_]+", label) if weekday_of(word) is not None), "")
        for label in labels
    ]
    if are_in_order or not all(words):
        return words
    numbers = [str(weekday_of(word)) for word in words]
    return numbers if len(set(numbers)) == len(numbers) else []
