"""Finding the time grid of a record. Times here are whole milliseconds."""

from dataclasses import dataclass

import numpy as np

from epifill.base.arrays import Floats, Ints, pieces

_SAMPLE_ROWS = 200_000
_ENOUGH_GAPS = 30
_LONGEST_UNSHARED_STEP = 600_000


@dataclass(frozen=True)
class Grid:
    origin: int
    step: int
    rounds: bool

    def steps(self, times: Ints, out: Ints | None = None) -> Ints:
        steps = np.subtract(times, self.origin - self.step // 2 * self.rounds, out=out)
        steps //= self.step
        return steps

    def share_off(self, times: Ints) -> float:
        return float(np.mean((_some(times) - self.origin) % self.step != 0))


def milliseconds(seconds: Floats) -> Ints:
    """Overwrites its argument, since fresh memory is most of the cost of a large upload."""
    seconds = np.require(seconds, np.float64, ["C", "W"])
    whole = seconds.view(np.int64)
    for piece in pieces(len(seconds)):
        whole[piece] = np.rint(seconds[piece] * 1000)
    return whole


def grid_of(times: Ints, step: int, *, jittered: bool = False) -> Grid:
    """On the phase of most rows. If they share none, steps are counted from the first."""
    some, first = _some(times), int(times.min())
    phases, counts = np.unique((some - first) % step, return_counts=True)
    phase = int(phases[counts.argmax()])
    angle = np.exp(2j * np.pi * phases / step) @ counts / len(some)
    if counts.max() <= len(some) / 2 and not (jittered and abs(angle) > 0.5):
        return Grid(first, step, rounds=False)
    return Grid(first + phase - step * (phase > step // 2), step, rounds=True)


def link_gaps(times: Ints, i: Ints, j: Ints, *, directed: bool = False) -> Ints:
    """Gaps between successive times of the same link, for a sample of the links."""
    if len(times) > _SAMPLE_ROWS:
        tags = np.bitwise_xor(i, j, dtype=np.uint8, casting="unsafe")
        tags &= min(2 ** (len(times) // _SAMPLE_ROWS).bit_length() - 1, 255)
        chosen = np.flatnonzero(tags == tags[0])[: 2 * _SAMPLE_ROWS]
        times, i, j = (column[chosen] for column in (times, i, j))
    first, second = (i, j) if directed else (np.minimum(i, j), np.maximum(i, j))
    link = first.astype(np.int64) << 32 | second
    order = np.lexsort((times, link))
    gaps = np.diff(times[order])[np.diff(link[order]) == 0]
    return gaps[gaps > 0]


def detected_step(times: Ints, gaps: Ints) -> tuple[int, bool]:
    """The resolution, or 0 if all times are one, and whether the times jitter around it.

    Episodes show it best, since links may differ in phase, and stray rows spoil few gaps.
    """
    some = _some(times)
    finest = int(np.gcd.reduce(np.r_[some - times.min(), gaps]))
    if finest == 0:
        return int(np.gcd.reduce(times - times.min())), False
    if len(gaps) < _ENOUGH_GAPS:
        candidates = _divisors_of_common(np.r_[gaps, np.diff(np.unique(some))])
        fitting = (
            step for step in candidates if len(some) >= 8 and _share_in_phase(some, step) >= 0.8
        )
        return next(fitting, finest), False
    for step in _divisors_of_common(gaps):
        plausible = step <= _LONGEST_UNSHARED_STEP or _share_in_phase(some, step) > 0.5
        if (
            step > finest
            and np.mean(gaps % step == 0) >= 0.8
            and np.mean(gaps < step) < 0.05
            and plausible
        ):
            return step, False
    shortest = np.quantile(gaps, 0.05)
    beat = gaps[(gaps > 0.7 * shortest) & (gaps < 1.6 * shortest)]
    middle = float(np.median(beat))
    if middle >= 5 * finest and len(beat) > len(gaps) / 4 and beat.std() < 0.15 * middle:
        digits = 10 ** max(int(np.log10(middle)) - 1, 0)
        return max(round(middle / digits) * digits, finest), True
    return finest, False


def _divisors_of_common(gaps: Ints) -> list[int]:
    """The commonest gap, what divides the two commonest, and so on: ever smaller candidates."""
    values, counts = np.unique(gaps, return_counts=True)
    return np.gcd.accumulate(values[np.argsort(-counts, kind="stable")[:20]]).tolist()


def _share_in_phase(times: Ints, step: int) -> float:
    return float(np.unique(times % step, return_counts=True)[1].max() / len(times))


def _some(times: Ints) -> Ints:
    return times[:: len(times) // _SAMPLE_ROWS + 1]
