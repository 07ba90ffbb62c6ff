"""What is kept of many runs: sums, which can be merged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from epifill.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Tally:
    """Named sparse tables, each with rows of (batch, entry, sum).

    A *batch* is the runs on one network, such as one surrogate.
    """

    people: int
    tables: dict[str, Floats]

    @classmethod
    def of(cls, people: int, batch: int, **sums: Ints | Floats) -> Self:
        return cls(people, {name: _rows(batch, dense) for name, dense in sums.items()})

    @classmethod
    def total(cls, tallies: Sequence[Self]) -> Self:
        if len({tally.people for tally in tallies}) > 1:
            raise ValueError("runs among different numbers of people cannot be pooled")
        names = dict.fromkeys(name for tally in tallies for name in tally.tables)
        tables = {
            name: _summed([tally.tables[name] for tally in tallies if name in tally.tables])
            for name in names
        }
        return cls(tallies[0].people, tables)

    def note(self, batch: int, **values: float) -> None:
        """Keep numbers that hold for a whole batch. Do it in only one of the batch's tallies."""
        self.tables.update({name: np.array([[batch, 0, v]], float) for name, v in values.items()})

    def noted(self, name: str) -> float | None:
        """The mean over the batches of a number kept by `note`."""
        values = self.tables[name][:, 2] if name in self.tables else np.zeros(0)
        if len(values) == 0:
            return None
        return float(values[0] + np.mean(np.subtract(values, values[0])))  # exact if all agree

    def columns(self, name: str) -> tuple[Ints, Ints, Floats]:
        batch, entry, sums = self.tables[name].T
        return batch.astype(np.int64), entry.astype(np.int64), sums

    def pooled(self, name: str, length: int) -> Floats:
        _, entry, sums = self.columns(name)
        return np.bincount(entry, sums, minlength=length) * 1.0

    @property
    def size_counts(self) -> Ints:
        return self.pooled("sizes", self.people + 1).astype(np.int64)

    def batches(self) -> dict[int, Self]:
        """Each batch on its own."""
        numbers = np.unique(self.tables["sizes"][:, 0])
        split = {}
        for name, rows in self.tables.items():
            starts, ends = (np.searchsorted(rows[:, 0], numbers + past) for past in (0, 1))
            split[name] = [rows[start:end] for start, end in zip(starts, ends, strict=True)]
        return {
            int(number): type(self)(self.people, {name: split[name][k] for name in split})
            for k, number in enumerate(numbers)
        }


def _rows(batch: int, dense: Ints | Floats) -> Floats:
    entries = np.flatnonzero(dense)
    return np.column_stack([np.full(len(entries), float(batch)), entries, dense.ravel()[entries]])


def _summed(tables: list[Floats]) -> Floats:
    rows = np.concatenate(tables)
    batch, entry = rows[:, :2].astype(np.int64).T
    keys, row_of = np.unique(batch << 32 | entry, return_inverse=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF, np.bincount(row_of, rows[:, 2]) * 1.0])
