"""A calendar applied to a record: which recorded days fall on which days of the week."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from epifill.base.arrays import Ints, offsets_of
from epifill.base.errors import InputError, counted, listed
from epifill.base.units import DAY, spoken
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.days import RecordedDays, start_of
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines
from epifill.epidemics.calendar import WEEK, WEEKDAYS, AnyCalendar, Calendar, Weekday
from epifill.epidemics.kernels.week import Week

_LEFT_OUT = -1
_SAME_TIME = 1e-3  # seconds


def can_have_days(data: Dataset) -> bool:
    return isinstance(data, Contacts) and len(data) > 0 and data.clock.resolution <= DAY


def check_has_days(data: Dataset) -> None:
    if isinstance(data, Network):
        raise InputError(
            "A calendar needs a record with times, and this dataset is static: its contact is "
            "spread evenly over time. Leave `calendar` out, or use a survey method with "
            "`timelines`."
        )
    if not can_have_days(data):
        raise InputError(
            f"A calendar needs contacts in steps of at most a day, and these last "
            f'{spoken(data.clock.resolution)}; use the calendar "record".'
        )


@dataclass(frozen=True, eq=False)
class Schedule:
    """It is worked out once for a job, so that all its surrogates and samples share the days.

    `days` are the recorded days that are used, counted from 0.
    """

    name: Literal["weekdays", "daily", "open"]
    open: tuple[Weekday, ...]
    days: Ints
    recorded: RecordedDays
    record_seconds: float
    reason: str

    @classmethod
    def of(cls, calendar: AnyCalendar, data: Contacts) -> Self:
        recorded = RecordedDays.of(data)
        days: Ints = np.arange(len(recorded))
        reason = "It was asked for."
        if isinstance(calendar, Calendar):
            days = days if calendar.days is None else _chosen(calendar.days, len(recorded))
            return cls("open", tuple(calendar.open), days, recorded, data.duration, reason)
        is_daily = calendar == "daily"
        if calendar == "auto":
            is_daily = recorded.round_the_clock or recorded.has_a_weekend
            days = days[recorded.whole if recorded.whole.any() else ~recorded.stray]
            reason = _reason(recorded, days)
        if is_daily:
            return cls("daily", WEEK, days, recorded, data.duration, reason)
        return cls("weekdays", WEEKDAYS, days, recorded, data.duration, reason)

    @property
    def cycle_seconds(self) -> float:
        """Whole weeks, after which the same recorded day falls on the same weekday again."""
        return math.lcm(len(self.days), len(self.open)) // len(self.open) * 7 * DAY

    @property
    def looping_factor(self) -> float:
        """How many times as frequent contacts are on the looping record as on this calendar."""
        contacts = self.recorded.contacts
        on_calendar = contacts[self.days].mean() * len(self.open) / (7 * DAY)
        return float(contacts.sum() / self.record_seconds / on_calendar)

    @property
    def opening_seconds(self) -> float:
        """Where in the week the record begins; if that day is left out, the first morning."""
        recorded = self.recorded
        from_the_start = recorded.numbers[self.days[0]] == 0
        return WEEK.index(self.open[0]) * DAY + (
            -recorded.cut if from_the_start else recorded.morning
        )

    def fits(self, data: Dataset) -> bool:
        """Whether the data span the same time as the record that this was worked out from."""
        if isinstance(data, Network):
            return data.duration == self.record_seconds
        lasts = abs(data.duration - self.record_seconds) <= data.clock.resolution
        return lasts and abs(start_of(data.clock) - self.recorded.start) < _SAME_TIME

    def week(self, resolution: float) -> Week:
        numbers = [WEEK.index(day) for day in self.open]
        return Week(
            day=DAY / resolution,
            record_day=float(_steps_a_day(resolution)),
            open_days=sum(1 << number for number in numbers),
            open_in_order=sum(number << 3 * k for k, number in enumerate(numbers)),
            open_count=len(numbers),
            laps=math.lcm(len(self.days), len(numbers)) // len(self.days),
            cycle=self.cycle_seconds / resolution,
        )

    def applied_to(self, data: Dataset) -> Dataset:
        """The chosen days end to end. A static network gets the calendar's mean contact rate."""
        if isinstance(data, Network):
            return replace(data, duration=self.record_seconds * self.looping_factor)
        clock, timelines = data.clock, data.timelines
        length = len(self.days) * _steps_a_day(clock.resolution)
        if length > MOST_STEPS:
            raise InputError("The record has too many steps for a calendar; `rebin` it first.")
        if clock.steps < len(data):  # a table is then cheaper than working out each
            steps = self._moved(np.arange(clock.steps), clock.resolution)[timelines.steps]
        else:
            steps = self._moved(timelines.steps, clock.resolution)
        links, kept = data.links, steps != _LEFT_OUT
        if kept.all():
            timelines = timelines.with_steps(steps)
        else:
            lengths = np.add.reduceat(kept, timelines.offsets[:-1], dtype=np.int64)
            links = links.take(lengths > 0)
            timelines = Timelines(offsets_of(lengths[lengths > 0]), steps[kept])
        whole = Clock(0.0, clock.resolution, np.array([[0, length]]))
        return Contacts(data.roster, whole, links, timelines, outages=data.outages)

    def _moved(self, steps: Ints, resolution: float) -> Ints:
        """A step belongs to the day that holds its middle."""
        day, length = DAY / resolution, _steps_a_day(resolution)
        cut, numbers = self.recorded.cut / resolution, self.recorded.numbers[self.days]
        first_steps = np.ceil(cut + numbers * day - 0.5)
        turn = np.maximum(np.searchsorted(first_steps, steps, side="right") - 1, 0)
        into = steps - first_steps[turn]
        is_kept = (into >= 0) & (steps < np.ceil(cut + (numbers + 1) * day - 0.5)[turn])
        return np.where(is_kept, turn * length + into, _LEFT_OUT).astype(np.int32)


def _steps_a_day(resolution: float) -> int:
    return math.ceil(round(DAY / resolution, 6))


def _chosen(days: list[int], recorded: int) -> Ints:
    if max(days) > recorded:
        raise InputError(
            f"calendar.days names day {max(days)}, but the record has {counted(recorded, 'day')} "
            "with contacts, counted from 1."
        )
    if days != sorted(set(days)):
        raise InputError("calendar.days must name each day once, in the order of the record.")
    return np.array(days) - 1


def days_in_words(days: Ints) -> str:
    shown = [*(days[:10] + 1).tolist(), *["more"] * (len(days) > 10)]
    return f"day{'s' * (len(days) > 1)} {listed(shown)}"


def _reason(recorded: RecordedDays, days: Ints) -> str:
    reason = "The record shows quiet nights and no contact on a known weekend."
    if recorded.round_the_clock:
        reason = "People meet round the clock."
    elif recorded.has_a_weekend:
        reason = "People meet at the weekend too."
    for flags, why in ((recorded.part, "only partly recorded"), (recorded.stray, "almost empty")):
        if len(left_out := np.setdiff1d(np.flatnonzero(flags), days)):
            reason += f" Left out as {why}: {days_in_words(left_out)}."
    return reason
