"""Which column of a contact file is which. Where the evidence is not clear, the user must say."""

import re

import numpy as np

from epifill.base.errors import InputError, quoted
from epifill.files.reading.column_kinds import TIMES, Kind
from epifill.files.reading.context import Context
from epifill.files.reading.draft import ENOUGH_ROWS, SAY_WHICH, Draft
from epifill.files.reading.filters import conditions_of
from epifill.files.reading.joined_columns import CLOCK_PARTS, DATE_PARTS
from epifill.files.reading.names import stem_and_unit
from epifill.files.reading.other_tables import refuse_other_tables
from epifill.files.reading.person_checks import check_people
from epifill.files.reading.person_columns import find_groups, likeliest_people
from epifill.files.reading.rows_by_role import Roles, Sample, stated_roles
from epifill.files.reading.split_times import find_parts
from epifill.files.reading.time_columns import find_times
from epifill.files.reading.unused_columns import account_for_unused

ROLES = (
    *("t", "i", "j", "w", "start", "end", "duration", "state", "date", "day"),
    *("group_i", "group_j", *DATE_PARTS, *CLOCK_PARTS),
)
_ROW_LABELS = ("", "unnamed0", "index", "row", "indexlevel0")


def contact_roles(sample: Sample, context: Context, *, has_people_file: bool = False) -> Roles:
    tested = [condition.column for condition in conditions_of(context.options.keep)]
    if context.options.columns:
        return _as_stated(context.options.columns, tested, sample, context)
    if len(sample.columns) < 2 or not sample.columns[0]:
        raise InputError(
            "A contact file needs at least two columns; is its `delimiter` unusual? If this is a "
            "people file, send it as `people`."
        )
    draft = Draft(sample, context)
    refuse_other_tables(draft)
    find_parts(draft)
    _take_usual_names(draft)
    draft.roles |= _filtered(tested, {}, sample)
    _set_aside_row_numbers(draft)
    is_clear = True
    if "i" not in draft.roles:
        (draft.roles["i"], draft.roles["j"]), is_clear = likeliest_people(draft)
    find_groups(draft)
    find_times(draft)
    if "format" not in context.read_as:  # a graph or a matrix leaves no doubt who the people are
        check_people(draft, is_clear=is_clear)
    draft.roles = _consistent(draft.roles, context) | _filtered(tested, draft.roles, sample)
    account_for_unused(draft, has_people_file=has_people_file)
    return draft.roles


def _as_stated(columns: str, tested: list[str], sample: Sample, context: Context) -> Roles:
    allowed = [*ROLES, "signal", "distance", "rssi", *tested]
    stated = stated_roles(re.sub(r"(?i)\bweight\b", "w", columns), "columns", sample, allowed)
    roles = {role: k for role, k in stated.items() if role.split()[0] in ROLES}
    if {"minute", "second"} & set(roles) and "hour" not in roles:
        raise InputError("`columns` has a minute or a second, but no hour.")
    if {"year", "month"} & set(roles) and not {"year", "month", "day"} <= set(roles):
        raise InputError("`columns` must have all of year, month and day, or else a date.")
    if "hour" in roles:
        if {"t", "start"} & set(roles):
            raise InputError("`columns` gives the time twice: as an hour, and as t or start.")
        roles["t"] = roles["hour"]
    if "year" in roles and "start" not in roles:
        roles.setdefault("t", roles["day"])
    roles = _consistent(roles, context) | _filtered(tested, stated, sample)
    for k in range(len(sample.columns)):
        if k not in roles.values():
            name = quoted(sample.header[k]) if sample.header and sample.header[k] else k + 1
            context.leave_unused(f"column {name}", "`columns` gives it no part in the contacts")
    return roles


