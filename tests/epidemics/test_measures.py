"""Each measure, and combinations of them, against the plain oracle and in exact cases."""

import random
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from pydantic import TypeAdapter

import epifill
from epifill.base.seeds import Seed
from epifill.contacts.dataset import aggregated
from epifill.epidemics import simulator
from epifill.epidemics.kernels.seir_with_measures.days import TOTALS
from epifill.epidemics.measures.registry import AnyMeasure
from tests.oracles.timetable import DAY
from tests.oracles.with_measures import WithMeasures
from tests.support.outbreaks import (
    GROUPS,
    HOUR,
    assert_same_mean,
    dataset,
    exponential,
    fixed,
    gamma,
    outcome,
    rows_on,
    shift,
)
from tests.support.statistics import assert_same_distribution, assert_share

PEOPLE = len(GROUPS)
ROWS = rows_on({date: shift(date) for date in range(3)})
OFFICE = dataset(ROWS)
STATIC = aggregated(OFFICE)
DISEASE = {
    "model": "seir",
    "beta": 0.5 / HOUR,
    "latent_period": gamma(1, 3),
    "presymptomatic_period": exponential(1.5),
    "infectious_period": gamma(4, 4),
    "symptomatic_share": 0.6,
    "silent_infectiousness": 0.6,
}
OUTBREAK = DISEASE | {"calendar": "weekdays"}
TERM = OUTBREAK | {"horizon": 17 * DAY, "introductions_every": 8 * DAY}
SHORT_WEEK = {"calendar": {"open": ["tue", "wed", "fri"]}}
NO_SYMPTOMS = {"beta": 0.5 / HOUR, "infectious_period": gamma(5, 4), "calendar": "weekdays"}
BY_STAGE = {"latent": 0.3, "presymptomatic": 0.05, "symptomatic": 1, "silent": 0.4}


def measure(op, **fields):
    return {"op": op, **fields}


def isolate(days=3, share=0.8):
    return measure("isolate", share=share, duration=days * DAY)


def totals_of(data, epidemic, measures, runs=range(20_000)):
    """For each of the `TOTALS`, its value in each run."""
    (point,) = epifill.Epidemic(**epidemic).points()
    point = replace(point, measures=tuple(TypeAdapter(list[AnyMeasure]).validate_python(measures)))
    with mock.patch.object(simulator, "folded", wraps=simulator.folded) as folded:
        simulator.Simulator(data).run(point, Seed(1), runs)
    return dict(zip(TOTALS, folded.call_args.args[0].T, strict=True))


def plain_runs(data, epidemic, measures, runs):
    oracle = WithMeasures(data, epidemic, measures)
    return [oracle.run() for _ in range(runs)]


def histogram(values):
    """A horizon can cut a day at home short."""
    return np.bincount(np.ceil(np.round(values, 4)).astype(int))


def assert_agrees(data, epidemic, measures, runs=700, asked=None):
    """`asked` are other measures for the library than for the oracle."""
    plain = plain_runs(data, epidemic, measures, runs)
    for name, ours in totals_of(data, epidemic, asked or measures).items():
        theirs = [len(run.cases) if name == "size" else run.costs[name] for run in plain]
        assert_same_mean(ours.mean(), len(ours), theirs)
        assert_same_distribution(histogram(ours), histogram(theirs))


def compared(epidemic, policies, baseline=(), data=OFFICE, runs=20_000):
    quick = {"intervals": False, "backtest": False, "surrogates": 1, "runs": runs, "seed": 3}
    found = epifill.compare(data, epidemic=epidemic, policies=policies, baseline=baseline, **quick)
    return found.points[0]


