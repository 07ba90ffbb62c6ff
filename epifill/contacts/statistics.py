"""Descriptive statistics of a dataset."""

from collections.abc import Callable
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Bools, Floats, Ints
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.likely_outages import MOST_LISTED, LikelyOutage, likely_outages
from epifill.contacts.temporal import Contacts

_ACTIVITY_BINS = 500
MOST_GROUPS_IN_A_MATRIX = 500


class Distribution(BaseModel):
    """`counts[k]` is how often `values[k]` occurs."""

    mean: float | None
    median: float | None
    values: list[float]
    counts: list[int]

    @classmethod
    def of(cls, sample: Ints | Floats) -> Self:
        if len(sample) == 0:
            return cls(mean=None, median=None, values=[], counts=[])
        values, counts = np.unique(sample, return_counts=True)
        mean, median = float(sample.mean()), float(np.median(sample))
        return cls(mean=mean, median=median, values=values.tolist(), counts=counts.tolist())


class ByKindOfLink(BaseModel):
    """A distribution over all links, those within a group, and those between groups.

    With no groups, every link counts as within.
    """

    all: Distribution
    within: Distribution
    between: Distribution


class ContactMatrices(BaseModel):
    groups: list[str]
    link_density: list[list[float]] = Field(description="Share of the pairs that are linked.")
    time_density: list[list[float]] = Field(description="Mean seconds in contact of a pair.")


class Activity(BaseModel):
    periods: list[tuple[float, float]] = Field(
        description="First and last time of each active period."
    )
    start: float
    bin_seconds: float
    contacts: list[int] = Field(description="Contacts in each bin from `start` on.")


class Statistics(BaseModel):
    """Statistics of the observed people.

    Durations are in seconds, with nights and other breaks cut out. What needs the times of contacts
    is null for a static dataset.
    """

    density: float
    clustering: float
    transitivity: float
    mean_shortest_path: float | None = Field(description="In links, among connected pairs.")
    modularity: float | None = Field(
        description="Of the split into groups, with links weighted by contact time."
    )
    degrees: Distribution
    weights: ByKindOfLink = Field(description="Total contact time of a link.")
    contact_matrices: ContactMatrices | None = Field(
        description=f"Null above {MOST_GROUPS_IN_A_MATRIX} groups."
    )
    contact_durations: ByKindOfLink | None = Field(
        default=None, description="The length of an episode, an unbroken run of contacts."
    )
    inter_contact_durations: ByKindOfLink | None = Field(
        default=None, description="The gap between successive episodes of a link."
    )
    contacts_per_link: ByKindOfLink | None = Field(
        default=None, description="The number of episodes on a link."
    )
    activity: Activity | None = None
    likely_outages: list[LikelyOutage] | None = Field(
        default=None,
        description=f"Silences that may be outages, by falling evidence: at most {MOST_LISTED}.",
    )


def statistics_of(data: Dataset) -> Statistics:
    roster, links = data.roster, data.links
    within = links.within(roster.group)

    def by_kind(sample: Callable[[Bools], Ints | Floats]) -> ByKindOfLink:
        kinds = {"all": np.ones_like(within), "within": within, "between": ~within}
        return ByKindOfLink(**{name: Distribution.of(sample(kind)) for name, kind in kinds.items()})

    found = Statistics(
        density=graph.density(links, roster),
        clustering=graph.clustering(links, roster),
        transitivity=graph.transitivity(links, len(roster)),
        mean_shortest_path=graph.mean_shortest_path(links, roster),
        modularity=graph.modularity(links, roster, data.seconds),
        degrees=Distribution.of(links.degrees(len(roster))[roster.present]),
        weights=by_kind(lambda kind: data.seconds[kind]),
        contact_matrices=matrices_of(data),
    )
    if isinstance(data, Contacts):
        episodes, step = EpisodeTable(data), data.clock.resolution
        found.contact_durations = by_kind(lambda kind: episodes.on(kind).durations * step)
        found.inter_contact_durations = by_kind(lambda kind: episodes.on(kind).gaps * step)
        found.contacts_per_link = by_kind(lambda kind: episodes.on(kind).counts)
        found.activity, found.likely_outages = activity_over_time(data), likely_outages(data)
    return found


def matrices_of(data: Dataset) -> ContactMatrices | None:
    if len(data.roster.group_names) > MOST_GROUPS_IN_A_MATRIX:
        return None
    return ContactMatrices(
        groups=list(data.roster.group_names),
        link_density=graph.contact_matrix(data.links, data.roster).tolist(),
        time_density=graph.contact_matrix(data.links, data.roster, data.seconds).tolist(),
    )


def activity_over_time(data: Contacts) -> Activity:
    clock = data.clock
    width = -(-clock.steps // _ACTIVITY_BINS)
    counts = np.bincount(data.timelines.steps // width, minlength=-(-clock.steps // width))
    return Activity(
        periods=clock.activity(),
        start=clock.origin,
        bin_seconds=width * clock.resolution,
        contacts=counts.tolist(),
    )
