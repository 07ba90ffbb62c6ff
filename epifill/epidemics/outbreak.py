"""Exact event-driven SIR: take the earliest pending case, and schedule whom it infects."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import hot_kernel
from epifill.base.draws import Stream, exponential, pick, start_run, uniform
from epifill.epidemics.disease import Disease
from epifill.epidemics.index import Index
from epifill.epidemics.queue import Queue, pop, schedule
from epifill.epidemics.transmission import transmit


class Counts(NamedTuple):
    """Histograms over runs: of the final size, and of the number infected by the first case."""

    sizes: Ints
    offspring: Ints


@hot_kernel
def run_outbreaks(
    index: Index,
    disease: Disease,
    pool: Ints,
    key: np.uint64,
    runs: tuple[int, int],
    queue: Queue,
    cases: Ints,
    claimed: Floats,
    rng: Stream,
    counts: Counts,
) -> None:
    limit = np.inf if disease.loop else float(index.length)
    for run in range(runs[0], runs[1]):
        start_run(rng, key, run)
        schedule(queue, pick(rng, pool), uniform(rng) * index.length)
        size = offspring = 0
        while queue.size[0]:
            case = pop(queue)
            cases[size] = case
            size += 1
            now = queue.infected_at[case]
            offspring += claimed[case] == now
            end = min(limit, now + exponential(rng) * disease.infectious_steps)
            transmit(index, disease, case, now, end, queue, rng)
            if size == 1:
                for slot in range(1, queue.size[0] + 1):
                    claimed[queue.people[slot]] = queue.times[slot]
        for k in range(size):
            queue.infected_at[cases[k]] = claimed[cases[k]] = np.inf
        counts.sizes[size] += 1
        counts.offspring[offspring] += 1
