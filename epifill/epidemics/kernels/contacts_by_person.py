"""A record laid out for the kernels: each person's contacts in time order, and their links."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints, offsets_of
from epifill.base.compiled import inlined, kernel
from epifill.base.instructions import prefetch
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.epidemics.kernels.links_by_person import SLOTS, TIE, lay_out_ties

_CONTACTS_A_BUCKET = 32

_HUGE_PAGE = 2**21

PERSON = np.dtype(
    [(name, np.int64) for name in ("contacts_from", "ties_from", "buckets_from")]
    + [(name, np.int32) for name in ("contacts", "ties", "buckets", "first_step", "shift")],
    align=True,
)


class Index(NamedTuple):
    """`people[p]` says where p's entries lie in the other arrays.

    A contact is one word, `step << person_bits | partner`: reading them is most of a run's time.
    A person's *buckets* cut their time into equal spans, and say where each span's contacts begin.
    A static network has only ties, and for each the share of the time that it is in contact.
    """

    length: int
    person_bits: int
    people: np.ndarray
    contacts: Ints
    buckets: Ints
    ties: np.ndarray
    timelines: Ints
    shares: Floats


def index_of(data: Dataset) -> Index:
    if isinstance(data, Network):
        return _static_index(data)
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

    bits, length = size.bit_length(), data.clock.steps
    narrow = bits + length.bit_length() <= 32 and length < 2**16
    contacts = _on_huge_pages(2 * len(data), np.uint32 if narrow else np.int64)
    _deal_contacts(people, first, second, *in_time_order(data), bits, contacts)
    ties = np.empty(len(ends), TIE)
    room = len(data) + int(np.minimum(data.weights, SLOTS).sum()) + len(first) + 1
    packed = _on_huge_pages(room, np.uint16 if narrow else np.int32)
    places = people["ties_from"].copy()
    lay_out_ties(places, first, second, timelines.offsets, timelines.steps, length, ties, packed)
    buckets = _on_huge_pages(int(people["buckets"].sum()) + size, np.int32)
    _cut(people, contacts, bits, buckets)
    return Index(length, bits, people, contacts, buckets, ties, packed, np.zeros(0))


def _static_index(data: Network) -> Index:
    size, links = len(data.roster), data.links
    people = np.zeros(size, PERSON)
    people["ties"] = links.degrees(size)
    people["ties_from"] = offsets_of(people["ties"])[:-1]
    order = np.argsort(np.r_[links.first, links.second], kind="stable")
    ties = np.zeros(len(order), TIE)
    ties["partner"] = np.r_[links.second, links.first][order]
    shares = np.tile(data.weights, 2)[order] / (data.duration or np.inf)
    unused = np.zeros(0, np.uint32), np.zeros(0, np.int32)
    return Index(1, 0, people, *unused, ties, np.zeros(0, np.uint16), shares)


def _on_huge_pages(size: int, dtype: type[np.integer]) -> Ints:
    """numpy asks for huge pages from 4 MiB on, which spares random reads most page walks."""
    width = np.dtype(dtype).itemsize
    if size * width < _HUGE_PAGE // 8:
        return np.empty(size, dtype)
    room = np.empty(size + 2 * _HUGE_PAGE // width, dtype)
    return room[-room.ctypes.data % _HUGE_PAGE // width :][:size]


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
    people: np.ndarray,
    first: Ints,
    second: Ints,
    steps: Ints,
    links: Ints,
    bits: int,
    contacts: Ints,
) -> None:
    place = people["contacts_from"].copy()
    for k in range(len(steps)):
        one, other = first[links[k]], second[links[k]]
        for person, partner in ((one, other), (other, one)):
            contacts[place[person]] = np.int64(steps[k]) << bits | partner
            place[person] += 1


@kernel
def _cut(people: np.ndarray, contacts: Ints, bits: int, buckets: Ints) -> None:
    buckets[:] = 0
    for person in people:
        own = contacts[person["contacts_from"] :][: person["contacts"]]
        if len(own) == 0:
            continue
        person["first_step"] = own[0] >> bits
        while ((own[-1] >> bits) - person["first_step"]) >> person["shift"] >= person["buckets"]:
            person["shift"] += 1
        starts = buckets[person["buckets_from"] :][: person["buckets"] + 1]
        for k in range(len(own)):
            starts[(((own[k] >> bits) - person["first_step"]) >> person["shift"]) + 1] = k + 1
        for bucket in range(1, len(starts)):
            starts[bucket] = max(starts[bucket], starts[bucket - 1])


@inlined
def prefetch_buckets(index: Index, case: int) -> None:
    person = index.people[np.uint64(case)]
    for part in range(4):
        prefetch(index.buckets, person["buckets_from"] + (part * person["buckets"] + 1) // 3)
