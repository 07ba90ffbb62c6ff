"""People who go missing unevenly, and the assumptions that no interval covers."""

import numpy as np
import pytest

import epifill
from benchmarks.validation.participation import WARD_EPIDEMIC, true_activity, ward
from epifill.contacts.dataset import aggregated
from epifill.contacts.participation import implied_missing_seconds
from epifill.epidemics.spec import Epidemic
from epifill.loss.people import hide
from epifill.studies.uncertainty import sampling
from tests.support.records import assert_well_formed, record, timelines

RATES = {"beta": 4e-4, "mu": 4e-6}
BARE = {"intervals": False, "backtest": False, "sensitivity": False, "seed": 1}


@pytest.fixture(scope="module")
def hospital():
    return ward()


def few_staff(hospital, seed):
    loss = epifill.RemovePeople(fraction={"staff": 0.8})
    return epifill.transform(hospital, steps=[loss], seed=seed)


def test_resamples_hide_only_in_groups_where_people_are_missing(hospital, monkeypatch):
    sample, hidden = few_staff(hospital, 0), []
    monkeypatch.setattr(sampling, "hide", lambda data, who: hidden.append(who) or hide(data, who))
    for seed in range(60):
        sampling.resample(sample, Epidemic(**RATES), np.random.default_rng(seed))
    assert {sample.roster.labels[person] for who in hidden for person in who} == {"staff"}
    # 1/m - 1/4 = 1/4 - 1/20
    assert 4 - np.mean([len(who) for who in hidden]) == pytest.approx(20 / 9, abs=0.2)
    assert sampling.Sampling.of(sample).freedom == pytest.approx(3)


def test_intervals_hold_in_a_ward_with_few_staff_observed(hospital):
    truth = (
        epifill.simulate(hospital, epidemic=WARD_EPIDEMIC, runs=20_000, seed=0).points[0].outcome
    )
    held = {"mean_size": 0, "basic_r0": 0}
    for seed in range(25):
        options = BARE | {"intervals": True, "seed": seed, "runs": 1000, "surrogates": 10}
        result = epifill.estimate(few_staff(hospital, seed), epidemic=WARD_EPIDEMIC, **options)
        for name in held:
            low, high = getattr(result.points[0].intervals, name)
            held[name] += low <= getattr(truth, name) <= high
    assert min(held.values()) >= 19


def test_the_backtest_hides_staff_and_no_patient(hospital):
    options = BARE | {"backtest": True, "runs": 200}
    (point,) = epifill.estimate(few_staff(hospital, 0), epidemic=RATES, **options).points
    assert (point.backtest.truth.people, point.backtest.observed.outcome.people) == (104, 102)
    assert point.backtest.hidden_fraction == pytest.approx(2 / 104)


def test_implied_contact_time_goes_by_group():
    """Two of four in A meet for 6 s, each meets each of B for 1 s, and the two of B never meet."""
    rows = [(step, 0, 1) for step in range(6)] + [(0, a, b) for a in (0, 1) for b in (4, 5)]
    data = record(rows, groups="AAAABB", observed=[True, True, False, False, True, True])
    assert implied_missing_seconds(data) == pytest.approx(5 * 6 + 4 * 1)
    assert implied_missing_seconds(data, 0.5) == pytest.approx(2 * 6 + 2 * 1)


def test_the_backtest_keeps_every_named_first_case(sample):
    named = [sample.roster.ids[person] for person in sample.roster.present[:5]]
    epidemic = {"beta": 0, "mu": 1e-5, "first_case": named}
    (point,) = epifill.estimate(sample, epidemic=epidemic, **BARE | {"backtest": True}).points
    for outcome in (point.backtest.truth, point.backtest.method.outcome):
        assert outcome.size_counts[5] == outcome.runs


def test_outages_do_not_fail_the_backtest_of_a_right_estimate(school):
    steps = [
        epifill.MaskTimes(people_fraction=0.6, time_fraction=0.7, pattern="consecutive"),
        epifill.RemovePeople(fraction=0.2),
    ]
    data = epifill.transform(school, steps=steps, seed=1)
    result = epifill.estimate(data, epidemic=RATES, **BARE | {"backtest": True, "runs": 5000})
    assert result.points[0].backtest.passed
    assert result.points[0].backtest.method.contact_time_ratio == pytest.approx(1, abs=0.1)


def test_standard_errors_with_one_surrogate_match_the_scatter_between_seeds(school):
    data = epifill.transform(school, steps=[epifill.RemovePeople(fraction=0.6)], seed=1)
    options = BARE | {"surrogates": 1, "runs": 2500}
    outcomes = [
        epifill.estimate(data, epidemic=RATES, **options | {"seed": seed}).points[0].corrected
        for seed in range(24)
    ]
    scatter = np.std([one.mean_size for one in outcomes], ddof=1)
    claimed = np.sqrt(np.mean([one.standard_errors["mean_size"] ** 2 for one in outcomes]))
    assert claimed == pytest.approx(scatter, rel=0.4)


@pytest.mark.parametrize("activity", [0, 0.5, 1.4, 3])
@pytest.mark.parametrize("method", ["transplant", "w", "static"])
def test_the_missing_get_the_activity_that_was_given(sample, method, activity):
    data = aggregated(sample) if method == "static" else sample
    step = {"op": "reconstruct", "method": method.replace("static", "transplant")}
    alike, scaled = (
        epifill.transform(data, steps=[step | {"population": {"missing_activity": one}}], seed=1)
        for one in (1, activity)
    )

    def seconds_by_missing_ends(surrogate):
        missing = ~sample.roster.observed * 1
        ends = missing[surrogate.links.first] + missing[surrogate.links.second]
        return np.bincount(ends, surrogate.seconds, 3)

    expected = seconds_by_missing_ends(alike) * [1, activity, activity**2]
    assert seconds_by_missing_ends(scaled) == pytest.approx(expected, rel=0.02)
    if method == "transplant":
        assert true_activity(scaled, sample) == pytest.approx(activity, rel=0.2)
    if method != "static":
        assert_well_formed(scaled)
        assert timelines(sample).items() <= timelines(scaled).items()


