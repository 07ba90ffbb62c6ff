"""Exact SIS with no event queue: follow all attempts in time order, whoever is ill.

This measures epidemics that stay well clear of dying out, and leaves the rest to `sis_copies`.
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, pick, start_run, uniform
from epifill.base.stopping import poll
from epifill.epidemics.kernels.contacts_by_time import (
    BATCH,
    Attempts,
    Meetings,
    draw_attempts,
    empty_attempts,
)
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.periods import draw_period

MOST_SETTLING_WINDOWS, MOST_LOOKS = 50, 200
# At the threshold, the number ill among n people is about the root of n. A run is clear of dying
# out if its mean and its lowest count are these multiples of that, or these shares of n.
_CLEAR_MEAN, _CLEAR_LOWEST = (2.5, 0.75), (0.75, 0.25)

RUNS, PREVALENCE, PREVALENCE_SQUARED, VARIANCE, DRIFT, DRIFT_SQUARED, UNSETTLED, RESTARTS = range(8)
MOMENTS = 8

PROGRESS = np.dtype(
    [(name, np.float64) for name in ("now", "last_recovery")]
    + [(name, np.int64) for name in ("next", "restarts", "first_case")]
)


class Window(NamedTuple):
    """The stretch over which prevalence is averaged, as `looks` evenly spaced counts."""

    steps: float
    looks: int


class Chain(NamedTuple):
    """One run. Its second try starts from everyone in `reach`. `seen` holds its latest looks."""

    progress: np.ndarray
    attempts: Attempts
    ill_since: Floats
    ill_until: Floats
    reach: Ints
    seen: Ints
    rng: Stream


def empty_chain(people: int, reach: Ints | None = None) -> Chain:
    illness = np.zeros(people), np.zeros(people)
    progress, rng = unshared_zeros(1, PROGRESS), unshared_zeros(1, np.uint64)
    reach = np.arange(people) if reach is None else reach
    return Chain(
        progress, empty_attempts(), *illness, reach, np.zeros(2 * MOST_LOOKS, np.int64), rng
    )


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
    measured: np.ndarray,
) -> None:
    """Let each run settle, then add its looks to `counts` and its means to `moments`.

    A run that is not clear of dying out adds nothing, and is not marked as `measured`.
    """
    for run in range(runs[0], runs[1]):
        start_run(chain.rng, key, run)
        begin(meetings, disease, pool, chain)
        # Looks at a fixed time of day would see only part of the daily rhythm.
        advance(meetings, disease, chain, uniform(chain.rng) * window.steps / window.looks)
        clear, settled = _settle(meetings, disease, window, chain, True)
        if not clear:  # which may be the bad luck of the first cases
            _infect_everyone(disease, chain)
            clear, settled = _settle(meetings, disease, window, chain, False)
        if not clear:
            continue
        early = _average(meetings, disease, window, chain, chain.seen[: window.looks], 0.0)
        late = _average(meetings, disease, window, chain, chain.seen[window.looks :], 0.0)
        if chain.progress[0]["restarts"] == 0:
            for ill in chain.seen[: 2 * window.looks]:
                counts[min(ill, len(counts) - 1)] += 1
            add_run(moments, early[:2], late[:2], settled, 0.0)
            measured[run - runs[0]] = True


@inlined
def add_run(
    moments: Floats,
    early: tuple[float, float],
    late: tuple[float, float],
    settled: bool,
    died: float,
) -> None:
    """`early` and `late` are the mean and the mean square of the number ill in its two halves."""
    mean, drift = (early[0] + late[0]) / 2, late[0] - early[0]
    moments[RUNS] += 1
    moments[PREVALENCE] += mean
    moments[PREVALENCE_SQUARED] += mean**2
    moments[VARIANCE] += (early[1] + late[1]) / 2 - mean**2
    moments[DRIFT] += drift
    moments[DRIFT_SQUARED] += drift**2
    moments[UNSETTLED] += not settled
    moments[RESTARTS] += died


@hot_kernel
def begin(meetings: Meetings, disease: Disease, pool: Ints, chain: Chain) -> None:
    progress = chain.progress[0]
    now = draw_start(disease, chain.rng)
    for person in range(len(chain.ill_until)):
        chain.ill_until[person] = -1.0
    progress["now"] = progress["last_recovery"] = now
    progress["restarts"] = 0
    cases = 0
    while cases < disease.first_cases:
        person = pick(chain.rng, pool)
        if chain.ill_until[person] < 0:
            _infect(disease, chain, person, now)
            progress["first_case"] = person
            cases += 1
    # Attempts before the start find nobody ill yet, and do nothing.
    chain.attempts.place[0] = chain.attempts.place[1] = 0
    progress["next"] = BATCH


@hot_kernel
def advance(meetings: Meetings, disease: Disease, chain: Chain, steps: float) -> int:
    """Go on for `steps`, and return the number ill then. If it dies out, a first case returns."""
    progress = chain.progress[0]
    progress["now"] += steps
    poll()
    while True:
        if progress["next"] == BATCH:
            poll()
            draw_attempts(meetings, disease, chain.attempts, chain.rng)
            progress["next"] = 0
        attempt = chain.attempts.batch[np.uint64(progress["next"])]
        time = attempt["time"]
        while progress["last_recovery"] < time and progress["last_recovery"] <= progress["now"]:
            poll()
            _infect(disease, chain, progress["first_case"], progress["last_recovery"])
            progress["restarts"] += 1
        if time > progress["now"]:
            return _look(chain)
        one, other = attempt["one"], attempt["other"]
        one_is_well = chain.ill_until[one] < time
        if one_is_well != (chain.ill_until[other] < time):
            source, target = (other, one) if one_is_well else (one, other)
            if chain.ill_since[source] < time:
                _infect(disease, chain, target, time)
        progress["next"] += 1


@hot_kernel
def _settle(
    meetings: Meetings, disease: Disease, window: Window, chain: Chain, rising: bool
) -> tuple[bool, bool]:
    """Whether the run is clear of dying out, and whether it settled.

    From the first cases the mean can only rise, and from everyone only fall. Once it does not,
    noise outweighs the trend.
    """
    people = len(chain.reach)
    least_mean = min(_CLEAR_MEAN[0] * np.sqrt(people), _CLEAR_MEAN[1] * people)
    least = min(_CLEAR_LOWEST[0] * np.sqrt(people), _CLEAR_LOWEST[1] * people)
    floor = 0.0 if rising else least
    mean, lowest, settled = 0.0 if rising else np.inf, 0, False
    for _ in range(MOST_SETTLING_WINDOWS):
        previous = mean
        mean, _, lowest = _average(meetings, disease, window, chain, chain.seen, floor)
        if lowest == 0:
            return False, False
        settled = mean <= previous if rising else mean >= previous
        if settled:
            break
    clear = mean >= least_mean and lowest >= least
    if clear and mean < people / 2:
        # Both tests pick an unusual window, which a low prevalence is slow to forget.
        _average(meetings, disease, window, chain, chain.seen, 0.0)
    return clear, settled


@inlined
def _average(
    meetings: Meetings, disease: Disease, window: Window, chain: Chain, seen: Ints, floor: float
) -> tuple[float, float, int]:
    """The mean, the mean square and the lowest of the numbers ill, as `seen` in the next window.

    They are all 0 as soon as the epidemic dies out, or falls below `floor`.
    """
    total, squares, lowest = 0.0, 0.0, len(chain.ill_until)
    for look in range(window.looks):
        ill = seen[look] = advance(meetings, disease, chain, window.steps / window.looks)
        if ill < floor or chain.progress[0]["restarts"]:
            return 0.0, 0.0, 0
        total += ill
        squares += ill * ill
        lowest = min(lowest, ill)
    return total / window.looks, squares / window.looks, lowest


@inlined
def _infect(disease: Disease, chain: Chain, person: int, time: float) -> None:
    recovery = time + draw_period(disease.infectious, chain.rng)
    chain.ill_since[person], chain.ill_until[person] = time, recovery
    chain.progress[0]["last_recovery"] = max(chain.progress[0]["last_recovery"], recovery)


@inlined
def _infect_everyone(disease: Disease, chain: Chain) -> None:
    progress = chain.progress[0]
    for person in range(len(chain.ill_until)):
        chain.ill_until[person] = -1.0
    progress["last_recovery"], progress["restarts"] = progress["now"], 0
    for person in chain.reach:
        _infect(disease, chain, person, progress["now"])


@inlined
def _look(chain: Chain) -> int:
    now, ill = chain.progress[0]["now"], 0
    for person in range(len(chain.ill_until)):
        ill += chain.ill_until[person] > now
    return ill
