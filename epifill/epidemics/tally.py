"""What is kept of many runs: counts that add up exactly, in any order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from epifill.base.arrays import Ints


@dataclass(frozen=True)
class Tally:
    """Sparse histograms, as rows of (batch, value, number of runs).

    A *batch* is the runs on one network, such as one surrogate.
    """

    people: int
    sizes: Ints
    offspring: Ints

    @classmethod
    def of(cls, people: int, batch: int, sizes: Ints, offspring: Ints) -> Self:
        return cls(people, _rows(batch, sizes), _rows(batch, offspring))

    @classmethod
    def total(cls, tallies: Sequence[Self]) -> Self:
        return cls(
            tallies[0].people,
            _summed([tally.sizes for tally in tallies]),
            _summed([tally.offspring for tally in tallies]),
        )

    @property
    def size_counts(self) -> Ints:
        counts = np.zeros(self.people + 1, np.int64)
        np.add.at(counts, self.sizes[:, 1], self.sizes[:, 2])
        return counts


def _rows(batch: int, histogram: Ints) -> Ints:
    values = np.flatnonzero(histogram)
    return np.column_stack([np.full(len(values), batch), values, histogram[values]])


def _summed(tables: list[Ints]) -> Ints:
    rows = np.concatenate(tables)
    keys, row_of = np.unique(rows[:, 0] << 32 | rows[:, 1], return_inverse=True)
    counts = np.zeros(len(keys), np.int64)
    np.add.at(counts, row_of, rows[:, 2])
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF, counts])
