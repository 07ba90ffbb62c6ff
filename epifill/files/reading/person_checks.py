"""Checks that the columns taken for the people do hold people who met."""

from epifill.base.errors import InputError, examples, listed
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import Kind
from epifill.files.reading.draft import ENOUGH_ROWS, MANY_ROWS, SAY_WHICH, Draft
from epifill.files.reading.hints import are_twins
from epifill.files.reading.person_columns import are_groups, candidates_for_people, pairs_of_labels


def check_people(draft: Draft, *, is_clear: bool) -> None:
    one, other = draft["i"], draft["j"]
    both = f"{draft.name(draft.roles['i'])} and {draft.name(draft.roles['j'])}"
    _refuse_half_ids(draft)
    if "i" not in draft.named:
        _doubt_kinds(draft, both, is_clear=is_clear)
    if one.distinct.isdisjoint(other.distinct):
        _doubt_strangers(draft, both, is_clear=is_clear)
    if not is_clear:
        draft.context.warn(
            f"The values hardly tell the columns apart; {both} were taken for the people, as in "
            f"{draft.option()}. If that is wrong, give other `columns`."
        )


def _doubt_kinds(draft: Draft, both: str, *, is_clear: bool) -> None:
    """Measurements, marks and row numbers can share values by chance."""
    people = draft.roles["i"], draft.roles["j"]
    kinds = [draft.kinds[k] for k in people]
    if draft.rows < ENOUGH_ROWS:
        return
    confirm = f"If they are the people, confirm with {draft.option()}; if others are, say which."
    selves = sum(one == other for one, other in draft.pairs)
    shared = evidence.overlap(draft["i"], draft["j"])
    are_unlike_ids = all(kind in (Kind.MEASURE, Kind.FLAG, Kind.CONSTANT) for kind in kinds)
    are_apart = Kind.MEASURE in kinds and (shared < 0.3 or not is_clear)
    if are_unlike_ids and (are_apart or selves > draft.rows / 10):
        held = listed(dict.fromkeys(kind.value for kind in kinds))
        raise InputError(
            "This does not look like a table of contacts. The columns most like people, "
            f"{both}, hold {held}. {confirm}"
        )
    if kinds.count(Kind.COUNTER) == 1 and draft["i"].counts_up != draft["j"].counts_up:
        counter = people[kinds.index(Kind.COUNTER)]
        draft.context.warn(
            f"Column {draft.name(counter)} counts up like row numbers, yet {both} were taken for "
            f"the people. {confirm}"
        )
    elif _could_be_counts(draft) and 0 < shared < 0.3 and draft.rows >= MANY_ROWS:
        draft.context.warn(
            f"The columns {both} were taken for the people, though neither their names nor their "
            f"numbers have much in common. {confirm}"
        )


def _could_be_counts(draft: Draft) -> bool:
    people = draft.roles["i"], draft.roles["j"]
    names = [draft.header[k] for k in people]
    if not all(names) or are_twins(*names) or any("person" in draft.hints(k) for k in people):
        return False
    if not (draft["i"].is_numbers and draft["j"].is_numbers):
        return False
    low, high = sorted(draft[role].values.max() for role in "ij")
    return bool(high > 3 * low)


def _doubt_strangers(draft: Draft, both: str, *, is_clear: bool) -> None:
    """Two columns with no value in common are two kinds of people, or else are not both people."""
    one, other = draft["i"], draft["j"]
    is_named = "i" in draft.named
    are_unlike = one.is_quantities != other.is_quantities or one.is_moments != other.is_moments
    is_poor = not is_named and evidence.likeness_to_people(one, other) < -0.25
    doubt = (
        f"The columns {both} share no value ({examples(sorted(one.distinct), 2)} against "
        f"{examples(sorted(other.distinct), 2)}), so they do not look like the same people. If "
        f"they are two kinds of people, such as staff and patients, confirm with {draft.option()}. "
        "If one person has two IDs, write them alike; if other columns hold the people, say which."
    )
    if any(draft.hint(draft.roles[role]) == "signal" for role in "ij"):
        doubt += " If this is one badge's own log, add a column with its ID."
    if not is_named:
        rivals = [k for k in candidates_for_people(draft) if draft.kinds[k] is not Kind.CONSTANT]
        is_lone = draft.time is None and "w" not in draft.roles
        is_odd = are_unlike or evidence.differ_in_size(one, other)
        if is_poor and (is_lone or (is_odd and (draft.sample.header or rivals))):
            raise InputError(doubt)
        if not is_clear and draft.rows >= MANY_ROWS and not draft.columns[0].is_sorted:
            raise InputError(f"It is not clear which columns hold the people. {SAY_WHICH}")
    # In a short list of many people, the two columns can miss each other by chance.
    fewest, most = sorted((len(one.distinct), len(other.distinct)))
    is_no_chance = draft.rows >= max(MANY_ROWS, 2 * most) or fewest == 1 < most - 5
    is_suspect = is_poor or (not is_named and evidence.differ_in_size(one, other))
    if (is_no_chance and most > 1) or are_unlike or (is_suspect and draft.rows >= ENOUGH_ROWS):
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
            draft.idle |= dict.fromkeys(pair, "it may be part of an ID")
