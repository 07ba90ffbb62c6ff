"""Who is linked: new links for the unobserved that keep the density and the group mixing."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, pick, stream_from, uniform
from epifill.base.errors import examples, quoted
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.graph import density, triangles_and_triples
from epifill.contacts.links import Links, pair_keys, pairs_among, split_keys
from epifill.contacts.roster import Roster
from epifill.surrogates.genois.failures import GroupIsolated, GroupUnobserved, LinksExhausted
from epifill.surrogates.genois.pair_table import EMPTY, add_pair, empty_table, slot_of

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
    end of the same link is `end ^ 1`. `linked` is a hash table of the linked pairs. `mates`
    is one of (person, group), beside which `mate_counts` has the person's links into the group.
    """

    ends: Ints
    previous: Ints
    latest: Ints
    degree: Ints
    linked: Ints
    mates: Ints
    mate_counts: Ints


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
    mates = empty_table(min(len(latest) * len(mixing.members_from), len(ends)))
    tables = empty_table(total), mates, np.zeros(len(mates), np.int32)
    graph = Graph(ends, np.empty_like(ends), latest, np.zeros_like(latest), *tables)
    people = initiators.astype(np.int64)
    stuck = _wire(graph, start, people, mixing, may_fail, *closed_and_triples, stream_from(rng))
    poll()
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
    for end in range(0, known, 2):
        _link(graph, end, graph.ends[end], graph.ends[end + 1], mixing.group)
    steering, transitivity = triples > 0, closed / max(triples, 1)
    taken, shared = np.zeros(len(mixing.group), np.bool_), np.zeros(len(mixing.group), np.int32)
    end = known
    while end < len(graph.ends) and not is_stopped():
        person = pick(rng, initiators)
        group = _target_group(graph, mixing, person, rng)
        partner = _NOBODY
        if group != _NOBODY:
            members = mixing.members[mixing.members_from[group] : mixing.members_from[group + 1]]
            partner = _anyone_free(graph, person, members, rng)
            if steering:
                _mark_around(graph, person, taken, shared, +1)
                shortfall = 1 - closed / max(transitivity * triples, _NEAR_ZERO)
                partner = _steered(members, taken, shared, shortfall, partner, rng)
                closed += 3 * shared[partner]
                triples += graph.degree[person] + graph.degree[partner]
                _mark_around(graph, person, taken, shared, -1)
        if partner != _NOBODY:
            _link(graph, end, person, partner, mixing.group)
            end += 2
        elif may_fail:
            return person
    return _NOBODY


@inlined
def _link(graph: Graph, end: int, one: int, other: int, group: Ints) -> None:
    add_pair(graph.linked, min(one, other), max(one, other))
    _attach(graph, end, one, group[other])
    _attach(graph, end + 1, other, group[one])


@inlined
def _attach(graph: Graph, end: int, person: int, other_group: int) -> None:
    graph.ends[end], graph.previous[end] = person, graph.latest[person]
    graph.latest[person] = end
    graph.degree[person] += 1
    graph.mate_counts[add_pair(graph.mates, person, other_group)] += 1


@inlined
def _target_group(graph: Graph, mixing: Mixing, person: int, rng: Stream) -> int:
    """Draw from the person's row of the contact matrix, among groups with someone free."""
    chosen, total, source = _NOBODY, 0.0, mixing.group[person]
    for k in range(mixing.targets_from[source], mixing.targets_from[source + 1]):
        group = mixing.targets[k]
        others = mixing.members_from[group + 1] - mixing.members_from[group] - (group == source)
        if (
            others > graph.degree[person]
            or others > graph.mate_counts[slot_of(graph.mates, person, group)]
        ):
            total += mixing.odds[k]
            if uniform(rng) * total < mixing.odds[k]:
                chosen = group
    return chosen


@inlined
def _anyone_free(graph: Graph, person: int, members: Ints, rng: Stream) -> int:
    while True:
        member = pick(rng, members)
        slot = slot_of(graph.linked, min(person, member), max(person, member))
        if member != person and graph.linked[slot] == EMPTY:
            return member


@inlined
def _mark_around(graph: Graph, person: int, taken: Bools, shared: Ints, change: int) -> None:
    """Mark the person and their neighbours, and count the neighbours that each shares with them."""
    taken[person] = change > 0
    end = graph.latest[person]
    while end != _NOBODY:
        taken[graph.ends[end ^ 1]] = change > 0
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
