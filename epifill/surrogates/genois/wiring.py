"""Who is linked: new links for the unobserved that keep the density and the group mixing."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, pick, stream_from, uniform
from epifill.base.errors import examples, quoted
from epifill.contacts.graph import density, triangles_and_triples
from epifill.contacts.links import Links, pair_keys, pairs_among, split_keys
from epifill.contacts.roster import Roster
from epifill.surrogates.genois.failures import GroupIsolated, GroupUnobserved, LinksExhausted

_NOBODY = -1
# While triangles are short, a partner's odds are the number that they would close, raised to a
# power: the shortfall in percent, up to this bound.
_STRONGEST_PREFERENCE = 8.0
_NEAR_ZERO = 1e-9


class Mixing(NamedTuple):
    """Who is in which group, and the contact matrix in sparse rows.

    Group g has the members `members[members_from[g]:members_from[g + 1]]`. Likewise `targets_from`
    slices `targets`, the groups that its links lead to, and `odds`, the contact matrix there.
    """

    group: Ints
    members: Ints
    members_from: Ints
    targets: Ints
    odds: Floats
    targets_from: Ints


class Graph(NamedTuple):
    """A growing graph as linked lists. Link k joins `ends[2 * k]` and `ends[2 * k + 1]`.

    `latest[person]` is the person's newest end, and `previous[end]` their one before it. The other
    end of the same link is `end ^ 1`.
    """

    ends: Ints
    previous: Ints
    latest: Ints
    degree: Ints


class Wiring:
    """Draws links for the unobserved until the whole population has the observed density."""

    def __init__(self, roster: Roster, observed: Links, *, keep_transitivity: bool) -> None:
        self._roster, self._observed = roster, observed
        sources = roster.group[np.r_[observed.first, observed.second]]
        targets = roster.group[np.r_[observed.second, observed.first]]
        link_ends = np.bincount(sources, minlength=len(roster.group_names))
        _check_groups(roster, link_ends)
        cells, counts = np.unique(pair_keys(sources, targets), return_counts=True)
        from_group, to_group = split_keys(cells)
        rows = offsets_of(np.bincount(from_group, minlength=len(link_ends)))
        self._mixing = Mixing(roster.group, *roster.members(), to_group, counts * 1.0, rows)
        self._links = round(density(observed, roster) * pairs_among(len(roster)))
        self._closed = self._triples = 0
        if keep_transitivity:
            closed, triples = triangles_and_triples(observed, len(roster))
            self._closed, self._triples = int(closed.sum()), int(triples.sum())

    def draw(self, rng: Generator) -> Links:
        roster, counts = self._roster, (self._closed, self._triples)
        may_fail = len(roster.group_names) > 1  # with one group, someone else always has room
        added, stuck = grow(
            self._observed, self._links, roster.missing, self._mixing, rng, may_fail, counts
        )
        if stuck != _NOBODY:
            raise LinksExhausted(
                f"An unobserved member of {quoted(roster.group_names[roster.group[stuck]])} is "
                "already linked to everyone in the groups that it mixes with."
            )
        return added


def grow(
    known: Links,
    total: int,
    initiators: Ints,
    mixing: Mixing,
    rng: Generator,
    may_fail: bool = False,
    closed_and_triples: tuple[int, int] = (0, 0),
) -> tuple[Links, int]:
    """Add links, each from a random one of the `initiators`, until there are `total`.

    Return the new links and -1. If it `may_fail`, an initiator with no free partner stops it, and
    is returned in place of -1. Otherwise the caller must have made sure that all the links fit.
    """
    start, ends = 2 * len(known), np.empty(2 * total, np.int32)
    ends[:start] = np.column_stack([known.first, known.second]).ravel()
    latest = np.full(len(mixing.group), _NOBODY, np.int32)
    graph = Graph(ends, np.empty_like(ends), latest, np.zeros_like(latest))
    people = initiators.astype(np.int64)
    stuck = _wire(graph, start, people, mixing, may_fail, *closed_and_triples, stream_from(rng))
    return Links.between(ends[start::2], ends[start + 1 :: 2]), stuck


def _check_groups(roster: Roster, link_ends: Ints) -> None:
    needed = roster.group_sizes(roster.missing) > 0
    names = np.array(roster.group_names, object)
    if (absent := needed & (roster.group_sizes(roster.present) == 0)).any():
        raise GroupUnobserved(f"Nobody was observed in {examples(names[absent])}.")
    if (isolated := needed & (link_ends == 0)).any():
        raise GroupIsolated(f"The observed members of {examples(names[isolated])} met nobody.")


@kernel
def _wire(
    graph: Graph,
    known: int,
    initiators: Ints,
    mixing: Mixing,
    may_fail: bool,
    closed: int,
    triples: int,
    rng: Stream,
) -> int:
    """Fill the graph's remaining ends, and return the person at whom it got stuck, if any.

    Unless `triples` is 0, steer the share of them that are closed to what it was at the start.
    """
    for end in range(known):
        _attach(graph, end, graph.ends[end])
    steering, transitivity = triples > 0, closed / max(triples, 1)
    taken, shared = np.zeros(len(mixing.group), np.bool_), np.zeros(len(mixing.group), np.int32)
    free = np.diff(mixing.members_from)
    end = known
    while end < len(graph.ends):
        person = pick(rng, initiators)
        _mark_taken(graph, person, mixing.group, taken, free, True)
        group = _target_group(mixing, mixing.group[person], free, rng)
        partner = _NOBODY
        if group != _NOBODY:
            members = mixing.members[mixing.members_from[group] : mixing.members_from[group + 1]]
            partner = _anyone_free(members, taken, rng)
            if steering:
                _count_shared(graph, person, shared, +1)
                shortfall = 1 - closed / max(transitivity * triples, _NEAR_ZERO)
                partner = _steered(members, taken, shared, shortfall, partner, rng)
                closed += 3 * shared[partner]
                triples += graph.degree[person] + graph.degree[partner]
                _count_shared(graph, person, shared, -1)
        _mark_taken(graph, person, mixing.group, taken, free, False)
        if partner != _NOBODY:
            _attach(graph, end, person)
            _attach(graph, end + 1, partner)
            end += 2
        elif may_fail:
            return person
    return _NOBODY


@inlined
def _attach(graph: Graph, end: int, person: int) -> None:
    graph.ends[end], graph.previous[end] = person, graph.latest[person]
    graph.latest[person] = end
    graph.degree[person] += 1


@inlined
def _mark_taken(graph: Graph, person: int, group: Ints, taken: Bools, free: Ints, on: bool) -> None:
    """Mark or unmark the person and their neighbours, and count who is left in each group."""
    change = -1 if on else 1
    taken[person] = on
    free[group[person]] += change
    end = graph.latest[person]
    while end != _NOBODY:
        taken[graph.ends[end ^ 1]] = on
        free[group[graph.ends[end ^ 1]]] += change
        end = graph.previous[end]


@inlined
def _target_group(mixing: Mixing, source: int, free: Ints, rng: Stream) -> int:
    """Draw from the source group's row of the contact matrix, among groups with someone free."""
    chosen, total = _NOBODY, 0.0
    for k in range(mixing.targets_from[source], mixing.targets_from[source + 1]):
        if free[mixing.targets[k]]:
            total += mixing.odds[k]
            if uniform(rng) * total < mixing.odds[k]:
                chosen = mixing.targets[k]
    return chosen


