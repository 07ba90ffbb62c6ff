"""Warnings that the days of an epidemic are not those of real life."""

from collections.abc import Iterator, Sequence

import numpy as np

from epifill.base.units import DAY, HOUR, spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.epidemics.calendar import open_in_words
from epifill.epidemics.schedule import Schedule, can_have_days, days_in_words
from epifill.epidemics.spec import Point

# A quicker disease dies out in any night, wherever the record ends.
_OUTLASTS_A_BREAK = 2 * HOUR
_FACTOR_WORTH_A_WARNING = 1.1
_FEW_HOURS = 4
_WEEK = 7 * DAY


def static_warnings(data: Dataset, points: Sequence[Point]) -> list[str]:
    if not isinstance(data, Network) or all(point.mu * DAY <= 1 for point in points):
        return []
    return [
        "A static network has no daily rhythm, so with an infectious period under a day the risk "
        "can be far too high. Use temporal data, or a survey method with `timelines`."
    ]


def calendar_warnings(
    data: Dataset, points: Sequence[Point], *, is_measured: bool
) -> Iterator[str]:
    """`is_measured` is false for a list whose contact times were drawn from a default."""
    epidemic, schedule = points[0].epidemic, points[0].schedule
    if schedule is not None:
        yield from _of_the_days_dealt(schedule)
        yield from _of_few_days(schedule, points)
        if epidemic.calendar_or_default == "auto":
            yield from _of_the_days_guessed(schedule)
    elif epidemic.calendar is None and isinstance(data, Contacts) and can_have_days(data):
        yield from _of_the_loop(data, points)
    elif epidemic.calendar is None and isinstance(data, Network) and is_measured:
        yield from _of_the_average(data, points)
    starts_alike = epidemic.start_time is not None or epidemic.timing == "discrete"
    if epidemic.r0 is not None and starts_alike and not epidemic.loop:
        yield (
            "`r0` is for a case infected at any time of a record that stops, but these runs all "
            "start at one time, from which a case may infect far more or fewer. Give `beta`, or "
            "a calendar."
        )


def _of_the_average(data: Network, points: Sequence[Point]) -> Iterator[str]:
    """With an `r0`, beta makes up for any factor on the contacts."""
    seconds = data.duration or _WEEK
    weeks = np.ceil(seconds / _WEEK - 0.05)
    is_slow = any(point.earlier_seconds + 1 / (point.mu or 1e-300) >= DAY for point in points)
    if points[0].r0 is None and is_slow and weeks * _WEEK / seconds >= _FACTOR_WORTH_A_WARNING:
        yield (
            f"The static contact times are averages over {spoken(seconds)}, which is not whole "
            "weeks. If that leaves out a night or a weekend, contacts are too frequent, often by "
            "a factor of 1.2 to 2. Give `r0` in place of `beta`, or temporal data and a `calendar`."
        )


def _of_the_loop(data: Contacts, points: Sequence[Point]) -> Iterator[str]:
    epidemic = points[0].epidemic
    unit = data.clock.resolution if epidemic.timing == "discrete" and epidemic.mu else 1.0
    course = max(point.earlier_seconds + unit / (point.mu or 1e-300) for point in points)
    horizon = epidemic.horizon or np.inf
    ends_in_time = (
        epidemic.start_time is not None and epidemic.start_time + horizon <= data.duration
    )
    if not epidemic.loop or ends_in_time or min(course, horizon) < _OUTLASTS_A_BREAK:
        return
    real = Schedule.of("auto", data)
    factor = real.looping_factor
    advice = (
        f'than in a week that is open {open_in_words(real.open)}. Give `calendar` ("{real.name}", '
        'or the open days) for real weeks; `"calendar": "record"` keeps the loop, as in the papers.'
    )
    repeats = f"The record of {spoken(data.duration)} repeats end to end"
    if factor >= _FACTOR_WORTH_A_WARNING:
        dropped = "its last night" + " and a weekend" * (real.name == "weekdays")
        yield (
            f"{repeats}, without {dropped}. That overstates the risk: contacts are {factor:.1f} "
            f"times more frequent {advice}"
        )
    elif factor <= 1 / _FACTOR_WORTH_A_WARNING:
        yield (
            f"{repeats}, with its empty days. That may understate the risk: contacts are "
            f"{1 / factor:.1f} times less frequent {advice}"
        )


def _of_the_days_dealt(schedule: Schedule) -> Iterator[str]:
    recorded = schedule.recorded
    if recorded.hours_open < _FEW_HOURS:
        yield (
            f"Contacts were recorded for {spoken(recorded.hours_open * HOUR)} of a day, which "
            "stands for a whole open day. If people meet for longer, a given beta understates "
            "the risk, and the beta for an `r0` is too large."
        )
    for flags, what in ((recorded.part, "a part day"), (recorded.stray, "almost empty")):
        if len(days := schedule.days[flags[schedule.days]]):
            yield (
                f"Recorded {days_in_words(days)} {'is' if len(days) == 1 else 'are each'} {what}, "
                "yet stands for a whole open day, which understates the risk. Choose the others "
                'with `calendar.days`, or use the calendar "auto".'
            )


def _of_few_days(schedule: Schedule, points: Sequence[Point]) -> Iterator[str]:
    if len(schedule.days) > 2 or (points[0].epidemic.horizon or np.inf) <= _WEEK:
        return
    if len(schedule.days) == 1:
        yield (
            "One recorded day stands for the whole term. Days differ, and no interval covers that. "
            "The same people also meet again every day, which tends to make outbreaks too small."
        )
    else:
        yield (
            "Two recorded days stand for the whole term. Days differ, and no interval covers that."
        )


def _of_the_days_guessed(schedule: Schedule) -> Iterator[str]:
    """A record of a week or more shows on how many days of the week people meet."""
    numbers = schedule.recorded.numbers[~schedule.recorded.stray]
    weeks = np.bincount((numbers - numbers[0]) // 7)[: (numbers[-1] - numbers[0] + 1) // 7]
    if len(weeks) and 0 < (most := weeks.max()) != len(schedule.open):
        yield (
            f"The calendar was guessed to be open {open_in_words(schedule.open)}, but the record "
            f"has contacts on {most} days of a week. If that is the usual week, name its days "
            "in `calendar.open`."
        )
    elif schedule.name == "daily" and not len(weeks) and not schedule.recorded.round_the_clock:
        yield (
            "The calendar was guessed to be open every day, from a record of less than a week "
            "with contacts at the weekend. If some days are closed, name the others in "
            "`calendar.open`."
        )
