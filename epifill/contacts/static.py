"""Who met whom, without the times: a survey, diaries, or an aggregated record."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Floats, frozen
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.side_information import SideInformation


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Links in sorted order.

    With a `duration`, the length of the record in seconds, `weights` are seconds in contact.
    Without one they are only numbers that came with the file, or all 1.
    """

    roster: Roster
    links: Links
    weights: Floats
    duration: float | None
    side: SideInformation | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", frozen(self.weights, np.float64))

    @classmethod
    def from_links(
        cls, roster: Roster, links: Links, weights: Floats, duration: float | None
    ) -> Self:
        order = np.argsort(links.keys)
        return cls(roster, links.take(order), weights[order], duration)

    def __len__(self) -> int:
        return len(self.links)

    def __repr__(self) -> str:
        observed, missing = len(self.roster.present), len(self.roster.missing)
        return f"<Network: {observed} observed, {missing} unobserved, {len(self)} links>"

    @property
    def seconds(self) -> Floats:
        return self.weights

    def keep_links(self, keep: Bools) -> Self:
        return replace(self, links=self.links.take(keep), weights=self.weights[keep], side=None)
