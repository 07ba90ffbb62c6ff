"""People waiting to be infected, earliest first: a binary heap that can move an entry up.

Here and in the other hot loops, indices are cast to unsigned to spare numba's test for negatives.
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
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
    heap = np.zeros(people + 4, np.int32), np.zeros(people + 4)
    return Queue(np.full(people, np.inf), slots, *heap, unshared_zeros(1, np.int64))


@inlined
def schedule(queue: Queue, person: int, time: float) -> None:
    """Infect `person` at `time`, which is earlier than any time found for them before."""
    is_new = queue.infected_at[np.uint64(person)] == np.inf
    queue.size[0] += is_new
    slot = queue.slot[np.uint64(person)]
    slot += (queue.size[0] - slot) * is_new
    queue.infected_at[np.uint64(person)] = time
    while time < queue.times[np.uint64(slot >> 1)]:  # slot 0 holds a time before all others
        _put(queue, slot, queue.people[np.uint64(slot >> 1)], queue.times[np.uint64(slot >> 1)])
        slot >>= 1
    _put(queue, slot, person, time)


@inlined
def pop(queue: Queue) -> int:
    earliest, size = queue.people[1], queue.size[0]
    person, time = queue.people[size], queue.times[size]
    queue.size[0] = size - 1
    slot, child = 1, 2
    while child < size:
        left, right = queue.times[np.uint64(child)], queue.times[np.uint64(child + 1)]
        child += right < left
        if time <= min(left, right):
            break
        _put(queue, slot, queue.people[np.uint64(child)], min(left, right))
        slot, child = child, 2 * child
    _put(queue, slot, person, time)
    return earliest


@inlined
def _put(queue: Queue, slot: int, person: int, time: float) -> None:
    queue.people[np.uint64(slot)], queue.times[np.uint64(slot)] = person, time
    queue.slot[np.uint64(person)] = slot
