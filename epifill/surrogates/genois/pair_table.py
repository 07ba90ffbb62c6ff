"""A hash table of pairs of numbers for kernels, as one array that never grows."""

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.compiled import inlined
from epifill.base.draws import key_for

EMPTY = 0


def empty_table(most: int) -> Ints:
    """With room to spare, so that a search ends within a few slots."""
    return np.zeros(most + most // 2 + 1, np.int64)


@inlined
def slot_of(table: Ints, one: int, other: int) -> int:
    """Where the pair is, or else the empty slot that it would take."""
    entry = _entry(one, other)
    slot = int(np.int64(key_for(np.uint64(0), entry) >> np.uint64(33))) * len(table) >> 31
    while table[slot] != EMPTY and table[slot] != entry:
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot


@inlined
def add_pair(table: Ints, one: int, other: int) -> int:
    slot = slot_of(table, one, other)
    table[slot] = _entry(one, other)
    return slot


@inlined
def _entry(one: int, other: int) -> int:
    return (one << 32) + other + 1
