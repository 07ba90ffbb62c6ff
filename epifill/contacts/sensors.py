"""Whose sensor was on at each step, and how many of each group's."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.contacts.links import pair_keys, split_keys
from epifill.contacts.outages import is_on
from epifill.contacts.roster import Roster


class Stretches(NamedTuple):
    """Stretches of steps, in which the people of one owner who are off stay the same."""

    owner: Ints
    start: Ints
    length: Ints
    off: Floats


class Sensors:
    """`holes` are `merged` rows of (person, first step, end step), of observed people."""

    def __init__(self, roster: Roster, holes: Ints) -> None:
        self.roster, self.holes = roster, holes
        self.sizes = roster.group_sizes(roster.present)
        self.has_holes = np.bincount(holes[:, 0], minlength=len(roster)) > 0
        ones, no_cuts = np.ones(len(roster)), np.zeros(1, np.int64)
        self.by_group = self.stretches(roster.group, ones, no_cuts)
        self._keys = pair_keys(self.by_group.owner, self.by_group.start)
        self._in_all = self.stretches(np.zeros(len(roster), np.int64), ones, no_cuts)

    def stretches(self, owner: Ints, weight: Floats, cuts: Ints) -> Stretches:
        """For each owner of people, the `weight` that is off, cut also at the given steps."""
        people, owners = self.holes[:, 0], np.arange(owner.max() + 1)
        keys = np.r_[
            pair_keys(np.tile(owner[people], 2), self.holes[:, 1:].T.ravel()),
            pair_keys(owners[:, None], cuts).ravel(),
        ]
        changes = np.r_[weight[people], -weight[people], np.zeros(len(owners) * len(cuts))]
        order = np.argsort(keys, kind="stable")
        whose, start = split_keys(keys[order])
        length = np.maximum(np.diff(start, append=0), 0)
        return Stretches(whose, start, length, np.maximum(changes[order].cumsum(), 0))

    def is_on(self, people: Ints, steps: Ints) -> Bools:
        on, ask = np.ones(len(people), bool), self.has_holes[people]
        on[ask] = is_on(self.holes, people[ask], steps[ask])
        return on

    def misses(self, rows: Ints) -> Bools:
        """For rows of (step, person, person), whether one of the two is off."""
        return ~(self.is_on(rows[:, 1], rows[:, 0]) & self.is_on(rows[:, 2], rows[:, 0]))

    def on_in_group(self, people: Ints, steps: Ints) -> Floats:
        """How many members of each person's group are on at their step."""
        group = self.roster.group[people]
        stretch = np.searchsorted(self._keys, pair_keys(group, steps), "right") - 1
        return self.sizes[group] - self.by_group.off[stretch]

    def share_on(self, steps: Ints) -> Floats:
        """Of all the sensors."""
        stretch = np.searchsorted(self._in_all.start, steps, "right") - 1
        return 1 - self._in_all.off[stretch] / len(self.roster.present)

    def share_off(self, edges: Ints) -> Floats:
        """By person, the share of the steps between each edge and the next in which they are off."""
        people = np.flatnonzero(self.has_holes)
        bounds = pair_keys(self.holes[:, :1], self.holes[:, 1:]).ravel()
        so_far = np.repeat(np.r_[0, (self.holes[:, 2] - self.holes[:, 1]).cumsum()], 2)[:-1]
        asked = pair_keys(people[:, None], edges)
        passed = np.searchsorted(bounds, asked, "right")
        steps_off = so_far[passed] + (passed % 2) * (asked - bounds[passed - 1])
        shares = np.zeros((len(self.roster), len(edges) - 1))
        shares[people] = np.diff(steps_off) / np.maximum(np.diff(edges), 1)
        return shares

    def who_lost(self, steps: Ints, first: Ints, second: Ints) -> Ints:
        """For contacts with an end off, that end. If both are off, each is taken equally often."""
        first_on, second_on = self.is_on(first, steps), self.is_on(second, steps)
        by_turns = ((first + second) % 2 == 0) == (first < second)
        return np.where(first_on | (~second_on & by_turns), second, first)
