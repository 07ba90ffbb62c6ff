"""Columns of times that no name gives away, known by the patterns in their values."""

from itertools import combinations

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.units import DAY
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind, seconds_into_day
from epifill.files.reading.draft import MANY_ROWS, Draft
from epifill.files.reading.time_units import SPREADSHEET_1970, SPREADSHEET_2100

_SHORTEST_STEP = 5  # smaller numbers are more often counts or categories
_MOST_COLUMNS = 30


def clock_beside_date(draft: Draft) -> range | None:
    """Hours, minutes and seconds in three columns next to a date, with the people elsewhere."""
    if draft.rows < MANY_ROWS or draft.free(Kind.CLOCK):
        return None
    whole = draft.free(Kind.WHOLE)
    for date in draft.free(Kind.DATE):
        for run in (range(date + 1, date + 4), range(date - 3, date)):
            is_free = all(k in whole and "person" not in draft.hints(k) for k in run)
            is_rivalled = any(k not in run for k in draft.named.get("t", []))
            if is_free and not is_rivalled and _is_clock(draft, run) and _has_people(draft, run):
                return run
    return None


def _is_clock(draft: Draft, run: range) -> bool:
    hours, minutes, seconds = (draft.columns[k].values for k in run)
    fits = min(hours.min(), minutes.min(), seconds.min()) >= 0 and hours.max() <= 24
    fits &= all(24 < part.max() < 60 for part in (minutes, seconds))
    shared = evidence.overlap(draft.columns[run[1]], draft.columns[run[2]])
    could_be_people = shared > 0.5 and not (minutes == seconds).any()
    return bool(fits and not could_be_people)


def _has_people(draft: Draft, run: range) -> bool:
    rest = [c for k, c in enumerate(draft.columns) if k not in run and len(c.distinct) > 3]
    pairs = combinations(rest[:_MOST_COLUMNS], 2)
    return "i" in draft.named or any(evidence.overlap(*pair) > 0.3 for pair in pairs)


def surely_times(draft: Draft, numeric: list[int]) -> list[int]:
    """Unix times, a spreadsheet's days, or many values on one grid that span the most."""
    widest = max(np.ptp(draft.columns[k].values) for k in numeric)

    def is_sure(column: evidence.Column) -> bool:
        values = np.unique(column.values)
        if len(values) < MANY_ROWS:
            return False
        is_dated = np.median(values) > evidence.UNIX_ERA or _are_spreadsheet_days(column)
        return is_dated or (
            np.ptp(values) > widest / 2 and _grid(np.diff(values)) >= _SHORTEST_STEP
        )

    return [k for k in numeric if is_sure(draft.columns[k])]


def is_shuffled_count(column: evidence.Column) -> bool:
    """Row numbers in a table that was sorted by something else: each once, with few left out."""
    rows = len(column.cells)
    is_each_once = len(column.distinct) == rows >= MANY_ROWS and not column.is_sorted
    return is_each_once and not column.timeliness and bool(np.ptp(column.values) < 4 * rows)


def fills_time_between_rows(draft: Draft, k: int) -> bool:
    """Whether a column is like durations: whole steps of the clock, over by a pair's next row."""
    if draft.rows < MANY_ROWS or draft.kinds[k] is not Kind.WHOLE or "hour" in draft.roles:
        return False
    lengths = draft.columns[k].values
    step = lengths.min()
    if step < _SHORTEST_STEP or (lengths % step).any() or np.mean(lengths == step) < 0.1:
        return False
    times = _rough_times(draft)
    links = np.unique(["\n".join(pair) for pair in draft.pairs], return_inverse=True)[1]
    order = np.lexsort((times, links))
    gaps = np.round(np.diff(times[order]))
    recurs = (np.diff(links[order]) == 0) & (gaps > 0)
    if recurs.sum() < MANY_ROWS / 3:
        return False
    gaps, lengths = gaps[recurs], lengths[order][:-1][recurs]
    # Times of day from different days are mixed here, so a few may seem to overlap.
    return bool(_grid(gaps) == step and np.mean(gaps >= lengths) > 0.95)


def _rough_times(draft: Draft) -> Floats:
    assert draft.time is not None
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
