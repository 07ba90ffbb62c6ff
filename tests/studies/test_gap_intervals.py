"""Intervals for outages and surveys, and the gaps that get none."""

from dataclasses import replace

import numpy as np
import pytest

import epifill
from benchmarks.validation.fournet import known
from epifill.contacts.outages import Outages, merged
from epifill.epidemics.outcome_measures import MEAN_SIZE
from epifill.studies.uncertainty.gaps import outages
from epifill.studies.uncertainty.intervals import widened

RATES = {"beta": 4e-4, "mu": 4e-6}
QUICK = {"backtest": False, "sensitivity": False, "runs": 500, "surrogates": 10, "seed": 1}
NOBODY = np.zeros(0, np.int64)


@pytest.fixture(scope="module")
def school():
    return epifill.synthetic_school(groups=3, group_size=20, days=2)


def masked(school, seed=0, people=0.4, time=0.5):
    loss = epifill.MaskTimes(people_fraction=people, time_fraction=time, pattern="consecutive")
    return loss.apply(school, np.random.default_rng(seed))


def surveyed(school, seed=0):
    sample = epifill.EgoRef(egos=36, p=6).apply(school, np.random.default_rng(seed))
    return sample, {"name": "survey_rescaled", "weights_from": school, **known(school, seed % 3)}


def estimate(data, method="auto", **options):
    return epifill.estimate(data, method=method, **QUICK | {"epidemic": RATES} | options)


def width(result):
    low, high = result.points[0].intervals.mean_size
    return high - low


def says(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(params=["outages", "survey"])
def gap(request, school):
    return (masked(school), "auto") if request.param == "outages" else surveyed(school)


@pytest.mark.parametrize("sampler", [lambda *given: (masked(*given), "auto"), surveyed])
def test_intervals_hold_the_truth(school, sampler):
    truth = epifill.simulate(school, epidemic=RATES, runs=20_000, seed=0).points[0].outcome
    results = [estimate(*sampler(school, seed), seed=seed, runs=2500) for seed in range(12)]
    low, high = np.array([result.points[0].intervals.mean_size for result in results]).T
    errors = [abs(result.points[0].corrected.mean_size - truth.mean_size) for result in results]
    assert ((low <= truth.mean_size) & (truth.mean_size <= high)).sum() >= 9
    assert np.mean(high - low) / 2 < 5 * np.mean(errors)


def test_intervals_follow_the_level_and_change_no_other_number(gap):
    asked, narrow, bare = estimate(*gap), estimate(*gap, level=0.5), estimate(*gap, intervals=False)
    assert width(narrow) < 0.7 * width(asked)
    assert bare.points[0].intervals is None
    assert not says(bare, "The interval")
    assert says(asked, "The interval")
    assert asked.points[0].model_copy(update={"intervals": None}) == bare.points[0]


def test_a_named_disease_with_a_given_r0_has_intervals(gap):
    (point,) = estimate(*gap, epidemic={"disease": "covid", "r0": 2, "horizon": "60d"}).points
    assert point.intervals.mean_size[0] < point.corrected.mean_size < point.intervals.mean_size[1]
    assert point.intervals.basic_r0 is None


def test_a_comparison_claims_no_interval(gap):
    policies = {"isolate": [epifill.Isolate(share=0.5)]}
    epidemic = {"disease": "covid", "r0": 2, "horizon": "30d"}
    result = epifill.compare(gap[0], method=gap[1], epidemic=epidemic, policies=policies, **QUICK)
    assert all(one.intervals is None for one in result.points[0].every().values())
    assert says(result, "o interval or back-test")


def test_longer_outages_give_wider_intervals(school):
    slight, heavy = masked(school, people=0.05, time=0.05), masked(school, people=0.5, time=0.9)
    r0s = [estimate(data).points[0].intervals.basic_r0 for data in (slight, heavy)]
    assert np.ptp(r0s[1]) > 2 * np.ptp(r0s[0])


def test_outages_widen_the_interval_for_missing_people(school, monkeypatch):
    both = estimate(masked(school), population=75, runs=5000)
    monkeypatch.setattr(outages._Refills, "intervals", outages.GapError.intervals)
    people = estimate(masked(school), population=75, runs=5000)
    wide, narrow = (result.points[0].intervals.basic_r0 for result in (both, people))
    assert wide[0] < narrow[0] < narrow[1] < wide[1]


def test_variances_add_on_the_arcsine_scale(school):
    (point,) = estimate(masked(school)).points
    outcome = point.corrected.model_copy(update={"mean_size": np.sin(0.7) ** 2})
    given = epifill.Intervals(level=0.9, mean_size=np.sin([0.67, 0.75]) ** 2, p_large=(0.1, 0.9))
    found = widened(given, outcome, {MEAN_SIZE: (0.04, 0.12)})
    assert found.mean_size == pytest.approx(np.sin([0.65, 0.83]) ** 2)
    assert found.p_large is None


@pytest.mark.parametrize("off", [20, 60], ids=["a group", "everyone"])
@pytest.mark.parametrize("population", [None, 75])
def test_sensors_that_fail_together_get_no_interval(school, off, population):
    people = np.sort(np.argsort(school.roster.group, kind="stable")[:off])
    spans = np.array([[person, 0, school.clock.steps // 2] for person in people])
    result = estimate(outages._with_outages(school, spans), population=population)
    assert result.points[0].intervals is None
    assert says(result, "off together, so its holes")


def test_outages_that_are_listed_twice_count_once(school):
    data = masked(school)
    twice = replace(data, outages=Outages(np.tile(data.outages.spans, (2, 1))[::-1], NOBODY))
    assert estimate(twice).points[0].intervals is not None
    spans = np.array([[1, 5, 9], [0, 2, 4], [1, 0, 6], [1, 9, 10], [1, 12, 13]])
    assert merged(spans).tolist() == [[0, 2, 4], [1, 0, 10], [1, 12, 13]]


def test_guessed_outages_get_no_interval(school):
    data = masked(school, people=0.2)
    result = estimate(replace(data, outages=Outages(NOBODY, data.outages.people)))
    assert result.points[0].intervals is None
    assert says(result, "guessed from silences")


@pytest.mark.parametrize(
    ("options", "epidemic", "reason"),
    [
        ({"weights_from": None}, RATES, "without `weights_from`"),
        ({}, {"beta": 4e-2, "mu": 4e-4}, "under a day"),
        ({}, RATES | {"model": "sis"}, "for SIS"),
    ],
)
def test_a_survey_says_why_it_has_no_interval(school, options, epidemic, reason):
    sample, method = surveyed(school)
    result = estimate(sample, method | options, epidemic=epidemic, runs=10)
    assert result.points[0].intervals is None
    assert says(result, f"no interval or back-test {reason}") or says(result, f"{reason}: its")


def test_a_survey_without_groups_has_no_interval(school):
    sample, method = surveyed(replace(school, roster=school.roster.ungrouped()))
    result = estimate(sample, method)
    assert result.points[0].intervals is None
    assert says(result, "without groups")


def test_only_the_slow_points_of_a_survey_have_intervals(school):
    result = estimate(*surveyed(school), epidemic={"beta": 4e-4, "mu": [4e-6, 4e-4]})
    assert [point.intervals is not None for point in result.points] == [True, False]
    assert says(result, "no interval where")


def test_a_backbone_says_why_it_has_no_interval(school):
    steps = [epifill.Backbone(filter="gst", fraction=0.1)]
    result = estimate(epifill.transform(school, steps=steps, seed=0))
    assert result.points[0].intervals is None
    assert says(result, "the method's own bias")
