import numpy as np
import pytest

import epifill
from epifill.contacts.rebinning import rebinned
from epifill.contacts.statistics import statistics_of
from epifill.contacts.synthetic import with_locations
from epifill.files import stored_form
from epifill.loss.people import RemovePeople
from epifill.loss.times import MaskTimes
from epifill.surrogates.outages import factorisation
from epifill.surrogates.outages.coarse_record import CoarseRecord
from epifill.surrogates.outages.components import towards_group_means
from epifill.surrogates.outages.ntf import JNTF, NTF
from epifill.surrogates.transplant.method import Transplant
from tests.support.http import files_of, refusal
from tests.support.processes import wait_for
from tests.support.records import assert_well_formed

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


def masked(data, people=0.3, time=0.5, pattern="first", seed=0):
    loss = MaskTimes(people_fraction=people, time_fraction=time, pattern=pattern)
    return loss.apply(data, np.random.default_rng(seed))


def contacts(data):
    return set(zip(*(column.tolist() for column in data.records()), strict=True))


def off_steps(data):
    off = np.zeros((len(data.roster), data.clock.steps), bool)
    for person, start, end in data.outages.spans:
        off[person, start:end] = True
    return off


@pytest.mark.parametrize("pattern", ["first", "consecutive", "scattered"])
def test_masking_erases_exactly_what_it_records(school, pattern):
    data = masked(school, pattern=pattern)
    off, active = off_steps(data), school.clock.is_active(np.arange(school.clock.steps))
    assert sorted(set(off[:, active].sum(axis=1))) == [0, round(school.clock.active_steps / 2)]
    assert off.any(axis=1).sum() == 24
    assert contacts(data) == {(t, i, j) for t, i, j in contacts(school) if not off[[i, j], t].any()}
    assert (len(data.outages.spans) == 24) == (pattern != "scattered")
    assert off[:, 0].sum() == 24 if pattern == "first" else off[:, 0].sum() < 24


def test_masking_switches_groups_or_everyone_off_together(school):
    name, rng = school.roster.group_names[1], np.random.default_rng(0)
    loss = MaskTimes(groups=[name], left_on=1, start=0.25, time_fraction=0.5)
    data = loss.apply(school, rng)
    people, starts, ends = data.outages.spans.T
    assert (school.roster.group[people].tolist(), len(set(starts)), len(set(ends))) == (
        [1] * 19,
        1,
        1,
    )
    assert school.clock.to_active(starts[:1]) == round(school.clock.active_steps / 4)
    off = off_steps(data)
    assert contacts(data) == {(t, i, j) for t, i, j in contacts(school) if not off[[i, j], t].any()}
    data = MaskTimes(pattern="everyone", time_fraction=0.3).apply(school, rng)
    assert set(off_steps(data).sum(axis=0)) == {0, 80}


def test_dying_batteries_never_come_back_and_suspects_have_no_times(school):
    data = masked(school, people=1, time=0.3, pattern="dying")
    off, active = off_steps(data), school.clock.is_active(np.arange(school.clock.steps))
    assert off[:, -1].all()
    assert len(set(data.outages.spans[:, 1])) > 70
    assert off[:, active].mean() == pytest.approx(0.3, abs=0.05)
    loss = MaskTimes(people_fraction=1, time_fraction=0.3, pattern="dying", times="drop")
    unknown = loss.apply(school, np.random.default_rng(0))
    assert (len(unknown.outages.spans), len(unknown.outages.suspects)) == (0, 80)
    assert contacts(unknown) == contacts(data)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"people_fraction": 0.2, "left_on": 1}, "groups and everyone"),
        ({"pattern": "everyone", "groups": ["x"]}, "for the pattern groups"),
        ({"pattern": "everyone", "start": 0.7}, "more than the whole"),
        ({"groups": ["x"]}, 'no group "x"'),
    ],
)
def test_masking_refuses_options_that_cannot_work(school, fields, message):
    with pytest.raises(epifill.InputError, match=message):
        epifill.transform(school, steps=[{"op": "mask_times", "time_fraction": 0.5} | fields])


@pytest.mark.parametrize(
    "method",
    [Transplant(), NTF(rank=4, restarts=1), JNTF(rank=4, restarts=1)],
    ids=lambda m: m.name,
)
def test_contacts_are_added_only_where_data_are_missing(school, method):
    data = masked(with_locations(school, np.random.default_rng(0)), pattern="consecutive")
    if method.name != "transplant":
        data = rebinned(data, 45)
    filled, off = method.fit(data).build(np.random.default_rng(0)), off_steps(data)
    assert_well_formed(filled)
    assert contacts(filled) > contacts(data)
    assert all(off[[i, j], t].any() for t, i, j in contacts(filled) - contacts(data))


def test_ntf_adds_what_its_fit_expects_under_the_mask_if_groups_lack_more(school, monkeypatch):
    monkeypatch.setattr(CoarseRecord, "shortfall", np.full((4, 2), 1e6))
    data = rebinned(masked(school), 45)
    builder = NTF(rank=4, restarts=1).fit(data)
    fit = builder.learning.run(np.random.default_rng(0))
    off = CoarseRecord(data, 1, data.roster.present).off
    dense = np.einsum("ir,jr,kr->ijk", fit["a"], fit["b"], fit["c"])
    expected = dense[off[:, None] | off[None, :]].sum() / 2
    assert len(builder.build(np.random.default_rng(0))) - len(data) == round(expected)
    published = NTF(rank=4, restarts=1, cap=False).fit(data).build(np.random.default_rng(0))
    assert len(published) - len(data) > 1.5 * expected


