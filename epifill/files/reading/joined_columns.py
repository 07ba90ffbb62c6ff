"""Values that a file spreads over several columns: IDs, dates with times, hours with minutes."""

import polars as pl

JOINABLE = ("i", "j", "id", "t", "start", "end")
"""The roles that `columns` may give more than once. The second is called "i 2", and so on."""
CLOCK_PARTS = ("hour", "minute", "second")


def joined(rows: pl.DataFrame) -> pl.DataFrame:
    for role in JOINABLE:
        if further := [name for name in rows.columns if name.startswith(f"{role} ")]:
            parts = [_cell(name) for name in (role, *further)]
            if role in ("i", "j", "id"):
                is_whole = pl.all_horizontal(part != "" for part in parts)
                whole = pl.when(is_whole).then(pl.concat_str(parts, separator="-"))
                rows = rows.with_columns(whole.otherwise(pl.lit("")).alias(role))
            else:  # a spreadsheet pads a date with midnight, and a time with its day zero
                parts = [part.str.replace(r"^1899-12-3\d |[ T]00:00:00$", "") for part in parts]
                rows = rows.with_columns(pl.concat_str(parts, separator=" ").alias(role))
            rows = rows.drop(further)
    if "hour" in rows.columns:
        clock = [_cell(p).str.zfill(2) if p in rows.columns else pl.lit("00") for p in CLOCK_PARTS]
        role = "start" if "start" in rows.columns else "t"
        rows = rows.with_columns(pl.concat_str(clock, separator=":").alias(role))
        rows = rows.drop(CLOCK_PARTS, strict=False)
    return rows


def _cell(name: str) -> pl.Expr:
    text = pl.col(name).cast(pl.String).fill_null("").str.strip_chars()
    return text.str.replace(r"^(\d+)[.,]0+$", "$1")
