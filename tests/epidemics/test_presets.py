"""Presets and units are only shorter ways to write a spec."""

import pytest

import epifill
from epifill import Epidemic

DAY = 86_400


def points(data, epidemic):
    return epifill.simulate(data, epidemic=epidemic, runs=200, seed=1).points


def test_rates_with_units_equal_the_numbers(school):
    written = {"beta": ["1.8/h", 1e-3, "0.12 per min"], "mu": "1/4d"}
    numbers = {"beta": [1.8 / 3600, 1e-3, 0.12 / 60], "mu": 1 / (4 * DAY)}
    assert points(school, written) == points(school, numbers)


def test_a_preset_equals_its_values_written_out(school):
    written_out = {
        "model": "seir",
        "latent_period": {"distribution": "gamma", "mean": 4 * DAY, "shape": 3},
        "presymptomatic_period": 1.8 * DAY,
        "infectious_period": {"distribution": "gamma", "mean": 5 * DAY, "shape": 6},
        "silent_infectiousness": 0.55,
        "symptomatic_share": {"class-1": 0.5, "*": 0.2},
        "susceptibility": {"class-1": 1, "class-2": 0.75, "*": 0.5},
        "infectiousness": {"class-1": 1, "class-2": 1, "*": 0.63},
    }
    ages = {"class-1": "adult", "class-2": "adolescent", "*": "child"}
    named = points(school, {"disease": "covid", "age": ages, "r0": 2})
    assert named == points(school, written_out | {"r0": 2})


def test_a_preset_fills_only_what_is_left_out():
    own = Epidemic(disease="covid", r0=2, latent_period="1d", mu="0.5/d", symptomatic_share=0)
    assert (own.latent_period, own.mu, own.symptomatic_share) == (DAY, 0.5 / DAY, 0)
    assert own.infectious_period is None
    assert (own.presymptomatic_period, own.silent_infectiousness) == (1.8 * DAY, 0.55)


def test_an_age_fills_only_the_fields_and_groups_that_are_left_out():
    own = Epidemic(disease="covid", r0=2, age="child", susceptibility={"A": 2}, infectiousness=1)
    assert own.susceptibility == {"A": 2, "*": 0.5}
    assert (own.infectiousness, own.symptomatic_share) == (1, 0.2)
    assert Epidemic(disease="covid", r0=2, age={"A": "child"}).susceptibility == {"A": 0.5, "*": 1}


@pytest.mark.parametrize(
    "epidemic",
    [
        {"disease": "covid", "r0": [1, 2], "age": {"class-1": "child"}, "immune": "20%"},
        {"disease": "omicron", "beta": "2/h", "mu": "0.5/d", "symptomatic_share": {"class-2": 1}},
        {"disease": "influenza", "r0": 2, "calendar": {"open": ["Friday", "mon"], "days": [2]}},
        {"beta": 1e-3, "infectious_period": "3d"},
    ],
    ids=str,
)
def test_the_spec_in_a_result_gives_that_result_again(epidemic, school):
    first = epifill.simulate(school, epidemic=epidemic, runs=200)
    spec = first.provenance.spec
    again = epifill.simulate(school, **{name: spec[name] for name in ("epidemic", "runs", "seed")})
    assert again == first
