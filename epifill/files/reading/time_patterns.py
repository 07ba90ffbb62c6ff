"""Columns of times that no name gives away, known by the patterns in their values."""

from datetime import date
from itertools import combinations, pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.units import DAY, HOUR
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind, seconds_into_day
from epifill.files.reading.draft import MANY_ROWS, Draft
from epifill.files.reading.joined_columns import CLOCK_PARTS
from epifill.files.reading.time_units import SPREADSHEET_1970, SPREADSHEET_2100

_SHORTEST_STEP = 5  # smaller numbers are more often counts or categories
_MOST_COLUMNS = 30
_LONGEST_PAUSE = 14  # days; a room or a class in place of the month would make longer ones


def clock_in_parts(draft: Draft) -> range | None:
    """Hours, minutes and seconds side by side: next to a date, or with no other time in sight."""
    if draft.rows < MANY_ROWS or draft.free(Kind.CLOCK):
        return None
    whole = [k for k in _unclaimed(draft) if draft.kinds[k] is Kind.WHOLE]
    dates = {*draft.free(Kind.DATE, Kind.WEEKDAY), draft.roles.get("day")}
    for first in whole[:_MOST_COLUMNS]:
        run = range(first, first + 3)
        if not set(run) <= set(whole) or not set(draft.named.get("t", [])) <= set(run):
            continue
        if not _is_clock(draft, run):
            continue
        rest = [draft.columns[k] for k in whole if k not in run]
        is_rivalled = any(c.timeliness or np.ptp(c.values) > 4 * draft.rows for c in rest)
        is_dated = bool(dates & {first - 1, first + 3})
        if (is_dated or not is_rivalled) and _has_people(draft, run, recurring=not is_dated):
            return run
    return None


def date_in_parts(draft: Draft) -> range | None:
    """A year, a month and a day side by side, in either order, that make a run of dates."""
    if draft.rows < MANY_ROWS or draft.free(Kind.DATE):
        return None
    free = _unclaimed(draft)
    for k in free[:_MOST_COLUMNS]:
        for run in (range(k, k + 3), range(k, k - 3, -1)):
            if set(run) <= set(free) and _are_dates(draft, run) and _has_people(draft, run):
                return run
    return None


def _unclaimed(draft: Draft) -> list[int]:
    """The columns of numbers that neither a name nor an option gives another meaning."""
    if draft.context.options.type == "static":
        return []
    named = {k for role in ("i", "j", "w", "duration") for k in draft.named.get(role, [])}
    numbers = [k for k in draft.free() if draft.columns[k].is_numbers]
    return [k for k in numbers if k not in named and "person" not in draft.hints(k)]


def _are_dates(draft: Draft, run: range) -> bool:
    parts = set(zip(*(draft.columns[k].cells for k in run), strict=True))
    try:
        dates = sorted(date(*map(int, ymd)) for ymd in parts)
    except (ValueError, OverflowError):
        return False
    is_unbroken = all((b - a).days <= _LONGEST_PAUSE for a, b in pairwise(dates))
    return len(dates) > 1 and is_unbroken and 1970 <= dates[0].year <= 2100


def _is_clock(draft: Draft, run: range) -> bool:
    hours, minutes, seconds = (draft.columns[k].values for k in run)
    fits = min(hours.min(), minutes.min(), seconds.min()) >= 0 and hours.max() <= 24
    fits &= all(24 < part.max() < 60 for part in (minutes, seconds))
    shared = evidence.overlap(draft.columns[run[1]], draft.columns[run[2]])
    could_be_people = shared > 0.5 and not (minutes == seconds).any()
    return bool(fits and not could_be_people)


def _has_people(draft: Draft, run: range, *, recurring: bool = False) -> bool:
    """Whether other columns hold the people. In a static list, their pairs would not recur."""
    rest = [c for k, c in enumerate(draft.columns) if k not in run and len(c.distinct) > 3]
    pairs = [p for p in combinations(rest[:_MOST_COLUMNS], 2) if evidence.overlap(*p) > 0.3]
    if "i" in draft.named:
        pairs = [(draft.columns[draft.named["i"][0]], draft.columns[draft.named["j"][0]])]
    return any(not recurring or evidence.repeated_share(*pair) > 0.05 for pair in pairs)


def surely_times(draft: Draft, numeric: list[int]) -> list[int]:
    """Unix times, a spreadsheet's days, or many values on one grid that span the most."""
    widest = max(np.ptp(draft.columns[k].values) for k in numeric)

    def is_sure(column: evidence.Column) -> bool:
        values = np.unique(column.values)
        if len(values) < MANY_ROWS:
            return False
        is_dated = np.median(values) > evidence.UNIX_ERA or _are_spreadsheet_days(column)
        is_wide = np.ptp(values) > widest / 2
        return bool(is_dated or (is_wide and _grid(np.diff(values)) >= _SHORTEST_STEP))

    return [k for k in numeric if is_sure(draft.columns[k])]


def is_shuffled_count(column: evidence.Column) -> bool:
    """Row numbers in a table that was sorted by something else: each once, with few left out."""
    rows = len(column.cells)
    is_each_once = len(column.distinct) == rows >= MANY_ROWS and not column.is_sorted
    return bool(is_each_once and not column.timeliness and np.ptp(column.values) < 4 * rows)


def fills_time_between_rows(draft: Draft, k: int) -> bool:
    """Whether a column is like durations: whole steps of the clock, over by a pair's next row."""
    if draft.rows < MANY_ROWS or draft.kinds[k] is not Kind.WHOLE:
        return False
    lengths = draft.columns[k].values
    step = lengths.min()
    if step < _SHORTEST_STEP or (lengths % step).any() or np.mean(lengths == step) < 0.1:
        return False
    times = rough_times(draft)
    links = np.unique(["\n".join(pair) for pair in draft.pairs], return_inverse=True)[1]
    order = np.lexsort((times, links))
    gaps = np.round(np.diff(times[order]))
    recurs = (np.diff(links[order]) == 0) & (gaps > 0)
    if recurs.sum() < MANY_ROWS / 3:
        return False
    gaps, lengths = gaps[recurs], lengths[order][:-1][recurs]
    # Times of day from different days are mixed here, so a few may seem to overlap.
    return bool(_grid(gaps) == step and np.mean(gaps >= lengths) > 0.95)


def rough_times(draft: Draft) -> Floats:
    """In seconds, and only for comparing: written times count from their own midnight."""
    assert draft.time is not None
    if "hour" in draft.roles:
        parts = zip(CLOCK_PARTS, (HOUR, 60, 1), strict=True)
        return np.sum([draft[p].values * unit for p, unit in parts if p in draft.roles], axis=0)
    time = draft.columns[draft.time]
    if not time.is_numbers:
        return seconds_into_day(time)
    return time.values * DAY if _are_spreadsheet_days(time) else time.values


def _are_spreadsheet_days(column: evidence.Column) -> bool:
    values = column.values
    is_fine = np.mean(np.abs(values * 1000 - np.round(values * 1000)) > 0.001) > 0.5
    return bool(is_fine and values.min() > SPREADSHEET_1970 and values.max() < SPREADSHEET_2100)


def _grid(gaps: Floats) -> int:
    """The longest whole step of which every gap is a multiple."""
    return int(np.gcd.reduce(np.round(np.minimum(gaps, 1e18)).astype(np.int64)))
