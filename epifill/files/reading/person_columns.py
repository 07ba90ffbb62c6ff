"""Which columns of a contact table hold the two people, and which their groups."""

from itertools import combinations, pairwise

import numpy as np

from epifill.base.errors import InputError
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import TIMES, Kind
from epifill.files.reading.draft import ENOUGH_ROWS, SAY_WHICH, Draft
from epifill.files.reading.hints import are_twins

Pair = tuple[int, int]

_CLEAR_LEAD = 0.2  # in likeness to people, of the best pair of columns over the next
_TOO_FEW_TO_TELL = 30  # rows
_MOST_CANDIDATES = 16
_NOT_PEOPLE = {"duration", "signal", "weight", "hour", "minute", "second", "time", "start", "end"}


def candidates_for_people(draft: Draft) -> list[int]:
    def is_unlikely(k: int) -> bool:
        hints = draft.hints(k)
        is_named_otherwise = "person" not in hints and not _NOT_PEOPLE.isdisjoint(hints)
        return (
            (draft.kinds[k] is Kind.CONSTANT and draft.rows >= ENOUGH_ROWS and len(free) > 3)
            or (draft.kinds[k] is Kind.FLAG and draft.rows >= ENOUGH_ROWS and len(free) > 3)
            or (is_named_otherwise and draft.columns[k].is_numbers)
        )

    # An ID such as 1-2-13 can pass for a date, but then a second column has the same ones.
    free = [k for k in draft.free() if draft.kinds[k] not in (Kind.CLOCK, Kind.MOMENT)]
    likely = [k for k in free if not is_unlikely(k)]
    untimely = [k for k in likely if draft.kinds[k] not in TIMES]
    return next((some for some in (untimely, likely) if len(some) > 1), free)[:_MOST_CANDIDATES]


def likeliest_people(draft: Draft) -> tuple[Pair, bool]:
    """The pair, and whether it is clearly the best."""
    free = candidates_for_people(draft)
    if len(free) < 2:
        raise InputError(f"No two columns hold people. {SAY_WHICH}")
    neighbours = list(pairwise(free))
    if len(free) == 2:
        return neighbours[0], True
    scores = _scores(draft, free)
    best, second = sorted(scores, key=lambda pair: -scores[pair])[:2]
    if scores[best] - scores[second] >= _CLEAR_LEAD:
        return best, True
    in_order = [k for k in (free[0], free[-1]) if draft.columns[k].is_sorted]
    people_first = draft.context.options.type == "static" or in_order == [free[-1]]
    usual = neighbours[0 if people_first else 1]
    if (in_order or draft.rows < _TOO_FEW_TO_TELL) and scores[best] - scores[usual] < _CLEAR_LEAD:
        return usual, False
    if _shared(draft, best) == 0:
        return best, False  # the checks on people say more about this
    raise InputError(
        f"It is not clear which columns hold the people: {draft.name(best[0])} and "
        f"{draft.name(best[1])}, or {draft.name(second[0])} and {draft.name(second[1])}. "
        + SAY_WHICH
    )


def _scores(draft: Draft, free: list[int]) -> dict[Pair, float]:
    columns, neighbours = draft.columns, set(pairwise(free))
    scores = {}
    for pair in combinations(free, 2):
        one, other = pair
        twins = are_twins(draft.header[one], draft.header[other])
        if pair not in neighbours and not twins and not draft.sample.header and len(free) < 4:
            continue
        score = evidence.likeness_to_people(columns[one], columns[other])
        score += 0.3 * twins - 0.3 * (pair not in neighbours and not twins)
        score += 0.6 * all("person" in draft.hints(k) for k in pair)
        score -= 0.4 * all(draft.hint(k) == "group" for k in pair)
        if draft.rows >= ENOUGH_ROWS:
            score -= 0.5 * all(len(columns[k].distinct) <= 2 for k in pair) * (len(free) > 3)
            score += evidence.likeness_to_sorted_links(columns[one], columns[other]) * (one == 0)
        scores[pair] = score
    # Groups, and starts and ends, share their values just as the people do.
    sharing = [pair for pair in scores if _shared(draft, pair) > 0]
    rivals = sorted(sharing, key=lambda pair: -scores[pair])[:8]
    rivals += [pair for pair in list(pairwise(free))[:3] if pair not in rivals]
    for pair in rivals:
        others = [other for other in rivals if set(other).isdisjoint(pair)]
        if any(are_groups(draft, pair, of=other) for other in others) or any(
            _are_times_beside(draft, pair, other) for other in others
        ):
            scores[pair] -= 1.5
        elif any(other[1] < pair[0] and other in sharing for other in others):
            scores[pair] -= 0.25  # further facts about a contact come after the people
    if len(free) >= 5 and not draft.sample.header:
        scores = {pair: score - 0.5 * (pair[1] > free[3]) for pair, score in scores.items()}
    return scores


def _shared(draft: Draft, pair: Pair) -> int:
    return len(draft.columns[pair[0]].distinct & draft.columns[pair[1]].distinct)


def _are_times_beside(draft: Draft, pair: Pair, people: Pair) -> bool:
    start, end, one, other = (draft.columns[k] for k in (*pair, *people))
    if not (start.is_numbers and end.is_numbers and evidence.is_interval(start, end)):
        return False
    if _shared(draft, people) == 0:
        return False
    if not (one.is_numbers and other.is_numbers and evidence.is_interval(one, other)):
        return True
    return len(start.distinct | end.distinct) > len(one.distinct | other.distinct)


def are_groups(draft: Draft, labels: Pair, *, of: Pair) -> bool:
    """Whether each person keeps one label on either side, and some people share theirs."""
    people = draft.columns[of[0]].cells + draft.columns[of[1]].cells
    cells = draft.columns[labels[0]].cells + draft.columns[labels[1]].cells
    count = len(set(people))
    return len(set(cells)) < count and len(set(zip(people, cells, strict=True))) <= 1.02 * count


def pairs_of_labels(draft: Draft) -> list[Pair]:
    """Unused columns that go together: one for the first person, and one for the second."""
    free = draft.free(Kind.TEXT, Kind.WHOLE, Kind.CONSTANT, Kind.FLAG)[:_MOST_CANDIDATES]
    apart = draft.roles["j"] - draft.roles["i"]
    return [
        (one, other)
        for one, other in combinations(free, 2)
        if other - one == apart or are_twins(draft.header[one], draft.header[other])
    ]


def find_groups(draft: Draft) -> None:
    """Without a header, the two columns after `t i j`; with one, two that are named as groups."""
    if "group_i" in draft.roles:
        return
    people = draft.roles["i"], draft.roles["j"]
    for pair in pairs_of_labels(draft):
        if draft.sample.header:
            is_meant = all("group" in draft.hints(k) for k in pair)
        else:
            is_third = draft.time is not None or any(k < pair[0] for k in draft.free())
            is_meant = pair[0] > people[0] and (is_third or not draft.columns[pair[0]].is_numbers)
        if is_meant and _keep_their_labels(draft, pair, people):
            draft.roles["group_i"], draft.roles["group_j"] = pair
            return


def _keep_their_labels(draft: Draft, labels: Pair, people: Pair) -> bool:
    one, other = (draft.columns[k] for k in labels)
    if one.is_numbers != other.is_numbers or (one.is_numbers and np.min(one.values) < 0):
        return False
    return are_groups(draft, labels, of=people)
