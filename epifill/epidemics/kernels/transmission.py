"""Whom one case infects, and when: two exact ways to sample the same Poisson process.

A *position* counts contacts along a time-sorted list, with a fraction for the time into one.
Each way first fills a shortlist without branching, so that its memory reads overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import inlined
from epifill.base.draws import Stream, exponential, uniform
from epifill.base.instructions import prefetch
from epifill.epidemics.kernels.contacts_by_person import Index, position_after, position_before
from epifill.epidemics.kernels.infection_queue import Queue, schedule
from epifill.epidemics.kernels.links_by_person import (
    SLOTS,
    contacts_before_slot,
    idle_slots,
    is_active,
    last_contact_by,
    slot_of,
    step_of,
    weight_of,
)
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.kernels.record_repeats import divide


class Shortlist(NamedTuple):
    entries: Ints
    times: Floats
    searches: Ints


class Spell(NamedTuple):
    """The time for which a case is infectious, and where in the record it begins."""

    onset: float
    end: float
    lap_start: float
    phase: float


class Targets(NamedTuple):
    """For people who differ: the `rate` on a contact is multiplied by their `susceptibility`.

    `highest` is the most that this gives, and `gap` the spacing of attempts at that. A kernel
    whose people are all alike passes None, and is compiled without the extra steps.
    """

    rate: float
    highest: float
    gap: float
    susceptibility: Floats


def empty_shortlist(index: Index) -> Shortlist:
    size = int(index.people["ties"].max()) + 64
    return Shortlist(np.zeros(size, np.int64), np.zeros(size), np.zeros(size, np.int64))


@inlined
def transmit(
    index: Index,
    disease: Disease,
    targets: Targets | None,
    case: int,
    onset: float,
    end: float,
    queue: Queue,
    shortlist: Shortlist,
    rng: Stream,
) -> None:
    """Schedule the infections that `case` causes after `onset`, up to and including `end`."""
    person = index.people[case]
    if len(index.shares):
        _on_static_links(
            index, disease, targets, person, Spell(onset, end, 0.0, 0.0), queue, shortlist, rng
        )
        return
    lap, phase = divide(onset, index.length)
    spell = Spell(onset, end, lap * index.length, phase)
    # In a short spell most ties are idle, and cost next to nothing.
    busy = min(0.25 + (end - onset) / index.length, 1.0)
    gap = _shortest_gap(disease, targets)
    few = person["ties"] * (disease.attempts_worth_a_tie * (gap + disease.stepped / 2)) * busy
    if (end - onset) * person["contacts"] <= 2 * few * index.length:
        last_lap, last_phase = divide(min(end, 1e300), index.length)
        begin = position_before(index, person, int(phase))
        stop = (last_lap - lap) * person["contacts"] + position_after(
            index, person, int(last_phase)
        )
        if stop - begin <= few:
            _along_contacts(
                index, disease, targets, person, spell, begin, stop, queue, shortlist, rng
            )
            return
    _link_by_link(index, disease, targets, person, spell, queue, shortlist, rng)


@inlined
def _on_static_links(
    index: Index,
    disease: Disease,
    targets: Targets | None,
    person: np.void,
    spell: Spell,
    queue: Queue,
    shortlist: Shortlist,
    rng: Stream,
) -> None:
    found = kept = 0
    for k in range(person["ties_from"], person["ties_from"] + person["ties"]):
        shortlist.entries[np.uint64(found)] = k
        found += queue.infected_at[index.ties[np.uint64(k)]["partner"]] > spell.onset
    for k in range(found):
        tie = np.uint64(shortlist.entries[k])
        partner = index.ties[tie]["partner"]
        wait = exponential(rng) * _gap_to(disease, targets, partner) / index.shares[tie]
        kept += _note(shortlist, kept, partner, spell.onset + wait, spell, queue)
    _schedule_all(shortlist, kept, queue)


@inlined
def _along_contacts(
    index: Index,
    disease: Disease,
    targets: Targets | None,
    person: np.void,
    spell: Spell,
    begin: int,
    stop: float,
    queue: Queue,
    shortlist: Shortlist,
    rng: Stream,
) -> None:
    """Jump from attempt to attempt, and discard the few that fall outside the spell.

    All jumps come before any read: on large records, that halves the wait for memory.
    """
    gap = _shortest_gap(disease, targets)
    position, lap_start = begin + exponential(rng) * gap, spell.lap_start
    while position < stop:
        attempts = kept = 0
        while position < stop and attempts < len(shortlist.times):
            if position >= person["contacts"]:
                laps, position = divide(position, person["contacts"])
                lap_start += laps * index.length
                stop -= laps * person["contacts"]
            whole, place = np.floor(position), person["contacts_from"] + int(position)
            prefetch(index.contacts, place)
            shortlist.entries[np.uint64(attempts)] = place
            shortlist.times[np.uint64(attempts)] = lap_start + (
                1.0 if disease.stepped else position - whole
            )
            attempts += 1
            position = (whole + 1 if disease.stepped else position) + exponential(rng) * gap
        for k in range(attempts):
            contact = index.contacts[np.uint64(shortlist.entries[k])]
            time = shortlist.times[k] + (contact >> index.person_bits)
            partner = contact & ((1 << index.person_bits) - 1)
            is_kept = _note(shortlist, kept, partner, time, spell, queue)
            kept += is_kept & _gets_through(targets, partner, rng)
        _schedule_all(shortlist, kept, queue)


@inlined
def _link_by_link(
    index: Index,
    disease: Disease,
    targets: Targets | None,
    person: np.void,
    spell: Spell,
    queue: Queue,
    shortlist: Shortlist,
    rng: Stream,
) -> None:
    """Find only the first attempt on each link, and only where it could come in time."""
    slot = slot_of(int(spell.phase), index.length)
    found = _promising_ties(index, person, spell, slot, queue, shortlist)
    for k in range(found):
        prefetch(index.timelines, index.ties[np.uint64(shortlist.entries[k])]["start"])
    positions, searches = shortlist.times, 0
    for k in range(found):
        tie = index.ties[np.uint64(shortlist.entries[k])]
        passed = contacts_before_slot(index.timelines, tie, slot, 0)
        positions[k] = passed + exponential(rng) * _gap_to(disease, targets, tie["partner"])
        shortlist.searches[np.uint64(searches)] = k
        first_step = step_of(index.timelines, tie, passed)
        searches += is_active(tie, slot) & (first_step <= spell.phase)
    for search in range(searches):
        k = shortlist.searches[search]
        tie = index.ties[np.uint64(shortlist.entries[np.uint64(k)])]
        positions[np.uint64(k)] += _passed_in_slot(index, disease, tie, slot, spell.phase)
    kept = 0
    for k in range(found):
        tie = index.ties[np.uint64(shortlist.entries[k])]
        time = spell.lap_start + _time_at(index, disease, tie, positions[k])
        kept += _note(shortlist, kept, tie["partner"], time, spell, queue)
    _schedule_all(shortlist, kept, queue)


@inlined
def _promising_ties(
    index: Index, person: np.void, spell: Spell, slot: int, queue: Queue, shortlist: Shortlist
) -> int:
    """Shortlist the ties with an active slot before the spell ends or the partner is infected."""
    slot_length, found = index.length / SLOTS, 0
    slot_start = spell.lap_start + slot * slot_length - 1e-3
    for k in range(person["ties_from"], person["ties_from"] + person["ties"]):
        tie = index.ties[np.uint64(k)]
        soonest = max(slot_start + np.int64(idle_slots(tie, slot)) * slot_length, spell.onset)
        shortlist.entries[np.uint64(found)] = k
        found += soonest < min(spell.end, queue.infected_at[tie["partner"]])
    return found


@inlined
def _passed_in_slot(index: Index, disease: Disease, tie: np.void, slot: int, phase: float) -> float:
    last = last_contact_by(index.timelines, tie, slot, int(phase))
    into = min(phase - step_of(index.timelines, tie, last), 1.0)
    earlier = last - contacts_before_slot(index.timelines, tie, slot, 0)
    return earlier + (np.floor(into) if disease.stepped else into)


@inlined
def _time_at(index: Index, disease: Disease, tie: np.void, position: float) -> float:
    weight = weight_of(index.timelines, tie)
    if disease.loop:
        laps, position = divide(position, weight)
    else:  # any time past the end of the record will do
        laps, position = (position >= weight) * 2.0, min(position, weight - 1e-6)
    into = 1.0 if disease.stepped else position - np.floor(position)
    return laps * index.length + step_of(index.timelines, tie, int(position)) + into


@inlined
def gap_for(rate: float, stepped: bool) -> float:
    """The mean number of contacts between attempts, from the rate or the chance on one."""
    if rate <= 0:
        return np.inf
    if not stepped:
        return 1 / rate
    return -1 / math.log1p(-rate) if rate < 1 else 0.0


@inlined
def _shortest_gap(disease: Disease, targets: Targets | None) -> float:
    if targets is None:
        return disease.gap
    return targets.gap


@inlined
def _gap_to(disease: Disease, targets: Targets | None, person: int) -> float:
    if targets is None:
        return disease.gap
    return gap_for(targets.rate * targets.susceptibility[np.uint64(person)], disease.stepped)


@inlined
def _gets_through(targets: Targets | None, person: int, rng: Stream) -> bool:
    """Thin attempts at the highest rate down to this person's."""
    if targets is None:
        return True
    return uniform(rng) * targets.highest < targets.rate * targets.susceptibility[np.uint64(person)]


@inlined
def _note(
    shortlist: Shortlist, k: int, person: int, time: float, spell: Spell, queue: Queue
) -> bool:
    """Write an attempt at place k, and say whether it is worth keeping."""
    shortlist.entries[np.uint64(k)], shortlist.times[np.uint64(k)] = person, time
    in_spell = (spell.onset < time) & (time <= spell.end)
    return in_spell & (time < queue.infected_at[np.uint64(person)])


@inlined
def _schedule_all(shortlist: Shortlist, kept: int, queue: Queue) -> None:
    for k in range(kept):
        if shortlist.times[k] < queue.infected_at[np.uint64(shortlist.entries[k])]:
            schedule(queue, shortlist.entries[k], shortlist.times[k])
