import numpy as np
import pytest

import epifill
from epifill.base.seeds import Seed
from epifill.epidemics.kernels import parameters as disease
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from tests.oracles.stepwise import Plain
from tests.support.records import random_record, record
from tests.support.statistics import assert_same_distribution, assert_share

TIMINGS = ("continuous", "per_contact", "discrete")
GAMMA = {"distribution": "gamma", "mean": 8, "sd": 4}
LOGNORMAL = {"distribution": "lognormal", "mean": 6, "sd": 6}
FIXED = {"distribution": "fixed", "mean": 5}
TOWN = random_record(people=9, steps=14, contacts=48, seed=2, groups="AAAABBBBB")

DISEASES = {
    "sir": {"beta": 0.3, "mu": 0.12},
    "si": {"model": "si", "beta": 0.15, "horizon": 19.5},
    "seir": {
        "model": "seir",
        "beta": 0.5,
        "latent_period": {"mean": 2},
        "infectious_period": GAMMA,
    },
    "shaped": {
        "model": "seir",
        "beta": 0.6,
        "latent_period": LOGNORMAL,
        "infectious_period": FIXED,
    },
    "erratic": {"beta": 0.6, "infectious_period": GAMMA | {"sd": 14}},
    "chosen": {"beta": 0.3, "mu": 0.2, "first_case": ["2", "7"], "start_time": 4},
    "group": {"beta": 1, "mu": 0.5, "first_group": "A", "first_cases": 2, "horizon": 6},
}
EDGES = {
    "one contact": record([(0, 0, 1)]),
    "simultaneous": record([(1, 0, 1), (1, 1, 2), (1, 2, 3), (1, 0, 2)], steps=3),
    "a loner": record([(0, 0, 1), (2, 1, 2)], people=4),
}


def histograms_of_each_kernel(data, epidemic, monkeypatch):
    """Along contacts, link by link, and in lanes where those apply."""
    (point,) = Epidemic(**epidemic).points()
    kernels = [(3, False), (0, False)]
    if (
        point.epidemic.timing != "continuous"
        and not point.epidemic.loop
        and not epidemic.get("latent_period")
    ):
        kernels.append((1, True))
    for preference, lanes in kernels:
        monkeypatch.setattr(disease, "_ATTEMPTS_WORTH_A_TIE", preference * 1000 + 1e-9)
        monkeypatch.setattr(Simulator, "bit_parallel_pays", lambda *_, lanes=lanes: lanes)
        tally = Simulator(data).run(point, Seed(1), range(30_000))
        yield tally.size_counts, tally.pooled("offspring", 1)


def assert_agrees_with_the_oracle(data, epidemic, monkeypatch, runs):
    plain = Plain(data, epidemic)
    found = [plain.run() for _ in range(runs)]
    sizes = np.bincount([len(course) for _, course, _ in found])
    offspring = np.bincount([offspring for _, _, offspring in found])
    for our_sizes, our_offspring in histograms_of_each_kernel(data, epidemic, monkeypatch):
        assert_same_distribution(our_sizes, sizes)
        assert_same_distribution(our_offspring, offspring)


@pytest.mark.parametrize("loop", [True, False])
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("name", DISEASES)
def test_every_model_and_timing_agrees_with_the_oracle(name, timing, loop, monkeypatch):
    epidemic = DISEASES[name] | {"timing": timing, "loop": loop}
    assert_agrees_with_the_oracle(TOWN, epidemic, monkeypatch, runs=2500)


@pytest.mark.parametrize("loop", [True, False])
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("name", EDGES)
def test_edge_cases_agree_with_the_oracle(name, timing, loop, monkeypatch):
    for beta, mu in ((0, 0.5), (1, 1), (1, 0), (0, 0)):
        epidemic = {"beta": beta, "mu": mu, "timing": timing, "loop": loop}
        runs = 60 if mu == 0 and loop else 1000
        assert_agrees_with_the_oracle(EDGES[name], epidemic, monkeypatch, runs)


@pytest.mark.parametrize("timing", TIMINGS)
def test_long_records_with_many_contacts_in_a_slot_agree_too(timing, monkeypatch):
    data = random_record(people=4, steps=640, contacts=1500, seed=0)
    epidemic = {"beta": 0.2, "mu": 0.15, "timing": timing}
    assert_agrees_with_the_oracle(data, epidemic, monkeypatch, runs=4000)


def test_a_record_too_long_for_narrow_words_gives_the_same_chance():
    data = record([(2**30, 0, 1), (2**30 + 1, 1, 2)])
    epidemic = {"model": "si", "timing": "per_contact", "beta": 0.5, "first_case": "0"}
    outcome = epifill.simulate(data, epidemic=epidemic, runs=900, seed=0).points[0].outcome
    assert_share(outcome.size_counts[3], 900, 0.25)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("recovery", [{"mu": 0.05}, {"infectious_period": GAMMA | {"mean": 14}}])
