"""The pairs of observed people that a backbone leaves free, within groups or between them."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.errors import ReconstructionError
from epifill.base.stopping import polled
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster


class FreePairs:
    """The pairs with no backbone link, either within groups or between them.

    Pairs are numbered, not listed. With people sorted by group, each person's partners further down
    the list form one range, which starts at `_first`. `_rows` holds the number of each person's
    first pair, and `_taken` the numbers of the backbone's links.
    """

    def __init__(self, roster: Roster, backbone: Links, *, within: bool) -> None:
        self._kind = "within groups" if within else "between groups"
        self._people, starts = roster.members(roster.present)
        count, group_end = len(self._people), np.repeat(starts[1:], np.diff(starts))
        self._first = np.arange(1, count + 1) if within else group_end
        self._rows = offsets_of((group_end if within else count) - self._first)
        place = np.zeros(len(roster), np.int64)
        place[self._people] = np.arange(count)
        own = backbone.take(backbone.within(roster.group) == within)
        taken = Links.between(place[own.first], place[own.second])
        self._taken = np.sort(self._rows[taken.first] + taken.second - self._first[taken.first])

    def at_random(self, weights: Ints, rng: Generator) -> tuple[Links, Ints]:
        """One free pair for each weight."""
        free = int(self._rows[-1]) - len(self._taken)
        if len(weights) > free:
            raise ReconstructionError(f"There are too few pairs {self._kind} for the links.")
        chosen = rng.choice(free, len(weights), replace=False)
        passed = np.searchsorted(self._taken - np.arange(len(self._taken)), chosen, side="right")
        return self._links(chosen + passed), weights

    def by_activity(self, activities: Floats, contacts: int, rng: Generator) -> tuple[Links, Ints]:
        """Share out the contacts in proportion to a_i * a_j, giving each pair its count at once."""
        ordered, rows = activities[self._people], range(len(self._people))
        taken_from = np.searchsorted(self._taken, self._rows)

        def partners(row: int) -> Floats:
            odds = ordered[self._first[row] :][: self._rows[row + 1] - self._rows[row]].copy()
            odds[self._taken[taken_from[row] : taken_from[row + 1]] - self._rows[row]] = 0
            return odds

        totals = ordered * np.array([partners(row).sum() for row in polled(rows)])
        if contacts and not totals.any():
            raise ReconstructionError(
                f"No free pair {self._kind} has any activity; keep a larger backbone, or use "
                '"backbone_rt".'
            )
        pairs: list[Ints] = [np.zeros(0, np.int64)]
        counts = pairs.copy()
        shares = _shared_out(contacts, totals, rng) if contacts else np.zeros(0, np.int64)
        for row in polled(np.flatnonzero(shares).tolist()):
            drawn = _shared_out(shares[row], partners(row), rng)
            pairs.append(self._rows[row] + np.flatnonzero(drawn))
            counts.append(drawn[drawn > 0])
        return self._links(np.concatenate(pairs)), np.concatenate(counts)

    def _links(self, pairs: Ints) -> Links:
        row = np.searchsorted(self._rows, pairs, side="right") - 1
        partner = self._first[row] + pairs - self._rows[row]
        return Links.between(self._people[row], self._people[partner])


def _shared_out(total: int, odds: Floats, rng: Generator) -> Ints:
    """A multinomial draw in which entries with odds 0 are sure to get nothing.

    numpy alone gives whatever rounding leaves over to the last entry, even if its odds are 0.
    """
    counts, possible = np.zeros(len(odds), np.int64), odds > 0
    counts[possible] = rng.multinomial(total, odds[possible] / odds.sum())
    return counts
