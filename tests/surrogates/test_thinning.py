"""What `ntf` and `jntf` add, beside what was really lost."""

from dataclasses import replace

import numpy as np
import pytest

import epifill
from epifill.contacts.outages import Outages
from epifill.contacts.rebinning import rebinned
from epifill.contacts.synthetic import with_locations
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates.outages.coarse_record import CoarseRecord
from epifill.surrogates.outages.ntf import JNTF, NTF
from epifill.surrogates.outages.shortfall import shortfall_by_group
from epifill.surrogates.outages.thinning import whole_weights

EVERYONE = np.arange(80)


@pytest.fixture(scope="module")
def whole(school):
    return rebinned(with_locations(school, np.random.default_rng(0)), 45)


def second_day_off(data, people):
    start, end = data.clock.periods[1]
    steps, first, second = data.records()
    keep = (steps < start) | ~(np.isin(first, people) | np.isin(second, people))
    left = Contacts.from_records(data.roster, data.clock, steps[keep], first[keep], second[keep])
    outages = Outages([(person, start, end) for person in people], [])
    return replace(left, outages=outages, locations=data.locations)


def suspecting(data, people):
    return replace(data, outages=Outages([], people))


def scattered(data, share=0.5):
    loss = MaskTimes(people_fraction=1, time_fraction=share, pattern="scattered")
    return loss.apply(data, np.random.default_rng(0))


def added(method, data):
    return len(method.fit(data).build(np.random.default_rng(0))) - len(data)


def test_the_shortfall_is_that_of_planted_rates():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1, 2], 20)
    sociability = rng.uniform(0.5, 1.5, 60) * np.array([0.6, 1, 1.4])[groups]
    i, j = np.triu_indices(60, 1)
    chances = sociability[i] * sociability[j] * np.where(groups[i] == groups[j], 0.1, 0.02)
    link, step = np.nonzero(rng.random((len(i), 300)) < np.outer(chances, rng.random(300)))
    contacts, off = np.column_stack([i[link], j[link], step]), np.zeros((60, 300), bool)
    off[41:, 150:] = True
    lost = off[contacts[:, :2], contacts[:, 2:]].any(axis=1)
    within = (groups[i] == groups[j])[link]
    found = shortfall_by_group(contacts[~lost], groups, off)
    assert not found[:2].any()
    assert found[2] == pytest.approx([(lost & within).sum(), (lost & ~within).sum()], rel=0.2)


@pytest.mark.parametrize("method", [NTF, JNTF])
@pytest.mark.parametrize("who", ["a group", "a group but one", "all but two"])
def test_no_more_is_added_than_was_lost(whole, method, who):
    group = np.flatnonzero(whole.roster.group == 0)
    people = {"a group": group, "a group but one": group[1:], "all but two": EVERYONE[2:]}
    data = second_day_off(whole, people[who])
    assert added(method(rank=6, restarts=1), data) < 1.25 * (len(whole) - len(data))


def test_a_fit_stays_in_proportion_where_one_of_a_group_was_on(whole):
    data = second_day_off(whole, np.flatnonzero(whole.roster.group == 0)[1:])
    for seed in range(3):
        fit = NTF(rank=6, restarts=1).fit(data).learning.run(np.random.default_rng(seed))
        total = (fit["a"].sum(axis=0) * fit["b"].sum(axis=0) * fit["c"].sum(axis=0)).sum() / 2
        assert total < 1.5 * len(whole)


def test_suspects_get_what_they_lost_and_not_their_ordinary_silences(whole):
    """Any one set of suspects is quieter or busier than the rest, so this holds on average."""
    method, lost, filled, needless = NTF(rank=4, restarts=1), 0, 0, 0
    for seed in range(8):
        people = np.random.default_rng(seed).choice(80, 27, replace=False)
        data = suspecting(second_day_off(whole, people), people)
        lost += len(whole) - len(data)
        filled += added(method, data)
        needless += added(method, suspecting(whole, people))
    assert filled == pytest.approx(lost, rel=0.25)
    assert needless < 0.25 * lost


@pytest.mark.parametrize("method", [NTF(rank=4, restarts=1), JNTF(rank=4, restarts=1)])
def test_with_nobody_to_compare_with_nothing_is_added_and_it_is_said(school, whole, method):
    flickers = [(p, t, t + 1) for p in EVERYONE for t in range(0, school.clock.steps, 20)]
    fine = with_locations(school, np.random.default_rng(0))
    for data in (suspecting(whole, EVERYONE), replace(fine, outages=Outages(flickers, []))):
        assert added(method, data) == 0
        assert "how much silence is ordinary" in " ".join(method.fit(data).warnings)
    assert method.fit(suspecting(whole, EVERYONE[::3])).warnings == []


def test_thinned_weights_are_scaled_back(whole):
    data = scattered(whole)
    assert len(data) < 0.3 * len(whole)
    weights = whole_weights(CoarseRecord(data, 1, EVERYONE))
    assert weights.sum() == pytest.approx(len(whole), rel=0.1)


def test_jntf_restores_contacts_inside_and_between_groups_when_nobody_is_complete(whole):
    filled = JNTF(rank=6, restarts=1).fit(scattered(whole)).build(np.random.default_rng(0))
    ours, true = (
        np.bincount(data.links.within(whole.roster.group), data.seconds) for data in (filled, whole)
    )
    assert ours == pytest.approx(true, rel=0.3)


def test_a_wide_mask_does_not_let_every_rank_pass():
    dense = rebinned(epifill.synthetic_school(4, 20, days=1, episodes_per_day=400), 45)
    fit = NTF(restarts=1).fit(scattered(dense, 0.7)).learning.run(np.random.default_rng(0))
    assert 4 <= fit["a"].shape[1] <= 8
