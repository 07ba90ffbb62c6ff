"""Vaccination before the outbreak."""

from typing import Literal

import numpy as np
from pydantic import Field

from epifill.base.arrays import Bools
from epifill.epidemics.by_group import OTHERS, Share, percentages
from epifill.epidemics.kernels.seir_with_measures.rules import (
    PROTECT_AT_RANDOM,
    PROTECT_THE_CHOSEN,
    Rule,
)
from epifill.epidemics.measures.base import Measure, Site
from epifill.epidemics.spec import Shares


class Vaccinate(Measure):
    """Vaccinate some people before each run. The three factors apply to each of them."""

    op: Literal["vaccinate"] = "vaccinate"
    coverage: Shares = Field(description="The share who are vaccinated, by group.")
    who: Literal["random", "most_contacts"] = Field(
        "random", description="`most_contacts` takes those with the most time in contact."
    )
    susceptibility: Share = Field(0.15, description="A factor on being infected.")
    infectiousness: Share = Field(0.5, description="A factor on infecting others.")
    symptoms: Share = Field(0.07, description="A factor on the chance of symptoms.")
    acts_on_certain_days = False

    def rule(self, site: Site) -> Rule:
        factors = self.susceptibility, self.infectiousness, self.symptoms
        if self.who == "random":
            return Rule(PROTECT_AT_RANDOM, site.each_group(self.coverage, 0), factors=factors)
        return Rule(PROTECT_THE_CHOSEN, factors=factors, chosen=self._most_in_contact(site))

    def _most_in_contact(self, site: Site) -> Bools:
        """Of everyone, or of each group if the coverage is by group."""
        roster, links, seconds = site.roster, site.data.links, site.data.seconds
        time = np.bincount(np.r_[links.first, links.second], np.tile(seconds, 2), len(roster))
        ranked = roster.present[np.argsort(-time[roster.present], kind="stable")]
        pools, shares = [ranked], site.each_group(self.coverage, 0)
        if isinstance(self.coverage, dict) and set(self.coverage) != {OTHERS}:
            members, starts = roster.members(ranked)
            pools = np.split(members, starts[1:-1])
        chosen = np.zeros(len(roster), bool)
        for pool, share in zip(pools, shares, strict=False):
            chosen[pool[: int(share * len(pool) + 0.5)]] = True
        return chosen

    def in_words(self) -> str:
        who = "at random" if self.who == "random" else "in order of their time in contact"
        return (
            f"People are vaccinated {who} (share: {percentages(self.coverage, 0)}), which "
            f"multiplies susceptibility by {self.susceptibility:g}, infectiousness by "
            f"{self.infectiousness:g} and the chance of symptoms by {self.symptoms:g}."
        )
