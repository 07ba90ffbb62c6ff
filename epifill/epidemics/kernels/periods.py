"""Drawing latent and infectious periods, in steps."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from epifill.base.arrays import Floats
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, exponential, uniform
from epifill.epidemics.period import Period

EXPONENTIAL, GEOMETRIC, FIXED, GAMMA, LOGNORMAL = range(5)


class Law(NamedTuple):
    """A distribution: `scale` times a standard draw, which may have a `shape`."""

    kind: int
    mean: float
    scale: float
    shape: float = 0.0
    whole_steps: bool = False


NO_TIME = Law(FIXED, 0.0, 0.0)
FOREVER = Law(FIXED, math.inf, math.inf)


def memoryless(mean: float, *, whole_steps: bool) -> Law:
    if mean == math.inf:
        return FOREVER
    if not whole_steps:
        return Law(EXPONENTIAL, mean, mean)
    return Law(GEOMETRIC, max(mean, 1.0), -1 / math.log1p(-1 / mean) if mean > 1 else 0.0)


def law_of(period: Period, resolution: float, *, whole_steps: bool) -> Law:
    mean, squared = period.mean / resolution, period.variation**2
    if period.distribution == "exponential":
        return memoryless(mean, whole_steps=whole_steps)
    if period.distribution == "gamma":
        return Law(GAMMA, mean, mean * squared, 1 / squared, whole_steps)
    if period.distribution == "lognormal":
        median, spread = mean / math.sqrt(1 + squared), math.sqrt(math.log1p(squared))
        return Law(LOGNORMAL, mean, median, spread, whole_steps)
    return Law(FIXED, mean, max(math.floor(mean + 0.5), 1.0) * 1.0 if whole_steps else mean)


def quantiles_of(law: Law, shares: Floats) -> Floats:
    """The periods below which these shares of the draws fall."""
    if law.kind == FIXED:
        return np.full(len(shares), law.scale)
    if law.kind < FIXED:
        steps = -np.log1p(-shares) * law.scale
        return np.floor(steps) + 1 if law.kind == GEOMETRIC else steps
    is_gamma = law.kind == GAMMA
    steps = law.scale * (
        gammaincinv(law.shape, shares) if is_gamma else np.exp(law.shape * ndtri(shares))
    )
    return np.maximum(np.floor(steps + 0.5), 1.0) if law.whole_steps else steps


@inlined
def draw_period(law: Law, rng: Stream) -> float:
    if law.kind == FIXED:
        return law.scale
    if law.kind > FIXED:
        return _draw_shaped(law, rng)
    steps = exponential(rng) * law.scale
    return np.floor(steps) + 1 if law.kind == GEOMETRIC else steps


@hot_kernel
def _draw_shaped(law: Law, rng: Stream) -> float:
    standard = _gamma(law.shape, rng) if law.kind == GAMMA else math.exp(law.shape * _normal(rng))
    steps = law.scale * standard
    return max(np.floor(steps + 0.5), 1.0) if law.whole_steps else steps


@inlined
def _normal(rng: Stream) -> float:
    return math.sqrt(2 * exponential(rng)) * math.cos(2 * math.pi * uniform(rng))


@inlined
def _gamma(shape: float, rng: Stream) -> float:
    """Marsaglia and Tsang's method (2000), which below shape 1 shrinks a draw of shape + 1."""
    shrink = 1.0
    if shape < 1:
        shrink, shape = math.exp(-exponential(rng) / shape), shape + 1
    d = shape - 1 / 3
    while True:
        x = _normal(rng)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and -exponential(rng) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * shrink
