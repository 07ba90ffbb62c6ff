from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import epifill
from benchmarks.datasets import standard_epidemic
from epifill.contacts.episodes import Episodes, EpisodeTable
from epifill.contacts.graph import density, transitivity
from epifill.loss.people import RemovePeople
from epifill.surrogates.genois.bursty_timelines import draw_timelines
from epifill.surrogates.genois.methods import WS, WST, WT, W, Zero
from epifill.surrogates.uniform_timelines import scatter
from tests.support.records import assert_well_formed, record, timelines
from tests.support.statistics import SIGNIFICANCE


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
        spec |= {"intervals": False, "backtest": False}
        (point,) = epifill.estimate(sample, epidemic=standard_epidemic("Thiers13"), **spec).points
        observed.append(point.observed.mean_size)
        corrected.append(point.corrected.mean_size)
    assert np.mean(observed) == pytest.approx(0.12, abs=0.03)
    assert np.mean(corrected) == pytest.approx(0.54, abs=0.15)


METHODS = {
    "0": Zero(),
    "w": W(),
    "ws": WS(),
    "wt": WT(overflow="compress"),
    "wst": WST(overflow="compress"),
    "wst+": WST(overflow="compress", transitivity=True),
}


def added_to(sample, method, seed):
    surrogate = method.fit(sample).build(np.random.default_rng(seed))
    assert_well_formed(surrogate)
    among_observed = surrogate.links.among(sample.roster.observed)
    assert timelines(surrogate.keep_links(among_observed)) == timelines(sample)
    assert abs(len(surrogate.links) - density(sample.links, sample.roster) * 240 * 239 / 2) <= 0.5
    return surrogate.keep_links(~among_observed)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(("seed", "fraction"), [(0, 0.2), (1, 0.3), (2, 0.4), (3, 0.5)])
def test_what_each_method_keeps_and_destroys(name, seed, fraction):
    school = epifill.synthetic_school(groups=8, group_size=30, days=2, seed=seed)
    sample = RemovePeople(fraction=fraction).apply(school, np.random.default_rng(seed))
    added = added_to(sample, METHODS[name], seed)
    inside, seen_inside = (data.links.within(data.roster.group) for data in (added, sample))

    assert added.weights.mean() == pytest.approx(sample.weights.mean(), rel=0.25)
    if name == "0":
        assert np.ptp(added.weights) <= 1
    else:
        assert added.weights.std() > 0.5 * sample.weights.std()
    if "s" in name:
        assert inside.mean() == pytest.approx(seen_inside.mean(), abs=0.06)
        for new, old in ((inside, seen_inside), (~inside, ~seen_inside)):
            error = sample.weights[old].std() / np.sqrt(new.sum())
            assert abs(added.weights[new].mean() - sample.weights[old].mean()) < 4 * error
    else:
        assert inside.mean() < 0.2 < 0.45 < seen_inside.mean()
    durations, seen = (EpisodeTable(data).everywhere().durations.mean() for data in (added, sample))
    if "t" in name:
        assert durations == pytest.approx(seen, rel=0.12)
    else:
        assert durations < 1.15 < 1.8 < seen
    # None of them knows when the recesses are.
    assert rhythm_match(added, sample) < 0.4 < 0.9 < rhythm_match(school, sample)


def rhythm(data):
    """Changes in activity by the quarter of an hour, past the first episodes, which `wt` times."""
    active = data.clock.to_active(data.timelines.steps)
    later = active > np.repeat(active[data.timelines.offsets[:-1]], data.weights) + 90
    quarters = active[later] // 45
    return np.diff(np.bincount(quarters, minlength=data.clock.active_steps // 45 + 1))


def rhythm_match(one, other):
    return np.corrcoef(rhythm(one), rhythm(other))[0, 1]


@pytest.mark.parametrize("name", ["SFHH", "Thiers13"])
def test_transitivity_is_kept_on_request(real, name):
    sample = RemovePeople(fraction=0.4).apply(real(name), np.random.default_rng(0))
    free, fixed = (
        transitivity(WST(transitivity=keep).fit(sample).build(np.random.default_rng(0)).links, 403)
        for keep in (False, True)
    )
    observed = transitivity(sample.links, 403)
    assert abs(fixed - observed) < 0.3 * abs(free - observed)


@pytest.mark.parametrize(("weight", "length"), [(2, 17), (3, 6), (9, 6)])
def test_scattered_steps_are_a_uniform_subset(weight, length):
    drawn = scatter(np.full(30_000, weight), length, np.random.default_rng(0))
    rows = drawn.steps.reshape(30_000, min(weight, length))
    subsets, counts = np.unique(rows, axis=0, return_counts=True)
    assert subsets.tolist() == [list(c) for c in combinations(range(length), rows.shape[1])]
    assert len(counts) == 1 or stats.chisquare(counts).pvalue > SIGNIFICANCE


def partly_observed(pairs, groups, observed):
    rows = [(0, i, j) for i, j in pairs]
    return record(rows, groups=groups, observed=[k < observed for k in range(len(groups))])


CLIQUE = list(combinations(range(5), 2))


@pytest.mark.parametrize(
    ("failure", "data"),
    [
        ("group_unobserved", partly_observed([(0, 1), (1, 2)], "AABC", 3)),
        ("group_isolated", partly_observed([(0, 1), (1, 2)], "AABCC", 4)),
        ("no_link_statistics", partly_observed([(0, 1), (2, 3)], "AABBA", 4)),
        ("links_exhausted", partly_observed([*CLIQUE, (0, 5), (6, 7)], "AAAAABCCC", 8)),
    ],
)
def test_the_four_failures_have_names_and_auto_copes(failure, data):
    spec = {"epidemic": {"beta": 1, "mu": 1}, "runs": 10, "seed": 0}
    with pytest.raises(epifill.ReconstructionError, match=f"^{failure}: "):
        epifill.estimate(data, method="wst", **spec)
    assert epifill.estimate(data, **spec).points[0].corrected.people == len(data.roster)