@inlined
def _anyone_free(members: Ints, taken: Bools, rng: Stream) -> int:
    while True:
        member = pick(rng, members)
        if not taken[member]:
            return member


@inlined
def _count_shared(graph: Graph, person: int, shared: Ints, change: int) -> None:
    """Count, for everyone, the neighbours that they share with the person."""
    end = graph.latest[person]
    while end != _NOBODY:
        onward = graph.latest[graph.ends[end ^ 1]]
        while onward != _NOBODY:
            shared[graph.ends[onward ^ 1]] += change
            onward = graph.previous[onward]
        end = graph.previous[end]


@inlined
def _steered(
    members: Ints, taken: Bools, shared: Ints, shortfall: float, fallback: int, rng: Stream
) -> int:
    """A free member who closes a triangle if those are short, and else one who closes none.

    In a dense network nearly everyone closes one, and a uniform pick among them falls ever further
    behind. So the greater the shortfall, the more it favours those who close many.
    """
    chosen, total = fallback, 0.0
    preference = min(max(shortfall * 100, 0.0), _STRONGEST_PREFERENCE)
    for member in members:
        if not taken[member] and (shared[member] > 0) == (shortfall > 0):
            weight = float(max(shared[member], 1)) ** preference
            total += weight
            if uniform(rng) * total < weight:
                chosen = member
    return chosen
