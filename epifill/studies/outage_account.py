"""What a method put into the holes of a record, beside what they should have held."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.errors import counted, examples, listed, quoted
from epifill.base.units import spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.holes import Holes, has_outages
from epifill.contacts.suspects import FEWEST_TO_COMPARE, comparable_people
from epifill.contacts.temporal import Contacts

# A group's hole on one day counts as empty if it got less than this share of what it should.
_EMPTY = 0.1
# The total may be off by this factor without a warning.
_FAR_OFF = 1.6
# Fewer contacts than this, or less than this share of a group's usual day, can be none by chance.
_FEW_CONTACTS, _SHARE_OF_A_DAY = 20, 0.1
# Suspects lack contact if they have less than this share of others', by so many standard errors.
_LACKING, _SURELY = 0.75, 3
_MOST_NAMED = 5


class GroupFilling(BaseModel):
    """The holes of one group. A contact counts for the person whose sensor was off."""

    group: str = Field(description="Empty if the data have no groups.")
    expected_contacts: float = Field(description="What the holes should have held.")
    added_contacts: float = Field(description="What a surrogate has in them, on average.")


class OutageAccount:
    """Only contacts between observed people count. Days are counted from the record's first."""

    def __init__(self, data: Contacts) -> None:
        self._data, self._holes = data, Holes(data)
        self._expected = self._holes.expected.by_day
        has_holes = data.roster.group_sizes(np.unique(self._holes.spans[:, 0])) > 0
        self._groups = np.flatnonzero(has_holes)

    @classmethod
    def of(cls, data: Dataset) -> "OutageAccount | None":
        return cls(data) if isinstance(data, Contacts) and has_outages(data) else None

    def count(self, surrogate: Dataset) -> Ints:
        """The surrogate's contacts in the holes, by group with holes and by day."""
        counts = np.zeros(self._expected.size, np.int64)
        if isinstance(surrogate, Contacts):
            sensors, links = self._holes.sensors, surrogate.links
            matter = links.among(self._data.roster.observed) & ~links.among(~sensors.has_holes)
            rows = np.column_stack(surrogate.keep_links(matter).records())
            counts += np.bincount(
                self._holes.cells_of(*rows[sensors.misses(rows)].T), None, len(counts)
            )
        return counts.reshape(self._expected.shape)[self._groups]

    def by_group(self, counts: Sequence[Ints]) -> list[GroupFilling]:
        names, added = self._data.roster.group_names, np.mean(counts, axis=0).sum(axis=1)
        return [
            GroupFilling(
                group=names[group],
                expected_contacts=round(self._expected[group].sum(), 1),
                added_contacts=count,
            )
            for group, count in zip(self._groups, added, strict=True)
        ]

    def warnings(self, counts: Sequence[Ints]) -> Iterator[str]:
        yield from self._misses(np.mean(counts, axis=0))
        yield from self._guesses()
        if len(self._holes.suspects):
            yield from self._about_suspects()
        if len(people := self._holes.contradicted):
            names = examples(self._data.roster.ids[person] for person in np.unique(people))
            yield (
                f"Contacts were recorded during stated outages of {names}. Those sensors were "
                "taken to be on meanwhile. Check that the outages use the contacts' clock."
            )

    def _misses(self, added: Floats) -> Iterator[str]:
        roster, expected = self._data.roster, self._expected[self._groups]
        open_days = max(self._holes.expected.is_open.sum(), 1)
        links, groups = self._data.links, len(roster.group_names)
        ends = roster.group[np.r_[links.first, links.second]]
        recorded = np.bincount(ends, np.tile(self._data.weights, 2), groups)[self._groups] / 2
        a_day = (recorded + expected.sum(axis=1)) / open_days
        notable = np.maximum(_SHARE_OF_A_DAY * a_day[:, None], _FEW_CONTACTS)
        empty = (expected >= notable) & (added < _EMPTY * expected)
        if len(self._data) == 0:
            yield "Holes were left empty: the record has no contact to fill them from."
        elif empty.any():
            places = [
                (f"{quoted(roster.group_names[group])} on " * roster.has_groups) + _days(row)
                for group, row in zip(self._groups, empty, strict=True)
                if row.any()
            ]
            yield (
                f"Holes were left empty: {'; '.join(places[:_MOST_NAMED])}"
                f"{'; and more' * (len(places) > _MOST_NAMED)}. They should hold about "
                f"{expected[empty].sum():,.0f} contacts and got {added[empty].sum():,.0f}, so the "
                "risk is too low."
            )
        else:
            fewer, more = sorted([added.sum(), expected.sum()])
            if more > _FAR_OFF * fewer + notable.max(initial=0):
                yield (
                    f"The outages should hold about {expected.sum():,.0f} contacts, and "
                    f"{added.sum():,.0f} were added, so the risk may be too "
                    f"{'high' if added.sum() > expected.sum() else 'low'}."
                )

    def _guesses(self) -> Iterator[str]:
        expected, grid = self._holes.expected, self._holes.grid
        if expected.is_guessed.any():
            kinds = {"open": expected.is_open, "closed": ~expected.is_open}
            taken = [
                f"{_days(days & expected.is_guessed)} as {kind}"
                for kind, days in kinds.items()
                if (days & expected.is_guessed).any()
            ]
            yield (
                "Nearly all sensors were off for whole days, so nothing shows whether people met. "
                f"By the day of the week, the fill takes {', and '.join(taken)}."
            )
        if len(self._data) and expected.is_unknown.any():
            steps = np.diff(grid.slot_edges)[expected.is_unknown.ravel()].sum()
            yield (
                f"For {spoken(steps * self._data.clock.resolution)} nearly all sensors were off, "
                "at hours that no other day shows. That hole was left empty; if people met then, "
                "the risk is too low."
            )

    def _about_suspects(self) -> Iterator[str]:
        holes, data = self._holes, self._data
        assert data.outages is not None
        stated = Holes(replace(data, outages=replace(data.outages, suspects=holes.suspects[:0])))
        others = comparable_people(stated.sensors, holes.suspects)
        guessed = self._expected.sum() - stated.expected.by_day.sum()
        yardstick = f"the {len(others)} people with no outage"
        if len(others) < FEWEST_TO_COMPARE:
            yardstick = "their own best day, for lack of people with no outage"
        people = counted(len(holes.suspects), "person", "people")
        yield (
            f"Outages without times were given for {people}. Their long silences were compared "
            f"with {yardstick}, and the excess should hold about {max(guessed, 0):,.0f} contacts. "
            "Short outages cannot be found so: give times if you can."
        )
        if len(others) >= FEWEST_TO_COMPARE:
            theirs, usual = holes.expected.activity[holes.suspects], holes.expected.activity[others]
            share = theirs.mean() / usual.mean()
            error = usual.std() / usual.mean() * np.sqrt(1 / len(theirs) + 1 / len(usual))
            if share < min(_LACKING, 1 - _SURELY * error):
                yield (
                    f"Even outside those silences the suspects have only {share:.0%} of others' "
                    "contact. If short outages are the cause, those holes were left empty and the "
                    "risk is too low."
                )


def _days(marked: Bools) -> str:
    numbers = (np.flatnonzero(marked) + 1).tolist()
    shown = [*numbers[:_MOST_NAMED], *["more"] * (len(numbers) > _MOST_NAMED)]
    return f"day{'s' * (len(numbers) > 1)} {listed(shown)}"
