"""The contacts that a record's holes should have held. See docs/outages.md."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.contacts.day_grid import DayGrid
from epifill.contacts.links import pair_keys
from epifill.contacts.open_days import open_days
from epifill.contacts.sensors import Sensors
from epifill.contacts.temporal import Contacts

# What a slot shows is trusted in full once this share of its pairs had both sensors on.
_TRUSTED = 0.25
# Less than this share of its pairs tells nothing of a slot or a day.
_BLIND = 0.02
# A day with under this share of a usual day's activity is closed.
_CLOSED = 0.1
# How much is assumed before anything is seen: of a group's level and habits, in shares of a full
# record, and of a person's activity, in days.
_PRIOR_SHARE, _PRIOR_DAYS = 0.05, 0.5
_TINY = 1e-12


class _Pairs(NamedTuple):
    """Pairs times steps, by (within or between groups, group, day, slot)."""

    seen: Floats
    full: Floats
    lost: Floats


class ExpectedLoss:
    """A pair's rate of contact is taken as the product of five factors: its group's level, the
    rhythm of everyone who was on, the group's habit at that hour, and each person's activity.

    Attributes:
        by_slot: Contacts lost, by (group, day, slot). A contact counts for the end that was off.
        activity: Each person's, relative to their group's.
        seen: The share of each group's pairs that were on, by (group, day, slot).
        is_open: Whether people met on each day, or would have.
        is_guessed: Whether that had to be guessed, since nearly all sensors were off.
        is_unknown: The slots of open days that no day shows, and that were taken to be quiet.
    """

    def __init__(self, data: Contacts, sensors: Sensors, grid: DayGrid) -> None:
        self._data, self._sensors, self._grid = data, sensors, grid
        self._shape = len(data.roster.group_names), grid.days, grid.slots
        self.activity = self._activities()
        counts, pairs = self._counts(), self._pairs()
        self.seen = _ratio(pairs.seen.sum(axis=0), pairs.full.sum(axis=0))
        level, rhythm = self._level_and_rhythm(counts, pairs)
        usual = level * rhythm
        witnessed = (usual * pairs.seen).sum(axis=2, keepdims=True)
        prior = _PRIOR_SHARE * (usual * pairs.full).sum(axis=2, keepdims=True) + _TINY
        usual *= (counts.sum(axis=2, keepdims=True) + prior) / (witnessed + prior)
        rate = _blend(_ratio(counts, pairs.seen), usual, _ratio(pairs.seen, pairs.full))
        self.by_slot: Floats = (rate * pairs.lost).sum(axis=0)

    @property
    def by_day(self) -> Floats:
        return self.by_slot.sum(axis=2)

    def _activities(self) -> Floats:
        """Each person's contacts, over an average group member's while that person is on."""
        roster, holes = self._data.roster, self._sensors.holes
        steps, first, second = self._data.records()
        people, steps = np.r_[first, second], np.tile(steps, 2)
        keys = pair_keys(roster.group[people], steps)
        order = np.argsort(keys)
        a_head = 1 / np.maximum(self._sensors.on_in_group(people[order], steps[order]), 1)
        bounds = pair_keys(roster.group[holes[:, :1]], holes[:, 1:])
        missed = np.diff(np.r_[0, a_head.cumsum()][np.searchsorted(keys[order], bounds)])[:, 0]
        usual = np.bincount(roster.group[people[order]], a_head, self._shape[0])[roster.group]
        usual = np.maximum(usual - np.bincount(holes[:, 0], missed, len(roster)), 0)
        days = max(len(np.unique(self._grid.day_of(steps[:: max(len(steps) // 10_000, 1)]))), 1)
        prior = _PRIOR_DAYS * len(people) / len(roster.present) / days + _TINY
        own = np.bincount(people, minlength=len(roster))
        return (own + prior) / (usual + prior) * roster.observed

    def _counts(self) -> Floats:
        """The contacts within each group, and those of its members with others."""
        group, (groups, days, slots) = self._data.roster.group, self._shape
        steps, first, second = self._data.records()
        one, other, slot = group[first], group[second], self._grid.slot_of(steps)
        between = one != other
        cells = np.r_[
            (between * groups + one) * (days * slots) + slot,
            ((groups + other.astype(np.int64)) * (days * slots) + slot)[between],
        ]
        return (
            np.bincount(cells, minlength=2 * groups * days * slots).reshape(2, *self._shape) * 1.0
        )

    def _pairs(self) -> _Pairs:
        """Each pair is weighted by the activities of its two people."""
        group, weight, edges = self._data.roster.group, self.activity, self._grid.slot_edges
        owner, start, length, off = self._sensors.stretches(group, weight, edges)
        squares_off = self._sensors.stretches(group, weight**2, edges).off
        total, squares = (np.bincount(group, part)[owner] for part in (weight, weight**2))
        everyone = self._sensors.stretches(np.zeros_like(group), weight, edges)
        off_so_far = np.r_[0, (everyone.off * everyone.length).cumsum()[:-1]]
        all_off = np.diff(np.interp([start, start + length], everyone.start, off_so_far), axis=0)[0]
        others, others_off = (weight.sum() - total) * length, all_off - off * length
        within = (total**2 - squares) / 2 * length
        within_seen = ((total - off) ** 2 - (squares - squares_off)) / 2 * length
        cell = owner * (len(edges) - 1) + self._grid.slot_of(start)

        def table(*kinds: Floats | Ints) -> Floats:
            sums = np.array([np.bincount(cell, kind, np.prod(self._shape)) for kind in kinds])
            return np.where(sums > 1e-6, sums, 0).reshape(2, *self._shape)  # the rest is rounding

        return _Pairs(
            seen=table(within_seen, (total - off) * (others - others_off)),
            full=table(within, total * others),
            lost=table(within - within_seen, off * (others - others_off / 2)),
        )

    def _level_and_rhythm(self, counts: Floats, pairs: _Pairs) -> tuple[Floats, Floats]:
        """Each is fitted given the other, in turn."""
        rhythm = np.ones(self._shape[1:])
        # A group that was never seen is taken to have as much contact a head as the others.
        a_head = _ratio(self._sensors.sizes[:, None, None] * 1.0, _by_group(pairs.full))
        for _ in range(3):
            seen, prior = (
                _by_group(rhythm * pairs.seen),
                _PRIOR_SHARE * _by_group(rhythm * pairs.full),
            )
            pooled = a_head * _ratio(_by_kind(counts), _by_kind(a_head * seen))
            level = _ratio(_by_group(counts) + prior * pooled, seen + prior)
            witnessed = (level * pairs.seen).sum(axis=(0, 1))
            share = _ratio(witnessed, (level * pairs.full).sum(axis=(0, 1)))
            shown = _ratio(counts.sum(axis=(0, 1)), witnessed)
            rhythm = _blend(shown, self._usual_rhythm(shown, share), share)
        return level, rhythm

    def _usual_rhythm(self, shown: Floats, share: Floats) -> Floats:
        """By day and slot: the mean over the open days, or nothing on a closed one."""
        edges, periods = self._grid.slot_edges, self._data.clock.periods.ravel()
        so_far = np.repeat(self._data.clock.active_offsets, 2)[1:-1]
        exists = (np.diff(edges) > 0).reshape(shown.shape)
        weight = np.minimum(share / _TRUSTED, 1) * (share > _BLIND)
        weight *= np.diff(edges).reshape(shown.shape) / (self._grid.day / self._grid.slots)
        is_active = _ratio(np.diff(np.interp(edges, periods, so_far)), np.diff(edges) * 1.0)
        is_active = is_active.reshape(shown.shape)
        self._find_open_days(shown, weight, exists, is_active.max(axis=1) > 0)
        weight *= self.is_open[:, None]
        typical = np.tile(_ratio((shown * weight).sum(axis=0), weight.sum(axis=0)), (len(shown), 1))
        # Hours that no day shows count as average ones, if they lie within the usual day.
        unseen, busy = weight.sum(axis=0) < _BLIND, typical[0] > 0
        inside = np.maximum.accumulate(busy) & np.maximum.accumulate(busy[::-1])[::-1]
        guess = np.maximum(is_active, inside) * (typical[0, busy].mean() if busy.any() else 0)
        self.is_unknown: Bools = unseen & (guess == 0) & exists & self.is_open[:, None]
        return np.where(unseen, guess, typical) * self.is_open[:, None]

    def _find_open_days(self, shown: Floats, weight: Floats, exists: Bools, active: Bools) -> None:
        profile = _ratio((shown * weight).sum(axis=0), weight.sum(axis=0))
        witnessed = weight @ profile
        is_known = witnessed > _CLOSED * (exists @ profile)
        busy = _ratio((shown * weight).sum(axis=1), witnessed)
        usual = (busy**2 * witnessed).sum() / max((busy * witnessed).sum(), _TINY)
        known_open = np.where(is_known, busy > _CLOSED * usual, active)
        self.is_open: Bools = open_days(self._grid, known_open, is_known & ~known_open)
        self.is_guessed: Bools = ~is_known & ~active & (exists @ profile > 0)


def _by_group(table: Floats) -> Floats:
    return table.sum(axis=(2, 3), keepdims=True)


def _by_kind(table: Floats) -> Floats:
    return table.sum(axis=(1, 2, 3), keepdims=True)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.where(below > 0, above / np.maximum(below, _TINY**2), 0)


def _blend(shown: Floats, usual: Floats, share_seen: Floats) -> Floats:
    trust = np.minimum(share_seen / _TRUSTED, 1)
    return trust * shown + (1 - trust) * usual
