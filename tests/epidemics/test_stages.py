import math
import random

import numpy as np
import pytest

import epifill
from tests.oracles.staged import Staged
from tests.oracles.timetable import DAY
from tests.support.outbreaks import (
    HOUR,
    assert_agrees_with_the_oracle,
    assert_same_mean,
    dataset,
    exponential,
    fixed,
    gamma,
    outcome,
    rows_on,
    shift,
)
from tests.support.records import record
from tests.support.statistics import assert_share

OFFICE = dataset(rows_on({0: shift(1), 1: shift(2), 2: shift(3)}))
NETWORK = epifill.transform(OFFICE, steps=[{"op": "aggregate"}])
ALWAYS_TOGETHER = record([(0, 0, 1)], groups="AB", resolution=HOUR)

SEIR = {"model": "seir", "latent_period": gamma(1, 3), "infectious_period": gamma(2, 4)}
FEATURES = {
    "presymptomatic": {"presymptomatic_period": exponential(1.5), "silent_infectiousness": 0.3},
    "silent cases": {"symptomatic_share": {"A": 0.1, "*": 0.6}, "silent_infectiousness": 0.2},
    "harmless when silent": {
        "presymptomatic_period": fixed(1),
        "symptomatic_share": 0.7,
        "silent_infectiousness": 0,
    },
    "worse when silent": {"presymptomatic_period": gamma(0.5, 2), "silent_infectiousness": 3},
    "susceptibility": {"susceptibility": {"A": 0.2, "B": 2.5}},
    "infectiousness": {"infectiousness": {"A": 3, "C": 0, "*": 0.5}},
    "immune": {"immune": {"B": 0.7, "*": 0.2}},
    "introductions": {"introductions_every": 3 * DAY, "horizon": 7.5 * DAY},
}
FURTHER_FEATURES = [
    {"first_group": "B", "first_cases": 2},
    {"first_case": ["1", "6"]},
    {"horizon": 5 * DAY},
    {"susceptibility": {"C": 0, "*": 0.7}},
    {"infectious_period": exponential(1.5)},
]
# Few attempts are followed along a person's contacts, and many link by link.
LOW, HIGH = 0.25 / HOUR, 6 / HOUR


@pytest.mark.parametrize("beta", [LOW, HIGH])
@pytest.mark.parametrize("name", FEATURES)
@pytest.mark.parametrize("data", [OFFICE, NETWORK], ids=["temporal", "static"])
def test_each_feature_agrees_with_the_oracle(data, name, beta):
    calendar = {"calendar": "weekdays"} if data is OFFICE else {}
    epidemic = SEIR | FEATURES[name] | calendar | {"beta": beta}
    assert_agrees_with_the_oracle(data, epidemic, runs=1000)


@pytest.mark.parametrize("name", FEATURES)
def test_the_comparison_notices_a_feature_that_is_left_out(name):
    plain = SEIR | {"beta": LOW, "calendar": "weekdays"}
    with pytest.raises(AssertionError):
        assert_agrees_with_the_oracle(OFFICE, plain | FEATURES[name], runs=1000, asked=plain)


def random_combination(seed):
    rng, epidemic = random.Random(seed), dict(SEIR)
    for feature in [*rng.sample(list(FEATURES.values()), 4), rng.choice(FURTHER_FEATURES)]:
        epidemic |= feature
    timing = ("continuous", "per_contact", "discrete", "continuous", None)[seed % 5]
    if timing is None:
        return NETWORK, epidemic | {"beta": rng.choice([LOW, HIGH])}
    repeats = [
        {"calendar": "record", "loop": False},
        {"calendar": "record", "loop": True},
        {"calendar": {"open": ["mon", "tue", "thu", "fri"]}, "loop": True},
    ]
    beta = rng.choice([LOW, HIGH] if timing == "continuous" else [0.25, 0.95])
    return OFFICE, epidemic | repeats[seed % 3] | {"timing": timing, "beta": beta}


@pytest.mark.parametrize("seed", range(30))
def test_combinations_agree_with_the_oracle(seed):
    assert_agrees_with_the_oracle(*random_combination(seed), runs=1000)


@pytest.mark.parametrize("loop", [True, False])
@pytest.mark.parametrize("name", ["susceptibility", "infectiousness", "immune", "introductions"])
@pytest.mark.parametrize(
    "model",
    [
        {"model": "si", "beta": LOW, "horizon": 3 * DAY},
        {"timing": "discrete", "beta": 0.9, "infectious_period": exponential(2)},
    ],
    ids=["si", "discrete sir"],
)
def test_simpler_models_take_the_fields_of_people_too(model, name, loop):
    epidemic = model | FEATURES[name] | {"calendar": "record", "loop": loop}
    assert_agrees_with_the_oracle(OFFICE, epidemic, runs=800)


