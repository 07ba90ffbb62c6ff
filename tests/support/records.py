"""Small hand-written records, and plain views of any record."""

import numpy as np

from epifill.contacts.clock import Clock
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts


def record(rows, people=None, steps=None, groups=None, observed=None, resolution=1.0):
    """From (step, i, j) rows, with no breaks."""
    step, i, j = np.array(rows, np.int64).reshape(-1, 3).T
    people = people or (len(groups) if groups else int(max(i.max(), j.max())) + 1)
    roster = Roster.of([str(k) for k in range(people)], groups and list(groups), observed)
    clock = Clock(0.0, resolution, np.array([[0, steps or step.max() + 1]]))
    return Contacts.from_records(roster, clock, step, i, j)


def random_record(people, steps, contacts, seed, **options):
    rng = np.random.default_rng(seed)
    rows = [(rng.integers(steps), *rng.choice(people, 2, replace=False)) for _ in range(contacts)]
    return record(rows, people, steps, **options)


def timelines(data):
    """{(id, id): steps}, with each pair in sorted order."""
    ids, links = data.roster.ids, data.links
    return {
        tuple(sorted((ids[i], ids[j]))): tuple(data.timelines[k].tolist())
        for k, (i, j) in enumerate(zip(links.first, links.second, strict=True))
    }


def assert_well_formed(data):
    assert (data.links.first < data.links.second).all()
    assert (np.diff(data.links.keys) > 0).all()
    assert data.links.among(data.roster.observed).all()
    assert len(data.links) == len(data.timelines)
    assert (data.weights > 0).all()
    steps, first, second = data.records()
    same_link = (np.diff(first) == 0) & (np.diff(second) == 0)
    assert (np.diff(steps)[same_link] > 0).all()
    assert (np.searchsorted(data.clock.periods.ravel(), steps, side="right") % 2 == 1).all()
