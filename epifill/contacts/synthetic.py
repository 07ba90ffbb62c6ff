"""Synthetic school-like contacts of any size, for the demo, tests and benchmarks."""

from dataclasses import replace

import numpy as np

from epifill.base.arrays import Ints, positions_within
from epifill.base.units import DAY, HOUR
from epifill.contacts.clock import Clock
from epifill.contacts.links import Links
from epifill.contacts.outages import Locations
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts

_RESOLUTION = 20
_OPENS, _SCHOOL_DAY = 8 * HOUR, 9 * HOUR
_LONGEST_EPISODE = 90


def synthetic_school(
    groups: int = 6,
    group_size: int = 25,
    days: int = 3,
    episodes_per_day: float = 60,
    seed: int = 0,
) -> Contacts:
    """Make up a school: classes, nights, uneven sociability, heavy-tailed weights and durations.

    Each person has about `episodes_per_day` episodes a day and a number of links that does not
    grow with the school. Nothing here was measured: do not draw conclusions from it.
    """
    rng = np.random.default_rng(seed)
    people = groups * group_size
    group = np.arange(people) // group_size
    sociability = rng.lognormal(0, 0.4, people)
    links = _links(group, group_size, rng)

    pull = sociability[links.first] * sociability[links.second] * rng.lognormal(0, 1.4, len(links))
    pull *= np.where(links.within(group), 4, 1)
    episodes = rng.poisson(pull / pull.sum() * people * days * episodes_per_day / 2)
    link = np.repeat(np.arange(len(links)), episodes)
    durations = np.minimum(rng.zipf(2.3, len(link)), _LONGEST_EPISODE)
    starts = _episode_starts(len(link), days, rng)

    steps = np.repeat(starts, durations) + positions_within(durations)
    link = np.repeat(link, durations)
    origin = _OPENS + float(steps.min()) * _RESOLUTION
    steps -= steps.min()
    roster = Roster.of(
        [f"p{k + 1:0{len(str(people))}}" for k in range(people)],
        [f"class-{k + 1}" for k in group] if groups > 1 else None,
    )
    clock = Clock.around(steps, origin, _RESOLUTION)
    return Contacts.from_records(roster, clock, steps, links.first[link], links.second[link])


def with_locations(data: Contacts, rng: np.random.Generator, window: int = 45) -> Contacts:
    """Make up locations for any record, one for each `window` steps in which a person met someone.

    They were in their group's room, or in a common yard if they met another group. One time in ten
    the place is wrong, and drawn at random.
    """
    steps, first, second = data.records()
    group, yard = data.roster.group, len(data.roster.group_names)
    keys, slot = np.unique(
        np.r_[first, second].astype(np.int64) << 32 | np.tile(steps // window, 2),
        return_inverse=True,
    )
    outside = np.bincount(slot, np.tile(group[first] != group[second], 2)) > 0
    place = np.where(outside, yard, group[keys >> 32])
    place = np.where(rng.random(len(keys)) < 0.1, rng.integers(yard + 1, size=len(keys)), place)
    when = np.zeros(len(keys), np.int64)
    when[slot] = np.tile(steps, 2)
    names = (*(f"room {name}" for name in data.roster.group_names), "yard")
    return replace(data, locations=Locations.of(when, keys >> 32, place, names))


def _links(group: Ints, group_size: int, rng: np.random.Generator) -> Links:
    """Most classmates, and a few people from anywhere."""
    people = len(group)
    ones = np.repeat(np.arange(people), 18)
    classmates = group[ones] * group_size + rng.integers(group_size, size=len(ones))
    others = np.where(rng.random(len(ones)) < 0.7, classmates, rng.integers(people, size=len(ones)))
    return Links.from_keys(np.unique(Links.between(ones, others).take(ones != others).keys))


def _episode_starts(count: int, days: int, rng: np.random.Generator) -> Ints:
    """Steps of the school day, half of them crowded into three recesses."""
    recess = rng.choice([2, 4.5, 7], count) * HOUR + rng.uniform(0, HOUR / 2, count)
    seconds = np.where(rng.random(count) < 0.5, recess, rng.uniform(0, _SCHOOL_DAY, count))
    return ((rng.integers(days, size=count) * DAY + seconds) // _RESOLUTION).astype(np.int64)
