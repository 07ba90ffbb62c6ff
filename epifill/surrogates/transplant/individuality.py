"""How far copied links should stay with the person they were copied to. See docs/transplant.md.

They stay if differences between people are real rather than the luck of the sample, or if they lie
in cliques. Links are classed by weight in powers of two, and each class is measured together with
all heavier links.
"""

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.contacts.graph import triangles_and_triples
from epifill.contacts.links import Links, pair_keys, split_keys
from epifill.contacts.roster import Roster

# Sampling breaks cliques up, so the share of closed triples understates how many links lie in one.
# This factor makes up for it, and was tuned on real data (docs/transplant.md).
CLIQUE_GAIN = 1.75
# Heavy links form few triples, so a class's closure is smoothed with this many of the class below.
_PRIOR_TRIPLES = 10
_ABOVE_ANY_WEIGHT = 2**62


def stay_chances(roster: Roster, links: Links, weights: Ints | Floats) -> Floats:
    """For each link, the chance that an end of a copy should stay with the person it came from."""
    classes = np.log2(weights / weights.min(initial=_ABOVE_ANY_WEIGHT)).astype(np.int64)
    chances, closure = [], 0.0
    for lightest in range(classes.max(initial=0) + 1):
        heavy = links.take(classes >= lightest)
        excess, possible = _closed_beyond_chance(roster, heavy)
        closure = (max(excess, 0) + _PRIOR_TRIPLES * closure) / (possible + _PRIOR_TRIPLES)
        luck = (1 - _reliability(roster, heavy)) * max(1 - CLIQUE_GAIN * closure, 0)
        # Keeping a share s of a person's links keeps s squared of the variance between people.
        chances.append(np.sqrt(1 - luck))
    return np.array(chances)[classes]


def _reliability(roster: Roster, links: Links) -> float:
    """The share of the variance in degree, within groups, that chance does not explain."""
    sizes = roster.group_sizes(roster.present)
    degrees, group = links.degrees(len(roster))[roster.present], roster.group[roster.present]
    means = np.bincount(group, degrees, len(sizes)) / np.maximum(sizes, 1)
    variance = ((degrees - means[group]) ** 2).sum()
    ends = Links.between(roster.group[links.first], roster.group[links.second])
    keys, counts = np.unique(ends.keys, return_counts=True)
    one_group, other_group = split_keys(keys)
    one, other = sizes[one_group], sizes[other_group]
    pairs = np.where(one_group == other_group, one * (one - 1) // 2, one * other)
    chance = 2 * (counts * (1 - counts / pairs)).sum() * (1 - (sizes > 0).sum() / sizes.sum())
    return max(1 - chance / variance, 0.0) if variance else 0.0


def _closed_beyond_chance(roster: Roster, links: Links) -> tuple[float, float]:
    """Closed triples beyond what the groups explain, and the most that there could be."""
    closed, triples = (counts.sum() for counts in triangles_and_triples(links, len(roster)))
    sizes, within = roster.group_sizes(roster.present), links.within(roster.group)
    pairs = sizes * (sizes - 1) // 2
    inside = np.bincount(roster.group[links.first[within]], minlength=len(sizes))
    across = (~within).sum() / max(sizes.sum() * (sizes.sum() - 1) // 2 - pairs.sum(), 1)
    centres = np.r_[links.first, links.second].astype(np.int64)
    keys = pair_keys(centres, roster.group[np.r_[links.second, links.first]])
    keys, neighbours = np.unique(keys, return_counts=True)
    _, their_group = split_keys(keys)
    same_group = neighbours * (neighbours - 1) / 2
    expected = (same_group * (inside / np.maximum(pairs, 1))[their_group]).sum()
    expected += (triples - same_group.sum()) * across
    return float(closed - expected), float(triples - expected)
