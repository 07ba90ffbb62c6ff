"""Links laid out for the kernels. A *tie* is a link seen from one end.

The record is cut into 64 equal *slots*, and bit k of a tie's `slots` is set if it has a contact in
slot k. Its *timeline*, at `start`, lists how many contacts come before each such slot, then its
weight, then its steps. Keeping these together and narrow lets most reads hit the cache.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from epifill.base.arrays import Ints
from epifill.base.compiled import inlined, kernel
from epifill.base.instructions import count_bits

SLOTS = 64
_signed: Any = np.int64
TIE = np.dtype([("slots", np.uint64), ("partner", np.uint32), ("start", np.uint32)])


@kernel
def lay_out_ties(
    place: Ints,
    first: Ints,
    second: Ints,
    offsets: Ints,
    steps: Ints,
    length: int,
    ties: np.ndarray,
    timelines: Ints,
) -> None:
    """`place[p]` is where person p's ties begin."""
    filled = 0
    for link in range(len(first)):
        own, slots, start = steps[offsets[link] : offsets[link + 1]], np.uint64(0), filled
        for k in range(len(own)):
            bit = np.uint64(1) << np.uint64(slot_of(own[k], length))
            timelines[filled] = k
            filled += bit & slots == 0
            slots |= bit
        timelines[filled] = len(own)
        for k in range(len(own)):
            timelines[filled + 1 + k] = own[k]
        filled += 1 + len(own)
        for person, partner in ((first[link], second[link]), (second[link], first[link])):
            tie = ties[place[person]]
            tie["slots"], tie["partner"], tie["start"] = slots, partner, start
            place[person] += 1


@inlined
def slot_of(step: int, length: int) -> int:
    return int(step * (SLOTS / length))


@inlined
def idle_slots(tie: np.void, slot: int) -> int:
    """How many slots pass, from this one on and round the record, before one with a contact."""
    from_now = tie["slots"] >> np.uint64(slot) | tie["slots"] << np.uint64(-slot & (SLOTS - 1))
    return trailing_zeros(from_now) & (SLOTS - 1)


@inlined
def weight_of(timelines: Ints, tie: np.void) -> int:
    return _signed(timelines[np.uint64(tie["start"] + count_bits(tie["slots"]))])


@inlined
def step_of(timelines: Ints, tie: np.void, contact: int) -> int:
    return _signed(timelines[np.uint64(tie["start"] + count_bits(tie["slots"]) + 1 + contact)])


@inlined
def contacts_before_slot(timelines: Ints, tie: np.void, slot: int, later: int) -> int:
    """With `later` at 1, before the tie's next slot that has a contact."""
    earlier = tie["slots"] & ((np.uint64(1) << np.uint64(slot)) - np.uint64(1))
    return _signed(timelines[np.uint64(tie["start"] + count_bits(earlier) + later)])


@inlined
def last_contact_by(timelines: Ints, tie: np.void, slot: int, step: int) -> int:
    """A binary search without branches in the step's slot, where there must be such a contact."""
    last = contacts_before_slot(timelines, tie, slot, 0)
    size = contacts_before_slot(timelines, tie, slot, 1) - last
    while size > 1:
        half = size >> 1
        last += half & ~((step - step_of(timelines, tie, last + half)) >> 63)
        size -= half
    return last


@inlined
def is_active(tie: np.void, slot: int) -> bool:
    return tie["slots"] >> np.uint64(slot) & np.uint64(1) != 0
