"""Event logs, open and backward intervals, weights beside times, and scans that drift."""

import random

import pytest

from epifill import InputError
from tests.reading.forms import read
from tests.reading.test_times import CLEAN, case, said, table


def totals(reading):
    data = reading.data
    return len(data.roster), len(data.links), data.seconds.sum()


def unused(reading):
    return " ".join(f"{one['what']}: {one['why']}" for one in reading.read_as["unused"])


def events(rows, **options):
    return read("t,i,j,state\n" + rows.replace(" ", "\n"), columns="t,i,j,state", **options)


def test_a_log_of_ups_and_downs():
    assert totals(case("up_down.txt")) == (3, 3, 4510)


@pytest.mark.parametrize(
    ("rows", "seconds"),
    [
        ("100,a,b,down 0,a,b,up 200,b,a,UP 260,a,b,Down", 160),
        ("0,a,b,1 20,b,a,1 100,a,b,0 140,b,a,0", 140),
        ("0,a,b,start 100,a,b,start 100,a,b,end 160,a,b,end", 160),
    ],
    ids=["any order", "each badge's own", "one ends as the next starts"],
)
def test_events_pair_up(rows, seconds):
    assert totals(events(rows)) == (2, 1, seconds)


def test_events_with_no_partner_are_named_and_can_be_dropped():
    rows = "0,a,b,up 40,c,d,down 100,a,b,down 120,a,c,up 140,a,b,up 160,a,b,up 200,a,b,down"
    reading = events(rows)
    assert totals(reading) == (4, 3, 100 + 40 + 80 + 60)
    assert said(reading, "2 contacts with no up or no down", "line 3", "`bad_rows`")
    assert said(reading, "1 row repeats", "line 7")
    assert totals(events(rows, bad_rows="drop"))[1:] == (1, 160)
    with pytest.raises(InputError, match=r"does not go up and down.*`keep`"):
        events(" ".join(f"{20 * k},a,b,{k // 9}" for k in range(12)))


def test_a_backward_interval_is_named_and_can_be_dropped():
    with pytest.raises(InputError, match=r"line 3.*before the start.*`bad_rows` to drop"):
        case("backward_interval.txt")
    reading = case("backward_interval.txt", bad_rows="drop")
    assert totals(reading)[1:] == (2, 180)
    assert "line 3" in unused(reading)


def test_unreadable_and_stray_times_can_be_dropped_but_not_most_rows():
    clean = table("time", str)
    faults = "#DIV/0!;101;102\n2024-02-31 09:00:00;101;102\n1970-01-01 00:00:00;101;102\n;101;102\n"
    reading = read(clean + faults.replace("#", ""), bad_rows="drop")
    assert (len(reading.data), reading.data.duration) == (len(CLEAN), 106_500)
    assert "2 rows, the first" in unused(reading)
    with pytest.raises(InputError, match="before the start"):
        read("40,20,a,b\n60,20,a,c\n0,20,a,b\n", columns="start,end,i,j", bad_rows="drop")


def test_a_spreadsheet_error_is_named():
    with pytest.raises(InputError, match=r'line 2: "#DIV/0!".*`bad_rows`'):
        case("error_cell.csv")
    assert said(case("error_cell.csv", bad_rows="drop"), "line 2")
    with pytest.raises(InputError, match=r'line 3: "#DIV/0!".*`bad_rows`'):
        read("i,j,t\na,b,20\na,b,#DIV/0!\nb,c,60\n")


def test_short_intervals_in_long_steps_are_not_inflated_in_silence():
    rows = "i,j,start,duration\na,b,0,2\nb,c,300,3\na,c,900,5\n"
    assert said(read(rows, resolution=60, time_unit="s"), "10 s of contact became 3 min")


def test_one_interval_that_outlasts_all_others_is_named():
    rows = "".join(f"a,{'bc'[k % 2]},{600 * k},{600 * k + 60}\n" for k in range(20))
    assert said(read(f"i,j,start,end\n{rows}b,c,60,600000\n"), "line 22", "longer than all")


def test_open_ends_are_cut_to_the_record():
    reading = case("open_spells.csv")
    assert (totals(reading), reading.data.duration) == ((4, 3, 1 + 3 + 1), 3)
    assert said(reading, "2 open intervals", "line 2")
    content = "i,j,start,end\na,b,09:00,09:10\na,c,09:05,\nb,c,09:20,09:30\n"
    assert totals(read(content)) == (3, 3, 600 + 1500 + 600)
    assert totals(read(content, bad_rows="drop"))[1:] == (2, 1200)


def test_a_timed_row_of_weight_0_is_no_contact():
    reading = case("time_and_weight.csv")
    assert totals(reading)[1:] == (2, 100)
    assert said(reading, '"weight" were not used')
    assert "line 4: weight 0" in unused(reading)


def test_scans_that_drift():
    reading = case("drifting_scans.txt")
    assert (reading.data.clock.resolution, totals(reading)) == (240, (3, 3, 5760))


def test_no_scan_is_lost_where_a_phone_straddles_the_grid():
    rng = random.Random(0)
    phases = {"a": 0, "b": 70, "c": 150, "d": 299.9}
    rows = [
        f"{1.65e9 + phase + 300 * k + rng.uniform(-2, 2):.3f},{phone},z{phone}\n"
        for phone, phase in phases.items()
        for k in range(40)
    ]
    data = read("t,i,j\n" + "".join(rows)).data
    assert (data.clock.resolution, len(data)) == (300, 160)


def test_dates_alone_do_not_say_how_long_a_contact_was():
    reading = case("dates_only.txt")
    assert totals(reading)[:2] == (5, 3)
    assert said(reading, "length of a contact is unknown", "`resolution`")
    stated = case("dates_only.txt", resolution="15min")
    assert (totals(stated), stated.data.duration) == ((5, 3, 3600), 28 * 86400 + 900)


def test_every_row_left_out_is_listed():
    rows = "20,1,2,-70\n20,2,1,-70\n40,3,3,-70\n40,1,-1,-70\n60,1,3,-95\n80,1,3,-60\n"
    reading = read("t,i,j,rssi\n" + rows, keep="rssi>=-80")
    assert all(f"line {line}" in unused(reading) for line in (4, 5, 6))
    assert said(reading, "1 duplicate was merged")
