"""Which column of a contact table says for how long: an end, a duration, or up and down."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.errors import InputError
from epifill.base.units import HOUR
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, Kind, dates_in, seconds_into_day
from epifill.files.reading.draft import ENOUGH_ROWS, Draft
from epifill.files.reading.time_kinds import state_of
from epifill.files.reading.time_patterns import rough_times

_MOMENTS = ("time", "start", "end", "signal")


def find_lengths(draft: Draft) -> None:
    for find in (_find_state, _find_end, _find_duration, _find_amount_of_time):
        if not draft.has_length:
            find(draft)
    time = draft.time
    if time is not None and "duration" in draft.roles and draft.hint(time) == "end":
        raise InputError(
            f"Column {draft.name(time)} seems to say when each contact ended, and none when it "
            f"began. Add the starts; or, if it does hold them, give {draft.option()}."
        )


def _find_state(draft: Draft) -> None:
    for k in draft.free(Kind.TEXT, Kind.FLAG):
        words = draft.columns[k].distinct
        if len(words) > 6 or not {True, False} <= (states := set(map(state_of, words))):
            continue
        if None in states:  # other events too; reading the rows will name the first
            if draft.rows >= ENOUGH_ROWS and alternates(draft, k):
                draft.roles["state"] = k
                return
            continue
        is_balanced = 0.3 < np.mean([bool(state_of(cell)) for cell in draft.columns[k].cells]) < 0.7
        is_plain = is_balanced and {word.lower() for word in words} == {"up", "down"}
        is_worded = draft.kinds[k] is Kind.TEXT
        if is_plain or (is_worded and (draft.rows < ENOUGH_ROWS or alternates(draft, k))):
            draft.roles["state"] = k
            return
        if draft.rows >= ENOUGH_ROWS and alternates(draft, k) and _opens_links(draft, k):
            draft.context.warn(
                f"Column {draft.name(k)} was taken to say when a contact begins (1) and when it "
                f"ends (0). If each row is a contact, give {draft.option()}."
            )
            draft.roles["state"] = k
            return


def _opens_links(draft: Draft, k: int) -> bool:
    firsts = dict(zip(reversed(draft.pairs), reversed(draft.columns[k].cells), strict=True))
    return sum(bool(state_of(cell)) for cell in firsts.values()) > 0.8 * len(firsts)


def alternates(draft: Draft, k: int) -> bool:
    """Whether each pair's rows take two values in turn, as a link that goes up and down does."""
    cells = [cell.lower() for cell in draft.columns[k].cells]
    words = set(cells) - {""}
    if not 1 < len(words) <= 6:
        return False
    if len(words) > 2:
        states = {word: state_of(word) for word in words}
        cells = [{True: "up", False: "down", None: ""}[states.get(cell)] for cell in cells]
    # Where both badges keep a log, only the rows of one of them take turns.
    directed = list(zip(draft["i"].cells, draft["j"].cells, strict=True))
    return any(_take_turns(pairs, cells) for pairs in (draft.pairs, directed))


def _take_turns(pairs: list[tuple[str, str]], cells: list[str]) -> bool:
    cells_of = defaultdict(list)
    for pair, cell in zip(pairs, cells, strict=True):
        if cell:
            cells_of[pair].append(cell)
    turns = [a != b for cells in cells_of.values() for a, b in pairwise(cells)]
    return len(turns) >= max(sum(map(bool, cells)) / 3, 2) and bool(np.mean(turns) > 0.85)


def lengths_until(draft: Draft, k: int) -> Floats | None:
    """From the time to this column, roughly; None unless it could be the end of each row."""
    assert draft.time is not None
    start, end = draft.columns[draft.time], draft.columns[k]
    if start.is_numbers and end.is_numbers:
        lengths = end.values - start.values
        is_end = evidence.is_interval(start, end) or (
            draft.hint(k) == "end" and np.mean(lengths >= 0) > 0.7
        )
        return lengths if is_end else None
    kinds = draft.kinds[draft.time], draft.kinds[k]
    if not set(kinds) <= {Kind.MOMENT, Kind.CLOCK} or kinds == (Kind.CLOCK, Kind.MOMENT):
        return None
    lengths = seconds_into_day(end) - seconds_into_day(start)
    if kinds[0] != kinds[1]:
        return lengths if np.mean((lengths >= 0) & (lengths < 6 * HOUR)) > 0.8 else None
    is_same_day = np.array(dates_in(start)) == np.array(dates_in(end))
    lengths = lengths[is_same_day & ~np.isnan(lengths)]
    return lengths if len(lengths) > draft.rows / 2 and np.mean(lengths >= 0) > 0.8 else None


