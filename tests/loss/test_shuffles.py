import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epifill
from epifill.contacts import graph
from epifill.contacts.episodes import EpisodeTable
from epifill.loss.people import RemovePeople
from epifill.loss.rebin import Rebin
from epifill.loss.shuffle import Shuffle
from tests.support.records import assert_well_formed, record, timelines


@pytest.mark.parametrize("model", ["link", "time", "cm", "cm_time"])
@settings(max_examples=5)
@given(seed=st.integers(0, 1000))
def test_what_each_shuffle_keeps_and_destroys(model, seed):
    rng = np.random.default_rng(seed)
    before = RemovePeople(fraction=0.1).apply(epifill.synthetic_school(4, 60, 2, seed=seed), rng)
    after = Shuffle(model=model, overflow="compress").apply(before, rng)
    assert_well_formed(after)

    def same(measure):
        return np.array_equal(measure(before), measure(after))

    assert same(lambda data: graph.group_totals(data.links, data.roster))
    kept_links = np.isin(after.links.keys, before.links.keys).mean()
    assert kept_links < 0.4 if "cm" in model else kept_links == 1
    kept_timelines = sorted(timelines(before).values()) == sorted(timelines(after).values())
    assert kept_timelines == ("time" not in model)
    assert same(lambda d: graph.group_totals(d.links, d.roster, d.weights)) == (model == "cm")
    assert abs(np.corrcoef(before.weights, after.weights)[0, 1]) < 0.25
    old, new = (EpisodeTable(data).everywhere() for data in (before, after))
    assert new.durations.mean() == pytest.approx(old.durations.mean(), rel=0.1)
    assert new.counts.mean() == pytest.approx(old.counts.mean(), rel=0.2)


def test_cm_reaches_every_pair_of_a_full_cell():
    pairs = [(0, i, j) for i in range(7) for j in range(i)]
    data = record(pairs, groups="AAAABBB")
    assert timelines(Shuffle(model="cm").apply(data, np.random.default_rng(0))) == timelines(data)


def test_rebin_merges_steps_and_refuses_other_lengths():
    data = record([(0, 0, 1), (2, 0, 1), (3, 0, 1), (7, 1, 2)], resolution=20)
    coarse = epifill.transform(data, steps=[{"op": "rebin", "resolution": "1min"}])
    assert timelines(coarse) == {("0", "1"): (0, 1), ("1", "2"): (2,)}
    assert (coarse.clock.origin, coarse.clock.resolution, coarse.clock.steps) == (40, 60, 3)
    with pytest.raises(epifill.InputError, match="not a multiple"):
        Rebin(resolution=30).check(data)


def test_removed_people_stay_on_the_roster(school, sample):
    assert sample.roster.ids == school.roster.ids
    hidden = {sample.roster.ids[person] for person in sample.roster.missing}
    assert len(hidden) == 32
    assert timelines(sample) == {p: t for p, t in timelines(school).items() if hidden.isdisjoint(p)}
