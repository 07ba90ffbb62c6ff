"""Whether people would have met on a day on which all sensors were off."""

import numpy as np

from epifill.base.arrays import Bools
from epifill.base.units import DAY
from epifill.contacts.day_grid import DayGrid
from epifill.contacts.days import EPOCH_WEEKDAY, UNIX_TIMES

_WEEK = 7
_SATURDAY = 5


def open_days(grid: DayGrid, known_open: Bools, known_closed: Bools) -> Bools:
    """An unknown day is like that weekday in other weeks, or else open unless it is a weekend."""
    weekday = np.arange(grid.days) % _WEEK
    opens, closes = (np.bincount(weekday, known, _WEEK) for known in (known_open, known_closed))
    usually = np.where(opens + closes > 0, opens >= closes, ~_weekend(grid, opens > 0, closes > 0))
    return known_open | (usually[weekday] & ~known_closed)


def _weekend(grid: DayGrid, opens: Bools, closes: Bools) -> Bools:
    """Which of the record's first seven days are a weekend without contacts."""
    days, recorded = np.arange(_WEEK), grid.recorded
    if recorded is None or recorded.round_the_clock or recorded.has_a_weekend:
        return np.zeros(_WEEK, bool)
    middle = recorded.start + recorded.cut + DAY / 2
    if UNIX_TIMES[0] < middle < UNIX_TIMES[1]:
        saturday = (_SATURDAY - EPOCH_WEEKDAY - int(middle // DAY)) % _WEEK
    else:  # with no dates, the latest two days that fit: most studies begin early in a week
        fit = (1 + closes + np.roll(closes, -1)) * ~(opens | np.roll(opens, -1))
        saturday = _SATURDAY - int(fit[_SATURDAY::-1].argmax())
    return (days - saturday) % _WEEK < 2
