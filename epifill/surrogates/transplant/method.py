"""Real timelines, copied from the observed onto the unobserved. See docs/transplant.md."""

from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.errors import InputError, examples
from epifill.base.spec import Fraction
from epifill.contacts.dataset import Dataset
from epifill.contacts.holes import Holes, has_outages
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.papers import GENOIS_2015
from epifill.surrogates.transplant.donors import Donors
from epifill.surrogates.transplant.individuality import stay_chances
from epifill.surrogates.transplant.mixing import mixed
from epifill.surrogates.transplant.outage_fill import OutageFill


class Transplant(Method):
    """Fill in missing people and outages with copies of observed people's real timelines.

    In a spec: `"transplant"`. Each unobserved person takes after an observed member of the same
    group, and whoever's sensor is off gets the contacts of someone similar who is on, or their own
    from another day. Heavy links, daily rhythm, individual activity and small cliques carry over.
    It assumes that participation is random within each group: if the sociable were keener to take
    part, the estimate is biased.

    Source: epifill's own method (docs/transplant.md), for the problem posed by Génois et al.,
    Nature Communications 6, 8860 (2015).
    """

    source = GENOIS_2015
    name: Literal["transplant"] = "transplant"
    mix: Fraction | None = Field(
        default=None,
        description="How many of a copied link's two ends move, on average, to another member "
        "of the same group. By default this is measured on the observed links.",
    )
    fills_in_people = True

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        if data.duration is None:
            raise InputError("transplant needs contact times; for a survey, use the method auto.")
        if isinstance(data, Contacts) and has_outages(data):
            outages = OutageFill(Holes(data))

            def fill_both(rng: Generator) -> Dataset:
                filled = outages.fill(rng)
                return self.fit(filled).build(rng) if len(data.roster.missing) else filled

            return Builder(self, fill_both, _warnings(data.roster))
        roster = data.roster
        donors = Donors(roster, data.links, data.weights)
        if self.mix is None:
            stay = stay_chances(roster, data.links, data.weights)
        else:
            stay = np.full(len(data.links), 1 - self.mix / 2)

        def build(rng: Generator) -> Dataset:
            copies = mixed(donors.copy_links(rng), roster, data.weights, stay, rng)
            links = Links.between(copies.ones, copies.others)
            if isinstance(data, Network):
                seconds = np.r_[data.weights, data.weights[copies.sources]]
                everyone = roster.completed(), data.links.followed_by(links)
                return Network.from_links(*everyone, seconds, data.duration)
            return data.completed_with(links, data.timelines.take(copies.sources))

        return Builder(self, build, _warnings(roster))


def with_the_unobserved(data: Dataset, rng: Generator) -> Dataset:
    """Fill in whoever is still unobserved, after a method that mends another kind of gap."""
    return Transplant().fit(data).build(rng) if len(data.roster.missing) else data


def _warnings(roster: Roster) -> list[str]:
    observed, missing = roster.group_sizes(roster.present), roster.group_sizes(roster.missing)
    names, warnings = np.array(roster.group_names, object), []
    if (unseen := (observed == 0) & (missing > 0)).any():
        warnings.append(
            f"Nobody was observed in {examples(names[unseen])}. In each surrogate such a group is "
            "modelled on an observed one, drawn at random."
        )
    if (single := (observed == 1) & (missing > 0)).any():
        warnings.append(
            f"Only one person was observed in {examples(names[single])}. Links inside such a "
            "group are modelled on those inside the other groups."
        )
    if missing.sum() > observed.sum():
        warnings.append(
            f"More people are missing ({missing.sum()}) than observed ({observed.sum()}), so "
            "donors are used more than once and the estimate rests on few real links."
        )
    return warnings
