"""A morning's decisions: symptoms, then tests, then the responses to the cases newly found."""

import numpy as np

from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import key_for, uniform_for
from epifill.base.stopping import poll, poll_every
from epifill.epidemics.kernels.contacts_by_person import Index, position_before
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.kernels.record_repeats import divide
from epifill.epidemics.kernels.seir_with_measures.preparation import FOR_THE_RUN, rule_key
from epifill.epidemics.kernels.seir_with_measures.rules import (
    CLOSE_ALL,
    CLOSE_THE_GROUP,
    FIND_BY_SYMPTOMS,
    FORTNIGHT,
    TEST_ON_DAYS,
    TEST_THE_GROUP,
    TRACE,
    Rules,
)
from epifill.epidemics.kernels.seir_with_measures.state import (
    INFECTED,
    State,
    adheres,
    is_on_site,
    morning_of,
    send_home,
    was_on_site,
)
from epifill.epidemics.kernels.week import to_record_time


@inlined
def take_decisions(index: Index, disease: Disease, rules: Rules, state: State) -> None:
    run = state.run[0]
    run["found"] = 0
    run["remote_days"] += state.where.away_counts[run["today"] % FORTNIGHT]
    _see_symptoms_and_recoveries(rules, state)
    by_symptoms = run["found"]
    for k in range(len(rules.table)):
        if rules.table[k]["kind"] == TEST_ON_DAYS and _is_test_day(rules, k, run):
            _screen(rules, k, state)
        elif rules.table[k]["kind"] == TEST_THE_GROUP:
            _test_groups(rules, k, state)
    for number in range(run["found"]):
        case = state.responses.found[number]
        for k in range(len(rules.table)):
            kind = rules.table[k]["kind"]
            if kind == TEST_THE_GROUP and number < by_symptoms:
                state.responses.tests_due[k, rules.group[case]] |= rules.table[k]["days"]
            elif kind in (CLOSE_THE_GROUP, CLOSE_ALL):
                counted_in = rules.group[case] if kind == CLOSE_THE_GROUP else 0
                state.responses.cases_found[k, counted_in] += (
                    rules.by_group[k, rules.group[case]] > 0
                )
            elif kind == TRACE:
                _trace(index, disease, rules, k, case, state)
    for k in range(len(rules.table) if run["found"] else 0):
        if rules.table[k]["kind"] in (CLOSE_THE_GROUP, CLOSE_ALL):
            _close(rules, k, state)


@inlined
def _see_symptoms_and_recoveries(rules: Rules, state: State) -> None:
    run, kept = state.run[0], 0
    now = morning_of(rules, run, run["today"])
    for place in range(run["active"]):
        person = state.active[np.uint64(place)]
        case = state.cases[np.uint64(person)]
        if case["symptom_day"] == run["today"]:
            for k in range(len(rules.table)):
                chance = rules.by_group[k, rules.group[person]]
                looks = rules.table[k]["kind"] == FIND_BY_SYMPTOMS
                if looks and uniform_for(rule_key(run, k), person) < chance:
                    _find(rules, k, person, state)
        state.active[np.uint64(kept)] = person
        # A contact that straddles the morning may still hold an attempt.
        kept += (case["recovery"] > now) | (case["attempt_day"] == run["today"])
    run["active"] = kept


@inlined
def _find(rules: Rules, k: int, person: int, state: State) -> None:
    """Send a case home. Only the first time that they are found sets off the responses."""
    run, case = state.run[0], state.cases[person]
    send_home(rules, run, state.where, person, rules.table[k]["days_home"])
    if not case["was_found"]:
        case["was_found"] = True
        state.responses.found[run["found"]] = person
        run["found"] += 1


