import random
from itertools import combinations

import numpy as np
import pytest

import epifill
from benchmarks.datasets import standard_epidemic
from epifill.base.seeds import Seed
from epifill.contacts.dataset import aggregated
from epifill.epidemics.endemic import endemic_of, threshold
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from tests.oracles import quasi_stationary as exact
from tests.oracles.gillespie import contacts_by_step, sis_prevalence
from tests.support.records import random_record, record


def endemic(data, runs=None, **epidemic):
    spec = {"runs": runs} if runs else {}
    result = epifill.simulate(data, epidemic={"model": "sis", **epidemic}, seed=1, **spec)
    return result.points[0].outcome


BY_DAY = [((0, 1), (0, 2), (1, 2), (3, 4)), ((0, 3), (1, 4), (2, 3), (0, 4))]
DAY_AND_NIGHT = BY_DAY * 2 + [()] * 6


def clique(members, **options):
    return record([(0, *pair) for pair in combinations(range(members), 2)], **options)


def laid_out(steps, **options):
    rows = [(step, *pair) for step, pairs in enumerate(steps) for pair in pairs]
    return record(rows, steps=len(steps), **options)


def assert_exact(found, prevalence, susceptibility):
    assert found.prevalence == pytest.approx(prevalence, rel=0.02)
    assert found.susceptibility == pytest.approx(susceptibility, rel=0.05)


def test_the_threshold_of_a_clique_of_forty():
    assert exact.on_a_clique(40, 1 / 39, 1) == pytest.approx((0.120, 2.33), rel=0.005)
    found = endemic(clique(40), runs=400, beta=1 / 39, mu=1)
    assert_exact(found, *exact.on_a_clique(40, 1 / 39, 1))
    assert found.stationary
    assert found.p_restarted > 0.9


@pytest.mark.parametrize("beta", [0.02, 0.1, 0.25, 1])
def test_a_small_clique_is_exact_on_both_sides_of_the_threshold(beta):
    found = endemic(clique(8), runs=4000, beta=beta, mu=0.7)
    prevalence, susceptibility = exact.on_a_clique(8, beta, 0.7)
    assert found.prevalence == pytest.approx(prevalence, rel=0.02)
    assert found.susceptibility == pytest.approx(susceptibility, abs=0.03)


@pytest.mark.parametrize(("people", "r0", "runs"), [(150, 1, 150), (40, 1.5, 200), (100, 2, 800)])
def test_a_static_clique_is_exact(people, r0, runs):
    found = endemic(aggregated(clique(people)), runs=runs, beta=r0 / people, mu=1)
    assert_exact(found, *exact.on_a_clique(people, r0 / people, 1))


