import random
from itertools import combinations

import numpy as np
import pytest

import epifill
from benchmarks.datasets import standard_epidemic
from epifill.epidemics.endemic import threshold
from tests.oracles.gillespie import contacts_by_step, sis_prevalence
from tests.support.records import random_record, record


def endemic(data, runs=None, **epidemic):
    spec = {"runs": runs} if runs else {}
    result = epifill.simulate(data, epidemic={"model": "sis", **epidemic}, seed=1, **spec)
    return result.points[0].outcome


@pytest.mark.parametrize("beta", [0.02, 0.1, 0.25, 1])
def test_a_clique_has_the_exact_quasi_stationary_prevalence(beta):
    """The number ill is a birth-death chain, whose leading left eigenvector is the answer."""
    people, mu = 8, 0.7
    ill = np.arange(1, people + 1)
    up, down = beta * ill * (people - ill), mu * ill
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1) - np.diag(up + down)
    values, vectors = np.linalg.eig(rates.T)
    weights = np.abs(vectors[:, np.argmax(values.real)])
    clique = record([(step, *pair) for step in range(3) for pair in combinations(range(people), 2)])
    found = endemic(clique, runs=4000, beta=beta, mu=mu)
    # A run restarts from a finite memory of its own past, which biases it by a few per cent.
    assert found.prevalence == pytest.approx(weights @ ill / weights.sum() / people, rel=0.04)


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
        real("Thiers13"), epidemic=epidemic, losses=losses, methods=["wst"], runs=20, seed=0
    )
    found = {one.series: one.beta for one in result.thresholds}
    assert found["observed"] > 1.3 * found["truth"]
    assert abs(found["wst"] - found["truth"]) < found["observed"] - found["truth"]
