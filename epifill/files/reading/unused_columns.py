"""Every column without a role is listed, and warned of if it could change the meaning."""

import numpy as np

from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import NUMBERS, TIMES, Kind, seconds_into_day
from epifill.files.reading.draft import ENOUGH_ROWS, Draft
from epifill.files.reading.person_columns import are_groups, pairs_of_labels
from epifill.files.reading.time_columns import alternates, lengths_until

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
        return (
            "If it says when a contact begins and when it ends, write it as up and down, or as 1 "
            f"and 0, and give {draft.option({k: 'state'})}."
        )
    if kind is Kind.FLAG:
        yes = next(c for c in sorted(column.distinct) if c == "1" or c[0].lower() not in "0fn")
        return f"If it says which rows are real contacts, give `keep={tested}={yes}`."
    if column.is_numbers and (hint == "signal" or _is_signal(column)):
        if draft.context.options.keep:
            return None
        test = f"{'>=' if np.median(column.values) < 0 else '<='}{np.median(column.values):g}"
        return (
            "Every row counts as a contact, however weak or far. To count only close ones, give "
            f"`keep`, such as `keep={tested}{test}`."
        )
    if draft.time is None:
        return _doubt_without_time(draft, k)
    if kind in TIMES or (hint in ("time", "start", "end", "day") and kind in NUMBERS):
        return _doubt_of_time(draft, k)
    if hint == "duration" and not {"end", "duration"} & set(draft.roles):
        return f"If it is how long each contact lasted, give {draft.option({k: 'duration'})}."
    return _doubt_of_number(draft, k) if kind in NUMBERS else _doubt_of_label(draft, k)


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
    has_length = bool({"end", "duration", "state"} & set(draft.roles))
    is_dated = draft.kinds[time] is Kind.MOMENT or {"date", "day"} & set(draft.roles)
    if draft.kinds[k] in (Kind.DATE, Kind.WEEKDAY) or draft.hint(k) == "day":
        day = draft.columns[draft.roles.get("date", draft.roles.get("day", time))]
        if evidence.is_function_of(column, day) and draft.kinds[time] is not Kind.DATE:
            return None
        if draft.kinds[time] is Kind.DATE:
            return f"If it is the last day of each contact, give {draft.option({k: 'end'})}."
        role = "date" if draft.kinds[k] is Kind.DATE else "day"
        return f"If it is the day of each contact, give {draft.option({k: role})}."
    lengths = lengths_until(draft, k)
    if lengths is not None and lengths.any() and not has_length:
        return f"If it is the end of each contact, give {draft.option({k: 'end'})}."
    if draft.kinds[k] is Kind.CLOCK and is_dated:
        if np.array_equal(seconds_into_day(column), seconds_into_day(draft.columns[time])):
            return None
        if has_length:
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
    if {"end", "duration", "state"} & set(roles) or column.values.min() < 0:
        return None
    if (lengths := lengths_until(draft, k)) is not None and lengths.any():
        return f"If it is the end of each contact, give {draft.option({k: 'end'})}."
    lacks_day = draft.kinds[draft.time] is Kind.CLOCK and not {"date", "day"} & set(roles)
    if lacks_day and column.is_labels and not _describes_a_person(draft, k):
        return f"If it is the day of each contact, give {draft.option({k: 'day'})}."
    if draft.sample.header and (_describes_a_person(draft, k) or _rows_are_steps(draft)):
        return None
    return (
        f"It holds numbers. If they say how long each contact lasted, give "
        f"{draft.option({k: 'duration'})}; if they are weights, {draft.option({k: 'w'})}."
    )


def _doubt_of_label(draft: Draft, k: int) -> str | None:
    """A label that changes just where the times go back names a day or a session."""
    assert draft.time is not None
    time, cells = draft.columns[draft.time], np.array(draft.columns[k].cells)
    if {"date", "day"} & set(draft.roles) or draft.kinds[draft.time] is Kind.MOMENT:
        return None
    times = time.values if time.is_numbers else seconds_into_day(time)
    goes_back, changes = np.diff(times) < 0, cells[1:] != cells[:-1]
    if not goes_back.any() or (goes_back != changes).any() or _describes_a_person(draft, k):
        return None
    tested = draft.header[k] if draft.header[k].isidentifier() else str(k + 1)
    return (
        "The times start again whenever it changes, so its parts were laid over each other. To "
        f"read one of them, give `keep={tested}={cells[0][:60]}`; or add the day to the times."
    )


def _describes_a_person(draft: Draft, k: int) -> bool:
    return any(
        len(draft[role].distinct) < draft.rows / 2
        and evidence.is_function_of(draft.columns[k], draft[role])
        for role in "ij"
    )


def _rows_are_steps(draft: Draft) -> bool:
    """Whether pairs often recur after the shortest gap, so that rows have no length to be given."""
    assert draft.time is not None
    time = draft.columns[draft.time]
    times = time.values if time.is_numbers else seconds_into_day(time)
    links = np.unique(["\n".join(pair) for pair in draft.pairs], return_inverse=True)[1]
    order = np.lexsort((times, links))
    gaps = np.diff(times[order])[np.diff(links[order]) == 0]
    gaps = gaps[gaps > 0]
    return len(gaps) > 0 and bool(np.sum(gaps < 1.2 * np.quantile(gaps, 0.1)) > draft.rows / 4)