def test_memberships_shrink_as_far_as_their_component_was_missed():
    memberships = np.array([[2.0], [4.0], [90.0], [7.0], [1.0]])
    seen = np.array([[1.0], [1.0], [0.0], [1.0], [0.5]])
    shrunk = towards_group_means(memberships, seen, np.array([0, 0, 0, 1, 1]))
    assert shrunk[:, 0].tolist() == [2, 4, 3, 7, 3]


@pytest.mark.parametrize("pattern", ["first", "scattered"])
def test_stand_ins_restore_the_amount_of_contact(school, pattern):
    samples = [masked(school, 0.4, pattern=pattern, seed=k) for k in range(25)]
    sizes = [len(Transplant().fit(data).build(np.random.default_rng(0))) for data in samples]
    assert np.mean([len(data) for data in samples]) < 0.72 * len(school)
    assert np.mean(sizes) == pytest.approx(len(school), rel=0.05)


def test_auto_fills_outages_and_missing_people_together(school):
    data = RemovePeople(fraction=0.25).apply(masked(school), np.random.default_rng(1))
    result = epifill.estimate(
        stored_form.from_bytes(stored_form.to_bytes(data)), epidemic=EPIDEMIC, runs=1000, seed=0
    )
    (point,) = result.points
    assert (
        point.reconstruction.added_contact_seconds
        > 1.3 * point.reconstruction.implied_contact_seconds
    )
    assert point.intervals is not None
    assert "outages" in " ".join(result.warnings)


def test_a_discrete_epidemic_starts_from_someone_fully_observed(school):
    data = masked(school)
    epidemic = {"timing": "discrete", "beta": 0, "mu": 1, "details": ["people"]}
    chances = epifill.simulate(data, epidemic=epidemic).points[0].outcome.infection_chances
    assert (
        np.flatnonzero(np.array(list(chances.values())) == 0).tolist()
        == data.outages.people.tolist()
    )


def test_likely_outages_are_listed(school):
    data = masked(school, people=0.1)
    found = statistics_of(data).likely_outages
    usually_busy = np.bincount(np.r_[school.records()[1:]]) > len(school) / 80
    listed = set(school.roster.find([one.person for one in found]))
    assert {p for p in data.outages.people if usually_busy[p]} <= listed <= set(data.outages.people)
    assert len(listed) >= 4
    assert statistics_of(school).likely_outages == []


def outage_rows(data):
    times = data.clock.times(data.outages.spans[:, 1:] - [0, 1])
    return [
        (data.roster.ids[p], *map(int, pair))
        for p, pair in zip(data.outages.spans[:, 0], times, strict=True)
    ]


def test_outages_and_locations_upload_and_one_factorisation_serves_a_job(api, school, monkeypatch):
    data = masked(with_locations(school, np.random.default_rng(0)), pattern="consecutive")
    outages = "who;from;to\n" + "".join(f"{p};{a};{b}\n" for p, a, b in outage_rows(data))
    places, ids = data.locations.places, data.roster.ids
    visits = "".join(
        f"{data.clock.times(t):.0f},{ids[p]},{places[k]}\n" for t, p, k in data.locations.visits
    )
    dataset = api.upload(files=files_of(data) | {"outages": outages, "locations": visits})
    assert (dataset["people_with_outages"], dataset["places"]) == (24, 5)
    calls, factorise = [], factorisation.factorise
    monkeypatch.setattr(factorisation, "factorise", lambda *a: calls.append(1) or factorise(*a))
    spec = {"kind": "estimate", "dataset": dataset["id"], "epidemic": EPIDEMIC, "runs": 200_000}
    result = api.run(**spec, method={"name": "jntf", "rank": 4, "restarts": 2})
    assert len(calls) == 2
    assert (
        result["points"][0]["corrected"]["mean_size"] > result["points"][0]["observed"]["mean_size"]
    )
    assert "rates keep their meaning" in " ".join(result["warnings"])
    found = result["factorisation"]
    assert (found["rank"], found["resolution_seconds"]) == (4, 900)
    assert len(found["components"][0]["activity"]) == len(found["times"])

    job = api.submit(**spec, method={"name": "ntf", "rank": 6, "restarts": 1000})
    wait_for(lambda: 0 < api.get(f"/v1/jobs/{job['id']}").json()["progress"] < 1)
    api.post(f"/v1/jobs/{job['id']}/cancel")
    api.run(**spec | {"runs": 1}, surrogates=1)
    assert len(calls) < 900
    bad = api.post("/v1/datasets", files=files_of(data) | {"outages": "nobody 40000 50000\n"})
    assert 'line 1: "nobody"' in refusal(bad)


def test_a_list_of_suspects_masks_their_silences(api, school):
    data = masked(school, people=0.2)
    suspects = "\n".join(school.roster.ids[p] for p in data.outages.people)
    dataset = api.upload(files=files_of(data) | {"outages": f"{suspects}\n  \n"})
    for method in ("auto", "ntf"):
        made = api.run(
            kind="transform", dataset=dataset["id"], steps=[{"op": "reconstruct", "method": method}]
        )
        assert api.get(f"/v1/datasets/{made['dataset']}").json()["contacts"] > 1.1 * len(data)


def test_jntf_reaches_people_with_no_contact(school):
    data = RemovePeople(fraction=0.2).apply(
        with_locations(school, np.random.default_rng(0)), np.random.default_rng(0)
    )
    filled = JNTF(rank=4, restarts=2).fit(data).build(np.random.default_rng(0))
    added = filled.keep_links(~filled.links.among(data.roster.observed))
    assert (added.links.degrees(80)[data.roster.missing] > 0).mean() > 0.9
    assert added.links.within(school.roster.group).mean() > 0.6
