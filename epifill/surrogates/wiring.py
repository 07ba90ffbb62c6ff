"""Who is linked: new links for the unobserved that keep the density and the group mixing."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, below, pick, stream_from
from epifill.base.errors import examples, quoted
from epifill.contacts.links import Links, pairs_among
from epifill.contacts.roster import Roster
from epifill.surrogates.failures import GroupIsolated, GroupUnobserved, LinksExhausted

_NOBODY = -1


class Mixing(NamedTuple):
    """Groups, and for each the groups that its observed link ends lead to, with repeats.

    A uniform pick from that list is a draw from the row-normalised contact matrix.
    """

    group: Ints
    members: Ints
    members_from: Ints
    targets: Ints
    targets_from: Ints


class Graph(NamedTuple):
    """Link k has ends 2k and 2k + 1. A person's ends form a chain that starts at `latest`."""

    ends: Ints
    previous: Ints
    latest: Ints


class Wiring:
    def __init__(self, roster: Roster, observed: Links) -> None:
        self._roster, self._observed = roster, observed
        sources = roster.group[np.r_[observed.first, observed.second]]
        targets = roster.group[np.r_[observed.second, observed.first]]
        link_ends = np.bincount(sources, minlength=len(roster.group_names))
        _check_groups(roster, link_ends)
        self._mixing = Mixing(
            roster.group,
            *roster.members(),
            targets[np.argsort(sources, kind="stable")],
            offsets_of(link_ends),
        )
        density = len(observed) / max(pairs_among(len(roster.present)), 1)
        self._new_links = round(density * pairs_among(len(roster))) - len(observed)

    def draw(self, rng: Generator) -> Links:
        known = 2 * len(self._observed)
        ends = np.empty(known + 2 * self._new_links, np.int32)
        ends[:known] = np.column_stack([self._observed.first, self._observed.second]).ravel()
        graph = Graph(ends, np.empty_like(ends), np.full(len(self._roster), _NOBODY, np.int32))
        stuck = _wire(graph, known, self._roster.missing, self._mixing, stream_from(rng))
        if stuck != _NOBODY:
            group = quoted(self._roster.group_names[self._roster.group[stuck]])
            raise LinksExhausted(
                f"An unobserved member of {group} is already linked to everyone in the groups "
                "that it mixes with, so the density cannot be kept."
            )
        return Links.between(ends[known::2], ends[known + 1 :: 2])


def _check_groups(roster: Roster, link_ends: Ints) -> None:
    needed = roster.group_sizes(roster.missing) > 0
    names = np.array(roster.group_names, object)
    if (absent := needed & (roster.group_sizes(roster.present) == 0)).any():
        raise GroupUnobserved(f"Nobody was observed in {examples(names[absent])}.")
    if (isolated := needed & (link_ends == 0)).any():
        raise GroupIsolated(f"The observed members of {examples(names[isolated])} met nobody.")


@kernel
def _wire(graph: Graph, known: int, missing: Ints, mixing: Mixing, rng: Stream) -> int:
    """Fill the graph's remaining ends. Return the person at whom it got stuck, if any."""
    for end in range(known):
        _attach(graph, end, graph.ends[end])
    linked = np.full(len(mixing.group), _NOBODY, np.int32)
    free = np.diff(mixing.members_from)
    end = known
    while end < len(graph.ends):
        person = pick(rng, missing)
        _mark_neighbours(graph, person, mixing.group, linked, free, person, -1)
        group = _target_group(mixing, mixing.group[person], free, rng)
        if group != _NOBODY:
            members = mixing.members[mixing.members_from[group] : mixing.members_from[group + 1]]
            partner = pick(rng, members)
            while linked[partner] == person:
                partner = pick(rng, members)
        _mark_neighbours(graph, person, mixing.group, linked, free, _NOBODY, +1)
        if group != _NOBODY:
            _attach(graph, end, person)
            _attach(graph, end + 1, partner)
            end += 2
        elif len(free) > 1:  # with one group, someone else always has room
            return person
    return _NOBODY


@inlined
def _attach(graph: Graph, end: int, person: int) -> None:
    graph.ends[end], graph.previous[end] = person, graph.latest[person]
    graph.latest[person] = end


@inlined
def _mark_neighbours(
    graph: Graph, person: int, group: Ints, linked: Ints, free: Ints, mark: int, change: int
) -> None:
    """Mark the person and their neighbours, and keep count of who is left in each group."""
    linked[person] = mark
    free[group[person]] += change
    end = graph.latest[person]
    while end != _NOBODY:
        linked[graph.ends[end ^ 1]] = mark
        free[group[graph.ends[end ^ 1]]] += change
        end = graph.previous[end]


@inlined
def _target_group(mixing: Mixing, source: int, free: Ints, rng: Stream) -> int:
    """Draw from the source group's row of the contact matrix, among groups with someone free."""
    targets = mixing.targets[mixing.targets_from[source] : mixing.targets_from[source + 1]]
    first_try = pick(rng, targets)
    if free[first_try]:
        return first_try
    open_ends = 0
    for group in targets:
        open_ends += free[group] > 0
    chosen = below(rng, open_ends)
    for group in targets:
        chosen -= free[group] > 0
        if chosen < 0:
            return group
    return _NOBODY
