"""Truncated power laws for episodes and gaps: fitting them, and laying out timelines by them."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.compiled import kernel
from epifill.base.draws import Stream, below, stream_from, uniform
from epifill.contacts.side_information import LONGEST_DURATION, PowerLaw
from epifill.contacts.timelines import Timelines


def fitted(values: Ints) -> PowerLaw:
    """By maximum likelihood, which makes the mean and the mean logarithm those of the values."""
    if len(values) == 0 or values.max() == 1:
        return PowerLaw(0.0, 0.0, 1)
    largest = int(min(values.max(), LONGEST_DURATION))
    support, seen = np.arange(1.0, largest + 1), np.minimum(values, largest)
    features = np.stack([np.log(support), support / largest])
    means = np.array([np.log(seen).mean(), seen.mean() / largest])

    def loss(parameters: Floats) -> tuple[float, Floats]:
        logs = -(parameters[:, None] * features).sum(axis=0)
        gradient = means - (features * softmax(logs)).sum(axis=1)
        return float((parameters * means).sum() + np.logaddexp.reduce(logs)), gradient

    best = minimize(loss, [1.5, 1.0], jac=True, bounds=[(-20, 20), (0, 20.0 * largest)], tol=1e-10)
    return PowerLaw(float(best.x[0]), float(best.x[1]) / largest, largest)


def chances(law: PowerLaw) -> Floats:
    support = np.arange(1.0, law.largest + 1)
    return softmax(-law.exponent * np.log(support) - law.decay * support)


def bursts(
    weights: Ints, length: int, laws: tuple[PowerLaw, PowerLaw], rng: np.random.Generator
) -> Timelines:
    """From a random start, episodes and gaps in turn round the record, until the weight is met."""
    offsets = offsets_of(np.minimum(weights, length))
    episodes, gaps = (chances(law).cumsum() for law in laws)
    return Timelines(offsets, _bursts(offsets, length, episodes, gaps, stream_from(rng)))


@kernel
def _bursts(offsets: Ints, length: int, episodes: Floats, gaps: Floats, rng: Stream) -> Ints:
    steps = np.empty(offsets[-1], np.int32)
    for link in range(len(offsets) - 1):
        own, now, filled = steps[offsets[link] : offsets[link + 1]], below(rng, length), 0
        taken = {-1}
        while filled < len(own):
            episode = int(np.searchsorted(episodes, uniform(rng))) + 1
            for _ in range(min(episode, len(own) - filled)):
                while now in taken:  # a later lap has run into an earlier episode
                    now = (now + 1) % length
                taken.add(now)
                own[filled], filled, now = now, filled + 1, (now + 1) % length
            now = (now + int(np.searchsorted(gaps, uniform(rng))) + 1) % length
        own.sort()
    return steps
