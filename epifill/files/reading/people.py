"""The roster: from the people file, the contacts' own group columns, or both."""

from collections import Counter

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.errors import InputError, counted, examples, quoted
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.files.reading.context import Context
from epifill.files.reading.group_names import bare_name, respelt_groups
from epifill.files.reading.ids import Coded, coded, loosely, natural_order
from epifill.files.reading.listing import Listing
from epifill.files.reading.numbers import BLANKS
from epifill.files.reading.rows_by_role import Table


def groups_in_rows(table: Table, people: Coded, context: Context) -> dict[str, str]:
    if "group_i" not in table or "group_j" not in table:
        return {}
    labels = coded(table, ["group_i", "group_j"], "max_groups", context)
    spelling = respelt_groups(labels.names, context)
    first = {name: k for k, name in reversed(list(enumerate(spelling)))}
    if len(first) < len(spelling):
        merged = np.array([first[name] for name in spelling], np.int32)
        labels = Coded(spelling, [merged[codes] for codes in labels.codes])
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
        spelling = {bare_name(group): group for group in listing.groups.values()}
        spelling = {g: spelling.get(bare_name(g), g) for g in set(groups.values())}
        groups = {p: spelling[group] for p, group in groups.items()}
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
    _note_misfits(roster, listing.unbadged if listing else set(), context)
    place = {person: k for k, person in enumerate(ids)}
    return roster, np.array([place[person] for person in met], np.int32)


def _note_lookalikes(met: list[str], context: Context) -> None:
    counts = Counter(map(loosely, met))
    if alike := sorted((name for name in met if counts[loosely(name)] > 1), key=loosely):
        context.warn(
            f"IDs that differ only in case or leading zeros were kept apart: {examples(alike)}."
        )


def _note_misfits(roster: Roster, unbadged: set[str], context: Context) -> None:
    """A row of totals or a stray note must not quietly become a person."""
    words = [name for name in roster.ids if not name.isdecimal() and name not in unbadged]
    if len(words) > len(roster) / 20:  # then only those who stand alone
        sizes, odd = Counter(roster.labels), set(words)
        rows = zip(roster.ids, roster.labels, roster.observed, strict=True)
        lone = [p for p, group, seen in rows if p in odd and not seen and sizes[group] == 1]
        words = lone if len(lone) == len(words) < len(roster) / 4 else []
    if words:
        context.warn(
            f"Most IDs are numbers, but not {examples(words)}. Check that these are people."
        )
    if blank := [name for name in roster.group_names if name and name.lower() in BLANKS]:
        context.warn(f"{examples(blank)} counts as a group. For no group, leave the cell empty.")
    loose = [name for name, label in zip(roster.ids, roster.labels, strict=True) if not label]
    if loose and roster.has_groups:
        context.warn(
            f"{examples(loose)} {_have(loose)} no group. Those observed were put together in one "
            "with no name; an estimate shares any others out."
        )


def _respelt(met: list[str], listing: Listing, context: Context) -> dict[str, str]:
    """A spreadsheet may have dropped the leading zeros in just one of the two files."""
    listed, seen = Counter(map(loosely, listing.groups)), Counter(map(loosely, met))
    spelling = {loosely(name): name for name in listing.groups}
    renamed = {
        name: spelling[loosely(name)]
        for name in met
        if name not in listing.groups and listed[loosely(name)] == seen[loosely(name)] == 1
    }
    if renamed:
        ours, theirs = next(iter(renamed.items()))
        context.warn(
            f"{counted(len(renamed), 'ID was', 'IDs were')} matched to the people file despite "
            f"case or leading zeros, such as {quoted(ours)} to {quoted(theirs)}."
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
            f"{counted(len(unlisted), 'person in the contacts is', 'people in the contacts are')} "
            f"missing from the people file, such as {examples(unlisted)}. They were added."
        )
    if moved := [p for p, group in groups.items() if _differ(listing.groups.get(p), group)]:
        context.warn(
            f"The files disagree on the groups of {examples(moved)}; the people file counts."
        )
    if absent := [person for person in met if listing.took_part.get(person) is False]:
        context.warn(
            f"{examples(absent)} {_have(absent)} contacts, so they count as observed after all."
        )


def _have(people: list[str]) -> str:
    return "has" if len(people) == 1 else "have"


def _differ(listed: str | None, in_rows: str) -> bool:
    return bool(listed) and bare_name(listed or "") != bare_name(in_rows)
