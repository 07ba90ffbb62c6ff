"""Sensors that fail together, against records whose lost contacts are known."""

from dataclasses import replace

import numpy as np
import pytest

import epifill
from epifill.contacts.clock import Clock
from epifill.contacts.holes import Holes
from epifill.contacts.outages import Outages, merged
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.loss.times import erased
from tests.support.records import assert_well_formed

HOUR, DAY = 60, 1440  # in steps of a minute
EPIDEMIC = {"beta": 1e-4, "mu": 4e-6}
MONDAY = 1_700_470_800  # 9:00
CLASS, EVERYONE = range(15), range(60)


def record(days=range(5), origin=0, circle=15, absent=0.0):
    """Four classes of 15, which meet within circles. The first is twice as busy as the others."""
    rng, rows = np.random.default_rng(0), []
    for day in days:
        one = rng.choice(60, 3000, p=np.r_[np.full(15, 2), np.ones(45)] / 75)
        other = one - one % circle + (one + rng.integers(1, circle, 3000)) % circle
        steps = day * DAY + rng.integers(7 * HOUR, size=3000)
        here = rng.random(60) >= absent
        rows.append(np.column_stack([steps, one, other])[here[one] & here[other]])
    steps, one, other = np.concatenate(rows).T
    roster = Roster.of([f"p{k}" for k in EVERYONE], [f"c{k // 15}" for k in EVERYONE])
    return Contacts.from_records(roster, Clock.around(steps, origin, 60), steps, one, other)


def off(data, people, start, end, suspects=False):
    """As it would be uploaded: a time with no contact has become a break."""
    spans = merged(np.array([[person, start, end] for person in people]))
    left = erased(data, spans)
    steps = np.r_[left.timelines.steps, data.clock.steps - 1]
    outages = Outages(spans[:0], list(people)) if suspects else Outages(spans, [])
    return replace(left, clock=Clock.around(steps, data.clock.origin, 60), outages=outages)


def fill(data, method="auto"):
    return epifill.transform(data, steps=[{"op": "reconstruct", "method": method}], seed=0)


