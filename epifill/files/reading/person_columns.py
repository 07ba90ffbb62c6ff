"""Which columns of a contact table hold the two people, and which their groups."""

from itertools import combinations, pairwise

import numpy as np

from epifill.base.errors import InputError
from epifill.files.reading import evidence
from epifill.files.reading.column_kinds import TIMES, Kind
from epifill.files.reading.draft import ENOUGH_ROWS, MANY_ROWS, SAY_WHICH, Draft
from epifill.files.reading.hints import are_twins

Pair = tuple[int, int]

_CLEAR_LEAD = 0.2  # in likeness to people, of the best pair of columns over the next
_MOST_CANDIDATES = 16
_NOT_PEOPLE = {"duration", "signal", "weight", "hour", "minute", "second", "time", "start", "end"}


def candidates_for_people(draft: Draft) -> list[int]:
    def is_unlikely(k: int) -> bool:
        hints = draft.hints(k)
        is_named_otherwise = "person" not in hints and not _NOT_PEOPLE.isdisjoint(hints)
        if draft.columns[k].is_numbers and is_named_otherwise:
            return True
        if draft.kinds[k] not in (Kind.CONSTANT, Kind.FLAG) or draft.rows < ENOUGH_ROWS:
            return False
        # One wearer's own log has a constant ID, of the same make as those beside it.
        beside = [draft.columns[n] for n in (k - 1, k + 1) if n in free]
        is_wearer = any(evidence.are_of_one_make(draft.columns[k], other) for other in beside)
        return len(free) > 3 and not is_wearer

    # An ID such as 1-2-13 can pass for a date, but then a second column has the same ones.
    free = [k for k in draft.free() if draft.kinds[k] not in (Kind.CLOCK, Kind.MOMENT)]
    likely = [k for k in free if not is_unlikely(k)]
    # In a few rows, "Sam" and "Di" are people sooner than French and German weekdays.
    times = set(TIMES) - ({Kind.WEEKDAY} if draft.rows < ENOUGH_ROWS else set())
    untimely = [k for k in likely if draft.kinds[k] not in times]
    plain = [
        k for k in untimely if draft.kinds[k] is not Kind.MEASURE or draft.columns[k].has_words
    ]
    return next((s for s in (plain, untimely, likely) if len(s) > 1), free)[:_MOST_CANDIDATES]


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
        return best, not _could_be_chance(draft, best, free)
    if all(draft.kinds[k] is Kind.MEASURE for k in best) and draft.rows >= ENOUGH_ROWS:
        return best, False  # the checks on people say more about this
    _refuse_wide_table(draft, free)
    in_order = [k for k in (free[0], free[-1]) if draft.columns[k].is_sorted]
    options = draft.context.options
    people_first = options.type == "static" or bool(options.duration) or in_order == [free[-1]]
    has_time = draft.time is not None or bool(draft.free(*TIMES))
    usual = neighbours[0 if people_first or has_time else 1]
    if (has_time or in_order or draft.rows < MANY_ROWS) and scores[best] - scores[
        usual
    ] < _CLEAR_LEAD:
        return usual, False
    if _shared(draft, best) == 0:
        return best, False  # the checks on people say more about this
    raise InputError(
        f"It is not clear which columns hold the people: {draft.name(best[0])} and "
        f"{draft.name(best[1])}, or {draft.name(second[0])} and {draft.name(second[1])}. "
        + SAY_WHICH
    )


def _could_be_chance(draft: Draft, best: Pair, free: list[int]) -> bool:
    """In a few rows of plain numbers, one shared value proves nothing."""
    rest = [draft.columns[k] for k in free if k not in best]
    if draft.rows >= MANY_ROWS or _shared(draft, best) > 1 or any(map(draft.hints, best)):
        return False
    are_numbers = all(draft.columns[k].is_numbers for k in best)
    is_rival = any(column.is_numbers and not column.timeliness for column in rest)
    return are_numbers and is_rival and not any(column.timeliness for column in rest)


def _refuse_wide_table(draft: Draft, free: list[int]) -> None:
    last = draft.columns[free[-1]]
    alike = [k for k in free if evidence.overlap(draft.columns[k], last) > 0.5]
    if len(alike) >= 5 and draft.rows >= ENOUGH_ROWS:
        raise InputError(
            f"This does not look like a table of contacts: many columns, such as "
            f"{draft.name(alike[0])} and {draft.name(alike[1])}, hold the same kind of values. "
            f"Contacts need a row for each pair who met. If the rows are that: {SAY_WHICH}"
        )


