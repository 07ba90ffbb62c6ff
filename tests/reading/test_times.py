"""Times as labs write them, against contacts worked out from the clean record's own text."""

import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import epifill
from epifill import InputError
from tests.reading.forms import read
from tests.support.records import timelines

CASES = Path(__file__).parent / "cases"
CLEAN = [
    (datetime.fromisoformat(time), i, j)
    for time, i, j in (
        line.split(",") for line in (CASES / "clean_contacts.csv").read_text().splitlines()[1:]
    )
]
FIRST_DAY = [row for row in CLEAN if row[0].day == 13]
PARIS = ZoneInfo("Europe/Paris")


def case(name, **options):
    return read((CASES / name).read_bytes(), **options)


def expected(rows, step=20):
    found, first = {}, min(row[0] for row in rows)
    for time, i, j in sorted(rows):
        found.setdefault(tuple(sorted((i, j))), []).append((time - first).total_seconds() // step)
    return {pair: tuple(steps) for pair, steps in found.items()}


def table(header, write, rows=CLEAN):
    return "".join([f"{header};id1;id2\n", *(f"{write(t)};{i};{j}\n" for t, i, j in rows)])


def said(reading, *words):
    return any(all(word in warning for word in words) for warning in reading.warnings)


@pytest.mark.parametrize(
    ("name", "rows", "doubt"),
    [
        ("duration_mmss.csv", CLEAN, "read as mm:ss"),
        ("weekday_names.csv", CLEAN, None),
        ("am_pm.txt", FIRST_DAY, None),
        ("narrow_space.csv", FIRST_DAY, None),
        ("past_midnight.csv", FIRST_DAY, "past midnight"),
    ],
)
def test_the_clean_record_with_its_times_in_other_forms(name, rows, doubt):
    reading = case(name)
    assert (timelines(reading.data), reading.data.clock.resolution) == (expected(rows), 20)
    assert said(reading, doubt) if doubt else not reading.warnings


@pytest.mark.parametrize(
    ("columns", "pattern"),
    [
        ("t", "%a %b %d %H:%M:%S CET %Y"),
        ("t", "%A, %d %B %Y %I:%M:%S %p"),
        ("t", "%Y-%m-%d %H:%M:%S EST"),
        ("t", "%d%b%Y:%H:%M:%S"),
        ("t", "%a %H:%M:%S"),
        ("t", "%d. März %Y, %H:%M:%S Uhr"),
        ("day;t", "%a;%I:%M:%S %p"),
        ("day;t", "Tag %d;%Hh%Mm%Ss"),
        ("date;t", "%Y%m%d;%H%M%S"),
        ("date;t", "%d/%m/%Y 00:00;%H:%M:%S"),
        ("date;t", "%Y-%m-%d %H:%M;%H:%M:%S"),
    ],
)
@pytest.mark.parametrize("shuffled", [False, True])
def test_further_spellings(columns, pattern, shuffled):
    rows = random.Random(0).sample(CLEAN, len(CLEAN)) if shuffled else CLEAN
    content = table(columns, lambda time: time.strftime(pattern), rows)
    data = read(content, columns=columns.replace(";", ",") + ",i,j").data
    assert (timelines(data), data.clock.resolution) == (expected(CLEAN), 20)


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("when;half", "%Y-%m-%d %I:%M:%S;%p"),
        ("Datum;Zeit;x", "%d.%m.%Y;%I:%M:%S;%p"),
        ("date;time", "%Y%m%d;%H%M%S"),
        ("date;time", "%d/%m/%Y;%H.%M.%S"),
        ("time", "%d/%m %H:%M:%S"),
        ("time", "%b %d %H:%M:%S"),
        ("time", "Day %d %H:%M:%S"),
        ("time", "%Y/%m/%d %p %I:%M:%S"),
        ("time", "%Y-%m-%d %H:%M:%S Europe/Paris"),
    ],
)
def test_spellings_that_need_no_option(header, pattern):
    data = read(table(header, lambda time: time.strftime(pattern))).data
    assert (timelines(data), data.clock.resolution) == (expected(CLEAN), 20)


def test_fractions_of_a_day():
    def fraction(time):
        return f"{(time - datetime(2024, 3, 13)) / timedelta(days=1):.9f}"

    assert timelines(read(table("time", fraction)).data) == expected(CLEAN)


def test_a_date_that_stays_at_midnight_is_doubted():
    content = table("date;time", lambda t: f"{t.date()};{t + timedelta(hours=12):%X}", FIRST_DAY)
    assert said(read(content), "runs backward", "line 26", "midnight")


def test_seconds_beside_pairs_listed_once_are_their_totals():
    content = "i j seconds\na b 120\nb c 40\na c 300\n"
    assert read(content, duration="1d").data.seconds.tolist() == [120, 300, 40]
    assert said(read(content), "taken for weights")


