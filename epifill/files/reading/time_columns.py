"""Which columns of a contact table say when."""

import numpy as np

from epifill.base.errors import InputError
from epifill.base.units import HOUR, MINUTE
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, Kind
from epifill.files.reading.day_columns import find_day
from epifill.files.reading.draft import MANY_ROWS, SAY_WHICH, Draft
from epifill.files.reading.length_columns import find_lengths, rows_are_steps
from epifill.files.reading.split_times import join_rest_of_times
from epifill.files.reading.time_patterns import (
    fills_time_between_rows,
    is_shuffled_count,
    surely_times,
)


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
        find_day(draft)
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
    elif dates and not any(_could_be_time_of_day(draft, k) for k in numeric):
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


def _could_be_time_of_day(draft: Draft, k: int) -> bool:
    """Numbers that span less than a minute, such as temperatures, are none."""
    column = draft.columns[k]
    return bool(column.timeliness and (draft.unit(k) or np.ptp(column.values) >= MINUTE))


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
