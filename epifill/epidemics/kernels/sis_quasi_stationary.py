"""Exact SIS with no event queue: follow all attempts in time order, whoever is ill.

An epidemic that dies out goes on from one of its own earlier states: the quasi-stationary method
of de Oliveira and Dickman (2005).
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, below, pick, start_run, uniform
from epifill.epidemics.kernels.contacts_by_time import (
    BATCH,
    Attempts,
    Meetings,
    draw_attempts,
    empty_attempts,
)
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.periods import draw_period

MOST_SETTLING_WINDOWS = 50
_MOST_STATES, _MEMORY_ENTRIES = 200, 2**23

RUNS, PREVALENCE, PREVALENCE_SQUARED, VARIANCE, DRIFT, DRIFT_SQUARED, UNSETTLED, RESTARTS = range(8)
MOMENTS = 8

PROGRESS = np.dtype(
    [(name, np.float64) for name in ("now", "last_recovery")]
    + [(name, np.int64) for name in ("next", "looks", "restarts")]
)


class Window(NamedTuple):
    """The stretch over which prevalence is averaged, as `looks` evenly spaced counts."""

    steps: float
    looks: int


class Chain(NamedTuple):
    """One run. `states[k]` lists the `state_sizes[k]` people who were ill at a recent look."""

    progress: np.ndarray
    attempts: Attempts
    ill_since: Floats
    ill_until: Floats
    states: Ints
    state_sizes: Ints
    rng: Stream


def empty_chain(people: int) -> Chain:
    kept = min(max(_MEMORY_ENTRIES // people, 8), _MOST_STATES)
    memory = np.zeros((kept, people), np.int32), np.zeros(kept, np.int64)
    illness = np.zeros(people), np.zeros(people)
    progress, rng = unshared_zeros(1, PROGRESS), unshared_zeros(1, np.uint64)
    return Chain(progress, empty_attempts(), *illness, *memory, rng)


@hot_kernel
def run_endemic(
    meetings: Meetings,
    disease: Disease,
    window: Window,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    chain: Chain,
    counts: Ints,
    moments: Floats,
) -> None:
    """Let each run settle, then add its looks to `counts` and its means to `moments`."""
    for run in range(runs[0], runs[1]):
        start_run(chain.rng, key, run)
        begin(meetings, disease, pool, chain)
        # Looks at a fixed time of day would see only part of the daily rhythm.
        advance(meetings, disease, chain, uniform(chain.rng) * window.steps / window.looks)
        # From one case the mean can only rise. Once it does not, noise outweighs the trend.
        previous, settled = 0.0, False
        for _ in range(MOST_SETTLING_WINDOWS):
            mean, _ = _average(meetings, disease, window, chain, counts, 0)
            settled, previous = mean <= previous, mean
            if settled:
                break
        chain.progress[0]["restarts"] = 0
        early, early_square = _average(meetings, disease, window, chain, counts, 1)
        late, late_square = _average(meetings, disease, window, chain, counts, 1)
        mean = (early + late) / 2
        moments[RUNS] += 1
        moments[PREVALENCE] += mean
        moments[PREVALENCE_SQUARED] += mean**2
        moments[VARIANCE] += (early_square + late_square) / 2 - mean**2
        moments[DRIFT] += late - early
        moments[DRIFT_SQUARED] += (late - early) ** 2
        moments[UNSETTLED] += not settled
        moments[RESTARTS] += chain.progress[0]["restarts"] > 0


@hot_kernel
def begin(meetings: Meetings, disease: Disease, pool: Ints, chain: Chain) -> None:
    progress = chain.progress[0]
    now = draw_start(disease, chain.rng)
    for person in range(len(chain.ill_until)):
        chain.ill_until[person] = -1.0
    progress["now"] = progress["last_recovery"] = now
    progress["restarts"] = 0
    progress["looks"], chain.state_sizes[0] = 1, 0
    while chain.state_sizes[0] < disease.first_cases:
        person = pick(chain.rng, pool)
        if chain.ill_until[person] < 0:
            _infect(disease, chain, person, now)
            chain.states[0, chain.state_sizes[0]] = person
            chain.state_sizes[0] += 1
    # Attempts before the start find nobody ill yet, and do nothing.
    chain.attempts.place[0] = chain.attempts.place[1] = 0
    progress["next"] = BATCH


@hot_kernel
def advance(meetings: Meetings, disease: Disease, chain: Chain, steps: float) -> int:
    """Go on for `steps`, remember who is ill then, and return their number."""
    progress = chain.progress[0]
    progress["now"] += steps
    while True:
        if progress["next"] == BATCH:
            draw_attempts(meetings, disease, chain.attempts, chain.rng)
            progress["next"] = 0
        attempt = chain.attempts.batch[np.uint64(progress["next"])]
        time = attempt["time"]
        while progress["last_recovery"] < time and progress["last_recovery"] <= progress["now"]:
            _restart(disease, chain)
        if time > progress["now"]:
            return _look(chain)
        one, other = attempt["one"], attempt["other"]
        one_is_well = chain.ill_until[one] < time
        if one_is_well != (chain.ill_until[other] < time):
            source, target = (other, one) if one_is_well else (one, other)
            if chain.ill_since[source] < time:
                _infect(disease, chain, target, time)
        progress["next"] += 1


@inlined
def _average(
    meetings: Meetings, disease: Disease, window: Window, chain: Chain, counts: Ints, weight: int
) -> tuple[float, float]:
    """The mean and the mean square of the number ill over the next window."""
    total = squares = 0.0
    for _ in range(window.looks):
        ill = advance(meetings, disease, chain, window.steps / window.looks)
        counts[min(ill, len(counts) - 1)] += weight
        total += ill
        squares += ill * ill
    return total / window.looks, squares / window.looks


@inlined
def _infect(disease: Disease, chain: Chain, person: int, time: float) -> None:
    recovery = time + draw_period(disease.infectious, chain.rng)
    chain.ill_since[person], chain.ill_until[person] = time, recovery
    chain.progress[0]["last_recovery"] = max(chain.progress[0]["last_recovery"], recovery)


@inlined
def _restart(disease: Disease, chain: Chain) -> None:
    progress = chain.progress[0]
    state = below(chain.rng, min(progress["looks"], len(chain.states)))
    extinction = progress["last_recovery"]
    for k in range(chain.state_sizes[state]):
        _infect(disease, chain, chain.states[state, k], extinction)
    progress["restarts"] += 1


@inlined
def _look(chain: Chain) -> int:
    progress = chain.progress[0]
    state, ill = progress["looks"] % len(chain.states), 0
    for person in range(len(chain.ill_until)):
        chain.states[state, ill] = person
        ill += chain.ill_until[person] > progress["now"]
    chain.state_sizes[state] = ill
    progress["looks"] += 1
    return ill
