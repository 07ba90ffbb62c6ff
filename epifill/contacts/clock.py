"""The time grid of a record, and the periods in which contacts can happen."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints, frozen, offsets_of
from epifill.base.units import HOUR

DEFAULT_MIN_BREAK = 3 * HOUR
# Steps are 32-bit integers, with room left for the end of a half-open range.
MOST_STEPS = 2**31 - 2
# Marking steps in a table beats sorting them while it has at most this many cells for each.
_MOST_CELLS_A_STEP = 8


@dataclass(frozen=True, eq=False)
class Clock:
    """Step s is the `resolution` seconds that end at `origin + s * resolution`.

    `periods` holds the half-open ranges of steps in which contacts can happen. Between them lie
    the breaks: nights and weekends. *Active time* counts steps with the breaks cut out.
    """

    origin: float
    resolution: float
    periods: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", frozen(self.periods, np.int64).reshape(-1, 2))

    @classmethod
    def around(
        cls, steps: Ints, origin: float, resolution: float, min_break: float = DEFAULT_MIN_BREAK
    ) -> Self:
        """The clock in which every silence longer than `min_break` seconds is a break."""
        used = distinct_steps(steps)
        last_before_break = np.flatnonzero((np.diff(used) - 1) * resolution > min_break)
        starts = used[np.r_[0, last_before_break + 1]]
        ends = used[np.r_[last_before_break, -1]] + 1
        return cls(origin, resolution, np.column_stack([starts, ends]))

    @property
    def steps(self) -> int:
        return int(self.periods[-1, 1])

    @property
    def duration(self) -> float:
        return self.steps * self.resolution

    @cached_property
    def active_offsets(self) -> Ints:
        """The active time at which each period starts, and at which the last one ends."""
        return offsets_of(self.periods[:, 1] - self.periods[:, 0])

    @property
    def active_steps(self) -> int:
        return int(self.active_offsets[-1])

    def is_active(self, steps: Ints) -> Bools:
        return np.searchsorted(self.periods.ravel(), steps, side="right") % 2 == 1

    def including(self, steps: Ints) -> Self:
        """This clock, but active at these steps too, and in any short silence beside them."""
        outside = steps[~self.is_active(steps)]
        if len(outside) == 0:
            return self
        new = self.around(outside, self.origin, self.resolution).periods
        both = np.r_[self.periods, new]
        order = np.argsort(both[:, 0])
        starts, ends, is_new = (
            both[order, 0],
            np.maximum.accumulate(both[order, 1]),
            order >= len(self.periods),
        )
        gaps = (starts[1:] - ends[:-1]) * self.resolution
        apart = gaps > DEFAULT_MIN_BREAK * (is_new[1:] | is_new[:-1])
        return replace(
            self, periods=np.column_stack([starts[np.r_[True, apart]], ends[np.r_[apart, True]]])
        )

    def to_active(self, steps: Ints) -> Ints:
        """Steps of active periods, renumbered with the breaks cut out."""
        return steps - self._break_steps_before(self.periods[:, 0], steps)

    def from_active(self, active: Ints) -> Ints:
        """The inverse of `to_active`."""
        return active + self._break_steps_before(self.active_offsets[:-1], active)

    def times(self, steps: Ints) -> Floats:
        return self.origin + steps * self.resolution

    def activity(self) -> list[tuple[float, float]]:
        """The times of the first and last step of each active period."""
        inclusive = self.periods - np.array([0, 1], np.int64)
        return [(first, last) for first, last in self.times(inclusive).tolist()]

    def _break_steps_before(self, starts: Ints, moments: Ints) -> Ints:
        """How many steps of break precede each moment. `starts` are the periods', on its scale."""
        skipped = (self.periods[:, 0] - self.active_offsets[:-1]).astype(np.int32)
        if self.steps < len(moments):  # a table is then cheaper than a search for each
            period = np.searchsorted(starts, np.arange(self.steps), side="right") - 1
            return skipped[period][moments]
        return skipped[np.searchsorted(starts, moments, side="right") - 1]


def distinct_steps(steps: Ints) -> Ints:
    """The steps that occur, in order, without sorting a long array."""
    if len(steps) and steps.max() < _MOST_CELLS_A_STEP * len(steps):
        seen = np.zeros(steps.max() + 1, bool)
        seen[steps] = True
        return np.flatnonzero(seen)
    return np.unique(steps).astype(np.int64)
