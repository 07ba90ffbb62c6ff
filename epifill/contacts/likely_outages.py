"""Silences that look like outages: of the whole system, of a group, or of one person.

A silence is measured by how much usually happens in it, so a night has no length. Its evidence is
that length over the length of the ordinary silences of the same people.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.units import DAY, HOUR, MINUTE
from epifill.contacts.links import pair_keys, split_keys
from epifill.contacts.outage_names import name_for_everyone, name_for_group
from epifill.contacts.roster import NO_GROUP
from epifill.contacts.temporal import Contacts
from epifill.contacts.usual_hours import UsualHours

MOST_LISTED = 200
_MOST_GROUPS, _MOST_DAYS = 500, 2000  # searched for shared outages, the largest groups first
_FEWEST_MEMBERS, _FEWEST_TO_SPARE_ONE = 3, 8
_SHORTEST = 2 * HOUR
_LEAST_EVIDENCE, _LEAST_EVIDENCE_FOR_ONE = 6, 8
_FEWEST_CONTACTS = 10
# Ordinary silences count as at least this long, so that evidence stays finite.
_ORDINARY_AT_LEAST = 2 * MINUTE
_SIGHTING = 10 * MINUTE
_SHORTEST_SHARE_OF_A_DAY = 0.25
# Where most people are seen for under this share of the record they are visitors, who come and go.
_VISIT_SHARE = 0.25


class LikelyOutage(BaseModel):
    """A silence to confirm. `person`, `start` and `end` make a row of an outage file."""

    person: str = Field(description='An ID, the name of a group, or "*" for everyone.')
    start: float
    end: float
    expected_contacts: float = Field(description="How many there would usually have been.")
    kind: Literal["person", "group", "system"] = "person"
    people: int = Field(default=1, description="How many observed people `person` stands for.")
    still_on: list[str] = Field(default=[], description="Of a group, who was seen meanwhile.")
    evidence: float | None = Field(
        default=None, description="How many times longer it is than their ordinary silences."
    )


class _Silence(NamedTuple):
    """Steps from `start` up to `end`. `spared` is the one person seen in them, or else -1."""

    start: int
    end: int
    spared: int
    expected: float
    evidence: float


def likely_outages(data: Contacts) -> list[LikelyOutage]:
    """By falling evidence. A backbone has none: its silences are the links that it dropped."""
    if len(data) == 0 or data.side is not None:
        return []
    steps, first, second = data.records()
    steps, people = np.tile(steps, 2).astype(np.int64), np.r_[first, second].astype(np.int64)
    can_compare_days = data.clock.resolution <= DAY / 2 and data.duration < _MOST_DAYS * DAY
    shared = list(_of_many(data, steps, people)) if can_compare_days else []
    found = shared + list(_of_single_people(data, steps, people, shared))
    return sorted(found, key=lambda outage: -(outage.evidence or 0))[:MOST_LISTED]


def _of_many(data: Contacts, steps: Ints, people: Ints) -> Iterator[LikelyOutage]:
    roster, hours = data.roster, UsualHours(data)

    def entry(
        kind: Literal["group", "system"], name: str, size: int, one: _Silence
    ) -> LikelyOutage:
        start, end = data.clock.times(np.array([one.start, one.end - 1]))
        return LikelyOutage(
            person=name,
            start=start,
            end=end,
            expected_contacts=one.expected,
            kind=kind,
            people=size,
            still_on=[roster.ids[one.spared]] if one.spared >= 0 else [],
            evidence=one.evidence,
        )

    order = np.lexsort((steps, roster.group[people]))
    sizes, steps, people = roster.group_sizes(roster.present), steps[order], people[order]
    starts = np.searchsorted(roster.group[people], np.arange(len(sizes) + 1))
    is_open = hours.recorded & ~hours.weekends()
    for one in _long_ones(np.sort(steps), None, hours.everyone, is_open, hours):
        yield entry("system", name_for_everyone(roster), len(roster.present), one)
    for group in np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]:
        if sizes[group] < _FEWEST_MEMBERS or roster.group_names[group] == NO_GROUP:
            continue
        own = slice(starts[group], starts[group + 1])
        who = people[own] if sizes[group] >= _FEWEST_TO_SPARE_ONE else None
        inside = data.links.within(roster.group) & (roster.group[data.links.first] == group)
        ends, within = hours.counts(steps[own]), data.weights[inside].sum()
        contacts = ends * (1 - within / max(ends.sum(), 1))
        others_are_on = 2 * hours.everyone > ends
        for one in _long_ones(steps[own], who, contacts, hours.recorded & others_are_on, hours):
            yield entry("group", name_for_group(roster, group), sizes[group], one)


def _gaps(steps: Ints, people: Ints | None, length: int) -> Ints:
    """Rows of (start, end, spared) between the sorted steps, and then those that spare a person."""
    marks = np.r_[-1, steps, length]
    gaps = np.column_stack([marks[:-1] + 1, marks[1:], np.full(len(marks) - 1, -1)])
    if people is not None and len(people):
        turns = np.flatnonzero(np.diff(people, prepend=-1, append=-1))
        alone = np.column_stack([marks[turns[:-1]] + 1, marks[turns[1:] + 1], people[turns[:-1]]])
        gaps = np.r_[gaps, alone]
    return gaps[gaps[:, 1] > gaps[:, 0]]


def _long_ones(
    steps: Ints, people: Ints | None, counts: Floats | Ints, comparable: Bools, hours: UsualHours
) -> Iterator[_Silence]:
    """The silences of people seen at the sorted `steps`. Given `people`, one may have stayed on."""
    gaps = _gaps(steps, people, hours.steps)
    share, mean = hours.usual(counts, comparable)
    is_usual = comparable & (share >= 0.5) & ~hours.off_every_week(counts, comparable)
    places = hours.place(gaps[:, :2])

    def during(by_slot: Floats) -> Floats:
        so_far = np.r_[0, (by_slot * is_usual).cumsum()]
        return np.diff(np.interp(places, np.arange(len(so_far)), so_far))[:, 0]

    lengths, expected = during(share * hours.slot_seconds), during(mean)
    is_whole, taken = gaps[:, 2] < 0, list[int]()
    long = np.flatnonzero((lengths >= _SHORTEST) & (expected >= _FEWEST_CONTACTS))
    # Sparing someone must add a quarter to a silence, or it is only the last to leave.
    for k in long[np.argsort(-lengths[long] * np.where(is_whole[long], 1.25, 1))]:
        if not ((gaps[taken, 0] < gaps[k, 1]) & (gaps[taken, 1] > gaps[k, 0])).any():
            taken.append(k)
    for k in taken:
        start, end, spared = gaps[k].tolist()
        alike = (is_whole == is_whole[k]) & ((gaps[:, 1] <= start) | (gaps[:, 0] >= end))
        # One other long silence may be a second outage, which must not hide this one.
        for other in [other for other in taken if other != k][:1]:
            alike &= (gaps[:, 1] <= gaps[other, 0]) | (gaps[:, 0] >= gaps[other, 1])
        elsewhen = (share * is_usual).sum() * hours.slot_seconds - lengths[k]
        ordinary = (lengths[alike] ** 2).sum() / max(elsewhen, lengths[alike].sum(), 1)
        evidence = lengths[k] / max(ordinary, _ORDINARY_AT_LEAST)
        # The nights at either end are left out, with any sliver of a day beyond them.
        first, last = np.rint(places[k]).astype(np.int64)
        used = first + np.flatnonzero(is_usual.ravel()[first:last])
        if evidence < _LEAST_EVIDENCE or len(used) == 0:
            continue
        start = max(start, hours.first_step(used[0] - int(used[0] == first)))
        end = min(end, hours.first_step(used[-1] + 1 + int(used[-1] + 1 == last)))
        of_all = counts is hours.everyone
        if not hours.left_early(start, end, steps, expected[k], of_all=of_all):
            yield _Silence(start, end, spared, expected[k], evidence)


def _of_single_people(
    data: Contacts, steps: Ints, people: Ints, shared: list[LikelyOutage]
) -> Iterator[LikelyOutage]:
    """Time is the share of the sightings of a person's peers: their group, unless it is small."""
    roster, clock, present = data.roster, data.clock, data.roster.present.astype(np.int64)
    is_large = roster.group_sizes(present) >= _FEWEST_TO_SPARE_ONE
    peers = np.where(is_large[roster.group], roster.group + 1, 0).astype(np.int64)
    width = max(round(_SIGHTING / clock.resolution), 1)
    seen, slot = split_keys(np.unique(pair_keys(people, steps // width)))
    middle = np.minimum(slot * width + width // 2, clock.steps - 1)
    by_peers = pair_keys(peers[seen], middle)
    sightings = np.sort(np.r_[by_peers[peers[seen] > 0], pair_keys(0 * middle, middle)])

    # Everyone gets a mark before the record and one after it, so silences at its ends count too.
    after = np.r_[steps + 1, 0 * present, 0 * present + clock.steps + 1]
    person, after = split_keys(np.sort(pair_keys(np.r_[people, present, present], after)))
    is_gap = (np.diff(person) == 0) & (np.diff(after) > 1)
    person, spans = person[:-1][is_gap], np.column_stack([after[:-1], after[1:] - 1])[is_gap]
    during = np.diff(np.searchsorted(sightings, pair_keys(peers[person, None], spans)))[:, 0]
    in_all = np.bincount(split_keys(sightings)[0], minlength=peers.max() + 1)
    share = during / np.maximum(in_all[peers[person]], 1)

    at_an_end = (spans[:, 0] == 0) | (spans[:, 1] == clock.steps)
    if np.median(np.bincount(person, share * at_an_end, len(roster))[present]) > 1 - _VISIT_SHARE:
        share[at_an_end] = 0
    a_day = 1 / max(len(np.unique(clock.times(middle) // DAY)), 1)
    squares = np.bincount(person, share**2, len(roster))
    # A day of the typical person's silences is mixed in, for those of whom little else is known.
    typical = max(float(np.median(squares[present])), 1e-9)
    ordinary = (squares[person] - share**2 + typical * a_day) / (1 - share + a_day)
    evidence = share / np.maximum(ordinary, a_day * _ORDINARY_AT_LEAST / (8 * HOUR))
    own = np.bincount(people, minlength=len(roster))
    usual = own[present].mean()
    expected = share * (own[person] + usual * a_day) / (1 - share + a_day)
    listed = np.flatnonzero(
        (evidence >= _LEAST_EVIDENCE_FOR_ONE)
        & (share >= _SHORTEST_SHARE_OF_A_DAY * a_day)
        & (expected >= _FEWEST_CONTACTS)
    )
    of_groups = [one for one in shared if one.kind == "group"]
    for k in listed[np.argsort(-evidence[listed], kind="stable")[:MOST_LISTED]]:
        start, end = clock.times(spans[k] - [0, 1])
        group = name_for_group(roster, roster.group[person[k]]) if of_groups else None
        theirs = [one for one in of_groups if one.person == group]
        # What is left of the silence once the group's own outages are taken out.
        shared_steps = [
            np.clip((np.array([one.start, one.end]) - clock.origin) // clock.resolution, *spans[k])
            for one in theirs
        ]
        keys = pair_keys(
            peers[person[k], None, None], np.array(shared_steps, np.int64).reshape(-1, 2)
        )
        left = 1 - np.diff(np.searchsorted(sightings, keys)).sum() / during[k]
        if evidence[k] * left >= _LEAST_EVIDENCE_FOR_ONE:
            yield LikelyOutage(
                person=roster.ids[person[k]],
                start=start,
                end=end,
                expected_contacts=expected[k],
                evidence=evidence[k] * left,
            )
