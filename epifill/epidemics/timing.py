"""What the kernels need to know of a dataset's time."""

import math
from typing import NamedTuple

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.spec import Point


class Timing(NamedTuple):
    """A record of `steps` steps of `resolution` seconds, with `contacts` contacts in all."""

    resolution: float
    steps: int
    contacts: float


def timing_of(data: Dataset, point: Point) -> Timing:
    """A static network is one step that repeats, in which each link has a share of a contact.

    Any length will do for that step. One infectious period suits the windows of SIS.
    """
    if isinstance(data, Contacts):
        return Timing(data.clock.resolution, data.clock.steps, len(data))
    period = 1 / point.mu if point.mu else math.inf
    step = period if period < 1e18 else data.duration or 1.0
    return Timing(step, 1, float(data.weights.sum()) / (data.duration or math.inf))