def _find_end(draft: Draft) -> None:
    time = draft.time
    assert time is not None
    if "hour" in draft.roles:
        return
    for k in sorted(draft.free(), key=lambda k: draft.hint(k) != "end"):
        if (lengths := lengths_until(draft, k)) is None or not lengths.any():
            continue
        if draft.hint(k) == "end":
            draft.roles["end"] = k
            return
        if np.nanmedian(lengths) >= HOUR and is_same_moment(draft, k):
            continue  # in another zone
        is_start = draft.hint(time) == "start" and draft.hint(k) != "duration"
        is_next = k == time + 1 or (k == time + 2 and draft.kinds[k - 1] is Kind.DATE)
        is_unnamed = time not in draft.named.get("t", []) and is_next and not draft.hint(k)
        if is_start or is_unnamed:
            draft.context.warn(
                f"Columns {draft.name(time)} and {draft.name(k)} were taken for starts and ends. "
                f"If each row is one moment, give {draft.option({time: 't'})}."
            )
            draft.roles["end"] = k
            return


def _find_duration(draft: Draft) -> None:
    for k in draft.free(*NUMBERS, Kind.CLOCK, Kind.CONSTANT, Kind.TEXT):
        column = draft.columns[k]
        is_length = draft.kinds[k] is Kind.CLOCK or (column.is_numbers and column.values.min() >= 0)
        is_length &= draft.hint(k) == "duration" and not is_same_moment(draft, k)
        if is_length:
            draft.roles["duration"] = k
            return


def _find_amount_of_time(draft: Draft) -> None:
    """Beside the time, a column named only by a unit, such as "minutes", is a duration."""
    assert draft.time is not None
    for k in draft.free(*NUMBERS):
        values = draft.columns[k].values
        is_named = draft.unit(k) in ("ms", "s", "min", "h") and draft.hint(k) not in _MOMENTS
        is_named |= draft.hint(k) == "time" and draft.hint(draft.time) == "start"
        if not is_named or values.min() < 0 or draft.columns[k].is_sorted:
            continue
        if not is_same_moment(draft, k) and not rows_are_steps(draft):
            draft.context.warn(
                f"Column {draft.name(k)} was taken for how long each contact lasted. If each row "
                f"is one moment, give {draft.option()}."
            )
            draft.roles["duration"] = k
            return


def is_same_moment(draft: Draft, k: int) -> bool:
    """Whether a column tells the time again in another way: in another unit, zone or notation."""
    assert draft.time is not None
    time, other = _rough_seconds(draft.columns[draft.time]), _rough_seconds(draft.columns[k])
    if draft.rows < 3 or np.isnan(time - other).mean() > 0.5:
        return False
    # A copy in whole minutes is up to a minute off.
    slack = 59 if not np.nansum(other % 60) else 1
    for one, two in ((time, other), (time / 1000, other), (time, other / 1000)):
        apart = (one - two)[~np.isnan(one - two)]
        if np.ptp((apart - apart[0] + 900) % 1800) <= slack < np.nanmax(one) - np.nanmin(one):
            return True
    return False


def rows_are_steps(draft: Draft) -> bool:
    """Whether pairs often recur after the shortest gap, so that rows have no length to be given."""
    times = rough_times(draft)
    links = np.unique(["\n".join(pair) for pair in draft.pairs], return_inverse=True)[1]
    order = np.lexsort((times, links))
    gaps = np.diff(times[order])[np.diff(links[order]) == 0]
    gaps = gaps[gaps > 0]
    return len(gaps) > 0 and bool(np.sum(gaps < 1.2 * np.quantile(gaps, 0.1)) > draft.rows / 4)


def _rough_seconds(column: evidence.Column) -> Floats:
    return column.values if column.is_numbers else seconds_into_day(column)
