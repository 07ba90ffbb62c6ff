"""Filling the hole of a whole group, at hours that none of its own days shows."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints
from epifill.base.stopping import poll
from epifill.contacts.roster import Roster

# How strongly a model of about the same size is preferred.
_SIZE_PREFERENCE = 3


def copies_of_like_groups(
    roster: Roster, needy: Ints, share_on: Floats, records: Ints, rng: Generator
) -> Ints:
    """Each `needy` group takes the part of one that was on, member for member.

    `records` and the result have rows of (step, pair), and `share_on` is by group.
    """
    members, starts = roster.members(rng.permuted(roster.present))
    sizes, found = np.diff(starts), [np.zeros((0, 3), np.int64)]
    for group in needy:
        poll()
        weight = (
            share_on**2
            * (np.minimum(sizes, sizes[group]) / np.maximum(sizes, sizes[group]))
            ** _SIZE_PREFERENCE
        )
        weight[needy] = 0
        if not weight.any():
            continue
        model = rng.choice(len(sizes), p=weight / weight.sum())
        count = min(sizes[group], sizes[model])
        double = np.where(np.isin(roster.group, [group, model]), -1, np.arange(len(roster)))
        double[members[starts[model] :][:count]] = members[starts[group] :][:count]
        theirs = records[(roster.group[records[:, 1:]] == model).any(axis=1)]
        copies = np.column_stack([theirs[:, 0], double[theirs[:, 1:]]])
        found.append(copies[(copies[:, 1:] >= 0).all(axis=1)])
    return np.concatenate(found)
