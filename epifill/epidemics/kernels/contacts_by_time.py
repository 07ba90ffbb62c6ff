"""Every contact in time order, for the kernels that sweep the record, and attempts along them."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, unshared_zeros
from epifill.base.compiled import hot_kernel, inlined
from epifill.base.draws import Stream, below, exponential, uniform
from epifill.base.instructions import prefetch
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.kernels.contacts_by_person import in_time_order
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.kernels.record_repeats import divide
from epifill.epidemics.kernels.week import to_calendar_time

BATCH = 64
ATTEMPT = np.dtype([("time", float), ("position", float), ("one", np.uint32), ("other", np.uint32)])
MEETING = np.dtype(
    [(name, np.int32) for name in ("first", "second", "step", "step_from", "step_size")]
)


class Meetings(NamedTuple):
    """A contact's `step_from` and `step_size` locate all the contacts of its step.

    A static network lists its links instead, and the running sum of their `shares` of the time.
    """

    length: int
    contacts: np.ndarray
    shares: Floats


def meetings_of(data: Dataset) -> Meetings:
    if isinstance(data, Network):
        contacts = np.zeros(len(data.links), MEETING)
        contacts["first"], contacts["second"] = data.links.first, data.links.second
        return Meetings(1, contacts, np.cumsum(data.weights / (data.duration or np.inf)))
    steps, links = in_time_order(data)
    contacts = np.empty(len(steps), MEETING)
    contacts["first"], contacts["second"] = data.links.first[links], data.links.second[links]
    contacts["step"] = steps
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    sizes = np.diff(starts, append=len(steps))
    contacts["step_from"], contacts["step_size"] = np.repeat(starts, sizes), np.repeat(sizes, sizes)
    return Meetings(data.clock.steps, contacts, np.zeros(0))


class Attempts(NamedTuple):
    """The next attempts to infect, and the `place` reached: the lap, and the position in it."""

    batch: np.ndarray
    place: Floats


def empty_attempts() -> Attempts:
    return Attempts(np.zeros(BATCH, ATTEMPT), unshared_zeros(2, np.float64))


@hot_kernel
def draw_attempts(meetings: Meetings, disease: Disease, attempts: Attempts, rng: Stream) -> None:
    """A batch at a time, so that the contacts are on their way from memory before they are read."""
    lap, position = attempts.place[0], attempts.place[1]
    if disease.gap == np.inf or len(meetings.contacts) == 0:
        attempts.batch[0]["time"] = np.inf
        return
    if len(meetings.shares):
        _draw_on_static_links(meetings, disease, attempts, rng)
        return
    for attempt in attempts.batch:
        position += exponential(rng) * disease.gap
        if position >= len(meetings.contacts):
            laps, position = divide(position, len(meetings.contacts))
            lap += laps
        attempt["time"], attempt["position"] = lap * meetings.length, position
        prefetch(meetings.contacts, int(position))
        if disease.stepped:  # a second attempt in the same contact would add nothing
            position = np.floor(position) + 1
    attempts.place[0], attempts.place[1] = lap, position
    if not disease.stepped:
        _spread_over_their_steps(meetings, attempts, rng)
    for attempt in attempts.batch:
        contact = meetings.contacts[np.uint64(attempt["position"])]
        attempt["one"], attempt["other"] = contact["first"], contact["second"]
        attempt["time"] += contact["step"] + disease.stepped
    if disease.week.day:
        for attempt in attempts.batch:
            attempt["time"] = to_calendar_time(disease.week, attempt["time"])


@inlined
def _draw_on_static_links(
    meetings: Meetings, disease: Disease, attempts: Attempts, rng: Stream
) -> None:
    total = meetings.shares[-1]
    for attempt in attempts.batch:
        attempts.place[0] += exponential(rng) * disease.gap / total
        link = meetings.contacts[np.searchsorted(meetings.shares, uniform(rng) * total)]
        attempt["time"], attempt["one"], attempt["other"] = (
            attempts.place[0],
            link["first"],
            link["second"],
        )


@inlined
def _spread_over_their_steps(meetings: Meetings, attempts: Attempts, rng: Stream) -> None:
    """The contacts of one step run side by side.

    So the place among them gives the time into the step, which keeps attempts in order, and the
    pair is drawn apart from it.
    """
    for attempt in attempts.batch:
        landed = meetings.contacts[np.uint64(attempt["position"])]
        attempt["time"] += (attempt["position"] - landed["step_from"]) / landed["step_size"]
        chosen = landed["step_from"] + below(rng, landed["step_size"])
        attempt["position"] = chosen
        prefetch(meetings.contacts, chosen)
