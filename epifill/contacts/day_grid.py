"""A record's steps, sorted into days and into slots that hold the same hours of every day."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.units import DAY
from epifill.contacts.days import RecordedDays
from epifill.contacts.temporal import Contacts

_SLOTS_A_DAY = 24
# Tables by group and slot stay below this size: slots grow longer instead.
_MOST_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class DayGrid:
    """Day 0 begins `cut` steps from the start of the record, and a day lasts `day` steps.

    Empty days count too. A step of a day or longer is taken as a day, and `recorded` is then None.
    """

    cut: float
    day: float
    days: int
    slots: int
    steps: int
    recorded: RecordedDays | None

    @classmethod
    def of(cls, data: Contacts) -> Self:
        clock = data.clock
        recorded = RecordedDays.of(data) if len(data) and clock.resolution < DAY else None
        cut, day = (
            recorded.cut / clock.resolution if recorded else 0,
            max(DAY / clock.resolution, 1),
        )
        days = math.ceil((clock.steps - cut) / day)
        slots = min(_SLOTS_A_DAY, int(day), _MOST_CELLS // (days * len(data.roster.group_names)))
        return cls(cut, day, days, max(slots, 1), clock.steps, recorded)

    @cached_property
    def slot_edges(self) -> Ints:
        """The step at which each slot of each day begins, and at which the last one ends."""
        edges = self.cut + np.arange(self.days * self.slots + 1) * (self.day / self.slots)
        return np.clip(np.rint(edges), 0, self.steps).astype(np.int64)

    @cached_property
    def day_edges(self) -> Ints:
        return self.slot_edges[:: self.slots].copy()

    def slot_of(self, steps: Ints) -> Ints:
        return np.searchsorted(self.slot_edges[1:-1], steps, "right")

    def day_of(self, steps: Ints) -> Ints:
        return np.searchsorted(self.day_edges[1:-1], steps, "right")