def _take_usual_names(draft: Draft) -> None:
    """A usual name settles a role, unless the values belie it."""
    named, kinds, roles = draft.named, draft.kinds, draft.roles
    for role in ("i", "j", "group_i", "group_j", "start", "end", "duration", "w"):
        is_timed = "hour" in roles and role in ("start", "end")
        if role in named and named[role][0] not in roles.values() and not is_timed:
            roles[role] = named[role][0]
    if "i" in roles and {kinds[roles["i"]], kinds[roles["j"]]} <= {Kind.CLOCK, Kind.MOMENT}:
        roles["start"], roles["end"] = roles.pop("i"), roles.pop("j")  # "from" and "to"
    if "w" in roles and kinds[roles["w"]] in (Kind.DATE, Kind.MOMENT, Kind.EMPTY):
        del roles["w"]
    if "start" not in roles and (times := named.get("t")):
        # Of two, a time of day or a date says less than the whole moment.
        roles["t"] = max(times, key=lambda k: len(draft.columns[k].distinct))
    for k in named.get("place", []):
        draft.idle[k] = "it names a place; places go in the file of `locations`"


def _set_aside_row_numbers(draft: Draft) -> None:
    """Unless no other column could hold the time: then they may count steps."""
    for k in draft.free():
        if draft.sample.header and stem_and_unit(draft.header[k])[0] in _ROW_LABELS:
            if (not draft.header[k] and k > 0) or draft.hints(k) or draft.kinds[k] in TIMES:
                continue
            if draft.header[k].isascii():
                draft.idle[k] = "it labels the rows"
    free = draft.free()
    has_time = draft.time is not None or bool(draft.free(*TIMES))
    if not free or len(free) <= 2 * ("i" not in draft.roles) + (not has_time):
        return
    first, rest = draft.columns[free[0]], [draft.columns[k] for k in free[1:]]
    is_key = (
        "person" in draft.hints(free[0])
        and draft.rows >= ENOUGH_ROWS
        and first.is_numbers
        and bool((np.diff(first.values) > 0).all())
    )
    has_numbers = sum(column.is_quantities for column in rest) > len(rest) - 3
    if is_key or (
        first.is_index and free[0] == 0 and (has_time or has_numbers or rest[0].timeliness)
    ):
        draft.idle[free[0]] = "it numbers the rows"


def _filtered(tested: list[str], roles: Roles, sample: Sample) -> Roles:
    """The columns that `keep` names, by a name in `columns`, in the header, or by number."""
    found = {}
    for name in tested:
        in_header = [
            k
            for k, cell in enumerate(sample.header)
            if name in (cell.lower(), stem_and_unit(cell)[0])
        ]
        by_number = (
            [int(name) - 1] if name.isdecimal() and 0 < int(name[:9]) <= len(sample.columns) else []
        )
        candidates = ([roles[name]] if name in roles else []) + in_header + by_number
        if candidates:
            found[f"keep {name}"] = candidates[0]
        elif roles:
            raise InputError(
                f"`keep` names no column: {quoted(name)}. Use a name from the header, "
                "one given in `columns`, or a number counting from 1."
            )
    return found


def _consistent(roles: Roles, context: Context) -> Roles:
    has_length = bool({"end", "duration"} & set(roles))
    wrong, right = ("t", "start") if has_length else ("start", "t")
    if right not in roles:
        roles = {re.sub(rf"^{wrong}\b", right, role): k for role, k in roles.items()}
    timed = bool({"t", "start"} & set(roles))
    if not {"i", "j"} <= set(roles):
        raise InputError("`columns` must include i and j, the two people.")
    if not timed and (
        context.options.type == "temporal" or has_length or {"date", "state"} & set(roles)
    ):
        lacking = "says when each contact began" if "end" in roles else "holds the time"
        raise InputError(f"No column {lacking}. {SAY_WHICH}")
    if timed and context.options.type == "static":
        raise InputError(
            "The file has times, so it is not static. Upload it as it is and use the step "
            "`aggregate`, or give `columns` to skip them."
        )
    surplus = set() if timed else {"day", *DATE_PARTS}
    surplus |= {"t", "state"} if "start" in roles else set()
    surplus |= {"duration"} if "end" in roles else set()
    return {role: k for role, k in roles.items() if role.split()[0] not in surplus}