@inlined
def _is_test_day(rules: Rules, k: int, run: np.void) -> bool:
    rule = rules.table[k]
    if not rule["days"] >> run["today"] % 7 & 1:
        return False
    first_week = int(uniform_for(rule_key(run, k), FOR_THE_RUN) * rule["count"])
    return (run["today"] // 7 - first_week) % rule["count"] == 0


@inlined
def _screen(rules: Rules, k: int, state: State) -> None:
    run, where, responses = state.run[0], state.where, state.responses
    today, date, tests = run["today"], run["today"] % FORTNIGHT, responses.adherent_counts[k]
    # Unless some are away as planned, only those who were ever sent home can be absent.
    anyone_away = where.away_counts[date] > 0
    for place in range(len(rules.members) if anyone_away else run["sent_home"]):
        person = rules.members[np.uint64(place)] if anyone_away else where.ever_home[place]
        tests -= adheres(rules, responses, k, person) > is_on_site(where, person, today, date)
    run["tests"] += tests
    for place in range(run["active"]):
        case = state.active[np.uint64(place)]
        if adheres(rules, responses, k, case) & is_on_site(where, case, today, date):
            _test(rules, k, case, state)


@inlined
def _test_groups(rules: Rules, k: int, state: State) -> None:
    run, due = state.run[0], state.responses.tests_due[k]
    any_due = 0
    for group in range(len(due)):
        due[group] >>= 1
        any_due |= due[group]
    for group in range(len(due) if any_due & 1 else 0):
        first, last = rules.members_from[group], rules.members_from[group + 1]
        for place in range(first, last if due[group] & 1 else first):
            person = rules.members[place]
            if (
                adheres(rules, state.responses, k, person)
                and state.where.home_until[person] <= run["today"]
            ):
                run["tests"] += 1
                if state.status[person] == INFECTED:
                    _test(rules, k, person, state)


@inlined
def _test(rules: Rules, k: int, person: int, state: State) -> None:
    run, case = state.run[0], state.cases[np.uint64(person)]
    now = morning_of(rules, run, run["today"])
    # Latent, presymptomatic, symptomatic or silent.
    stage = (now > case["onset"]) + (now > case["later_stage"]) * (2 - case["symptomatic"])
    draw = uniform_for(key_for(rule_key(run, k), person), run["today"])
    if now < case["recovery"] and draw < rules.factors[k, stage]:
        _find(rules, k, person, state)


@inlined
def _close(rules: Rules, k: int, state: State) -> None:
    run, rule, found = state.run[0], rules.table[k], state.responses.cases_found[k]
    is_all = rule["kind"] == CLOSE_ALL
    for number in range(run["found"]):
        own = 0 if is_all else rules.group[state.responses.found[number]]
        if found[own] < rule["count"]:
            continue
        found[own] = 0
        for group in range(own, len(found) if is_all else own + 1):
            first, last = rules.members_from[group], rules.members_from[group + 1]
            for place in range(first, last if rules.by_group[k, group] else first):
                send_home(rules, run, state.where, rules.members[place], rule["days_home"])


@hot_kernel
def _trace(index: Index, disease: Disease, rules: Rules, k: int, case: int, state: State) -> None:
    """Only contacts that really happened count: both were on site."""
    run, rule, room = state.run[0], rules.table[k], state.responses
    partners = 0
    for day in range(run["today"] - rule["count"], run["today"]):
        poll_every(8, day)
        if was_on_site(state.where, case, day):
            partners = _add_contacts_of_day(index, disease, rules, case, day, partners, state)
    key = key_for(rule_key(run, k), case)
    for place in range(partners):
        person = room.partners[place]
        is_reached = uniform_for(key, person) < rules.by_group[k, rules.group[person]]
        if is_reached and room.time_met[person] >= rule["contacts"]:
            send_home(rules, run, state.where, person, rule["days_home"])
        room.time_met[person] = 0


@inlined
def _add_contacts_of_day(
    index: Index, disease: Disease, rules: Rules, case: int, day: int, partners: int, state: State
) -> int:
    own, dawn = index.people[case], morning_of(rules, state.run[0], day)
    if len(index.shares):
        for tie in range(own["ties_from"], own["ties_from"] + own["ties"]):
            time = index.shares[tie] * rules.day
            partners = _add_time(index.ties[tie]["partner"], time, day, partners, state)
        return partners
    # A contact belongs to the day that holds the middle of its step.
    begin, end = (
        np.ceil(to_record_time(disease.week, dawn) - 0.5),
        np.ceil(to_record_time(disease.week, dawn + rules.day) - 0.5),
    )
    if not disease.loop:
        begin, end = max(begin, 0), min(end, index.length)
    while begin < end:
        poll()
        first = int(divide(begin, index.length)[1])
        stop = min(first + end - begin, index.length)
        for place in range(position_before(index, own, first), own["contacts"]):
            contact = index.contacts[own["contacts_from"] + place]
            if contact >> index.person_bits >= stop:
                break
            if contact >> index.person_bits >= first:
                partner = contact & ((1 << index.person_bits) - 1)
                partners = _add_time(partner, 1.0, day, partners, state)
        begin += stop - first
    return partners


@inlined
def _add_time(partner: int, time: float, day: int, partners: int, state: State) -> int:
    """Return how many partners there are now."""
    room = state.responses
    if time == 0 or not was_on_site(state.where, partner, day):
        return partners
    is_new = room.time_met[partner] == 0
    room.partners[partners] = partner
    room.time_met[partner] += time
    return partners + is_new
