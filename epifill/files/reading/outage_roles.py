"""Which column of an outage file holds what."""

import re

from epifill.base.errors import InputError, examples
from epifill.contacts.outage_names import EVERYONE
from epifill.contacts.temporal import Contacts
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import Column
from epifill.files.reading.ids import tidied
from epifill.files.reading.names import roles_by_name, stem_and_unit
from epifill.files.reading.numbers import NO_TIME
from epifill.files.reading.rows_by_role import Roles, Sample, stated_roles

TIME_ROLES = ("start", "end", "duration", "date", "day", "end_date")
_ROLES = ("id", "group", *TIME_ROLES)

_BEGINS, _ENDS = (
    "start|begin|from|first|since|off|down|died|dead|lost",
    "end|to|last|until|till|on|up",
)
_NAMES = {
    "date": re.compile(rf"({_BEGINS})(date|day)|(date|day)({_BEGINS})"),
    "end_date": re.compile(rf"({_ENDS})(date|day)|(date|day)({_ENDS})"),
    "start": re.compile(rf"(time|outage)?({_BEGINS})(time|at|from|since)?"),
    "end": re.compile(rf"(time|outage|off)?({_ENDS}|back|restored)(time|at|on)?"),
}
_CLOCK = re.compile(r"(1899-12-3\d )?\d{1,3}:\d\d.*|\d\d? ?(h ?\d*|[ap]m)", re.IGNORECASE)


def outage_roles(sample: Sample, data: Contacts, context: Context) -> Roles:
    """By option, else by header; else the people are where their IDs are, and the rest in order."""
    if stated := context.options.outages_columns:
        roles = stated_roles(stated, "outages_columns", sample, _ROLES)
    else:
        roles = _found(sample, data, context)
    has_start = roles.keys() & {"start", "date", "day"}
    if not (roles.keys() & {"id", "group"} or has_start) or ("duration" in roles and not has_start):
        raise InputError(
            'The outages file needs the columns "id", "start", "end"; give `outages_columns`.'
        )
    return roles


def _found(sample: Sample, data: Contacts, context: Context) -> Roles:
    columns = [
        Column(tuple("" if cell.strip().lower() in NO_TIME else cell.strip() for cell in cells))
        for cells in sample.columns
    ]
    roles, header = _named(sample.header, columns), sample.header
    free = [
        k
        for k, column in enumerate(columns)
        if k not in roles.values() and (column.distinct and header[k] if header else True)
    ]
    if len(free) > max(3 - len(roles), 0) and columns[free[0]].is_index:
        del free[0]
    known = {*data.roster.ids, *data.roster.group_names, *EVERYONE}
    listed = [k for k in free if known.issuperset(tidied(list(columns[k].distinct)) or [None])]
    if "id" not in roles and free and (listed or "group" not in roles):
        roles["id"] = (listed or [k for k in free if any(sample.columns[k])] or free)[0]
        free.remove(roles["id"])
    times = [k for k in free if columns[k].is_moments or _is_clocks(columns[k])]
    if not header:
        # An empty column before the times is an open start. Text where a time is due is refused.
        times = free[
            next((n for n, k in enumerate(free) if not _is_label(columns[k])), len(free)) :
        ]
    elif not times and not roles.keys() & {"end", "duration", "end_date", "date", "day"}:
        times = [k for k in free if columns[k].is_numbers]
        if len(times) == 1 and not _is_in_the_record(columns[times[0]], data):
            times = []
    roles |= _in_order(times, columns, roles)
    unused = [
        header[k] for k in free if header and k not in roles.values() and _has_digits(columns[k])
    ]
    if unused and not roles.keys() & {"end", "duration", "end_date"}:
        context.warn(
            f"The outages have no end, and {examples(unused)} went unused. If a time is there, "
            "give `outages_columns`."
        )
    return roles


def _named(header: tuple[str, ...], columns: list[Column]) -> Roles:
    named = roles_by_name(header)
    roles = {role: named[role][0] for role in _ROLES if role in named}
    for k, name in enumerate(header):
        for role, pattern in _NAMES.items():
            is_free = role not in roles and k not in roles.values()
            holds_times = columns[k].is_quantities or _is_clocks(columns[k])
            fits = holds_times or not columns[k].distinct
            if is_free and fits and pattern.fullmatch(stem_and_unit(name)[0]):
                roles[role] = k
    if "t" in named and "start" not in roles:
        roles["date" if _is_dates(columns[named["t"][0]]) else "start"] = named["t"][0]
    is_first_day = "date" in roles and _NAMES["date"].fullmatch(
        stem_and_unit(header[roles["date"]])[0]
    )
    if is_first_day and "start" not in roles and columns[roles["date"]].is_moments:
        roles["start"] = roles.pop("date")  # a first day alone has no end
    elif is_first_day and not columns[roles["date"]].is_moments:
        roles["day"] = roles.pop("date")
    if "date" in roles or ("start" in roles and _is_dated(columns[roles["start"]])):
        roles.pop("day", None)
    return roles


def _in_order(times: list[int], columns: list[Column], taken: Roles) -> Roles:
    """Roles for the columns of times that no name explains."""
    forms = "".join(
        "c" if _is_clocks(columns[k]) else "d" if _is_dates(columns[k]) else "?" for k in times
    )
    order: tuple[str, ...] = ("start", "end")
    if forms.startswith("dcdc"):
        order = ("date", "start", "end_date", "end")
    elif forms.startswith("dc") or (forms == "d" and not taken.keys() & set(TIME_ROLES)):
        order = ("date", "start", "end")
    elif forms.startswith("?cc"):
        order = ("day", "start", "end")
    return dict(zip((role for role in order if role not in taken), times, strict=False))


def _is_clocks(column: Column) -> bool:
    return bool(column.distinct) and all(map(_CLOCK.fullmatch, column.distinct))


def _is_dates(column: Column) -> bool:
    return column.is_moments and not any(re.search(r":|\dT\d|\dh", c) for c in column.distinct)


def _is_dated(column: Column) -> bool:
    return column.is_moments and not any(map(_CLOCK.fullmatch, column.distinct))


def _is_label(column: Column) -> bool:
    return bool(column.distinct) and not _has_digits(column)


def _has_digits(column: Column) -> bool:
    return any(re.search(r"\d", cell) for cell in column.distinct)


def _is_in_the_record(column: Column, data: Contacts) -> bool:
    since = column.values - data.clock.origin
    return bool(((since >= 0) & (since <= data.duration)).mean() > 0.5)
