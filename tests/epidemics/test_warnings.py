"""A loop that drops nights, and a number in the wrong unit, are warned of; sound specs are not."""

import re

import pytest

import epifill
from benchmarks.datasets import FILES, standard_epidemic
from tests.support.records import record

SLOW = {"beta": 1e-4, "infectious_period": "3d"}
STEP, A_DAY = 600, 144


def office(days, hours=8, steps=None):
    """The same contacts on each of these days, in every ten minutes of its hours."""
    rows = [(day * A_DAY + k, k % 3, 3) for day in days for k in range(6 * hours)]
    return record(rows, steps=steps, resolution=STEP)


def warnings_of(data, **epidemic):
    """But for the warning that every record of two days gets, which has a test of its own."""
    found = epifill.simulate(data, epidemic=epidemic, runs=1, seed=1).warnings
    return [text for text in found if not text.startswith("Two recorded days stand for")]


@pytest.mark.parametrize(
    ("data", "factor", "calendar"),
    [
        (office([0]), "4.2", "weekdays"),  # 1 day in 8 h, against 5 in 168 h
        (office([0, 1]), "2.1", "weekdays"),  # 2 in 32 h
        (office(range(5)), "1.6", "weekdays"),  # 5 in 104 h
        (office(range(6), hours=4), "1.2", "daily"),  # 6 in 124 h, against 7 in 168 h
        (record([(0, 0, 1)], resolution=STEP), "201.6", "weekdays"),  # 1 in 10 min
    ],
)
def test_a_loop_says_how_much_too_frequent_its_contacts_are(data, factor, calendar):
    (warning,) = warnings_of(data, **SLOW)
    assert f"contacts are {factor} times more frequent" in warning
    assert f'`calendar` ("{calendar}"' in warning
    assert ("weekend" in warning) == (calendar == "weekdays")


def test_a_loop_with_a_long_gap_says_that_they_are_too_rare():
    (warning,) = warnings_of(office([0, 14]), **SLOW)  # 2 days in 344 h, against 5 in 168 h
    assert "contacts are 5.1 times less frequent" in warning


def test_a_long_latent_period_or_one_slow_point_is_enough():
    quick = {"beta": 1e-4, "infectious_period": "30min"}
    for slow in ({"model": "seir", "latent_period": "2d"}, {"infectious_period": ["30min", "3d"]}):
        assert "more frequent" in warnings_of(office([0, 1]), **quick | slow)[0]


@pytest.mark.parametrize(
    "change",
    [
        {"calendar": "record"},
        {"calendar": "weekdays"},
        {"loop": False},
        {"infectious_period": "30min"},
        {"start_time": 0, "horizon": "1d"},
    ],
    ids=str,
)
def test_no_warning_where_the_loop_is_meant_or_does_not_matter(change):
    assert warnings_of(office([0, 1]), **SLOW | change) == []


def test_no_warning_for_a_record_of_whole_weeks():
    days = [*range(5), *range(7, 12)]
    assert warnings_of(office(days, steps=14 * A_DAY), **SLOW) == []
    assert warnings_of(office(days), **SLOW) != []


@pytest.mark.parametrize(
    ("slip", "field", "meant"),
    [
        ({"infectious_period": 3}, "infectious_period", "3d"),
        ({"infectious_period": ["2d", 5]}, "infectious_period", "5d"),
        ({"infectious_period": {"distribution": "fixed", "mean": 3}}, "infectious_period", "3d"),
        (
            {"infectious_period": {"distribution": "gamma", "mean": "1d", "sd": 12}},
            "infectious_period.sd",
            "12d",
        ),
        ({"model": "seir", "latent_period": 2}, "latent_period", "2d"),
        ({"disease": "covid", "presymptomatic_period": 1.8}, "presymptomatic_period", "1.8d"),
        ({"horizon": 60}, "horizon", "60d"),
        ({"horizon": "1h", "introductions_every": 14}, "introductions_every", "14d"),
        ({"details": ["curve"], "curve_until": 30}, "curve_until", "30d"),
        ({"infectious_period": None, "mu": 0.33}, "mu", "0.33/d"),
        ({"infectious_period": None, "mu": [1e-5, 0.2]}, "mu", "0.2/d"),
        ({"beta": 0.3}, "beta", "0.3/d"),
    ],
    ids=str,
)
def test_a_slip_of_units_names_the_field_and_its_likely_meaning(slip, field, meant):
    (warning,) = warnings_of(office([0, 1]), **SLOW | {"calendar": "record"} | slip)
    assert re.match(rf"`{field}` is .*did you mean {meant}\b", warning)


def test_a_daily_rate_taken_as_a_chance_in_each_step(school):
    (warning,) = warnings_of(school, timing="discrete", beta=0.3, mu=0.25)
    assert "recovers in 80 s" in warning
    assert '`infectious_period` "4d"' in warning


@pytest.mark.parametrize("name", FILES)
def test_no_false_alarm_at_the_standard_settings(name, real):
    found = warnings_of(real(name), **standard_epidemic(name), calendar="record")
    assert found == list(real(name).warnings)


@pytest.mark.parametrize(
    "epidemic",
    [
        *({"disease": name, "r0": 1.5} for name in ("covid", "omicron", "influenza")),
        {"beta": "0.3/h", "mu": "0.33/d", "calendar": "weekdays"},
        {"beta": 0.3, "infectious_period": "3d", "timing": "per_contact"},
    ],
    ids=str,
)
def test_no_false_alarm_for_real_diseases(epidemic, school):
    assert warnings_of(school, **epidemic) == []


def test_small_numbers_are_in_order_on_a_toy_record():
    assert warnings_of(record([(0, 0, 1), (9, 1, 2)]), beta=0.5, mu=0.1) == []


def test_an_age_that_the_preset_does_not_know_is_warned_of(school):
    (warning,) = warnings_of(school, disease="influenza", age="child", r0=1.5)
    assert "`age` child" in warning
