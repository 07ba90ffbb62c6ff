"""The people whom a loss must leave observed, because the epidemic starts from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Ints
from epifill.base.spec import as_list
from epifill.contacts.roster import Roster
from epifill.epidemics.spec import Epidemic


@dataclass(frozen=True)
class Spared:
    """Everyone in `ids`, or else any `count` members of `group`. By default, nobody."""

    ids: tuple[str, ...] = ()
    group: str | None = None
    count: int = 0

    @classmethod
    def first_cases_of(cls, epidemic: Epidemic) -> Self:
        if epidemic.first_case:
            ids = tuple(as_list(epidemic.first_case))
            return cls(ids=ids, count=len(ids))
        if epidemic.first_group is not None:
            return cls(group=epidemic.first_group, count=epidemic.first_cases)
        return cls()

    def hidden_by(self, draw: Callable[[Ints], Ints], roster: Roster, rng: Generator) -> Ints:
        """Whom to hide. `draw` chooses them, and is given the people whom it must leave alone.

        A free draw stands if it spares enough, so sparing changes only the draws that it must.
        """
        hidden, qualified = draw(np.zeros(0, np.int64)), self._qualified(roster)
        needed = min(self.count, len(qualified))
        if len(np.setdiff1d(qualified, hidden)) >= needed:
            return hidden
        return draw(rng.choice(qualified, needed, replace=False))

    def _qualified(self, roster: Roster) -> Ints:
        people: Ints
        if self.group in roster.group_names:
            people = np.flatnonzero(roster.group == roster.group_names.index(self.group))
        else:
            people = roster.find(self.ids) if self.ids else np.zeros(0, np.int64)
        return people[roster.observed[people]]
