"""Calendar time and record time, both in steps.

On a calendar the kernels get the chosen days end to end, as a record that repeats. *Record time*
runs along that, and stands still on closed days. *Calendar time* starts with a Monday.
"""

from typing import NamedTuple

import numpy as np

from epifill.base.compiled import inlined
from epifill.base.instructions import count_bits
from epifill.epidemics.kernels.record_repeats import divide


class Week(NamedTuple):
    """A calendar day lasts `day` steps, and a day of the record that rounded up. Without a
    calendar `day` is 0, and the two times are the same.

    Bit k of `open_days` is set if weekday k is open, and octal digit k of `open_in_order` is the
    k-th open weekday. After `cycle` steps, which are `laps` passes of the record, all repeats.
    """

    day: float
    record_day: float
    open_days: int
    open_in_order: int
    open_count: int
    laps: int
    cycle: float


def no_calendar(steps: int) -> Week:
    return Week(0.0, 0.0, 0, 0, 0, 1, float(steps))


@inlined
def to_record_time(week: Week, time: float) -> float:
    if week.day == 0 or time == np.inf:
        return time
    day = np.floor(time / week.day)
    weeks, weekday = divide(day, 7)
    bit = 1 << int(weekday)
    open_before = weeks * week.open_count + count_bits(np.uint64(week.open_days & (bit - 1)))
    into = (time - day * week.day) * (week.record_day / week.day) if week.open_days & bit else 0.0
    return open_before * week.record_day + min(max(into, 0.0), week.record_day)


@inlined
def to_calendar_time(week: Week, time: float) -> float:
    """The very end of a day belongs to that day, not to the next open one."""
    if week.day == 0 or time == np.inf:
        return time
    open_before = np.ceil(time / week.record_day) - 1
    into = (time - open_before * week.record_day) * (week.day / week.record_day)
    return calendar_day(week, open_before) * week.day + into


@inlined
def calendar_day(week: Week, open_before: float) -> float:
    """The number of the open day that has this many before it."""
    weeks, turn = divide(open_before, week.open_count)
    return 7 * weeks + (week.open_in_order >> 3 * int(turn) & 7)
