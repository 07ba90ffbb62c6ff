import numpy as np
import pytest

from epifill import InputError
from epifill.contacts.clock import Clock
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.population import Population, with_population
from epifill.files import stored_form
from tests.support.records import assert_well_formed, record, timelines


def test_records_are_sorted_and_counted_once():
    data = record([(7, 2, 0), (3, 0, 2), (7, 0, 2), (1, 1, 0)])
    assert timelines(data) == {("0", "1"): (1,), ("0", "2"): (3, 7)}
    with pytest.raises(ValueError, match="read-only"):
        data.timelines.steps[0] = 2


def test_a_silence_over_three_hours_is_a_break():
    steps = np.array([0, 4, 9, 10])
    clock = Clock.around(steps, origin=100, resolution=3600)
    assert clock.periods.tolist() == [[0, 5], [9, 11]]
    assert clock.to_active(steps).tolist() == [0, 4, 5, 6]
    assert clock.from_active(np.repeat([0, 4, 5, 6], 5)).tolist() == np.repeat(steps, 5).tolist()


def test_episodes_are_measured_link_by_link():
    table = EpisodeTable(record([(2, 0, 1), (3, 0, 1), (7, 0, 1), (8, 0, 2), (10, 0, 2)]))
    assert [part.tolist() for part in table.everywhere()] == [[2, 2], [2, 8], [2, 1, 1, 1], [3, 1]]
    assert [part.tolist() for part in table.on(np.array([False, True]))] == [[2], [8], [1, 1], [1]]


def test_the_synthetic_school_has_nights_and_heavy_links(school):
    assert_well_formed(school)
    assert len(school.clock.periods) == 2
    assert school.weights.max() > 10 * np.median(school.weights)
    assert school.links.within(school.roster.group).mean() > 0.5


def test_the_archive_keeps_everything(sample, school):
    again = stored_form.from_bytes(stored_form.to_bytes(sample))
    assert timelines(again) == timelines(sample)
    assert stored_form.content_hash(again) == stored_form.content_hash(sample)
    assert stored_form.content_hash(again) != stored_form.content_hash(school)


UNEVEN = record([(0, 1, 2), (1, 3, 4)], groups="AAAAB", observed=[False, True, True, True, True])


@pytest.mark.parametrize(
    ("population", "sizes", "warning"),
    [
        ({"total": 5}, [4, 1], None),
        ({"total": 9}, [7, 2], "shared out"),
        ({"participation": 4 / 9}, [7, 2], "shared out"),
        ({"total": 4}, [3, 1], "not followed"),
        ({"groups": {"A": 3, "B": 6}}, [3, 6], None),
        ({"groups": {"B": 2}}, [4, 2], 'No size was given for "A"'),
        ({"groups": {"A": 4, "B": 1, "C": 2}}, [4, 1, 2], None),
    ],
)
def test_a_population_counts_everyone(population, sizes, warning):
    whole, warnings = with_population(UNEVEN, Population(**population))
    assert whole.roster.group_sizes().tolist() == sizes
    assert len(whole.roster.present) == 4
    assert timelines(whole) == timelines(UNEVEN)
    assert warning in warnings[0] if warning else not warnings


@pytest.mark.parametrize(
    ("population", "cause"),
    [
        ({"total": 3}, "smaller than the 4 people observed"),
        ({"groups": {"A": 2}}, "3 were observed"),
        ({"groups": {"AA": 9, "B": 1}}, 'did you mean "A"'),
        ({"participation": 1e-300}, "limit"),
    ],
)
def test_an_impossible_population_is_refused(population, cause):
    with pytest.raises(InputError, match=cause):
        with_population(UNEVEN, Population(**population))
