"""Measures of the aggregated network: who ever met whom."""

import numpy as np

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.compiled import kernel
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.links import Links, pairs_among
from epifill.contacts.roster import Roster

# Bounds the time of `mean_shortest_path`, which visits every link from each starting person.
_MOST_LINK_VISITS = 2 * 10**8


def density(links: Links, roster: Roster) -> float:
    """The share of the pairs of observed people that are linked."""
    return len(links) / max(pairs_among(len(roster.present)), 1)


def adjacency(links: Links, people: int) -> tuple[Ints, Ints]:
    """Everyone's neighbours in one array, and the offset at which each person's begin."""
    order = np.argsort(np.r_[links.first, links.second], kind="stable")
    return np.r_[links.second, links.first][order], offsets_of(links.degrees(people))


def triangles_and_triples(links: Links, people: int) -> tuple[Ints, Ints]:
    """For each person: the linked pairs of their neighbours, and all such pairs."""
    degrees = links.degrees(people)
    triangles = _triangles(*adjacency(links, people))
    poll()
    return triangles, degrees * (degrees - 1) // 2


def transitivity(links: Links, people: int) -> float:
    """The share of the pairs of someone's neighbours that are linked too, over all people."""
    triangles, triples = triangles_and_triples(links, people)
    return float(triangles.sum() / max(triples.sum(), 1))


def clustering(links: Links, roster: Roster) -> float:
    """The mean clustering coefficient of the observed; 0 for those with fewer than two links."""
    return clustering_and_transitivity(links, roster)[0]


def clustering_and_transitivity(links: Links, roster: Roster) -> tuple[float, float]:
    """Both from one count of the triangles."""
    triangles, triples = triangles_and_triples(links, len(roster))
    of_each = triangles / np.maximum(triples, 1)
    return float(of_each[roster.present].mean()), float(triangles.sum() / max(triples.sum(), 1))


def group_totals(links: Links, roster: Roster, weights: Ints | Floats | None = None) -> Floats:
    """Links (or their weights) summed for each pair of groups, as a symmetric matrix."""
    groups = len(roster.group_names)
    cells = roster.group[links.first].astype(np.int64) * groups + roster.group[links.second]
    totals = np.bincount(cells, weights, minlength=groups**2).reshape(groups, groups) * 1.0
    return totals + totals.T - np.diag(np.diag(totals))


def possible_pairs(sizes: Ints) -> Ints:
    """For each two groups of these sizes, how many pairs of people could be linked."""
    pairs = np.outer(sizes, sizes)
    np.fill_diagonal(pairs, sizes * (sizes - 1) // 2)
    return pairs


def contact_matrix(links: Links, roster: Roster, weights: Ints | Floats | None = None) -> Floats:
    """Links (or their weights) per observed pair, for each pair of groups; 0 if there is none."""
    pairs = possible_pairs(roster.group_sizes(roster.present))
    return group_totals(links, roster, weights) / np.maximum(pairs, 1)


def cosine_similarity(one: Floats, other: Floats) -> float:
    norms = np.sqrt((one * one).sum() * (other * other).sum())
    return float((one * other).sum() / norms) if norms else 0.0


@kernel
def _triangles(neighbours: Ints, offsets: Ints) -> Ints:
    # A product of sparse matrices took three times as long on 30,000 people.
    people = len(offsets) - 1
    triangles, friend_of = np.zeros(people, np.int64), np.full(people, -1, np.int32)
    for person in range(people):
        if is_stopped():
            break
        own = neighbours[offsets[person] : offsets[person + 1]]
        for neighbour in own:
            friend_of[neighbour] = person
        for neighbour in own:
            # Each link is looked at from its busier end, so that hubs cost no more than others.
            theirs = neighbours[offsets[neighbour] : offsets[neighbour + 1]]
            if (len(theirs), np.int64(neighbour)) < (len(own), person):
                for third in theirs:
                    triangles[third] += friend_of[third] == person
    return triangles


def mean_shortest_path(links: Links, roster: Roster) -> float | None:
    """The mean distance in links between connected people, or None if nobody is linked.

    It is exact for small networks, and measured from evenly spaced people in large ones.
    """
    starts = roster.present[:: 1 + len(roster.present) * len(links) // _MOST_LINK_VISITS]
    total, pairs = _path_lengths(*adjacency(links, len(roster)), starts.copy())
    return total / pairs if pairs else None


@kernel
def _path_lengths(neighbours: Ints, offsets: Ints, starts: Ints) -> tuple[int, int]:
    # A breadth-first search from each start. scipy.sparse.csgraph took three times as long on
    # 30,000 people, and holds all the distances in memory where only their sum is needed.
    total = pairs = 0
    distance, found = np.full(len(offsets) - 1, -1), np.empty(len(offsets) - 1, np.int64)
    for start in starts:
        found[0], distance[start], reached, visited = start, 0, 1, 0
        while visited < reached:
            person = found[visited]
            visited += 1
            for neighbour in neighbours[offsets[person] : offsets[person + 1]]:
                if distance[neighbour] < 0:
                    distance[neighbour], found[reached] = distance[person] + 1, neighbour
                    reached += 1
        pairs += reached - 1
        for person in found[:reached]:
            total += distance[person]
            distance[person] = -1
    return total, pairs


def modularity(links: Links, roster: Roster, weights: Floats) -> float | None:
    """Newman's weighted modularity of the groups, or None without two groups and a link."""
    if len(roster.group_names) < 2 or len(links) == 0:
        return None
    ends = np.bincount(roster.group[np.r_[links.first, links.second]], np.tile(weights, 2))
    inside = weights[links.within(roster.group)].sum() / weights.sum()
    return float(inside - ((ends / ends.sum()) ** 2).sum())
