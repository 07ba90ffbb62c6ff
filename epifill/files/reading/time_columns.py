"""Which columns of a contact table say when."""

import numpy as np

from epifill.base.errors import InputError
from epifill.base.units import DAY, HOUR
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, Kind
from epifill.files.reading.draft import MANY_ROWS, SAY_WHICH, Draft
from epifill.files.reading.length_columns import find_lengths, rows_are_steps
from epifill.files.reading.split_times import join_rest_of_times
from epifill.files.reading.time_patterns import (
    fills_time_between_rows,
    is_shuffled_count,
    rough_times,
    surely_times,
)
from epifill.files.reading.time_units import packed_clock


def find_times(draft: Draft) -> None:
    _doubt_seconds(draft)
    if draft.time is None:
        _find_written_time(draft)
    if draft.time is None and "year" not in draft.roles:
        _find_numeric_time(draft)
    if draft.time is None and "year" in draft.roles:
        named = [k for k in draft.free(*NUMBERS) if draft.hint(k) in ("start", "time", "second")]
        draft.roles["t"] = named[0] if named else draft.roles["day"]
    if draft.time is None:
        if "duration" in draft.roles and "end" not in draft.roles:
            draft.roles["w"] = draft.roles.pop("duration")  # each pair's total
        return
    if "year" not in draft.roles:
        _find_day(draft)
    find_lengths(draft)
    if not draft.has_length:
        _find_unnamed_duration(draft)
    join_rest_of_times(draft)


def _doubt_seconds(draft: Draft) -> None:
    """In `i j seconds`, the last column may be each pair's total."""
    k = draft.roles.get("t")
    if k is None or k < draft.roles["j"] or draft.header[k].lower() != "seconds":
        return
    is_alone = set(draft.roles) <= {"t", "i", "j", "group_i", "group_j"}
    is_listed_once = evidence.repeated_share(draft["i"], draft["j"]) <= 0.05
    if is_alone and is_listed_once and draft.columns[k].is_numbers and _is_weight(draft, k):
        draft.roles["w"] = draft.roles.pop("t")


def _find_unnamed_duration(draft: Draft) -> None:
    found = [
        k
        for k in draft.free(Kind.WHOLE)
        if not draft.hint(k)
        and fills_time_between_rows(draft, k)
        and not draft.describes_a_person(k)
    ]
    if len(found) == 1 and draft.time is not None and not rows_are_steps(draft):
        draft.context.warn(
            f"Column {draft.name(found[0])} was taken for how long each contact lasted. If each "
            f"row is one moment, give {draft.option()}."
        )
        draft.roles["duration"] = found[0]


def _find_written_time(draft: Draft) -> None:
    written = draft.free(Kind.MOMENT) + draft.free(Kind.CLOCK)
    written = [k for k in written if draft.hint(k) != "duration"]
    finest = max((len(draft.columns[k].distinct) for k in written), default=0)

    def rank(k: int) -> tuple[bool, bool, bool]:
        is_coarse = len(draft.columns[k].distinct) < finest / 3  # such as the time of an upload
        return (
            draft.hint(k) == "end",
            is_coarse and draft.kinds[k] is kind,
            draft.hint(k) != "start",
        )

    if written:
        kind = draft.kinds[max(written, key=lambda k: len(draft.columns[k].distinct))]
        draft.roles["t"] = min(written, key=rank)


def _find_numeric_time(draft: Draft) -> None:
    columns, roles, options = draft.columns, draft.roles, draft.context.options
    numeric = [k for k in draft.free() if columns[k].is_numbers and draft.hint(k) != "signal"]
    if len(varied := [k for k in numeric if draft.kinds[k] is not Kind.CONSTANT]) > 0:
        numeric = varied
    if len(graded := [k for k in numeric if draft.kinds[k] is not Kind.FLAG]) > 0:
        numeric = graded
    amounts = [
        k
        for k in numeric
        if draft.hint(k) in ("duration", "weight") and not _runs_like_a_clock(draft, k)
    ]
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
        if numeric[0] < roles["j"]:
            _doubt_leading_time(draft, numeric[0])
    elif numeric:
        roles["t"] = _likeliest_time(draft, numeric)
    elif not draft.sample.header and (text := draft.free(Kind.TEXT)):
        roles["t"] = text[0]  # reading it as a time will show the first bad cell


def _runs_like_a_clock(draft: Draft, k: int) -> bool:
    """As a column "elapsed" or "frame count" may, whatever its name suggests."""
    column, recur = draft.columns[k], evidence.repeated_share(draft["i"], draft["j"]) > 0.05
    is_ahead = k < draft.roles["i"] and not draft.free(Kind.DATE)
    return recur and (is_ahead or (column.is_sorted and len(column.distinct) > 2))


