"""What is drawn once for a run: who adheres to tests, is vaccinated, or is away on which days."""

import numpy as np

from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import below, key_for, uniform, uniform_for
from epifill.base.instructions import count_bits
from epifill.epidemics.kernels.people import People
from epifill.epidemics.kernels.seir_with_measures.rules import (
    AWAY_IN_TURNS,
    AWAY_ON_RANDOM_DAYS,
    CLOSE_ALL,
    CLOSE_THE_GROUP,
    FORTNIGHT,
    PROTECT_AT_RANDOM,
    PROTECT_THE_CHOSEN,
    TEST_ON_DAYS,
    TEST_THE_GROUP,
    Rules,
)
from epifill.epidemics.kernels.seir_with_measures.state import State

# Each has random numbers of its own, so that a measure changes only what it touches. Rule k has
# the purpose FIRST_RULE + k.
TIMES, INTRODUCTIONS, IMMUNITY, COURSES, FIRST_RULE = range(5)
FOR_THE_RUN = -1  # in place of a person


@inlined
def rule_key(run: np.void, rule: int) -> np.uint64:
    return key_for(run["key"], FIRST_RULE + rule)


@hot_kernel
def prepare(rules: Rules, unprotected: People, state: State) -> None:
    is_first_protection = is_first_absence = True
    for k in range(len(rules.table)):
        kind, key = rules.table[k]["kind"], rule_key(state.run[0], k)
        if kind in (TEST_ON_DAYS, TEST_THE_GROUP):
            _draw_adherence(rules, k, key, state)
        if kind in (TEST_THE_GROUP, CLOSE_THE_GROUP, CLOSE_ALL):
            for group in range(rules.by_group.shape[1]):
                state.responses.cases_found[k, group] = state.responses.tests_due[k, group] = 0
        if kind in (PROTECT_AT_RANDOM, PROTECT_THE_CHOSEN):
            _protect(rules, k, key, unprotected if is_first_protection else state.people, state)
            is_first_protection = False
        if kind in (AWAY_ON_RANDOM_DAYS, AWAY_IN_TURNS):
            state.rng[0] = key
            _plan_absences(rules, k, 0 if is_first_absence else -1, state)
            is_first_absence = False
    for date in range(0 if is_first_absence else FORTNIGHT):
        count = 0
        for person in range(len(state.where.away)):
            count += state.where.away[person] >> date & 1
        state.where.away_counts[date] = count


@inlined
def coins_for(key: np.uint64, chance: float) -> np.uint64:
    """64 bits, each set with this chance, from about eight words.

    Each bit stands for a uniform number, which is compared with the chance digit by digit.
    """
    heads, undecided, digit = np.uint64(0), ~np.uint64(0), 0
    while undecided and chance > 0:
        word, chance = key_for(key, digit), 2 * chance
        if chance >= 1:
            heads |= undecided & ~word
            undecided, chance = undecided & word, chance - 1
        else:
            undecided &= ~word
        digit += 1
    return heads


@inlined
def _draw_adherence(rules: Rules, k: int, key: np.uint64, state: State) -> None:
    """64 people at a time, so that a large population with few cases costs little."""
    words, groups = state.responses.adherents[k], len(rules.members_from) - 1
    for word in range(len(words)):
        words[word] = 0
    first = count = 0
    for group in range(groups):
        chance, last = rules.by_group[k, group], rules.members_from[group + 1]
        if group + 1 < groups and rules.by_group[k, group + 1] == chance:
            continue  # groups that are alike are drawn together
        while first < last:
            people = min(last - first, 64 - first % 64)
            coins = coins_for(key_for(key, first), chance) >> np.uint64(64 - people)
            words[first // 64] |= coins << np.uint64(first % 64)
            count += count_bits(coins)
            first += people
    state.responses.adherent_counts[k] = count


@inlined
def _protect(rules: Rules, k: int, key: np.uint64, before: People, state: State) -> None:
    after, at_random = state.people, rules.table[k]["kind"] == PROTECT_AT_RANDOM
    for person in range(len(rules.group)):
        is_drawn = uniform_for(key, person) < rules.by_group[k, np.uint64(rules.group[person])]
        has = 1.0 * (is_drawn if at_random else rules.chosen[k, person])
        factors = rules.factors[k, 0], rules.factors[k, 1], rules.factors[k, 2]
        after.susceptibility[person] = before.susceptibility[person] * (1 - has + has * factors[0])
        after.infectiousness[person] = before.infectiousness[person] * (1 - has + has * factors[1])
        after.symptomatic[person] = before.symptomatic[person] * (1 - has + has * factors[2])


@inlined
def _plan_absences(rules: Rules, k: int, kept: int, state: State) -> None:
    """`kept` masks the absences that earlier rules planned for this run."""
    rule, away = rules.table[k], state.where.away
    for group in range(len(rules.members_from) - 1):
        left = rules.members_from[group + 1] - rules.members_from[group]
        in_first_half = (left + below(state.rng, 2)) // 2
        for place in range(rules.members_from[group], rules.members_from[group + 1]):
            if rule["kind"] == AWAY_IN_TURNS:
                is_first = uniform(state.rng) * left < in_first_half
                in_first_half -= is_first
                left -= 1
                days = rule["days"] >> FORTNIGHT * is_first & (1 << FORTNIGHT) - 1
            else:
                days = _some_of(rule["days"], int(rules.by_group[k, group]), state)
                days |= days << 7
            away[rules.members[place]] = away[rules.members[place]] & kept | days


@inlined
def _some_of(days: int, wanted: int, state: State) -> int:
    chosen = 0
    for _ in range(wanted):
        others = days & ~chosen
        for _ in range(below(state.rng, count_bits(np.uint64(others)))):
            others &= others - 1
        chosen |= others & -others
    return chosen
