"""Pairs of people who ever met."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Ints, frozen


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
        return cls(np.minimum(ones, others), np.maximum(ones, others))

    @classmethod
    def from_keys(cls, keys: Ints) -> Self:
        return cls(keys >> 32, keys & 0xFFFFFFFF)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def keys(self) -> Ints:
        """One number a link, which sorts as the pairs do."""
        return self.first.astype(np.int64) << 32 | self.second

    def take(self, which: Ints | Bools) -> Self:
        return type(self)(self.first[which], self.second[which])

    def followed_by(self, other: Self) -> Self:
        return type(self)(np.r_[self.first, other.first], np.r_[self.second, other.second])

    def among(self, people: Bools) -> Bools:
        return people[self.first] & people[self.second]

    def within(self, group: Ints) -> Bools:
        return group[self.first] == group[self.second]

    def degrees(self, people: int) -> Ints:
        return np.bincount(np.r_[self.first, self.second], minlength=people)


def pairs_among(people: int) -> int:
    return people * (people - 1) // 2
