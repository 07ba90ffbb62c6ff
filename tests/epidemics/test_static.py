import random

import numpy as np
import pytest

import epifill
from epifill.contacts.dataset import aggregated
from tests.oracles.gillespie import static_run
from tests.support.records import random_record, record
from tests.support.statistics import assert_same_distribution, assert_share

NETWORK = aggregated(random_record(people=14, steps=10, contacts=120, seed=0, resolution=20))


def outcome(data, runs, **epidemic):
    return epifill.simulate(data, epidemic=epidemic, runs=runs, seed=0).points[0].outcome


def test_a_link_infects_at_beta_times_its_share_of_the_time():
    pair = aggregated(record([(0, 0, 1), (1, 0, 1)], steps=8, resolution=20))
    assert_share(outcome(pair, 10**5, beta=2, mu=1).size_counts[2], 10**5, 0.5 / 1.5)
    fixed = {"distribution": "fixed", "mean": 3}
    assert_share(
        outcome(pair, 10**5, beta=2, infectious_period=fixed).size_counts[2],
        10**5,
        1 - np.exp(-1.5),
    )
    assert outcome(pair, 9, model="si", beta=1e-9).size_counts == [0, 0, 9]


@pytest.mark.parametrize("beta", [0.5, 2])
def test_sir_agrees_with_gillespie(beta):
    rng = random.Random(0)
    plain = [static_run(NETWORK, beta, 1, rng)[0] for _ in range(2500)]
    assert_same_distribution(
        outcome(NETWORK, 50_000, beta=beta, mu=1).size_counts, np.bincount(plain)
    )


def test_sis_agrees_with_gillespie():
    rng = random.Random(0)
    plain = [static_run(NETWORK, 4, 1, rng, sis_until=40)[1] for _ in range(20)]
    found = outcome(NETWORK, 500, model="sis", beta=4, mu=1)
    assert found.prevalence == pytest.approx(np.mean(plain), abs=4 * np.std(plain) / np.sqrt(20))


def test_stepped_timings_are_refused():
    with pytest.raises(epifill.InputError, match="static dataset has no times"):
        outcome(NETWORK, 1, timing="discrete", beta=0.1, mu=0.1)
