"""Runs epidemics on one record."""

from functools import cached_property

import numpy as np

from epifill.base.seeds import Seed
from epifill.contacts.temporal import Contacts
from epifill.epidemics import sis
from epifill.epidemics.disease import disease_at
from epifill.epidemics.endemic import check_endemic, window_for
from epifill.epidemics.index import Index, index_of
from epifill.epidemics.meetings import Meetings, meetings_of
from epifill.epidemics.outbreak import Counts, run_outbreaks
from epifill.epidemics.queue import empty_queue
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally


def check(point: Point, data: Contacts) -> None:
    """Raise `InputError` if this epidemic cannot run on this record."""
    if point.epidemic.model == "sis":
        check_endemic(disease_at(point, data.clock))


class Simulator:
    """A record made ready to simulate on. Only its observed people take part."""

    def __init__(self, data: Contacts) -> None:
        self._data = data

    @cached_property
    def index(self) -> Index:
        return index_of(self._data)

    @cached_property
    def meetings(self) -> Meetings:
        return meetings_of(self._data)

    def run(self, point: Point, seed: Seed, runs: range, batch: int = 0) -> Tally:
        """Run k depends on `seed` and k alone, however the runs are split into ranges."""
        roster, disease = self._data.roster, disease_at(point, self._data.clock)
        size, people = len(roster), len(roster.present)
        which = roster.present, seed.key(), (runs.start, runs.stop)
        sizes = np.zeros(size + 1, np.int64)
        if point.epidemic.model == "sis":
            window = window_for(disease, self._data.clock.steps, len(self._data))
            chain, moments = sis.empty_chain(size), np.zeros(sis.MOMENTS)
            sis.run_endemic(self.meetings, disease, window, *which, chain, sizes, moments)
            return Tally.of(people, batch, sizes=sizes, moments=moments)
        counts = Counts(sizes, np.zeros_like(sizes))
        scratch = np.zeros(size, np.int32), np.full(size, np.inf), np.zeros(1, np.uint64)
        run_outbreaks(self.index, disease, *which, empty_queue(size), *scratch, counts)
        return Tally.of(people, batch, **counts._asdict())
