"""Between the clock on the wall in a time zone and Unix time, both in seconds."""

from typing import Literal
from zoneinfo import available_timezones

import numpy as np
import polars as pl

from epifill.base.arrays import Floats
from epifill.base.errors import counted, quoted
from epifill.base.units import DAY, HOUR
from epifill.files.reading.time_words import folded

_FURTHEST = 1e11  # seconds, within the years that a calendar can hold


def zone_named(name: str) -> str:
    """The usual spelling of a zone, which may also be given by its city alone."""
    wanted = folded(name[:100]).replace(" ", "_")
    known = sorted(available_timezones() | {"UTC"}, key=lambda zone: (zone.count("/"), zone))
    spellings = (zone for zone in known if wanted in (zone.lower(), zone.lower().split("/")[-1]))
    zone = next(spellings, name[:100].strip())
    try:
        pl.Series([0]).cast(pl.Datetime("ms")).dt.replace_time_zone(zone or "?")
    except (pl.exceptions.PolarsError, ValueError):
        raise ValueError(
            f'{quoted(name)} is not a time zone; write one such as "Europe/Paris"'
        ) from None
    return zone


def unix_time(wall: Floats, zone: str, twice: Literal["earliest", "latest"]) -> Floats:
    """NaN in the hour that the clocks skipped. `twice` settles the hour that they repeated."""
    shown = _datetimes(wall)
    placed = shown.dt.replace_time_zone(zone, ambiguous=twice, non_existent="null")
    return np.asarray(wall + (placed.dt.epoch("s") - shown.dt.epoch("s")).to_numpy())


def unix_bound(wall: Floats, zone: str, twice: Literal["earliest", "latest"]) -> Floats:
    """Like `unix_time`, but a skipped time is read as on a clock that was not yet changed."""
    found = unix_time(wall, zone, twice)
    return np.where(np.isnan(found), unix_time(wall - DAY, zone, twice) + DAY, found)


def wall_time(unix: Floats, zone: str) -> Floats:
    utc = _datetimes(unix)
    shown = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)
    return np.asarray(unix + (shown.dt.epoch("s") - utc.dt.epoch("s")).to_numpy())


def settled_by_order(earliest: Floats, latest: Floats) -> tuple[Floats, str | None]:
    """Times of the repeated hour are in its second pass once the rows have stepped back.

    Also gives a warning, if the order of the rows does not tell.
    """
    times, unsure = earliest.copy(), 0
    twice = np.flatnonzero(latest > earliest)
    nights = np.round((earliest[twice] - earliest[twice[:1]]) / (7 * DAY))
    for night in np.unique(nights):
        rows = twice[nights == night]
        back = np.flatnonzero(np.diff(earliest[rows]) < -HOUR / 60)
        if len(back) == 1:
            times[rows[back[0] + 1 :]] = latest[rows[back[0] + 1 :]]
        else:
            unsure += len(rows)
    warning = (
        f"{counted(unsure, 'time falls', 'times fall')} in the hour that the clocks repeated, and "
        "the order of the rows does not tell in which pass. The first was taken; to be exact, "
        "write offsets such as +01:00."
    )
    return times, warning if unsure else None


def _datetimes(seconds: Floats) -> pl.Series:
    whole = np.floor(np.clip(np.nan_to_num(seconds), -_FURTHEST, _FURTHEST)).astype(np.int64)
    return pl.Series(whole * 1000).cast(pl.Datetime("ms"))
