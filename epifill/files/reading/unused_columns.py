"""Every column without a role is listed, and warned of if it could change the meaning."""

import numpy as np

from epifill.base.units import HOUR
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, TIMES, Kind, seconds_into_day
from epifill.files.reading.draft import ENOUGH_ROWS, Draft
from epifill.files.reading.length_columns import (
    alternates,
    is_same_moment,
    lengths_until,
    rows_are_steps,
)
from epifill.files.reading.people_words import NO, YES, folded
from epifill.files.reading.person_columns import are_groups, pairs_of_labels

_WEAKEST_SIGNAL, _STRONGEST_SIGNAL = -130, -20  # dBm
_MOST_DOUBTS = 20


def account_for_unused(draft: Draft, *, has_people_file: bool) -> None:
    reasons = dict(draft.idle)
    for pair in _possible_groups(draft):
        both = f"{draft.name(pair[0])} and {draft.name(pair[1])}"
        reasons |= dict.fromkeys(pair, "it describes a person, not a contact")
        if not has_people_file and "group_i" not in draft.roles:
            option = draft.option({pair[0]: "group_i", pair[1]: "group_j"})
            draft.context.warn(
                f"The columns {both} were not used. If they are the people's groups, give {option}."
            )
    for k in [k for k in draft.free() if k not in reasons][:_MOST_DOUBTS]:
        if doubt := _doubt(draft, k):
            draft.context.warn(f"Column {draft.name(k)} was not used. {doubt}")
    for k, kind in enumerate(draft.kinds):
        if k not in draft.roles.values():
            why = reasons.get(k, f"it holds {kind.value}, and no role was found for it")
            draft.context.leave_unused(f"column {draft.name(k)}", why)


def _possible_groups(draft: Draft) -> list[tuple[int, int]]:
    people = draft.roles["i"], draft.roles["j"]
    return [
        pair
        for pair in pairs_of_labels(draft)
        if draft.rows >= ENOUGH_ROWS
        and len(draft.columns[pair[0]].distinct | draft.columns[pair[1]].distinct) > 1
        and are_groups(draft, pair, of=people)
    ]


def _doubt(draft: Draft, k: int) -> str | None:
    """What the column might mean, and the option that would use it."""
    kind, column, hint = draft.kinds[k], draft.columns[k], draft.hint(k)
    tested = draft.header[k] if draft.header[k].isidentifier() else str(k + 1)
    if kind in (Kind.CONSTANT, Kind.COUNTER) and hint != "duration":
        return None
    if "t" in draft.roles and draft.rows >= ENOUGH_ROWS and alternates(draft, k):
        option = draft.option({k: "state"})
        return f"If it says when a contact begins and when it ends, give {option}."
    if (yes := _mark(draft, k)) and not (draft.time is not None and _restarts_the_times(draft, k)):
        if draft.describes_a_person(k):
            return None
        or_not = f"; if which are not, `keep={tested}!={yes}`" * (len(column.distinct) == 1)
        return f"If it says which rows are real contacts, give `keep={tested}={yes}`{or_not}."
    if column.is_numbers and (hint == "signal" or _is_signal(column)):
        if draft.context.options.keep:
            return None
        test = f"{'>=' if np.median(column.values) < 0 else '<='}{np.median(column.values):g}"
        return (
            "Every row counts as a contact, however weak or far. To count only close ones, give "
            f"`keep`, such as `keep={tested}{test}`."
        )
    if _names_people(draft, k):
        return (
            "It names the same people as the two that were. If they took part too, write a row "
            f"for each pair; to use it in place of the second, give {draft.option({k: 'j'})}."
        )
    if draft.time is None:
        return _doubt_without_time(draft, k)
    if (kind in NUMBERS or kind in TIMES) and _repeats_the_time(draft, k):
        return None
    if _restarts_the_times(draft, k):
        doubt = "The times start again whenever it changes, so its parts were laid over each other."
        if column.is_numbers or kind in TIMES or hint == "day":
            return f"{doubt} If it is the day of each contact, give {draft.option({k: 'day'})}."
        return f"{doubt} To read one of them, give `keep={tested}={column.cells[0][:60]}`."
    if kind in TIMES or (hint in ("time", "start", "end", "day") and kind in NUMBERS):
        return _doubt_of_time(draft, k)
    if hint == "duration" and not {"end", "duration"} & set(draft.roles):
        return f"If it is how long each contact lasted, give {draft.option({k: 'duration'})}."
    if hint == "weight" and kind in NUMBERS and "w" not in draft.roles:
        return f"If it holds weights, of which 0 is no contact, give {draft.option({k: 'w'})}."
    return _doubt_of_number(draft, k) if kind in NUMBERS else None


def _mark(draft: Draft, k: int) -> str | None:
    """The yes of a column of yes and no, or of one in which only some rows are ticked."""
    column = draft.columns[k]
    if draft.kinds[k] is Kind.FLAG:
        return next(c for c in sorted(column.distinct) if c == "1" or c[0].lower() not in "0fn")
    if len(column.distinct) > 2 or column.distinct == {"N", "S"}:  # north and south
        return None
    yes = [cell for cell in column.distinct if folded(cell) in YES]
    others = set(column.cells) - set(yes)
    is_marked = len(yes) == 1 and others and all(not c or folded(c) in NO for c in others)
    return yes[0] if is_marked else None


def _names_people(draft: Draft, k: int) -> bool:
    people, column = draft["i"].distinct | draft["j"].distinct, draft.columns[k]
    if column.is_numbers and column.values.min() <= 1 and "person" not in draft.hints(k):
        return False  # small numbers are as likely to be amounts
    return len(column.distinct & people) > 0.7 * len(column.distinct) > 0.2 * len(people)


