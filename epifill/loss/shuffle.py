"""The null models of Génois et al. (2015), each of which destroys some correlations."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.links import Links, pairs_among
from epifill.contacts.temporal import Contacts
from epifill.loss.base import Loss
from epifill.surrogates.genois.bursty_timelines import Overflow, draw_timelines
from epifill.surrogates.papers import GENOIS_2015


class Shuffle(Loss):
    """Scramble a temporal record, to see which of its correlations matter to an epidemic.

    In a spec: `"op": "shuffle"`. The people and the number of links stay the same. Models that draw
    new timelines do not keep the total contact time. Outages, locations and side information are
    dropped, with a warning.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    source = GENOIS_2015
    op: Literal["shuffle"] = "shuffle"
    can_follow_a_backbone = True
    model: Literal["link", "time", "cm", "cm_time"] = Field(
        description="`link` deals the timelines out again among the links. `time` draws new "
        "timelines from the statistics of episodes and gaps. `cm` moves links, with "
        "their timelines, to random pairs from the same two groups. `cm_time` does "
        "both `cm` and `time`."
    )
    overflow: Overflow = Field(
        default="redraw",
        description="For `time` and `cm_time`: whether a drawn timeline that outlasts the "
        "record is drawn again (`redraw`) or has its gaps shrunk (`compress`).",
    )

    def check(self, data: Dataset) -> None:
        temporal(data, "shuffle")

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = replace(temporal(data, "shuffle"), side=None, outages=None, locations=None)
        if len(data.links) == 0:
            return data
        if self.model == "link":
            return replace(data, timelines=data.timelines.take(rng.permutation(len(data.links))))
        if self.model in ("cm", "cm_time"):
            data = Contacts.from_links(data.roster, data.clock, _rewired(data, rng), data.timelines)
        if self.model in ("time", "cm_time"):
            episodes, length = EpisodeTable(data).everywhere(), data.clock.active_steps
            drawn = draw_timelines(episodes, len(data.links), length, self.overflow, rng)
            data = replace(data, timelines=drawn.with_steps(data.clock.from_active(drawn.steps)))
        return data


def _rewired(data: Contacts, rng: Generator) -> Links:
    """Each link moved to a random pair from the same two groups, no pair twice."""
    roster = data.roster
    members, starts = roster.members(roster.present)
    sizes = np.diff(starts)
    cells = Links.between(roster.group[data.links.first], roster.group[data.links.second])
    order = np.argsort(cells.keys, kind="stable")
    ones, others = np.empty((2, len(cells)), np.int64)
    for links in np.split(order, np.flatnonzero(np.diff(cells.keys[order])) + 1):
        poll()
        a, b = cells.first[links[0]], cells.second[links[0]]
        pairs = pairs_among(sizes[a]) if a == b else sizes[a] * sizes[b]
        hop, one = np.divmod(rng.choice(pairs, len(links), replace=False), sizes[a])
        # Within a group, hops of 1, 2, ... round a circle list every pair exactly once.
        other = (one + hop + 1) % sizes[a] if a == b else hop
        ones[links], others[links] = members[starts[a] + one], members[starts[b] + other]
    return Links.between(ones, others)
