"""How many planted outages `likely_outages` finds, and what it claims on untouched records."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import epifill
from benchmarks.datasets import FILES, load
from benchmarks.measure import parser
from benchmarks.validation.pages import put_table
from epifill.base.arrays import Bools, Ints
from epifill.base.units import DAY
from epifill.contacts.clock import Clock
from epifill.contacts.dataset import temporal
from epifill.contacts.likely_outages import LikelyOutage, likely_outages
from epifill.contacts.temporal import Contacts

OTHERS = {
    "Malawi": "tnet_malawi_pilot.csv.gz",
    "Infectious": "sciencegallery_infectious_contacts.tgz",
}
MOST_HALF_DAYS, SMALL_GROUP, PEOPLE_OFF, SAMPLES = 24, 10, 0.1, 5


def half_days(data: Contacts) -> list[Ints]:
    """Each day's first to last contact, in two halves, as ranges of steps."""
    steps = np.unique(data.timelines.steps).astype(np.int64)
    days = np.split(steps, np.flatnonzero(np.diff(data.clock.times(steps) // DAY)) + 1)
    edges = [np.linspace(day[0], day[-1] + 1, 3).astype(np.int64) for day in days]
    return [day[k : k + 2] for day in edges for k in (0, 1)]


def uploaded_without(data: Contacts, spans: dict[int, Ints]) -> Contacts:
    """The record less these people's contacts in their spans, on the clock of what is left."""
    steps, first, second = data.records()
    bounds = np.zeros((len(data.roster), 2), np.int64)
    bounds[list(spans)] = list(spans.values())

    def is_on(people: Ints) -> Bools:
        return (steps < bounds[people, 0]) | (steps >= bounds[people, 1])

    keep = is_on(first) & is_on(second)
    start, resolution = int(steps[keep].min()), data.clock.resolution
    left = steps[keep] - start
    clock = Clock.around(left, data.clock.origin + start * resolution, resolution)
    return Contacts.from_records(data.roster, clock, left, first[keep], second[keep])


def covers(entry: LikelyOutage, span: Ints, data: Contacts) -> bool:
    """Whether the entry holds at least half of everyone's contacts of the span."""
    steps = data.timelines.steps
    times = data.clock.times(steps[(steps >= span[0]) & (steps < span[1])].astype(np.int64))
    return bool(2 * ((times >= entry.start) & (times <= entry.end)).sum() >= max(len(times), 1))


def finds(data: Contacts, name: str, people: Ints, span: Ints) -> bool:
    found = likely_outages(uploaded_without(data, dict.fromkeys(people.tolist(), span)))
    return any(
        one.kind != "person" and one.person == name and covers(one, span, data) for one in found
    )


def share(hits: list[bool]) -> str:
    return f"{sum(hits)} of {len(hits)}" if hits else ""


def shared_row(data: Contacts) -> Iterator[object]:
    rng, halves, roster = np.random.default_rng(0), half_days(data), data.roster
    # With the system down at either end, the record is simply shorter.
    inner = rng.permutation(halves[1:-1])[:MOST_HALF_DAYS]
    yield share([finds(data, "*", roster.present, span) for span in inner])
    whole, but_one, small = list[bool](), list[bool](), list[bool]()
    for group, name in enumerate(roster.group_names if roster.has_groups else ()):
        members = rng.permutation(np.flatnonzero(roster.group == group))
        for span in rng.permutation(halves)[:6]:
            is_small = len(members) < SMALL_GROUP
            (small if is_small else whole).append(finds(data, name, members, span))
            if not is_small:
                but_one.append(finds(data, name, members[1:], span))
    yield from map(share, (whole, but_one, small))
    yield sum(one.kind != "person" for one in likely_outages(data))


def people_row(data: Contacts) -> Iterator[object]:
    """A tenth of the people are each off for a day's worth of half days, from a random one on."""
    rng, halves, ids = np.random.default_rng(0), half_days(data), data.roster.ids
    right, first_ten, planted = list[bool](), list[bool](), 0
    for _ in range(SAMPLES):
        off = rng.choice(len(ids), round(PEOPLE_OFF * len(ids)), replace=False).tolist()
        starts = rng.integers(len(halves) - 1, size=len(off))
        spans = {
            p: np.array([halves[k][0], halves[k + 1][1]]) for p, k in zip(off, starts, strict=True)
        }
        by_id = {ids[person]: span for person, span in spans.items()}
        hits = [
            one.person in by_id and covers(one, by_id[one.person], data)
            for one in likely_outages(uploaded_without(data, spans))
            if one.kind == "person"
        ]
        right, first_ten, planted = right + hits, first_ten + hits[:10], planted + len(off)
    yield sum(one.kind == "person" for one in likely_outages(data))
    yield from (f"{np.mean(hits):.0%}" if hits else "" for hits in (right, first_ten))
    yield f"{sum(right) / planted:.0%}"


def measure(folder: Path) -> None:
    warnings.simplefilter("ignore")
    sets = {name: load(folder, name) for name in FILES}
    sets |= {
        name: temporal(epifill.read(folder / name / file), name) for name, file in OTHERS.items()
    }
    header = ["Data", "System", "Group", "Group but one", "Small group", "Claimed untouched"]
    put_table("likely-shared-outages", header, ([name, *shared_row(sets[name])] for name in sets))
    del sets["Infectious"]  # visitors, who stay for an hour
    header = ["Data", "Listed untouched", "Precision", "Of the first ten", "Recall"]
    put_table("likely-single-outages", header, ([name, *people_row(sets[name])] for name in sets))


if __name__ == "__main__":
    measure(parser(__doc__, gillespie=False).parse_args().data)
