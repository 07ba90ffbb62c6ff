"""What the observed say of each group's contact, and so of how much is missing."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats
from epifill.contacts.dataset import Dataset


class GroupContact(NamedTuple):
    """By group: the seconds of contact that an average member has in the whole population, and
    the part of those that is with the unobserved."""

    in_all: Floats
    with_the_missing: Floats


def contact_by_group(data: Dataset, missing_activity: float = 1.0) -> GroupContact:
    """For a member as active as the observed, if each pair of groups meets as its observed do.

    Where no pair was observed, the mean within groups or between groups stands in.
    """
    roster, seconds = data.roster, data.seconds
    seen = roster.group_sizes(roster.present) * 1.0
    unseen = roster.group_sizes(roster.missing) * missing_activity
    one, other = roster.group[data.links.first], roster.group[data.links.second]
    within, groups = one == other, len(seen)
    pairs_within = seen * (seen - 1) / 2
    pairs_between = seen.sum() * (seen.sum() - 1) / 2 - pairs_within.sum()
    anyone = seconds.sum() / max(pairs_within.sum() + pairs_between, 1)
    usually_within = seconds[within].sum() / pairs_within.sum() if pairs_within.any() else anyone
    usually_between = seconds[~within].sum() / pairs_between if pairs_between else anyone
    inside = np.bincount(one[within], seconds[within], groups) / np.maximum(pairs_within, 1)
    inside = np.where(pairs_within > 0, inside, usually_within)
    # Link by link, since a matrix of all pairs of groups could be too large.
    a, b = np.r_[one[~within], other[~within]], np.r_[other[~within], one[~within]]
    a_pair = np.tile(seconds[~within], 2) / (seen[a] * seen[b])

    def with_others(people: Floats) -> Floats:
        unknown = np.where(seen > 0, people[seen == 0].sum(), people.sum() - people)
        return np.bincount(a, a_pair * people[b], groups) + usually_between * unknown

    everyone = seen + unseen
    others_inside = np.maximum(everyone - 1, 0)
    missing_inside = others_inside * unseen / np.maximum(everyone, 1e-300)
    return GroupContact(
        inside * others_inside + with_others(everyone),
        inside * missing_inside + with_others(unseen),
    )


def implied_missing_seconds(data: Dataset, missing_activity: float = 1.0) -> float:
    """The contact time that is missing if the unobserved meet as the observed of their group do."""
    roster = data.roster
    members = roster.group_sizes(roster.present) + missing_activity * roster.group_sizes(
        roster.missing
    )
    in_all = (members * contact_by_group(data, missing_activity).in_all).sum() / 2
    return max(float(in_all - data.seconds.sum()), 0.0) if len(roster.missing) else 0.0
