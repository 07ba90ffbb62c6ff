import numpy as np
import pytest

import epifill
from benchmarks.datasets import standard_epidemic
from epifill.contacts.episodes import Episodes, draw_timelines
from epifill.surrogates.genois import WST, WT
from tests.support.records import assert_well_formed, timelines


@pytest.mark.parametrize("overflow", ["redraw", "compress"])
def test_observed_contacts_are_unchanged_in_every_surrogate(sample, overflow):
    builder = WST(overflow=overflow).fit(sample)
    observed = {sample.roster.ids[person] for person in sample.roster.present}
    for seed in range(10):
        surrogate = builder.build(np.random.default_rng(seed))
        assert_well_formed(surrogate)
        assert surrogate.roster.observed.all()
        among_observed = {p: t for p, t in timelines(surrogate).items() if observed.issuperset(p)}
        assert among_observed == timelines(sample)


def test_with_no_groups_wst_is_wt():
    crowd = epifill.synthetic_school(groups=1, group_size=40, days=1)
    sample = epifill.transform(crowd, steps=[{"op": "remove_people", "fraction": 0.3}], seed=0)
    wst, wt = (method.fit(sample).build(np.random.default_rng(0)) for method in (WST(), WT()))
    assert timelines(wst) == timelines(wt)


def test_redraw_rejects_long_timelines_and_compress_squeezes_them():
    episodes = Episodes(*map(np.array, ([1, 10], [5], [2], [20])))
    rng = np.random.default_rng(0)
    assert set(draw_timelines(episodes, 400, 60, "redraw", rng).lengths) == {2}
    squeezed = draw_timelines(episodes, 400, 60, "compress", rng)
    assert set(squeezed.lengths) == {2, 20}
    assert np.mean(squeezed.lengths == 20) == pytest.approx(0.5, abs=0.08)
    assert squeezed.steps.max() < 60
    assert (np.diff(squeezed[int(np.argmax(squeezed.lengths))]) > 1).sum() == 9


@pytest.mark.parametrize("overflow", ["redraw", "compress"])
def test_a_timeline_that_can_never_fit_is_cut(overflow):
    episodes = Episodes(*map(np.array, ([3], [5], [4], [20])))
    drawn = draw_timelines(episodes, 1, 7, overflow, np.random.default_rng(0))
    assert drawn[0].tolist() == [0, 1, 2, 3, 5, 6]


def test_wst_corrects_the_high_school(real):
    observed, corrected = [], []
    for seed in range(20):
        loss = {"op": "remove_people", "fraction": 0.4}
        sample = epifill.transform(real("Thiers13"), steps=[loss], seed=seed)
        spec = {"method": "wst", "runs": 500, "surrogates": 5, "seed": seed}
        (point,) = epifill.estimate(sample, epidemic=standard_epidemic("Thiers13"), **spec).points
        observed.append(point.observed.mean_size)
        corrected.append(point.corrected.mean_size)
    assert np.mean(observed) == pytest.approx(0.12, abs=0.03)
    assert np.mean(corrected) == pytest.approx(0.54, abs=0.15)
