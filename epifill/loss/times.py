"""Sensors that were off for a while."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Bools, Ints
from epifill.base.spec import Fraction
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.links import pair_keys
from epifill.contacts.outages import Outages
from epifill.contacts.temporal import Contacts
from epifill.loss.base import KeepOrDrop, Loss, locations_warnings
from epifill.surrogates.papers import SAPIENZA_2018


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
        description="The share of the observed people who get an outage. They are drawn at random."
    )
    time_fraction: Fraction = Field(
        description="The share of the active time for which each of them is off."
    )
    pattern: Literal["first", "consecutive", "scattered"] = Field(
        default="first",
        description="When they are off: at the start of the record (`first`), for one stretch "
        "that starts at random (`consecutive`), or in random steps (`scattered`).",
    )
    locations: KeepOrDrop | None = Field(
        default=None,
        description="Whether it is still known where people were while off. By default it is, and "
        "the result says so.",
    )

    def warnings(self, data: Dataset | None = None) -> list[str]:
        return locations_warnings(self.locations, data, "people whose sensors were off")

    def check(self, data: Dataset) -> None:
        temporal(data, "mask_times")

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = temporal(data, "mask_times")
        clock, present = data.clock, data.roster.present
        count = round(self.time_fraction * clock.active_steps)
        people = np.sort(
            rng.choice(
                present, round(self.people_fraction * len(present)) * (count > 0), replace=False
            )
        )
        spans = np.zeros((0, 3), np.int64)
        if len(people):
            spans = np.concatenate([self._spans(p, count, clock.active_steps, rng) for p in people])
        spans[:, 1], spans[:, 2] = (
            clock.from_active(spans[:, 1]),
            clock.from_active(spans[:, 2] - 1) + 1,
        )
        steps, *ends = data.records()
        keep = is_on(spans, ends[0], steps) & is_on(spans, ends[1], steps)
        left = Contacts.from_records(data.roster, clock, steps[keep], ends[0][keep], ends[1][keep])
        outages = Outages(spans, np.zeros(0, np.int64))
        if data.outages is not None and not data.outages.filled:
            outages = replace(data.outages, spans=np.r_[data.outages.spans, spans])
        locations = data.locations
        if locations is not None and self.locations == "drop":
            visits = locations.visits
            locations = replace(locations, visits=visits[is_on(spans, visits[:, 1], visits[:, 0])])
        return replace(left, outages=outages, locations=locations)

    def _spans(self, person: int, count: int, length: int, rng: Generator) -> Ints:
        """One person's outages as rows of (person, start, end), `count` active steps in all."""
        if self.pattern == "scattered":
            steps = np.sort(rng.choice(length, count, replace=False))
            apart = np.diff(steps) > 1
            starts, ends = steps[np.r_[True, apart]], steps[np.r_[apart, True]] + 1
            return np.column_stack([np.full(len(starts), person), starts, ends]).astype(np.int64)
        start = 0 if self.pattern == "first" else rng.integers(length - count + 1)
        return np.array([[person, start, start + count]], np.int64)


def is_on(spans: Ints, people: Ints, steps: Ints) -> Bools:
    """A sensor is on if an even number of the spans' (person, step) edges sort up to it."""
    edges = pair_keys(spans[:, :1], spans[:, 1:]).ravel()
    return np.asarray(np.searchsorted(edges, pair_keys(people, steps), "right") % 2 == 0)
