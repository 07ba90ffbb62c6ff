"""The steps at which each of a list of links is in contact."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Ints, frozen, offsets_of
from epifill.base.compiled import kernel


@dataclass(frozen=True, eq=False)
class Timelines:
    """Timeline k is `steps[offsets[k]:offsets[k + 1]]`, strictly increasing."""

    offsets: Ints
    steps: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "offsets", frozen(self.offsets, np.int64))
        object.__setattr__(self, "steps", frozen(self.steps, np.int32))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, link: int) -> Ints:
        return self.steps[self.offsets[link] : self.offsets[link + 1]]

    @cached_property
    def lengths(self) -> Ints:
        """The number of contacts in each timeline."""
        return np.diff(self.offsets)

    def take(self, links: Ints) -> Self:
        offsets = offsets_of(self.lengths[links])
        return type(self)(offsets, _gather(self.steps, self.offsets[links], offsets))

    def with_steps(self, steps: Ints) -> Self:
        """The same contacts, each moved to the given step."""
        return type(self)(self.offsets, steps)

    def followed_by(self, other: Self) -> Self:
        offsets = np.concatenate([self.offsets, other.offsets[1:] + self.offsets[-1]])
        return type(self)(offsets, np.concatenate([self.steps, other.steps]))


@kernel
def _gather(steps: Ints, sources: Ints, offsets: Ints) -> Ints:
    # Indexing with numpy took nearly three times as long, and every surrogate comes through here.
    gathered = np.empty(offsets[-1], np.int32)
    for link in range(len(sources)):
        source = steps[sources[link] :]
        target = gathered[offsets[link] : offsets[link + 1]]
        for k in range(len(target)):
            target[k] = source[k]
    return gathered
