"""A record at a coarser resolution."""

import math
from dataclasses import replace

import numpy as np

from epifill.base.errors import InputError
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.temporal import Contacts


def steps_in(resolution: float, clock: Clock) -> int:
    """How many of the clock's steps make one coarse step."""
    factor = round(resolution / clock.resolution)
    if factor < 1 or not math.isclose(factor * clock.resolution, resolution, rel_tol=1e-9):
        raise InputError(
            f"A resolution of {resolution:g} s is not a multiple of the dataset's "
            f"{clock.resolution:g} s; try {max(factor, 1) * clock.resolution:g}."
        )
    if factor > MOST_STEPS:
        raise InputError(f"A resolution of {resolution:g} s is far longer than the record.")
    return factor


def rebinned(data: Contacts, factor: int) -> Contacts:
    """Merge every `factor` steps into one, in which a pair meets if it did in any of them."""
    steps, first, second = data.records()
    clock = _coarse_clock(data.clock, factor)
    coarse = Contacts.from_records(data.roster, clock, steps // factor, first, second)
    outages = data.outages and data.outages.coarser(factor)
    return replace(
        coarse, outages=outages, locations=data.locations and data.locations.coarser(factor)
    )


def _coarse_clock(clock: Clock, factor: int) -> Clock:
    starts, ends = clock.periods[:, 0] // factor, -(-clock.periods[:, 1] // factor)
    still_apart = starts[1:] > ends[:-1]
    periods = np.column_stack([starts[np.r_[True, still_apart]], ends[np.r_[still_apart, True]]])
    return Clock(clock.origin + (factor - 1) * clock.resolution, factor * clock.resolution, periods)