def test_weekdays_run_over_a_weekend_and_into_another_week():
    later = [(time + timedelta(days=days), i, j) for days in (2, 5, 9) for time, i, j in FIRST_DAY]
    for rows in (later, sorted(later[: 2 * len(FIRST_DAY)], key=lambda row: row[1:])):
        content = table("day;time", lambda time: f"{time:%A;%H:%M:%S}", rows)
        assert timelines(read(content, columns="day,t,i,j").data) == expected(rows)


def test_a_night_sorted_by_pair_still_crosses_midnight():
    rows = sorted(((t + timedelta(hours=12), i, j) for t, i, j in FIRST_DAY), key=lambda r: r[1:])
    assert timelines(read(table("time", lambda t: t.time(), rows)).data) == expected(rows)


def test_one_badge_after_another_is_one_day():
    rows = "".join(f"{hour:02}:30:00,{i},{j}\n" for i, j in ("ab", "bc") for hour in range(24))
    assert read("t,i,j\n" + rows).data.duration == 86_400


@pytest.mark.parametrize("dated", [False, True])
def test_an_interval_may_end_after_midnight(dated):
    rows = ["23:50:00,23:51:00,a,b", "23:59:00,00:02:00,a,c"]
    content = "".join(f"{'2024-03-13,' * dated}{row}\n" for row in rows)
    data = read(content, columns="date," * dated + "start,end,i,j").data
    assert timelines(data) == {("a", "b"): (0,), ("a", "c"): (9, 10, 11)}


@pytest.mark.parametrize(
    ("pattern", "rows", "words"),
    [
        ("%H:%M:%S", CLEAN, ("runs backward", "line 81", "day")),
        ("%I:%M:%S", FIRST_DAY, ("runs backward", "AM and PM")),
        ("%Y-%m-%d %H:00", CLEAN, ("most rows", "`columns`")),
        ("%d.%H%M", CLEAN, ("ms of contact", "`time_unit`")),
        ("%Y-%m-%d", CLEAN, ("length of a contact is unknown", "`resolution`")),
    ],
)
def test_times_that_lost_a_part_are_doubted(pattern, rows, words):
    assert said(read(table("time", lambda time: time.strftime(pattern), rows)), *words)


def test_rows_in_another_order_raise_no_doubt():
    for key in (lambda row: row[1:], lambda row: (row[1], row[0]), lambda row: -row[0].day):
        assert not read(table("time", str, sorted(CLEAN, key=key))).warnings


def test_minutes_and_seconds_or_hours_and_minutes():
    def seconds(name, cell, **options):
        content = f"i,j,start,{name}\na,b,2024-03-13 09:00,{cell}\na,c,2024-03-13 09:05,{cell}\n"
        reading = read(content, columns="i,j,start,duration", resolution=20, **options)
        return reading.data.seconds[0], said(reading, "were read as")

    assert seconds("duration", "01:40") == (6000, True)
    assert seconds("duration", "01:40", time_unit="s") == (100, False)
    assert seconds("duration (mm:ss)", "01:40") == (100, False)
    assert seconds("Dauer hh:mm", "01:40") == (6000, False)
    for cell in ("1m 40s", "PT1M40S", "0 days 00:01:40", "0:01:40"):
        assert seconds("duration", cell) == (100, False)
    assert seconds("Dauer in Minuten", "5") == (300, False)


def test_a_stopwatch_is_not_taken_for_days():
    content = "time,i,j\n" + "".join(f"{s // 60:02}:{s % 60:02},a,b\n" for s in range(0, 4000, 20))
    reading = read(content)
    assert (reading.data.duration, said(reading, "mm:ss", "`time_unit` to min")) == (4000, True)
    assert read(content, time_unit="min").data.duration == 4000 * 60


