"""A record laid out for SIS: every contact in time order, and attempts to infect along them."""

from typing import NamedTuple

import numpy as np

from epifill.base.compiled import inlined
from epifill.base.draws import Stream, below
from epifill.contacts.temporal import Contacts
from epifill.epidemics.index import in_time_order

MEETING = np.dtype(
    [(name, np.int32) for name in ("first", "second", "step", "step_from", "step_size")]
)


class Meetings(NamedTuple):
    """A contact's `step_from` and `step_size` locate all the contacts of its step."""

    length: int
    contacts: np.ndarray


def meetings_of(data: Contacts) -> Meetings:
    steps, links = in_time_order(data)
    contacts = np.empty(len(steps), MEETING)
    contacts["first"], contacts["second"] = data.links.first[links], data.links.second[links]
    contacts["step"] = steps
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    sizes = np.diff(starts, append=len(steps))
    contacts["step_from"], contacts["step_size"] = np.repeat(starts, sizes), np.repeat(sizes, sizes)
    return Meetings(data.clock.steps, contacts)


@inlined
def attempt_at(
    meetings: Meetings, position: float, stepped: bool, rng: Stream
) -> tuple[float, int, int]:
    """The phase and the pair of an attempt that lands at `position` in the list of contacts.

    The contacts of one step run side by side. So the place among them gives the time, which keeps
    attempts in order, and the pair is drawn apart from it.
    """
    landed = meetings.contacts[int(position)]
    if stepped:
        return landed["step"] + 1.0, landed["first"], landed["second"]
    pair = meetings.contacts[landed["step_from"] + below(rng, landed["step_size"])]
    phase = landed["step"] + (position - landed["step_from"]) / landed["step_size"]
    return phase, pair["first"], pair["second"]
