"""Values that a file spreads over several columns: IDs, dates with times, hours with minutes."""

import polars as pl

JOINABLE = ("i", "j", "id", "t", "start", "end")
"""The roles that `columns` may give more than once. The second is called "i 2", and so on."""
CLOCK_PARTS = ("hour", "minute", "second")
DATE_PARTS = ("year", "month")
"""With these, "day" is the day of the month."""


def joined(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with one column for each such value."""
    if has_clock := "hour" in rows.columns:
        clock = [_padded(p) if p in rows.columns else pl.lit("00") for p in CLOCK_PARTS]
        role = "start" if "start" in rows.columns else "t"
        rows = rows.with_columns(pl.concat_str(clock, separator=":").alias(role))
        rows = rows.drop(CLOCK_PARTS, strict=False)
    if "year" in rows.columns:
        parts = [_cell("year").str.replace(r"^(\d\d)$", "20$1"), _padded("month"), _padded("day")]
        role = "start" if "start" in rows.columns else "t"
        is_dated_only = rows[role].equals(rows["day"]) and not has_clock
        rows = rows.with_columns(
            pl.concat_str(parts, separator="-").alias(role if is_dated_only else "date")
        )
        rows = rows.drop(*DATE_PARTS, "day")
    for role in JOINABLE:
        if further := [name for name in rows.columns if name.startswith(f"{role} ")]:
            join = _one_id if role in ("i", "j", "id") else _one_time
            whole = join([_cell(name) for name in (role, *further)])
            rows = rows.with_columns(whole.alias(role)).drop(further)
    return rows


def _one_id(parts: list[pl.Expr]) -> pl.Expr:
    is_whole = pl.all_horizontal(part != "" for part in parts)
    return pl.when(is_whole).then(pl.concat_str(parts, separator="-")).otherwise(pl.lit(""))


def _one_time(parts: list[pl.Expr]) -> pl.Expr:
    """A date and its time of day, less what a spreadsheet pads them with; or hours and minutes."""
    date = parts[0].str.replace(r"[ T]00:00:00$", "")
    later = [part.str.replace(r"^\d+[-/.]\d+[-/.]\d+[ T]", "") for part in parts[1:]]
    numbers = [part.str.replace(r"^(\d)$", "0${1}") for part in parts] + [pl.lit("00")]
    return (
        pl.when(pl.any_horizontal(part == "" for part in parts))
        .then(pl.lit(""))
        .when(pl.all_horizontal(part.str.contains(r"^\d\d?([.,]\d+)?$") for part in parts))
        .then(pl.concat_str(numbers[:3], separator=":"))
        .otherwise(pl.concat_str(date, *later, separator=" "))
    )


def _padded(name: str) -> pl.Expr:
    return _cell(name).str.replace(r"^(\d)([.,]\d+)?$", "0${1}${2}")


def _cell(name: str) -> pl.Expr:
    text = pl.col(name).cast(pl.String).fill_null("").str.strip_chars()
    return text.str.replace(r"^(\d+)[.,]0+$", "$1")
