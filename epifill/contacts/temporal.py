"""A record of who was in contact with whom, and when."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints, pieces
from epifill.contacts.clock import Clock
from epifill.contacts.exports import Exports
from epifill.contacts.links import Links
from epifill.contacts.outages import Locations, Outages
from epifill.contacts.roster import Roster
from epifill.contacts.side_information import SideInformation
from epifill.contacts.timelines import Timelines


@dataclass(frozen=True, eq=False, repr=False)
class Contacts(Exports):
    """A temporal dataset: who was in contact with whom, in which time steps.

    `epifill.read` and `epifill.transform` make one, and it never changes. `len` counts its
    contacts. `frame`, `people_frame`, `to_networkx` and `write` give it back with IDs and times.

    Attributes:
        roster: Everyone, observed or not. The other attributes refer to people by their index.
        clock: The time grid and its active periods.
        links: The pairs that ever met, in sorted order. Only observed people have links.
        timelines: For each link, the steps in which it was active: at least one.
        side: For a backbone, what it kept of the links that it dropped.
        outages: When sensors were off, if that is known.
        locations: Where people were, if that is known.
        warnings: What was assumed or dropped when the data were read.
    """

    roster: Roster
    clock: Clock
    links: Links
    timelines: Timelines
    side: SideInformation | None = None
    outages: Outages | None = None
    locations: Locations | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_records(cls, roster: Roster, clock: Clock, steps: Ints, i: Ints, j: Ints) -> Self:
        """Gather (step, person, person) records, in any order, counting repeats once."""
        return cls(roster, clock, *_group_by_link(len(roster), clock.steps, steps, i, j))

    @classmethod
    def from_links(cls, roster: Roster, clock: Clock, links: Links, timelines: Timelines) -> Self:
        """Put distinct links in order, and drop those with no contact."""
        order = np.argsort(links.keys)
        order = order[timelines.lengths[order] > 0]
        return cls(roster, clock, links.take(order), timelines.take(order))

    def __len__(self) -> int:
        return len(self.timelines.steps)

    def __repr__(self) -> str:
        observed, missing = len(self.roster.present), len(self.roster.missing)
        return f"<Contacts: {observed} observed, {missing} unobserved, {len(self)} contacts>"

    @property
    def weights(self) -> Ints:
        """The number of contacts on each link."""
        return self.timelines.lengths

    @property
    def seconds(self) -> Floats:
        """The total contact time of each link."""
        return self.weights * self.clock.resolution

    @property
    def duration(self) -> float:
        return self.clock.duration

    def records(self) -> tuple[Ints, Ints, Ints]:
        """Step, first person and second person of every contact, link by link."""
        first = np.repeat(self.links.first, self.weights)
        return self.timelines.steps, first, np.repeat(self.links.second, self.weights)

    def keep_links(self, keep: Bools) -> Self:
        kept = np.flatnonzero(keep)
        return replace(
            self, links=self.links.take(kept), timelines=self.timelines.take(kept), side=None
        )

    def completed_with(self, links: Links, timelines: Timelines) -> Self:
        """Add links that are new to the record, and turn the unobserved into surrogates."""
        whole = self.from_links(
            self.roster.completed(),
            self.clock,
            self.links.followed_by(links),
            self.timelines.followed_by(timelines),
        )
        return replace(whole, outages=self.outages)


def _group_by_link(
    people: int, length: int, steps: Ints, i: Ints, j: Ints
) -> tuple[Links, Timelines]:
    pairs = np.minimum(i, j, dtype=np.int64)
    for piece in pieces(len(pairs)):
        pairs[piece] = pairs[piece] * people + np.maximum(i[piece], j[piece])
    bits = int(length).bit_length()
    if people * people << bits < 2**63:  # one sort of packed keys is far faster than two
        pairs <<= bits
        pairs += steps
        pairs.sort()
        steps = pairs.astype(np.int32)
        steps &= 2**bits - 1
        pairs >>= bits
    else:
        order = np.lexsort((steps, pairs))
        pairs, steps = pairs[order], steps[order]
    new_link = np.ones(len(pairs), bool)
    new_link[1:] = pairs[1:] != pairs[:-1]
    distinct = new_link.copy()
    distinct[1:] |= steps[1:] != steps[:-1]
    if not distinct.all():
        pairs, steps, new_link = pairs[distinct], steps[distinct], new_link[distinct]
    offsets = np.r_[np.flatnonzero(new_link), len(steps)]
    return Links(*np.divmod(pairs[new_link], people)), Timelines(offsets, steps)
