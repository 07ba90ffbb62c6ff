"""Keeping only the most significant links: Presigny, Holme and Barrat, Phys. Rev. E 103 (2021)."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from epifill.base.errors import InputError
from epifill.contacts.clock import distinct_steps
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.knowledge import people_with_holes
from epifill.contacts.side_information import SideInformation
from epifill.contacts.temporal import Contacts
from epifill.files.backbone_file import size_in_full
from epifill.loss.base import Loss
from epifill.surrogates.backbone import fitness, power_laws
from epifill.surrogates.papers import PRESIGNY_2021


class Backbone(Loss):
    """Keep only the most significant links, and a few numbers about those that are dropped.

    In a spec: `"op": "backbone"`. Everyone stays on the roster. The numbers are the side
    information from which the backbone methods rebuild a record. A backbone still names people and
    their closest contacts, so it is not anonymous. Outages must be filled first.

    Source: Presigny et al., Physical Review E 103, 052304 (2021).
    """

    source = PRESIGNY_2021
    op: Literal["backbone"] = "backbone"
    filter: Literal["tb", "st", "gst"] = Field(
        description="Which links to keep: the heaviest (`tb`), those that the two people's "
        "activities explain least (`st`), or likewise allowing for groups (`gst`)."
    )
    fraction: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="The share of the links to keep. Give this or `alpha`.",
    )
    alpha: float | None = Field(
        default=None,
        gt=0,
        lt=1,
        description="For `st` and `gst`: keep the links whose p-value is at most this.",
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.fraction is None) == (self.alpha is None):
            raise ValueError("give either fraction or alpha")
        if self.filter == "tb" and self.alpha:
            raise ValueError("the filter tb has no null model, so it takes fraction, not alpha")
        return self

    def check(self, data: Dataset) -> None:
        if len(temporal(data, "backbone")) == 0:
            raise InputError("There is no contact to take a backbone of.")
        if people_with_holes(data):
            raise InputError(
                "A backbone cannot hold outages, and would pass the lost contacts off as time "
                'without any. Fill them first, with the step "reconstruct".'
            )
        if self.filter != "tb":
            fitness.check_size(len(data.roster.present))
        if self.filter == "gst" and len(np.unique(data.roster.group[data.roster.present])) < 2:
            raise InputError('The filter "gst" needs groups, and the dataset has none; use "st".')

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = temporal(data, "backbone")
        roster, weights = data.roster, data.weights
        steps, model = len(distinct_steps(data.timelines.steps)), None
        scores = -weights * 1.0
        if self.filter != "tb":
            group = roster.group if self.filter == "gst" else np.zeros_like(roster.group)
            model = fitness.fit(data.links, weights, group, steps)
            scores = fitness.log_p_values(weights, steps, model.chances(data.links, group))
        if self.alpha is not None:
            keep = scores <= math.log(self.alpha)
        else:
            keep = np.zeros(len(scores), bool)
            best_first = np.lexsort((rng.random(len(scores)), scores))
            keep[best_first[: round((self.fraction or 0) * len(scores))]] = True
        within, episodes = data.links.within(roster.group), EpisodeTable(data).everywhere()
        side = SideInformation(
            filter=self.filter,
            clock=data.clock,
            busy_steps=steps,
            contacts=(int(weights[within].sum()), int(weights[~within].sum())),
            original_bytes=size_in_full(data),
            activities=None if model is None else model.activities[roster.present],
            mixing=model.mixing if model and self.filter == "gst" else None,
            dropped_weights=(np.sort(weights[within & ~keep]), np.sort(weights[~within & ~keep])),
            durations=(power_laws.fitted(episodes.durations), power_laws.fitted(episodes.gaps)),
        )
        return replace(data.keep_links(keep), side=side, outages=None, locations=None)
