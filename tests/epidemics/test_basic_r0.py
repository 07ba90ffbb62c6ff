import math
from itertools import combinations

import pytest

import epifill
from benchmarks.datasets import FILES
from tests.oracles.first_generation import basic_r0
from tests.oracles.staged import Staged
from tests.oracles.timetable import DAY
from tests.support.outbreaks import (
    HOUR,
    assert_same_mean,
    dataset,
    exponential,
    fixed,
    gamma,
    outcome,
    rows_on,
    shift,
    simulated,
)
from tests.support.records import record

OFFICE = dataset(rows_on({0: shift(1), 1: shift(2), 2: shift(3)}))
STAGED = {
    "model": "seir",
    "latent_period": gamma(1, 3),
    "presymptomatic_period": exponential(1),
    "infectious_period": gamma(2, 4),
    "silent_infectiousness": 0.3,
    "symptomatic_share": {"A": 0.2, "*": 0.7},
    "susceptibility": {"B": 0.4},
    "infectiousness": {"C": 2},
    "calendar": "weekdays",
}


def complete_graph(people, static):
    """Every pair is in contact for a quarter of the time."""
    rows = [(0, i, j) for i, j in combinations(range(people), 2)]
    data = record(rows, steps=4, resolution=20)
    return epifill.transform(data, steps=[{"op": "aggregate"}]) if static else data


def first_generations(data, epidemic, runs):
    oracle = Staged(data, epidemic, only_first_spreads=True)
    return [len(oracle.run().offspring) for _ in range(runs)]


@pytest.mark.parametrize("static", [True, False])
@pytest.mark.parametrize("people", [20, 100])
def test_beta_on_a_complete_graph_follows_the_formula(people, static):
    """R0 = (N - 1) rate / (rate + mu), where the rate of a link is a quarter of beta."""
    mu, asked = 1 / DAY, [1.5, 3, 12]
    epidemic = {"r0": asked, "mu": mu} | ({} if static else {"calendar": "record"})
    result = simulated(complete_graph(people, static), epidemic, runs=10)
    for r0, point in zip(asked, result.points, strict=True):
        assert point.outcome.beta == pytest.approx(4 * mu * r0 / (people - 1 - r0), rel=0.02)
        assert point.outcome.basic_r0 == pytest.approx(r0, rel=1e-3)


def test_a_given_beta_reports_its_r0():
    epidemic = {"beta": 0.4 / DAY, "infectious_period": fixed(3)}
    found = outcome(complete_graph(30, static=True), epidemic, 2000)
    assert found.beta == 0.4 / DAY
    assert found.basic_r0 == pytest.approx(29 * (1 - math.exp(-0.3)), rel=0.01)


def test_the_two_oracles_agree():
    epidemic = STAGED | {"beta": 0.5 / HOUR}
    quick = basic_r0(OFFICE, epidemic, runs_each=5000)
    assert_same_mean(quick, 40_000, first_generations(OFFICE, epidemic, 5000))


@pytest.mark.parametrize("calendar", ["record", "weekdays"])
@pytest.mark.parametrize("timing", ["continuous", "per_contact", "discrete"])
def test_the_first_case_alone_infects_the_asked_number(timing, calendar):
    epidemic = STAGED | {"timing": timing, "calendar": calendar, "loop": True}
    beta = outcome(OFFICE, epidemic | {"r0": 1.5}, 10).beta
    assert_same_mean(1.5, 20_000, first_generations(OFFICE, epidemic | {"beta": beta}, 4000))


@pytest.mark.parametrize(
    "field",
    [
        {"immune": 0.6},
        {"horizon": "2d"},
        {"horizon": "20d", "introductions_every": "2d"},
        {"first_group": "C"},
        {"first_case": ["0", "3"]},
    ],
    ids=lambda field: list(field)[-1],
)
def test_r0_is_of_a_random_person_with_nobody_immune_and_no_horizon(field):
    beta = outcome(OFFICE, STAGED | field | {"r0": 1.5}, 10).beta
    assert basic_r0(OFFICE, STAGED | {"beta": beta}, 5000) == pytest.approx(1.5, rel=0.03)


def test_an_r0_out_of_reach_is_refused_with_the_most_that_can_be_reached():
    with pytest.raises(epifill.InputError, match=r"\b19\b"):
        outcome(complete_graph(20, static=True), {"r0": 25, "mu": 1 / DAY}, 10)


@pytest.mark.parametrize("name", FILES)
def test_the_standard_sets_have_the_asked_r0(real, name):
    epidemic = {"infectious_period": exponential(3), "calendar": "record"}
    beta = outcome(real(name), epidemic | {"r0": 3}, 10).beta
    assert basic_r0(real(name), epidemic | {"beta": beta}) == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize("name", FILES)
def test_the_standard_sets_have_the_asked_r0_of_covid_in_a_school_week(real, name):
    data, week = real(name), {"calendar": {"open": ["mon", "tue", "thu", "fri"]}}
    adults = data.roster.group_names[1::2]
    age = dict.fromkeys(adults, "adult") | {"*": "child"} if adults else "child"
    beta = outcome(data, week | {"disease": "covid", "age": age, "r0": 1.5}, 10).beta
    spelled_out = week | {
        "beta": beta,
        "latent_period": gamma(4, 3),
        "presymptomatic_period": exponential(1.8),
        "infectious_period": gamma(5, 6),
        "silent_infectiousness": 0.55,
        "susceptibility": dict.fromkeys(adults, 1) | {"*": 0.5},
        "infectiousness": dict.fromkeys(adults, 1) | {"*": 0.63},
        "symptomatic_share": dict.fromkeys(adults, 0.5) | {"*": 0.2},
    }
    assert basic_r0(data, spelled_out) == pytest.approx(1.5, rel=0.03)
