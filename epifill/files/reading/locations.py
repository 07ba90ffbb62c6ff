"""The file that says where people were."""

from collections.abc import Sequence

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError, counted, examples
from epifill.contacts.outages import Locations
from epifill.contacts.temporal import Contacts
from epifill.files.reading.bad_rows import list_rows
from epifill.files.reading.context import Context, File
from epifill.files.reading.evidence import Column
from epifill.files.reading.ids import coded, tidied
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.rows_by_role import Roles, Sample, Table, stated_roles, table_of
from epifill.files.reading.times import TimeReader


def locations_of(
    files: Sequence[File], data: Contacts, times: TimeReader, context: Context
) -> Locations:
    table = table_of(files, "locations", lambda s: _roles(s, data, context), context)
    person, places = _people(table, data, context), coded(table, ["place"], "max_groups", context)
    if (person < 0).any():
        table.refuse(person < 0, "id", "is in neither the contacts nor the people file.")
    if "" in places.names:
        table.refuse(places.codes[0] == places.names.index(""), "place", "is no place.")
    steps = np.floor(_places(times.seconds(table, "t"), data) + 0.5)
    inside = (steps >= 0) & (steps < data.clock.steps)
    _note_outside(~inside, context)
    list_rows(table, ~inside, "outside the record", context)
    names, place = np.unique(places.names, return_inverse=True)
    rows = steps[inside].astype(np.int64), person[inside], place[places.codes[0][inside]]
    return Locations.of(*rows, tuple(names.tolist()))


def _roles(sample: Sample, data: Contacts, context: Context) -> Roles:
    """By option, else by header; else the people are where their IDs are, and the rest in order."""
    usual, option = ("t", "id", "place"), "locations_columns"
    if stated := getattr(context.options, option):
        roles = stated_roles(stated, option, sample, usual)
    else:
        named = roles_by_name(sample.header)
        roles = {role: named[role][0] for role in usual if role in named}
        columns = {k: Column(cells) for k, cells in enumerate(sample.columns) if any(cells)}
        free = [
            k
            for k in columns
            if k not in roles.values() and (sample.header or "?")[k * bool(sample.header)]
        ]
        if len(free) > len(usual) - len(roles) and columns[free[0]].is_index:
            del free[0]
        if "id" not in roles and free:
            known, place = set(data.roster.ids), min(usual.index("id"), len(free) - 1)
            listed = [k for k in free if known.issuperset(tidied(list(columns[k].distinct)))]
            roles["id"] = listed[0] if listed and free[place] not in listed else free[place]
            free.remove(roles["id"])
        free.sort(key=lambda k: not columns[k].is_quantities)
        roles |= dict(zip((role for role in usual if role not in roles), free, strict=False))
    if set(roles) != set(usual):
        raise InputError(
            f"The locations file needs the columns {examples(usual)}; give `{option}`."
        )
    return roles


def _people(table: Table, data: Contacts, context: Context) -> Ints:
    found, place = (
        coded(table, ["id"], "max_people", context),
        {p: k for k, p in enumerate(data.roster.ids)},
    )
    return np.array([place.get(name, -1) for name in found.names])[found.codes[0]]


def _places(seconds: Floats, data: Contacts) -> Floats:
    return (seconds - data.clock.origin) / data.clock.resolution


def _note_outside(outside: np.ndarray, context: Context) -> None:
    if outside.all():
        raise InputError(
            "All the locations lie outside the record; write times as in the contacts."
        )
    if outside.any():
        dropped = counted(int(outside.sum()), "location was", "locations were")
        context.warn(f"{dropped} outside the record, and dropped.")
