"""Pairs of people who ever met."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Ints, frozen

_LOW_BITS = 32


@dataclass(frozen=True, eq=False)
class Links:
    """Link k joins the people `first[k] < second[k]`."""

    first: Ints
    second: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "first", frozen(self.first, np.int32))
        object.__setattr__(self, "second", frozen(self.second, np.int32))

    @classmethod
    def between(cls, ones: Ints, others: Ints) -> Self:
        """The links `ones[k]`-`others[k]`, whichever end is the smaller."""
        return cls(np.minimum(ones, others), np.maximum(ones, others))

    @classmethod
    def from_keys(cls, keys: Ints) -> Self:
        return cls(*split_keys(keys))

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def keys(self) -> Ints:
        """One integer for each link, which sorts as the pairs do."""
        return pair_keys(self.first, self.second)

    def take(self, which: Ints | Bools) -> Self:
        return type(self)(self.first[which], self.second[which])

    def followed_by(self, other: Self) -> Self:
        return type(self)(np.r_[self.first, other.first], np.r_[self.second, other.second])

    def among(self, people: Bools) -> Bools:
        """Which links have both ends among the people marked True."""
        return people[self.first] & people[self.second]

    def within(self, group: Ints) -> Bools:
        """Which links join two members of one group, given each person's group."""
        return group[self.first] == group[self.second]

    def degrees(self, people: int) -> Ints:
        return np.bincount(np.r_[self.first, self.second], minlength=people)


def pairs_among(people: int) -> int:
    return people * (people - 1) // 2


def pair_keys(high: Ints, low: Ints) -> Ints:
    """Pack pairs of non-negative 32-bit integers into single ones that sort as the pairs do."""
    return high.astype(np.int64, copy=False) << _LOW_BITS | low


def split_keys(keys: Ints) -> tuple[Ints, Ints]:
    """The inverse of `pair_keys`."""
    return keys >> _LOW_BITS, keys & (2**_LOW_BITS - 1)