def _is_signal(column: evidence.Column) -> bool:
    low, high = np.quantile(column.values, [0.1, 0.9])
    return bool(low >= _WEAKEST_SIGNAL and high <= _STRONGEST_SIGNAL and high - low > 5)


def _doubt_without_time(draft: Draft, k: int) -> str | None:
    if draft.kinds[k] not in (*TIMES, *NUMBERS):
        return None
    as_time = {k: "t"} | ({draft.roles["w"]: "_"} if "w" in draft.roles else {})
    advice = f"If it holds the times, give {draft.option(as_time)}."
    if draft.kinds[k] in NUMBERS:
        advice += f" If it holds the weights, give {draft.option({k: 'w'})}."
    return advice


def _doubt_of_time(draft: Draft, k: int) -> str | None:
    time, column = draft.time, draft.columns[k]
    assert time is not None
    is_dated = draft.kinds[time] is Kind.MOMENT or {"date", "day"} & set(draft.roles)
    if draft.kinds[k] in (Kind.DATE, Kind.WEEKDAY) or draft.hint(k) == "day":
        day = draft.columns[draft.roles.get("date", draft.roles.get("day", time))]
        if evidence.is_function_of(column, day) and draft.kinds[time] is not Kind.DATE:
            return None
        if draft.kinds[time] is Kind.MOMENT and draft.describes_a_person(k):
            return None  # such as a date of birth
        if draft.kinds[time] is Kind.DATE:
            return f"If it is the last day of each contact, give {draft.option({k: 'end'})}."
        role = "date" if draft.kinds[k] is Kind.DATE else "day"
        return f"If it is the day of each contact, give {draft.option({k: role})}."
    is_coarse = len(column.distinct) < len(draft.columns[time].distinct) / 10
    is_settled = time in draft.named.get("t", []) and draft.hint(k) != "end"
    if is_coarse and is_settled and draft.kinds[k] is draft.kinds[time] is Kind.MOMENT:
        return None  # such as the time of an upload
    lengths = lengths_until(draft, k)
    if lengths is not None and lengths.any() and not draft.has_length:
        return f"If it is the end of each contact, give {draft.option({k: 'end'})}."
    if draft.kinds[k] is Kind.CLOCK and is_dated:
        if draft.has_length:
            return None
        return f"If it is how long each contact lasted, give {draft.option({k: 'duration'})}."
    if "hour" in draft.roles or (lengths is not None and not lengths.any()):
        return None
    is_as_fine = len(column.distinct) == len(draft.columns[time].distinct) < draft.rows
    if is_as_fine and evidence.is_function_of(column, draft.columns[time]):
        return None  # the same moment, written another way
    role = "start" if "start" in draft.roles else "t"
    return (
        f"The time came from column {draft.name(time)}. "
        f"To use this one, give {draft.option({k: role})}."
    )


def _doubt_of_number(draft: Draft, k: int) -> str | None:
    assert draft.time is not None
    column, roles = draft.columns[k], draft.roles
    if column.values.min() < 0:
        return None
    is_clock = draft.kinds[draft.time] is Kind.CLOCK or "hour" in roles
    lacks_day = is_clock and not {"date", "day"} & set(roles)
    is_count = draft.kinds[k] is Kind.WHOLE and column.is_labels
    if lacks_day and is_count and not draft.describes_a_person(k):
        return f"If it is the day of each contact, give {draft.option({k: 'day'})}."
    if draft.has_length:
        return None
    if (lengths := lengths_until(draft, k)) is not None and lengths.any():
        return f"If it is the end of each contact, give {draft.option({k: 'end'})}."
    if draft.sample.header and (draft.describes_a_person(k) or rows_are_steps(draft)):
        return None
    return (
        f"It holds numbers. If they say how long each contact lasted, give "
        f"{draft.option({k: 'duration'})}; if they are weights, {draft.option({k: 'w'})}."
    )


def _repeats_the_time(draft: Draft, k: int) -> bool:
    """An end that is always 20 s after its start does not."""
    lengths = lengths_until(draft, k)
    is_end = lengths is not None and 0 < np.nanmedian(lengths) < HOUR / 2
    return not is_end and is_same_moment(draft, k)


def _restarts_the_times(draft: Draft, k: int) -> bool:
    """A label that changes just where the times go back names a day or a session."""
    assert draft.time is not None
    time, cells = draft.columns[draft.time], np.array(draft.columns[k].cells)
    if {"date", "day"} & set(draft.roles) or draft.kinds[draft.time] in (Kind.MOMENT, Kind.DATE):
        return False
    if time.is_numbers and time.values.max() > evidence.UNIX_ERA:
        return False
    times = time.values if time.is_numbers else seconds_into_day(time)
    goes_back, changes = np.diff(times) < 0, cells[1:] != cells[:-1]
    if changes.mean() >= 0.5 or not goes_back.any() or draft.describes_a_person(k):
        return False
    if changes[goes_back].all():
        return bool(goes_back[changes].mean() > 0.5)
    # In rows sorted by person or by pair, the times also go back wherever those change.
    same_i, same_j = (np.diff(np.unique(draft[r].cells, return_inverse=True)[1]) == 0 for r in "ij")
    return any(
        np.count_nonzero(goes_back & same) >= 3
        and changes[goes_back & same].all()
        and goes_back[changes & same].mean() > 0.25
        for same in (same_i, same_i & same_j)
    )
