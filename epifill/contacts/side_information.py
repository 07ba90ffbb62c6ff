"""What a backbone may keep of the links that it dropped (Presigny et al. 2021, Table 4)."""

from dataclasses import dataclass
from typing import NamedTuple

from epifill.base.arrays import Floats, Ints
from epifill.contacts.clock import Clock

# In steps. A power law is held as a table of chances, whose length must be bounded.
LONGEST_DURATION = 10**6


class PowerLaw(NamedTuple):
    """The chance of x steps goes as `x ** -exponent * exp(-decay * x)`, from 1 to `largest`."""

    exponent: float
    decay: float
    largest: int


@dataclass(frozen=True, eq=False)
class SideInformation:
    """What is known of the whole record that a backbone was taken from.

    `contacts` (the totals) and `dropped_weights` are pairs: within groups, and between them. With
    no groups, all is within. `durations` holds the laws of episodes and of gaps. `busy_steps`
    counts the steps with any contact. `activities` (of the observed, in roster order) and `mixing`
    are the parameters of the filter's null model. A part that is None was not kept.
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