def night(month, day):
    start = datetime(2024, month, day, 22, tzinfo=UTC)
    return [(start + timedelta(minutes=5 * k), *("ab", "bc")[k // 7 % 2]) for k in range(60)]


@pytest.mark.parametrize("rows", [night(3, 30), night(10, 26)], ids=["spring", "autumn"])
def test_local_times_across_a_clock_change(rows):
    local = table("time", lambda time: f"{time.astimezone(PARIS):%Y-%m-%d %H:%M}", rows)
    named = table("time", lambda time: f"{time.astimezone(PARIS):%Y-%m-%d %H:%M %Z}", rows)
    assert said(read(local), "summer time", "`timezone`")
    for reading in (read(local, timezone="paris"), read(named)):
        assert (timelines(reading.data), reading.warnings) == (expected(rows, 300), [])
        assert reading.data.clock.origin == rows[0][0].timestamp()


def test_a_zone_is_checked_and_never_applied_twice(api):
    with pytest.raises(InputError, match=r"line 2.*never was on the clocks"):
        read("t,i,j\n2024-03-31 02:30,a,b\n", timezone="Europe/Paris")
    with pytest.raises(InputError, match="not a time zone"):
        epifill.read(CASES / "clean_contacts.csv", timezone="Mars/Olympus")
    times = pd.date_range("2024-03-04 09:00", periods=3, freq="20s", tz=PARIS)
    with pytest.warns(match="`timezone` had no effect"):
        data = epifill.read(pd.DataFrame({"t": times, "i": "a", "j": "b"}), timezone="Europe/Paris")
    assert data.clock.origin == times[0].timestamp()
    form = {"timezone": "Europe/Paris", "time_unit": "1min"}
    found = api.post("/v1/datasets/preview", files={"contacts": table("t", str)}, data=form).json()
    assert found["read_as"]["timezone"] == "Europe/Paris"


@pytest.mark.parametrize("zone", [None, "Australia/Sydney"])
def test_outages_are_on_the_same_clocks_as_the_contacts(zone, tmp_path):
    def off(outages):
        data = epifill.read(CASES / "clean_contacts.csv", outages=outages, timezone=zone)
        ((person, first, end),) = data.outages.spans.tolist()
        return data.roster.ids[person], first * 20, end * 20

    assert off(CASES / "outages_whole_days.csv") == ("101", 0, 106_500)
    # The record begins at 09:15, and both ends of an outage count.
    assert off(CASES / "outages_date_start_end.csv") == ("101", 0, 9900 + 20)
    (tmp_path / "off.csv").write_text("id,day,start,end\n101,Thursday,9:15 AM,1:15 PM\n")
    assert off(tmp_path / "off.csv") == ("101", 86_400, 86_400 + 4 * 3600 + 20)


def test_a_resolution_does_not_stretch_a_record_in_seconds():
    assert case("seconds.txt", resolution="60s").data.duration == 3600
    each_second = "".join(f"{300 * k + s} a {'bc'[k % 2]}\n" for k in range(12) for s in range(60))
    reading = read(each_second, resolution="60s", columns="t,i,j")
    assert (reading.data.duration, len(reading.data)) == (3360, 12)
    assert said(reading, "read as seconds", "`time_unit` to step")
    as_steps = read(each_second, resolution="60s", columns="t,i,j", time_unit="step")
    assert as_steps.data.duration == 3360 * 60


@pytest.mark.parametrize(
    "write",
    [lambda k: k, lambda k: 300 * k, lambda k: f"2024-03-13 09:{5 * k:02}"],
    ids=["steps", "seconds", "dates"],
)
def test_a_time_unit_of_five_minutes(write):
    content = "t,i,j\n" + "".join(f"{write(k)},a,b\n" for k in (0, 1, 2, 7))
    data = read(content, time_unit="5min").data
    assert (timelines(data), data.clock.resolution) == ({("a", "b"): (0, 1, 2, 7)}, 300)


def test_weights_may_count_steps():
    for options in ({"time_unit": "20s"}, {"time_unit": "step", "resolution": 20}):
        reading = read("i,j,w\na,b,3\nb,c,1\n", duration="1d", **options)
        assert (reading.data.weights.tolist(), reading.warnings) == ([60, 20], [])


LAYOUTS = {
    "t,i,j": ("20,a,b\n40,a,b\n", "resolution time_unit min_break activity"),
    "start,end,i,j": ("20,60,a,b\n40,80,a,c\n", "resolution time_unit min_break activity"),
    "date,t,i,j": (
        "01/02/1970,00:00:20,a,b\n01/02/1970,00:00:40,a,b\n",
        "resolution timezone date_order min_break",
    ),
    "i,j,w": ("a,b,1\nb,c,2\n", "time_unit duration"),
    "i,j": ("a,b\nb,c\n", ""),
}
OPTIONS = {
    "resolution": "20s",
    "time_unit": "min",
    "timezone": "Asia/Tokyo",
    "date_order": "mdy",
    "min_break": "1h",
    "activity": "[[0, 100]]",
    "duration": "1d",
    "weight_map": "1=2min,2=1h",
    "sheet": "Monday",
    "ignore": "0",
    "people_columns": "id,group",
    "outages_columns": "id,start,end",
    "locations_columns": "t,id,place",
}


@pytest.mark.parametrize("columns", LAYOUTS)
def test_no_option_is_swallowed(columns):
    rows, effective = LAYOUTS[columns]
    for name, value in OPTIONS.items():
        try:
            reading = read(f"{columns}\n{rows}", columns=columns, **{name: value})
            is_named = said(reading, f"`{name}` had no effect")
        except InputError as refusal:
            is_named = f"`{name}`" in str(refusal)
        assert is_named == (name not in effective.split()), name


def test_clocks_that_were_never_set_are_named():
    unset = [(t - timedelta(days=18_000 * (t.day == 13)), i, j) for t, i, j in CLEAN]
    assert said(read(table("time", str, unset)), "two periods", f"{len(FIRST_DAY):,} rows")
    assert not read(table("time", str)).warnings


def test_the_time_written_again_in_local_minutes_raises_no_doubt():
    def both(t):
        return f"{t.replace(tzinfo=UTC).timestamp():.0f};{t + timedelta(hours=2):%d/%m/%Y %H:%M}"

    reading = read(table("t;DateTime", both))
    assert timelines(reading.data) == expected(CLEAN)
    assert not reading.warnings
