"""The rows of a people file: who is listed, and which rows are no one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from epifill.base.arrays import Bools
from epifill.base.errors import InputError, counted, examples, quoted
from epifill.contacts.roster import NO_GROUP
from epifill.files.reading.cells import ERROR_CELL, has_digit
from epifill.files.reading.context import Context, File
from epifill.files.reading.group_lists import as_rows_of_people, group_lists_in
from epifill.files.reading.group_names import respelt_groups
from epifill.files.reading.ids import Coded, loosely, tidied
from epifill.files.reading.numbers import BLANKS
from epifill.files.reading.people_columns import people_roles
from epifill.files.reading.people_evidence import Met
from epifill.files.reading.people_words import YES, folded, is_answer
from epifill.files.reading.rows_by_role import Roles, Sample, Table, table_of
from epifill.files.reading.totals import rows_of_totals

_SAMPLED_PAIRS = 2000
_STAND_IN = re.compile(r"0+|-\d+|9{3,}")


@dataclass
class Listing:
    groups: dict[str, str] = field(default_factory=dict)
    took_part: dict[str, bool] = field(default_factory=dict)
    surrogates: set[str] = field(default_factory=set)
    unbadged: set[str] = field(default_factory=set)


def listing_of(files: Sequence[File], met: set[str], people: Coded, context: Context) -> Listing:
    """`people` holds the two ends of each contact, and `met` their IDs."""
    table, has_header_row = _table_of(files, met, people, context)
    context.limits.enforce("max_people", len(table), "The people file lists too many people")
    table = table.where(~_rows_of_no_one(table, met, context, has_header_row=has_header_row))
    ids, labels = _cells(table, "id"), respelt_groups(_cells(table, "group"), context)
    listing = Listing()
    for row, name in _unbadged(table, ids, met, context).items():
        ids[row] = name
        listing.unbadged.add(name)
    for row, (person, label) in enumerate(zip(ids, labels, strict=True)):
        if listing.groups.setdefault(person, label) != label:
            both = examples([listing.groups[person], label])
            raise InputError(
                f"{table.place(row)}: {quoted(person)} is listed in two groups, {both}."
            )
    for role, says_yes in (("unobserved", False), ("observed", True)):
        for person, answer in _answers(table, role, ids, met).items():
            listing.took_part[person] = answer == says_yes and person not in listing.unbadged
    listing.surrogates = {p for p, yes in _answers(table, "surrogate", ids, met).items() if yes}
    return listing


def _table_of(
    files: Sequence[File], met: set[str], people: Coded, context: Context
) -> tuple[Table, bool]:
    """The table, and whether its first row is a header that only the contacts show to be one.

    It has a column `_`: the first one, where a totals row has its label.
    """
    every = len(people.codes[0]) // _SAMPLED_PAIRS + 1
    ends = ([people.names[k] for k in codes[::every]] for codes in people.codes)
    contacts = Met(met, list(zip(*ends, strict=True)))

    has_header_row = False

    def assign(sample: Sample) -> Roles:
        nonlocal has_header_row
        if not context.options.people_columns and (lists := group_lists_in(sample, met)):
            return lists
        if len(files) == 1 and not sample.header and _begins_with_names(sample, met):
            has_header_row = True
            header = tuple(cells[0] for cells in sample.columns)
            sample = replace(sample, header=header, columns=[c[1:] for c in sample.columns])
            context.read_as["header"] = list(header)
        return people_roles(sample, contacts, context) | {"_": 0}

    table = table_of(files, "people", assign, replace(context, known_ids=met))
    return as_rows_of_people(table, context), has_header_row


def _begins_with_names(sample: Sample, met: set[str]) -> bool:
    """Whether the first row is nobody in the contacts, and alone stands outside the groups."""
    if len(sample.columns[0]) <= 3:
        return False
    ids = max(sample.columns, key=lambda cells: len(met.intersection(cells)))
    if met.isdisjoint(ids) or any(cells[0] in cells[1:] for cells in sample.columns if cells[0]):
        return False
    # A last row that met nobody may hold totals.
    end = None if ids[-1] in met or has_digit(ids[-1]) else -1
    return any(_is_header(ids[:end], labels[:end], met) for labels in sample.columns)


def _cells(table: Table, role: str) -> list[str]:
    if role not in table:
        return [NO_GROUP] * len(table)
    return tidied(table[role].fill_null("").to_list())


def _answers(table: Table, role: str, ids: list[str], met: set[str]) -> dict[str, bool]:
    """A column of yes and no; empty if the table has none for this role."""
    if role not in table:
        return {}
    cells = _cells(table, role)
    of_met = {cell for person, cell in zip(ids, cells, strict=True) if person in met}
    if role == "observed" and len(of_met) == 1 and not any(map(is_answer, of_met)):
        # In other words than yes and no, what it says of everyone with contacts means yes.
        return {person: cell in of_met for person, cell in zip(ids, cells, strict=True)}
    if unclear := {cell for cell in set(cells) if not is_answer(cell)}:
        complaint = "is neither yes nor no; write 1 or 0, or skip the column in `people_columns`."
        table.refuse(np.array([cell in unclear for cell in cells]), role, complaint)
    yes = {cell for cell in set(cells) if folded(cell) in YES}
    return {person: cell in yes for person, cell in zip(ids, cells, strict=True)}


def _rows_of_no_one(
    table: Table, met: set[str], context: Context, *, has_header_row: bool
) -> Bools:
    """A header that went unrecognised, and rows of totals."""
    ids, labels = _cells(table, "id"), _cells(table, "group")
    dropped = np.zeros(len(table), bool)
    if has_header_row or (not context.read_as["header"] and _is_header(ids, labels, met)):
        dropped[0] = True
        context.leave_unused(table.place(0), "it is a header")
        context.warn(f"The people file's first row, {quoted(ids[0])}, was taken for a header.")
    if context.options.ignore == "none":
        return dropped
    firsts = _cells(table, "_")
    totals = rows_of_totals(ids, labels, firsts, met, int(dropped[0]))
    for row in totals:
        dropped[row] = True
        context.leave_unused(table.place(row), "it is a row of totals")
    if totals:
        context.warn(
            f"{counted(len(totals), 'row')} of totals in the people file "
            f"({examples(firsts[row] or ids[row] or labels[row] for row in totals)}) did not count "
            "as people. If that is wrong, set `ignore` to none."
        )
    return dropped


def _is_header(ids: Sequence[str], labels: Sequence[str], met: set[str]) -> bool:
    """Whether the first row is a header: its ID met nobody, and its group has no other member."""
    if len(ids) <= 3 or not ids[0] or ids[0] in met or has_digit(ids[0]):
        return False
    loners = [label for label, size in Counter(labels).items() if size == 1]
    return loners == [labels[0]]


def _unbadged(table: Table, ids: list[str], met: set[str], context: Context) -> dict[int, str]:
    """A name for each row that has no ID, or a stand-in such as NA that several rows share."""
    counts, seen = Counter(ids), set(map(loosely, met))
    are_numbered = all(map(has_digit, met))
    usual = max((counts[person] for person in met), default=1)

    def is_none(person: str) -> bool:
        if not person or context.options.ignore == "none" or loosely(person) in seen:
            return not person
        is_blank = (
            person.lower() in BLANKS
            or ERROR_CELL.fullmatch(person) is not None
            or not any(map(str.isalnum, person))
        )
        if counts[person] <= max(usual, 1):
            return is_blank and are_numbered
        is_word = are_numbered and not has_digit(person)
        return is_blank or is_word or bool(_STAND_IN.fullmatch(person))

    stand_ins = set(filter(is_none, counts))
    rows = [row for row, person in enumerate(ids) if person in stand_ins]
    if not rows:
        return {}
    context.read_as["without_id"] = len(rows)
    context.warn(
        f"The people file has {counted(len(rows), 'row')} with no ID "
        f"({examples(sorted(stand_ins))}), starting at {table.place(rows[0])}. Each counts as an "
        'unobserved person, named "no badge" and a number.'
    )
    names = (name for k in count(1) if (name := f"no badge {k}") not in counts and name not in met)
    return dict(zip(rows, names, strict=False))
