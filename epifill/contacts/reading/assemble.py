"""Reading an upload, from its files to a dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epifill.base.errors import InputError
from epifill.contacts.dataset import Dataset
from epifill.contacts.limits import Limits
from epifill.contacts.reading.context import Context, File
from epifill.contacts.reading.filters import kept
from epifill.contacts.reading.ids import Coded, coded, placeholders
from epifill.contacts.reading.options import ReadOptions
from epifill.contacts.reading.people import groups_in_rows, listing_of, roster_of
from epifill.contacts.reading.roles import contact_roles
from epifill.contacts.reading.table import table_of
from epifill.contacts.reading.timed import contacts_of
from epifill.contacts.reading.times import TimeReader
from epifill.contacts.reading.untimed import network_of


@dataclass(frozen=True)
class Reading:
    data: Dataset
    read_as: dict[str, Any]
    warnings: list[str]


def read_dataset(
    files: Mapping[str, Sequence[File]], options: ReadOptions, limits: Limits
) -> Reading:
    """`files` maps each part of the upload, such as "contacts", to its files."""
    context = Context(options, limits)
    table = table_of(files["contacts"], "contacts", lambda s: contact_roles(s, context), context)
    table = kept(table, context)

    people = coded(table, ["i", "j"], "max_people", context)
    dropped = placeholders(table, people, context)
    if selves := int(((people.codes[0] == people.codes[1]) & ~dropped).sum()):
        context.read_as["self_contacts"] = selves
        context.warn(f"{selves:,} self-contacts were dropped.")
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
    listing = None
    if files.get("people"):
        listing = listing_of(files["people"], set(met), context.for_part("people"))
    roster, places = roster_of(met, groups, listing, context)
    place_of = np.zeros(len(has_met), np.int32)
    place_of[has_met] = places
    i, j = (place_of[codes] for codes in people.codes)

    data: Dataset
    if "t" in table or "start" in table:
        data = contacts_of(table, roster, i, j, TimeReader(context), context)
    else:
        data = network_of(table, roster, i, j, context)
    return Reading(data, context.read_as, context.warnings)
