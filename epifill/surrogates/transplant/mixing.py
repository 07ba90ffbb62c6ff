"""Moving the ends of copied links to other members of the same group."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, below, stream_from, uniform
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.roster import Roster
from epifill.surrogates.transplant.donors import Copies


def mixed(
    copies: Copies, roster: Roster, weights: Ints | Floats, stay: Floats, rng: Generator
) -> Copies:
    """Move ends of the copied links to random members of the same group.

    An end stays put with the chance that `stay` gives for the link it was copied from. No link is
    ever moved onto a pair of observed people.
    """
    order = rng.permutation(len(copies.sources))
    ends = rng.permuted(np.column_stack([copies.ones, copies.others])[order], axis=1)
    sources = copies.sources[order]
    members, starts = roster.members(np.r_[roster.missing, roster.present])
    groups = members, starts, roster.group_sizes(roster.missing), roster.group, roster.observed
    _move_ends(
        ends.astype(np.int64, copy=False),
        weights[sources] * 1.0,
        stay[sources],
        *groups,
        stream_from(rng),
    )
    poll()
    return Copies(ends[:, 0], ends[:, 1], sources)


@kernel
def _move_ends(
    ends: Ints,
    weights: Floats,
    stay: Floats,
    members: Ints,
    starts: Ints,
    missing: Ints,
    group: Ints,
    observed: Bools,
    rng: Stream,
) -> None:
    """Change `ends` in place. In `members`, each group starts with its `missing` unobserved."""
    link_at = {}
    for link in range(len(ends)):
        if is_stopped():
            return
        link_at[_key(ends[link, 0], ends[link, 1])] = link
    for side in range(2):
        for link in range(len(ends)):
            if is_stopped():
                return
            if uniform(rng) < stay[link]:
                continue
            anchor, old = ends[link, 1 - side], ends[link, side]
            home = group[old]
            eligible = missing[home] if observed[anchor] else starts[home + 1] - starts[home]
            new = members[starts[home] + below(rng, eligible)]
            if new == anchor:
                continue
            wanted = _key(anchor, new)
            rival = link_at[wanted] if wanted in link_at else -1  # noqa: SIM401 - numba mistypes get
            # If the new pair is linked already, a heavier link swaps with that one; others stay.
            if rival >= 0 and weights[rival] >= weights[link]:
                continue
            if rival >= 0:
                ends[rival, int(ends[rival, 0] == anchor)] = old
                link_at[_key(anchor, old)] = rival
            else:
                del link_at[_key(anchor, old)]
            ends[link, side] = new
            link_at[wanted] = link


@inlined
def _key(one: int, other: int) -> int:
    """Number the pairs with no gaps: numba hashes an integer to itself, so strides collide."""
    high = np.int64(max(one, other))
    return high * (high - 1) // 2 + min(one, other)  # type: ignore[return-value]
