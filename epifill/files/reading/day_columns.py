"""Which column of a contact table gives the day, beside times of day."""

import numpy as np

from epifill.base.errors import InputError
from epifill.base.units import DAY
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind
from epifill.files.reading.draft import Draft
from epifill.files.reading.time_patterns import (
    rough_times,
)
from epifill.files.reading.time_units import packed_clock


def find_day(draft: Draft) -> None:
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