PRESETS = {
    "covid": {
        "latent_period": gamma(4, 3),
        "presymptomatic_period": exponential(1.8),
        "infectious_period": gamma(5, 6),
        "silent_infectiousness": 0.55,
        "susceptibility": {"A": 0.5, "B": 0.75},
        "infectiousness": {"A": 0.63},
        "symptomatic_share": {"C": 0.5, "*": 0.2},
    },
    "omicron": {
        "latent_period": gamma(1, 3),
        "presymptomatic_period": exponential(1.8),
        "infectious_period": gamma(4, 6),
        "silent_infectiousness": 0.55,
        "symptomatic_share": 0.5,
    },
    "influenza": {
        "latent_period": gamma(2, 100),
        "infectious_period": gamma(4, 100),
        "silent_infectiousness": 0.5,
        "symptomatic_share": 2 / 3,
    },
}


@pytest.mark.parametrize("disease", PRESETS)
def test_a_preset_is_its_published_fields(disease):
    common = {"beta": LOW, "calendar": "weekdays", "horizon": 12 * DAY}
    ages = {"age": {"A": "child", "B": "adolescent"}} if disease == "covid" else {}
    asked = common | ages | {"disease": disease}
    assert_agrees_with_the_oracle(OFFICE, common | PRESETS[disease], runs=2500, asked=asked)


def test_the_curve_and_attack_rates_agree_with_the_oracle():
    epidemic = SEIR | {"beta": LOW, "calendar": "weekdays"}
    for name in ("presymptomatic", "immune", "introductions"):
        epidemic |= FEATURES[name]
    oracle = Staged(OFFICE, epidemic)
    plain = [oracle.run() for _ in range(2000)]
    ours = outcome(OFFICE, epidemic | {"details": ["curve", "groups"]})
    for k in (5, 30, 60, 99):
        infected, infectious = [], []
        for run in plain:
            now, cases = run.start + ours.curve.seconds[k], run.cases.values()
            infected.append(sum(case.infected <= now for case in cases))
            infectious.append(sum(case.presymptomatic <= now < case.recovered for case in cases))
        assert_same_mean(ours.curve.cumulative.mean[k] * ours.people, ours.runs, infected)
        assert_same_mean(ours.curve.infectious.mean[k] * ours.people, ours.runs, infectious)
    for group in "ABC":
        members = [person for person in oracle.people if oracle.labels[person] == group]
        shares = [np.mean([person in run.cases for person in members]) for run in plain]
        assert_same_mean(ours.attack_rates[group], ours.runs, shares)


@pytest.mark.parametrize("beta", [0.2 / DAY, 3 / DAY])
def test_the_rate_is_beta_times_all_the_factors_of_both_people(beta):
    epidemic = {
        "model": "seir",
        "beta": beta,
        "calendar": "record",
        "first_case": "0",
        "latent_period": fixed(1),
        "presymptomatic_period": fixed(2),
        "infectious_period": fixed(3),
        "silent_infectiousness": 0.25,
        "symptomatic_share": {"A": 0.4, "B": 0.9},
        "infectiousness": {"A": 1.5, "B": 0.1},
        "susceptibility": {"A": 0.1, "B": 0.5},
        "immune": {"B": 0.3},
    }
    rate = beta * DAY * 1.5 * 0.5
    escapes = 0.4 * math.exp(-rate * (2 * 0.25 + 3)) + 0.6 * math.exp(-rate * 5 * 0.25)
    found = outcome(ALWAYS_TOGETHER, epidemic, runs=10**5)
    assert_share(found.size_counts[2], 10**5, 0.7 * (1 - escapes))


def test_sizes_count_one_introduction_in_each_window():
    epidemic = {"beta": 0, "infectious_period": "1d", "introductions_every": "14d"}
    assert outcome(OFFICE, epidemic | {"horizon": "56d"}, 500).size_counts[5] == 500
    with_a_part_window = outcome(OFFICE, epidemic | {"horizon": "60d"})
    assert_share(with_a_part_window.size_counts[6], with_a_part_window.runs, 4 / 14)
    assert with_a_part_window.r0 == 0


def test_introductions_stop_when_only_the_immune_are_left():
    epidemic = {"beta": 0, "infectious_period": "1d", "introductions_every": "1d", "horizon": "30d"}
    found = outcome(OFFICE, epidemic | {"immune": {"A": 1}, "details": ["groups"]}, 500)
    assert found.attack_rates == {"A": 0, "B": 1, "C": 1}


def test_when_all_are_immune_only_the_first_case_is_infected():
    epidemic = {"beta": HIGH, "infectious_period": "9d", "immune": 1}
    assert outcome(OFFICE, epidemic, 500).size_counts[1] == 500
