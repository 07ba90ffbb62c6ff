"""A disease as the kernels see it. Time is in steps: step s lasts from s to s + 1."""

import math
from typing import NamedTuple

from epifill.contacts.clock import Clock
from epifill.epidemics.spec import Point


class Disease(NamedTuple):
    """Attempts to infect form a Poisson process along contacts, `gap` contacts apart on average."""

    gap: float
    infectious_steps: float
    loop: bool


def disease_at(point: Point, clock: Clock) -> Disease:
    return Disease(
        gap=_inverse(point.beta * clock.resolution),
        infectious_steps=_inverse(point.mu * clock.resolution),
        loop=point.epidemic.loop,
    )


def _inverse(rate: float) -> float:
    return 1 / rate if rate else math.inf
