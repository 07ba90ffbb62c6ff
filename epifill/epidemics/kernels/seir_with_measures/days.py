"""A run, day by day: the morning's decisions, then the day's infections in time order."""

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import key_for, start_run, uniform, uniform_for
from epifill.base.stopping import poll, poll_every
from epifill.epidemics.kernels.contacts_by_person import Index, prefetch_buckets
from epifill.epidemics.kernels.details import Details, add_details
from epifill.epidemics.kernels.infection_queue import pop
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.people import People
from epifill.epidemics.kernels.periods import draw_period
from epifill.epidemics.kernels.seir_with_measures.attempts import begin_attempts, make_attempts
from epifill.epidemics.kernels.seir_with_measures.mornings import take_decisions
from epifill.epidemics.kernels.seir_with_measures.preparation import (
    COURSES,
    IMMUNITY,
    INTRODUCTIONS,
    TIMES,
    prepare,
)
from epifill.epidemics.kernels.seir_with_measures.rules import Rules
from epifill.epidemics.kernels.seir_with_measures.state import (
    IMMUNE,
    INFECTED,
    LONG_AGO,
    NEVER,
    UNREACHED,
    State,
    day_of,
    morning_of,
)
from epifill.epidemics.kernels.sir_event_driven import Counts
from epifill.epidemics.kernels.week import to_calendar_time

TOTALS = ("size", "days_at_home", "tests", "remote_days")


@hot_kernel
def run_with_measures(
    index: Index,
    disease: Disease,
    people: People,
    rules: Rules,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    state: State,
    counts: Counts,
    details: Details,
    totals: Floats,
) -> None:
    """Row k of `totals` gets the `TOTALS` of the k-th of these runs."""
    run = state.run[0]
    for number in range(runs[0], runs[1]):
        poll()
        start_run(state.rng, key, number)
        run["key"] = state.rng[0]
        start = _begin(index, disease, rules, state)
        prepare(rules, people, state)
        _choose_first_cases(disease, pool, start, state)
        _live_the_days(index, disease, rules, start, state)
        counts.sizes[min(run["size"], len(counts.sizes) - 1)] += 1
        counts.offspring[run["offspring"]] += 1
        own = totals[number - runs[0]]
        own[0], own[1], own[2], own[3] = (
            run["size"],
            run["days_at_home"],
            run["tests"],
            run["remote_days"],
        )
        if details.wanted:
            add_details(details, state.log, run["size"], state.infected_when, start)
        _forget(state)


@inlined
def _begin(index: Index, disease: Disease, rules: Rules, state: State) -> float:
    """Return the time of the first cases."""
    run = state.run[0]
    state.rng[0] = key_for(run["key"], TIMES)
    start, run["morning"] = draw_start(disease, state.rng), rules.morning
    if not disease.week.day:  # no weekday is known; for static data, no time of day either
        days = 7 * uniform(state.rng)
        run["morning"] -= rules.day * (days if len(index.shares) else np.floor(days))
    run["limit"] = min(start + disease.horizon, np.inf if disease.loop else index.length)
    run["today"] = day_of(rules, run, start)
    run["reached"] = run["size"] = run["active"] = run["sent_home"] = run["offspring"] = 0
    run["days_at_home"] = run["tests"] = run["remote_days"] = 0.0
    return start


@inlined
def _choose_first_cases(disease: Disease, pool: Ints, start: float, state: State) -> None:
    """Among those who are not immune; if they run out, among the rest."""
    run, draw = state.run[0], 0
    key = key_for(key_for(run["key"], INTRODUCTIONS), -1)
    while run["size"] < disease.first_cases:
        person = pool[int(uniform_for(key, draw) * len(pool))]
        draw += 1
        if run["reached"] < len(pool):
            _reach(person, start, state)
        elif state.status[person] == IMMUNE:
            _infect(person, start, state)


