"""Random numbers inside kernels: SplitMix64, whose whole state is one word."""

import math

import numpy as np
from numpy.typing import NDArray

from epifill.base.arrays import Floats, Ints, unshared_zeros
from epifill.base.compiled import inlined

Stream = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)
_UNIT = 2.0**-53

# Marsaglia and Tsang's ziggurat (2000): where the tail of the 256-layer exponential begins.
_TAIL = 7.69711747013104972


def _ziggurat_widths() -> Floats:
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat_widths()
_HEIGHTS = np.exp(-_WIDTHS)


def stream_from(rng: np.random.Generator) -> Stream:
    stream = unshared_zeros(1, np.uint64)
    stream[:] = rng.integers(2**64, size=1, dtype=np.uint64)
    return stream


@inlined
def _mix(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * _MIX_1
    word = (word ^ (word >> np.uint64(27))) * _MIX_2
    return word ^ (word >> np.uint64(31))


@inlined
def start_run(stream: Stream, key: np.uint64, run: int) -> None:
    """Move to the stream of one run, which depends on nothing but the key and its index."""
    stream[0] = _mix(key ^ _mix(np.uint64(run + 1) * _GOLDEN))


@inlined
def key_for(key: np.uint64, purpose: int) -> np.uint64:
    """A key of its own for one purpose, person or day. It may also start a stream."""
    return _mix(key + np.uint64(purpose + 1) * _GOLDEN)


@inlined
def uniform_for(key: np.uint64, purpose: int) -> float:
    """A draw that does not depend on what else was drawn, so that two runs can share it."""
    return _unit(key_for(key, purpose))


@inlined
def _word(stream: Stream) -> np.uint64:
    stream[0] += _GOLDEN
    return _mix(stream[0])


@inlined
def _unit(word: np.uint64) -> float:
    return float(np.int64(word >> np.uint64(11))) * _UNIT


@inlined
def uniform(stream: Stream) -> float:
    return _unit(_word(stream))


@inlined
def below(stream: Stream, bound: int) -> int:
    return int(uniform(stream) * bound)


@inlined
def pick(stream: Stream, values: Ints) -> int:
    return values[below(stream, len(values))]


@inlined
def exponential(stream: Stream) -> float:
    """An exact draw of mean 1 that needs a logarithm or `exp` about once in fifty."""
    passed = 0.0
    while True:
        word = _word(stream)
        layer = word & np.uint64(255)
        above = layer + np.uint64(1)
        x = _unit(word) * _WIDTHS[layer]
        if x < _WIDTHS[above]:
            return passed + x
        if layer == 0:
            passed += _TAIL  # the tail has no memory
            continue
        height = _HEIGHTS[layer] + uniform(stream) * (_HEIGHTS[above] - _HEIGHTS[layer])
        if height < math.exp(-x):
            return passed + x
