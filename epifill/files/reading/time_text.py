"""Dates, times of day and lengths of time, however they are written, cut into their parts."""

import polars as pl

from epifill.base.units import SECONDS_IN
from epifill.files.reading.time_words import MONTH_OF, WEEKDAY_OF

NO_YEAR = "0000"
_CLOCK = (
    r"(?:(?<hour>[0-9]{1,3}):(?<minute>[0-5][0-9])(?::(?<second>[0-6][0-9]))?(?<fraction>[.,][0-9]+)?"
    r" ?(?<half>[ap]m)? ?)?"
)
_OFFSET = r"(?<sign>[-+])(?<zone_hour>[0-9][0-9]?):?(?<zone_minute>[0-9][0-9])?"
_PARTS = (
    r"^(?:(?<weekday>\p{L}+)\.?,? )?"
    r"(?:(?<a>[0-9]{1,4})(?<mark>[-/. ])(?<b>[0-9][0-9]?|\p{L}{3,12})"
    r"[-/. ](?<c>[0-9]{4}|[0-9][0-9]?)(?:[t ,_]+|\b|$))?"
    rf"[t ,_]*{_CLOCK}(?<zone>(?:utc|gmt)?{_OFFSET}|[a-z]{{1,5}})?$"
)
_TIME = r"\d\d?:\d\d[\d:.,]*(?: ?[ap]m)?"
_REWRITES = (
    (r" ?[(\[][^)\]]*[)\]]$", ""),  # a zone spelt out after its offset
    (r"([-+]\d\d:?\d\d) [a-z]{1,5}$", "$1"),
    (r"(\d) ?([ap])\.? ?m\b\.?", "$1 ${2}m"),
    (r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?", "$1-$2-$3 "),
    (r"(\d\d?)[時时](\d\d)分(\d\d)秒", "$1:$2:$3"),
    (r"(\d\d?)[時时](\d\d)分", "$1:$2"),
    (r"(?:上午|午前|오전| am) ?(\d+:[\d:]+)$", " $1 am"),
    (r"(?:下午|午後|오후| pm) ?(\d+:[\d:]+)$", " $1 pm"),
    (r"(:\d\d) [a-z]+/[a-z_/]+$", "$1"),  # a zone by its city, which `timezone` can state
    (r"(\d)(?:st|nd|rd|th|er)\b", "$1"),
    (r" (?:of|de|at|um|a las|a|as|om|alle|kl\.?|-) ", " "),
    (r"(:\d\d) ?(?:uhr|uur|hrs?|h)$", "$1"),
    (r"(^| )(\d\d?) ?h ?(\d\d) ?(?:min|mn|m|:) ?(\d\d) ?s?$", "$1$2:$3:$4"),
    (r"(^| )(\d\d?) ?h ?(\d\d)$", "$1$2:$3"),
    (r"(^| )(\d\d?) ([ap]m)$", "$1$2:00 $3"),
    (r"^(\d{4})(\d\d)(\d\d)[t_ -]?(\d\d):?(\d\d):?(\d\d)", "$1-$2-$3 $4:$5:$6"),
    (r"^(\d{1,4})\. ?(\d\d?)\. ?(\d{1,4})\.?", "$1.$2.$3"),
    (r"^(\d+[-/.]\w+[-/.]\d+)[ t_](\d\d?)[-.](\d\d)[-.](\d\d)", "$1 $2:$3:$4"),
    (r"^(\d+[-/.]\w+[-/.]\d+) (\d\d?)\.(\d\d)$", "$1 $2:$3"),
    (r"^(\d\d)(\p{L}{3})(\d{4}|\d\d)\b", "$1-$2-$3"),  # SAS and Stata
    (r"^(\d\d?[-/]\p{L}{3}[-/]\d+):", "$1 "),
    (r"(\d\d?:\d\d:\d\d):(\d{3})\b", "$1.$2"),
    (rf"^({_TIME}),? (.*\d[-/. ]\d.*|.*\p{{L}}.* \d{{4}})$", "$2 $1"),  # the time first
    (rf"(\p{{L}}{{3,}}) (\d\d?) ({_TIME})( [a-z]+| [-+]\d+)? (\d{{4}})$", "$2 $1 $5 $3$4"),
    (r"(\p{L}{3,})\.?[ /-](\d\d?),?[ /-](\d{4})", "$2 $1 $3"),
    (r"(\d\d?)\.?[ /-](\p{L}{3,})\.?,?[ /-](\d{2,4})", "$1 $2 $3"),
    (r"^(\p{L}+)-feira", "$1"),
    (r"^(\p{L}{3,})\.? (\d\d?),? (\d\d?:)", "$2 $1 $3"),
    (r"^(\d\d?)([-/. ])(\d\d?|\p{L}{3,})\.?,? (\d\d?:)", f"$1$2$3${{2}}{NO_YEAR} $4"),
)
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_UNIT_NAMES = {
    "d": "d|days?|j|jours?|tage?|dias?",
    "h": "h|hrs?|hours?|heures?|std|stunden?|horas?",
    "min": "m|mn|min[a-z]*|'",
    "s": "s|se[ckg][a-z]*|\"|''",
    "ms": "ms",
}
_LENGTH = (
    "^p?"
    + "".join(
        rf"t?(?:(?<{unit}>{_NUMBER}) ?(?:{names})\.?,? ?)?" for unit, names in _UNIT_NAMES.items()
    )
    + rf"(?:(?<hours>[0-9]+):(?<minutes>[0-5][0-9]):(?<seconds>{_NUMBER}))?$"
)


def parts_of_moments(cells: pl.Series) -> pl.DataFrame:
    """The groups of `_PARTS` for each cell, all null if it is neither a date nor a time of day."""
    text = cells.str.strip_chars().str.to_lowercase()
    text = text.str.replace(r"^1899-12-3\d[ t]", "")  # a spreadsheet's day zero
    parts = _parts(text)
    if not is_moment(parts).all():
        text = _folded(text)
        for pattern, usual in _REWRITES:
            text = text.str.replace_all(pattern, usual)
        parts = _parts(text.str.strip_chars().str.replace_all(" +", " "))
    return parts


def is_moment(parts: pl.DataFrame) -> pl.Series:
    return parts["a"].is_not_null() | parts["hour"].is_not_null()


def spelt_lengths(cells: pl.Series) -> pl.Series:
    """The seconds in "1m 20s", "PT80S", "0 days 00:01:20" or "0:01:20", and otherwise null."""
    text = _folded(cells.str.strip_chars().str.to_lowercase()).str.replace(r"^1899-12-3\d ", "")
    text = text.str.replace(r"^(?:d|day|j|jour|tag|dia) ?(\d+),? ", "${1}d ")
    parts = text.str.extract_groups(_LENGTH).struct.unnest()
    sizes = [
        pl.col(unit).str.replace(",", ".").cast(pl.Float64) * SECONDS_IN[unit]
        for unit in parts.columns
    ]
    is_length = pl.any_horizontal(pl.all().is_not_null())
    return parts.select(pl.when(is_length).then(pl.sum_horizontal(sizes))).to_series()


def _parts(text: pl.Series) -> pl.DataFrame:
    parts = text.str.extract_groups(_PARTS).struct.unnest()
    weekday, month = pl.col("weekday"), pl.col("b")
    is_sound = (
        (weekday.is_null() | weekday.is_in(list(WEEKDAY_OF)))
        & (month.is_null() | (month.str.len_bytes() <= 2) | month.is_in(list(MONTH_OF)))
        & (
            pl.col("zone").is_null()
            | pl.col("hour").is_not_null()
            | (pl.col("zone") == "z")
            | pl.col("zone").str.contains("^(utc|gmt|[-+]\\d\\d)")
        )
        & ~pl.col("zone").is_in(["h", "hr", "hrs", "uhr", "uur", "a", "p"]).fill_null(False)
    )
    return parts.select(pl.when(is_sound).then(pl.all()).name.keep())


def _folded(text: pl.Series) -> pl.Series:
    bare = text.str.normalize("NFKD").str.replace_all(r"[\u0300-\u036f]", "").str.normalize("NFC")
    return bare.str.replace_all(r"\s+", " ")
