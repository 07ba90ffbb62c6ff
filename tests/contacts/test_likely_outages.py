from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest

import epifill
from epifill.contacts.likely_outages import likely_outages

HOUR, DAY = 3600, 86400
MONDAY = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp())
PEOPLE = {f"{group}{k}": group for group in "ABC" for k in range(12)}


@pytest.fixture(scope="module")
def rows():
    """School from 8:00 to 16:00 (Wednesdays to noon), from a Monday noon to Friday week noon."""
    rng, ids = np.random.default_rng(0), np.array(list(PEOPLE))
    day, second = rng.integers(12, size=30_000), rng.integers(8 * 180, 16 * 180, 30_000) * 20
    one = rng.integers(36, size=30_000)
    other = np.where(
        rng.random(30_000) < 0.9, one // 12 * 12 + rng.integers(12, size=30_000), one - 13
    )
    is_late = second > 12 * HOUR
    is_open = (day % 7 < 5) & ~(is_late & np.isin(day, (2, 9, 11))) & (is_late | (day > 0))
    table = pl.DataFrame({"t": MONDAY + day * DAY + second, "i": ids[one], "j": ids[other]})
    return table.filter(is_open & (one != other))


def without(rows, people, start, end):
    is_theirs = pl.col("i").is_in(people) | pl.col("j").is_in(people)
    return rows.filter(~(is_theirs & pl.col("t").is_between(MONDAY + start, MONDAY + end)))


def listed(rows):
    return likely_outages(epifill.read(rows, PEOPLE))


@pytest.mark.parametrize("shift", [0, -MONDAY, -9 * HOUR])
def test_nights_weekends_free_afternoons_and_part_days_are_no_outages(rows, shift):
    assert listed(rows.with_columns(pl.col("t") + shift)) == []


@pytest.mark.parametrize(("start", "end"), [(36, 40), (104, 112), (176, 180)])
@pytest.mark.parametrize(("name", "off"), [("*", slice(36)), ("A", slice(12)), ("A", slice(11))])
def test_a_shared_outage_is_one_entry_that_uploads_as_it_stands(rows, name, off, start, end):
    left = without(rows, list(PEOPLE)[off], start * HOUR, end * HOUR)
    (entry,) = listed(left)
    assert (entry.person, entry.still_on) == (name, ["A11"] * (off.stop == 11))
    assert (entry.start - MONDAY, entry.end - MONDAY) == pytest.approx(
        (start * HOUR, end * HOUR), abs=HOUR / 2
    )
    assert entry.expected_contacts == pytest.approx(len(rows) - len(left), rel=0.25)
    data = epifill.read(left, PEOPLE, outages=[(entry.person, entry.start, entry.end)])
    assert len(data.outages.people) == entry.people == (36 if name == "*" else 12)


def test_longer_silences_come_first(rows):
    left = without(without(rows, ["B1"], DAY, 2 * DAY), ["C1"], 7 * DAY, 14 * DAY)
    assert [(one.kind, one.person) for one in listed(left)] == [("person", "C1"), ("person", "B1")]


@pytest.mark.parametrize("times", [[20], [20, 40], [0, DAY, 2 * DAY], [0, 20, 40, 300 * DAY]])
def test_a_tiny_record_has_none(times):
    assert epifill.read([(t, "a", "b") for t in times]).statistics().likely_outages == []
