"""The methods of Génois, Vestergaard, Cattuto and Barrat, Nat. Commun. 6, 8860 (2015).

Each is a choice of who is linked (with or without groups) and of what timeline a link gets.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Bools, Ints
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.roster import Roster
from epifill.contacts.silences import holes_of
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.genois.bursty_timelines import Overflow, draw_timelines
from epifill.surrogates.genois.failures import NoLinkStatistics
from epifill.surrogates.genois.wiring import Wiring
from epifill.surrogates.papers import GENOIS_2015
from epifill.surrogates.uniform_timelines import scatter

TimelineSource = Callable[[int, Generator], Timelines]
"""Draws that many timelines, in active time."""


class GenoisMethod(Method):
    source = GENOIS_2015
    uses_groups: ClassVar[bool]
    fills_in_people = True

    @abstractmethod
    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        """For each kind of link, a source of timelines modelled on the observed ones."""

    def wiring(self, roster: Roster, data: Contacts) -> Wiring:
        return Wiring(roster, data.links, keep_transitivity=False)

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        return self._fit(temporal(data, f'The method "{self.name}"'))

    def _fit(self, data: Contacts) -> Builder:
        roster = data.roster if self.uses_groups else data.roster.ungrouped()
        if len(data.links) == 0:
            raise NoLinkStatistics("No contact was observed.")
        wiring = self.wiring(roster, data)
        within = data.links.within(roster.group)
        grouped = np.count_nonzero(roster.group_sizes()) > 1
        if grouped and (within.all() or not within.any()):
            kind = "between" if within.all() else "within"
            raise NoLinkStatistics(f"No link {kind} groups was observed.")
        sources = self.timelines_like(data, [within, ~within] if grouped else [within])

        def build(rng: Generator) -> Contacts:
            links = wiring.draw(rng)
            inside = links.within(roster.group)
            timelines = sources[0](int(inside.sum()), rng)
            if grouped:
                timelines = timelines.followed_by(sources[1](int((~inside).sum()), rng))
            timelines = timelines.with_steps(data.clock.from_active(timelines.steps))
            return data.completed_with(links.take(np.argsort(~inside, kind="stable")), timelines)

        unfilled = [f"{self.name} leaves the outages empty; auto fills them."] * bool(
            len(holes_of(data))
        )
        return Builder(self, build, unfilled)


class Zero(GenoisMethod):
    """Keeps the density and the mean weight. Contacts fall on random steps."""

    name: Literal["0"] = "0"
    uses_groups = False

    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        def source(links: int, rng: Generator) -> Timelines:
            rounded_at_random = (data.weights.mean() + rng.random(links)).astype(np.int64)
            return scatter(rounded_at_random, data.clock.active_steps, rng)

        return [source]


class WeightedMethod(GenoisMethod):
    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        return [_scattered(data.weights[kind], data.clock.active_steps) for kind in kinds]


class W(WeightedMethod):
    """Keeps the density and the distribution of weights. Contacts fall on random steps."""

    name: Literal["w"] = "w"
    uses_groups = False


class WS(WeightedMethod):
    """As `w`, with the mixing between groups."""

    name: Literal["ws"] = "ws"
    uses_groups = True


class BurstyMethod(GenoisMethod):
    overflow: Overflow = Field("redraw", description="What to do with a timeline that is too long.")

    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        table = EpisodeTable(data)
        pooled = table.everywhere()

        def source(kind: Bools) -> TimelineSource:
            episodes = table.on(kind)._replace(waits=pooled.waits, durations=pooled.durations)
            length = data.clock.active_steps
            return lambda links, rng: draw_timelines(episodes, links, length, self.overflow, rng)

        return [source(kind) for kind in kinds]


class WT(BurstyMethod):
    """Keeps the density and the statistics of episodes and gaps."""

    name: Literal["wt"] = "wt"
    uses_groups = False


class WST(BurstyMethod):
    """As `wt`, with the mixing between groups. With no groups it is `wt`."""

    name: Literal["wst"] = "wst"
    transitivity: bool = Field(False, description="Also keep the share of closed triangles.")
    uses_groups = True

    def wiring(self, roster: Roster, data: Contacts) -> Wiring:
        return Wiring(roster, data.links, keep_transitivity=self.transitivity)


def _scattered(weights: Ints, length: int) -> TimelineSource:
    return lambda links, rng: scatter(rng.choice(weights, links), length, rng)
