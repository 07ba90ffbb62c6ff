"""Truncated power laws for episodes and gaps: fitting them, and laying out timelines by them."""

import numpy as np
from scipy.special import softmax

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.compiled import kernel
from epifill.base.draws import Stream, below, stream_from, uniform
from epifill.base.slow_imports import optimize
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.side_information import LONGEST_DURATION, PowerLaw
from epifill.contacts.timelines import Timelines

# The search is over the exponent and `decay * largest`, which are of a like size.
_FIRST_GUESS = (1.5, 1.0)
# A bound on the exponent and on the decay, at which nearly all the chance is at one end.
_STEEPEST = 20.0
_TOLERANCE = 1e-10


def fitted(values: Ints) -> PowerLaw:
    """The maximum-likelihood law, whose mean and mean logarithm are those of the values."""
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

    bounds = [(-_STEEPEST, _STEEPEST), (0, _STEEPEST * largest)]
    best = optimize.minimize(loss, list(_FIRST_GUESS), jac=True, bounds=bounds, tol=_TOLERANCE)
    return PowerLaw(float(best.x[0]), float(best.x[1]) / largest, largest)


def chances(law: PowerLaw) -> Floats:
    """The chances of 1, 2, ... `law.largest` steps."""
    support = np.arange(1.0, law.largest + 1)
    return softmax(-law.exponent * np.log(support) - law.decay * support)


def bursts(
    weights: Ints, length: int, laws: tuple[PowerLaw, PowerLaw], rng: np.random.Generator
) -> Timelines:
    """A timeline for each weight, made of episodes and gaps drawn in turn from the two `laws`.

    Each starts at a random step and wraps round the end of the record until its weight is met.
    """
    offsets = offsets_of(np.minimum(weights, length))
    episodes, gaps = (chances(law).cumsum() for law in laws)
    steps = _bursts(offsets, length, episodes, gaps, stream_from(rng))
    poll()
    return Timelines(offsets, steps)


@kernel
def _bursts(offsets: Ints, length: int, episodes: Floats, gaps: Floats, rng: Stream) -> Ints:
    steps = np.empty(offsets[-1], np.int32)
    for link in range(len(offsets) - 1):
        if is_stopped():
            break
        own, now, filled = steps[offsets[link] : offsets[link + 1]], below(rng, length), 0
        taken = {-1}  # not a step: numba needs an element to infer the type
        while filled < len(own) and not is_stopped():
            episode = int(np.searchsorted(episodes, uniform(rng))) + 1
            for _ in range(min(episode, len(own) - filled)):
                while now in taken:  # a later lap has run into an earlier episode
                    now = (now + 1) % length
                taken.add(now)
                own[filled], filled, now = now, filled + 1, (now + 1) % length
            now = (now + int(np.searchsorted(gaps, uniform(rng))) + 1) % length
        own.sort()
    return steps
