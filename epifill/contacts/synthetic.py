"""Synthetic school-like contacts of any size, for the demo, tests and benchmarks."""

import math
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from epifill.base.arrays import Ints, positions_within
from epifill.base.errors import InputError, LimitError, quoted
from epifill.base.units import DAY, HOUR
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.links import Links, pair_keys, split_keys
from epifill.contacts.outages import Locations
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts

# These figures are made up, to look roughly like a school.
_RESOLUTION = 20  # seconds
_OPENS, _SCHOOL_DAY = 8 * HOUR, 9 * HOUR
_RECESS_HOURS = (2, 4.5, 7)  # after opening
_RECESS_LENGTH = HOUR / 2
_SHARE_IN_RECESS = 0.5
_PARTNERS_DRAWN = 18  # by each person, with repeats
_SHARE_OF_CLASSMATES = 0.7
_CLASSMATE_PULL = 4  # times the episodes of a link between classes
_SOCIABILITY_LOG_SD, _LINK_LOG_SD = 0.4, 1.4
_DURATION_EXPONENT = 2.3
_LONGEST_EPISODE = 90  # steps
_SHARE_OF_WRONG_PLACES = 0.1
_LOCATION_WINDOW = 45  # steps, a quarter of an hour at this resolution

_MOST_DAYS = int(MOST_STEPS * _RESOLUTION // DAY) - 1
# Partners or episodes. More would take hundreds of gigabytes.
_MOST_DRAWS = 2**31


def synthetic_school(
    groups: int = 6,
    group_size: int = 25,
    days: int = 3,
    episodes_per_day: float = 60,
    seed: int = 0,
) -> Contacts:
    """Make up a school: classes, nights, uneven sociability, heavy-tailed weights and durations.

    Contacts fall in steps of 20 seconds, and a person's number of links does not grow with the
    school. Nothing here was measured: use it to try things, and draw no conclusions from it.

    Args:
        groups: The number of classes, named `class-1` and so on. With 1, there are no groups.
        group_size: The number of people in each class.
        days: The number of school days, with no weekends between them.
        episodes_per_day: About how many episodes (unbroken runs of contacts) a person has a day.
        seed: The same seed gives the same school.

    Returns:
        A temporal dataset in which everyone is observed.

    Raises:
        InputError: An argument has the wrong type or range, or the school came out with no contact.

    Example:
        >>> import epifill
        >>> school = epifill.synthetic_school(groups=2, group_size=10, days=1)
        >>> len(school.roster), list(school.roster.group_names)
        (20, ['class-1', 'class-2'])
    """
    groups, group_size = _count("groups", groups), _count("group_size", group_size)
    days, people = _count("days", days), groups * group_size
    _check_size(people, days, episodes_per_day)
    rng = _generator(seed)
    group = np.arange(people) // group_size
    sociability = rng.lognormal(0, _SOCIABILITY_LOG_SD, people)
    links = _links(group, group_size, rng)

    pull = sociability[links.first] * sociability[links.second]
    pull *= rng.lognormal(0, _LINK_LOG_SD, len(links))
    pull *= np.where(links.within(group), _CLASSMATE_PULL, 1)
    episodes = rng.poisson(pull / pull.sum() * people * days * episodes_per_day / 2)
    link = np.repeat(np.arange(len(links)), episodes)
    if len(link) == 0:
        raise InputError("The school came out with no contact; raise `episodes_per_day`.")
    durations = np.minimum(rng.zipf(_DURATION_EXPONENT, len(link)), _LONGEST_EPISODE)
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


def with_locations(
    data: Contacts, rng: np.random.Generator, window: int = _LOCATION_WINDOW
) -> Contacts:
    """Make up locations for any record, one for each `window` steps in which a person met someone.

    They were in their group's room, or in a common yard if they met another group. One time in ten
    the place is wrong, and drawn at random.
    """
    steps, first, second = data.records()
    group, yard = data.roster.group, len(data.roster.group_names)
    keys, slot = np.unique(
        pair_keys(np.r_[first, second], np.tile(steps // window, 2)), return_inverse=True
    )
    person, _ = split_keys(keys)
    outside = np.bincount(slot, np.tile(group[first] != group[second], 2)) > 0
    place = np.where(outside, yard, group[person])
    is_wrong = rng.random(len(keys)) < _SHARE_OF_WRONG_PLACES
    place = np.where(is_wrong, rng.integers(yard + 1, size=len(keys)), place)
    when = np.zeros(len(keys), np.int64)
    when[slot] = np.tile(steps, 2)
    names = (*(f"room {name}" for name in data.roster.group_names), "yard")
    return replace(data, locations=Locations.of(when, person, place, names))


def _is_positive(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and 0 < value < math.inf


def _count(name: str, value: int) -> int:
    if not _is_positive(value) or value != int(value):
        raise InputError(f"`{name}` must be a whole number of 1 or more, not {_shown(value)}.")
    return int(value)


def _check_size(people: int, days: int, episodes_per_day: float) -> None:
    if not _is_positive(episodes_per_day):
        raise InputError(
            f"`episodes_per_day` must be a number above 0, not {_shown(episodes_per_day)}."
        )
    if people < 2:
        raise InputError("A school needs at least two people; raise `groups` or `group_size`.")
    if days > _MOST_DAYS:
        raise LimitError(f"`days` can be at most {_MOST_DAYS:,}.")
    episodes_each = days * float(min(episodes_per_day, 2 * _MOST_DRAWS)) / 2
    if people > _MOST_DRAWS / max(_PARTNERS_DRAWN, episodes_each):
        raise LimitError(
            "The school is too large; lower `groups`, `group_size`, `days` or `episodes_per_day`."
        )


def _generator(seed: int) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"`seed` must be an integer of 0 or more, not {_shown(seed)}.") from None


def _shown(value: object) -> str:
    return f"the {type(value).__name__} {quoted(value)}"


def _links(group: Ints, group_size: int, rng: np.random.Generator) -> Links:
    """Links mostly to classmates, and to a few people from anywhere."""
    people = len(group)
    ones = np.repeat(np.arange(people), _PARTNERS_DRAWN)
    classmates = group[ones] * group_size + rng.integers(group_size, size=len(ones))
    in_class = rng.random(len(ones)) < _SHARE_OF_CLASSMATES
    others = np.where(in_class, classmates, rng.integers(people, size=len(ones)))
    return Links.from_keys(np.unique(Links.between(ones, others).take(ones != others).keys))


def _episode_starts(count: int, days: int, rng: np.random.Generator) -> Ints:
    """Steps of the school day, half of them crowded into three recesses."""
    recess = rng.choice(_RECESS_HOURS, count) * HOUR + rng.uniform(0, _RECESS_LENGTH, count)
    in_recess = rng.random(count) < _SHARE_IN_RECESS
    seconds = np.where(in_recess, recess, rng.uniform(0, _SCHOOL_DAY, count))
    return ((rng.integers(days, size=count) * DAY + seconds) // _RESOLUTION).astype(np.int64)
