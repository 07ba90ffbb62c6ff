"""The file that says whose sensors were off, and when."""

from collections.abc import Sequence

import numpy as np

from epifill.base.arrays import Bools, Ints, positions_within
from epifill.base.errors import InputError, counted
from epifill.base.units import DAY
from epifill.contacts.links import pair_keys
from epifill.contacts.outage_names import EVERYONE, GROUP_PREFIX
from epifill.contacts.outages import Outages, merged
from epifill.contacts.temporal import Contacts
from epifill.files.reading.bad_rows import list_rows
from epifill.files.reading.context import Context, File
from epifill.files.reading.ids import coded
from epifill.files.reading.outage_roles import outage_roles
from epifill.files.reading.outage_times import OutageTimes, Stretches
from epifill.files.reading.rows_by_role import Table, table_of
from epifill.files.reading.times import TimeReader

# Outages that are all further than this from the record are on another scale of time.
_NEAR = 7 * DAY
_UNKNOWN = 'is in neither the contacts nor the people file. For everyone, write "*".'


def outages_of(
    files: Sequence[File], data: Contacts, times: TimeReader, context: Context
) -> Outages | None:
    """Rows of who, start and end. Those who are listed with no time at all are suspects."""
    table = table_of(files, "outages", lambda sample: outage_roles(sample, data, context), context)
    row, person = _people(table, data, context)
    stretches = OutageTimes(table, data.clock, times, context).stretches()
    if stretches.may_be_dates:
        stretches = _dates_or_midnights(stretches, row, person, data, context)
    steps, timed = _steps(stretches, data), ~np.isnan(stretches.start)
    inside = steps[:, 1] > steps[:, 0]
    _note_outside(table, timed & ~inside, stretches, data, context)
    spans = merged(np.column_stack([person, steps[row]])[inside[row]])
    outages = Outages(spans, np.unique(person[~timed[row]]))
    return outages if len(outages.people) else None


def _people(table: Table, data: Contacts, context: Context) -> tuple[Ints, Ints]:
    """A row and a person for everyone whom each row names. An ID comes before any other meaning."""
    roster = data.roster
    members, starts = roster.members(roster.present)
    # Whoever is named is a slice of this pool: a person, or the observed of a group or of all.
    pool, starts = np.r_[np.arange(len(roster)), members], starts + len(roster)
    everyone = len(roster), len(pool)
    groups = {name: (starts[k], starts[k + 1]) for k, name in enumerate(roster.group_names) if name}
    people = {name: (k, k + 1) for k, name in enumerate(roster.ids)}
    by_id = groups | {GROUP_PREFIX + name: groups[name] for name in groups} | people
    slices, named = np.tile(everyone, (len(table), 1)), np.zeros(len(table), bool)
    settled = np.zeros(len(table), bool)
    # Beside a group, an ID that is empty or "all" leaves the row to that group.
    for role, meanings in (("id", by_id), ("group", groups)):
        if role not in table:
            continue
        names, (codes,) = coded(table, [role], "max_people", context)
        found = np.array([meanings.get(name, (-1, -1)) for name in names])[codes]
        is_open = np.array([name.lower() in ("", *EVERYONE) for name in names])[codes]
        if (unknown := ~settled & ~is_open & (found[:, 0] < 0)).any():
            table.refuse(unknown, role, _UNKNOWN)
        settles = ~settled & (found[:, 0] >= 0)
        slices[settles] = found[settles]
        settled |= settles
        named |= np.array([name != "" for name in names])[codes]
    if "id" not in table and "group" not in table:
        context.warn("The outages name nobody, so they were taken to be everyone's.")
    elif not named.all():
        table.refuse(~named, "id" if "id" in table else "group", _UNKNOWN)
    sizes = slices[:, 1] - slices[:, 0]
    context.limits.enforce("max_rows", sizes.sum(), "The outages have too many people and times")
    if (sizes == 0).any():
        context.warn(
            f"{table.place(int(sizes.argmin()))}: nobody in that group was observed, so its "
            "outage changes nothing."
        )
    row = np.repeat(np.arange(len(table)), sizes)
    return row, pool[slices[row, 0] + positions_within(sizes)]


def _steps(stretches: Stretches, data: Contacts) -> Ints:
    """Each row's half-open range of steps, cut to the record. It is empty if there is no time."""
    clock = data.clock
    start, end = ((seconds - clock.origin) / clock.resolution for seconds in stretches.in_utc())
    steps = np.column_stack([np.ceil(start - 1e-9), np.floor(end + 1e-9) + 1])
    # An outage between the ends of two steps is part of the later one.
    steps[:, 1] = np.maximum(steps[:, 1], steps[:, 0] + (steps[:, 0] > 0))
    return np.clip(np.nan_to_num(steps), 0, clock.steps).astype(np.int64)


def _dates_or_midnights(
    stretches: Stretches, row: Ints, person: Ints, data: Contacts, context: Context
) -> Stretches:
    """Ends at midnight stand for their whole day, unless someone was recorded on such a day."""
    whole = stretches.to_the_end_of_the_day()
    last_days = _steps(whole._replace(start=stretches.end + data.clock.resolution), data)[row]
    steps, first, second = data.records()
    seen = np.sort(pair_keys(np.r_[first, second].astype(np.int64), np.tile(steps, 2)))
    was_on = np.diff(np.searchsorted(seen, pair_keys(person[:, None], last_days))).any()
    if was_on and not (stretches.start == stretches.end).any():
        context.warn(
            "The outages all end at midnight, and the day that then begins was left out, since it "
            "has contacts of those people. To include it, write the dates as text with no time."
        )
        return stretches
    context.warn("The outages' times are all midnight, so each was taken for its whole day.")
    return whole


def _note_outside(
    table: Table, outside: Bools, stretches: Stretches, data: Contacts, context: Context
) -> None:
    if not outside.any():
        return
    first, near = data.clock.origin, max(_NEAR, data.duration)
    far = (stretches.end < first - near) | (stretches.start > first + data.duration + near)
    if far.all():
        raise InputError("All the outages lie outside the record; write times as in the contacts.")
    list_rows(table, outside, "outside the record", context)
    context.warn(
        f"Dropped {counted(outside.sum(), 'outage')} outside the record, the first at "
        f"{table.place(int(outside.argmax()))}. The record runs from its first contact to its "
        "last; if the study was longer, give `activity`."
    )
