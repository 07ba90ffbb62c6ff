"""Long stretches in which someone met nobody although their group was busy."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.units import HOUR
from epifill.contacts.links import pair_keys, split_keys
from epifill.contacts.temporal import Contacts

LONG_SILENCE = 2 * HOUR
# A person's share of their group's contacts is capped at this many times an equal share.
_MOST_EQUAL_SHARES = 2


class Silences(NamedTuple):
    """`spans` has rows of (person, first step, end step), the end excluded.

    `expected` is how many contacts the person would usually have in each span.
    """

    spans: Ints
    expected: Floats


class GroupActivity:
    """Counts the contacts of each person (`own`) and of their group, once for each end."""

    def __init__(self, data: Contacts) -> None:
        steps, first, second = data.records()
        self.people, self.steps = np.r_[first, second], np.tile(steps, 2)
        self._group = data.roster.group.astype(np.int64)
        self._keys = np.sort(pair_keys(self._group[self.people], self.steps))
        self.own = np.bincount(self.people, minlength=len(data.roster))

    def during(self, spans: Ints) -> Ints:
        """For each row of (person, start, end), the contacts of that person's group meanwhile."""
        group = self._group[spans[:, 0]]
        before_start = np.searchsorted(self._keys, pair_keys(group, spans[:, 1]))
        return np.searchsorted(self._keys, pair_keys(group, spans[:, 2])) - before_start

    def in_all(self) -> Ints:
        """For each person, the contacts of their group over the whole record."""
        return np.bincount(self._group, self.own)[self._group].astype(np.int64)


def long_silences(data: Contacts) -> Silences:
    """Every stretch of `LONG_SILENCE` active seconds or more in which someone met nobody."""
    activity, clock, present = GroupActivity(data), data.clock, data.roster.present
    # Everyone gets a mark before the record and one after it, so silences at its ends count too.
    people = np.r_[activity.people, present, present].astype(np.int64)
    after = np.r_[
        activity.steps + 1, np.zeros_like(present), np.full(len(present), clock.steps + 1)
    ]
    person, after = split_keys(np.sort(pair_keys(people, after)))
    wide = (np.diff(person) == 0) & ((np.diff(after) - 1) * clock.resolution >= LONG_SILENCE)
    spans = np.column_stack([person[:-1], after[:-1], after[1:] - 1])[wide]
    edges = clock.periods.ravel()
    so_far = np.repeat(clock.active_offsets, 2)[1:-1]
    active = np.interp(spans[:, 2], edges, so_far) - np.interp(spans[:, 1], edges, so_far)
    spans = spans[active * clock.resolution >= LONG_SILENCE]
    during, who = activity.during(spans), spans[:, 0]
    elsewhen = np.maximum(activity.in_all()[who] - during, 1)
    usual = 1 / data.roster.group_sizes(present)[data.roster.group[who]]
    share = np.where(
        activity.own[who] > 0,
        np.minimum(activity.own[who] / elsewhen, _MOST_EQUAL_SHARES * usual),
        usual,
    )
    return Silences(spans, share * during)


def possible_holes(data: Contacts) -> Ints:
    """The stated outages that are still to be filled, and every long silence of a suspect."""
    if data.outages is None or data.outages.filled:
        return np.zeros((0, 3), np.int64)
    outages = data.outages.among(data.roster.observed)
    if len(outages.suspects) == 0:
        return outages.spans
    silences = long_silences(data).spans
    return np.r_[outages.spans, silences[np.isin(silences[:, 0], outages.suspects)]]
