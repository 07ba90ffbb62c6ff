"""Who met whom, without the times: a survey, diaries, or an aggregated record."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Floats, frozen
from epifill.contacts.exports import Exports
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.side_information import SideInformation


@dataclass(frozen=True, eq=False, repr=False)
class Network(Exports):
    """A static dataset: who met whom, and perhaps for how long, but not when.

    `epifill.read` and `epifill.transform` make one, and it never changes. `len` counts its links.

    Attributes:
        roster: Everyone, observed or not. Links refer to people by their index in it.
        links: The pairs that met, in sorted order.
        weights: With a `duration`, each link's seconds in contact. Without one they are only
            numbers that came with the file, or all 1.
        duration: The length of the record in seconds, if it is known.
        side: For a backbone, what it kept of the links that it dropped.
        warnings: What was assumed or dropped when the data were read.
    """

    roster: Roster
    links: Links
    weights: Floats
    duration: float | None
    side: SideInformation | None = None
    warnings: tuple[str, ...] = ()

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