def _scores(draft: Draft, free: list[int]) -> dict[Pair, float]:
    timed = {*draft.free(*TIMES), draft.time}
    neighbours = [(a, b) for a, b in pairwise(free) if timed.isdisjoint(range(a + 1, b))]
    scores = {}
    for pair in combinations(free, 2):
        twins = are_twins(*(draft.header[k] for k in pair))
        if pair in pairwise(free) or twins or draft.sample.header or len(free) > 3:
            is_apart = pair not in neighbours and not twins
            scores[pair] = _score(draft, pair, free) + 0.3 * twins - 0.4 * is_apart
    # Groups, and starts and ends, share their values just as the people do.
    sharing = [pair for pair in scores if _shared(draft, pair) > 0]
    rivals = sorted(sharing, key=lambda pair: -scores[pair])[:8]
    rivals += [pair for pair in neighbours[:4] if pair not in rivals]
    penalties = dict.fromkeys(free, 0.0)
    for pair in rivals:
        others = [other for other in rivals if set(other).isdisjoint(pair)]
        if any(_describes(draft, pair, other) for other in others):
            penalties |= dict.fromkeys(pair, 0.75)
        elif any(other[1] < pair[0] and other in sharing for other in others):
            scores[pair] -= 0.25  # further facts about a contact come after the people
    is_late = len(free) >= 5 and not draft.sample.header
    if is_late and draft.rows >= MANY_ROWS:  # unless only the late columns are like people
        alike = [p for p in sharing if evidence.overlap(*(draft.columns[k] for k in p)) > 0.3]
        people = [
            (a, b)
            for a, b in alike
            if not any(map(str.__eq__, draft.columns[a].cells, draft.columns[b].cells))
        ]
        is_late = not people or any(b <= free[3] for _, b in people)
    return {
        pair: score - sum(penalties[k] for k in pair) - (is_late and pair[1] > free[3])
        for pair, score in scores.items()
    }


def _score(draft: Draft, pair: Pair, free: list[int]) -> float:
    one, other = (draft.columns[k] for k in pair)
    score = evidence.likeness_to_people(one, other)
    score += 0.6 * all("person" in draft.hints(k) for k in pair)
    score -= 0.4 * all(draft.hint(k) == "group" for k in pair)
    score -= 0.3 * evidence.differ_in_size(one, other)
    score += 0.4 * evidence.are_of_one_make(one, other)
    if draft.rows >= ENOUGH_ROWS:
        score -= 0.5 * (len(one.distinct | other.distinct) <= 3 and len(free) > 3)
        is_label = len(other.distinct) < len(one.distinct) < 0.6 * draft.rows
        score -= 0.5 * (is_label and evidence.is_function_of(other, one))
        if pair == (free[0], free[1]) and draft.context.options.type != "temporal":
            score += 1.2 * evidence.is_sorted_links(one, other, draft.columns[free[2]])
    return score


def _shared(draft: Draft, pair: Pair) -> int:
    return len(draft.columns[pair[0]].distinct & draft.columns[pair[1]].distinct)


def _describes(draft: Draft, pair: Pair, people: Pair) -> bool:
    """Whether a pair of columns holds the groups, or the starts and ends, of these people."""
    start, end, one, other = (draft.columns[k] for k in (*pair, *people))
    if evidence.likeness_to_people(one, other) < 0 and _shared(draft, people) == 0:
        return False
    if _shared(draft, pair) and are_groups(draft, pair, of=people):
        return len(one.distinct) < 0.9 * draft.rows or draft.rows < ENOUGH_ROWS
    follows_a_time = 0 < pair[0] < people[0] and not start.timeliness
    if (follows_a_time or start.is_labels) and are_groups(draft, people, of=pair):
        return False
    rest = [draft.columns[k] for k in range(len(draft.kinds)) if k not in (*pair, *people)]
    if draft.time is not None or any(c.timeliness and c.is_sorted for c in rest):
        return False
    if not (start.is_numbers and end.is_numbers and evidence.is_interval(start, end)):
        return False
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
    is_too_short_to_share = draft.rows == 1 and not one.is_numbers
    return is_too_short_to_share or are_groups(draft, labels, of=people)
