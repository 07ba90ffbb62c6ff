"""New timelines drawn from the observed numbers of episodes, their durations and their gaps."""

from typing import Literal

import numpy as np

from epifill.base.arrays import Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.draws import Stream, pick, stream_from
from epifill.base.stopping import is_stopped, poll
from epifill.contacts.episodes import Episodes
from epifill.contacts.timelines import Timelines

Overflow = Literal["redraw", "compress"]

# A timeline that fits may be too unlikely to wait for, so the last of these draws is compressed.
_MOST_REDRAWS = 1000
_FIRST_CAPACITY = 1024


def draw_timelines(
    episodes: Episodes, links: int, length: int, overflow: Overflow, rng: np.random.Generator
) -> Timelines:
    """Draw timelines in `length` steps of active time: a wait, then episodes and gaps in turn.

    A draw that is too long is thrown away with its number of episodes (`redraw`), which
    disfavours heavy links, or keeps its episodes and has its silences shrunk (`compress`).
    """
    tries = _MOST_REDRAWS if overflow == "redraw" else 1
    lengths, steps = _draw(episodes, links, length, tries, stream_from(rng))
    poll()
    return Timelines(offsets_of(lengths), steps)


@kernel
def _draw(
    episodes: Episodes, links: int, length: int, tries: int, stream: Stream
) -> tuple[Ints, Ints]:
    lengths = np.zeros(links, np.int64)
    steps = np.empty(_FIRST_CAPACITY, np.int32)
    most = episodes.counts.max() if links else 0
    silences, durations = np.empty(most, np.int64), np.empty(most, np.int64)
    filled = 0
    for link in range(links):
        if is_stopped():
            break
        count = 0
        for attempt in range(tries):
            give_up_at = length if attempt < tries - 1 else np.iinfo(np.int64).max
            count = _draw_episodes(episodes, give_up_at, silences, durations, stream)
            if count:
                break
        _compress(silences[:count], durations[:count], length)
        needed = filled + min(durations[:count].sum(), length)
        if needed > len(steps):
            steps = np.concatenate((steps, np.empty(needed, np.int32)))
        lengths[link] = _lay_out(silences[:count], durations[:count], length, steps[filled:])
        filled += lengths[link]
    return lengths, steps[:filled]


@inlined
def _draw_episodes(
    episodes: Episodes, give_up_at: int, silences: Ints, durations: Ints, stream: Stream
) -> int:
    """Return the number of episodes drawn, or 0 if they ran past `give_up_at`."""
    count = pick(stream, episodes.counts)
    end = 0
    for k in range(count):
        silences[k] = pick(stream, episodes.gaps if k else episodes.waits)
        durations[k] = pick(stream, episodes.durations)
        end += silences[k] + durations[k]
        if end > give_up_at:
            return 0
    return count


@inlined
def _compress(silences: Ints, durations: Ints, length: int) -> None:
    """Shrink silences in proportion until the timeline fits, leaving each gap one step."""
    gaps = len(silences) - 1
    room, slack = length - gaps, -gaps
    for k in range(len(silences)):
        room -= durations[k]
        slack += silences[k]
    if slack > max(room, 0):
        for k in range(len(silences)):
            least = min(k, 1)
            silences[k] = least + (silences[k] - least) * max(room, 0) // slack


@inlined
def _lay_out(silences: Ints, durations: Ints, length: int, steps: Ints) -> int:
    """Write the steps of the episodes, up to the end of the record, and return how many."""
    written = now = 0
    for k in range(len(silences)):
        now += silences[k]
        for step in range(now, min(now + durations[k], length)):
            steps[written] = step
            written += 1
        now += durations[k]
    return written
