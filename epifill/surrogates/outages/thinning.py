"""Keeping only some of the contacts that a factorisation suggests: rows of (row, row, step)."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints, positions_within
from epifill.contacts.links import Links
from epifill.surrogates.outages.coarse_record import CoarseRecord

# Fewer links than this say too little about a heavy-tailed distribution.
_LEAST_COMPLETE_LINKS = 100
_LINKS_AT_ONCE = 1000


def within_shortfall(added: Ints, record: CoarseRecord, rng: Generator) -> Ints:
    """Keep at random no more than each group lacks. A contact counts for an end that was off."""
    first_off, second_off = (record.off[added[:, side], added[:, 2]] for side in (0, 1))
    to_first = first_off & (~second_off | (rng.random(len(added)) < 0.5))
    groups = record.groups[np.where(to_first, added[:, 0], added[:, 1])]
    between = record.groups[added[:, 0]] != record.groups[added[:, 1]]
    # Rounding the running total keeps the sum, however many small groups there are.
    room = np.diff(record.shortfall.ravel().cumsum().round(), prepend=0)
    return _at_most(added, 2 * groups + between, room, rng)


def cut_to_weights(
    added: Ints,
    record: CoarseRecord,
    weights: Floats,
    rng: Generator,
    expected: Callable[[Links], Floats] | None = None,
) -> Ints:
    """Cut each link, with the contacts that it has on record, to a weight drawn from `weights`.

    Given the contacts `expected` in each link's outages, the heaviest draws go to the links with
    most contacts, expected or on record. Otherwise they fall at random, so that strangers who share
    a yard get links as heavy as classmates do.
    """
    links, link = np.unique(Links(*added[:, :2].T).keys, return_inverse=True)
    recorded = np.sort(Links(*record.contacts[:, :2].T).keys)
    held = np.searchsorted(recorded, links, "right") - np.searchsorted(recorded, links)
    drawn = np.floor(rng.choice(weights, len(links)) + rng.random(len(links)))
    if expected is not None:
        drawn[np.argsort(held + expected(Links.from_keys(links)), kind="stable")] = np.sort(drawn)
    return _at_most(added, link, drawn - held, rng)


def whole_weights(record: CoarseRecord) -> Floats:
    """A sample of the weights, in coarse contacts, that links have when nothing is lost.

    They are those of the links between people with no outage. If there are hardly any, every weight
    on record is already thinned, so each is divided by the share of the time that its link was on.
    """
    keys, weights = np.unique(Links(*record.contacts[:, :2].T).keys, return_counts=True)
    links = Links.from_keys(keys)
    complete = links.among(record.off.sum(axis=1) == 0)
    if complete.sum() >= min(_LEAST_COMPLETE_LINKS, len(links)):
        return weights[complete] * 1.0
    on = ~record.off
    # A step counts by how busy those who were on in it were: a night-time outage costs nothing.
    seen = np.bincount(record.contacts[:, 2], minlength=on.shape[1])
    pairs = on.sum(axis=0) * (on.sum(axis=0) - 1.0)
    busy = np.where(pairs > 0, seen / np.maximum(pairs, 1), seen.sum() / pairs.sum())
    parts = batches(links)
    both_on = np.concatenate([(on[links.first[p]] & on[links.second[p]]) @ busy for p in parts])
    return np.asarray(weights * busy.sum() / both_on)


def batches(links: Links) -> list[slice]:
    """Slices of so few links that an array of link by step stays small."""
    return [slice(k, k + _LINKS_AT_ONCE) for k in range(0, len(links), _LINKS_AT_ONCE)]


def _at_most(added: Ints, kinds: Ints, room: Floats, rng: Generator) -> Ints:
    """A random `room[kind]` of the rows of each kind, or all of them if they are fewer."""
    order = rng.permutation(len(added))
    order = order[np.argsort(kinds[order], kind="stable")]
    return added[order[positions_within(np.bincount(kinds)) < room[kinds[order]]]]
