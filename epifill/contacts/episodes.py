"""Timelines measured as episodes (unbroken runs of contacts) and the gaps between them."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Bools, Ints
from epifill.contacts.temporal import Contacts


class Episodes(NamedTuple):
    """The episodes of a set of links, in steps of active time (with the breaks cut out).

    For each link, `counts` has its number of episodes and `waits` the time before its first.
    `durations` has the length of every episode, and `gaps` the time between successive ones.
    """

    counts: Ints
    waits: Ints
    durations: Ints
    gaps: Ints


class EpisodeTable:
    """Every episode of a record, from which the statistics of any set of links are taken."""

    def __init__(self, contacts: Contacts) -> None:
        active = contacts.clock.to_active(contacts.timelines.steps).astype(np.int64)
        link_starts = contacts.timelines.offsets[:-1]
        opens = np.diff(active, prepend=-2) != 1
        opens[link_starts] = True
        firsts = np.flatnonzero(opens)
        self._counts = np.diff(np.searchsorted(firsts, contacts.timelines.offsets))
        self._waits = active[link_starts]
        self._durations = np.diff(firsts, append=len(active))
        gaps = np.diff(active[firsts]) - self._durations[:-1]
        self._gaps = np.delete(gaps, np.cumsum(self._counts)[:-1] - 1)

    def everywhere(self) -> Episodes:
        """The episodes of all links."""
        return Episodes(self._counts, self._waits, self._durations, self._gaps)

    def on(self, links: Bools) -> Episodes:
        """The episodes of the links marked True."""
        return Episodes(
            self._counts[links],
            self._waits[links],
            self._durations[np.repeat(links, self._counts)],
            self._gaps[np.repeat(links, self._counts - 1)],
        )