def by_day_and_class(data):
    steps, first, _ = data.records()
    table = np.zeros((14, 4))
    np.add.at(table, (steps // DAY, first // 15), 1)
    return table


@pytest.mark.parametrize(
    ("people", "start", "end"),
    [
        (CLASS, DAY, 4 * DAY),
        (CLASS[1:], DAY, 4 * DAY),
        (range(45), DAY, 4 * DAY),
        (EVERYONE, DAY, 2 * DAY),
        (EVERYONE, DAY + 3 * HOUR, 2 * DAY + HOUR),
        (range(55), 2 * DAY, 9 * DAY),
    ],
)
def test_each_group_and_day_gets_back_what_it_lost(people, start, end):
    whole = record()
    data = off(whole, people, start, end)
    filled = fill(data)
    assert_well_formed(filled)
    assert by_day_and_class(filled) == pytest.approx(by_day_and_class(whole), rel=0.25)
    assert len(filled) - len(data) == pytest.approx(len(whole) - len(data), rel=0.08)
    assert filled.links.within(whole.roster.group).all()
    assert not any("left empty" in warning for warning in filled.warnings)


def test_a_group_that_was_never_on_takes_after_another():
    whole = record()
    filled = fill(off(whole, range(15, 30), 0, 5 * DAY))
    assert by_day_and_class(filled)[:5, 1].mean() == pytest.approx(800, rel=0.15)
    assert filled.links.within(whole.roster.group).all()


def test_a_one_day_record_is_filled_from_its_other_hours():
    whole = record(days=[0])
    filled = fill(off(whole, EVERYONE, 2 * HOUR, 5 * HOUR + 30))
    assert len(filled) == pytest.approx(len(whole), rel=0.1)


@pytest.mark.parametrize("origin", [0, MONDAY])
@pytest.mark.parametrize("people", [CLASS, EVERYONE])
def test_an_outage_over_the_weekend_leaves_it_empty(people, origin):
    whole = record([0, 1, 2, 3, 4, 7, 8, 9], origin)
    filled = fill(off(whole, people, 4 * DAY, 8 * DAY))
    assert by_day_and_class(filled) == pytest.approx(by_day_and_class(whole), rel=0.25)
    said = any("days 5 and 8 as open, and days 6 and 7 as closed" in w for w in filled.warnings)
    assert said == (people == EVERYONE)


def test_a_holiday_that_others_witness_stays_empty():
    whole = record([0, 1, 3, 4])
    assert by_day_and_class(fill(off(whole, CLASS, DAY, 4 * DAY)))[2].sum() == 0


def test_households_that_are_not_given_as_groups_stay_apart():
    whole = record(circle=5)
    data = off(replace(whole, roster=whole.roster.ungrouped()), range(0, 60, 3), DAY, 3 * DAY)
    filled = fill(data)
    assert len(filled) == pytest.approx(len(whole), rel=0.05)
    assert (filled.links.first // 5 == filled.links.second // 5).all()


def test_ordinary_absences_of_suspects_are_not_filled():
    whole, suspects = record(range(10), absent=0.25), range(0, 60, 2)
    data = off(whole, suspects, 3 * DAY, 4 * DAY, suspects=True)
    lost, filled = len(whole) - len(data), fill(data)
    assert 0.6 * lost < len(filled) - len(data) < 1.6 * lost
    assert any("compared with the 30 people" in warning for warning in filled.warnings)
    # On the untouched record they have no more silence than the others.
    assert len(fill(replace(whole, outages=data.outages))) - len(whole) < 0.6 * lost


def test_suspects_with_short_outages_are_warned_of():
    loss = epifill.MaskTimes(
        people_fraction=0.4, time_fraction=0.5, pattern="scattered", times="drop"
    )
    filled = fill(loss.apply(record(), np.random.default_rng(0)))
    assert any("Even outside those silences" in warning for warning in filled.warnings)


def test_a_sensor_that_records_contacts_is_on_whatever_the_file_says():
    whole = record()
    data = off(whole, CLASS, DAY + 4 * HOUR, 2 * DAY)
    by_date = Outages([[person, DAY, 2 * DAY] for person in CLASS], [])
    filled = fill(replace(data, outages=by_date))
    assert by_day_and_class(filled)[1, 0] == pytest.approx(by_day_and_class(whole)[1, 0], rel=0.15)
    assert any("during stated outages" in warning for warning in filled.warnings)


def test_hours_that_no_day_shows_are_warned_of():
    data = off(record([0, 1]), EVERYONE, 5 * HOUR, 15 * HOUR)
    spans = np.r_[data.outages.spans, data.outages.spans + np.array([0, DAY, DAY])]
    data = replace(erased(data, merged(spans)), outages=Outages(spans, []))
    assert any("no other day shows" in warning for warning in fill(data).warnings)


@pytest.mark.parametrize(("method", "fills"), [("auto", True), ("wt", False), ("w", False)])
def test_a_result_gives_added_beside_expected_and_names_empty_holes(method, fills):
    whole = record()
    data = off(whole, CLASS[1:], DAY, 3 * DAY)
    result = epifill.estimate(
        data,
        epidemic=EPIDEMIC,
        method=method,
        runs=20,
        surrogates=2,
        seed=0,
        backtest=False,
        sensitivity=False,
    )
    (group,), lost = result.points[0].reconstruction.outages, len(whole) - len(data)
    assert (group.group, group.expected_contacts) == ("c0", pytest.approx(lost, rel=0.06))
    assert group.added_contacts == pytest.approx(lost * fills, rel=0.15)
    assert any('left empty: "c0" on days 2 and 3' in w for w in result.warnings) != fills


def test_the_expected_loss_counts_a_contact_between_two_holes_once():
    rng = np.random.default_rng(0)
    whole = record(circle=60)
    starts = rng.integers(3 * DAY, size=40)
    spans = np.column_stack([np.arange(40), starts, starts + 2 * DAY])
    data = replace(erased(whole, spans), outages=Outages(spans, []))
    assert Holes(data).expected.by_day.sum() == pytest.approx(len(whole) - len(data), rel=0.05)


@pytest.mark.parametrize("factor", [15, DAY, 2 * DAY])
def test_coarse_records_are_filled_too(factor):
    steps = [{"op": "rebin", "resolution": 60 * factor}, {"op": "reconstruct"}]
    whole = record(range(8))
    data = off(whole, CLASS, 2 * DAY, 4 * DAY)
    truth = epifill.transform(whole, steps=steps[:1])
    assert len(epifill.transform(data, steps=steps, seed=0)) == pytest.approx(len(truth), rel=0.04)


def test_a_record_with_no_contact_left_says_so():
    steps = [{"op": "mask_times", "pattern": "everyone", "time_fraction": 1}, {"op": "reconstruct"}]
    assert any("left empty" in w for w in epifill.transform(record(), steps=steps).warnings)
