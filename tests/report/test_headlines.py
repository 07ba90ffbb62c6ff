"""A headline's numbers are read back from its words, and checked against the distribution."""

import re

import numpy as np
import pytest

from epifill import Epidemic
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.tally import Tally
from epifill.report.headlines import Answer, odds, risk_headline


def outcome(sizes, people, epidemic):
    counts = np.bincount(sizes, minlength=people + 1)
    return outcome_of(Tally.of(people, 0, sizes=counts, offspring=counts), epidemic)


def headline(*sweep, people=300, **fields):
    epidemic = Epidemic(beta=1e-3, mu=1e-6, **fields)
    answers = [Answer(outcome(one, people, epidemic), f"at {k}") for k, one in enumerate(sweep)]
    return risk_headline(answers, epidemic, "your {}people")


def numbers(text):
    return [int(one.replace(",", "")) for one in re.findall(r"\d[\d,]*", text)]


def test_odds_are_near_the_chance_and_its_complement():
    for chance in np.concatenate([np.geomspace(1e-6, 0.1, 200), np.linspace(0.1, 0.97, 500)]):
        some, among = numbers(odds(chance))
        assert abs(some / among - chance) <= min(0.0501, 0.15 * min(chance, 1 - chance))


@pytest.mark.parametrize(("people", "large"), [(300, 0.2), (100, 0.29), (146, 0.2), (7, 0.5)])
def test_the_count_of_people_is_the_one_that_large_outbreaks_exceed(people, large):
    sizes = np.random.default_rng(0).integers(1, people + 1, 4000)
    some, among, bar, everyone = numbers(headline(sizes, people=people, large_threshold=large))
    found = outcome(sizes, people, Epidemic(beta=1, mu=1, large_threshold=large))
    assert (everyone, np.mean(sizes > bar)) == (people, pytest.approx(found.p_large))
    assert some / among == pytest.approx(found.p_large, abs=0.05)


@pytest.mark.parametrize(
    ("sizes", "fields", "start", "end"),
    [
        ([1, 1, 60, 61], {}, "About 1 in 4 introductions leads to more than 60 of your 300", "ed."),
        ([1] * 50, {}, "None of 50 simulated introductions led to", "infected."),
        ([300] * 50, {}, "All 50 simulated introductions led to", "infected."),
        ([1] + [300] * 500, {}, "Nearly every introduction leads to", "infected."),
        ([3, 99, 99], {"first_cases": 3}, "About 2 in 3 introductions of 3 cases lead to", "ed."),
        ([1, 3], {"people": 4}, "On average, an introduction leads to about 2 of your 4", "ed."),
        ([1, 99], {"horizon": "1d"}, "About 1 in 2", "infected within 1 day."),
        ([1, 99], {"loop": False}, "About 1 in 2", "before the record ends."),
        (
            [1, 99],
            {"horizon": "60d", "introductions_every": "7d"},
            "About 1 in 2 periods of 60 days leads to",
            "infected.",
        ),
    ],
)
def test_a_headline_says_what_one_run_was(sizes, fields, start, end):
    text = headline(sizes, **fields)
    assert text.startswith(start)
    assert text.endswith(end)


def test_a_sweep_gives_its_ends_with_their_settings_whatever_their_order():
    text = headline([1, 99], [1, 1], [99, 99, 99, 1])
    assert text.endswith("goes from 0 in 2 simulated (at 1) to about 3 in 4 (at 2).")
