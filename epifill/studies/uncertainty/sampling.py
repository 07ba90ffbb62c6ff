"""How the observed were sampled, and hiding more of them in the same way.

Participation is assumed to be random only within each group, so everything here goes by group.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints, positions_within
from epifill.base.spec import as_list
from epifill.contacts.dataset import Dataset
from epifill.contacts.participation import contact_by_group
from epifill.contacts.roster import Roster
from epifill.epidemics.spec import Epidemic
from epifill.loss.people import hide
from epifill.surrogates.missing_activity import scaled
from epifill.surrogates.transplant.method import Transplant

LEAST_OBSERVED = 4


class Sampling(NamedTuple):
    """`missing` is the share of all contact time that is the unobserved people's own.

    Each group adds doubt by its contact time and how thinly it was sampled. Weighted by that,
    `partners_missing` is the share of contact that is with the unobserved, and `freedom` says how
    many people the doubt is judged from: few, if one small sample of a busy group dominates.
    """

    missing: float
    partners_missing: float
    freedom: float

    @classmethod
    def of(cls, whole: Dataset) -> Self:
        roster, contact = whole.roster, contact_by_group(whole)
        totals, shares = contact.in_all * roster.group_sizes(), missing_shares(roster)
        if not (totals * shares).any():
            share = len(roster.missing) / len(roster)
            return cls(share, share, math.inf)
        seen = roster.group_sizes(roster.present)
        doubt = totals**2 * shares / np.maximum(seen, 1)
        partners = contact.with_the_missing / np.maximum(contact.in_all, 1e-300)
        # With under two observed, a group's spread is taken from the other groups.
        degrees = np.where(seen > 1, seen - 1, max((seen > 0).sum() - 1, 1))
        return cls(
            missing=float(np.average(shares, weights=totals)),
            partners_missing=float(np.average(partners, weights=doubt)),
            freedom=float(doubt.sum() ** 2 / (doubt**2 / degrees).sum()),  # Satterthwaite's
        )


def missing_shares(roster: Roster) -> Floats:
    return roster.group_sizes(roster.missing) / np.maximum(roster.group_sizes(), 1)


def can_resample(whole: Dataset) -> bool:
    return len(whole.roster) > len(whole.roster.present) >= LEAST_OBSERVED


def resample(whole: Dataset, epidemic: Epidemic, rng: Generator, activity: float = 1) -> Dataset:
    """In each group keep m of the n observed, where 1/m - 1/n = 1/n - 1/N, and fill in the rest.

    A mean over the m then scatters around that over the n as the latter does around the truth.
    """
    shares = missing_shares(whole.roster)
    hidden = _drawn_by_group(whole.roster, shares / (1 + shares), rng)
    fewer = hide(whole, _spared(hidden, whole.roster, as_list(epidemic.first_case or [])))
    return scaled(Transplant().fit(fewer).build(rng), whole.roster, activity, rng)


def _drawn_by_group(roster: Roster, shares: Floats, rng: Generator) -> Ints:
    """These shares of each group's observed, rounded up or down at random."""
    members, starts = roster.members(rng.permuted(roster.present))
    sizes = np.diff(starts)
    counts = np.floor(sizes * shares + rng.random(len(sizes)))
    return members[positions_within(sizes) < np.repeat(counts, sizes)]


def _spared(hidden: Ints, roster: Roster, named: Sequence[str]) -> Ints:
    """Without the named first cases, whom the question is about; and leaving two people."""
    hidden = hidden[~np.isin(hidden, roster.find(named))] if named else hidden
    return hidden[: max(len(roster.present) - 2, 0)]
