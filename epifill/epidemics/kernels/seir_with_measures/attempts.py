"""A case's attempts to infect: drawn one ahead, and judged on the day that they happen.

An attempt that is blocked, because either person is not on site, leaves later ones as they were.
"""

import numpy as np

from epifill.base.compiled import inlined
from epifill.base.draws import exponential, uniform
from epifill.base.instructions import prefetch
from epifill.base.stopping import poll
from epifill.epidemics.kernels.contacts_by_person import Index, position_before
from epifill.epidemics.kernels.infection_queue import schedule
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.kernels.record_repeats import divide
from epifill.epidemics.kernels.seir_with_measures.rules import FORTNIGHT, Rules
from epifill.epidemics.kernels.seir_with_measures.state import (
    NEVER,
    UNREACHED,
    State,
    day_of,
    is_on_site,
    morning_of,
)
from epifill.epidemics.kernels.transmission import gap_for
from epifill.epidemics.kernels.week import to_calendar_time, to_record_time

NOT_DRAWN = -1


@inlined
def begin_attempts(index: Index, disease: Disease, rules: Rules, person: int, state: State) -> None:
    """For a new case. `make_attempts` goes on from here, with the case's own stream."""
    case = state.cases[np.uint64(person)]
    case["end"] = to_record_time(disease.week, case["onset"])
    infected_at = state.queue.infected_at[np.uint64(person)]
    if infected_at < case["end"] + 1e-6:  # rounding must not reopen the step of infection
        case["end"] = max(case["end"], infected_at)
    _begin_stage(index, disease, person, False, state)
    # Waiting until the day before the onset gives the first contact time to arrive from memory.
    onset_day = day_of(rules, state.run[0], case["onset"])
    case["attempt_on"], case["attempt_day"] = NOT_DRAWN, max(onset_day - 1, state.run[0]["today"])
    case["stream"] = state.rng[0]


@inlined
def make_attempts(index: Index, disease: Disease, rules: Rules, person: int, state: State) -> None:
    """Judge all of today's, and find the first one after that."""
    case, today = state.cases[np.uint64(person)], state.run[0]["today"]
    state.rng[0] = case["stream"]
    if len(index.shares):
        _on_static_links(index, rules, person, state)
    while case["attempt_day"] <= today:
        if case["attempt_on"] != NOT_DRAWN:
            _judge(person, case["attempt_on"], case["attempt_time"], case["attempt_date"], state)
        _draw_the_next(index, disease, rules, person, state)
    case["stream"] = state.rng[0]


@inlined
def _judge(source: int, target: int, time: float, date: int, state: State) -> None:
    today, pending = state.run[0]["today"], state.queue.infected_at[np.uint64(target)]
    meet = is_on_site(state.where, source, today, date) & is_on_site(
        state.where, target, today, date
    )
    if meet & (state.status[np.uint64(target)] == UNREACHED) & (time <= pending):
        is_first = state.cases[np.uint64(source)]["is_first"]
        if time < pending:
            schedule(state.queue, target, time)
            state.by_a_first_case[np.uint64(target)] = 0
        state.by_a_first_case[np.uint64(target)] |= is_first


@inlined
def _begin_stage(index: Index, disease: Disease, person: int, is_later: bool, state: State) -> None:
    """A case who never gets symptoms has one stage, at the silent rate throughout."""
    case, people, own = (
        state.cases[np.uint64(person)],
        state.people,
        index.people[np.uint64(person)],
    )
    has_two = case["symptomatic"] & (people.silent != 1)
    until = case["later_stage"] if has_two and not is_later else case["recovery"]
    case["in_later_stage"], case["begin"] = is_later or not has_two, case["end"]
    case["end"] = max(to_record_time(disease.week, min(until, state.run[0]["limit"])), case["end"])
    case["rate"] = people.rate * people.infectiousness[np.uint64(person)]
    case["rate"] *= 1.0 if is_later else people.silent
    case["gap"] = gap_for(case["rate"] * people.most_susceptible, disease.stepped)
    case["position"] = np.inf
    if own["contacts"] and case["begin"] < case["end"]:
        lap, phase = divide(case["begin"], index.length)
        case["lap_start"] = lap * index.length
        passed = position_before(index, own, int(phase))
        case["position"] = passed + exponential(state.rng) * case["gap"]
        _prefetch_contact(index, own, case["position"])


