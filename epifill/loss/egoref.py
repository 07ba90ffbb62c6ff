"""A survey, simulated: the EGOref sampling of Fournet and Barrat (2017)."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Ints
from epifill.base.errors import InputError
from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.static import Network
from epifill.loss.base import Loss
from epifill.surrogates.papers import FOURNET_2017


class EgoRef(Loss):
    """Simulate a survey, in which a few respondents (egos) report mostly their heavy links.

    In a spec: `"op": "egoref"`. Ego i reports the link i-j with chance `min(1, p * W_ij / S_i)`,
    where W_ij is its weight and S_i is i's total weight. The result is a static network of the
    links between egos that either end reported. A survey does not measure contact times, so as in
    the paper each link gets a weight drawn at random from those of all the true links.

    Source: Fournet and Barrat, Scientific Reports 7, 9975 (2017).
    """

    source = FOURNET_2017
    op: Literal["egoref"] = "egoref"
    egos: int = Field(
        ge=2, description="How many of the observed people respond. They are drawn at random."
    )
    p: float = Field(
        gt=0,
        description="About how many links an ego reports, counting those to people who are not "
        "egos.",
    )
    weights: Literal["drawn", "own"] = Field(
        default="drawn",
        description="`own` leaves each reported link its true weight, as if people knew their "
        "contact times exactly.",
    )

    def check(self, data: Dataset) -> None:
        if self.egos > len(data.roster.present):
            raise InputError(f"`egos` is more than the {len(data.roster.present)} people observed.")

    def warnings(self, data: Dataset | None = None) -> list[str]:
        if self.weights == "own":
            return []
        return [
            "The simulated survey's contact times were drawn at random from those of all the true "
            'links. To leave each link its own, set `weights` to "own".'
        ]

    def apply(self, data: Dataset, rng: Generator) -> Network:
        network, people = aggregated(data), len(data.roster)
        present, is_ego = data.roster.present, data.roster.observed.copy()

        def others(spared: Ints) -> Ints:
            free = np.setdiff1d(present, spared)
            egos = rng.choice(free, max(self.egos - len(spared), 0), replace=False)
            return np.setdiff1d(free, egos)

        is_ego[self._spared.hidden_by(others, data.roster, rng)] = False
        ends = np.stack([network.links.first, network.links.second])
        strengths = np.bincount(ends.ravel(), np.tile(network.weights, 2), people)
        reported = rng.random(ends.shape) / self.p < network.weights / strengths[ends]
        kept = network.keep_links(reported.any(axis=0) & network.links.among(is_ego))
        if self.weights == "drawn":
            kept = replace(kept, weights=rng.choice(network.weights, len(kept)))
        return replace(kept, roster=data.roster.with_observed(is_ego))
