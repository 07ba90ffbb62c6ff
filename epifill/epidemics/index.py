"""A record laid out for the kernels: each person's contacts in time order, and their links."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.contacts.temporal import Contacts

_CONTACTS_A_BUCKET = 8

CONTACT = np.dtype([("step", np.int32), ("partner", np.int32)])
TIE = np.dtype([(name, np.int32) for name in ("partner", "first", "last", "start", "weight")])
PERSON = np.dtype(
    [(name, np.int64) for name in ("contacts_from", "ties_from", "buckets_from")]
    + [(name, np.int32) for name in ("contacts", "ties", "buckets", "first_step", "shift")],
    align=True,
)


class Index(NamedTuple):
    """`people[p]` says where p's entries lie in the other arrays.

    A *tie* is a link seen from one end; its timeline is `steps[start : start + weight]`.
    A person's *buckets* cut their time into equal spans, and say where each span's contacts begin.
    """

    length: int
    people: np.ndarray
    contacts: np.ndarray
    buckets: Ints
    ties: np.ndarray
    steps: Ints


def index_of(data: Contacts) -> Index:
    size = len(data.roster)
    first, second, timelines = data.links.first, data.links.second, data.timelines
    ends = np.r_[first, second]
    people = np.zeros(size, PERSON)
    people["ties"] = np.bincount(ends, minlength=size)
    people["contacts"] = np.bincount(ends, np.tile(data.weights, 2), minlength=size)
    people["buckets"] = people["contacts"] // _CONTACTS_A_BUCKET + 1
    people["ties_from"] = offsets_of(people["ties"])[:-1]
    people["contacts_from"] = offsets_of(people["contacts"])[:-1]
    people["buckets_from"] = offsets_of(people["buckets"] + 1)[:-1]

    contacts = np.empty(2 * len(data), CONTACT)
    _deal_contacts(people, first, second, *in_time_order(data), contacts)
    ties = np.empty(len(ends), TIE)
    _deal_ties(people, first, second, timelines.offsets, timelines.steps, ties)
    return Index(data.clock.steps, people, contacts, _cut(people, contacts), ties, timelines.steps)


def in_time_order(data: Contacts) -> tuple[Ints, Ints]:
    """The step and the link of every contact, earliest first."""
    offsets, steps = data.timelines.offsets, data.timelines.steps
    if data.clock.steps <= 4 * len(steps) + 100_000:
        return _counting_sort(offsets, steps, data.clock.steps)
    order = np.argsort(steps, kind="stable")
    return steps[order], np.repeat(np.arange(len(data.links), dtype=np.int32), data.weights)[order]


@inlined
def position_before(index: Index, person: np.void, step: int) -> int:
    """A position in the person's contacts before which every contact is earlier than `step`."""
    bucket = (step - person["first_step"]) >> person["shift"]
    return index.buckets[person["buckets_from"] + min(max(bucket, 0), person["buckets"])]


@inlined
def position_after(index: Index, person: np.void, step: int) -> int:
    """A position in the person's contacts from which every contact is later than `step`."""
    return position_before(index, person, step + (1 << person["shift"]))


@kernel
def _counting_sort(offsets: Ints, steps: Ints, length: int) -> tuple[Ints, Ints]:
    place = np.zeros(length + 1, np.int32)
    for step in steps:
        place[step + 1] += 1
    sorted_steps = np.empty(len(steps), np.int32)
    for step in range(length):
        place[step + 1] += place[step]
        sorted_steps[place[step] : place[step + 1]] = step
    links = np.empty(len(steps), np.int32)
    for link in range(len(offsets) - 1):
        for step in steps[offsets[link] : offsets[link + 1]]:
            links[place[step]] = link
            place[step] += 1
    return sorted_steps, links


@kernel
def _deal_contacts(
    people: np.ndarray, first: Ints, second: Ints, steps: Ints, links: Ints, contacts: np.ndarray
) -> None:
    place = people["contacts_from"].copy()
    for k in range(len(steps)):
        one, other = first[links[k]], second[links[k]]
        for person, partner in ((one, other), (other, one)):
            contact = contacts[place[person]]
            contact["step"], contact["partner"] = steps[k], partner
            place[person] += 1


@kernel
def _deal_ties(
    people: np.ndarray, first: Ints, second: Ints, offsets: Ints, steps: Ints, ties: np.ndarray
) -> None:
    place = people["ties_from"].copy()
    for link in range(len(first)):
        start, end = offsets[link], offsets[link + 1]
        for person, partner in ((first[link], second[link]), (second[link], first[link])):
            tie = ties[place[person]]
            tie["partner"], tie["start"], tie["weight"] = partner, start, end - start
            tie["first"], tie["last"] = steps[start], steps[end - 1]
            place[person] += 1


@kernel
def _cut(people: np.ndarray, contacts: np.ndarray) -> Ints:
    buckets = np.zeros(people["buckets"].sum() + len(people), np.int32)
    for person in people:
        own = contacts[person["contacts_from"] :][: person["contacts"]]
        if len(own) == 0:
            continue
        person["first_step"] = own[0]["step"]
        while (own[-1]["step"] - person["first_step"]) >> person["shift"] >= person["buckets"]:
            person["shift"] += 1
        starts = buckets[person["buckets_from"] :][: person["buckets"] + 1]
        for k in range(len(own)):
            starts[((own[k]["step"] - person["first_step"]) >> person["shift"]) + 1] = k + 1
        for bucket in range(1, len(starts)):
            starts[bucket] = max(starts[bucket], starts[bucket - 1])
    return buckets
