"""How many contacts the outages can have cost, from plain counts that owe nothing to a fit.

A factorisation is free to predict anything where it saw nothing. Here two people meet at the rate
`w[i] * w[j] * s[k]`: their sociabilities, times the step's rate inside groups or between them. All
are measured where both were surely on, and fall back on wider averages where little was seen.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.slow_imports import sparse
from epifill.base.stopping import poll
from epifill.surrogates.outages.components import NEAR_ZERO

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Each wider average counts for as much as this many observed contacts.
_PRIOR_CONTACTS = 3.0
_ROUNDS = 8
_STEPS_AT_ONCE = 256


def shortfall_by_group(contacts: Ints, groups: Ints, doubtful: Bools) -> Floats:
    """The contacts that each group's doubtful steps should hold, less those that they do hold.

    There is a row for each group, with a column for contacts inside it and one for those with
    others. `contacts` has rows of (row, row, step), and `doubtful` is row by step. A contact of two
    doubtful people counts half for each.
    """
    rows, count, sure = len(groups), groups.max() + 1, ~doubtful
    members = sparse.csr_array((np.ones(rows), (groups, np.arange(rows))), shape=(count, rows))
    ends, steps = contacts[:, :2], contacts[:, 2:]
    sociability, rates = _rates(contacts[sure[ends, steps].all(axis=1)], groups, members, sure)
    chances = np.zeros((rows, 2))
    for partners_on, share in ((sure, 1.0), (doubtful, 0.5)):
        for part, partners in _partners(partners_on, sociability, groups, members):
            chances += share * np.einsum(
                "ik,sik,sk->is", doubtful[:, part], partners, rates[:, part]
            )
    expected = members @ (sociability[:, None] * chances)
    in_doubt, held = doubtful[ends, steps], np.zeros((count, 2))
    shares = in_doubt / np.maximum(in_doubt.sum(axis=1, keepdims=True), 1)
    between = groups[ends[:, :1]] != groups[ends[:, 1:]]
    np.add.at(held, (groups[ends], between.astype(int)), shares)
    short = expected - held
    # Suspects of one group are busier than expected and of another quieter, by chance alone.
    # Counting only the quiet ones would find a loss where there is none.
    positive = np.maximum(short, 0)
    net = np.maximum(short.sum(axis=0), 0)
    return np.asarray(positive * net / np.maximum(positive.sum(axis=0), NEAR_ZERO))


def _rates(
    contacts: Ints, groups: Ints, members: "csr_array", sure: Bools
) -> tuple[Floats, Floats]:
    """Each row's sociability, and each step's rate inside groups and between them."""
    rows, steps = sure.shape
    within = groups[contacts[:, 0]] == groups[contacts[:, 1]]
    by_step = np.array([np.bincount(contacts[k, 2], minlength=steps) for k in (within, ~within)])
    by_row = np.bincount(contacts[:, :2].ravel(), minlength=rows)
    sociability: Floats = np.ones(rows)
    for _ in range(_ROUNDS):
        pairs, chances = np.zeros((2, steps)), np.zeros(rows)
        for part, partners in _partners(sure, sociability, groups, members):
            pairs[:, part] = sociability @ (sure[:, part] * partners) / 2
        mean = (by_step.sum(axis=1) / np.maximum(pairs.sum(axis=1), NEAR_ZERO))[:, None]
        rates = mean * _ratio(by_step, mean * pairs)
        for part, partners in _partners(sure, sociability, groups, members):
            chances += np.einsum("ik,sik,sk->i", sure[:, part], partners, rates[:, part])
        usual = _ratio(members @ by_row, members @ chances)[groups]
        # Both ends of a link move at once, so a whole step would overshoot.
        sociability = np.sqrt(sociability * usual * _ratio(by_row, usual * chances))
    return sociability, rates


def _partners(
    on: Bools, sociability: Floats, groups: Ints, members: "csr_array"
) -> Iterator[tuple[slice, Floats]]:
    """The summed sociability of the others who are `on`: inside a row's group, and outside it.

    It comes for a few steps at a time, as side by row by step.
    """
    for start in range(0, on.shape[1], _STEPS_AT_ONCE):
        poll()
        part = slice(start, start + _STEPS_AT_ONCE)
        weights = on[:, part] * sociability[:, None]
        own_group = (members @ weights)[groups]
        yield part, np.stack([own_group - weights, weights.sum(axis=0) - own_group])


def _ratio(seen: Ints | Floats, expected: Floats) -> Floats:
    """Seen over expected, which tends to 1 where both are small."""
    return (seen + _PRIOR_CONTACTS) / (expected + _PRIOR_CONTACTS)
