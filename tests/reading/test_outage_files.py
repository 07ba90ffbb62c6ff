import io
import warnings
from datetime import UTC, date, datetime

import pandas as pd
import polars as pl
import pytest

import epifill
from epifill import InputError

HOUR = 3600
MONDAY = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp())
PEOPLE = {"a": "1A", "b": "1A", "c": "1B", "d": "1B", "gone": "1B"}
# Every ten minutes from 8:00 to 16:00, Monday to Thursday. "a" is seen on Monday alone.
ROWS = [
    (MONDAY + day * 24 * HOUR + second, *pair)
    for day in range(4)
    for second in range(8 * HOUR, 16 * HOUR + 1, 600)
    for pair in ["bc", "cd", "ab"][: 2 + (day == 0)]
]
FIRST, LAST = 8, 3 * 24 + 16


def read(outages, rows=ROWS, people=PEOPLE, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        given = io.BytesIO(outages.encode()) if isinstance(outages, str) else outages
        return epifill.read(rows, people, outages=given, columns="t,i,j", **options)


def off(data):
    """Who, and the hours since Monday's midnight of their first and last step."""
    hours = ((data.clock.times(data.outages.spans[:, 1:] - [0, 1]) - MONDAY) / HOUR).round(1)
    return [
        (data.roster.ids[p], *pair)
        for p, pair in zip(data.outages.spans[:, 0], hours.tolist(), strict=True)
    ]


FORMS = {
    (24, 71.8): [
        "id,start,end\na,2024-03-05,2024-03-06",
        "a;05/03/2024;06/03/2024",
        "a;03/05/2024;03/06/2024",
        "id,first day,last day\na,5 Mar 2024,6 Mar 2024",
        "a 20240305 20240306",
        "id,start,end\na,2024-03-05 00:00,2024-03-06",
        pl.DataFrame({"id": ["a"], "start": [date(2024, 3, 5)], "end": [date(2024, 3, 6)]}),
        pd.DataFrame(
            {
                "id": ["a"],
                "start": pd.to_datetime(["2024-03-05"]),
                "end": pd.to_datetime(["2024-03-06"]),
            }
        ),
    ],
    (24, 47.8): [
        "id,date\na,2024-03-05",
        "a,2024-03-05",
        "id,day\na,2",
        "id,date,start,end\na,2024-03-05,,",
    ],
    (33, 36): [
        "id,date,start,end\na,2024-03-05,09:00,12:00",
        "a,2024-03-05,09:00,12:00,flat battery",
        "badge;day;from;to;note\na;5.3.2024;9h;12h00;room 2",
        "id,day,start,end\na,2,9am,12pm",
        "id,date,start,end\na,45356,09:00,12:00",
        "id,start,end\na,2024-03-05 09:00,12:00",
        "who,off,on\na,2024-03-05T10:00+01:00,2024-03-05 12:00",
        "a,2024-03-05 09:00,2024-03-05 11:00\na,2024-03-05 10:00,2024-03-05 12:00",
    ],
    (33, 35.8): [
        "id,start,duration (h)\na,2024-03-05 09:00,3",
        "id,start,end,duration\na,2024-03-05 09:00,,3:00",
    ],
    (39, 57): [
        "id,start date,start time,end date,end time\na,2024-03-05,15:00,2024-03-06,09:00",
        "a,2024-03-05,15:00,2024-03-06,09:00",
        "id,date,start,end\na,2024-03-05,15:00,09:00",
    ],
    (33, LAST): [
        "id,start,end\na,2024-03-05 09:00,",
        "id,start,end\na,2024-03-05 09:00,NA",
        "id,time\na,2024-03-05 09:00",
        "id,date,time\na,2024-03-05,09:00",
        "id,battery died\na,2024-03-05 09:00",
        f"a {MONDAY + 33 * HOUR}",
        "a,2024-03-05 09:00,2025-01-01",
        [("a", MONDAY + 33 * HOUR, None)],
        pd.DataFrame({"id": "a", "start": MONDAY + 33 * HOUR, "end": [None, MONDAY + 40 * HOUR]}),
    ],
    (24, LAST): ["id,since\na,2024-03-05", "id,start_date,end_date\na,2024-03-05,"],
    (FIRST, 33): ["id,start,end\na,,2024-03-05 09:00", "a,,2024-03-05 09:00"],
}


@pytest.mark.parametrize(("hours", "file"), [(h, f) for h, files in FORMS.items() for f in files])
def test_outages_are_read_as_people_write_them(hours, file):
    assert off(read(file)) == [("a", *hours)]


@pytest.mark.parametrize(
    ("header", "who", "meant"),
    [
        ("id", "1B", "cd"),
        ("class", "1A", "ab"),
        ("id,group", ",1A", "ab"),
        ("id,group", "all,1A", "ab"),
        ("id,group", "a,1A", "a"),
        ("id", "*", "abcd"),
        ("id", "All", "abcd"),
        ("note", "", "abcd"),
    ],
)
def test_a_row_may_name_a_group_or_everyone(header, who, meant):
    data = read(f"{header},start,end\n{who},2024-03-05,2024-03-05")
    assert off(data) == [(person, 24, 47.8) for person in meant]


def test_an_id_comes_before_a_group_and_everyone():
    people = {"a": "b", "b": "x", "c": "b", "d": "x", "all": "x"}
    for who, meant in {"b": ["b"], "group:b": ["a", "c"], "all": ["all"]}.items():
        assert [row[0] for row in off(read(f"{who},2024-03-05", people=people))] == meant


def test_a_day_on_which_nothing_was_recorded_stays_an_outage():
    rows = [row for row in ROWS if (row[0] - MONDAY) // (24 * HOUR) != 1]
    assert off(read("*,2024-03-05", rows)) == [(person, 24, 47.8) for person in "abcd"]


def test_a_midnight_is_no_date_if_the_person_is_seen_that_day():
    data = read("b,2024-03-05 00:00,2024-03-06 00:00")
    assert off(data) == [("b", 24, 48)]
    assert "midnight" in data.warnings[-1]


def test_outages_beyond_the_record_are_warned_of():
    data = read("a,2024-03-08 09:00,2024-03-08 12:00")
    assert data.outages is None
    assert "1 outage outside the record" in data.warnings[-1]


def test_suspects_and_known_outages_share_a_file():
    data = read("id,start,end\na,2024-03-05,2024-03-05\nb,,")
    assert (off(data), data.outages.suspects.tolist()) == ([("a", 24, 47.8)], [1])


def test_a_zone_that_only_the_contacts_have_is_warned_of():
    rows = [(f"{datetime.fromtimestamp(t, UTC):%F %T}+01:00", i, j) for t, i, j in ROWS]
    assert "time zone" in read("a,2024-03-05 09:00,", rows).warnings[-1]


@pytest.mark.parametrize(
    ("file", "complaint"),
    [
        ("a,100,200", "outside the record"),
        ("a,09:00,12:00", "on which day"),
        ("id,date,start,end\na,2024-03-05,9,12", "not a time of day"),
        ("a,2024-03-06,2024-03-04", "before the start"),
        ("a,2024-03-05 09:00,noon", '"noon"'),
        ("id,start,end\n,2024-03-05,2024-03-06", "line 2"),
        ("id,start,end\n1C,2024-03-05,2024-03-06", '"1C"'),
    ],
)
def test_what_cannot_be_read_is_refused(file, complaint):
    with pytest.raises(InputError, match=complaint):
        read(file)
