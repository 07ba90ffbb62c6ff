"""Sensors that were off for a while."""

from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from epifill.base.arrays import Ints, positions_within
from epifill.base.errors import InputError
from epifill.base.spec import Fraction
from epifill.base.stopping import polled
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.outages import Outages, is_on
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.epidemics.by_group import GroupName, check_groups
from epifill.loss.base import KeepOrDrop, Loss, locations_warnings
from epifill.surrogates.papers import SAPIENZA_2018

_TOGETHER = ("groups", "everyone")


class MaskTimes(Loss):
    """Switch some people's sensors off for a share of the active time.

    In a spec: `"op": "mask_times"`. Their contacts in that time are erased, and the outages are
    recorded so that a method can fill them. Time is counted with nights and other breaks cut out.
    The share of contacts lost need not be the share of time.

    Source: Sapienza et al., Physical Review E 98, 012317 (2018).
    """

    source = SAPIENZA_2018
    op: Literal["mask_times"] = "mask_times"
    people_fraction: Fraction = Field(
        description="The share of the observed people who get an outage. They are drawn at random. "
        "The patterns `groups` and `everyone` need none, and take 1."
    )
    time_fraction: Fraction = Field(
        description="The share of the active time for which each of them is off."
    )
    pattern: Literal["first", "consecutive", "scattered", "dying", "groups", "everyone"] = Field(
        default="first",
        description="When they are off: at the start of the record (`first`), for one stretch "
        "that starts at random (`consecutive`), in random steps (`scattered`), or from a random "
        "moment to the end, for `time_fraction` on average (`dying`). With `groups` and "
        "`everyone`, members of some groups or of all are off together, for the same stretch.",
    )
    groups: list[GroupName] | None = Field(
        default=None,
        min_length=1,
        description="For the pattern `groups`: which. By default one is drawn at random.",
    )
    left_on: int = Field(
        default=0, ge=0, description="When people are off together: how many of each group are not."
    )
    start: Fraction | None = Field(
        default=None,
        description="When people are off together: the share of the active time that passes "
        "first. By default it is drawn.",
    )
    times: KeepOrDrop = Field(
        default="keep",
        description="Whether the times of the outages are recorded. With `drop` only the people "
        "are, as suspects, which is the paper's own setting.",
    )
    locations: KeepOrDrop | None = Field(
        default=None,
        description="Whether it is still known where people were while off. By default it is, and "
        "the result says so.",
    )

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("groups") is not None:
            given = {"pattern": "groups"} | given
        is_together = given.get("pattern") in _TOGETHER
        return {"people_fraction": 1.0} | given if is_together else given

    @model_validator(mode="after")
    def _options_suit_the_pattern(self) -> Self:
        if self.groups is not None and self.pattern != "groups":
            raise ValueError("`groups` is for the pattern groups")
        if self.pattern not in _TOGETHER and (self.left_on or self.start is not None):
            raise ValueError("`left_on` and `start` are for the patterns groups and everyone")
        if (self.start or 0) + self.time_fraction > 1 + 1e-9:
            raise ValueError("`start` and `time_fraction` add up to more than the whole record")
        return self

    def warnings(self, data: Dataset | None = None) -> list[str]:
        return locations_warnings(self.locations, data, "people whose sensors were off")

    def check(self, data: Dataset) -> None:
        temporal(data, "mask_times")
        if self.pattern == "groups" and not data.roster.has_groups:
            raise InputError('These data have no groups; use the pattern "everyone".')
        check_groups("groups", self.groups and dict.fromkeys(self.groups, 1.0), data.roster)

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = temporal(data, "mask_times")
        clock = data.clock
        spans = self._spans(data.roster, clock.active_steps, rng)
        spans[:, 1], spans[:, 2] = (
            clock.from_active(spans[:, 1]),
            clock.from_active(spans[:, 2] - 1) + 1,
        )
        outages = data.outages
        if outages is None or outages.filled:
            outages = Outages(np.zeros((0, 3), np.int64), np.zeros(0, np.int64))
        if self.times == "keep":
            outages = replace(outages, spans=np.r_[outages.spans, spans])
        else:
            outages = replace(outages, suspects=np.union1d(outages.suspects, spans[:, 0]))
        locations = data.locations
        if locations is not None and self.locations == "drop":
            visits = locations.visits
            locations = replace(locations, visits=visits[is_on(spans, visits[:, 1], visits[:, 0])])
        return replace(erased(data, spans), outages=outages, locations=locations)

    def _spans(self, roster: Roster, length: int, rng: Generator) -> Ints:
        """Rows of (person, start, end) in order, on the clock with its breaks cut out."""
        count, present = round(self.time_fraction * length), roster.present
        if count == 0:
            return np.zeros((0, 3), np.int64)
        if self.pattern in _TOGETHER:
            people = self._off_together(roster, rng)
            drawn = rng.integers(length - count + 1)
            start = min(drawn if self.start is None else round(self.start * length), length - count)
            return np.column_stack([people, np.tile([start, start + count], (len(people), 1))])
        chosen = rng.choice(present, round(self.people_fraction * len(present)), replace=False)
        each = [self._spans_of(person, count, length, rng) for person in polled(np.sort(chosen))]
        return np.concatenate([np.zeros((0, 3), np.int64), *each])

    def _off_together(self, roster: Roster, rng: Generator) -> Ints:
        sizes = roster.group_sizes(roster.present)
        off = np.minimum(np.rint(self.people_fraction * sizes), sizes - self.left_on)
        if self.pattern == "groups":
            names = self.groups or [roster.group_names[rng.choice(np.flatnonzero(sizes))]]
            off *= np.array(["*" in names or name in names for name in roster.group_names])
        members = roster.members(rng.permuted(roster.present))[0]
        return np.sort(members[positions_within(sizes) < np.repeat(off, sizes)]).astype(np.int64)

    def _spans_of(self, person: int, count: int, length: int, rng: Generator) -> Ints:
        if self.pattern == "scattered":
            steps = np.sort(rng.choice(length, count, replace=False))
            apart = np.diff(steps) > 1
            starts, ends = steps[np.r_[True, apart]], steps[np.r_[apart, True]] + 1
            return np.column_stack([np.full(len(starts), person), starts, ends]).astype(np.int64)
        if self.pattern == "dying":
            reach = min(count - 1, length - count)
            death = length - count + rng.integers(-reach, reach + 1)
            return np.array([[person, death, length]], np.int64)
        start = 0 if self.pattern == "first" else rng.integers(length - count + 1)
        return np.array([[person, start, start + count]], np.int64)


def erased(data: Contacts, spans: Ints) -> Contacts:
    """The bare record, less the contacts that sensors off in these `merged` spans would miss."""
    steps, first, second = data.records()
    keep = is_on(spans, first, steps) & is_on(spans, second, steps)
    return Contacts.from_records(data.roster, data.clock, steps[keep], first[keep], second[keep])
