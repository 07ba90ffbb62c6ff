"""When sensors were off, and where people were."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Ints, frozen
from epifill.contacts.links import pair_keys, split_keys


@dataclass(frozen=True, eq=False)
class Outages:
    """Each row of `spans` is a person and the half-open range of steps in which they were off.

    `suspects` are people who had outages at unknown times, so their long silences count as outages.
    `filled` says that a method has filled the gaps, and none is left to fill.
    """

    spans: Ints
    suspects: Ints
    filled: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "spans", frozen(self.spans, np.int64).reshape(-1, 3))
        object.__setattr__(self, "suspects", frozen(self.suspects, np.int64))

    @property
    def people(self) -> Ints:
        return np.union1d(self.spans[:, 0], self.suspects)

    def among(self, keep: Bools, index: Ints | None = None) -> Self:
        """The outages of the people marked in `keep`, renumbered by `index` if it is given."""
        new = np.arange(len(keep)) if index is None else index
        spans = self.spans[keep[self.spans[:, 0]]]
        spans = np.column_stack([new[spans[:, 0]], spans[:, 1:]])
        return replace(self, spans=spans, suspects=new[self.suspects[keep[self.suspects]]])

    def coarser(self, factor: int) -> Self:
        """The outages on steps `factor` times as long, rounded outwards."""
        person, start, end = self.spans.T
        return replace(self, spans=np.column_stack([person, start // factor, -(-end // factor)]))


@dataclass(frozen=True, eq=False)
class Locations:
    """Each row of `visits` is a step, a person, and one of the `places`."""

    visits: Ints
    places: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "visits", frozen(self.visits, np.int32).reshape(-1, 3))

    @classmethod
    def of(cls, steps: Ints, people: Ints, place: Ints, places: tuple[str, ...]) -> Self:
        """Locations from columns in any order, sorted and with repeated rows dropped."""
        order = np.lexsort((place, people, steps))
        visits = np.column_stack([steps, people, place])[order]
        return cls(visits[np.diff(visits, axis=0, prepend=-1).any(axis=1)], places)

    def among(self, keep: Bools, index: Ints) -> Self:
        steps, people, place = self.visits[keep[self.visits[:, 1]]].T
        return self.of(steps, index[people], place, self.places)

    def coarser(self, factor: int) -> Self:
        steps, people, place = self.visits.T
        return self.of(steps // factor, people, place, self.places)


def merged(spans: Ints) -> Ints:
    """Rows of (person, start, end) in order, with those of one person that overlap joined."""
    spans = np.maximum(spans, 0)
    spans = spans[spans[:, 2] > spans[:, 1]]
    keys = pair_keys(np.tile(spans[:, 0], 2), spans[:, 1:].T.ravel())
    order = np.argsort(keys, kind="stable")
    people, steps = split_keys(keys[order])
    ends = np.where(order < len(spans), 1, -1).cumsum() == 0
    starts = np.roll(ends, 1)
    return np.column_stack([people[starts], steps[starts], steps[ends]])


def is_on(spans: Ints, people: Ints, steps: Ints) -> Bools:
    """Whether each person's sensor is on at their step. The spans must be `merged`."""
    edges = pair_keys(spans[:, :1], spans[:, 1:]).ravel()
    return np.asarray(np.searchsorted(edges, pair_keys(people, steps), "right") % 2 == 0)
