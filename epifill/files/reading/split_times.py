"""Dates and times of day that a table spreads over columns: year, month, day, hour, minute."""

from epifill.base.errors import InputError, listed
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind, dates_in
from epifill.files.reading.draft import ENOUGH_ROWS, Draft
from epifill.files.reading.hints import words_of
from epifill.files.reading.joined_columns import CLOCK_PARTS
from epifill.files.reading.time_patterns import clock_in_parts, date_in_parts

_RANGES = {
    "year": (1970, 2100),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60),
}
_DAY_ZERO = ("1899", "1900", "1904", "1970")  # the years that programs give a bare time of day


def find_parts(draft: Draft) -> None:
    """Comes first, since such small numbers could pass for IDs."""
    if Kind.MOMENT in draft.kinds:
        return
    if draft.sample.header:
        _find_named_date(draft)
        clocks = [k for k in draft.free(Kind.CLOCK) if draft.hint(k) != "duration"]
        if not clocks and "t" not in draft.named:
            _find_named_clock(draft)
    elif draft.rows >= ENOUGH_ROWS:
        _find_unnamed_parts(draft)
    run = None if "year" in draft.roles else date_in_parts(draft)
    if run:
        draft.roles |= dict(zip(("year", "month", "day"), run, strict=True))
    if "second" not in draft.roles and "end" not in draft.roles:
        _find_clock_by_values(draft)
    has_clock = any(draft.hint(k) != "duration" for k in draft.free(Kind.CLOCK))
    if run and "hour" not in draft.roles and not has_clock:
        for part in ("year", "month", "day"):  # with no time of day, they may describe something
            del draft.roles[part]


def _find_clock_by_values(draft: Draft) -> None:
    """Where only the hour or the minute has a known name, the values may show the rest."""
    named = {role: draft.roles.pop(role) for role in (*CLOCK_PARTS, "t") if role in draft.roles}
    run = clock_in_parts(draft)
    if not run or named.get("hour", run[0]) != run[0] or draft.hint(run[2]) == "duration":
        draft.roles |= named
        return
    draft.roles |= dict(zip(CLOCK_PARTS, run, strict=True)) | {"t": run[0]}
    if not all(part in draft.hints(k) for part, k in zip(CLOCK_PARTS[1:], run[1:], strict=True)):
        draft.context.warn(
            f"Columns {listed(map(draft.name, run))} were taken for hours, minutes and seconds. "
            "If that is wrong, give other `columns`."
        )


def _fits(draft: Draft, k: int, part: str) -> bool:
    if k >= len(draft.columns) or not draft.columns[k].is_numbers:
        return False
    values, (least, most) = draft.columns[k].values, _RANGES[part]
    if part != "second" and (values % 1).any():
        return False
    if part == "year" and draft.sample.header and values.max() < 100:
        return True
    return bool(least <= values.min() and values.max() <= most)


def _find_named_date(draft: Draft) -> None:
    if draft.free(Kind.DATE):
        return
    found: dict[str, int] = {
        part: k
        for part in ("year", "month", "day")
        for k in reversed(draft.free())
        if part in draft.hints(k) and len(words_of(draft.header[k])) <= 2 and _fits(draft, k, part)
    }
    if len(found) == 3 and max(found.values()) - min(found.values()) == 2:
        draft.roles |= found


def _find_named_clock(draft: Draft) -> None:
    """Hours, minutes and perhaps seconds, side by side. The fullest such run of columns wins."""
    runs = [run for first in draft.free() if (run := _clock_from(draft, first))]
    ends = [run for run in runs if "end" in draft.hints(run[0]) and len(run) > 1]
    starts = [run for run in runs if "end" not in draft.hints(run[0])]
    if not starts:
        return
    fullest = max(starts, key=len)
    has_day = any(draft.hint(k) == "day" for k in range(len(draft.kinds)))
    if len(fullest) == 1 and draft.unit(fullest[0]):
        return
    if len(fullest) > 1 or has_day or draft.free(Kind.DATE, Kind.WEEKDAY):
        draft.roles |= dict(zip(CLOCK_PARTS, fullest, strict=False)) | {"t": fullest[0]}
        for run in ends[:1]:
            draft.roles |= dict(zip(("end", "end 2", "end 3"), run, strict=False))


