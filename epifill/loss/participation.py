"""The order in which people decline to take part, when it is not uniform."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints
from epifill.contacts.dataset import Dataset


def least_willing_first(data: Dataset, people: Ints, odds_ratio: float, rng: Generator) -> Ints:
    """`people` in a random order, of which any first part may be taken as staying out.

    The odds of being in the rest grow by `odds_ratio` with each standard deviation of log contact
    time: a cut through logistic noise is a logistic model, whose intercept is where the cut falls.
    """
    willingness = np.log(odds_ratio) * _sociability(data)[people] + rng.logistic(size=len(people))
    return people[np.argsort(willingness)]


def with_their_circles(data: Dataset, order: Ints, contacts: int, rng: Generator) -> Ints:
    """The same people, each now followed by their closest `contacts` that have not come yet."""
    one, other = _both_ways(data)
    closest_first = np.lexsort((rng.random(len(one)), -np.tile(data.seconds, 2), one))
    one, other = one[closest_first], other[closest_first]
    closeness = np.arange(len(one)) - np.searchsorted(one, one)
    near = closeness < contacts
    turn = np.full(len(data.roster), np.inf)
    turn[order] = np.arange(len(order))
    np.minimum.at(turn, other[near], turn[one[near]] + (closeness[near] + 1) / (contacts + 1))
    return order[np.argsort(turn[order])]


def _sociability(data: Dataset) -> Floats:
    """Log contact time, in standard deviations from the mean of the observed."""
    seconds = np.bincount(_both_ways(data)[0], np.tile(data.seconds, 2), len(data.roster))
    if not seconds.any():
        return np.zeros(len(seconds))
    # Zero has no logarithm, so whoever met nobody counts as the quietest of the others.
    logs = np.log(np.maximum(seconds, seconds[seconds > 0].min()))
    observed = logs[data.roster.present]
    return np.asarray((logs - observed.mean()) / max(observed.std(), 1e-9))


def _both_ways(data: Dataset) -> tuple[Ints, Ints]:
    links = data.links
    return np.r_[links.first, links.second], np.r_[links.second, links.first]
