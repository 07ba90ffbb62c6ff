"""The unit of times that are plain numbers, or that are written like 01:40."""

import re

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.units import DAY, SECONDS_IN
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.time_words import folded

UNITS = SECONDS_IN | {"us": 1e-6, "ns": 1e-9, "step": 1.0, "spreadsheet": DAY}
SPREADSHEET_1970, SPREADSHEET_2100 = 25569, 73050  # days since a spreadsheet's day zero
PACKED_CLOCKS = ("hhmm", "hhmmss")
_UNIT_WORDS = {
    "ms": r"ms|msecs?|millis[a-z]*",
    "s": r"secs?|sek|seg|(?:second|sekund|segund)[a-z]*",
    "min": r"mins?|mn|minut[a-z]*",
    "h": r"hrs?|hours|heures|stunden|std|horas",
}


def unit_in_header(table: Table, role: str) -> str | None:
    if table.unit(role) in UNITS:
        return table.unit(role)
    words = _words(table.names[role])
    for unit, spellings in _UNIT_WORDS.items():
        if any(re.fullmatch(spellings, word) for word in words):
            return unit
    return None


def header_counts_steps(table: Table, role: str) -> bool:
    counters = r"(time)?(step|frame|tick|slot|bin|scan|snapshot|round)s?"
    return any(re.fullmatch(counters, word) for word in _words(table.names[role]))


def last_unit_in_header(table: Table, role: str) -> str | None:
    """For cells like 01:40: "s" if the header says that they are mm:ss, and "min" for h:mm."""
    name = folded(table.names[role][:100])
    if re.search(r"(?<![a-z])(m+|min)[:_ .]?(ss?|se[ck])(?![a-z])", name):
        return "s"
    if re.search(r"(?<![a-z])h+[:_ .]?(mm?|min)(?![a-z])", name):
        return "min"
    return {60.0: "s", 1.0: "s", 3600.0: "min"}.get(UNITS.get(unit_in_header(table, role) or "", 0))


def evident_unit(table: Table, role: str, numbers: Floats) -> str | None:
    if named := unit_in_header(table, role):
        return named
    some = table.some(role, 1000)
    typical = float(np.median(numbers[:: len(numbers) // 1000 + 1]))
    rounded = some.str.contains(r"^\d([.,]\d{1,5})?[eE]\+(09|9|1\d)$")
    if rounded.sum() > max(len(some) / 2, 1):
        row = table[role].str.contains("[eE]")
        table.refuse(row, role, "has lost its last digits, as in a spreadsheet. Export it in full.")
    for unit in ("ms", "us", "ns"):
        if 6e8 < typical * UNITS[unit] < 5e9:
            return unit
    is_fine = some.str.contains(r"[.,]\d{5}").sum() > len(some) / 3
    if SPREADSHEET_1970 < typical < SPREADSHEET_2100 and np.ptp(numbers) < 400 and is_fine:
        return "spreadsheet"
    if is_fine and _are_days(numbers):
        return "d"
    return packed_clock(numbers)


def unpacked(numbers: Floats, unit: str) -> Floats:
    """The seconds since midnight in 0915 or 091520."""
    digits = numbers * 100 if unit == "hhmm" else numbers
    return digits // 10_000 * 3600 + digits // 100 % 100 * 60 + digits % 100


def _are_days(numbers: Floats) -> bool:
    """Whether long decimals are whole seconds as fractions of a day, as a spreadsheet has them."""
    some = np.unique(numbers[:: len(numbers) // 1000 + 1])
    are_whole = np.abs(some * DAY - np.round(some * DAY)) < 0.01
    return bool(
        len(some) >= 10 and some[-1] < 400 and are_whole.all() and np.diff(some).min() < 0.01
    )


def packed_clock(numbers: Floats) -> str | None:
    """Whether they are hhmm or hhmmss: counts of seconds would not avoid 60 to 99 for hours."""
    some = np.unique(numbers[:: len(numbers) // 5000 + 1])
    unit, digits = ("hhmm", some * 100) if some[-1] < 2400 else ("hhmmss", some)
    hours, minutes = digits // 10_000, digits // 100 % 100
    fits = (some % 1 == 0) & (hours >= 0) & (hours < 24) & (minutes < 60) & (digits % 100 < 60)
    is_varied = len(np.unique(hours)) >= 3 and len(np.unique(digits // 100)) >= 25
    return unit if fits.all() and is_varied and len(np.unique(minutes)) >= 12 else None


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])))
