"""Stand-ins: whoever is off gets the contacts of a similar person who is on at the time."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Ints
from epifill.base.compiled import kernel
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.silences import GroupActivity
from epifill.contacts.temporal import Contacts

# Someone who is off copies the first of their candidates who is on. The first is matched by
# activity, the last few come from any group, and the rest are random members of their own.
_CANDIDATES = 12
_FROM_ANY_GROUP = 3
# How far a stand-in may rank from the person in activity, as a share of the group.
_RANK_SPREAD = 0.1
# A person's activity counts as known if they were on for this share of their group's contacts.
_LEAST_WITNESSED = 0.05
_FIRST_CAPACITY = 1024
_NOBODY = -1


class StandIns:
    """`holes` and `records` have rows of (person, first step, end step) and (step, pair)."""

    def __init__(self, data: Contacts, holes: Ints, records: Ints) -> None:
        self._data, self._records = data, records
        activity, people = GroupActivity(data), len(data.roster)
        missed = np.bincount(holes[:, 0], activity.during(holes), people)
        witnessed = np.maximum(activity.in_all() - missed, 0)
        self._is_known = witnessed > _LEAST_WITNESSED * activity.in_all()
        self._rates = activity.own / np.maximum(witnessed, 1)
        self._has_holes = np.bincount(holes[:, 0], minlength=people) > 0
        changes = [
            np.column_stack([holes[:, [k, 0]], np.full(len(holes), sign)])
            for k, sign in ((1, 1), (2, -1))
        ]
        both = np.concatenate(changes)
        self._changes = both[np.argsort(both[:, 0], kind="stable")]

    def copies(self, rng: Generator) -> Ints:
        added = _copies(self._records, self._changes, *self._candidates(rng))
        poll()
        return added

    def _candidates(self, rng: Generator) -> tuple[Ints, Ints]:
        """For each person, stand-ins in order of preference, and a witness (see `_copies`)."""
        roster = self._data.roster
        members, starts = roster.members(rng.permuted(roster.present))
        candidates, witness = np.zeros((len(roster), _CANDIDATES), np.int64), np.arange(len(roster))
        for group in np.split(members, starts[1:-1]):
            needy, sound = group[self._has_holes[group]], group[~self._has_holes[group]]
            if len(needy) == 0:
                continue
            witness[needy] = rng.choice(sound if len(sound) else group, len(needy))
            candidates[needy] = rng.choice(roster.present, (len(needy), _CANDIDATES))
            own_group = _CANDIDATES - 1 - _FROM_ANY_GROUP
            candidates[needy, 1:-_FROM_ANY_GROUP] = rng.choice(group, (len(needy), own_group))
            if len(sound):
                # Ranks are matched evenly, so that the stand-ins are a fair sample of the rest.
                ranks = np.argsort(np.argsort(self._rates[needy], kind="stable")) / len(needy)
                blurred = ranks + rng.normal(0, _RANK_SPREAD, len(needy))
                blurred = np.where(self._is_known[needy], blurred, rng.random(len(needy)))
                places = (np.argsort(np.argsort(blurred)) + rng.random()) / len(needy) * len(sound)
                candidates[needy, 0] = sound[np.argsort(self._rates[sound], kind="stable")][
                    places.astype(int)
                ]
            else:
                candidates[needy, 0] = rng.choice(group, len(needy))
        return candidates, witness


@kernel
def _copies(records: Ints, changes: Ints, candidates: Ints, witness: Ints) -> Ints:
    """The contacts to add, as rows of (step, person, person), in one pass over the record.

    `changes` has rows of (step, person, +1 or -1) for sensors going off and on. `follower` chains
    each stand-in to those they stand in for, who all get a copy of the stand-in's contacts. Nobody
    meets themselves, so contacts between a person and their stand-in are copied from those between
    the stand-in and the person's `witness`, a random member of the group.
    """
    off, follower = np.zeros(len(witness), np.int64), np.full(len(witness), _NOBODY)
    added, count, change = np.empty((_FIRST_CAPACITY, 3), np.int32), 0, 0
    for step, one, other in records:
        if change < len(changes) and changes[change, 0] <= step:
            while change < len(changes) and changes[change, 0] <= step:
                off[changes[change, 1]] += changes[change, 2]
                change += 1
            if is_stopped():
                break
            follower[:] = _NOBODY
            for person in np.flatnonzero(off):
                for stand_in in candidates[person]:
                    if off[stand_in] == 0:
                        follower[person], follower[stand_in] = follower[stand_in], person
                        break
        if off[one] or off[other]:
            continue
        x = np.int64(one)
        while x != _NOBODY:
            y = np.int64(other)
            while y != _NOBODY:
                if count + 2 > len(added):
                    added = np.concatenate((added, added))
                added[count, 0], added[count, 1], added[count, 2] = step, x, y
                count += x != one or y != other
                if (y == other and x != one and witness[x] == other) or (
                    x == one and y != other and witness[y] == one
                ):
                    added[count, 0] = step
                    added[count, 1], added[count, 2] = (
                        (x, np.int64(one)) if y == other else (y, np.int64(other))
                    )
                    count += 1
                y = follower[y]
            x = follower[x]
    return added[:count]
