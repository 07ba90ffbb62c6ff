import math
from itertools import cycle

import pytest

import epifill
from tests.oracles.timetable import DAY, WEEK
from tests.support.outbreaks import (
    GROUPS,
    HOUR,
    MONDAY,
    assert_agrees_with_the_oracle,
    dataset,
    exponential,
    fixed,
    gamma,
    outcome,
    rows_on,
    shift,
    simulated,
)
from tests.support.statistics import assert_same_distribution, assert_share

SEIR = {
    "model": "seir",
    "beta": 0.6 / HOUR,
    "latent_period": gamma(1, 4),
    "infectious_period": gamma(2, 4),
    "first_group": "A",
}
DAYS = [shift(seed) for seed in range(1, 6)]
NIGHTS = [shift(seed, range(21, 30)) for seed in (1, 2, 3)]
AFTERNOON = shift(6, range(14, 17), contacts=4)
WEEKDAYS, SCHOOL_WEEK = list(WEEK[:5]), ["mon", "tue", "thu", "fri"]


def in_a_row(days, origin=0, step=HOUR):
    return dataset(rows_on(dict(enumerate(days)), origin), step)


def by_hand(days, open_days, step=HOUR):
    """Whole weeks in one file. Two bystanders meet in its first and last step, since a record
    would otherwise end at its last contact and lose the closed days that follow."""
    weeks = math.lcm(len(days), len(open_days)) // len(open_days)
    dates = [date for date in range(7 * weeks) if WEEK[date % 7] in open_days]
    rows = rows_on(dict(zip(dates, cycle(days))))
    first = min(day[0][0] for day in days)
    rows += [(first, "x", "y"), (first + 7 * weeks * DAY - step, "x", "y")]
    return dataset(rows, step, GROUPS | {"x": "bystanders", "y": "bystanders"})


def assert_runs_as(data, calendar, laid_out, epidemic=SEIR):
    result = simulated(data, epidemic | {"calendar": calendar}, 40_000)
    expected = outcome(laid_out, epidemic | {"calendar": "record", "loop": True}, 40_000, seed=1)
    assert_same_distribution(result.points[0].outcome.size_counts, expected.size_counts)
    return result


def warns_of_a_part_day(result):
    return any("part" in warning and "day" in warning for warning in result.warnings)


@pytest.mark.parametrize("beta", [0.3 / HOUR, 8 / HOUR])
@pytest.mark.parametrize("recorded", [1, 2, 3, 5])
@pytest.mark.parametrize(
    ("calendar", "open_days"),
    [
        ("weekdays", WEEKDAYS),
        ("daily", WEEK),
        ({"open": SCHOOL_WEEK}, SCHOOL_WEEK),
        ({"open": ["sun", "wed"]}, ["wed", "sun"]),
    ],
)
def test_a_calendar_is_the_same_days_laid_out_by_hand(calendar, open_days, recorded, beta):
    days = DAYS[:recorded]
    result = assert_runs_as(
        in_a_row(days), calendar, by_hand(days, open_days), SEIR | {"beta": beta}
    )
    assert result.setting.calendar.recorded_days == recorded
    assert list(result.setting.calendar.open) == list(open_days)


def test_the_comparison_tells_calendars_apart():
    for days, open_days in ((DAYS[:2], WEEK[:6]), (DAYS[:1], WEEKDAYS)):
        with pytest.raises(AssertionError):
            assert_runs_as(in_a_row(DAYS[:2]), "weekdays", by_hand(days, open_days))


@pytest.mark.parametrize("horizon", [{}, {"horizon": 3.3 * DAY}])
@pytest.mark.parametrize(
    ("timing", "beta"), [("continuous", 0.5 / HOUR), ("per_contact", 0.4), ("discrete", 0.4)]
)
def test_every_timing_on_a_calendar_agrees_with_the_oracle(timing, beta, horizon):
    epidemic = {"timing": timing, "beta": beta, "infectious_period": exponential(2)} | horizon
    assert_agrees_with_the_oracle(
        in_a_row(DAYS[:3]), epidemic | {"calendar": {"open": SCHOOL_WEEK}}
    )


