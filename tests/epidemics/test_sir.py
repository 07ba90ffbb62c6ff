from math import exp

import numpy as np
import pytest
from scipy.integrate import quad

import epifill
from epifill.base.seeds import Seed
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from tests.oracles.gillespie import sir_histograms
from tests.support.records import random_record, record
from tests.support.statistics import assert_same_distribution, assert_share

RUNS = 200_000


def size_counts(data, **epidemic):
    return (
        epifill.simulate(data, epidemic=epidemic, runs=RUNS, seed=1).points[0].outcome.size_counts
    )


@pytest.mark.parametrize("loop", [True, False])
@pytest.mark.parametrize(("beta", "mu"), [(0.02, 0.01), (0.3, 0.1), (3, 0.4), (1, 0.03)])
def test_sizes_and_offspring_agree_with_temporal_gillespie(beta, mu, loop):
    data = random_record(people=9, steps=40, contacts=110, seed=3)
    (point,) = Epidemic(beta=beta, mu=mu, loop=loop).points()
    tally = Simulator(data).run(point, Seed(1), range(RUNS))
    sizes, offspring = sir_histograms(data, beta, mu, loop, runs=4000)
    assert_same_distribution(tally.size_counts, sizes)
    assert_same_distribution(tally.pooled("offspring", 9), offspring)


@pytest.mark.parametrize("beta", [0.001, 0.05, 2])
def test_two_people_always_together(beta):
    data = record([(step, 0, 1) for step in range(5)], resolution=20)
    assert_share(size_counts(data, beta=beta, mu=0.02)[2], RUNS, beta / (beta + 0.02))


def test_three_people_always_together():
    beta, mu = 0.3, 0.5
    counts = size_counts(record([(0, 0, 1), (0, 0, 2), (0, 1, 2)]), beta=beta, mu=mu)
    nobody = mu / (mu + 2 * beta)
    assert_share(counts[1], RUNS, nobody)
    assert_share(counts[2], RUNS, (1 - nobody) * (mu / (mu + beta)) ** 2)


@pytest.mark.parametrize("beta", [0.2, 5])
def test_an_epidemic_crosses_the_end_of_the_record(beta):
    """The only contact fills the first of ten steps, so later starts wait for the next lap."""
    mu, length = 0.15, 10
    data = record([(0, 0, 1)], steps=length)

    def within(time_left):
        return beta / (beta + mu) * (1 - exp(-(beta + mu) * time_left))

    from_a_fresh_lap = within(1) / (1 - exp(-beta - mu * length))

    def in_later_laps(start):
        return exp(-beta * max(1 - start, 0) - mu * (length - start)) * from_a_fresh_lap

    first_lap = quad(within, 0, 1)[0] / length
    later = quad(in_later_laps, 0, length, points=[1])[0] / length
    assert_share(size_counts(data, beta=beta, mu=mu)[2], RUNS, first_lap + later)
    assert_share(size_counts(data, beta=beta, mu=mu, loop=False)[2], RUNS, first_lap)


def test_without_recovery_a_looping_epidemic_ends_with_its_component():
    data = record([(5, 0, 1), (2, 1, 2)], people=4)
    counts = size_counts(data, beta=1e-9, mu=0)
    assert counts[1] + counts[3] == RUNS
    assert_share(counts[3], RUNS, 3 / 4)


@pytest.mark.parametrize("mu", [0, 0.1])
def test_beta_zero_infects_nobody(mu):
    assert size_counts(record([(0, 0, 1)]), beta=0, mu=mu) == [0, RUNS, 0]


def test_splitting_the_runs_changes_nothing(school):
    (point,) = Epidemic(beta=4e-4, mu=4e-6).points()
    simulator = Simulator(school)
    whole = simulator.run(point, Seed(5), range(500))
    parts = [simulator.run(point, Seed(5), runs) for runs in (range(123, 500), range(123))]
    assert np.array_equal(Tally.total(parts).size_counts, whole.size_counts)
    assert not np.array_equal(
        simulator.run(point, Seed(6), range(500)).size_counts, whole.size_counts
    )


def test_standard_errors_match_the_scatter_between_seeds(sample):
    spec = {"epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 400}
    outcomes = [epifill.simulate(sample, **spec, seed=k).points[0].outcome for k in range(80)]
    for name in ("mean_size", "p_large", "mean_large_size", "r0"):
        scatter = np.std([getattr(outcome, name) for outcome in outcomes], ddof=1)
        stated = np.mean([outcome.standard_errors[name] for outcome in outcomes])
        assert stated == pytest.approx(scatter, rel=0.25)
