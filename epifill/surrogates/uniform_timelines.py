"""Timelines whose contacts fall on uniformly random steps."""

import numpy as np

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, exponential, stream_from, uniform
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.timelines import Timelines

# For a timeline that fills more than one step in this many, a pass over all steps is used.
_DENSE_ONE_IN = 8


def scatter(weights: Ints, length: int, rng: np.random.Generator) -> Timelines:
    """For each weight, a timeline of that many distinct steps out of `length`, at most all."""
    offsets = offsets_of(np.minimum(weights, length))
    steps = _scatter(offsets, length, stream_from(rng))
    poll()
    return Timelines(offsets, steps)


@kernel
def _scatter(offsets: Ints, length: int, rng: Stream) -> Ints:
    steps = np.empty(offsets[-1], np.int32)
    for link in range(len(offsets) - 1):
        if is_stopped():
            break
        chosen = steps[offsets[link] : offsets[link + 1]]
        if _DENSE_ONE_IN * len(chosen) > length:
            _select(chosen, length, rng)
            continue
        distinct = 0
        while distinct < len(chosen):
            distinct = _add_draws(chosen, distinct, length, np.empty(len(chosen) - distinct), rng)
    return steps


@inlined
def _select(chosen: Ints, length: int, rng: Stream) -> None:
    """Fill `chosen` with sorted distinct steps in one pass (Knuth's selection sampling)."""
    found = 0
    for step in range(length):
        if uniform(rng) * (length - step) < len(chosen) - found:
            chosen[found] = step
            found += 1


@inlined
def _add_draws(chosen: Ints, kept: int, length: int, draws: Floats, rng: Stream) -> int:
    """Merge fresh draws into the `kept` sorted steps, and return how many are distinct."""
    total = 0.0
    for k in range(len(draws)):  # sums of exponentials are uniform draws, already sorted
        total += exponential(rng)
        draws[k] = total
    scale = length / (total + exponential(rng))
    old = kept - 1
    for new in range(len(draws) - 1, -1, -1):
        step = min(int(draws[new] * scale), length - 1)
        while old >= 0 and chosen[old] > step:
            chosen[old + new + 1] = chosen[old]
            old -= 1
        chosen[old + new + 1] = step
    distinct = 1
    for k in range(1, len(chosen)):
        chosen[distinct] = chosen[k]
        distinct += chosen[k] != chosen[distinct - 1]
    return distinct
