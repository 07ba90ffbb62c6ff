"""Checks that the columns taken for the people do hold people who met."""

from epifill.base.errors import InputError, examples
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind
from epifill.files.reading.draft import ENOUGH_ROWS, SAY_WHICH, Draft
from epifill.files.reading.hints import are_twins
from epifill.files.reading.person_columns import are_groups, candidates_for_people, pairs_of_labels

_FEWEST_LISTED = 4


def refuse_people_file(draft: Draft) -> None:
    """A people file names each person once, with no time, beside labels that are nobody's ID."""
    columns, kinds, named = draft.columns, draft.kinds, draft.named
    if {"i", "t", "start"} & set(named) or {Kind.CLOCK, Kind.MOMENT} & set(kinds):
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
        if not labels or any(columns[k].timeliness and kinds[k] is Kind.WHOLE for k in others):
            return
        if any(evidence.overlap(columns[ids[0]], columns[k]) for k in words or labels):
            return
        if not words and (len(filled) > 2 or draft.rows < ENOUGH_ROWS):
            return
    if any(evidence.overlap(columns[a], columns[b]) > 0.2 for a in others for b in others if a < b):
        if not is_named:
            return
    raise InputError(
        f"This looks like a people file, not contacts: column {draft.name(ids[0])} names each "
        "person once, and no column says whom they met. Send it as `people`, and the contacts as "
        "`contacts`; were the two swapped? If it does hold contacts, give `columns`, such as i,j."
    )


def _is_listing(column: evidence.Column) -> bool:
    return len(column.distinct) >= 0.9 * len(column.cells) and not column.is_moments


def check_people(draft: Draft, *, is_clear: bool) -> None:
    one, other = draft["i"], draft["j"]
    both = f"{draft.name(draft.roles['i'])} and {draft.name(draft.roles['j'])}"
    _refuse_half_ids(draft)
    if one.distinct.isdisjoint(other.distinct):
        _doubt_strangers(draft, both, is_clear=is_clear)
    if not is_clear:
        draft.context.warn(
            f"The values hardly tell the columns apart; {both} were taken for the people, as in "
            f"{draft.option()}. If that is wrong, give other `columns`."
        )


def _doubt_strangers(draft: Draft, both: str, *, is_clear: bool) -> None:
    """Two columns with no value in common are two kinds of people, or else are not both people."""
    one, other = draft["i"], draft["j"]
    is_named = "i" in draft.named
    are_unlike = one.is_quantities != other.is_quantities
    doubt = (
        f"The columns {both} share no value ({examples(sorted(one.distinct), 2)} against "
        f"{examples(sorted(other.distinct), 2)}), so they do not look like the same people. If "
        f"they are two kinds of people, such as staff and patients, confirm with {draft.option()}. "
        "If one person has two IDs, write them alike; if other columns hold the people, say which."
    )
    if not is_named:
        rivals = [k for k in candidates_for_people(draft) if draft.kinds[k] is not Kind.CONSTANT]
        is_poor = evidence.likeness_to_people(one, other) < -0.25
        is_lone = draft.time is None and "w" not in draft.roles
        if is_poor and (is_lone or draft.sample.header or rivals):
            raise InputError(doubt)
        if not is_clear and draft.rows >= 30 and not draft.columns[0].is_sorted:
            raise InputError(f"It is not clear which columns hold the people. {SAY_WHICH}")
    if draft.rows >= ENOUGH_ROWS or are_unlike:
        draft.context.warn(doubt)


def _refuse_half_ids(draft: Draft) -> None:
    """As with house and member: people meet themselves, unless two further columns count too."""
    people = draft.roles["i"], draft.roles["j"]
    pairs = [pair for pair in pairs_of_labels(draft) if draft.kinds[pair[0]] is not Kind.FLAG]
    if "group_i" in draft.roles:
        pairs.append((draft.roles["group_i"], draft.roles["group_j"]))
    selves = [k for k, (one, other) in enumerate(draft.pairs) if one == other]
    for pair in pairs:
        one, other = (draft.columns[k] for k in pair)
        if evidence.overlap(one, other) < 0.3 or are_groups(draft, pair, of=people):
            continue
        are_paired = are_twins(*(draft.header[k] for k in pair)) or not draft.sample.header
        are_parted = bool(selves) and all(one.cells[k] != other.cells[k] for k in selves)
        mostly_alike = sum(map(str.__eq__, one.cells, other.cells)) > draft.rows / 3
        if are_paired and (are_parted or (mostly_alike and not selves and one.is_labels)):
            joined = {pair[0]: "i", pair[1]: "j", people[0]: "i", people[1]: "j"}
            doubt = (
                f"Each person's ID seems to be in two columns, {draft.name(pair[0])} with "
                f"{draft.name(people[0])}, like a house and a member of it. To join them, give "
                f"{draft.option(joined)}. If {draft.name(people[0])} is a whole ID, give "
                f"{draft.option(dict.fromkeys(pair, '_'))}."
            )
            if are_parted:
                raise InputError(doubt)
            draft.context.warn(doubt)
