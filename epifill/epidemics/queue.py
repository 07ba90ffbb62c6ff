"""People waiting to be infected, earliest first: a binary heap that can move an entry up."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import inlined


class Queue(NamedTuple):
    """`infected_at[p]` is the earliest infection found for p so far, in steps."""

    infected_at: Floats
    slot: Ints
    people: Ints
    times: Floats
    size: Ints


def empty_queue(people: int) -> Queue:
    slots = np.zeros(people, np.int32)
    heap = np.zeros(people + 2, np.int32), np.zeros(people + 2)
    return Queue(np.full(people, np.inf), slots, *heap, np.zeros(1, np.int64))


@inlined
def schedule(queue: Queue, person: int, time: float) -> None:
    """Infect `person` at `time`, which is earlier than any time found for them before."""
    slot = queue.slot[person]
    if queue.infected_at[person] == np.inf:
        queue.size[0] += 1
        slot = queue.size[0]
    queue.infected_at[person] = time
    while slot > 1 and time < queue.times[slot >> 1]:
        _put(queue, slot, queue.people[slot >> 1], queue.times[slot >> 1])
        slot >>= 1
    _put(queue, slot, person, time)


@inlined
def pop(queue: Queue) -> int:
    earliest, size = queue.people[1], queue.size[0]
    person, time = queue.people[size], queue.times[size]
    queue.size[0] = size - 1
    slot, child = 1, 2
    while child < size:
        child += queue.times[child + 1] < queue.times[child]
        if time <= queue.times[child]:
            break
        _put(queue, slot, queue.people[child], queue.times[child])
        slot, child = child, 2 * child
    _put(queue, slot, person, time)
    return earliest


@inlined
def _put(queue: Queue, slot: int, person: int, time: float) -> None:
    queue.people[slot], queue.times[slot], queue.slot[person] = person, time, slot
