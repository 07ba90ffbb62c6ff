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
from epifill.contacts.holes import has_outages
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.genois.bursty_timelines import Overflow, draw_timelines
from epifill.surrogates.genois.failures import NoLinkStatistics
from epifill.surrogates.genois.wiring import Wiring
from epifill.surrogates.papers import GENOIS_2015
from epifill.surrogates.uniform_timelines import scatter

TimelineSource = Callable[[int, Generator], Timelines]
"""Draws the given number of timelines, in active time (with the breaks cut out)."""


class GenoisMethod(Method):
    """Adds links for the unobserved up to the observed density, and draws their timelines."""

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

        unfilled = f"{self.name} leaves the outages empty; auto fills them."
        return Builder(self, build, [unfilled] if has_outages(data) else [])


class Zero(GenoisMethod):
    """Fill in missing people with random links that all have about the mean weight.

    In a spec: `"0"`. Only the density of links and the mean weight are kept. Groups are ignored and
    contacts fall on random steps, so this is a baseline to compare with, not an estimate to quote.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    name: Literal["0"] = "0"
    uses_groups = False

    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        def source(links: int, rng: Generator) -> Timelines:
            rounded_at_random = (data.weights.mean() + rng.random(links)).astype(np.int64)
            return scatter(rounded_at_random, data.clock.active_steps, rng)

        return [source]


class WeightedMethod(GenoisMethod):
    """A new link gets an observed weight, spread over random steps."""

    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        return [_scattered(data.weights[kind], data.clock.active_steps) for kind in kinds]


class W(WeightedMethod):
    """Fill in missing people with random links whose weights are drawn from the observed ones.

    In a spec: `"w"`. The density of links and the distribution of weights are kept. Groups are
    ignored, and contacts fall on random steps rather than in episodes.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    name: Literal["w"] = "w"
    uses_groups = False


class WS(WeightedMethod):
    """Fill in missing people, keeping the observed weights and the mixing between groups.

    In a spec: `"ws"`. Links within and between groups draw their weights apart. Contacts fall on
    random steps rather than in episodes. It can fail if a group has too few observed links. With no
    groups it is `W`.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    name: Literal["ws"] = "ws"
    uses_groups = True


class BurstyMethod(GenoisMethod):
    """A new link gets episodes and gaps drawn from the observed ones."""

    overflow: Overflow = Field(
        default="redraw",
        description="What happens to a drawn timeline that outlasts the record. `redraw`, as "
        "published, draws it again, which loses contact time. `compress` shrinks "
        "its gaps, which tends to overestimate the risk.",
    )

    def timelines_like(self, data: Contacts, kinds: list[Bools]) -> list[TimelineSource]:
        table = EpisodeTable(data)
        pooled = table.everywhere()

        def source(kind: Bools) -> TimelineSource:
            episodes = table.on(kind)._replace(waits=pooled.waits, durations=pooled.durations)
            length = data.clock.active_steps
            return lambda links, rng: draw_timelines(episodes, links, length, self.overflow, rng)

        return [source(kind) for kind in kinds]


class WT(BurstyMethod):
    """Fill in missing people with random links whose episodes and gaps are like those observed.

    In a spec: `"wt"`. The density of links is kept, and timelines are drawn from the observed
    numbers of episodes, durations and gaps. Groups are ignored, and neither the daily rhythm nor
    the total contact time is kept.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    name: Literal["wt"] = "wt"
    uses_groups = False


class WST(BurstyMethod):
    """Fill in missing people, keeping the mixing between groups and the episodes and gaps.

    In a spec: `"wst"`. Timelines are drawn from the observed numbers of episodes, durations and
    gaps, for links within and between groups apart. Neither the daily rhythm nor the total contact
    time is kept. It can fail if a group has too few observed links. With no groups it is `WT`.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    name: Literal["wst"] = "wst"
    transitivity: bool = Field(
        default=False,
        description="Also steer new links to keep the observed share of closed triangles.",
    )
    uses_groups = True

    def wiring(self, roster: Roster, data: Contacts) -> Wiring:
        return Wiring(roster, data.links, keep_transitivity=self.transitivity)


def _scattered(weights: Ints, length: int) -> TimelineSource:
    return lambda links, rng: scatter(rng.choice(weights, links), length, rng)