def test_every_estimate_of_missing_people_prices_their_activity(sample, school):
    options = BARE | {"sensitivity": True, "runs": 5000}
    result = epifill.estimate(sample, epidemic=RATES, **options)
    quiet, busy = result.points[0].sensitivity
    assert (quiet.missing_activity, busy.missing_activity) == (0.7, 1.4)
    assert quiet.outcome.mean_size < result.points[0].corrected.mean_size < busy.outcome.mean_size
    told = epifill.estimate(sample, epidemic=RATES, population={"missing_activity": 0.7}, **BARE)
    assert told.points[0].corrected.mean_size == pytest.approx(quiet.outcome.mean_size, abs=0.05)
    assert told.points[0].sensitivity is None
    assert "0.7 times the contact time" in told.assumptions[0]
    assert "If the missing are quieter" in result.report()
    idle = epifill.estimate(school, epidemic=RATES, population={"missing_activity": 2}, **options)
    assert idle.points[0].sensitivity is None
    assert any("no effect" in text for text in idle.warnings)


def test_activity_stands_beside_a_list_of_totals(school):
    population = {"total": [100, 120], "missing_activity": 0}
    result = epifill.estimate(school, epidemic=RATES, population=population, **BARE, runs=50)
    assert [point.reconstruction.added_links for point in result.points] == [0, 0]


def test_the_spread_between_days_is_that_of_each_day_alone():
    """The only pair meets for 100 s, 300 s and 200 s on the three days."""
    rows = [
        (day * 4320 + 1600 + 1000 * k // (count - 1), 0, 1)
        for day, count in enumerate((5, 15, 10))
        for k in range(count)
    ]
    data = record(rows, resolution=20.0)
    week = {"distribution": "fixed", "mean": "7d"}
    epidemic = {"beta": 5e-4, "infectious_period": week, "calendar": "weekdays"}
    result = epifill.simulate(data, epidemic=epidemic, runs=1000, seed=0)
    days, exact = result.points[0].between_days, -np.expm1(-5e-4 * 5 * np.array([100, 300, 200]))
    assert days.days == [1, 2, 3]
    assert days.values["basic_r0"] == pytest.approx(exact, rel=0.01)
    assert days.values["mean_size"] == pytest.approx((1 + exact) / 2, abs=0.03)
    assert not any("whole term" in text for text in result.warnings)
    for chosen, words in (([2], "One recorded day"), ([1, 3], "Two recorded days")):
        calendar = {"open": ["mon"], "days": chosen}
        result = epifill.simulate(data, epidemic=epidemic | {"calendar": calendar}, runs=10)
        assert any(text.startswith(words) for text in result.warnings)
    looped = epifill.simulate(data, epidemic=epidemic | {"calendar": "record"}, runs=10)
    assert looped.points[0].between_days is None


@pytest.mark.parametrize("sizes", [{"class-1": 23, "class-2": 27}, {"teachers": 20}])
def test_the_backtest_hides_as_many_in_every_repeat(school, sizes):
    groups = dict.fromkeys(school.roster.group_names, 20) | sizes
    options = BARE | {"backtest": True, "runs": 200}
    (point,) = epifill.estimate(
        school, epidemic=RATES, population={"groups": groups}, **options
    ).points
    hidden = 16 if "teachers" in sizes else round(20 * (3 / 23 + 7 / 27))
    assert point.backtest.observed.outcome.people == 80 - hidden
    assert len(point.backtest.observed.outcome.size_counts) == 81 - hidden


@pytest.mark.parametrize(
    "loss", [{"circles": 2}, {"bias": "quiet"}, {"fraction": {"class-1": 0.33, "*": 0.17}}]
)
def test_an_experiment_scores_intervals_under_uneven_losses(school, loss):
    epidemic = RATES | {"first_group": "class-1", "first_cases": 12}
    losses = [{"op": "remove_people", "fraction": 0.4} | loss]
    result = epifill.experiment(
        school, epidemic=epidemic, losses=losses, repeats=3, runs=20, seed=0
    )
    (scenario,) = result.points[0].scenarios
    assert len(scenario.observed.outcome.size_counts) == scenario.observed.outcome.people + 1
    assert scenario.methods["auto"].interval_width["mean_size"] > 0


def test_an_r0_that_only_the_corrected_data_reach_is_answered_with_a_warning(school):
    few = epifill.transform(school, steps=[epifill.RemovePeople(fraction=0.8)], seed=1)
    epidemic = {"disease": "covid", "r0": 8}
    with pytest.raises(epifill.InputError, match="out of reach"):
        epifill.simulate(few, epidemic=epidemic)
    result = epifill.estimate(few, epidemic=epidemic, **BARE, runs=50)
    assert result.points[0].observed.basic_r0 < 7
    assert result.points[0].corrected.basic_r0 == pytest.approx(8, rel=0.02)
    assert any("too few links to reach" in text for text in result.warnings)


def test_a_spec_that_was_copied_and_given_another_disease_is_warned_of(school):
    first = epifill.simulate(school, epidemic={"disease": "covid", "r0": 1}, runs=5)
    assert not any("overrode" in text for text in first.warnings)
    for change in ({"disease": "influenza"}, {"age": "child"}):
        again = epifill.simulate(
            school, epidemic=first.provenance.spec["epidemic"] | change, runs=5
        )
        assert any("`symptomatic_share`" in text and "overrode" in text for text in again.warnings)
