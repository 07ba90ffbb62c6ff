"""When a record's people are usually seen, judged from its other days.

Time is cut into slots of half an hour, in a table with a row for each day.
"""

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.units import DAY, HOUR, MINUTE
from epifill.contacts.temporal import Contacts

_SLOT = 30 * MINUTE
# A day with under this share of a usual day's contacts is no guide to the others.
_STRAY_SHARE = 0.1
# After more empty days than a long weekend has, a new wave of recording begins.
_MOST_EMPTY_DAYS = 4
_UNIX_TIMES = (3e8, 4.1e9)
_EPOCH_WEEKDAY, _WEDNESDAY, _FRIDAY = 3, 2, 4
# People left by themselves if the rate of contacts had already fallen to this share.
_LAST_MINUTES, _TAPERED = 5 * MINUTE, 1 / 3


class UsualHours:
    """`recorded` marks the slots from the first contact of each wave of recording to its last."""

    def __init__(self, data: Contacts) -> None:
        self._clock, self.steps, steps = data.clock, data.clock.steps, data.timelines.steps
        self.slots = max(int(DAY // max(_SLOT, data.clock.resolution)), 1)
        self.slot_seconds = DAY / self.slots
        times = data.clock.times(steps[:: len(data) // 100_000 + 1].astype(np.int64))
        busiest = np.angle(np.exp(2j * np.pi * (times % DAY) / DAY).sum()) / (2 * np.pi) * DAY
        # Days are cut half a day from their busiest time.
        cut = round((busiest - DAY / 2) / self.slot_seconds) * self.slot_seconds
        self._start = data.clock.origin - (data.clock.origin - cut) % DAY
        self.days = int(self.place(data.clock.steps)) // self.slots + 1
        self.everyone = self.counts(steps)
        by_day = self.everyone.sum(axis=1)
        usual = np.quantile(by_day, 0.5, weights=by_day, method="inverted_cdf")
        self._is_real = by_day >= _STRAY_SHARE * usual
        self.recorded = self._recorded()

    def place(self, steps: Ints | int) -> Floats:
        """How many slots into the table these steps are."""
        return (self._clock.times(np.asarray(steps, np.int64)) - self._start) / self.slot_seconds

    def first_step(self, slot: int) -> int:
        seconds = self._start + slot * self.slot_seconds - self._clock.origin
        return int(np.ceil(seconds / self._clock.resolution))

    def counts(self, steps: Ints) -> Ints:
        slots = self.place(steps).astype(np.int64)
        return np.bincount(slots, minlength=self.days * self.slots).reshape(self.days, -1)

    def usual(self, counts: Floats | Ints, comparable: Bools) -> tuple[Floats, Floats]:
        """For each slot, the share of the other days with a contact then, and their mean count.

        Only `comparable` slots count, on the days when these people were seen at all.
        """
        guides = comparable & (self._is_real & counts.any(axis=1))[:, None]
        seen, amounts = guides & (counts > 0), guides * counts
        others = guides.sum(axis=0) - guides
        share, mean = ((x.sum(axis=0) - x) / np.maximum(others, 1) for x in (seen, amounts))
        if self._is_real.sum() == 1:  # with no other day to go by, the whole of this one is usual
            return guides * 1.0, guides * amounts.sum() / max(seen.sum(), 1)
        return share, mean

    def off_every_week(self, counts: Floats | Ints, comparable: Bools) -> Bools:
        """The slots that are empty in half the other weeks too, with the hour on either side."""
        reach = int(HOUR // self.slot_seconds)
        padded = np.pad(counts > 0, ((0, 0), (reach, reach)))
        near = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=1).any(axis=2)
        weeks = self._in_other_weeks(comparable)
        return (weeks > 0) & (2 * self._in_other_weeks(comparable & ~near) >= weeks)

    def weekends(self) -> Bools:
        """The empty days that are weekends, where no other week shows whether the site is open."""
        empty, weekday = ~self._is_real, self._weekdays()
        if weekday is None:  # with no dates, two empty days in a row are a weekend
            is_weekend = np.r_[False, empty[:-1]] | np.r_[empty[1:], False]
        else:
            is_weekend = weekday > _FRIDAY
        return (empty & is_weekend)[:, None] & (self._in_other_weeks(self.recorded) == 0)

    def left_early(
        self, start: int, end: int, steps: Ints, expected: float, *, of_all: bool
    ) -> bool:
        """Whether people seen at the sorted `steps` drifted off into a silence, on a day for that.

        That is the record's last day; and, if no other week tells, a Wednesday or a weekend, or
        for the whole site (`of_all`) a Friday or any undated day.
        """
        first, last = self.place(np.array([start, end - 1])).astype(np.int64)
        day, slot = divmod(first, self.slots)
        weekday, before = self._weekdays(), np.searchsorted(steps, start)
        may_be_free = (
            of_all
            if weekday is None
            else (weekday[day] == _WEDNESDAY or weekday[day] > _FRIDAY - of_all)
        )
        is_the_day = not self._is_real[day + 1 :].any() or (
            may_be_free and not self._in_other_weeks(self.recorded)[day, slot]
        )
        if (
            last // self.slots != day
            or not is_the_day
            or not self.counts(steps[:before])[day].any()
            or self.counts(steps[steps >= end])[day].any()
        ):
            return False
        widths = np.ceil(np.array([_LAST_MINUTES, HOUR]) / self._clock.resolution)
        since = np.searchsorted(steps, steps[before - 1] - widths, "right")
        last_minutes, last_hour = (before - since) / widths
        usual = expected / (end - start)
        return bool(last_minutes < _TAPERED * last_hour or last_hour < _TAPERED * usual)

    def _weekdays(self) -> Ints | None:
        """From 0 for Monday, if the times are dates."""
        middle = self._start + DAY / 2
        if not _UNIX_TIMES[0] < middle < _UNIX_TIMES[1]:
            return None
        return (np.arange(self.days) + int(middle // DAY) + _EPOCH_WEEKDAY) % 7

    def _in_other_weeks(self, marked: Bools) -> Ints:
        by_weekday = np.array([marked[day::7].sum(axis=0) for day in range(7)])
        return np.asarray(by_weekday[np.arange(self.days) % 7] - marked)

    def _recorded(self) -> Bools:
        recorded, real = np.zeros(self.everyone.size, bool), np.flatnonzero(self._is_real)
        for wave in np.split(real, np.flatnonzero(np.diff(real) > _MOST_EMPTY_DAYS + 1) + 1):
            used = np.flatnonzero(self.everyone[wave[0] : wave[-1] + 1]) + wave[0] * self.slots
            recorded[used[0] : used[-1] + 1] = True
        return recorded.reshape(self.days, -1)
