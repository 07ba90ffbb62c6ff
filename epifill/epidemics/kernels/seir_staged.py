"""Exact event-driven outbreaks with stages, people who differ, introductions and a calendar.

The queue of pending infections is in record time, and the course of a case in calendar time.
Whether someone is immune is drawn only when the disease first reaches them.
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import pick, start_run, uniform
from epifill.base.stopping import poll_every
from epifill.epidemics.kernels.contacts_by_person import Index
from epifill.epidemics.kernels.details import Details, add_details
from epifill.epidemics.kernels.infection_queue import pop
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.people import People
from epifill.epidemics.kernels.periods import draw_period
from epifill.epidemics.kernels.sir_event_driven import Counts, Scratch, scratch_for
from epifill.epidemics.kernels.transmission import Targets, gap_for, transmit
from epifill.epidemics.kernels.week import to_calendar_time, to_record_time

_UNREACHED, _IMMUNE, _INFECTED = range(3)
_RUN = np.dtype([("limit", float), ("reached", np.int64), ("size", np.int64)])


class State(NamedTuple):
    """`reached` lists those whose `status` is known. `infected_when` is in calendar time."""

    run: np.ndarray
    status: Ints
    reached: Ints
    infected_when: Floats
    scratch: Scratch


def empty_state(index: Index) -> State:
    people = len(index.people)
    lists = np.zeros(people, np.int8), np.zeros(people, np.int32), np.zeros(people)
    return State(unshared_zeros(1, _RUN), *lists, scratch_for(index))


@hot_kernel
def run_staged(
    index: Index,
    disease: Disease,
    people: People,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    state: State,
    counts: Counts,
    details: Details,
) -> None:
    run, scratch = state.run[0], state.scratch
    for number in range(runs[0], runs[1]):
        poll_every(16, number)
        start_run(scratch.rng, key, number)
        start = draw_start(disease, scratch.rng)
        run["limit"] = min(start + disease.horizon, np.inf if disease.loop else index.length)
        run["reached"] = run["size"] = 0
        offspring = _outbreak(index, disease, people, pool, start, state)
        counts.sizes[min(run["size"], len(counts.sizes) - 1)] += 1
        counts.offspring[offspring] += 1
        if details.wanted:
            add_details(details, scratch.log, run["size"], state.infected_when, start)
        for k in range(run["reached"]):
            person = np.uint64(state.reached[k])
            state.status[person] = _UNREACHED
            scratch.queue.infected_at[person] = scratch.claimed_at[person] = np.inf


@inlined
def _outbreak(
    index: Index, disease: Disease, people: People, pool: Ints, start: float, state: State
) -> int:
    """Return how many the first cases infected."""
    run, queue, rng = state.run[0], state.scratch.queue, state.scratch.rng
    _choose_first_cases(disease, people, pool, start, state)
    window = spread = offspring = 0
    introduction = _introduction(people, start, window, state)
    while True:
        while spread < run["size"]:
            poll_every(1024, spread)
            _spread(index, disease, people, spread, state)
            spread += 1
            if spread == disease.first_cases:
                for slot in range(1, queue.size[0] + 1):
                    state.scratch.claimed_at[queue.people[slot]] = queue.times[slot]
        pending = to_calendar_time(disease.week, queue.times[1]) if queue.size[0] else np.inf
        if introduction < pending:
            size = run["size"]
            while run["size"] == size and run["reached"] < len(people.present):
                _reach(people, pick(rng, people.present), introduction, state)
            window += 1
            introduction = _introduction(people, start, window, state)
        elif queue.size[0]:
            person = pop(queue)
            if _reach(people, person, pending, state):
                offspring += state.scratch.claimed_at[person] == queue.infected_at[person]
        else:
            return offspring


@inlined
def _choose_first_cases(
    disease: Disease, people: People, pool: Ints, start: float, state: State
) -> None:
    """Among those who are not immune; if they run out, among the rest."""
    run = state.run[0]
    while run["size"] < disease.first_cases:
        person = pick(state.scratch.rng, pool)
        if run["reached"] < len(pool):
            _reach(people, person, start, state)
        elif state.status[person] == _IMMUNE:
            _infect(person, start, state)


@inlined
def _introduction(people: People, start: float, window: int, state: State) -> float:
    """When the case of this window comes; never if that is too late, or nobody is left."""
    run = state.run[0]
    if people.introductions_every == np.inf or run["reached"] >= len(people.present):
        return np.inf
    time = start + (window + uniform(state.scratch.rng)) * people.introductions_every
    return time if time <= run["limit"] else np.inf


@inlined
def _reach(people: People, person: int, time: float, state: State) -> bool:
    """Infect the person unless they are immune or were reached before, and say if that worked."""
    if state.status[np.uint64(person)] != _UNREACHED:
        return False
    run, immune = state.run[0], people.immune[np.uint64(person)]
    state.reached[run["reached"]] = person
    run["reached"] += 1
    if immune > 0 and uniform(state.scratch.rng) < immune:
        state.status[np.uint64(person)] = _IMMUNE
        return False
    _infect(person, time, state)
    return True


@inlined
def _infect(person: int, time: float, state: State) -> None:
    state.status[np.uint64(person)], state.infected_when[np.uint64(person)] = _INFECTED, time
    state.scratch.log.cases[state.run[0]["size"]] = person
    state.run[0]["size"] += 1


@inlined
def _spread(index: Index, disease: Disease, people: People, k: int, state: State) -> None:
    """Draw the course of case k, and schedule the infections of each of its stages."""
    log, queue, rng = state.scratch.log, state.scratch.queue, state.scratch.rng
    case, limit = log.cases[k], state.run[0]["limit"]
    onset = state.infected_when[case] + draw_period(disease.latent, rng)
    symptoms = onset + draw_period(disease.presymptomatic, rng)
    recovery = symptoms + draw_period(disease.infectious, rng)
    log.onsets[k], log.recoveries[k] = onset, recovery
    if people.silent == 1 or uniform(rng) >= people.symptomatic[case]:
        symptoms = recovery
    begin = to_record_time(disease.week, onset)
    if queue.infected_at[case] < begin + 1e-6:  # rounding must not reopen the step of infection
        begin = max(begin, queue.infected_at[case])
    for until, factor in ((symptoms, people.silent), (recovery, 1.0)):
        end = to_record_time(disease.week, min(until, limit))
        rate = people.rate * people.infectiousness[case] * factor
        highest = rate * people.most_susceptible
        if begin < end and highest > 0:
            highest = min(highest, 1.0) if disease.stepped else highest
            targets = Targets(
                rate, highest, gap_for(highest, disease.stepped), people.susceptibility
            )
            transmit(index, disease, targets, case, begin, end, queue, state.scratch.shortlist, rng)
        begin = max(begin, end)
