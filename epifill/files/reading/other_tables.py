"""Tables that are sent as contacts but hold something else."""

from itertools import pairwise

from epifill.base.errors import InputError
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import TIMES, Kind
from epifill.files.reading.draft import ENOUGH_ROWS, Draft

_FEWEST_LISTED = 4
_MARKS = {"", *"0 1 x na nan - true false yes no y n present absent".split()}  # noqa: SIM905


def refuse_other_tables(draft: Draft) -> None:
    if "i" not in draft.named:
        _refuse_presence_table(draft)
        _refuse_people_file(draft)
        _refuse_locations(draft)


def _refuse_locations(draft: Draft) -> None:
    named = draft.named
    if len(draft.free()) == 3 and len(named.get("id", [])) == 1 and {"place", "t"} <= set(named):
        raise InputError(
            "This looks like a file of locations, not contacts: each row has one person and a "
            "place. Send it as `locations`, beside the `contacts`."
        )


def _refuse_presence_table(draft: Draft) -> None:
    """A column for each individual, with a mark in the rows at which it was seen."""
    filled = [k for k in draft.free() if draft.kinds[k] not in TIMES]
    # The first row may be a header that looks like data: dates, or IDs that are numbers.
    marked = [k for k in filled if {c.lower() for c in draft.columns[k].cells[1:]} <= _MARKS]
    others = [draft.columns[k] for k in filled if k not in marked]
    if len(marked) < 3 or len(marked) <= len(others) or draft.rows < 4:
        return
    for one, other in pairwise(others):
        is_varied = len(one.distinct) > 2 and len(other.distinct) > 2
        if evidence.overlap(one, other) > 0.2 or is_varied:
            return
    raise InputError(
        f"This looks like a table of presence, not contacts: {len(marked):,} columns, such as "
        f"{draft.name(marked[0])} and {draft.name(marked[1])}, hold only marks like 0 and 1, and "
        "no two hold people. Contacts need a row for each pair who met. If two columns do hold "
        "the people, give `columns`, such as t,i,j."
    )


def _refuse_people_file(draft: Draft) -> None:
    """A people file names each person once, with no time, beside labels that are nobody's ID."""
    columns, kinds, named = draft.columns, draft.kinds, draft.named
    if {"t", "start"} & set(named) or {Kind.CLOCK, Kind.MOMENT} & set(kinds):
        return
    filled = [k for k, kind in enumerate(kinds) if kind is not Kind.EMPTY]
    ids = [k for k in named.get("id", []) or filled[:1] if _is_listing(columns[k])]
    is_named = bool(named.get("id")) and bool({"group", "observed"} & set(named))
    if not ids or (not is_named and (draft.rows < _FEWEST_LISTED or columns[ids[0]].timeliness)):
        return
    others = [k for k in filled if k not in ids]
    labels = [k for k in others if len(columns[k].distinct) <= max(draft.rows / 2, 2)]
    words = [k for k in labels if not columns[k].is_quantities]
    if not is_named:
        is_star = len(filled) == 2 and kinds[filled[1]] is Kind.CONSTANT
        if is_star and columns[filled[0]].is_numbers == columns[filled[1]].is_numbers:
            return
        if not labels or any(columns[k].timeliness and kinds[k] is Kind.WHOLE for k in others):
            return
        if words and any(evidence.overlap(columns[ids[0]], columns[k]) for k in words):
            return
        if not words and not _are_numbered_groups(draft, ids[0], others):
            return
        if any(_could_be_people(columns[a], columns[b]) for a, b in pairwise(others)):
            return
        varied = [columns[k] for k in others if len(columns[k].distinct) > 5]
        if any(evidence.overlap(*pair) > 0.8 for pair in pairwise(varied)):
            return  # two people, each beside their group
    raise InputError(
        f"This looks like a people file, not contacts: column {draft.name(ids[0])} names each "
        "person once, and no column says whom they met. Send it as `people`, and the contacts as "
        "`contacts`; were the two swapped? If it does hold contacts, give `columns`, such as i,j."
    )


def _are_numbered_groups(draft: Draft, ids: int, others: list[int]) -> bool:
    listing, rest = draft.columns[ids], [draft.columns[k] for k in others]
    if draft.rows < ENOUGH_ROWS:
        return False
    if len(rest) == 1:  # if they were links, person 1 of group 1 would have met themselves
        is_own = any(map(str.__eq__, listing.cells, rest[0].cells))
        return not evidence.overlap(listing, rest[0]) or (is_own and rest[0].is_labels)
    are_few = any(column.is_labels and not column.timeliness for column in rest)
    are_apart = not any(evidence.overlap(*pair) for pair in pairwise([listing, *rest]))
    return listing.counts_up and are_few and are_apart and draft.context.options.type != "temporal"


def _could_be_people(one: evidence.Column, other: evidence.Column) -> bool:
    shared = evidence.overlap(one, other)
    are_alike = one.shapes == other.shapes and len(one.shapes) == 1
    if evidence.are_of_one_make(one, other):
        return True
    return shared > 0.2 or (are_alike and (shared > 0 or not (one.is_labels or other.is_labels)))


def _is_listing(column: evidence.Column) -> bool:
    return len(column.distinct) >= 0.9 * len(column.cells) and not column.is_moments
