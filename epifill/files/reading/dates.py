"""Dates and times of day as seconds. Those with no zone are left as the clock showed."""

from typing import NamedTuple

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.base.units import DAY
from epifill.files.reading.bad_rows import refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_text import NO_YEAR, parts_of_moments
from epifill.files.reading.time_words import HOURS_AHEAD, MONTH_OF, WEEKDAY_OF, ZONE_PARTNERS

_NOT_A_DATE = "is not a date and time like the others, such as 2019-06-13 05:28:00."


class Moments(NamedTuple):
    """Seconds in UTC if the cells have a zone, and otherwise as the clock on the wall showed."""

    seconds: Floats
    has_date: bool
    has_zone: bool
    weekdays: Ints | None = None  # where these stand in place of a date


def moments_of(table: Table, role: str, context: Context) -> Moments:
    distinct = table[role].unique(maintain_order=True)
    row_of = table[role].cast(pl.Enum(distinct)).to_physical().to_numpy()

    def refuse_any(bad: pl.Series, complaint: str) -> None:
        if (flags := bad.fill_null(True).to_numpy()).any():
            refuse_rows(table, flags[row_of], role, complaint)

    def unlike_most(marks: pl.Series) -> pl.Series:
        share = marks.to_numpy()[row_of].mean()
        return marks != (marks[0] if share == 0.5 else bool(share > 0.5))

    parts = _with_years(_with_known_zones(parts_of_moments(distinct)), context)
    has_date, has_zone = parts["a"].is_not_null(), parts["zone"].is_not_null()
    refuse_any(~has_date & parts["hour"].is_null(), _NOT_A_DATE)
    refuse_any(unlike_most(has_date), "has a date where others have none, or the reverse.")
    refuse_any(unlike_most(has_zone), "has a time zone where others have none, or the reverse.")
    refuse_any(
        has_zone & parts["sign"].is_null() & parts["ahead"].is_null(),
        "has a time zone that is not known. Write offsets such as +02:00, or take the zones "
        "off and give `timezone`.",
    )
    if parts["half"].is_not_null().any():
        hour = parts["hour"].cast(pl.Int64).fill_null(0)
        refuse_any(parts["half"].is_null() & hour.is_between(1, 12), "lacks its AM or PM.")
    seconds = _seconds_into_day(parts)
    if not has_date[0]:
        context.read_as.setdefault("times", "times of day")
        weekdays = None
        if parts["weekday"].is_not_null().any():
            refuse_any(parts["weekday"].is_null(), "has no weekday, though others have.")
            weekdays = parts["weekday"].replace_strict(WEEKDAY_OF).to_numpy()[row_of]
        return Moments(seconds.to_numpy()[row_of], False, has_zone[0], weekdays)
    refuse_any(parts["hour"].cast(pl.Int64).fill_null(0) > 24, _NOT_A_DATE)
    days = {order: _days(parts, order) for order in ("dmy", "mdy")}
    if ((parts["a"].str.len_bytes() < 4) & (parts["b"].str.len_bytes() <= 2)).any():
        context.applied.add("date_order")
    order = context.options.date_order or context.read_as.get("date_order")
    if order is None and not days["dmy"].equals(days["mdy"]):
        order = _evident_order(days, parts, context)
        if order is None:
            table.refuse(
                (days["dmy"] != days["mdy"]).to_numpy()[row_of],
                role,
                "could be day first or month first. Set `date_order` to dmy or mdy.",
            )
        context.read_as["date_order"] = order
    refuse_any(
        days[order or "dmy"].is_null(), "is not a date in the calendar, if read like the others."
    )
    context.read_as.setdefault("times", "dates")
    seconds += days[order or "dmy"].cast(pl.Float64) * DAY
    return Moments(seconds.to_numpy()[row_of], True, has_zone[0])


def seconds_of_dates(table: Table, role: str, context: Context) -> Floats:
    return moments_of(table, role, context).seconds


def _with_years(parts: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Dates with no year go in one so early that nothing takes their weekdays for real."""
    if not (parts["c"] == NO_YEAR).any():
        return parts
    context.warn(
        "The dates have no year, and were put in one that is not a leap year. If the record runs "
        "over New Year or 29 February, add the years."
    )
    return parts.with_columns(pl.col("c").replace(NO_YEAR, "1970"))


def _with_known_zones(parts: pl.DataFrame) -> pl.DataFrame:
    """Adds the hours that a named zone is `ahead`. One unknown zone throughout is as none."""
    names = set(parts.filter(pl.col("sign").is_null())["zone"].unique().drop_nulls())
    known = {
        name: hours for name, hours in HOURS_AHEAD.items() if ZONE_PARTNERS.get(name, name) in names
    }
    if names and parts["zone"].n_unique() == 1 and names.isdisjoint(known):
        parts = parts.with_columns(zone=pl.lit(None, pl.String))
    ahead = pl.col("zone").replace_strict(known | {"z": 0.0}, default=None, return_dtype=pl.Float64)
    return parts.with_columns(ahead=ahead)


def _seconds_into_day(parts: pl.DataFrame) -> pl.Series:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    twelve_hour = number("hour") % 12 + 12 * (pl.col("half") == "pm")
    hour = pl.when(pl.col("half").is_null()).then(number("hour")).otherwise(twelve_hour)
    ahead = (number("zone_hour") * 60 + number("zone_minute")) * 60
    ahead = pl.when(pl.col("sign") == "-").then(-ahead).otherwise(ahead)
    ahead += pl.col("ahead").fill_null(0) * 3600
    seconds = hour * 3600 + number("minute") * 60 + number("second") + number("fraction") - ahead
    # A spreadsheet's fraction of a day can miss the second by a millisecond.
    near_whole = (seconds - seconds.round()).abs() < 0.0015
    return parts.select(pl.when(near_whole).then(seconds.round()).otherwise(seconds)).to_series()


def _days(parts: pl.DataFrame, order: str) -> pl.Series:
    """Days since 1970, or null. A leading year or a month's name leaves no choice of order."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    numbers = {name: str(month) for name, month in MONTH_OF.items()}
    named = b.replace_strict(numbers, default=None)
    year = pl.when(c.str.len_chars() == 4).then(c).otherwise("20" + c.str.zfill(2))
    usual = [year, b, a] if order == "dmy" else [year, a, b]
    text = (
        pl.when(a.str.len_chars() == 4)
        .then(pl.concat_str(a, pl.coalesce(named, b), c, separator="-"))
        .when(named.is_not_null())
        .then(pl.concat_str(year, named, a, separator="-"))
        .otherwise(pl.concat_str(usual, separator="-"))
    )
    return parts.select(text.str.to_date("%Y-%m-%d", strict=False).to_physical()).to_series()


def _evident_order(days: dict[str, pl.Series], parts: pl.DataFrame, context: Context) -> str | None:
    impossible = {order: found.null_count() for order, found in days.items()}
    if any(impossible.values()):
        return min(impossible, key=lambda order: impossible[order])
    if parts["weekday"].is_not_null().all():
        written = parts["weekday"].replace_strict(WEEKDAY_OF)
        # 1 January 1970 was a Thursday.
        fitting = [order for order in days if ((days[order] + 3) % 7 == written).all()]
        if len(fitting) == 1:
            return fitting[0]
    if (parts["mark"] == ".").all():
        return "dmy"  # nobody who writes dots puts the month first
    if np.ptp(days["dmy"].to_numpy()) == 0:
        context.warn("The one date in the file was read day first, which changes no duration.")
        return "dmy"
    return None