POLICIES = {
    "isolate": (OUTBREAK, [measure("isolate")]),
    "isolate by group, for part of a day": (TERM, [isolate(1.2, {"A": 0.9, "B": 0.3})]),
    "isolate twice": (OUTBREAK, [isolate(6, 0.4), isolate(2, 0.6)]),
    "isolate the recovered": (OUTBREAK | {"infectious_period": fixed(0.3)}, [isolate()]),
    "screen": (OUTBREAK | SHORT_WEEK, [measure("screen")]),
    "screen by stage": (
        TERM,
        [measure("screen", days=["mon", "tue", "fri"], sensitivity=BY_STAGE, duration=DAY)],
    ),
    "screen some, every third week": (
        TERM,
        [measure("screen", days=["mon", "thu"], every_weeks=3, adherence={"A": 1, "*": 0.5})],
    ),
    "screen with no symptoms": (NO_SYMPTOMS, [measure("screen", sensitivity={"silent": 0.2})]),
    "screen twice a day": (
        OUTBREAK,
        [measure("screen", sensitivity=0.9, duration=2 * DAY), measure("screen", adherence=0.6)],
    ),
    "test the group": (OUTBREAK, [isolate(), measure("test_group")]),
    "test the group, among other tests": (
        TERM | SHORT_WEEK,
        [
            measure("test_group", delays=[1, 2, 5], adherence={"A": 0.6, "B": 1}, duration=DAY),
            measure("screen", duration=2 * DAY),
            isolate(2),
            measure("remote", days_a_week=1),
        ],
    ),
    "close": (OUTBREAK, [isolate(), measure("close")]),
    "close after two": (TERM, [isolate(), measure("close", after=2, duration=4 * DAY)]),
    "close all": (TERM, [measure("screen"), measure("close", scope="all", after=2)]),
    "close some": (OUTBREAK, [isolate(), measure("close", groups=["A", "C"], duration=2 * DAY)]),
    "close some as one": (
        TERM,
        [isolate(), measure("close", scope="all", groups=["A", "C"], after=2)],
    ),
    "trace": (OUTBREAK, [isolate(), measure("trace")]),
    "trace long contacts": (
        TERM,
        [
            isolate(),
            measure("trace", lookback=5 * DAY, min_time=3 * HOUR, share={"A": 0.5, "B": 1}),
        ],
    ),
    "trace those on site": (
        OUTBREAK,
        [
            isolate(1),
            measure("remote", days_a_week=2),
            measure("trace", lookback=9 * DAY, min_time=2 * HOUR, duration=2 * DAY),
        ],
    ),
    "vaccinate": (OUTBREAK, [isolate(), measure("vaccinate", coverage=0.4)]),
    "vaccinate twice": (
        TERM,
        [
            isolate(),
            *[measure("vaccinate", coverage={"A": 0.8}, symptoms=0.5, susceptibility=0.6)] * 2,
        ],
    ),
    "vaccinate the busiest": (OUTBREAK, [measure("vaccinate", coverage=0.2, who="most_contacts")]),
    "vaccinate the busiest of each group": (
        OUTBREAK,
        [measure("vaccinate", coverage={"A": 0.3, "B": 0.6}, who="most_contacts")],
    ),
    "remote": (OUTBREAK, [measure("remote", days_a_week=2)]),
    "remote by group": (TERM | SHORT_WEEK, [measure("remote", days_a_week={"A": 2, "C": 1})]),
    "rotate by day": (TERM | SHORT_WEEK, [measure("remote", rotate="day"), measure("screen")]),
    "rotate by week": (OUTBREAK, [measure("remote", rotate="week"), isolate()]),
    "reduce by group": (OUTBREAK, [measure("reduce", factor={"A": 0.1, "C": 2})]),
}


@pytest.mark.parametrize("name", POLICIES)
def test_a_measure_agrees_with_the_oracle(name):
    assert_agrees(OFFICE, *POLICIES[name])


def test_people_with_no_group_are_closed_only_with_everyone():
    with pytest.warns(UserWarning, match="have no group"):
        data = dataset(ROWS, groups=GROUPS | {"2": "", "6": "", "7": ""})
    in_groups = [isolate(), measure("close", duration=2 * DAY), measure("test_group")]
    assert_agrees(data, OUTBREAK, in_groups)
    assert_agrees(data, OUTBREAK, [isolate(), measure("close", scope="all")])


