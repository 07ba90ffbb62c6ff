"""Sensors that were off for a while."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Ints
from epifill.base.spec import Fraction
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.outages import Outages
from epifill.contacts.temporal import Contacts
from epifill.loss.base import Loss
from epifill.surrogates.papers import SAPIENZA_2018


class MaskTimes(Loss):
    """Erase some people's contacts for a share of the active time, and record the outages."""

    source = SAPIENZA_2018
    op: Literal["mask_times"] = "mask_times"
    people_fraction: Fraction
    time_fraction: Fraction
    pattern: Literal["first", "consecutive", "scattered"] = Field("first")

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
        edges = (spans[:, :1] << 32 | spans[:, 1:]).ravel()
        steps, *ends = data.records()
        is_off = [
            np.searchsorted(edges, end.astype(np.int64) << 32 | steps, "right") % 2 for end in ends
        ]
        keep = (is_off[0] | is_off[1]) == 0
        left = Contacts.from_records(data.roster, clock, steps[keep], ends[0][keep], ends[1][keep])
        outages = Outages(spans, np.zeros(0, np.int64))
        if data.outages is not None and not data.outages.filled:
            outages = replace(data.outages, spans=np.r_[data.outages.spans, spans])
        return replace(left, outages=outages, locations=data.locations)

    def _spans(self, person: int, count: int, length: int, rng: Generator) -> Ints:
        if self.pattern == "scattered":
            steps = np.sort(rng.choice(length, count, replace=False))
            apart = np.diff(steps) > 1
            starts, ends = steps[np.r_[True, apart]], steps[np.r_[apart, True]] + 1
            return np.column_stack([np.full(len(starts), person), starts, ends]).astype(np.int64)
        start = 0 if self.pattern == "first" else rng.integers(length - count + 1)
        return np.array([[person, start, start + count]], np.int64)
