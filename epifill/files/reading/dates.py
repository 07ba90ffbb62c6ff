"""Dates and times of day as Unix seconds. Without a zone they are taken for UTC."""

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.base.units import DAY
from epifill.files.reading.cells import MONTHS
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table

_PATTERN = (
    r"^(?:(?<a>\d{1,4})(?<mark>[-/. ])(?<b>\d\d?|[a-z]{3,9})[-/. ](?<c>\d{4}|\d\d?))?[t ,_]*"
    r"(?:(?<hour>\d{1,3}):(?<minute>[0-5]\d)(?::(?<second>[0-6]\d(?:[.,]\d+)?))? ?(?<half>[ap]m)?)?"
    r" ?(?<zone>z|utc|gmt|(?:utc|gmt)?(?<sign>[-+])(?<zone_hour>\d\d):?(?<zone_minute>\d\d)?)?$"
)
_NOT_A_DATE = "is not a date and time like the others, such as 2019-06-13 05:28:00."


def seconds_of_dates(table: Table, role: str, context: Context) -> Floats:
    distinct = table[role].unique(maintain_order=True)
    row_of = table[role].cast(pl.Enum(distinct)).to_physical().to_numpy()

    def refuse_any(bad: pl.Series, complaint: str) -> None:
        if (flags := bad.fill_null(True).to_numpy()).any():
            table.refuse(flags[row_of], role, complaint)

    parts = _tidied(distinct).str.extract_groups(_PATTERN).struct.unnest()
    has_date, has_zone = parts["a"].is_not_null(), parts["zone"].is_not_null()
    refuse_any(~has_date & parts["hour"].is_null(), _NOT_A_DATE)
    refuse_any(has_date != has_date[0], "has a date where others have none, or the reverse.")
    refuse_any(has_zone != has_zone[0], "has a time zone where others have none, or the reverse.")
    seconds = _seconds_into_day(parts)
    if not has_date[0]:
        context.read_as.setdefault("times", "times of day")
        return seconds.to_numpy()[row_of]
    refuse_any(parts["hour"].cast(pl.Int64).fill_null(0) > 24, _NOT_A_DATE)
    days = {order: _days(parts, order) for order in ("dmy", "mdy")}
    order = context.options.date_order or context.read_as.get("date_order")
    if order is None and not days["dmy"].equals(days["mdy"]):
        order = _evident_order(days, parts, context)
        if order is None:
            refuse_any(
                days["dmy"] != days["mdy"],
                "could be day first or month first. Set `date_order` to dmy or mdy.",
            )
        context.read_as["date_order"] = order
    refuse_any(
        days[order or "dmy"].is_null(), "is not a date in the calendar, if read like the others."
    )
    context.read_as.setdefault("times", "dates")
    return (days[order or "dmy"].cast(pl.Float64) * DAY + seconds).to_numpy()[row_of]


def _tidied(cells: pl.Series) -> pl.Series:
    text = cells.str.strip_chars().str.to_lowercase().str.replace_all(r"\s+", " ")
    text = text.str.replace(r"^([a-z]{3,9})\.? (\d\d?),? (\d{4})", "$2 $1 $3")
    return text.str.replace(r"^(\d{4})(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d)", "$1-$2-$3 $4:$5:$6")


def _seconds_into_day(parts: pl.DataFrame) -> pl.Series:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    twelve_hour = number("hour") % 12 + 12 * (pl.col("half") == "pm")
    hour = pl.when(pl.col("half").is_null()).then(number("hour")).otherwise(twelve_hour)
    ahead = (number("zone_hour") * 60 + number("zone_minute")) * 60
    ahead = pl.when(pl.col("sign") == "-").then(-ahead).otherwise(ahead)
    seconds = hour * 3600 + number("minute") * 60 + number("second") - ahead
    # A spreadsheet's fraction of a day can miss the second by a millisecond.
    near_whole = (seconds - seconds.round()).abs() < 0.0015
    return parts.select(pl.when(near_whole).then(seconds.round()).otherwise(seconds)).to_series()


def _days(parts: pl.DataFrame, order: str) -> pl.Series:
    """Days since 1970, or null. A leading year or a month's name leaves no choice of order."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    numbers = {name: str(k + 1) for k, name in enumerate(MONTHS)}
    named = b.str.slice(0, 3).replace_strict(numbers, default=None)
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
    if (parts["mark"] == ".").all():
        return "dmy"  # nobody who writes dots puts the month first
    if np.ptp(days["dmy"].to_numpy()) == 0:
        context.warn("The one date in the file was read day first, which changes no duration.")
        return "dmy"
    return None