def test_a_hub_with_a_tail_is_exact():
    links = [((0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (4, 5), (5, 6))]
    found = endemic(aggregated(laid_out(links)), runs=500, beta=0.5, mu=1)
    assert_exact(found, *exact.on_a_record(links, 7, 0.5, 1))


@pytest.mark.parametrize(("beta", "mu"), [(0.3, 0.1), (4, 1)])
def test_an_epidemic_that_dies_at_night_goes_on_at_night(beta, mu):
    found = endemic(laid_out(DAY_AND_NIGHT), runs=500, beta=beta, mu=mu)
    assert_exact(found, *exact.on_a_record(DAY_AND_NIGHT, 5, beta, mu))


def test_cases_keep_their_ages():
    period = {"distribution": "gamma", "mean": 3, "shape": 2}
    found = endemic(laid_out(DAY_AND_NIGHT), runs=500, beta=1, infectious_period=period)
    assert_exact(found, *exact.on_a_record(DAY_AND_NIGHT, 5, 1, 1 / 3, stages=2))


def test_discrete_time_is_exact():
    found = endemic(laid_out(DAY_AND_NIGHT), runs=500, timing="discrete", beta=0.5, mu=0.3)
    assert_exact(found, *exact.in_whole_steps(DAY_AND_NIGHT, 5, 0.5, 0.3))


def test_weekends_are_exact():
    step, day = 6 * 3600, [(), *BY_DAY, ()]
    data = laid_out(day, resolution=step)
    found = endemic(data, runs=500, beta=1 / step, mu=0.2 / step, calendar="weekdays")
    assert_exact(found, *exact.on_a_record(day * 5 + [()] * 8, 5, 1, 0.2))


def test_people_who_meet_nobody_do_not_hold_the_epidemic():
    found = endemic(clique(30, people=40), runs=500, beta=0.1, mu=1)
    prevalence, susceptibility = exact.on_a_clique(30, 0.1, 1)
    assert_exact(found, prevalence * 30 / 40, susceptibility)


def tally_of(data, runs, seed=0, batch=0, **epidemic):
    (point,) = Epidemic(model="sis", mu=1, **epidemic).points()
    return Simulator(data).run(point, Seed(seed), runs, batch)


def test_differences_between_networks_are_not_susceptibility():
    tallies = [tally_of(clique(40), range(300), k, k, beta=b) for k, b in enumerate([0.08, 0.2])]
    laws = np.array([exact.on_a_clique(40, beta, 1) for beta in (0.08, 0.2)])
    expected = np.average(laws[:, 1], weights=laws[:, 0])
    assert endemic_of(Tally.total(tallies)).susceptibility == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("beta", [0.1, 0.45])
def test_runs_do_not_depend_on_their_split_and_weigh_the_same(beta):
    whole = tally_of(clique(10), range(30), beta=beta)
    parts = [tally_of(clique(10), range(k, k + 1), beta=beta) for k in range(30)]
    assert {part.size_counts.sum() for part in parts} == {80}
    assert (Tally.total(parts).size_counts == whole.size_counts).all()
    assert endemic_of(Tally.total(parts)).prevalence == pytest.approx(endemic_of(whole).prevalence)


def test_the_standard_error_is_the_scatter_between_seeds():
    found = [endemic_of(tally_of(clique(10), range(10), seed, beta=0.1)) for seed in range(100)]
    stated = np.sqrt(np.mean([one.standard_errors["prevalence"] ** 2 for one in found]))
    assert np.std([one.prevalence for one in found]) == pytest.approx(stated, rel=0.2)


def test_an_epidemic_that_cannot_last_the_night_is_not_stationary():
    period = {"distribution": "fixed", "mean": 1}
    found = endemic(laid_out(DAY_AND_NIGHT), runs=10, beta=2, infectious_period=period)
    assert (found.stationary, found.p_restarted) == (False, pytest.approx(1))


def test_prevalence_agrees_with_temporal_gillespie():
    data = random_record(people=25, steps=30, contacts=240, seed=1)
    pairs, rng = contacts_by_step(data), random.Random(0)
    plain = [sis_prevalence(pairs, 25, 0.3, 0.03, 1500, rng) for _ in range(30)]
    found = endemic(data, runs=1000, beta=0.3, mu=0.03)
    error = np.hypot(np.std(plain) / np.sqrt(30), found.standard_errors["prevalence"])
    assert error < 0.004
    assert found.prevalence == pytest.approx(np.mean(plain), abs=3.5 * error)
    assert found.stationary


@pytest.mark.parametrize(("beta", "mu"), [(0, 0.5), (1e-300, 1e-300), (100, 1e-12), (100, 10)])
def test_extreme_rates_end(beta, mu):
    found = endemic(record([(0, 0, 1)], people=3, steps=4), runs=2, beta=beta, mu=mu)
    assert 1 / 3 <= found.prevalence <= 2 / 3


def test_sis_without_recovery_is_refused():
    with pytest.raises(epifill.InputError, match="recovery rate above 0"):
        endemic(record([(0, 0, 1)]), beta=1, mu=0)


def test_the_threshold_is_the_top_of_the_peak():
    betas = np.geomspace(1, 100, 9)
    assert threshold(betas, 5 - np.log(betas / 7) ** 2) == pytest.approx(7)
    assert threshold(betas, betas) is None


def test_the_high_school_has_the_reference_prevalence(real):
    found = endemic(real("Thiers13"), **standard_epidemic("Thiers13"))
    assert found.prevalence == pytest.approx(0.68, abs=0.02)
    assert (found.runs, found.stationary) == (200, True)


def test_sampling_raises_the_threshold_and_reconstruction_lowers_it(real):
    epidemic = {"model": "sis", "beta": np.geomspace(4e-5, 2.5e-4, 9).tolist(), "mu": 4e-6}
    losses = [{"op": "remove_people", "fraction": 0.4}]
    result = epifill.experiment(
        real("Thiers13"), epidemic=epidemic, losses=losses, methods=["wst"], runs=2, seed=0
    )
    found = {one.series: one.beta for one in result.thresholds}
    assert found["observed"] > 1.3 * found["truth"]
    assert abs(found["wst"] - found["truth"]) < found["observed"] - found["truth"]
