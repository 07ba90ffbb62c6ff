"""How much of a person's links is their own doing, and how much is the luck of the sample.

Links are classed by weight in powers of two, and each class is measured with all heavier links.
"""

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.contacts.graph import triangles_and_triples
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster

# A share of closed triples understates how many links lie in cliques, whose members were sampled.
CLIQUE_GAIN = 1.75
# Heavy links form few triples, so each class starts from this many like the class below it.
_PRIOR_TRIPLES = 10


def stay_chances(roster: Roster, links: Links, weights: Ints | Floats) -> Floats:
    """For each link, the chance that an end of a copy should stay with the person it came from."""
    classes = np.log2(weights / weights.min(initial=2**62)).astype(np.int64)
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
    one, other = sizes[keys >> 32], sizes[keys & 0xFFFFFFFF]
    pairs = np.where(keys >> 32 == keys & 0xFFFFFFFF, one * (one - 1) // 2, one * other)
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
    keys = centres << 32 | roster.group[np.r_[links.second, links.first]]
    keys, neighbours = np.unique(keys, return_counts=True)
    same_group = neighbours * (neighbours - 1) / 2
    expected = (same_group * (inside / np.maximum(pairs, 1))[keys & 0xFFFFFFFF]).sum()
    expected += (triples - same_group.sum()) * across
    return float(closed - expected), float(triples - expected)
