"""Reading an upload, from its files to a dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from epifill.base.errors import InputError, LimitError, counted, quoted
from epifill.contacts.dataset import Dataset
from epifill.files import backbone_file
from epifill.files.limits import Limits
from epifill.files.reading.bad_rows import list_rows
from epifill.files.reading.context import Context, File
from epifill.files.reading.days_in_names import with_days_from_names
from epifill.files.reading.filters import kept
from epifill.files.reading.idle_options import note_idle_options
from epifill.files.reading.ids import Coded, coded, placeholders, recoded
from epifill.files.reading.listing import Listing, listing_of
from epifill.files.reading.locations import locations_of
from epifill.files.reading.options import ReadOptions
from epifill.files.reading.outages import outages_of
from epifill.files.reading.parts import (
    FoundBackbone,
    Part,
    enclosed_people,
    set_aside_people,
    unpacked,
)
from epifill.files.reading.people import groups_in_rows, roster_of
from epifill.files.reading.roles import contact_roles
from epifill.files.reading.rows_by_role import Sample, table_of
from epifill.files.reading.timed import contacts_of
from epifill.files.reading.times import TimeReader
from epifill.files.reading.untimed import network_of


@dataclass(frozen=True)
class Reading:
    data: Dataset
    read_as: dict[str, Any]
    warnings: list[str]


def read_dataset(
    files: Mapping[str, Sequence[File]],
    options: ReadOptions,
    limits: Limits,
    samples: dict[str, Sample] | None = None,
) -> Reading:
    """`files` maps each part of the upload, such as "contacts", to its files.

    `samples` gets some rows of each part that was reached, even if the reading is then refused.
    """
    context = Context(options, limits, samples={} if samples is None else samples)
    data = _dataset(files, context)
    note_idle_options(context, [part for part, given in files.items() if given])
    return Reading(data, context.read_as, context.warnings)


def _dataset(files: Mapping[str, Sequence[File]], context: Context) -> Dataset:
    try:
        contacts = unpacked(files["contacts"], "contacts", context)
    except FoundBackbone as found:
        if sum(map(len, files.values())) > 1:
            raise InputError("A backbone file is complete in itself; upload it alone.") from None
        context.read_as = {"format": "backbone"}
        return backbone_file.read(found.args[0], context.limits)
    has_people = bool(files.get("people") or contacts.lists_of_people)
    assign = partial(contact_roles, context=context, has_people_file=has_people)
    table = table_of(contacts.tables, "contacts", assign, context)
    contacts.tables.clear()  # room for what follows
    table = kept(with_days_from_names(table, context), context)

    people = coded(table, ["i", "j"], "max_people", context)
    dropped = placeholders(table, people, context)
    if selves := int(((people.codes[0] == people.codes[1]) & ~dropped).sum()):
        context.read_as["self_contacts"] = selves
        context.warn(f"{counted(selves, 'self-contact was', 'self-contacts were')} dropped.")
        list_rows(table, (people.codes[0] == people.codes[1]) & ~dropped, "self-contact", context)
    list_rows(table, dropped, "one of the two IDs stands for nobody", context)
    keep = ~dropped & (people.codes[0] != people.codes[1])
    if not keep.any():
        raise InputError("No row is a contact between two different people; check `columns`.")
    if not keep.all():
        table, people = (
            table.where(keep),
            Coded(people.names, [codes[keep] for codes in people.codes]),
        )

    groups = groups_in_rows(table, people, context)
    has_met = np.zeros(len(people.names), bool)
    has_met[people.codes[0]] = has_met[people.codes[1]] = True
    met = [people.names[k] for k in np.flatnonzero(has_met)]
    listing = _listing(files.get("people"), contacts, set(met), people, context)
    roster, places = roster_of(met, groups, listing, context)
    place_of = np.zeros(len(has_met), np.int32)
    place_of[has_met] = places
    i, j = (recoded(codes, place_of) for codes in people.codes)

    if "t" not in table and "start" not in table:
        if files.get("outages") or files.get("locations"):
            raise InputError("Outages and locations go with a temporal record, not a static list.")
        return network_of(table, roster, i, j, context)
    times = TimeReader(context)
    data = contacts_of(table, roster, i, j, times, context)
    if given := files.get("outages"):
        notes = context.for_part("outages")
        tables = unpacked(given, "outages", notes).tables
        data = replace(data, outages=outages_of(tables, data, times, notes))
    if given := files.get("locations"):
        notes = context.for_part("locations")
        tables = unpacked(given, "locations", notes).tables
        data = replace(data, locations=locations_of(tables, data, times, notes))
    return data


def _listing(
    given: Sequence[File] | None, contacts: Part, met: set[str], people: Coded, context: Context
) -> Listing | None:
    """From the people file, or else from the people who came with the contacts."""
    if given:
        notes = context.for_part("people")
        listing = listing_of(unpacked(given, "people", notes).tables, met, people, notes)
        set_aside_people(contacts, set(listing.groups), context)
        return listing
    if not (enclosed := enclosed_people(contacts, context)):
        return None
    warned = len(context.warnings)
    try:
        return listing_of(enclosed, met, people, context.for_part("people"))
    except InputError as error:
        if isinstance(error, LimitError) or context.options.people_columns:
            raise
        del context.warnings[warned:]
        context.leave_unused(quoted(enclosed[0].name), "it cannot be read as the people")
        context.warn(f"The people who came with the contacts were not used: {error}")
        return None
