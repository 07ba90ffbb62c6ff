"""Filling outages: each hole from the best source that it has. See docs/outages.md."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.stopping import poll
from epifill.contacts.holes import Holes
from epifill.contacts.temporal import Contacts
from epifill.surrogates.transplant.like_groups import copies_of_like_groups
from epifill.surrogates.transplant.other_times import OtherTimes
from epifill.surrogates.transplant.stand_ins import StandIns

# With less than this share of their group on, people's own other days are the better source.
_DIM = 0.5
# With less than this share on, or fewer people than this, nobody in the group can stand in.
_DARK, _FEWEST_STAND_INS = 0.25, 2
# Where this much of the contact is between pairs that meet again, as in households, a stand-in's
# partners are the wrong people, and own days are the better source for everyone.
_PERSISTENT = 0.85
# Sources are drawn again, at most this often, until so much of a day's expected loss is made up.
_ROUNDS, _CLOSE_ENOUGH = 4, 0.97


class OutageFill:
    def __init__(self, holes: Holes) -> None:
        self._holes, self._data, self._sensors = holes, holes.data, holes.sensors
        steps, first, second = self._data.records()
        self._order = np.argsort(steps, kind="stable")
        self._records = np.column_stack([steps, first, second])[self._order]

    @cached_property
    def _stand_ins(self) -> StandIns:
        return StandIns(self._data, self._holes.spans, self._records)

    @cached_property
    def _other_times(self) -> OtherTimes:
        return OtherTimes(self._holes, self._records, self._order)

    @cached_property
    def _own_days_for_all(self) -> bool:
        has_days = self._holes.expected.is_open.sum() > 1
        return bool(has_days and self._other_times.persistence >= _PERSISTENT)

    def fill(self, rng: Generator) -> Contacts:
        data = self._data
        assert data.outages is not None
        added = self._added(rng) if len(self._holes) and len(data) else self._records[:0]
        steps, first, second = np.r_[self._records, added].T
        clock = data.clock.including(added[:, 0])
        filled = Contacts.from_records(data.roster, clock, steps, first, second)
        return replace(filled, outages=replace(data.outages, filled=True))

    def _added(self, rng: Generator) -> Ints:
        """Stand-ins in a bright group are a fair sample of it. Other copies are from other times
        or groups, so they are thinned or drawn again until they match the expected loss."""
        is_aimed = self._aimed_cells()
        if not is_aimed.any():
            return self._stand_ins.copies(rng)
        expected = self._holes.expected.by_day * is_aimed
        wanted, added = expected.copy(), np.zeros((0, 3), np.int64)
        for turn in range(_ROUNDS):
            poll()
            offer = self._offer(wanted, rng)
            keys, distinct = np.unique(self._keys(offer), return_index=True)
            offer = offer[distinct[~np.isin(keys, self._keys(added))]]
            cell = self._holes.cells_of(*offer.T)
            offered = np.bincount(cell, minlength=wanted.size).reshape(wanted.shape)
            chance = np.where(is_aimed, wanted / np.maximum(offered, 1), turn == 0)
            # A link's day is kept or dropped as a whole, so that episodes keep their lengths.
            days = np.column_stack([self._holes.grid.day_of(offer[:, 0]), offer[:, 1:]])
            links, link = np.unique(self._keys(days), return_inverse=True)
            added = np.r_[added, offer[rng.random(len(links))[link] < chance.ravel()[cell]]]
            wanted = np.maximum(wanted - offered, 0)
            wanted[:, wanted.sum(axis=0) <= (1 - _CLOSE_ENOUGH) * expected.sum(axis=0)] = 0
            if not wanted.any():
                break
        return added

    def _aimed_cells(self) -> Bools:
        """By group and day: whether someone who is off then does without stand-ins."""
        grid, roster = self._holes.grid, self._data.roster
        stretches = self._sensors.stretches(roster.group, np.ones(len(roster)), grid.day_edges)
        sizes = self._sensors.sizes[stretches.owner]
        dim = _too_few(sizes - stretches.off, sizes, _DIM) | self._own_days_for_all
        dim &= (stretches.off > 0) & (stretches.length > 0)
        cells = np.zeros((len(roster.group_names), grid.days), bool)
        cells[stretches.owner[dim], grid.day_of(stretches.start[dim])] = True
        return cells

    def _offer(self, wanted: Floats, rng: Generator) -> Ints:
        """One filling of the holes, for the days on which contacts are `wanted`."""
        grid, copies = self._holes.grid, self._stand_ins.copies(rng)
        copies = copies[~self._lacks_stand_ins(copies, _DARK)]
        day_of, days = grid.day_of(copies[:, 0]), np.flatnonzero(wanted.any(axis=0))
        found = [copies[~np.isin(day_of, days)]]
        for day in days.tolist():
            found += self._offer_on(
                day, copies[slice(*np.searchsorted(day_of, [day, day + 1]))], rng
            )
        offer = np.concatenate(found)
        # If nobody met although sensors were on, the place was closed.
        is_open = self._data.clock.is_active(offer[:, 0]) | self._is_down(offer)
        return offer[is_open]

    def _offer_on(self, day: int, stand_ins: Ints, rng: Generator) -> list[Ints]:
        """Own days, else stand-ins, else a like group, else other hours of the same day."""
        times, edges = self._other_times, self._holes.grid.day_edges[day : day + 2]
        off = self._sensors.share_off(edges)[:, 0]
        days = times.other_days(day, off, rng)
        own = times.copies(days, day, rng)
        if self._own_days_for_all:
            found = [
                own,
                stand_ins[~times.knows[stand_ins[:, 1:]].all(axis=1) & ~days.serve(stand_ins)],
            ]
        else:
            replaced = self._lacks_stand_ins(stand_ins, _DIM) & days.serve(stand_ins)
            found = [own[self._lacks_stand_ins(own, _DIM)], stand_ins[~replaced]]
        expected = self._holes.expected
        never_seen = expected.seen[:, expected.is_open].max(axis=1, initial=0) < _DARK
        needy = np.flatnonzero((never_seen & (expected.by_slot[:, day] > 0)).any(axis=1))
        if len(needy):
            records = self._records[slice(*np.searchsorted(self._records[:, 0], edges))]
            share_on = expected.seen[:, day].mean(axis=1)
            alike = copies_of_like_groups(self._data.roster, needy, share_on, records, rng)
            hours = times.copies(times.other_hours(rng), day, rng)
            rest = np.r_[
                alike[~self._is_down(alike)], hours[self._is_down(hours) | (len(alike) == 0)]
            ]
            found.append(rest[self._lacks_stand_ins(rest, _DARK) & ~days.serve(rest)])
        return found

    def _lacks_stand_ins(self, rows: Ints, share: float) -> Bools:
        """Whether an end of each contact is off, with less than this share of its group on."""
        sensors, steps, lacks = self._sensors, rows[:, 0], np.zeros(len(rows), bool)
        for people in rows[:, 1:].T:
            sizes = sensors.sizes[self._data.roster.group[people]]
            too_few = _too_few(sensors.on_in_group(people, steps), sizes, share)
            lacks[too_few] |= ~sensors.is_on(people[too_few], steps[too_few])
        return lacks

    def _is_down(self, rows: Ints) -> Bools:
        return self._sensors.share_on(rows[:, 0]) < _DARK

    def _keys(self, rows: Ints) -> Ints:
        """One number for each row of (step, pair), whichever way round the pair is."""
        people, rows = len(self._data.roster), rows.astype(np.int64)
        return (rows[:, 0] * people + rows[:, 1:].min(axis=1)) * people + rows[:, 1:].max(axis=1)


def _too_few(on: Floats, sizes: Ints, share: float) -> Bools:
    return on < np.maximum(share * sizes, _FEWEST_STAND_INS)
