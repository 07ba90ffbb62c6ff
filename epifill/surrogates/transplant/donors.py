"""Copying links: each unobserved person takes after an observed one, their *donor*."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints, offsets_of, positions_within
from epifill.contacts.links import Links, pairs_among
from epifill.contacts.roster import Roster

# A density of 1 would need infinitely many Poisson hits.
_HIGHEST_DENSITY = 1 - 1e-6


class Copies(NamedTuple):
    """New links, each with the observed link whose timeline it gets."""

    ones: Ints
    others: Ints
    sources: Ints


class Donors:
    """Draws donors, and copies their links to the people who take after them.

    A *family* is a donor with all who take after them, and two of its members are *twins*.
    """

    def __init__(self, roster: Roster, links: Links, weights: Ints | Floats) -> None:
        self._roster, self._links = roster, links
        self._sizes = roster.group_sizes(roster.present)
        within = links.within(roster.group)
        pairs_within = int((self._sizes * (self._sizes - 1) // 2).sum())
        pairs_between = pairs_among(len(roster.present)) - pairs_within
        self._across_over_within = 1.0
        if pairs_between and within.any():
            ratio = weights[~within].sum() / pairs_between / (weights[within].sum() / pairs_within)
            self._across_over_within = min(float(ratio), 1.0)

        # Twins have no link to copy, so they get one of the donor's links within the group, or
        # anyone's if the donor is the only observed member.
        inner = np.flatnonzero(within)
        ends = np.r_[links.first[inner], links.second[inner]]
        own_counts = np.bincount(ends, minlength=len(roster))
        anyones = inner if pairs_within else np.arange(len(links))
        self._twin_sources = np.r_[np.tile(inner, 2)[np.argsort(ends, kind="stable")], anyones]
        alone = self._sizes[roster.group] == 1
        self._twin_from = np.where(alone, len(ends), offsets_of(own_counts)[:-1])
        self._twin_counts = np.where(alone, len(anyones), own_counts)
        pairs = np.where(alone, pairs_within or pairs_between, self._sizes[roster.group] - 1)
        self._twin_density = self._twin_counts / np.maximum(pairs, 1)

    def copy_links(self, rng: Generator) -> Copies:
        """Give each pair with an unobserved end the link between their donors, if there is one."""
        roster, donor = self._roster, self._draw_donors(rng)
        family = np.argsort(donor, kind="stable")
        sizes = np.bincount(donor, minlength=len(roster))
        starts = offsets_of(sizes)
        parts = zip(self._between(sizes, starts), self._twins(sizes, starts, rng), strict=True)
        ones, others, sources = (np.concatenate(part) for part in parts)
        ones, others = family[ones], family[others]
        keep = ~(roster.observed[ones] & roster.observed[others])
        # A group with nobody observed borrows another's donors. Links between the two are copies
        # of links within one group, so they are thinned to what is usual between groups.
        blurred = (roster.group[ones] != roster.group[others]) & (
            roster.group[donor[ones]] == roster.group[donor[others]]
        )
        keep[blurred] &= rng.random(blurred.sum()) < self._across_over_within
        return Copies(ones[keep], others[keep], sources[keep])

    def _draw_donors(self, rng: Generator) -> Ints:
        """Each person's donor, from their own group if any of it was observed.

        No donor is used twice before all were used once. The observed are their own donors.
        """
        roster = self._roster
        observed, observed_from = roster.members(rng.permuted(roster.present))
        missing, missing_from = roster.members(rng.permuted(roster.missing))
        model = np.arange(len(self._sizes))
        unseen = self._sizes == 0
        model[unseen] = roster.group[rng.choice(roster.present, unseen.sum())]
        group = model[roster.group[missing]]
        turn = positions_within(np.diff(missing_from)) % self._sizes[group]
        donor = np.arange(len(roster))
        donor[missing] = observed[observed_from[group] + turn]
        return donor

    def _between(self, sizes: Ints, starts: Ints) -> Copies:
        """Copy each observed link to every pair from the families of its two ends.

        People are given as positions in the list of everyone sorted by donor.
        """
        first, second = self._links.first, self._links.second
        counts = sizes[first] * sizes[second]
        sources = np.repeat(np.arange(len(counts)), counts)
        one, other = np.divmod(positions_within(counts), sizes[second[sources]])
        return Copies(starts[first[sources]] + one, starts[second[sources]] + other, sources)

    def _twins(self, sizes: Ints, starts: Ints, rng: Generator) -> Copies:
        """Link twins as densely as their donor is linked within the group.

        A Poisson number of hits falls on random pairs, which saves listing all pairs of a family.
        """
        hits_a_pair = -np.log1p(-np.minimum(self._twin_density, _HIGHEST_DENSITY))
        donor = np.repeat(np.arange(len(sizes)), rng.poisson(hits_a_pair * sizes * (sizes - 1) / 2))
        one = rng.integers(sizes[donor])
        other = (one + rng.integers(1, sizes[donor])) % sizes[donor]
        hit = Links.between(starts[donor] + one, starts[donor] + other)
        _, distinct = np.unique(hit.keys, return_index=True)
        hit, donor = hit.take(distinct), donor[distinct]
        chosen = self._twin_from[donor] + rng.integers(self._twin_counts[donor])
        return Copies(hit.first, hit.second, self._twin_sources[chosen])
