"""Exact SIS given that it has not died out, for epidemics that often do: a Fleming-Viot process.

A run follows copies of the epidemic on one clock, and a copy that dies out goes on from another
that has not. So it goes on at the right time of day, with cases of the right ages. Few are ill
here, so each case draws its own attempts.
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, below, exponential, key_for, pick, start_run, uniform
from epifill.base.stopping import poll, poll_every
from epifill.epidemics.kernels.contacts_by_person import Index, position_after, position_before
from epifill.epidemics.kernels.infection_queue import Queue, empty_queue, pop, schedule
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.periods import EXPONENTIAL, GEOMETRIC, Law, draw_period
from epifill.epidemics.kernels.record_repeats import divide
from epifill.epidemics.kernels.sis_quasi_stationary import Window, add_run
from epifill.epidemics.kernels.week import to_calendar_time, to_record_time

FEWEST_COPIES, MOST_COPIES = 10, 128
# The bias is about (deaths a period) x (susceptibility) / copies, and this keeps it near 1%.
_COPIES_FOR_THE_BIAS = 200
# An epidemic forgets its past in about 1 + susceptibility infectious periods.
_MEMORIES_TO_SETTLE = 5
_MOST_SETTLING_SPANS, _MOST_SETTLING_EVENTS = 100, 2e7
_MOST_WIPEOUTS = 0.02  # share of the looks that may find every copy dead
_TRIES_FOR_A_PERIOD = 20

# The next attempt is at `time`, on `partner`, at `position` in the case's contacts in that `lap`.
CASE = np.dtype(
    [(name, np.float64) for name in ("since", "until", "time", "lap", "position")]
    + [(name, np.int32) for name in ("person", "partner")]
)
PROGRESS = np.dtype(
    [(name, np.float64) for name in ("now", "events", "log_survival", "owed")]
    + [(name, np.int64) for name in ("copies", "wipeouts", "last_case")]
)


class Copies(NamedTuple):
    """One run. Copy k has the first `sizes[k]` of `cases[k]`.

    The copy being advanced is laid out `by_person`, where `until` is -1 for everyone else.
    On a static network, `shares_before` is the running sum of the index's shares.
    """

    progress: np.ndarray
    cases: np.ndarray
    sizes: Ints
    survivors: Ints
    by_person: np.ndarray
    queue: Queue
    shares_before: Floats
    rng: Stream


def empty_copies(index: Index, most: int) -> Copies:
    people = len(index.people)
    by_person = np.zeros(people, CASE)
    by_person["person"], by_person["until"] = np.arange(people), -1
    return Copies(
        progress=unshared_zeros(1, PROGRESS),
        cases=np.empty((most, people), CASE),
        sizes=np.zeros(most, np.int64),
        survivors=np.zeros(most, np.int64),
        by_person=by_person,
        queue=empty_queue(people),
        shares_before=np.r_[0.0, np.cumsum(index.shares)],
        rng=unshared_zeros(1, np.uint64),
    )


@hot_kernel
def run_copies(
    index: Index,
    disease: Disease,
    window: Window,
    span: Window,
    pool: Ints,
    key: np.uint64,
    runs: Ints,
    copies: Copies,
    counts: Ints,
    moments: Floats,
) -> None:
    """Let each run settle span by span, then measure it for about half as long again.

    A run adds as much to `counts` as one that was measured for two of `window`.
    """
    progress = copies.progress[0]
    for run in runs:
        start_run(copies.rng, key_for(key, 0), run)
        _begin(index, disease, pool, copies)
        # Looks at a fixed time of day would see only part of the daily rhythm.
        _advance(index, disease, copies, uniform(copies.rng) * span.steps / span.looks)
        spans, settled = _settle(index, disease, span, copies, counts)
        spans = (spans + 3) // 4
        half = Window(span.steps * spans, span.looks * spans)
        progress["log_survival"], progress["wipeouts"], progress["owed"] = 0.0, 0, 0.5
        early = _average(index, disease, half, copies, counts, window.looks)
        late = _average(index, disease, half, copies, counts, window.looks)
        settled &= progress["wipeouts"] <= _MOST_WIPEOUTS * 2 * half.looks
        died = -np.expm1(progress["log_survival"] * window.steps / half.steps)
        add_run(moments, early[:2], late[:2], settled, died)


@inlined
def _begin(index: Index, disease: Disease, pool: Ints, copies: Copies) -> None:
    progress = copies.progress[0]
    progress["now"], progress["events"] = draw_start(disease, copies.rng), 0
    progress["copies"] = FEWEST_COPIES
    for copy in range(FEWEST_COPIES):
        size = 0
        while size < disease.first_cases:
            case = copies.by_person[pick(copies.rng, pool)]
            if case["until"] < 0:
                _infect(index, disease, copies, case, progress["now"])
                copies.cases[copy, size] = case
                size += 1
        copies.sizes[copy] = size
        for case in copies.cases[copy, :size]:
            copies.by_person[case["person"]]["until"] = -1.0


@inlined
def _settle(
    index: Index, disease: Disease, span: Window, copies: Copies, counts: Ints
) -> tuple[int, bool]:
    """Keep as many copies as are needed. Return the spans taken, and whether they were enough."""
    progress, periods = copies.progress[0], span.steps / disease.infectious.mean
    spans = 0
    while spans < _MOST_SETTLING_SPANS and progress["events"] < _MOST_SETTLING_EVENTS:
        progress["log_survival"] = 0.0
        mean, _, variance = _average(index, disease, span, copies, counts, 0)
        spans += 1
        susceptibility, deaths = variance / mean, -progress["log_survival"] / periods
        wanted = min(_COPIES_FOR_THE_BIAS * deaths * susceptibility, len(copies.sizes))
        present = progress["copies"]
        progress["copies"] = max(int(wanted), present - present // 4, FEWEST_COPIES)
        for copy in range(present, progress["copies"]):
            _clone(index, disease, copies, copy % present, copy)
        # Clones need time to part from each other.
        grew = progress["copies"] > 1.5 * present
        if spans * periods >= _MEMORIES_TO_SETTLE * (1 + susceptibility) and not grew:
            return spans, True
    return spans, False


@hot_kernel
def _average(
    index: Index, disease: Disease, span: Window, copies: Copies, counts: Ints, counted: int
) -> tuple[float, float, float]:
    """The mean and the mean square of the number ill, and its variance between the copies.

    `counted` of the numbers seen, evenly spread, go into `counts`.
    """
    progress = copies.progress[0]
    sizes = copies.sizes[: progress["copies"]]
    seen = span.looks * len(sizes)
    total = squares = explained = 0.0
    for _ in range(span.looks):
        _advance(index, disease, copies, span.steps / span.looks)
        ill = 0.0
        for size in sizes:
            ill += size
            squares += size * size
            progress["owed"] += counted / seen
            while counted and progress["owed"] >= 1:
                counts[min(size, len(counts) - 1)] += 1
                progress["owed"] -= 1
        total += ill
        explained += ill * ill / len(sizes)
    return total / seen, squares / seen, (squares - explained) / (seen - span.looks)


@hot_kernel
def _advance(index: Index, disease: Disease, copies: Copies, steps: float) -> None:
    """Take every copy `steps` further, and replace those that died out."""
    progress = copies.progress[0]
    progress["now"] += steps
    poll()
    alive = 0
    for copy in range(progress["copies"]):
        _advance_one(index, disease, copies, copy)
        copies.survivors[alive] = copy
        alive += copies.sizes[copy] > 0
    if alive == 0:
        # The likeliest way to have survived is for one last case to have lasted.
        case = copies.cases[0, 0]
        case["person"] = progress["last_case"]
        _infect(index, disease, copies, case, progress["now"])
        copies.survivors[0], copies.sizes[0], alive = 0, 1, 1
        progress["wipeouts"] += 1
    progress["log_survival"] += np.log(alive / progress["copies"])
    for copy in range(progress["copies"]):
        if copies.sizes[copy] == 0:
            _clone(index, disease, copies, copies.survivors[below(copies.rng, alive)], copy)


@inlined
def _advance_one(index: Index, disease: Disease, copies: Copies, copy: int) -> None:
    progress, queue, by_person = copies.progress[0], copies.queue, copies.by_person
    now, cases, size = progress["now"], copies.cases[copy], copies.sizes[copy]
    for case in cases[:size]:
        by_person[case["person"]] = case
        _queue_if_due(queue, case, now)
    events = size
    while queue.size[0]:
        poll_every(1024, events)
        source = by_person[pop(queue)]
        queue.infected_at[source["person"]] = np.inf
        time, target = source["time"], by_person[source["partner"]]
        if target["until"] < time and source["since"] < time:
            if target["until"] < 0:
                cases[size]["person"] = target["person"]
                size += 1
            _infect(index, disease, copies, target, time)
            _queue_if_due(queue, target, now)
        _draw_attempt(index, disease, copies, source)
        _queue_if_due(queue, source, now)
        events += 1
    ill, latest = 0, -1.0
    for k in range(size):
        case = by_person[cases[k]["person"]]
        if case["until"] > now:
            cases[ill] = case
            ill += 1
        elif case["until"] > latest:
            latest, progress["last_case"] = case["until"], case["person"]
        case["until"] = -1.0
    copies.sizes[copy] = ill
    progress["events"] += events


@inlined
def _queue_if_due(queue: Queue, case: np.void, now: float) -> None:
    if case["time"] <= min(case["until"], now):
        schedule(queue, case["person"], case["time"])


@hot_kernel
def _clone(index: Index, disease: Disease, copies: Copies, original: int, copy: int) -> None:
    """The clone shares the past of the original, and draws a future of its own."""
    now, size = copies.progress[0]["now"], copies.sizes[original]
    copies.sizes[copy] = size
    for k in range(size):
        copies.cases[copy, k] = copies.cases[original, k]
        case = copies.cases[copy, k]
        _redraw_recovery(disease.infectious, case, now, copies.rng)
        _first_attempt(index, disease, copies, case, now)


@inlined
def _redraw_recovery(law: Law, case: np.void, now: float, rng: Stream) -> None:
    """Given that the case is still ill. If no try succeeds, the old draw is as fair as a new."""
    since = case["since"]
    if law.kind == EXPONENTIAL:
        since = now
    elif law.kind == GEOMETRIC:
        since += np.floor(now - since)
    for _ in range(_TRIES_FOR_A_PERIOD):
        until = since + draw_period(law, rng)
        if until > now:
            case["until"] = until
            return


@inlined
def _infect(index: Index, disease: Disease, copies: Copies, case: np.void, time: float) -> None:
    case["since"], case["until"] = time, time + draw_period(disease.infectious, copies.rng)
    _first_attempt(index, disease, copies, case, time)


@inlined
def _first_attempt(
    index: Index, disease: Disease, copies: Copies, case: np.void, time: float
) -> None:
    case["time"] = time
    person = index.people[case["person"]]
    if person["contacts"]:
        case["lap"], phase = divide(to_record_time(disease.week, time), index.length)
        first, last = _contacts_in_step(index, person, int(phase))
        case["position"] = first + (0.0 if disease.stepped else phase % 1 * (last - first))
    _draw_attempt(index, disease, copies, case)


@inlined
def _draw_attempt(index: Index, disease: Disease, copies: Copies, case: np.void) -> None:
    person, rng = index.people[case["person"]], copies.rng
    if disease.gap == np.inf or person["ties"] == 0:
        case["time"] = np.inf
    elif len(index.shares):
        shares = copies.shares_before[person["ties_from"] :][: person["ties"] + 1]
        total = shares[-1] - shares[0]
        case["time"] += exponential(rng) * disease.gap / total
        tie = np.searchsorted(shares[1:-1], shares[0] + uniform(rng) * total)
        case["partner"] = index.ties[person["ties_from"] + tie]["partner"]
    else:
        laps, position = divide(
            case["position"] + exponential(rng) * disease.gap, person["contacts"]
        )
        own, chosen = index.contacts[person["contacts_from"] :], int(position)
        step = int(np.int64(own[chosen]) >> index.person_bits)
        if disease.stepped:  # a second attempt in the same contact would add nothing
            case["position"], into = chosen + 1, 1.0
        else:  # the contacts of one step run side by side
            first, last = _contacts_in_step(index, person, step)
            case["position"], into = position, (position - first) / (last - first)
            chosen = first + below(rng, last - first)
        case["lap"] += laps
        case["time"] = to_calendar_time(disease.week, case["lap"] * index.length + step + into)
        case["partner"] = np.int64(own[chosen]) & ((1 << index.person_bits) - 1)


@inlined
def _contacts_in_step(index: Index, person: np.void, step: int) -> tuple[int, int]:
    """Where the person's contacts in that step begin and end."""
    low, high = position_before(index, person, step), position_after(index, person, step)
    near = index.contacts[person["contacts_from"] :][low:high]
    first = last = np.searchsorted(near, step << index.person_bits)
    while last < len(near) and np.int64(near[last]) >> index.person_bits == step:
        last += 1
    return int(low + first), int(low + last)
