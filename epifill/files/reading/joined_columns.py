"""Values that a file spreads over several columns: IDs, dates with times, hours with minutes."""

import polars as pl

JOINABLE = ("i", "j", "id", "t", "start", "end")
"""The roles that `columns` may give more than once. The second is called "i 2", and so on."""
CLOCK_PARTS = ("hour", "minute", "second")
DATE_PARTS = ("year", "month")
"""With these, "day" is the day of the month."""


def joined(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with one column for each such value."""
    if "hour" in rows.columns:
        clock = [_padded(p) if p in rows.columns else pl.lit("00") for p in CLOCK_PARTS]
        role = "start" if "start" in rows.columns else "t"
        rows = rows.with_columns(pl.concat_str(clock, separator=":").alias(role))
        rows = rows.drop(CLOCK_PARTS, strict=False)
    if "year" in rows.columns:
        parts = [_cell("year").str.replace(r"^(\d\d)$", "20$1"), _padded("month"), _padded("day")]
        rows = rows.with_columns(date=pl.concat_str(parts, separator="-"))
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
    """A spreadsheet pads a date with midnight, and a time of day with its day zero."""
    bare = [part.str.replace(r"^1899-12-3\d |[ T]00:00:00$", "") for part in parts]
    is_whole = pl.all_horizontal(part != "" for part in parts)
    return pl.when(is_whole).then(pl.concat_str(bare, separator=" ")).otherwise(pl.lit(""))


def _padded(name: str) -> pl.Expr:
    return _cell(name).str.replace(r"^(\d)([.,]\d+)?$", "0${1}${2}")


def _cell(name: str) -> pl.Expr:
    text = pl.col(name).cast(pl.String).fill_null("").str.strip_chars()
    return text.str.replace(r"^(\d+)[.,]0+$", "$1")
