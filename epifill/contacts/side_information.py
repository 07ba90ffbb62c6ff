"""What a backbone may keep of the links that it dropped (Presigny et al. 2021, Table 4)."""

from dataclasses import dataclass
from typing import NamedTuple

from epifill.base.arrays import Floats, Ints
from epifill.contacts.clock import Clock

# In steps. A power law is tabulated up to its largest value, so that has a bound.
LONGEST_DURATION = 10**6


class PowerLaw(NamedTuple):
    """The chance of x steps goes as `x ** -exponent * exp(-decay * x)`, from 1 to `largest`."""

    exponent: float
    decay: float
    largest: int


@dataclass(frozen=True, eq=False)
class SideInformation:
    """Pairs of values are (within groups, between groups); with no groups all is within.

    `activities` are those of the observed, in roster order. A part that is None was not kept.
    """

    filter: str
    clock: Clock
    busy_steps: int
    contacts: tuple[int, int]
    original_bytes: int
    activities: Floats | None
    mixing: float | None
    dropped_weights: tuple[Ints, Ints] | None
    durations: tuple[PowerLaw, PowerLaw] | None