def _likeliest_time(draft: Draft, numeric: list[int]) -> int:
    columns = draft.columns
    if sure := surely_times(draft, numeric):
        before = sure[0] - 1
        if before in numeric and evidence.is_interval(columns[before], columns[sure[0]]):
            return before
        numeric = sure
    widest = max(numeric, key=lambda k: np.ptp(columns[k].values))
    numeric = [k for k in numeric if k == widest or not is_shuffled_count(columns[k])]
    if len(numeric) == 1:
        return numeric[0]
    first, second = numeric[:2]
    if second == first + 1 and evidence.is_interval(columns[first], columns[second]):
        return first
    lengths = columns[first].values - columns[second].values
    if columns[second].timeliness and (lengths >= 0).all() and 0 < np.median(lengths) < HOUR:
        return second  # the ends come before the starts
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


def _doubt_leading_time(draft: Draft, k: int) -> None:
    """`w i j` looks like `t i j`, but for its small counts and for listing each pair once."""
    column = draft.columns[k]
    are_counts = not column.timeliness and column.values.min() <= 1 and draft.hint(k) != "time"
    is_open = not draft.context.options.type and draft.rows >= MANY_ROWS
    if is_open and are_counts and len(set(draft.pairs)) == draft.rows:
        draft.context.warn(
            f"Column {draft.name(k)} was taken for the times, though no pair occurs twice. If it "
            f"holds weights, give {draft.option({k: 'w'})}."
        )


def _find_day(draft: Draft) -> None:
    """A column for the day matters only if the times start again each day."""
    k = draft.time
    assert k is not None
    if draft.kinds[k] in (Kind.DATE, Kind.MOMENT):
        return
    time = draft.columns[k]
    is_clock = draft.kinds[k] is Kind.CLOCK or "hour" in draft.roles
    dates = [n for n in draft.free(Kind.DATE) if not _is_personal(draft, n)]
    dates += [n for n in draft.named.get("date", []) if n in draft.free() and n not in dates]
    counted = [n for n in draft.free() if draft.columns[n].is_numbers and draft.hint(n) == "day"]
    counted = [
        n for n in counted if not _is_personal(draft, n) and np.ptp(draft.columns[n].values) < 1e4
    ]
    days = [("date", n) for n in dates] + [("day", n) for n in counted + draft.free(Kind.WEEKDAY)]
    if is_clock:
        days += [("day", n) for n in draft.free(Kind.WHOLE, Kind.FLAG) if _turns_the_day(draft, n)]
    if not days:
        return
    role, day = min(days, key=lambda found: draft.hint(found[1]) == "end")
    is_clock |= draft.unit(k) == "h" and time.values.max() <= 24
    if is_clock or (k in draft.sample.in_seconds and role == "date" and time.values.max() < DAY):
        draft.roles[role] = day
    elif _start_again(time, draft.columns[day]):
        if time.values.max() > DAY and not packed_clock(time.values):
            raise InputError(
                f"It is not clear whether the times start again each day. If they do, give "
                f"{draft.option({day: role})}; if not, {draft.option()}."
            )
        draft.roles[role] = day
    else:
        draft.idle[day] = "the times run on from day to day without it"
        fit_in_a_day = time.values.max() < DAY and (time.timeliness or draft.unit(k) == "s")
        if fit_in_a_day and len(draft.columns[day].distinct) > 1:
            draft.context.warn(
                f"Column {draft.name(day)} was not used, since the times seem to run on from day "
                f"to day. If they count from each midnight, give {draft.option({day: role})}."
            )


def _is_personal(draft: Draft, k: int) -> bool:
    """Such as a date of birth. Visitors who each come for a day keep one date too, but share it."""
    count, is_named = len(draft.columns[k].distinct), k in draft.named.get("day", [])
    is_own = any(count > max(len(draft[role].distinct) / 2, 2) for role in "ij")
    return is_own and not is_named and draft.describes_a_person(k)


def _start_again(time: evidence.Column, day: evidence.Column) -> bool:
    days = np.unique(day.cells, return_inverse=True)[1]
    changes = np.count_nonzero(np.diff(days[np.lexsort((days, time.values))]))
    return bool(changes > days.max() and time.values.max() < evidence.UNIX_ERA)


def _turns_the_day(draft: Draft, k: int) -> bool:
    """Whether a column counts up by one just where the clock goes back."""
    if not draft.columns[k].is_numbers or draft.time is None:
        return False
    rises = np.diff(draft.columns[k].values)
    goes_back = np.diff(rough_times(draft)) < 0
    is_count = goes_back.any() and (rises >= 0).all() and np.median(rises[goes_back]) == 1
    return bool(is_count and ((rises > 0) == goes_back).all() and "day" in (draft.hint(k) or "day"))
