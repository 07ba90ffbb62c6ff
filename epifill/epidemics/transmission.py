"""Whom one case infects, and when: two exact ways to sample the same Poisson process.

A *position* counts contacts along a time-sorted list, with a fraction for the time into one.
"""

import numpy as np

from epifill.base.compiled import inlined
from epifill.base.draws import Stream, exponential
from epifill.epidemics.disease import Disease
from epifill.epidemics.index import Index, position_after, position_before
from epifill.epidemics.laps import divide
from epifill.epidemics.queue import Queue, schedule


@inlined
def transmit(
    index: Index, disease: Disease, case: int, onset: float, end: float, queue: Queue, rng: Stream
) -> None:
    """Schedule the infections that `case` causes while infectious, from `onset` to `end`."""
    person = index.people[case]
    lap, phase = divide(onset, index.length)
    last_lap, last_phase = divide(min(end, 1e300), index.length)
    begin = position_before(index, person, int(phase))
    stop = (last_lap - lap) * person["contacts"] + position_after(index, person, int(last_phase))
    if stop - begin <= person["ties"] * disease.gap:
        _along_contacts(index, disease, person, lap, begin, stop, onset, end, queue, rng)
    else:
        _link_by_link(index, disease, person, lap, phase, onset, end, queue, rng)


@inlined
def _along_contacts(
    index: Index,
    disease: Disease,
    person: np.void,
    lap: float,
    begin: int,
    stop: float,
    onset: float,
    end: float,
    queue: Queue,
    rng: Stream,
) -> None:
    """Jump from attempt to attempt, and discard the few that fall outside the infectious period."""
    position = begin + exponential(rng) * disease.gap
    while position < stop:
        if position >= person["contacts"]:
            laps, position = divide(position, person["contacts"])
            lap += laps
            stop -= laps * person["contacts"]
        contact = index.contacts[person["contacts_from"] + int(position)]
        time = lap * index.length + contact["step"] + (position - int(position))
        if onset < time < min(end, queue.infected_at[contact["partner"]]):
            schedule(queue, contact["partner"], time)
        position += exponential(rng) * disease.gap


@inlined
def _link_by_link(
    index: Index,
    disease: Disease,
    person: np.void,
    lap: float,
    phase: float,
    onset: float,
    end: float,
    queue: Queue,
    rng: Stream,
) -> None:
    """Find only the first attempt on each link, and skip those already infected."""
    for k in range(person["ties_from"], person["ties_from"] + person["ties"]):
        tie = index.ties[k]
        deadline = min(end, queue.infected_at[tie["partner"]])
        if deadline <= onset:
            continue
        steps = index.steps[tie["start"] : tie["start"] + tie["weight"]]
        passed = int(np.searchsorted(steps, int(phase)))
        position = passed + exponential(rng) * disease.gap
        if passed < len(steps) and steps[passed] == int(phase):
            position += phase - int(phase)
        if position == np.inf:
            continue
        laps, position = divide(position, len(steps))
        time = (lap + laps) * index.length + steps[int(position)] + (position - int(position))
        if time < deadline:
            schedule(queue, tie["partner"], max(time, onset))
