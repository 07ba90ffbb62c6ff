"""The roster: from the people file, the contacts' own group columns, or both."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.errors import InputError, examples, quoted
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.files.reading.context import Context, File
from epifill.files.reading.ids import Coded, coded, natural_order, tidied
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.rows_by_role import Roles, Sample, Table, stated_roles, table_of

_ROLES = ("id", "group", "observed", "surrogate")
_YES = {"1", "true", "yes", "y", "t", "x", "oui", "ja", "vrai", "wahr"}
_NO = {"0", "false", "no", "n", "f", "", "non", "nein", "faux", "falsch"}


@dataclass
class Listing:
    groups: dict[str, str] = field(default_factory=dict)
    took_part: dict[str, bool] = field(default_factory=dict)
    surrogates: set[str] = field(default_factory=set)


def listing_of(files: Sequence[File], met: set[str], context: Context) -> Listing:
    table = table_of(files, "people", lambda sample: _roles(sample, met, context), context)
    context.limits.enforce("max_people", len(table), "The people file lists too many people")
    ids = tidied(table["id"].to_list())
    labels = tidied(table["group"].to_list()) if "group" in table else [NO_GROUP] * len(ids)
    took_part, is_surrogate = _answers(table, "observed"), _answers(table, "surrogate")
    if "" in ids:
        table.refuse(np.array(ids) == "", "id", "is no person.")
    start = int(not context.read_as["header"] and _is_header(ids, labels, met))
    if start:
        context.warn(f"The people file's first row, {quoted(ids[0])}, was taken for a header.")
    listing = Listing()
    for row in range(start, len(ids)):
        if listing.groups.setdefault(ids[row], labels[row]) != labels[row]:
            both = examples([listing.groups[ids[row]], labels[row]])
            raise InputError(
                f"{table.place(row)}: {quoted(ids[row])} is listed in two groups, {both}."
            )
        if took_part:
            listing.took_part[ids[row]] = took_part[row]
        if is_surrogate and is_surrogate[row]:
            listing.surrogates.add(ids[row])
    return listing


def _answers(table: Table, role: str) -> list[bool]:
    """A column of yes and no; empty if the table has none for this role."""
    answers = [cell.lower() for cell in tidied(table[role].to_list())] if role in table else []
    if any(unclear := [answer not in _YES | _NO for answer in answers]):
        table.refuse(np.array(unclear), role, "is neither yes nor no; write 1 or 0.")
    return [answer in _YES for answer in answers]


def _roles(sample: Sample, met: set[str], context: Context) -> Roles:
    if stated := context.options.people_columns:
        roles = stated_roles(stated, "people_columns", sample, _ROLES)
        if "id" not in roles:
            raise InputError("`people_columns` must include id.")
        return roles
    named = roles_by_name(sample.header)
    values = [set(tidied(list(set(cells)))) for cells in sample.columns]
    loose = {_loosely(name) for name in met}
    shared = [sum(_loosely(name) in loose for name in column) for column in values]
    candidates = [k for k in named.get("id", []) if shared[k]] or range(len(values))
    roles = {"id": max(candidates, key=lambda k: (shared[k], k in named.get("id", [])))}
    roles |= {role: named[role][0] for role in ("group", "observed") if role in named}
    for k in named.get("surrogate", [])[:1]:
        if {cell.lower() for cell in values[k]} <= _YES | _NO:
            roles["surrogate"] = k
    if "group" in roles:
        return roles
    others = [k for k in range(len(values)) if k not in roles.values() and values[k] - {""}]
    if sample.header:
        others = [k for k in others if sample.header[k] and k not in named.get("id", [])]
    rows = len(sample.columns[0])
    repeating = [k for k in others if len(values[k]) < rows or (rows < 10 and k > roles["id"])]
    if repeating:
        roles["group"] = repeating[0]
        if sample.header:
            name = quoted(sample.header[repeating[0]])
            context.warn(
                f"The column {name} was taken for the groups; `people_columns` changes that."
            )
    return roles


def _is_header(ids: list[str], labels: list[str], met: set[str]) -> bool:
    """Whether the first row is a header: its ID met nobody, and only its group has one member."""
    sizes = Counter(labels)
    loners = [label for label, size in sizes.items() if size == 1]
    is_a_word = ids[0] not in met and not any(map(str.isdigit, ids[0]))
    return is_a_word and len(ids) > 3 and loners == labels[:1]


def groups_in_rows(table: Table, people: Coded, context: Context) -> dict[str, str]:
    if "group_i" not in table or "group_j" not in table:
        return {}
    labels = coded(table, ["group_i", "group_j"], "max_groups", context)
    group_of = np.full(len(people.names), -1)
    for person, label in zip(people.codes[::-1], labels.codes[::-1], strict=True):
        group_of[person[::-1]] = label[::-1]
    for role, person, label in zip("ij", people.codes, labels.codes, strict=True):
        if (changed := group_of[person] != label).any():
            table.refuse(
                changed,
                role,
                "is in another group in another row. To skip the groups, give `columns`.",
            )
    return {name: labels.names[k] for name, k in zip(people.names, group_of, strict=True) if k >= 0}


def roster_of(
    met: list[str], groups: dict[str, str], listing: Listing | None, context: Context
) -> tuple[Roster, Ints]:
    """Everyone in either file, and the index on that roster of each person in `met`."""
    observed = set(met)
    _note_lookalikes(met, context)
    if listing is not None:
        renamed = _respelt(met, listing, context)
        met, groups = (
            [renamed.get(p, p) for p in met],
            {renamed.get(p, p): g for p, g in groups.items()},
        )
        _compare(met, groups, listing, context)
        groups = groups | {
            p: group or groups.get(p, NO_GROUP) for p, group in listing.groups.items()
        }
        observed = set(met) | {person for person, yes in listing.took_part.items() if yes}
    ids = sorted(observed.union(listing.groups if listing else ()), key=natural_order)
    context.limits.enforce("max_people", len(ids), "The files have too many people")
    roster = Roster.of(ids, [groups.get(p, NO_GROUP) for p in ids], [p in observed for p in ids])
    if listing and listing.surrogates:
        roster = roster.with_surrogates(np.array([p in listing.surrogates for p in ids]))
    context.limits.enforce("max_groups", len(roster.group_names), "The files have too many groups")
    _note_misfits(roster, context)
    place = {person: k for k, person in enumerate(ids)}
    return roster, np.array([place[person] for person in met], np.int32)


def _loosely(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else name.casefold().rstrip(".")


def _note_lookalikes(met: list[str], context: Context) -> None:
    counts = Counter(map(_loosely, met))
    if alike := sorted((name for name in met if counts[_loosely(name)] > 1), key=_loosely):
        context.warn(
            f"IDs that differ only in case or leading zeros were kept apart: {examples(alike)}."
        )


def _note_misfits(roster: Roster, context: Context) -> None:
    """A row of totals or a stray note must not quietly become a person."""
    words = [name for name in roster.ids if not name.isdecimal()]
    if 0 < len(words) <= len(roster) / 20:
        context.warn(
            f"Most IDs are numbers, but not {examples(words)}. Check that these are people."
        )
    loose = [name for name, label in zip(roster.ids, roster.labels, strict=True) if not label]
    if loose and roster.has_groups:
        context.warn(
            f"{examples(loose)} have no group. Those observed were put together in one with no "
            "name; an estimate shares any others out."
        )


def _respelt(met: list[str], listing: Listing, context: Context) -> dict[str, str]:
    """A spreadsheet may have dropped the leading zeros in just one of the two files."""
    listed, seen = Counter(map(_loosely, listing.groups)), Counter(map(_loosely, met))
    spelling = {_loosely(name): name for name in listing.groups}
    renamed = {
        name: spelling[_loosely(name)]
        for name in met
        if name not in listing.groups and listed[_loosely(name)] == seen[_loosely(name)] == 1
    }
    if renamed:
        ours, theirs = next(iter(renamed.items()))
        context.warn(
            f"{len(renamed):,} IDs were matched to the people file despite case or leading zeros, "
            f"such as {quoted(ours)} to {quoted(theirs)}."
        )
    return renamed


def _compare(met: list[str], groups: dict[str, str], listing: Listing, context: Context) -> None:
    unlisted = sorted((person for person in met if person not in listing.groups), key=natural_order)
    is_of_absentees = bool(listing.took_part) and not any(listing.took_part.values())
    if len(unlisted) == len(met) and not is_of_absentees:
        raise InputError(
            f"The people file ({examples(listing.groups, 3)}) lists nobody from the contacts "
            f"({examples(unlisted, 3)}). It should list everyone; `people_columns` says which "
            "column holds the IDs."
        )
    if unlisted:
        context.warn(
            f"{len(unlisted):,} people in the contacts are missing from the people file, such as "
            f"{examples(unlisted)}. They were added."
        )
    if moved := [p for p, group in groups.items() if (listing.groups.get(p) or group) != group]:
        context.warn(
            f"The files disagree on the groups of {examples(moved)}; the people file counts."
        )
    if absent := [person for person in met if listing.took_part.get(person) is False]:
        context.warn(f"{examples(absent)} have contacts, so they count as observed after all.")