@inlined
def _live_the_days(
    index: Index, disease: Disease, rules: Rules, start: float, state: State
) -> None:
    run, queue = state.run[0], state.queue
    window = started = 0
    introduction = _introduction(start, window, state)
    while True:
        next_morning, place = morning_of(rules, run, run["today"] + 1), 0
        while True:
            while started < run["size"]:
                _draw_course(index, disease, rules, started, state)
                started += 1
            while place < run["active"]:
                poll_every(256, place)
                person = state.active[np.uint64(place)]
                place += 1
                if state.cases[np.uint64(person)]["attempt_day"] <= run["today"]:
                    make_attempts(index, disease, rules, person, state)
            pending = to_calendar_time(disease.week, queue.times[1]) if queue.size[0] else np.inf
            if introduction < min(pending, next_morning):
                _introduce(window, introduction, state)
                window += 1
                introduction = _introduction(start, window, state)
            elif queue.size[0]:
                person = pop(queue)
                if _reach(person, pending, state):
                    run["offspring"] += state.by_a_first_case[np.uint64(person)]
            else:
                break
        if next_morning > run["limit"] or (disease.horizon == np.inf and run["active"] == 0):
            return
        run["today"] += 1
        poll_every(8, run["today"])
        take_decisions(index, disease, rules, state)


@inlined
def _introduction(start: float, window: int, state: State) -> float:
    """When the case of this window comes; never if that is too late, or nobody is left."""
    run, every = state.run[0], state.people.introductions_every
    if every == np.inf or run["reached"] >= len(state.people.present):
        return np.inf
    key = key_for(key_for(run["key"], INTRODUCTIONS), window)
    time = start + (window + uniform_for(key, -1)) * every
    return time if time <= run["limit"] else np.inf


@inlined
def _introduce(window: int, time: float, state: State) -> None:
    run, present, draw = state.run[0], state.people.present, 0
    key, size = key_for(key_for(run["key"], INTRODUCTIONS), window), run["size"]
    while run["size"] == size and run["reached"] < len(present):
        _reach(present[int(uniform_for(key, draw) * len(present))], time, state)
        draw += 1


@inlined
def _reach(person: int, time: float, state: State) -> bool:
    """Infect the person unless they are immune or were reached before, and say if that worked."""
    if state.status[np.uint64(person)] != UNREACHED:
        return False
    run, immune = state.run[0], state.people.immune[np.uint64(person)]
    state.reached[run["reached"]] = person
    run["reached"] += 1
    if immune > 0 and uniform_for(key_for(run["key"], IMMUNITY), person) < immune:
        state.status[np.uint64(person)] = IMMUNE
        return False
    _infect(person, time, state)
    return True


@inlined
def _infect(person: int, time: float, state: State) -> None:
    state.status[np.uint64(person)], state.infected_when[np.uint64(person)] = INFECTED, time
    state.log.cases[state.run[0]["size"]] = person
    state.run[0]["size"] += 1


@inlined
def _draw_course(index: Index, disease: Disease, rules: Rules, k: int, state: State) -> None:
    """A person has the same course under every policy, whoever infects them and when."""
    run, person, rng = state.run[0], state.log.cases[k], state.rng
    case = state.cases[np.uint64(person)]
    prefetch_buckets(index, person)
    rng[0] = key_for(key_for(run["key"], COURSES), person)
    case["symptomatic"] = uniform(rng) < state.people.symptomatic[np.uint64(person)]
    case["onset"] = state.infected_when[np.uint64(person)] + draw_period(disease.latent, rng)
    case["later_stage"] = case["onset"] + draw_period(disease.presymptomatic, rng)
    case["recovery"] = case["later_stage"] + draw_period(disease.infectious, rng)
    state.log.onsets[k], state.log.recoveries[k] = case["onset"], case["recovery"]
    first_morning = max(day_of(rules, run, case["later_stage"]), run["today"]) + 1
    case["symptom_day"] = first_morning if case["symptomatic"] else NEVER
    case["is_first"], case["was_found"] = k < disease.first_cases, False
    begin_attempts(index, disease, rules, person, state)
    state.active[run["active"]] = person
    run["active"] += 1


@inlined
def _forget(state: State) -> None:
    run, where = state.run[0], state.where
    for k in range(run["reached"]):
        person = np.uint64(state.reached[k])
        state.status[person], state.queue.infected_at[person] = UNREACHED, np.inf
    for k in range(run["sent_home"]):
        person = np.uint64(where.ever_home[k])
        where.home_since[person] = where.home_until[person] = LONG_AGO
        where.home_before[person] = 0
