"""Which columns of a contact table say when, and for how long."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.errors import InputError
from epifill.base.units import DAY
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, Kind, dates_in, seconds_into_day
from epifill.files.reading.draft import ENOUGH_ROWS, MANY_ROWS, SAY_WHICH, Draft
from epifill.files.reading.time_kinds import state_of

_CLOCK_PARTS = {"hour": 24, "minute": 59, "second": 60}  # with the largest value of each


def find_times(draft: Draft) -> None:
    if draft.time is None:
        _find_written_time(draft)
    if draft.time is None:
        _find_clock_in_parts(draft)
    if draft.time is None:
        _find_numeric_time(draft)
    if draft.time is None:
        if "duration" in draft.roles and "end" not in draft.roles:
            draft.roles["w"] = draft.roles.pop("duration")  # each pair's total
        return
    _find_day(draft)
    _find_state(draft)
    if not {"end", "duration", "state"} & set(draft.roles):
        _find_end(draft)
    if not {"end", "duration", "state"} & set(draft.roles):
        _find_duration(draft)
    if "end" in draft.roles:
        _find_date_of_end(draft)


def _find_written_time(draft: Draft) -> None:
    written = draft.free(Kind.MOMENT) + draft.free(Kind.CLOCK)
    written = [k for k in written if draft.hint(k) != "duration"]
    if written:
        draft.roles["t"] = min(written, key=lambda k: draft.hint(k) == "end")


def _find_clock_in_parts(draft: Draft) -> None:
    """Hours, minutes and perhaps seconds, side by side. The fullest such run of columns wins."""
    free, runs = draft.free(Kind.WHOLE, Kind.CONSTANT, Kind.FLAG), []
    for first in free:
        run = {}
        for k, (part, largest) in enumerate(_CLOCK_PARTS.items(), first):
            if k not in free or part not in draft.hints(k) or "duration" in draft.hints(k):
                break
            if draft.columns[k].is_numbers and draft.columns[k].values.max() <= largest:
                run[part] = k
        has_day = any(draft.hint(k) == "day" for k in free) or draft.free(Kind.DATE, Kind.WEEKDAY)
        if "hour" in run and (len(run) > 1 or has_day):
            runs.append(run)
    if runs:
        fullest = max(runs, key=len)
        draft.roles |= fullest
        draft.roles["t"] = draft.roles["hour"]


def _find_numeric_time(draft: Draft) -> None:
    columns, roles, options = draft.columns, draft.roles, draft.context.options
    numeric = [k for k in draft.free() if columns[k].is_numbers and draft.hint(k) != "signal"]
    if len(varied := [k for k in numeric if draft.kinds[k] is not Kind.CONSTANT]) > 0:
        numeric = varied
    if len(graded := [k for k in numeric if draft.kinds[k] is not Kind.FLAG]) > 0:
        numeric = graded
    amounts = [k for k in numeric if draft.hint(k) in ("duration", "weight")]
    numeric = [k for k in numeric if k not in amounts and draft.hint(k) != "day"]
    named = [k for k in numeric if draft.hint(k) in ("start", "time") and len(numeric) > 1]
    dates = draft.free(Kind.DATE)
    if options.type == "static":
        if "w" not in roles and (after := [k for k in amounts + numeric if k > roles["i"]]):
            roles["w"] = after[0]
    elif named:
        roles["t"] = min(named, key=lambda k: draft.hint(k) != "start")
    elif dates and not any(columns[k].timeliness for k in numeric):
        roles["t"] = dates[0]
    elif ("w" in roles or "duration" in roles or amounts) and not any(
        columns[k].timeliness or draft.hint(k) in ("start", "time") for k in numeric
    ):
        if amounts and not {"w", "duration"} & set(roles):
            roles["w"] = amounts[0]
    elif len(numeric) == 1:
        is_last = numeric[0] > roles["j"] and not dates and "w" not in roles and not amounts
        roles["w" if is_last and _is_weight(draft, numeric[0]) else "t"] = numeric[0]
    elif numeric:
        roles["t"] = _likeliest_time(draft, numeric)
    elif not draft.sample.header and (text := draft.free(Kind.TEXT)):
        roles["t"] = text[0]  # reading it as a time will show the first bad cell


def _likeliest_time(draft: Draft, numeric: list[int]) -> int:
    columns, (first, second) = draft.columns, numeric[:2]
    if second == first + 1 and evidence.is_interval(columns[first], columns[second]):
        return first
    unix = [k for k in numeric if np.median(columns[k].values) > evidence.UNIX_ERA]
    if len(unix) == 1:
        return unix[0]
    if first < draft.roles["i"] < second:
        return first
    best, other = sorted(numeric, key=lambda k: -np.ptp(columns[k].values))[:2]
    if np.ptp(columns[best].values) >= 3 * np.ptp(columns[other].values):
        return best
    raise InputError(
        f"It is not clear which column holds the time: {draft.name(best)}, as in "
        f"{draft.option({best: 't'})}, or {draft.name(other)}. {SAY_WHICH}"
    )


def _is_weight(draft: Draft, k: int) -> bool:
    """`i j w` lists each pair once, and `i j t` lists it again and again."""
    third, options = draft.columns[k], draft.context.options
    if options.type == "temporal":
        return False
    if options.weight_map or options.duration:
        return True
    repeated = evidence.repeated_share(draft["i"], draft["j"]) > 0.05
    if repeated and len(third.distinct) <= 5 and draft.rows >= MANY_ROWS:
        raise InputError(
            "The last column could hold times or weights. Give `type`: temporal or static."
        )
    if repeated or np.median(third.values) > evidence.UNIX_ERA:
        return False
    rises = third.is_sorted and len(third.distinct) > max(1, draft.rows / 3)
    taken, other = ("times", "static") if rises else ("weights", "temporal")
    draft.context.warn(
        f"No pair occurs twice, so the last column was taken for {taken}. "
        f"If that is wrong, set `type` to {other}."
    )
    return not rises


def _find_day(draft: Draft) -> None:
    """A column for the day matters only if the times start again each day."""
    k = draft.time
    assert k is not None
    if draft.kinds[k] in (Kind.DATE, Kind.MOMENT):
        return
    time = draft.columns[k]
    is_clock = draft.kinds[k] is Kind.CLOCK or "hour" in draft.roles
    dates = draft.free(Kind.DATE)
    dates += [n for n in draft.named.get("date", []) if n in draft.free() and n not in dates]
    counted = [n for n in draft.free() if draft.columns[n].is_numbers and draft.hint(n) == "day"]
    days = [("date", n) for n in dates] + [("day", n) for n in counted + draft.free(Kind.WEEKDAY)]
    if is_clock and "hour" not in draft.roles:
        days += [("day", n) for n in draft.free(Kind.WHOLE, Kind.FLAG) if _turns_the_day(draft, n)]
    if not days:
        return
    role, day = min(days, key=lambda found: draft.hint(found[1]) == "end")
    if is_clock or (k in draft.sample.in_seconds and role == "date" and time.values.max() < DAY):
        draft.roles[role] = day
    elif _start_again(time, draft.columns[day]):
        if time.values.max() > DAY:
            raise InputError(
                f"It is not clear whether the times start again each day. If they do, give "
                f"{draft.option({day: role})}; if not, {draft.option()}."
            )
        draft.roles[role] = day
    else:
        draft.idle[day] = "the times run on from day to day without it"


def _start_again(time: evidence.Column, day: evidence.Column) -> bool:
    days = np.unique(day.cells, return_inverse=True)[1]
    changes = np.count_nonzero(np.diff(days[np.lexsort((days, time.values))]))
    return bool(changes > days.max() and time.values.max() < evidence.UNIX_ERA)


def _turns_the_day(draft: Draft, k: int) -> bool:
    """Whether a column counts up by one just where the clock goes back."""
    if not draft.columns[k].is_numbers or draft.time is None:
        return False
    rises = np.diff(draft.columns[k].values)
    goes_back = np.diff(seconds_into_day(draft.columns[draft.time])) < 0
    is_count = goes_back.any() and (rises >= 0).all() and np.median(rises[goes_back]) == 1
    return bool(is_count and ((rises > 0) == goes_back).all() and "day" in (draft.hint(k) or "day"))


def _find_state(draft: Draft) -> None:
    for k in draft.free(Kind.TEXT, Kind.FLAG):
        words = draft.columns[k].distinct
        is_plain = len(words) <= 6 and {state_of(word) for word in words} == {True, False}
        is_plain &= draft.kinds[k] is Kind.TEXT
        if is_plain and (alternates(draft, k) or draft.rows < ENOUGH_ROWS):
            draft.roles["state"] = k
            return


def alternates(draft: Draft, k: int) -> bool:
    """Whether each pair's rows take two values in turn, as a link that goes up and down does."""
    if len(draft.columns[k].distinct) != 2:
        return False
    cells_of = defaultdict(list)
    for pair, cell in zip(draft.pairs, draft.columns[k].cells, strict=True):
        cells_of[pair].append(cell)
    turns = [a != b for cells in cells_of.values() for a, b in pairwise(cells)]
    return len(turns) >= draft.rows / 3 and bool(np.mean(turns) > 0.85)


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
    if draft.kinds[k] != draft.kinds[draft.time] or draft.kinds[k] not in (Kind.MOMENT, Kind.CLOCK):
        return None
    lengths = seconds_into_day(end) - seconds_into_day(start)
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
        is_start = draft.hint(time) == "start" and draft.hint(k) != "duration"
        is_unnamed = time not in draft.named.get("t", []) and k == time + 1 and not draft.hint(k)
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
        if draft.hint(k) == "duration" and is_length:
            draft.roles["duration"] = k
            return


def _find_date_of_end(draft: Draft) -> None:
    """An end with a date of its own, which is not always that of the start."""
    if "date" not in draft.roles or draft.kinds[draft.roles["end"]] is not Kind.CLOCK:
        return
    for k in draft.free(Kind.DATE)[:1]:
        if k == draft.roles["end"] - 1 or draft.hint(k) == "end":
            role = "start" if "start" in draft.roles else "t"
            draft.roles["start 2"] = draft.roles.pop(role)
            draft.roles["start"] = draft.roles.pop("date")
            draft.roles["end 2"], draft.roles["end"] = draft.roles["end"], k
