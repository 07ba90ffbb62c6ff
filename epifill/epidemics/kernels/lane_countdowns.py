"""A countdown for each of 64 lanes, any of which step down together in a few instructions.

The low binary digits are stored across words: bit k of `digits[d]` is digit d of lane k. So one
subtraction with borrows serves every lane, with no branch that depends on which lanes take part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epifill.base.arrays import Ints, unshared_zeros
from epifill.base.compiled import inlined

LANES = 64
_DIGITS = 6
# Measured: with shorter counts, lanes restart so often that it is quicker to count one by one.
_MEAN_WORTH_SLICING = 2.0
_ONE = np.uint64(1)


class Countdowns(NamedTuple):
    """`wraps_left[k]` is the rest of lane k's count: how often its digits may yet pass zero.

    Unless `sliced`, the digits are not used: every step wraps, and that is the whole count.
    """

    digits: NDArray[np.uint64]
    wraps_left: Ints
    sliced: bool


def empty_countdowns(mean_count: float) -> Countdowns:
    digits, wraps_left = unshared_zeros(_DIGITS, np.uint64), unshared_zeros(LANES, np.int64)
    return Countdowns(digits, wraps_left, bool(mean_count > _MEAN_WORTH_SLICING))


@inlined
def restart(countdowns: Countdowns, lane: int, count: int) -> None:
    if not countdowns.sliced:
        countdowns.wraps_left[np.uint64(lane)] = count
        return
    countdowns.wraps_left[np.uint64(lane)] = count >> _DIGITS
    for d in range(_DIGITS):
        others = countdowns.digits[d] & ~(_ONE << np.uint64(lane))
        countdowns.digits[d] = others | np.uint64(count >> d & 1) << np.uint64(lane)


@inlined
def count_down(countdowns: Countdowns, lanes: np.uint64) -> np.uint64:
    """Take one from each of these lanes. Return those that wrapped, for `has_run_out`."""
    if not countdowns.sliced:
        return lanes
    borrows = lanes
    for d in range(_DIGITS):
        countdowns.digits[d] ^= borrows
        borrows &= countdowns.digits[d]
    return borrows


@inlined
def has_run_out(countdowns: Countdowns, lane: int) -> bool:
    """Note that the lane wrapped, and say whether its whole count is now below zero."""
    countdowns.wraps_left[np.uint64(lane)] -= 1
    return countdowns.wraps_left[np.uint64(lane)] < 0