def _clock_from(draft: Draft, first: int) -> list[int]:
    run = []
    for k, part in enumerate(CLOCK_PARTS, first):
        if not _fits(draft, k, part) or "duration" in draft.hints(k):
            break
        if part not in draft.hints(k) and words_of(draft.header[k])[-1:] != (part[0],):
            break
        run.append(k)
    return run if len(run) > 1 or "hour" in draft.hints(first) else []


def _find_unnamed_parts(draft: Draft) -> None:
    for first, column in enumerate(draft.columns[:-4]):
        if len(column.distinct) <= 2 and len(draft.columns) >= 7:
            fits = [_fits(draft, k, part) for k, part in enumerate(_RANGES, first)]
            if all(fits[:5]):
                count = 6 if fits[5] and len(draft.columns) >= 8 else 5
                draft.roles |= dict(zip(_RANGES, range(first, first + count), strict=False))
                draft.roles["t"] = draft.roles["hour"]
                return


def join_rest_of_times(draft: Draft) -> None:
    """Once the times are known: AM and PM beside them, or a date of their own."""
    for role in [role for role in ("t", "start", "end") if role in draft.roles]:
        k = draft.roles[role]
        if draft.kinds[k] in (Kind.CLOCK, Kind.MOMENT) and k + 1 in draft.free():
            halves = {cell.lower().replace(".", "") for cell in draft.columns[k + 1].distinct}
            if halves <= {"am", "pm"}:
                draft.roles[f"{role} 2"] = k + 1
    if draft.time is not None and draft.kinds[draft.time] is Kind.MOMENT:
        _replace_false_date(draft, draft.time)
    if {"date", "end"} <= set(draft.roles) and draft.kinds[draft.roles["end"]] is Kind.CLOCK:
        for k in draft.free(Kind.DATE)[:1]:
            if k == draft.roles["end"] - 1 or draft.hint(k) == "end":
                _put_date_before(
                    draft, draft.roles.pop("date"), "start" if "start" in draft.roles else "t"
                )
                _put_date_before(draft, k, "end")
    if "day" in draft.roles and "month" not in draft.roles:
        _refuse_days_of_months(draft)


def _replace_false_date(draft: Draft, time: int) -> None:
    """A program that has no type for a time of day gives them all one date."""
    dates = set(dates_in(draft.columns[time])) - {""}
    if len(dates) > 1:
        return
    for k in draft.free(Kind.DATE):
        column = draft.columns[k]
        is_personal = any(evidence.is_function_of(column, draft[side]) for side in "ij")
        is_false = any(year in date for year in _DAY_ZERO for date in dates)
        if is_false or (abs(k - time) == 1 and not is_personal):
            for role in {"t", "start", "end"} & set(draft.roles):
                _put_date_before(draft, k, role)
            return


def _put_date_before(draft: Draft, date: int, role: str) -> None:
    parts = [draft.roles.pop(name) for name in (role, f"{role} 2") if name in draft.roles]
    draft.roles |= dict(zip((role, f"{role} 2", f"{role} 3"), (date, *parts), strict=False))


def _refuse_days_of_months(draft: Draft) -> None:
    for k in draft.free():
        is_month = "month" in draft.hints(k) and len(draft.columns[k].distinct) > 1
        if is_month and abs(k - draft.roles["day"]) == 1:
            raise InputError(
                f"The days in column {draft.name(draft.roles['day'])} seem to be those of the "
                f"months in {draft.name(k)}, but no year is beside them. Add a column for it, "
                f"with the months as numbers. If the days count on, give {draft.option()}."
            )
