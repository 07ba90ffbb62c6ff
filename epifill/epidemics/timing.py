"""What the kernels need to know of a dataset's time."""

import math
from typing import NamedTuple

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.kernels.week import Week, no_calendar
from epifill.epidemics.schedule import Schedule
from epifill.epidemics.spec import Point


class Timing(NamedTuple):
    """A record of `steps` steps of `resolution` seconds, with `contacts` contacts in all.

    `opening` is the calendar time, in steps, from which a `start_time` counts.
    """

    resolution: float
    steps: int
    contacts: float
    week: Week
    opening: float = 0.0


def timing_of(data: Dataset, point: Point, applied: Schedule | None = None) -> Timing:
    """`applied` is the schedule that made the data, if one did.

    A static network is one step that repeats, in which each link has a share of a contact.
    Any length will do for that step. One infectious period suits the windows of SIS.
    """
    if isinstance(data, Contacts):
        step, steps = data.clock.resolution, data.clock.steps
        if applied is None:
            return Timing(step, steps, len(data), no_calendar(steps))
        return Timing(step, steps, len(data), applied.week(step), applied.opening_seconds / step)
    period = 1 / point.mu if point.mu else math.inf
    step = period if period < 1e18 else data.duration or 1.0
    return Timing(step, 1, float(data.weights.sum()) / (data.duration or math.inf), no_calendar(1))
