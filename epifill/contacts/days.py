"""The days of a record: where they are cut, which are whole, and whether any is a weekend.

A file need not say its time zone, or even its date, so all this is read from the contacts.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.units import DAY, HOUR, MINUTE
from epifill.contacts.clock import Clock
from epifill.contacts.silences import possible_holes
from epifill.contacts.temporal import Contacts

_BIN = 5 * MINUTE
_BINS = int(DAY / _BIN)
_SMOOTHING = 2 * HOUR
# People meet round the clock if the quietest hours hold this share of the contacts, most nights.
_NIGHT, _NIGHT_SHARE = 6 * HOUR, 0.01
# A day with under this share of a usual day's contacts is a stray: a cleaner, a Saturday visit, or
# sensors in a box. Where people meet round the clock, a quiet day is still a real one.
_STRAY_SHARE, _STRAY_SHARE_ROUND_THE_CLOCK = 0.2, 0.03
# But not if this share of the sensors was off, since the day is then quiet for that reason.
_SHARE_OFF = 0.2
# After a gap of more days than a long weekend has, a new wave of recording begins.
_DAYS_BETWEEN_WAVES = 5
# A wave's first or last day is a part day if it lacks hours that usually hold this share.
_MISSED_SHARE = 0.25
# The share of contacts at either end of a day that is too small to say when it begins or ends.
_EARLY_SHARE = 0.005
UNIX_TIMES = (3e8, 4.1e9)  # the years 1979 to 2099; smaller times count from a study's start
EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday


@dataclass(frozen=True, eq=False)
class RecordedDays:
    """The days that have a contact. Times are seconds after the start of the record.

    Recorded day k begins at `cut + numbers[k] * DAY`, and `cut` is at most 0. `morning` is how
    long after a day begins its usual first contact comes, and `hours_open` how long they go on.
    """

    start: float
    cut: float
    morning: float
    hours_open: float
    numbers: Ints
    contacts: Ints
    stray: Bools
    part: Bools
    round_the_clock: bool
    has_a_weekend: bool

    @classmethod
    def of(cls, data: Contacts) -> Self:
        """The record must have a contact, and steps of at most a day."""
        steps, counts = _contacts_by_step(data)
        step = data.clock.resolution
        times = (steps + 0.5) * step
        profile = np.bincount((times % DAY // _BIN).astype(int), counts, _BINS) * 1.0
        quietest = _quietest(profile, _SMOOTHING + 2 * step)
        cut = round((quietest - DAY) / step) * step
        found = cls._cut_at(cut, data, times, counts, profile)
        if not found.whole.any():  # from noon to noon, say: together the two halves are a day
            found = cls._cut_at(float(steps[0] * step), data, times, counts, profile)
        return found

    @property
    def whole(self) -> Bools:
        return ~(self.stray | self.part)

    def __len__(self) -> int:
        return len(self.numbers)

    @classmethod
    def _cut_at(
        cls, cut: float, data: Contacts, times: Floats, counts: Ints, profile: Floats
    ) -> Self:
        clock, cut = data.clock, cut - DAY * (cut > 0)
        number, of_day = np.divmod(times - cut, DAY)
        numbers, day = np.unique(number.astype(np.int64), return_inverse=True)
        contacts = np.bincount(day, counts).astype(np.int64)
        of_the_usual = contacts / _quantile(contacts, contacts, 0.5)
        busy_days = int((of_the_usual >= _STRAY_SHARE_ROUND_THE_CLOCK).sum())
        round_the_clock = _meets_at_night(times, profile, busy_days, clock.resolution)
        stray = of_the_usual < (_STRAY_SHARE_ROUND_THE_CLOCK if round_the_clock else _STRAY_SHARE)
        stray[stray] = _share_off(data, cut + numbers[stray] * DAY) < _SHARE_OFF
        real, start = ~stray[day], start_of(clock)
        middle = start + cut + _quantile(of_day[real], counts[real], 0.5)
        early = _quantile(of_day[real], counts[real], _EARLY_SHARE)
        late = _quantile(of_day[real], counts[real], 1 - _EARLY_SHARE)
        part = _part_days(numbers, day[real], of_day[real], counts[real])
        return cls(
            hours_open=(late - early + clock.resolution) / HOUR,
            start=start,
            cut=cut,
            morning=max(of_day[real & (of_day >= early - HOUR)].min() - clock.resolution / 2, 0.0),
            numbers=numbers,
            contacts=contacts,
            stray=stray,
            part=part,
            round_the_clock=round_the_clock,
            has_a_weekend=_has_a_weekend(numbers[~stray & ~part], middle),
        )


def start_of(clock: Clock) -> float:
    """When the first step begins. Rebinning leaves that as it is."""
    return clock.origin - clock.resolution


def _contacts_by_step(data: Contacts) -> tuple[Ints, Ints]:
    if data.clock.steps > 8 * len(data):
        return np.unique(data.timelines.steps, return_counts=True)
    counts = np.bincount(data.timelines.steps)
    return np.flatnonzero(counts), counts[counts > 0]


def _quantile(values: Floats | Ints, weights: Ints, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def _within(profile: Floats, seconds: float) -> Floats:
    """The contacts in a window of this length around each time of day."""
    reach = int(min(seconds, DAY / 2 - HOUR) / _BIN / 2)
    return np.convolve(np.pad(profile, reach, mode="wrap"), np.ones(2 * reach + 1), mode="valid")


def _middle_of_the_lowest(values: Floats) -> float:
    """The time of day in the middle of the longest stretch, round the clock, at the minimum."""
    higher = np.flatnonzero(values > values.min())
    if len(higher) == 0:
        return 0.0
    gaps = np.diff(higher, append=higher[0] + _BINS)
    return float((higher[gaps.argmax()] + gaps.max() / 2 + 0.5) * _BIN % DAY)


def _quietest(profile: Floats, window: float) -> float:
    return _middle_of_the_lowest(_within(_within(profile, window), window))


def _meets_at_night(times: Floats, profile: Floats, days: int, step: float) -> bool:
    at_night = _within(profile, _NIGHT)
    if step > _NIGHT or at_night.min() < _NIGHT_SHARE * profile.sum():
        return False
    night, into = np.divmod(times - _middle_of_the_lowest(at_night) + _NIGHT / 4, DAY)
    return 2 * len(np.unique(night[into < _NIGHT / 2])) >= days


def _share_off(data: Contacts, day_starts: Floats) -> Floats:
    """For each day, the share of the observed with an outage in it."""
    person, begin, end = possible_holes(data).T
    begin, end = begin * data.clock.resolution, end * data.clock.resolution
    off = [len(np.unique(person[(begin < at + DAY) & (end > at)])) for at in day_starts]
    return np.array(off) / len(data.roster.present)


def _part_days(numbers: Ints, day: Ints, of_day: Floats, counts: Ints) -> Bools:
    """Only the ends of a wave can be cut short. A short day within it is a real half day."""
    part, days = np.zeros(len(numbers), bool), np.unique(day)
    waves = np.split(days, np.flatnonzero(np.diff(numbers[days]) > _DAYS_BETWEEN_WAVES) + 1)
    # Days that stand alone are not waves: a lesson once a week, say.
    waves = [wave for wave in waves if len(wave) > 1]
    for end, direction in (pair for wave in waves for pair in ((wave[0], 1), (wave[-1], -1))):
        own, moment = day == end, direction * of_day
        edge = _quantile(moment[own], counts[own], _EARLY_SHARE)
        part[end] |= counts[~own & (moment < edge)].sum() > _MISSED_SHARE * counts[~own].sum()
    return part


def _has_a_weekend(numbers: Ints, middle: float) -> bool:
    """`middle` is the time at which day 0 is half over.

    Six days in a row include a weekend day. Otherwise it takes dates, and near midnight in UTC
    the local date may be another: then the weekend must be there on either reading.
    """
    if len(numbers) > 5 and (numbers[5:] - numbers[:-5] == 5).any():
        return True
    if not UNIX_TIMES[0] < middle < UNIX_TIMES[1]:
        return False
    dates = {int((middle + shift) // DAY) for shift in (-6 * HOUR, 4 * HOUR)}
    return all(((numbers + date + EPOCH_WEEKDAY) % 7 >= 5).any() for date in dates)
