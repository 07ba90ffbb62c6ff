"""The holes in a record: where its sensors were off, and what they should have held."""

from functools import cached_property

import numpy as np

from epifill.base.arrays import Ints
from epifill.contacts.dataset import Dataset
from epifill.contacts.day_grid import DayGrid
from epifill.contacts.expected_loss import ExpectedLoss
from epifill.contacts.links import pair_keys, split_keys
from epifill.contacts.outages import merged
from epifill.contacts.sensors import Sensors
from epifill.contacts.silences import LONG_SILENCE
from epifill.contacts.suspects import excess_silences
from epifill.contacts.temporal import Contacts


class Holes:
    """The stated outages of observed people, and the silences of suspects that others lack.

    `spans` has rows of (person, first step, end step), in order and with no overlap.
    `contradicted` has the people with contacts during a stated outage, once for each contact.
    """

    def __init__(self, data: Contacts) -> None:
        self.data = data
        self.spans: Ints = np.zeros((0, 3), np.int64)
        self.suspects: Ints = np.zeros(0, np.int64)
        self.contradicted: Ints = np.zeros(0, np.int64)
        if data.outages is None or data.outages.filled:
            return
        outages = data.outages.among(data.roster.observed)
        self.suspects = outages.suspects
        stated = merged(
            np.column_stack(
                [outages.spans[:, 0], np.minimum(outages.spans[:, 1:], data.clock.steps)]
            )
        )
        self.spans, self.contradicted = _where_silent(stated, data)
        if len(self.suspects):
            guessed = excess_silences(
                data, Sensors(data.roster, self.spans), self.suspects, self.grid
            )
            self.spans = merged(np.r_[self.spans, guessed])

    def __len__(self) -> int:
        return len(self.spans)

    @cached_property
    def grid(self) -> DayGrid:
        return DayGrid.of(self.data)

    @cached_property
    def sensors(self) -> Sensors:
        return Sensors(self.data.roster, self.spans)

    @cached_property
    def expected(self) -> ExpectedLoss:
        return ExpectedLoss(self.data, self.sensors, self.grid)

    def cells_of(self, steps: Ints, first: Ints, second: Ints) -> Ints:
        """For contacts in holes, their place in a flattened table by group and day."""
        group = self.data.roster.group[self.sensors.who_lost(steps, first, second)]
        return group.astype(np.int64) * self.grid.days + self.grid.day_of(steps)


def has_outages(data: Dataset) -> bool:
    """Whether an observed person has an outage, stated or suspected, that is not yet filled."""
    if not isinstance(data, Contacts) or data.outages is None or data.outages.filled:
        return False
    return bool(data.roster.observed[data.outages.people].any())


def _where_silent(spans: Ints, data: Contacts) -> tuple[Ints, Ints]:
    """A sensor that records a contact is on: whoever gave an outage as a date may have meant the
    afternoon. Between two such contacts, only a long silence is still a hole."""
    steps, first, second = data.records()
    people, steps = np.r_[first, second], np.tile(steps, 2)
    inside = ~Sensors(data.roster, spans).is_on(people, steps)
    if not inside.any():
        return spans, np.zeros(0, np.int64)
    signs = np.unique(pair_keys(people[inside], steps[inside]))
    openings, closings = pair_keys(spans[:, :1], spans[:, 1:]).T
    starts, ends = np.sort(np.r_[openings, signs + 1]), np.sort(np.r_[closings, signs])
    at_an_edge = np.isin(starts, openings) | np.isin(ends, closings)
    keep = at_an_edge | ((ends - starts) * data.clock.resolution >= LONG_SILENCE)
    return merged(np.column_stack([*split_keys(starts), split_keys(ends)[1]])[keep]), people[inside]
