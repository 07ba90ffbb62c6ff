"""People who wore no sensor."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, cast

import numpy as np
from numpy.random import Generator
from pydantic import Discriminator, Field, Tag

from epifill.base.arrays import Ints
from epifill.base.errors import InputError
from epifill.base.spec import lowered
from epifill.contacts.dataset import D, Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.epidemics.by_group import GroupName, Share, check_groups, of_each_group
from epifill.loss.base import KeepOrDrop, Loss, locations_warnings
from epifill.loss.participation import least_willing_first, with_their_circles
from epifill.surrogates.papers import GENOIS_2015

_ODDS_RATIOS = {"sociable": 2.0, "quiet": 0.5}


def _form(bias: Any) -> str:
    return "<word>" if isinstance(bias, str) else "<number>"


Bias = Annotated[
    Annotated[Literal["sociable", "quiet"], Tag("<word>")]
    | Annotated[float, Field(gt=0), Tag("<number>")],
    Discriminator(_form),
]


class RemovePeople(Loss):
    """Hide a share of the observed people, with all their contacts.

    In a spec: `"op": "remove_people"`. They stay on the roster as unobserved, so a reconstruction
    knows their groups. With `fraction` alone the draw is uniform and ignores groups, so a small one
    can lose all its members. The other fields make participation uneven, and can be combined.

    Source: Génois et al., Nature Communications 6, 8860 (2015), for the uniform draw.
    """

    source = GENOIS_2015
    op: Literal["remove_people"] = "remove_people"
    fraction: float = Field(
        ge=0,
        lt=1,
        description="The share of the observed people to hide. At least two must be left. Shares "
        'by group, such as `{"A": 0.8, "*": 0.2}`, are accepted too, as `fraction_by_group`.',
    )
    # A field of its own, since clients made from the API's schema know `fraction` as a number.
    fraction_by_group: dict[GroupName, Share] | None = Field(
        default=None,
        min_length=1,
        description='The share to hide in each group. Those not named take that of `"*"`, or else '
        "`fraction`, or else lose nobody.",
    )
    bias: Bias | None = Field(
        default=None,
        description="Who tends to take part. With each standard deviation of log contact time, "
        "the odds of doing so double (`sociable`), halve (`quiet`), or are multiplied by a number.",
    )
    circles: int | None = Field(
        default=None,
        ge=1,
        le=1_000_000,
        description="Each person drawn stays out together with this many of their closest "
        "contacts, until the share is out.",
    )
    locations: KeepOrDrop | None = Field(
        default=None,
        description="Whether it is still known where the hidden were. By default it is, and the "
        "result says so.",
    )

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        if isinstance(given.get("fraction"), Mapping):
            if given.get("fraction_by_group") is not None:
                raise ValueError("give the shares by group once: in fraction or fraction_by_group")
            given = given | {"fraction": 0.0, "fraction_by_group": given["fraction"]}
        if given.get("fraction_by_group") is not None:
            given = {"fraction": 0.0} | given
        return given | {"bias": lowered(given["bias"])} if "bias" in given else given

    def check(self, data: Dataset) -> None:
        check_groups("fraction", self.fraction_by_group, data.roster)
        observed = len(data.roster.present)
        if observed - self._quotas(data.roster)[1].sum() < 2:
            share = "these fractions" if self.fraction_by_group else f"a fraction {self.fraction}"
            raise InputError(
                f"Removing {share} of {observed} people leaves fewer than two; "
                "choose a smaller one."
            )

    def warnings(self, data: Dataset | None = None) -> list[str]:
        return locations_warnings(self.locations, data, "the hidden people")

    def apply(self, data: D, rng: Generator) -> D:
        hidden = self._spared.hidden_by(lambda kept: self._draw(data, kept, rng), data.roster, rng)
        left = hide(data, hidden)
        if not isinstance(left, Contacts):
            return left
        everyone = np.arange(len(left.roster))
        others, locations = ~np.isin(everyone, hidden), left.locations
        if locations is not None and self.locations == "drop":
            locations = locations.among(others, everyone)
        # Whoever wore no sensor had no outage either.
        outages = left.outages and left.outages.among(others)
        return cast(D, replace(left, outages=outages, locations=locations))

    def _quotas(self, roster: Roster) -> tuple[Ints, Ints]:
        """Each person's pool, which is their group or everyone, and how many each pool loses."""
        if self.fraction_by_group is None:
            quota = round(self.fraction * len(roster.present))
            return np.zeros(len(roster), np.int64), np.array([quota])
        shares = of_each_group(self.fraction_by_group, roster, self.fraction)
        return roster.group, np.rint(shares * roster.group_sizes(roster.present)).astype(np.int64)

    def _draw(self, data: Dataset, spared: Ints, rng: Generator) -> Ints:
        pool, quotas = self._quotas(data.roster)
        people = np.setdiff1d(data.roster.present, spared)
        if not (self.fraction_by_group or self.bias or self.circles):
            return rng.choice(people, min(int(quotas[0]), len(people)), replace=False)
        odds_ratio = _ODDS_RATIOS[self.bias] if isinstance(self.bias, str) else self.bias or 1.0
        order = least_willing_first(data, people[quotas[pool[people]] > 0], odds_ratio, rng)
        if self.circles:
            order = with_their_circles(data, order, self.circles, rng)
        order = order[np.argsort(pool[order], kind="stable")]
        place_in_pool = np.arange(len(order)) - np.searchsorted(pool[order], pool[order])
        return order[place_in_pool < quotas[pool[order]]]


def hide(data: D, people: Ints) -> D:
    """Drop these people's contacts, but keep them on the roster as unobserved."""
    observed = data.roster.observed.copy()
    observed[people] = False
    kept = data.keep_links(data.links.among(observed))
    return cast(D, replace(kept, roster=data.roster.with_observed(observed)))
