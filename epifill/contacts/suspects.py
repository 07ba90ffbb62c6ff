"""Which silences of a suspect are outages: as many as comparable people lack."""

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints, positions_within
from epifill.contacts.day_grid import DayGrid
from epifill.contacts.sensors import Sensors
from epifill.contacts.silences import long_silences
from epifill.contacts.temporal import Contacts

FEWEST_TO_COMPARE = 5
# A group's own share of silence is mixed with everyone's, as if this many others were members.
_BORROWED_PEOPLE = 5
# A day stands out if its excess is this many standard errors.
_STANDS_OUT = 2.5
_MOST_SILENT = 0.95


def comparable_people(sensors: Sensors, suspects: Ints) -> Ints:
    """The observed with no outage, stated or suspected."""
    return np.setdiff1d(np.flatnonzero(sensors.roster.observed & ~sensors.has_holes), suspects)


def excess_silences(data: Contacts, stated: Sensors, suspects: Ints, grid: DayGrid) -> Ints:
    """Rows of (person, first step, end step), each within one day.

    Time is weighted by the contacts made in it, so that nights and weekends count for nothing.
    """
    if len(data) == 0:
        return np.zeros((0, 3), np.int64)
    silences, moments = long_silences(data), np.sort(data.timelines.steps)
    pieces, whole = _cut_into_days(silences.spans, grid)
    person, day = pieces[:, 0], grid.day_of(pieces[:, 1])
    busy = np.diff(np.searchsorted(moments, grid.day_edges))
    share = np.diff(np.searchsorted(moments, pieces[:, 1:]))[:, 0] / np.maximum(busy[day], 1)
    days, place = np.flatnonzero(busy), np.cumsum(busy > 0) - 1
    silent = np.zeros((len(data.roster), len(days)))
    np.add.at(silent, (person, place[day]), share)
    others = comparable_people(stated, suspects)
    quota = _excess(silent, suspects, others, data.roster.group, busy[days]) * len(suspects)

    # The pieces that fill most of their day go first, and of those the least expected.
    order = np.lexsort((-silences.expected[whole], -np.round(share * 4), day))
    order = order[np.isin(person[order], suspects) & (share[order] > 0)]
    so_far = np.r_[0, share[order].cumsum()]
    before = so_far[:-1] - so_far[np.searchsorted(day[order], day[order])]
    return pieces[order[before + share[order] / 2 < quota[place[day[order]]]]]


def _cut_into_days(spans: Ints, grid: DayGrid) -> tuple[Ints, Ints]:
    """The pieces, and for each the span that it is a part of."""
    first, last = grid.day_of(spans[:, 1]), grid.day_of(spans[:, 2] - 1)
    whole = np.repeat(np.arange(len(spans)), last - first + 1)
    day = first[whole] + positions_within(last - first + 1)
    start = np.maximum(spans[whole, 1], grid.day_edges[day])
    end = np.minimum(spans[whole, 2], grid.day_edges[day + 1])
    return np.column_stack([spans[whole, 0], start, end]), whole


def _excess(silent: Floats, suspects: Ints, others: Ints, group: Ints, busy: Ints) -> Floats:
    """By day, the share of the suspects' time in which they were off.

    `silent` is each person's share of each day in long silences. Someone who is off for a share q
    and otherwise silent for a share c is silent for q + (1 - q) c.
    """
    theirs = silent[suspects].mean(axis=0)
    if len(others) < FEWEST_TO_COMPARE:  # then their own best day shows the ordinary silence
        usual = theirs[busy >= busy.mean() / 2].min()
        return np.maximum(theirs - usual, 0) / (1 - min(usual, _MOST_SILENT))
    sums = np.zeros((group.max() + 1, silent.shape[1]))
    np.add.at(sums, group[others], silent[others])
    members = np.bincount(group[others], minlength=len(sums))[:, None] + _BORROWED_PEOPLE
    by_group = (sums + _BORROWED_PEOPLE * silent[others].mean(axis=0)) / members
    usual = by_group[group[suspects]].mean(axis=0)
    room = 1 - np.minimum(usual, _MOST_SILENT)
    excess = (theirs - usual) / room
    scatter = np.sqrt((silent[others].var(axis=0) + 0.01) * (1 / len(suspects) + 1 / len(others)))
    return _without_noise(excess, excess > _STANDS_OUT * scatter / room, busy)


def _without_noise(excess: Floats, stands_out: Bools, busy: Ints) -> Floats:
    """Days that do not stand out share their mean, so that chance rises and falls cancel."""
    if stands_out.all():
        return excess
    rest = np.average(excess[~stands_out], weights=busy[~stands_out])
    return np.where(stands_out, excess, np.maximum(rest, 0))
