"""Surrogates from a backbone: Presigny, Holme and Barrat, Phys. Rev. E 103, 052304 (2021)."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError, quoted
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.files.backbone_file import Part, link_weights, parts_of, side_of
from epifill.surrogates.backbone import fitness
from epifill.surrogates.backbone.free_pairs import FreePairs
from epifill.surrogates.backbone.power_laws import bursts
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.papers import PRESIGNY_2021
from epifill.surrogates.transplant.method import with_the_unobserved
from epifill.surrogates.uniform_timelines import scatter

Timeline = Literal["poisson", "btl_poisson", "stats", "btl_stats"]
Ties = Callable[[Generator], tuple[Links, Ints]]

# The side information that each kind of timeline needs, from the most realistic kind down.
_NEEDS: dict[Timeline, set[Part]] = {
    "btl_stats": {"timelines", "durations"},
    "stats": {"durations"},
    "btl_poisson": {"timelines"},
    "poisson": set(),
}


class BackboneMethod(Method):
    """Adds links among the pairs that a backbone leaves free, and gives them timelines."""

    source = PRESIGNY_2021
    groups: bool | None = Field(
        default=None,
        description="Keep the totals within and between groups apart. Default: if the backbone "
        "has groups.",
    )
    timeline: Timeline | None = Field(
        default=None,
        description="Where contacts fall: on random steps (`poisson`), or in episodes and gaps "
        "from fitted power laws (`stats`). With the prefix `btl_`, the backbone's "
        "own links keep their real timelines. Default: the most that the backbone "
        "allows.",
    )
    needs: ClassVar[set[Part]] = set()

    @abstractmethod
    def ties(self, data: Dataset, roster: Roster, free: list[FreePairs]) -> list[Ties]:
        """For each set of `free` pairs, a function that draws new links with their weights."""

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        parts = set(parts_of(data))
        grouped = "groups" in parts if self.groups is None else self.groups
        timeline = self.timeline or next(name for name in _NEEDS if _NEEDS[name] <= parts)
        needed = self.needs | _NEEDS[timeline] | set[Part](["groups"] if grouped else [])
        if lacking := sorted(needed - parts):
            raise InputError(
                f"{self.name} with {timeline} timelines needs the side information "
                f"{' and '.join(map(quoted, lacking))}, which this backbone lacks. Download it "
                'again with that included (the filter "tb" has no activities), or use "auto".'
            )
        roster = data.roster if grouped else data.roster.ungrouped()
        free = [FreePairs(roster, data.links, within=kind) for kind in (True, False)[: 1 + grouped]]
        sources = self.ties(data, roster, free)

        def build(rng: Generator) -> Dataset:
            return with_the_unobserved(
                _dressed(data, [draw(rng) for draw in sources], timeline, rng), rng
            )

        used = self.model_copy(update={"groups": grouped, "timeline": timeline})
        bare = None if isinstance(data, Contacts) else partial(_dressed, data, [], timeline)
        return Builder(used, build, observed=bare)


def _dressed(
    data: Dataset, added: list[tuple[Links, Ints]], timeline: Timeline, rng: Generator
) -> Contacts:
    """The backbone's links and the `added` (links, weights), all with timelines."""
    side, links = side_of(data), data.links
    kept = data.timelines if timeline.startswith("btl") and isinstance(data, Contacts) else None
    weights = link_weights(data)[: len(links) if kept is None else 0]
    for more, counts in added:
        links, weights = links.followed_by(more), np.r_[weights, counts]
    if timeline.endswith("stats") and side.durations:
        drawn = bursts(weights, side.clock.active_steps, side.durations, rng)
    else:
        drawn = scatter(weights, side.clock.active_steps, rng)
    drawn = drawn.with_steps(side.clock.from_active(drawn.steps))
    return Contacts.from_links(
        data.roster, side.clock, links, drawn if kept is None else kept.followed_by(drawn)
    )


class ActivityMethod(BackboneMethod):
    """Shares out the dropped contacts in proportion to the product of two activities."""

    @abstractmethod
    def activities(self, data: Dataset, roster: Roster) -> Floats: ...

    def ties(self, data: Dataset, roster: Roster, free: list[FreePairs]) -> list[Ties]:
        fitness.check_size(len(roster.present))
        activities, totals = self.activities(data, roster), side_of(data).contacts
        weights, within = link_weights(data), data.links.within(roster.group)
        left = [totals[0] - weights[within].sum(), totals[1] - weights[~within].sum()]
        # Each kind is scaled to its own total, so the model's factor between groups drops out.
        wanted = left if len(free) == 2 else [sum(left)]
        return [
            partial(pairs.by_activity, activities, int(n))
            for pairs, n in zip(free, wanted, strict=True)
        ]


class OriginalActivities(ActivityMethod):
    """Rebuild a record from a backbone, using how active each person was in the original.

    In a spec: `"backbone_oa"`. The dropped contacts are shared among the pairs outside the
    backbone, in proportion to the product of their activities. The backbone must include
    `activities`. The total of contacts is met, but not the number of links or their weights.

    Source: Presigny et al., Physical Review E 103, 052304 (2021).
    """

    name: Literal["backbone_oa"] = "backbone_oa"
    needs: ClassVar[set[Part]] = {"activities"}

    def activities(self, data: Dataset, roster: Roster) -> Floats:
        activities = np.zeros(len(roster))
        activities[roster.present] = side_of(data).activities
        return activities


class RecomputedActivities(ActivityMethod):
    """Rebuild a record from a backbone, using activities fitted to the backbone itself.

    In a spec: `"backbone_ra"`. It works as `OriginalActivities` does, but needs no side information
    beyond the total of contacts. Someone with no link in the backbone gets no contact, and on a
    very small backbone the fit can fail.

    Source: Presigny et al., Physical Review E 103, 052304 (2021).
    """

    name: Literal["backbone_ra"] = "backbone_ra"

    def activities(self, data: Dataset, roster: Roster) -> Floats:
        steps = side_of(data).busy_steps
        return fitness.fit(data.links, link_weights(data), roster.group, steps).activities


class RandomTies(BackboneMethod):
    """Rebuild a record from a backbone by putting the dropped weights on random pairs.

    In a spec: `"backbone_rt"`. The backbone must include `weights`. The number of links and their
    weights are those of the original, but how active each person was is not kept.

    Source: Presigny et al., Physical Review E 103, 052304 (2021).
    """

    name: Literal["backbone_rt"] = "backbone_rt"
    needs: ClassVar[set[Part]] = {"weights"}

    def ties(self, data: Dataset, roster: Roster, free: list[FreePairs]) -> list[Ties]:
        dropped = list(side_of(data).dropped_weights or ())
        weights = dropped if len(free) == 2 else [np.concatenate(dropped)]
        return [partial(pairs.at_random, part) for pairs, part in zip(free, weights, strict=True)]
