"""Long stretches in which someone met nobody although their group was busy."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.units import HOUR
from epifill.contacts.temporal import Contacts

LONG_SILENCE = 2 * HOUR


class Silences(NamedTuple):
    """Rows of (person, first step, end step), and the contacts that each would usually hold."""

    spans: Ints
    expected: Floats


class GroupActivity:
    def __init__(self, data: Contacts) -> None:
        steps, first, second = data.records()
        self.people, self.steps = np.r_[first, second], np.tile(steps, 2)
        self._group, self._length = data.roster.group.astype(np.int64), data.clock.steps
        self._keys = np.sort(self._group[self.people] << 32 | self.steps)
        self.own = np.bincount(self.people, minlength=len(data.roster))

    def during(self, spans: Ints) -> Ints:
        """The contacts of each person's group in their span."""
        group = self._group[spans[:, 0]] << 32
        return np.searchsorted(self._keys, group | spans[:, 2]) - np.searchsorted(
            self._keys, group | spans[:, 1]
        )

    def in_all(self) -> Ints:
        return np.bincount(self._group, self.own)[self._group].astype(np.int64)


def long_silences(data: Contacts) -> Silences:
    activity, clock, present = GroupActivity(data), data.clock, data.roster.present
    people = np.r_[activity.people, present, present].astype(np.int64)
    after = np.r_[
        activity.steps + 1, np.zeros_like(present), np.full(len(present), clock.steps + 1)
    ]
    keys = np.sort(people << 32 | after)
    person, after = keys >> 32, keys & 0xFFFFFFFF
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
        activity.own[who] > 0, np.minimum(activity.own[who] / elsewhen, 2 * usual), usual
    )
    return Silences(spans, share * during)


def holes_of(data: Contacts) -> Ints:
    """The stated outages of the observed, and the long silences of the suspects."""
    if data.outages is None or data.outages.filled:
        return np.zeros((0, 3), np.int64)
    outages = data.outages.among(data.roster.observed)
    if len(outages.suspects) == 0:
        return outages.spans
    silences = long_silences(data).spans
    return np.r_[outages.spans, silences[np.isin(silences[:, 0], outages.suspects)]]
