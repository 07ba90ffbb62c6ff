"""Exact stepped outbreaks, 64 at once: one pass over the record, with one bit for each run.

This wins when contacts are likely to infect and most people are reached, because one test of a
contact then serves all 64 runs. The record must not loop.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, exponential, pick, start_run
from epifill.base.stopping import poll
from epifill.epidemics.kernels.contacts_by_time import Meetings
from epifill.epidemics.kernels.details import Details, Log, add_details, empty_log
from epifill.epidemics.kernels.lane_countdowns import (
    LANES,
    Countdowns,
    count_down,
    empty_countdowns,
    has_run_out,
    restart,
)
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.periods import draw_period
from epifill.epidemics.kernels.sir_event_driven import Counts

_ONE, _NONE = np.uint64(1), np.uint64(0)
_NEVER = 2.0**62  # more misses than any record has contacts
_CONTACTS_A_POLL = 2**16

LANE = np.dtype([("start", np.float64), ("size", np.int64), ("offspring", np.int64)])
# Bit k of each is for lane k. `fresh` and `claimed` are infected in this step, by anyone and by a
# first case. `spreading` may still be set for someone who has recovered.
PERSON = np.dtype([(name, np.uint64) for name in ("susceptible", "spreading", "fresh", "claimed")])


class Lanes(NamedTuple):
    """The state of 64 runs, each called a *lane*. The arrays of times are by lane and person.

    `misses` counts each lane's exposures that are still to fail before its next attempt.
    """

    lanes: np.ndarray
    people: np.ndarray
    misses: Countdowns
    infected_at: Floats
    recoveries: Floats
    fresh_people: Ints
    rng: NDArray[np.uint64]
    log: Log


def empty_lanes(people: int, disease: Disease) -> Lanes:
    records = np.zeros(LANES, LANE), np.zeros(people, PERSON), empty_countdowns(disease.gap)
    times = np.zeros((LANES, people)), np.zeros((LANES, people))
    rng = unshared_zeros(LANES, np.uint64)[:, None]
    return Lanes(*records, *times, np.zeros(people + 1, np.int64), rng, empty_log(people))


@hot_kernel
def run_in_lanes(
    meetings: Meetings,
    disease: Disease,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    state: Lanes,
    counts: Counts,
    details: Details,
) -> None:
    for first_run in range(runs[0], runs[1], LANES):
        poll()
        used = min(LANES, runs[1] - first_run)
        for person in state.people:
            person["susceptible"], person["spreading"] = ~_NONE, _NONE
        for lane in range(used):
            start_run(state.rng[lane], key, first_run + lane)
            _begin(disease, pool, state, lane)
        _pass_over(meetings, disease, state)
        for lane in range(used):
            counts.sizes[min(state.lanes[lane]["size"], len(counts.sizes) - 1)] += 1
            counts.offspring[state.lanes[lane]["offspring"]] += 1
            if details.wanted:
                size, start = _fill_log(state, lane), state.lanes[lane]["start"]
                add_details(details, state.log, size, state.infected_at[lane], start)


@inlined
def _begin(disease: Disease, pool: Ints, state: Lanes, lane: int) -> None:
    run, rng, bit = state.lanes[lane], state.rng[lane], _ONE << np.uint64(lane)
    run["start"], run["size"], run["offspring"] = draw_start(disease, rng), 0, 0
    restart(state.misses, lane, _misses(disease, rng))
    while run["size"] < disease.first_cases:
        case = pick(rng, pool)
        if state.people[case]["susceptible"] & bit:
            state.people[case]["susceptible"] ^= bit
            state.people[case]["spreading"] |= bit
            _infect(disease, state, lane, case, run["start"])


@inlined
def _pass_over(meetings: Meetings, disease: Disease, state: Lanes) -> None:
    position = 0
    while position < len(meetings.contacts):
        opening, fresh = meetings.contacts[position], 0
        for k in range(position, position + opening["step_size"]):
            contact = meetings.contacts[np.uint64(k)]
            one, other = np.uint64(contact["first"]), np.uint64(contact["second"])
            a, b = state.people[one], state.people[other]
            exposed = a["spreading"] & b["susceptible"] | b["spreading"] & a["susceptible"]
            wrapped = count_down(state.misses, exposed)
            while wrapped:
                lane = trailing_zeros(wrapped)
                wrapped &= wrapped - _ONE
                if has_run_out(state.misses, lane):
                    source, target = (one, other) if a["spreading"] >> lane & _ONE else (other, one)
                    state.fresh_people[fresh] = target
                    fresh += _attempt(disease, state, lane, source, target, opening["step"] + 1.0)
        for k in range(fresh):
            person = state.people[state.fresh_people[k]]
            person["susceptible"] ^= person["fresh"]
            person["spreading"] |= person["fresh"]
            person["fresh"] = person["claimed"] = _NONE
        position += opening["step_size"]
        if position % _CONTACTS_A_POLL < opening["step_size"]:
            poll()


@inlined
def _attempt(
    disease: Disease, state: Lanes, lane: int, source: np.uint64, target: np.uint64, time: float
) -> bool:
    """Try to infect the target. Return whether they must be added to this step's new cases."""
    run, person, bit = state.lanes[lane], state.people[target], _ONE << np.uint64(lane)
    restart(state.misses, lane, _misses(disease, state.rng[lane]))
    if time > min(state.recoveries[lane, source], run["start"] + disease.horizon):
        state.people[source]["spreading"] ^= bit
        return False
    if time <= run["start"]:
        return False
    if state.infected_at[lane, source] == run["start"] and not person["claimed"] & bit:
        person["claimed"] |= bit
        run["offspring"] += 1
    was_untouched = person["fresh"] == _NONE
    if not person["fresh"] & bit:
        person["fresh"] |= bit
        _infect(disease, state, lane, target, time)
    return was_untouched


@inlined
def _infect(
    disease: Disease, state: Lanes, lane: int, person: int | np.uint64, time: float
) -> None:
    state.infected_at[lane, person] = time
    state.recoveries[lane, person] = time + draw_period(disease.infectious, state.rng[lane])
    state.lanes[lane]["size"] += 1


@inlined
def _misses(disease: Disease, rng: Stream) -> int:
    return int(min(_NEVER, exponential(rng) * disease.gap))


@inlined
def _fill_log(state: Lanes, lane: int) -> int:
    size = 0
    for person in range(len(state.people)):
        if not state.people[person]["susceptible"] >> np.uint64(lane) & _ONE:
            state.log.cases[size], state.log.onsets[size] = person, state.infected_at[lane, person]
            state.log.recoveries[size] = state.recoveries[lane, person]
            size += 1
    return size
