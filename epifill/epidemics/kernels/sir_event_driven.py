"""Exact event-driven SIR, SEIR and SI: take the earliest pending case, and schedule its own."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, pick, start_run
from epifill.base.instructions import prefetch
from epifill.base.stopping import poll_every
from epifill.epidemics.kernels.contacts_by_person import Index, prefetch_buckets
from epifill.epidemics.kernels.details import Details, Log, add_details, empty_log
from epifill.epidemics.kernels.infection_queue import Queue, empty_queue, pop, schedule
from epifill.epidemics.kernels.parameters import Disease, draw_start
from epifill.epidemics.kernels.periods import draw_period
from epifill.epidemics.kernels.transmission import Shortlist, empty_shortlist, transmit


class Counts(NamedTuple):
    """Histograms over runs: of the final size, and of the number infected by the first cases."""

    sizes: Ints
    offspring: Ints


class Scratch(NamedTuple):
    """`claimed_at[p]` is when a first case would infect p, unless someone else is quicker."""

    queue: Queue
    shortlist: Shortlist
    log: Log
    claimed_at: Floats
    rng: Stream


def scratch_for(index: Index) -> Scratch:
    people = len(index.people)
    log = empty_log(people)
    claims, rng = np.full(people, np.inf), unshared_zeros(1, np.uint64)
    return Scratch(empty_queue(people), empty_shortlist(index), log, claims, rng)


@hot_kernel
def run_outbreaks(
    index: Index,
    disease: Disease,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    scratch: Scratch,
    counts: Counts,
    details: Details,
) -> None:
    queue, log = scratch.queue, scratch.log
    for run in range(runs[0], runs[1]):
        poll_every(16, run)
        start_run(scratch.rng, key, run)
        start = draw_start(disease, scratch.rng)
        size = _outbreak(index, disease, pool, start, scratch)
        if details.wanted:
            add_details(details, log, size, queue.infected_at, start)
        offspring = 0
        for k in range(size):
            case = np.uint64(log.cases[k])
            offspring += scratch.claimed_at[case] == queue.infected_at[case]
            queue.infected_at[case] = scratch.claimed_at[case] = np.inf
        counts.sizes[min(size, len(counts.sizes) - 1)] += 1
        counts.offspring[offspring] += 1


@inlined
def _outbreak(index: Index, disease: Disease, pool: Ints, start: float, scratch: Scratch) -> int:
    queue, log, rng = scratch.queue, scratch.log, scratch.rng
    limit = min(start + disease.horizon, np.inf if disease.loop else index.length)
    while queue.size[0] < disease.first_cases:
        person = pick(rng, pool)
        if queue.infected_at[person] == np.inf:
            schedule(queue, person, start)
    size = 0
    while queue.size[0]:
        poll_every(1024, size)
        case = pop(queue)
        # In a large population each case waits on memory; these are likely to come next.
        prefetch_buckets(index, queue.people[1])
        prefetch(index.people, queue.people[2])
        prefetch(index.people, queue.people[3])
        onset = queue.infected_at[case] + draw_period(disease.latent, rng)
        recovery = onset + draw_period(disease.infectious, rng)
        log.cases[size], log.onsets[size], log.recoveries[size] = case, onset, recovery
        size += 1
        if onset < limit:
            end = min(recovery, limit)
            transmit(index, disease, None, case, onset, end, queue, scratch.shortlist, rng)
        if size == disease.first_cases:
            for slot in range(1, queue.size[0] + 1):
                scratch.claimed_at[queue.people[slot]] = queue.times[slot]
    return size
