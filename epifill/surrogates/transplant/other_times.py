"""Filling a hole with what the same people did at another time."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints, offsets_of
from epifill.base.stopping import poll
from epifill.base.units import HOUR
from epifill.contacts.holes import Holes
from epifill.contacts.temporal import Contacts

_DAYS_TRIED, _DAYS_WEIGHED = 6, 64
_HOURS_TRIED = 8


@dataclass(frozen=True)
class Shifts:
    """Each pair takes its contacts from the first of these shifts in time at which both were on.

    With `active_only`, a time at which nobody met tells nothing.
    """

    holes: Holes
    steps: Ints
    active_only: bool = False

    def serve(self, rows: Ints, before: int | None = None) -> Bools:
        """Whether one of the shifts, or of the first few, serves each row of (step, pair)."""
        clock, sensors = self.holes.data.clock, self.holes.sensors
        served = np.zeros(len(rows), bool)
        for shift in self.steps[:before]:
            left = np.flatnonzero(~served)
            steps, first, second = rows[left].T
            steps = steps + shift
            known = (
                clock.is_active(steps) if self.active_only else (steps >= 0) & (steps < clock.steps)
            )
            steps = np.maximum(steps, 0)
            served[left] = known & sensors.is_on(first, steps) & sensors.is_on(second, steps)
        return served


class OtherTimes:
    """A new day does not repeat an old one. So a copied link stays with its pair only as far as
    they met at other times too, and otherwise passes to a friend of a friend of one of the two.

    `records` has the contacts as rows of (step, pair), sorted by `order` from those of the data.
    """

    def __init__(self, holes: Holes, records: Ints, order: Ints) -> None:
        self._holes, self._records = holes, records
        data, grid = holes.data, holes.grid
        link = np.repeat(np.arange(len(data.links)), data.weights)
        self._link, self._stays = link[order], _stay_chances(holes, link)[order]
        self._friends = _Friends(data)
        days = np.flatnonzero(holes.expected.is_open & (holes.expected.seen.sum(axis=(0, 2)) > 0))
        self._days = days[:: -(-len(days) // _DAYS_WEIGHED) or 1]
        edges = np.column_stack([grid.day_edges[self._days], grid.day_edges[self._days + 1]])
        self._on = (1 - holes.sensors.share_off(edges.ravel())[:, ::2]) * np.diff(edges).T
        self.knows: Bools = self._on.sum(axis=1) >= grid.day  # people with a day of their own

    @property
    def persistence(self) -> float:
        """The share of the contact that would stay with its pair."""
        return float(self._stays.mean())

    def other_days(self, day: int, off: Floats, rng: Generator) -> Shifts:
        """In random order, those first on which the people who are `off` were on for longest."""
        weight = (off @ self._on) * (self._days != day)
        turns = rng.exponential(size=len(weight))[weight > 0] / weight[weight > 0]
        days = self._days[weight > 0][np.argsort(turns)[:_DAYS_TRIED]]
        return Shifts(self._holes, np.rint((days - day) * self._holes.grid.day).astype(np.int64))

    def other_hours(self, rng: Generator) -> Shifts:
        hour = max(round(HOUR / self._holes.data.clock.resolution), 1)
        hours = np.r_[1 : _HOURS_TRIED + 1, -_HOURS_TRIED:0]
        return Shifts(self._holes, rng.permuted(hours) * hour, active_only=True)

    def copies(self, shifts: Shifts, day: int, rng: Generator) -> Ints:
        """Rows of (step, pair) in the holes of this day."""
        sensors, found = self._holes.sensors, [self._records[:0]]
        for turn, shift in enumerate(shifts.steps):
            poll()
            bounds = self._holes.grid.day_edges[day : day + 2] + shift
            source = np.arange(*np.searchsorted(self._records[:, 0], bounds))
            rows = self._records[source] - np.array([shift, 0, 0])
            wanted = sensors.misses(rows)
            wanted[wanted] = ~shifts.serve(rows[wanted], turn)
            found.append(self._moved(rows[wanted], source[wanted], rng))
        return np.concatenate(found)

    def _moved(self, rows: Ints, source: Ints, rng: Generator) -> Ints:
        """One end of a link moves: either, if the contact then still lies in a hole."""
        links, link = np.unique(self._link[source], return_inverse=True)
        pairs = self._holes.data.links.take(links)
        ends = rng.permuted(np.column_stack([pairs.first, pairs.second]), axis=1)
        friends, moved = self._friends.of(self._friends.of(ends, rng), rng), rows.copy()
        moves = np.flatnonzero(rng.random(len(links))[link] >= self._stays[source])
        for end in (0, 1):
            new = np.column_stack(
                [rows[moves, 0], ends[link[moves], end], friends[link[moves], 1 - end]]
            )
            fits = (new[:, 1] != new[:, 2]) & self._holes.sensors.misses(new)
            moved[moves[fits]], moves = new[fits], moves[~fits]
        return moved


class _Friends:
    """Draws a member of someone's group, in proportion to their contact with them.

    Such a step leaves everyone's share of the contact as it was, and stays inside households and
    other circles that are not given as groups.
    """

    def __init__(self, data: Contacts) -> None:
        inner, everyone = data.links.within(data.roster.group), np.arange(len(data.roster))
        first, second = data.links.first[inner], data.links.second[inner]
        # Whoever met nobody of their group is their own friend.
        alone = np.setdiff1d(everyone, np.r_[first, second])
        owners = np.r_[first, second, alone]
        weights = np.r_[np.tile(data.weights[inner], 2), np.ones_like(alone)]
        order = np.argsort(owners, kind="stable")
        self._friends, self._so_far = np.r_[second, first, alone][order], weights[order].cumsum()
        self._offsets = offsets_of(np.bincount(owners, weights).astype(np.int64))

    def of(self, people: Ints, rng: Generator) -> Ints:
        contact = rng.integers(self._offsets[people], self._offsets[people + 1])
        return self._friends[np.searchsorted(self._so_far, contact, "right")]


def _stay_chances(holes: Holes, link: Ints) -> Floats:
    """For each contact: its link's contacts outside this half day, over those inside, up to 1."""
    data, grid = holes.data, holes.grid
    slot = grid.slot_of(data.timelines.steps)
    profile = np.bincount(slot % grid.slots, minlength=grid.slots).cumsum()
    half = slot // grid.slots * 2 + (profile > profile[-1] / 2)[slot % grid.slots]
    starts = np.flatnonzero((np.diff(link, prepend=-1) != 0) | (np.diff(half, prepend=-1) != 0))
    inside = np.diff(starts, append=len(link))
    return np.repeat(np.minimum(data.weights[link[starts]] / inside - 1, 1), inside)