def random_measure(rng, open_days):
    def shares():
        return rng.choice([1, 0.6, {"A": 0.9, "*": 0.4}, {"B": 1, "C": 0.5}])

    stay = {"duration": rng.choice([1, 2.5, 7]) * DAY}
    tests = stay | {"adherence": shares(), "sensitivity": rng.choice([{}, 0.4, BY_STAGE])}
    closed = rng.choice([{}, {"groups": ["A", "B"]}]) | {"scope": rng.choice(["group", "all"])}
    met = {"lookback": rng.choice([1, 3, 8]) * DAY, "min_time": rng.choice([0.3, 2]) * HOUR}
    return rng.choice(
        [
            measure("isolate", share=shares(), **stay),
            measure(
                "screen", days=rng.sample(open_days, 2), every_weeks=rng.randint(1, 2), **tests
            ),
            measure("test_group", delays=rng.sample(range(1, 7), 2), **tests),
            measure("close", after=rng.randint(1, 3), **closed, **stay),
            measure("trace", share=shares(), **met, **stay),
            measure("vaccinate", coverage=shares(), susceptibility=0.6, symptoms=0.5),
            measure(
                "remote", **rng.choice([{"days_a_week": 1}, {"rotate": "day"}, {"rotate": "week"}])
            ),
            measure("reduce", factor=rng.choice([0.7, {"A": 0.3}, {"B": 1.5}])),
        ]
    )


def random_setting(seed):
    """Seeds take the kinds of data and timing in turn, so that a few of them cover all."""
    rng, kind = random.Random(seed), ("continuous", "per_contact", "discrete", "static")[seed % 4]
    open_days = rng.choice([["mon", "tue", "thu", "fri"], ["wed", "sat", "sun"]])
    epidemic = DISEASE | rng.choice([{}, {"horizon": 12.5 * DAY}, TERM])
    epidemic |= {"calendar": {"open": open_days}, "beta": rng.choice([0.15, 0.7, 5]) / HOUR}
    epidemic |= rng.choice([{}, {"immune": {"B": 0.5}}, {"first_cases": 2}])
    epidemic |= rng.choice([{}, {"susceptibility": {"A": 0.5}, "infectiousness": {"B": 1.4}}])
    if kind == "static":
        del epidemic["calendar"]
    elif kind != "continuous":
        epidemic |= {"timing": kind, "beta": rng.choice([0.2, 0.6, 1])}
    measures = [isolate(share=0.6), *(random_measure(rng, open_days) for _ in range(4))]
    return STATIC if kind == "static" else OFFICE, epidemic, rng.sample(measures, len(measures))


@pytest.mark.parametrize("seed", range(16))
def test_a_random_combination_agrees_with_the_oracle(seed):
    assert_agrees(*random_setting(seed), runs=500)


@pytest.mark.parametrize(
    ("measures", "asked"),
    [
        ([isolate(3)], [isolate(4)]),
        ([measure("reduce", factor=0.5)], [measure("reduce", factor=0.7)]),
        ([isolate(), measure("test_group")], [isolate(), measure("test_group", delays=[1])]),
        ([isolate(), measure("trace")], [isolate(), measure("trace", lookback=DAY)]),
    ],
)
def test_the_comparison_notices_a_slightly_different_measure(measures, asked):
    with pytest.raises(AssertionError):
        assert_agrees(OFFICE, OUTBREAK, measures, asked=asked)


def test_a_comparison_reports_the_costs_offspring_and_details_of_the_oracle():
    baseline = [isolate(), measure("remote", days_a_week=1)]
    policy = [measure("screen"), measure("trace", share=0.5)]
    plain = plain_runs(OFFICE, TERM, baseline + policy, 1500)
    asked = TERM | {"details": ["people", "groups", "curve"]}
    ours = compared(asked, {"more": policy}, baseline).policies["more"]
    found, runs = ours.corrected, ours.corrected.runs
    for cost in TOTALS[1:]:
        assert_same_mean(getattr(ours, cost) * PEOPLE, runs, [run.costs[cost] for run in plain])
    assert_same_mean(found.r0, runs, [len(run.offspring) for run in plain])
    infected = np.array([[person in run.cases for person in range(PEOPLE)] for run in plain])
    assert_same_mean(np.array([found.infection_chances[id_] for id_ in GROUPS]), runs, infected)
    assert_same_mean(found.attack_rates["C"], runs, infected[:, 6:].mean(axis=1))
    for k in (10, 40, 90):
        then = [(run.start + found.curve.seconds[k], run.cases.values()) for run in plain]
        so_far = [sum(case.infected <= time for case in cases) for time, cases in then]
        assert_same_mean(found.curve.cumulative.mean[k] * PEOPLE, runs, so_far)
        ill = [sum(c.presymptomatic <= time < c.recovered for c in cases) for time, cases in then]
        assert_same_mean(found.curve.infectious.mean[k] * PEOPLE, runs, ill)


