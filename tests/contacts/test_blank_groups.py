from collections import Counter

import pytest

import epifill
from epifill.contacts.population import Population, with_population
from tests.support.records import record, timelines

ROWS = [(0, 0, 1), (1, 1, 2), (2, 2, 3)]


def dataset(observed, unobserved):
    groups = [name.strip("_") for name in observed + unobserved]
    return record(ROWS, groups=groups, observed=[k < len(observed) for k in range(len(groups))])


@pytest.mark.parametrize(
    ("observed", "population", "sizes"),
    [
        ("AAAB", None, {"A": 9, "B": 4}),
        ("AAAB", {"total": 13}, {"A": 9, "B": 4}),
        ("AAAB", {"total": 17}, {"A": 12, "B": 5}),
        ("AAAB", {"total": 9}, {"A": 6, "B": 3}),
        ("AAAB", {"participation": 4 / 17}, {"A": 12, "B": 5}),
        ("AAAB", {"groups": {"A": 5, "B": 8}}, {"A": 5, "B": 8}),
        ("AAAB", {"groups": {"A": 4, "B": 3}}, {"A": 4, "B": 3}),
        ("AAAB", {"groups": {"A": 5}}, {"A": 5, "B": 8}),
        ("AAAB", {"groups": {"A": 3, "B": 2, "C": 8}}, {"A": 3, "B": 2, "C": 8}),
        ("AAB_", None, {"A": 6, "B": 4, "": 3}),
    ],
)
def test_the_unobserved_of_no_known_group_are_shared_out(observed, population, sizes):
    data = dataset(observed, "B" + "_" * 8)
    whole, warnings = with_population(data, population and Population(**population))
    assert Counter(whole.roster.labels) == sizes
    assert whole.roster.ids[:13] == data.roster.ids[: len(whole.roster)]
    assert timelines(whole) == timelines(data)
    assert any("no known group" in text or "have no group" in text for text in warnings)


def test_a_dataset_without_groups_has_nobody_to_share_out():
    data = dataset("____", "__")
    assert with_population(data, None) == (data, [])


def test_blank_rows_give_the_estimate_that_their_groups_would():
    spec = {"epidemic": {"beta": 0.5, "mu": 0.1}, "runs": 200, "surrogates": 4, "seed": 0}
    blank, named = (
        epifill.estimate(dataset("AABB", rest), intervals=False, backtest=False, **spec)
        for rest in ("____", "AABB")
    )
    assert blank.points == named.points
    assert "shared out" in " ".join(blank.warnings)
