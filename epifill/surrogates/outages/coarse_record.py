"""A record as tensors on coarse steps, and the way back to its own resolution."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints, offsets_of, positions_within
from epifill.contacts.outages import Outages
from epifill.contacts.rebinning import rebinned
from epifill.contacts.temporal import Contacts
from epifill.surrogates.outages.factorisation import Tensor, masked
from epifill.surrogates.outages.shortfall import shortfall_by_group

# People with no outage are a yardstick if they have this many contacts, or this share of all.
_YARDSTICK_CONTACTS, _YARDSTICK_SHARE = 100, 0.05


class CoarseRecord:
    """A record with every `factor` steps merged, and nights and other breaks cut out.

    Row k of its tensors is the person `people[k]`. `contacts` has rows of (row, row, step), and
    `off` marks, row by step, where contacts are unknown. `has_yardstick` says that enough was
    recorded by people who were surely on to tell a loss from an ordinary silence.
    """

    def __init__(self, data: Contacts, factor: int, people: Ints) -> None:
        self._data, self._factor, self.people = data, factor, people
        self.coarse = rebinned(data, factor)
        self._row = np.full(len(data.roster), -1)
        self._row[people] = np.arange(len(people))
        steps, first, second = self.coarse.records()
        columns = self._row[first], self._row[second], self.coarse.clock.to_active(steps)
        self.contacts = np.column_stack(columns)
        self.groups = data.roster.group[people]
        ends, steps = self.contacts[:, :2], self.contacts[:, 2:]
        self._doubtful = self._in_outages(self.coarse.outages)
        self.off = self._doubtful.copy()
        self.off[ends, steps] = False
        sound = ~self._doubtful[ends, steps].any(axis=1)
        enough = min(_YARDSTICK_CONTACTS, _YARDSTICK_SHARE * len(ends))
        self.has_yardstick = bool(np.sum(sound) >= enough)

    @cached_property
    def shortfall(self) -> Floats:
        """How many coarse contacts each group lacks, inside it and with other groups.

        With no yardstick, only the steps that lie wholly in a stated outage can count as lost.
        """
        doubtful, outages = self._doubtful, self._data.outages
        if outages is not None and not self.has_yardstick:
            person, start, end = outages.spans.T
            inner = np.column_stack([person, -(-start // self._factor), end // self._factor])
            doubtful = self._in_outages(replace(outages, spans=inner, suspects=person[:0]))
        return shortfall_by_group(self.contacts, self.groups, doubtful)

    @cached_property
    def on_record_share(self) -> float:
        """The share of the tensor that is not masked, among people and steps that ever are on."""
        on = ~self.off
        on = on[on.any(axis=1)][:, on.any(axis=0)]
        return float((on.mean(axis=0) ** 2).mean())

    def contact_tensor(self) -> Tensor:
        entries = np.r_[self.contacts, self.contacts[:, [1, 0, 2]]]
        return masked(entries, np.ones(len(entries)), self.off, self.off)

    def location_tensor(self, weight: float) -> Tensor:
        locations, clock = self.coarse.locations, self.coarse.clock
        assert locations is not None
        steps, person, place = locations.visits[clock.is_active(locations.visits[:, 0])].T
        entries = np.column_stack([self._row[person], place, clock.to_active(steps)])
        unmasked = (
            np.zeros_like(self.off),
            np.zeros((len(locations.places), clock.active_steps), bool),
        )
        return masked(entries, np.ones(len(entries)), *unmasked, weight)

    def with_added(self, added: Ints, rng: Generator) -> Contacts:
        """The original record plus coarse contacts, given as rows of (row, row, active step).

        Within its coarse step, each gets the fine steps of a real coarse contact drawn at random.
        """
        data, factor = self._data, self._factor
        steps, first, second = data.records()
        opens = np.diff(steps // factor, prepend=-1) != 0
        opens[data.timelines.offsets[:-1]] = True
        lengths = np.diff(np.flatnonzero(opens), append=len(steps))
        model = rng.integers(len(lengths), size=len(added))
        which = np.repeat(np.arange(len(added)), lengths[model])
        into = steps[offsets_of(lengths)[model][which] + positions_within(lengths[model])] % factor
        new = self.coarse.clock.from_active(added[which, 2]) * factor + into
        keep = data.clock.is_active(new)
        ends = (
            np.r_[old, self.people[added[which[keep], k]]] for k, old in enumerate((first, second))
        )
        observed = data.roster.observed.copy()
        observed[self.people] = True
        filled = Contacts.from_records(
            data.roster.with_observed(observed), data.clock, np.r_[steps, new[keep]], *ends
        )
        return replace(filled, outages=data.outages and replace(data.outages, filled=True))

    def _in_outages(self, outages: Outages | None) -> Bools:
        """Row by step: True where a person may have been off, by outages given in coarse steps."""
        clock = self.coarse.clock
        off = np.zeros((len(self.people), clock.active_steps), bool)
        off[~self._data.roster.observed[self.people]] = True
        if outages is not None and not outages.filled:
            outages = outages.among(self._row >= 0, self._row)
            off[outages.suspects] = True
            steps = clock.from_active(np.arange(clock.active_steps))
            for row, (start, end) in zip(
                outages.spans[:, 0], np.searchsorted(steps, outages.spans[:, 1:]), strict=True
            ):
                off[row, start:end] = True
        return off
