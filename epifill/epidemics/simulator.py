"""Runs epidemics on one record."""

import numpy as np

from epifill.base.seeds import Seed
from epifill.contacts.temporal import Contacts
from epifill.epidemics.disease import disease_at
from epifill.epidemics.index import index_of
from epifill.epidemics.outbreak import Counts, run_outbreaks
from epifill.epidemics.queue import empty_queue
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally


class Simulator:
    """A record made ready to simulate on. Only its observed people take part."""

    def __init__(self, data: Contacts) -> None:
        self._data = data
        self._index = index_of(data)

    def run(self, point: Point, seed: Seed, runs: range, batch: int = 0) -> Tally:
        """Run k depends on `seed` and k alone, however the runs are split into ranges."""
        size = len(self._data.roster)
        counts = Counts(np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64))
        run_outbreaks(
            self._index,
            disease_at(point, self._data.clock),
            self._data.roster.present,
            seed.key(),
            (runs.start, runs.stop),
            empty_queue(size),
            np.zeros(size, np.int32),
            np.full(size, np.inf),
            np.zeros(1, np.uint64),
            counts,
        )
        return Tally.of(len(self._data.roster.present), batch, counts.sizes, counts.offspring)