@inlined
def _prefetch_contact(index: Index, own: np.void, position: float) -> None:
    wrapped = position - own["contacts"] * (position >= own["contacts"])
    prefetch(index.contacts, own["contacts_from"] + int(min(wrapped, own["contacts"])))


@inlined
def _draw_the_next(index: Index, disease: Disease, rules: Rules, person: int, state: State) -> None:
    """Jump along the case's contacts at the highest rate, visiting each at most once."""
    case, own = state.cases[np.uint64(person)], index.people[np.uint64(person)]
    while True:
        position, step, partner = case["position"], np.inf, NOT_DRAWN
        if position < np.inf:
            if position >= own["contacts"]:
                poll()
                laps, position = divide(position, own["contacts"])
                case["lap_start"] += laps * index.length
            contact = index.contacts[np.uint64(own["contacts_from"] + int(position))]
            step = case["lap_start"] + (contact >> index.person_bits)
            partner = contact & ((1 << index.person_bits) - 1)
        if step >= case["end"]:
            if case["in_later_stage"]:
                case["attempt_day"] = NEVER
                return
            _begin_stage(index, disease, person, True, state)
            continue
        whole = np.floor(position)
        case["position"] = whole + 1 + exponential(state.rng) * case["gap"]
        _prefetch_contact(index, own, case["position"])
        time = _time_in_contact(disease, case, partner, step, position - whole, state)
        if (time <= min(step + 1, case["end"])) & (state.status[np.uint64(partner)] == UNREACHED):
            middle = to_calendar_time(disease.week, step + 0.5)
            day = day_of(rules, state.run[0], middle)
            # Someone who comes before the usual first contact is still there for that date.
            date = int(middle / rules.day) if disease.week.day else day
            case["attempt_on"], case["attempt_time"] = partner, time
            case["attempt_day"], case["attempt_date"] = day, date % FORTNIGHT
            return


@inlined
def _time_in_contact(
    disease: Disease, case: np.void, partner: int, step: float, into: float, state: State
) -> float:
    """When this partner would be infected, given a first attempt at the highest rate.

    If that attempt is too early for the stage, or is thinned out, the wait starts afresh at the
    partner's own rate. The same numbers are drawn either way, which keeps policies in step.
    """
    rate = case["rate"] * state.people.susceptibility[np.uint64(partner)]
    highest, draw = case["rate"] * state.people.most_susceptible, uniform(state.rng)
    if disease.stepped:
        return step + 1 if step + 1 > case["begin"] and draw * min(highest, 1.0) < rate else np.inf
    time, wait = step + into, exponential(state.rng)
    if (time > case["begin"]) & (draw * highest < rate):
        return time
    return max(time, case["begin"]) + wait / rate if rate > 0 else np.inf


@inlined
def _on_static_links(index: Index, rules: Rules, person: int, state: State) -> None:
    """Every link is active all day, so each day starts afresh."""
    run, people, case = state.run[0], state.people, state.cases[np.uint64(person)]
    own, dawn = index.people[np.uint64(person)], morning_of(rules, run, run["today"])
    dusk, begin = min(dawn + rules.day, run["limit"]), max(dawn, case["onset"])
    symptoms = case["later_stage"] if case["symptomatic"] else case["recovery"]
    for until, factor in ((symptoms, people.silent), (case["recovery"], 1.0)):
        end, rate = min(until, dusk), people.rate * people.infectiousness[person] * factor
        if begin >= end:
            continue
        for tie in range(own["ties_from"], own["ties_from"] + own["ties"]):
            partner = index.ties[np.uint64(tie)]["partner"]
            hazard = rate * people.susceptibility[partner] * index.shares[np.uint64(tie)]
            wait = exponential(state.rng)
            if wait < hazard * (end - begin):
                _judge(person, partner, begin + wait / hazard, run["today"] % FORTNIGHT, state)
        begin = end
    case["attempt_day"] = run["today"] + 1 if dusk < case["recovery"] else NEVER
