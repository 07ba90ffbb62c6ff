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


def static_warnings(data: Dataset, points: Sequence[Point]) -> list[str]:
    if not isinstance(data, Network) or all(point.mu * DAY <= 1 for point in points):
        return []
    return [
        "A static network has no daily rhythm, so with an infectious period under a day the risk "
        "can be far too high. Use temporal data, or a survey method with `timelines`."
    ]


def calendar_warnings(data: Dataset, points: Sequence[Point]) -> Iterator[str]:
    epidemic, schedule = points[0].epidemic, points[0].schedule
    if schedule is not None:
        yield from _of_the_days_dealt(schedule)
        if epidemic.calendar_or_default == "auto":
            yield from _of_the_days_guessed(schedule)
    elif epidemic.calendar is None and isinstance(data, Contacts) and can_have_days(data):
        yield from _of_the_loop(data, points)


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
    for flags, what in ((recorded.part, "a part day"), (recorded.stray, "almost empty")):
        if len(days := schedule.days[flags[schedule.days]]):
            yield (
                f"Recorded {days_in_words(days)} {'is' if len(days) == 1 else 'are each'} {what}, "
                "yet stands for a whole open day, which understates the risk. Choose the others "
                'with `calendar.days`, or use the calendar "auto".'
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