def test_a_run_starts_at_a_uniform_time_in_the_week():
    """A case of 12 hours meets the other if infected in the 13 hours before a meeting ends."""
    pair = dataset([(10 * HOUR, "0", "1")], groups={"0": "A", "1": "A"})
    epidemic = {"beta": 10, "infectious_period": fixed(0.5), "calendar": {"open": SCHOOL_WEEK}}
    assert_share(outcome(pair, epidemic, 10**5).size_counts[2], 10**5, 4 * 13 / (7 * 24))


def test_one_recorded_day_is_repeated_on_weekdays():
    result = assert_runs_as(in_a_row(DAYS[:1], MONDAY), "auto", by_hand(DAYS[:1], WEEKDAYS))
    assert result.setting.calendar.name == "weekdays"
    assert not warns_of_a_part_day(result)


@pytest.mark.parametrize("calendar", ["auto", {"open": ["mon", "thu"]}])
def test_a_night_shift_is_not_split_at_midnight(calendar):
    open_days = WEEKDAYS if calendar == "auto" else calendar["open"]
    result = assert_runs_as(in_a_row(NIGHTS, MONDAY), calendar, by_hand(NIGHTS, open_days))
    assert result.setting.calendar.recorded_days == 3


@pytest.mark.parametrize(("calendar", "open_days"), [("auto", WEEKDAYS), ("daily", WEEK)])
def test_a_weekend_without_contact_is_not_among_the_recorded_days(calendar, open_days):
    thursday_to_tuesday = dataset(rows_on(dict(zip((3, 4, 7, 8), DAYS, strict=False)), MONDAY))
    result = assert_runs_as(thursday_to_tuesday, calendar, by_hand(DAYS[:4], open_days))
    assert result.setting.calendar.recorded_days == 4


def test_meeting_on_a_known_weekend_means_daily():
    friday_to_sunday = in_a_row(DAYS[:3], MONDAY + 4 * DAY)
    result = assert_runs_as(friday_to_sunday, "auto", by_hand(DAYS[:3], WEEK))
    assert result.setting.calendar.name == "daily"
    assert "weekend" in result.setting.calendar.reason


def test_a_part_day_is_left_out_by_auto_and_otherwise_warned_of():
    days = [AFTERNOON, *DAYS[:3]]
    data = in_a_row(days, MONDAY)
    automatic = assert_runs_as(data, "auto", by_hand(days[1:], WEEKDAYS))
    assert list(automatic.setting.calendar.days) == [2, 3, 4]
    assert warns_of_a_part_day(assert_runs_as(data, "weekdays", by_hand(days, WEEKDAYS)))


def test_a_ward_that_never_closes_is_daily():
    """It is recorded for four whole days, which begin and end at its quietest hour."""
    days = [
        sorted({*shift(seed, range(24), 24, 60), *shift(seed + 4, range(2, 22), 200, 60)})
        for seed in range(4)
    ]
    ward, laid_out = in_a_row(days, MONDAY + 3 * HOUR, 60), by_hand(days, WEEK, 60)
    result = assert_runs_as(ward, "auto", laid_out, SEIR | {"beta": 1 / HOUR})
    assert result.setting.calendar.name == "daily"
    assert "round the clock" in result.setting.calendar.reason


def test_a_ward_recorded_from_noon_to_noon_keeps_its_rate_of_contact():
    """Everyone meets alike at all hours, so it cannot matter where the days are cut."""
    pairs = [(str(k), str(k + 1)) for k in range(7)]
    rows = [(MONDAY + hour * HOUR, *pair) for hour in range(13, 13 + 72) for pair in pairs]
    assert_runs_as(dataset(rows), "auto", dataset(rows), SEIR | {"beta": 0.05 / HOUR})


@pytest.mark.parametrize("chosen", [[2], [1, 4], [2, 3, 5]])
def test_days_chooses_among_the_recorded_days(chosen):
    data = dataset(rows_on(dict(zip((2, 3, 4, 7, 8), DAYS, strict=True)), MONDAY))
    laid_out = by_hand([DAYS[number - 1] for number in chosen], SCHOOL_WEEK)
    assert_runs_as(data, {"open": SCHOOL_WEEK, "days": chosen}, laid_out)


def test_a_day_that_was_not_recorded_is_refused():
    with pytest.raises(epifill.InputError, match="day"):
        outcome(in_a_row(DAYS[:2]), SEIR | {"calendar": {"open": WEEKDAYS, "days": [3]}})