def test_sis_agrees_with_the_oracle(timing, recovery):
    data = random_record(people=20, steps=15, contacts=150, seed=1)
    epidemic = {"model": "sis", "timing": timing, "beta": 0.4, "first_cases": 15} | recovery
    plain, means = Plain(data, epidemic), []
    for _ in range(25):
        plain.run(most_steps=700)
        means.append(np.mean(plain.prevalences[100:]))
    found = epifill.simulate(data, epidemic=epidemic, runs=1000, seed=0).points[0].outcome
    assert found.prevalence == pytest.approx(np.mean(means), abs=4 * np.std(means) / 5)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("name", ["sir", "seir"])
def test_details_agree_with_the_oracle_and_change_nothing_else(name, timing):
    epidemic = DISEASES[name] | {"timing": timing, "first_group": "A", "curve_until": 25}
    bare, full = (
        epifill.simulate(TOWN, epidemic=epidemic | {"details": details}, runs=20_000, seed=0)
        .points[0]
        .outcome
        for details in ([], ["curve", "groups", "people"])
    )
    assert (bare.curve, bare.attack_rates, bare.size_counts) == (None, None, full.size_counts)
    plain = Plain(TOWN, epidemic)
    runs = [plain.run() for _ in range(2000)]
    chances = [np.mean([person in course for _, course, _ in runs]) for person in range(9)]
    assert list(full.infection_chances.values()) == pytest.approx(chances, abs=0.045)
    by_group = {"A": np.mean(chances[:4]), "B": np.mean(chances[4:])}
    assert full.attack_rates == pytest.approx(by_group, abs=0.035)
    large = np.array([len(course) / 9 > 0.2 for _, course, _ in runs])
    for k in (0, 13, 50):
        at = full.curve.seconds[k]
        assert at == pytest.approx(k / 4)
        ill = [sum(c[1] <= t + at < c[2] for c in course.values()) / 9 for t, course, _ in runs]
        so_far = [sum(c[0] <= t + at for c in course.values()) / 9 for t, course, _ in runs]
        for bands, shares in (
            (full.large_curve.infectious, ill),
            (full.large_curve.cumulative, so_far),
        ):
            assert bands.mean[k] == pytest.approx(np.array(shares)[large].mean(), abs=0.025)
        for bands, shares in ((full.curve.infectious, ill), (full.curve.cumulative, so_far)):
            assert bands.mean[k] == pytest.approx(np.mean(shares), abs=0.025)
            assert (
                np.quantile(shares, 0.7) <= bands.q75[k] + 1e-9 <= np.quantile(shares, 0.8) + 1e-8
            )


def test_lanes_are_chosen_for_likely_contacts_and_split_like_any_runs(school):
    likely, rare = Epidemic(timing="per_contact", beta=[0.5, 0.001], mu=1e-5).points()
    simulator = Simulator(school)
    assert simulator.bit_parallel_pays(likely)
    assert not simulator.bit_parallel_pays(rare)
    parts = [
        simulator.run(likely, Seed(0), runs).size_counts for runs in (range(70), range(70, 99))
    ]
    assert np.array_equal(sum(parts), simulator.run(likely, Seed(0), range(99)).size_counts)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"timing": "per_contact", "beta": 2}, "probability"),
        ({"model": "seir"}, "needs latent_period"),
        ({"model": "si"}, "nobody recovers"),
        ({"model": "sis", "horizon": "2d"}, "stationary"),
        ({"mu": None, "infectious_period": {"distribution": "gamma", "mean": "3d"}}, "sd or shape"),
        ({"first_case": "Ada"}, '"Ada"'),
        ({"first_group": "AA"}, 'did you mean "A"'),
        ({"first_group": "A", "first_cases": 5}, "only 4"),
        ({"start_time": "1h"}, "lasts 14 s"),
    ],
)
def test_an_impossible_epidemic_is_refused(change, cause):
    with pytest.raises(epifill.InputError, match=cause):
        epifill.simulate(TOWN, epidemic={"beta": 0.1, "mu": 0.1} | change)


def test_an_estimate_can_start_from_a_named_person_and_give_details(sample):
    person = sample.roster.ids[sample.roster.present[0]]
    epidemic = {"beta": 4e-4, "mu": 4e-6, "first_case": person, "details": ["people", "curve"]}
    (point,) = epifill.estimate(sample, epidemic=epidemic, runs=1000, seed=0).points
    assert (len(point.observed.infection_chances), len(point.corrected.infection_chances)) == (
        48,
        80,
    )
    assert point.corrected.infection_chances[person] == 1
    assert point.corrected.curve.cumulative.mean[-1] == pytest.approx(
        point.corrected.mean_size, 0.01
    )
