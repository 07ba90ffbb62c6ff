"""The few kinds of rule that the kernel follows. Every measure is put in these terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.contacts.roster import Roster

FIND_BY_SYMPTOMS, TEST_ON_DAYS, TEST_THE_GROUP, CLOSE_THE_GROUP, CLOSE_ALL, TRACE = range(6)
PROTECT_AT_RANDOM, PROTECT_THE_CHOSEN, AWAY_ON_RANDOM_DAYS, AWAY_IN_TURNS = range(6, 10)
SCALE_INFECTIOUSNESS = 10

FORTNIGHT = 14
LONGEST_MEMORY = 60  # days; delays and look-backs are kept as the bits of one word

_RULE = np.dtype(
    [(name, np.int64) for name in ("kind", "days_home", "days", "count")] + [("contacts", float)]
)


@dataclass(frozen=True)
class Rule:
    """What the fields mean depends on the kind:

    kind                  by_group      days (as bits)     count              factors
    FIND_BY_SYMPTOMS      chance
    TEST_ON_DAYS          adherence     weekdays           every n-th week    sensitivity by stage
    TEST_THE_GROUP        adherence     delays                                sensitivity by stage
    CLOSE_*               1 if it may                      cases found
    TRACE                 chance                           days to look back
    PROTECT_*             coverage                                            of a vaccine
    AWAY_ON_RANDOM_DAYS   days a week   open weekdays
    AWAY_IN_TURNS                       one half's days, in a fortnight; above those, the other's
    SCALE_INFECTIOUSNESS  factor

    `contacts` is how many make someone a traced contact, and `chosen` says who is protected.
    """

    kind: int
    by_group: Floats | float = 1.0
    days_home: int = 0
    days: int = 0
    count: int = 1
    contacts: float = 0.0
    factors: tuple[float, ...] = ()
    chosen: Bools | bool = False


class Rules(NamedTuple):
    """Rule k is row k of each of the first four. `members` lists the observed by group, and
    `place` says where in that list each person is.

    Morning d comes at calendar time `morning + d * day`, in steps.
    """

    table: np.ndarray
    by_group: Floats
    factors: Floats
    chosen: Bools
    group: Ints
    members: Ints
    members_from: Ints
    place: Ints
    day: float
    morning: float


def compiled(rules: Sequence[Rule], roster: Roster, day: float, morning: float) -> Rules:
    table = np.array([(r.kind, r.days_home, r.days, r.count, r.contacts) for r in rules], _RULE)
    by_group, factors = np.zeros((len(rules), len(roster.group_names))), np.zeros((len(rules), 4))
    chosen = np.zeros((len(rules), len(roster)), bool)
    for k, rule in enumerate(rules):
        by_group[k], chosen[k] = rule.by_group, rule.chosen
        factors[k, : len(rule.factors)] = rule.factors
    members = roster.members(roster.present)
    place = np.zeros(len(roster), np.int32)
    place[members[0]] = np.arange(len(members[0]))
    return Rules(table, by_group, factors, chosen, roster.group, *members, place, day, morning)