@pytest.mark.parametrize("calendar", ["weekdays", "auto"])
@pytest.mark.parametrize("hours", [-12, -10, -5.5, 3, 8, 11])
def test_the_time_zone_changes_nothing(hours, calendar):
    epidemic = SEIR | {"calendar": calendar}
    here, there = (in_a_row(DAYS, MONDAY + int(offset * HOUR)) for offset in (0, hours))
    assert outcome(there, epidemic, 2000).size_counts == outcome(here, epidemic, 2000).size_counts


def busy_week():
    return [shift(seed, contacts=400, step=60) for seed in range(1, 6)]


def test_stray_contacts_at_night_neither_split_a_day_nor_make_it_daily():
    days = busy_week()
    days[1] = [(3 * HOUR, "0", "1"), *days[1], (23 * HOUR, "2", "5")]
    epidemic = SEIR | {"beta": 1 / HOUR}
    laid_out = by_hand(days, WEEKDAYS, step=60)
    result = assert_runs_as(in_a_row(days, MONDAY, step=60), "auto", laid_out, epidemic)
    assert result.setting.calendar.name == "weekdays"


def test_a_stray_contact_on_a_saturday_does_not_open_the_weekend():
    days = busy_week()
    data = in_a_row([*days, [(11 * HOUR, "0", "1")]], MONDAY, step=60)
    laid_out = by_hand(days, WEEKDAYS, step=60)
    result = assert_runs_as(data, "auto", laid_out, SEIR | {"beta": 1 / HOUR})
    assert result.setting.calendar.name == "weekdays"


def test_a_resolution_that_does_not_divide_a_day():
    step = 7 * 60
    rows = rows_on({date: shift(date, contacts=60, step=step) for date in range(3)})
    data = dataset([(t - t % step, i, j) for t, i, j in rows], step)
    assert_agrees_with_the_oracle(data, SEIR | {"beta": 1 / HOUR, "calendar": "weekdays"})


@pytest.mark.parametrize(("timing", "beta"), [("continuous", 1.5 / HOUR), ("per_contact", 0.8)])
def test_sis_on_a_calendar_is_the_same_days_laid_out_by_hand(timing, beta):
    sis = {"model": "sis", "timing": timing, "beta": beta, "infectious_period": "4d"}
    sis |= {"first_group": "A"}
    ours = outcome(in_a_row(DAYS[:3]), sis | {"calendar": {"open": SCHOOL_WEEK}}, 400)
    expected = outcome(by_hand(DAYS[:3], SCHOOL_WEEK), sis | {"calendar": "record"}, 400)
    cases = expected.prevalence * expected.people
    assert ours.prevalence * ours.people == pytest.approx(cases, rel=0.02)


def test_static_data_have_no_calendar():
    network = epifill.transform(in_a_row(DAYS), steps=[{"op": "aggregate"}])
    assert simulated(network, SEIR | {"immune": 0.1}, 10).setting.calendar.name == "none"
    with pytest.raises(epifill.InputError, match="calendar"):
        outcome(network, SEIR | {"calendar": "weekdays"})


def test_only_a_spec_with_a_new_field_gets_a_calendar_unasked():
    data = in_a_row(DAYS[:2])
    assert simulated(data, SEIR, 10).setting.calendar.name == "record"
    assert simulated(data, SEIR | {"immune": 0.1}, 10).setting.calendar.name == "weekdays"


@pytest.mark.parametrize(
    ("name", "beta", "calendar", "mean_size"),
    [
        ("LyonSchool", 5e-5, "record", 0.535),
        ("LyonSchool", 5e-5, "weekdays", 0.043),
        ("LyonSchool", 8e-5, "record", 0.777),
        ("LyonSchool", 8e-5, "weekdays", 0.244),
        ("InVS15", 1.2e-3, "record", 0.522),
        ("InVS15", 1.2e-3, "weekdays", 0.367),
    ],
)
def test_real_records_give_the_sizes_of_independent_simulators(
    real, name, beta, calendar, mean_size
):
    """The reference values are means of 10,000 runs too, so both have the same error."""
    periods = {"latent_period": gamma(2, 4), "infectious_period": gamma(3, 9)}
    epidemic = {"model": "seir", "beta": beta, "calendar": calendar} | periods
    found = outcome(real(name), epidemic, 10_000)
    error = math.sqrt(2) * found.standard_errors["mean_size"]
    assert found.mean_size == pytest.approx(mean_size, abs=4 * error)
