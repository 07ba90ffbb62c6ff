"""People who wore no sensor."""

from dataclasses import replace
from typing import Literal, cast

from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Ints
from epifill.base.errors import InputError
from epifill.contacts.dataset import D, Dataset
from epifill.loss.base import Loss
from epifill.surrogates.papers import GENOIS_2015


class RemovePeople(Loss):
    """Hide a uniform random share of the observed people, with all their contacts.

    In a spec: `"op": "remove_people"`. They stay on the roster as unobserved, so a reconstruction
    knows their groups. The draw ignores groups, so a small one can lose all its members.

    Source: Génois et al., Nature Communications 6, 8860 (2015).
    """

    source = GENOIS_2015
    op: Literal["remove_people"] = "remove_people"
    fraction: float = Field(
        ge=0,
        lt=1,
        description="The share of the observed people to hide. At least two must be left.",
    )

    def check(self, data: Dataset) -> None:
        observed = len(data.roster.present)
        if observed - round(self.fraction * observed) < 2:
            raise InputError(
                f"Removing a fraction {self.fraction} of {observed} people leaves fewer than two; "
                "choose a smaller one."
            )

    def apply(self, data: D, rng: Generator) -> D:
        present = data.roster.present
        return hide(data, rng.choice(present, round(self.fraction * len(present)), replace=False))


def hide(data: D, people: Ints) -> D:
    """Drop these people's contacts, but keep them on the roster as unobserved."""
    observed = data.roster.observed.copy()
    observed[people] = False
    kept = data.keep_links(data.links.among(observed))
    return cast(D, replace(kept, roster=data.roster.with_observed(observed)))
