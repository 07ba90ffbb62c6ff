"""Whose sensor was on at each step, and how many of each group's."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints, offsets_of
from epifill.contacts.links import pair_keys, split_keys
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
        self._bounds = pair_keys(holes[:, :1], holes[:, 1:]).ravel()
        self._so_far = np.repeat(offsets_of(holes[:, 2] - holes[:, 1]), 2)[:-1]
        ones, no_cuts = np.ones(len(roster)), np.zeros(1, np.int64)
        self._by_group = self.stretches(roster.group, ones, no_cuts)
        self._keys = pair_keys(self._by_group.owner, self._by_group.start)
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
        on[ask] = (
            np.searchsorted(self._bounds, pair_keys(people[ask], steps[ask]), "right") % 2 == 0
        )
        return on

    def misses(self, rows: Ints) -> Bools:
        """For rows of (step, person, person), whether one of the two is off."""
        return ~(self.is_on(rows[:, 1], rows[:, 0]) & self.is_on(rows[:, 2], rows[:, 0]))

    def on_in_group(self, people: Ints, steps: Ints) -> Floats:
        """How many members of each person's group are on at their step."""
        group = self.roster.group[people]
        stretch = np.searchsorted(self._keys, pair_keys(group, steps), "right") - 1
        return self.sizes[group] - self._by_group.off[stretch]

    def share_on(self, steps: Ints) -> Floats:
        """Of all the sensors."""
        stretch = np.searchsorted(self._in_all.start, steps, "right") - 1
        return 1 - self._in_all.off[stretch] / len(self.roster.present)

    def share_off(self, edges: Ints) -> Floats:
        """By person, the share of the steps from each edge to the next in which they are off."""
        people = np.flatnonzero(self.has_holes)
        asked = pair_keys(people[:, None], edges)
        passed = np.searchsorted(self._bounds, asked, "right")
        steps_off = self._so_far[passed] + (passed % 2) * (asked - self._bounds[passed - 1])
        shares = np.zeros((len(self.roster), len(edges) - 1))
        shares[people] = np.diff(steps_off) / np.maximum(np.diff(edges), 1)
        return shares

    def who_lost(self, steps: Ints, first: Ints, second: Ints) -> Ints:
        """For contacts with an end off, that end. If both are off, each is taken equally often."""
        first_on, second_on = self.is_on(first, steps), self.is_on(second, steps)
        by_turns = ((first + second) % 2 == 0) == (first < second)
        return np.where(first_on | (~second_on & by_turns), second, first)
