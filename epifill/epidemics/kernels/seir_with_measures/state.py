"""What is known of one run: the course of each case, and who is at home or away."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import inlined
from epifill.base.draws import Stream
from epifill.epidemics.kernels.details import Log, empty_log
from epifill.epidemics.kernels.infection_queue import Queue, empty_queue
from epifill.epidemics.kernels.people import People
from epifill.epidemics.kernels.seir_with_measures.rules import FORTNIGHT, LONGEST_MEMORY, Rules

UNREACHED, IMMUNE, INFECTED = range(3)
NEVER, LONG_AGO = 2**31 - 1, -(2**30)  # as days

_RUN = np.dtype(
    [(name, np.float64) for name in ("morning", "limit", "days_at_home", "tests", "remote_days")]
    + [(name, np.int64) for name in ("today", "reached", "size", "active", "found", "sent_home")]
    + [("offspring", np.int64), ("key", np.uint64)]
)
# `onset`, `later_stage` and `recovery` are in calendar time. The rest is the search for attempts:
# the stage that it is in, which lasts from `begin` to `end` in record time, the `position` reached
# along the person's contacts, and the next attempt that it found.
_CASE = np.dtype(
    [(name, np.float64) for name in ("onset", "later_stage", "recovery", "begin", "end", "rate")]
    + [(name, np.float64) for name in ("gap", "position", "lap_start", "attempt_time")]
    + [("stream", np.uint64)]
    + [(name, np.int32) for name in ("attempt_on", "attempt_day", "attempt_date", "symptom_day")]
    + [(name, np.bool_) for name in ("symptomatic", "in_later_stage", "is_first", "was_found")],
    align=True,
)


class Whereabouts(NamedTuple):
    """A person is at home from morning `home_since` to morning `home_until`.

    Bit k of `home_before` is for the day k + 1 before `home_since`. Bit k of `away` is for day k of
    a fortnight, and `away_counts` adds those up. `ever_home` lists who has been sent home.
    """

    home_since: Ints
    home_until: Ints
    home_before: Ints
    away: Ints
    away_counts: Ints
    ever_home: Ints


class Responses(NamedTuple):
    """`adherents` has for each rule a bit for each place in `Rules.members`, and `adherent_counts`
    adds those up. `cases_found` and `tests_due` (bit 0: today) are by rule and group.
    `found` lists this morning's new cases, and the last two are room for tracing."""

    adherents: Ints
    adherent_counts: Ints
    cases_found: Ints
    tests_due: Ints
    found: Ints
    time_met: Floats
    partners: Ints


class State(NamedTuple):
    """`people` has this run's factors, vaccines included. `active` lists the cases not yet over."""

    run: np.ndarray
    people: People
    status: Ints
    reached: Ints
    active: Ints
    cases: np.ndarray
    infected_when: Floats
    by_a_first_case: Ints
    queue: Queue
    log: Log
    where: Whereabouts
    responses: Responses
    rng: Stream


def state_for_measures(people: People, rules: Rules) -> State:
    size = len(rules.group)

    def each(dtype: type, value: int = 0) -> Ints:
        return np.full(size, value, dtype)

    own = people._replace(
        susceptibility=people.susceptibility.copy(),
        infectiousness=people.infectiousness.copy(),
        symptomatic=people.symptomatic.copy(),
    )
    homes = each(np.int32, LONG_AGO), each(np.int32, LONG_AGO), each(np.int64)
    by_group = (np.zeros(rules.by_group.shape, np.int64) for _ in range(2))
    return State(
        run=unshared_zeros(1, _RUN),
        people=own,
        status=each(np.int8),
        reached=each(np.int32),
        active=each(np.int32),
        cases=np.zeros(size, _CASE),
        infected_when=np.zeros(size),
        by_a_first_case=each(np.int8),
        queue=empty_queue(size),
        log=empty_log(size),
        where=Whereabouts(*homes, each(np.int32), np.zeros(FORTNIGHT, np.int64), each(np.int32)),
        responses=Responses(
            np.zeros((len(rules.table), size // 64 + 1), np.uint64),
            np.zeros(len(rules.table), np.int64),
            next(by_group),
            next(by_group),
            each(np.int32),
            np.zeros(size),
            each(np.int32),
        ),
        rng=unshared_zeros(1, np.uint64),
    )


@inlined
def morning_of(rules: Rules, run: np.void, day: int) -> float:
    return run["morning"] + day * rules.day


@inlined
def day_of(rules: Rules, run: np.void, time: float) -> int:
    """The day whose morning is the last one before or at this calendar time."""
    return int(min(np.floor((time - run["morning"]) / rules.day), NEVER - 1))


@inlined
def adheres(rules: Rules, responses: Responses, k: int, person: int) -> bool:
    place = np.uint64(rules.place[np.uint64(person)])
    word = responses.adherents[k, place >> np.uint64(6)]
    return word >> (place & np.uint64(63)) & np.uint64(1) != 0


@inlined
def is_on_site(where: Whereabouts, person: int, today: int, date: int) -> bool:
    """`date` is the day of the fortnight."""
    is_away = where.away[np.uint64(person)] >> date & 1
    return (where.home_until[np.uint64(person)] <= today) & (is_away == 0)


@inlined
def was_on_site(where: Whereabouts, person: int, day: int) -> bool:
    if day >= where.home_since[person]:
        return is_on_site(where, person, day, day % FORTNIGHT)
    was_home = where.home_before[person] >> (where.home_since[person] - 1 - day) & 1
    return (was_home | where.away[person] >> day % FORTNIGHT & 1) == 0


@inlined
def send_home(rules: Rules, run: np.void, where: Whereabouts, person: int, days: int) -> None:
    """From this morning on. Days at home that overlap count once, and only up to the horizon."""
    today, since, until = run["today"], where.home_since[person], where.home_until[person]
    if today + days <= until:
        return
    if until == LONG_AGO:
        where.ever_home[run["sent_home"]] = person
        run["sent_home"] += 1
    if until < today:
        last_stay = (1 << min(until - since, LONGEST_MEMORY)) - 1
        earlier = where.home_before[person] << min(until - since, LONGEST_MEMORY) | last_stay
        where.home_before[person] = earlier << min(today - until, LONGEST_MEMORY)
        where.home_since[person] = today
    where.home_until[person] = today + days
    last = min(today + days, (run["limit"] - run["morning"]) / rules.day)
    run["days_at_home"] += max(last - max(until, today), 0)