def test_nobody_is_infected_under_a_perfect_vaccine_or_with_everyone_remote():
    policies = {
        "vaccine": [measure("vaccinate", coverage=1, susceptibility=0)],
        "no shedding": [measure("vaccinate", coverage=1, who="most_contacts", infectiousness=0)],
        "remote": [measure("remote", days_a_week=5)],
    }
    epidemic = OUTBREAK | {"beta": 0.005, "horizon": "28d"}
    point = compared(epidemic, policies, runs=2000)
    for one in point.policies.values():
        assert one.corrected.size_counts[1] == 2000
        assert one.reduction == pytest.approx(1 - 1 / (point.baseline.corrected.mean_size * PEOPLE))
    assert point.policies["remote"].remote_days == pytest.approx(20)
    introduced = compared(epidemic | {"introductions_every": "7d"}, policies, runs=2000)
    assert [one.corrected.size_counts[5] for one in introduced.policies.values()] == [2000] * 3


REACH_NOBODY = [
    measure("isolate", share=0),
    measure("screen", adherence=0),
    measure("test_group", adherence=0),
    measure("close", after=PEOPLE + 1),
    measure("trace", share=0),
    measure("trace", min_time="3d"),
    measure("vaccinate", coverage=0),
    measure("vaccinate", coverage=0, who="most_contacts"),
    measure("vaccinate", coverage=0.5, susceptibility=1, infectiousness=1, symptoms=1),
    measure("remote", days_a_week=0),
    measure("reduce", factor=1),
]


@pytest.mark.parametrize("epidemic", [OUTBREAK, TERM], ids=["outbreak", "term"])
@pytest.mark.parametrize("baseline", [[isolate()], [isolate(), measure("screen", adherence=0.5)]])
def test_a_measure_that_reaches_nobody_changes_no_number(epidemic, baseline):
    policies = {str(one): [one] for one in REACH_NOBODY}
    point = compared(epidemic, policies, baseline, runs=1000)
    same = point.baseline.model_dump(exclude={"tied_with"})
    found = {name: one.model_dump(exclude={"tied_with"}) for name, one in point.policies.items()}
    assert [name for name in policies if found[name] != same] == []


def test_reducing_transmission_is_a_smaller_beta():
    halved = OUTBREAK | {"beta": OUTBREAK["beta"] / 2}
    reduced = totals_of(OFFICE, OUTBREAK, [isolate(), measure("reduce", factor=0.5)])
    for name, values in totals_of(OFFICE, halved, [isolate()]).items():
        np.testing.assert_array_equal(reduced[name], values)


@pytest.mark.parametrize("epidemic", [OUTBREAK, TERM | {"immune": 0.3}, NO_SYMPTOMS])
def test_no_measure_is_a_plain_simulation(epidemic):
    ours = compared(epidemic, {"nothing": []}).baseline
    assert_same_distribution(ours.corrected.size_counts, outcome(OFFICE, epidemic).size_counts)
    assert (ours.days_at_home, ours.tests, ours.remote_days) == (0, 0, 0)


@pytest.mark.parametrize("force", [0.2, 1000])
def test_a_blocked_attempt_does_not_cancel_later_ones(force):
    """A pair meets for an hour a day. Its case is infectious for a week, and at home for 4 days."""
    pair = dataset(rows_on({0: [(10 * HOUR, "0", "1")]}), groups={"0": "A", "1": "B"})
    stages = {"latent_period": fixed(1), "infectious_period": fixed(7), "symptomatic_share": 1}
    epidemic = {"model": "seir", "beta": force / HOUR, "calendar": "daily", "first_case": ["0"]}
    sizes = totals_of(pair, epidemic | stages | {"start_time": 5 * HOUR}, [isolate(4, 1)])["size"]
    assert_share((sizes == 2).sum(), len(sizes), -np.expm1(-3 * force))


@pytest.mark.parametrize("seed", range(8))
def test_runs_do_not_depend_on_how_they_are_split(seed):
    data, epidemic, measures = random_setting(seed)
    measures += [measure("test_group", delays=[9]), measure("close", after=2), measure("trace")]
    whole = totals_of(data, epidemic, measures, range(300))
    ranges = [range(1), range(1, 2), range(2, 37), range(37, 300)]
    parts = [totals_of(data, epidemic, measures, runs) for runs in ranges]
    for name, values in whole.items():
        np.testing.assert_array_equal(np.concatenate([part[name] for part in parts]), values)
