"""Each column gets the right role, or a message names the doubt and an option that settles it."""

import io
import random
import re
from datetime import date, datetime, timedelta

import pytest
import xlsxwriter

from epifill import InputError
from epifill.files.stored_form import content_hash
from tests.reading.forms import read
from tests.reading.lab_tables import CASES, clean_timelines, table
from tests.support.records import timelines

NAMES = ["ada", "bo", "cy", "di", "ed", "flo", "gus", "hal"]


def case(name, **options):
    return read((CASES / name).read_bytes(), **options)


def text(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header]] * bool(header) + [*rows])


def advised(message):
    return re.findall(r"`columns=([^`]*)`", str(message))


def is_clean(reading):
    return (timelines(reading.data), reading.data.clock.resolution) == (clean_timelines(), 20)


@pytest.mark.parametrize(
    "name",
    [
        "date_and_time_cells.xlsx",
        "named_date_column.csv",
        "french_time_header.csv",
        "duration_unit_in_header.csv",
        "german_end_header.csv",
    ],
)
def test_lab_files_give_the_clean_record(name):
    reading = case(name)
    assert is_clean(reading)
    assert reading.warnings == []


@pytest.mark.parametrize(
    "layout",
    [
        "Päivä=date,Kello=clock,Henkilö A=i,Henkilö B=j",
        "日期=date,时间=clock,甲=i,乙=j",
        "clock,date,i,j",
        "Wer=i,Wen=j,Tag=date,von=clock,bis=end_clock",
        "from=moment,to=end,who=i,whom=j",
        "id1=i,id2=j,start date=date,start time=clock,end date=end_date,end time=end_clock",
        "Date=padded_date,Time=padded_clock,id1=i,id2=j",
        "Fecha=compact_date,Hora=clock,uno=i,otro=j",
        "date=date,time=twelve,ampm=half,id1=i,id2=j",
        "Jahr=year,Monat=month,Tag=day,Uhrzeit=clock,Tier A=i,Tier B=j",
        "year,month,day,hour,minute,second,i,j",
        "date=date,h=hour,m=minute,s=second,id1=i,id2=j",
        "date=date,start hour=hour,start min=minute,start sec=second,"
        "end hour=end_hour,end min=end_minute,end sec=end_second,id1=i,id2=j",
        "nap=day_number,ido=clock,egyik=i,masik=j",
        "gün=date,saniye=into_day,kim=i,kimle=j",
        "timestamp=unix,date=date,time=clock,id1=i,id2=j",
        "elapsed=elapsed,id1=i,id2=j",
        "id=key,user=i,peer=j,created=moment,battery=battery,study=study",
        "Nr=row,Zeit=unix,Sender=i,Empfänger=j,Temp=heat,Raum=room",
        "t=unix,ego=i,ego_class=group_i,alter=j,alter_class=group_j",
        "id1=i,id2=j,time=moment,Duración (minutos)=length_min",
        "id1=i,id2=j,time=moment,durationMs=length_ms",
        "id1=i,id2=j,Ende=end,Beginn=moment",
    ],
)
def test_clear_evidence_needs_no_option_and_no_warning(layout):
    reading = read(table(layout))
    assert is_clean(reading)
    assert reading.warnings == []
    assert reading.read_as["columns"].count("_") == len(reading.read_as.get("unused", []))


@pytest.mark.parametrize(
    ("layout", "named"),
    [
        ("i,j,date,clock,end_date,end_clock", "starts and ends"),
        ("id1=i,id2=j,start=moment,minutes=length_min", '"minutes" was taken for how long'),
        ("time=elapsed,a=i,b=j,on=state_bit", '"on" was taken to say when'),
        ("uploaded_at=uploaded,seen_at=moment,me=i,other=j", '"uploaded_at" was not used'),
    ],
)
def test_a_likely_reading_is_taken_and_said(layout, named):
    reading = read(table(layout))
    assert is_clean(reading)
    assert named in " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("layout", "named"),
    [
        ("id1=i,id2=j,date=date,time=clock,süre=length_clock", "süre"),
        ("id1=i,id2=j,time=moment,vége=end", "vége"),
        ("session=day_number,time=into_day,id1=i,id2=j", "session"),
    ],
)
def test_an_unused_column_that_matters_is_named_with_an_option_that_works(layout, named):
    (warning,) = [warning for warning in read(table(layout)).warnings if named in warning]
    assert is_clean(read(table(layout), columns=advised(warning)[0]))


def test_every_unused_column_is_listed_with_its_reason():
    content = table("Nr=row,time=moment,id1=i,id2=j,study=study,valid=flag")
    reading = read(content)
    reasons = {entry["what"]: entry["why"] for entry in reading.read_as["unused"]}
    assert list(reasons) == ['column "Nr"', 'column "study"', 'column "valid"']
    assert "one value" in reasons['column "study"']
    (keep,) = re.findall(r"`keep=([^`]*)`", " ".join(reading.warnings))
    assert len(read(content, keep=keep).data) == content.count(",1\n")
    assert len(read(content, columns="_,t,i,j").read_as["unused"]) == 3


def test_columns_that_could_be_the_groups_are_offered():
    content = table("t=unix,id1=i,id2=j,x=group_i,y=group_j")
    (warning,) = read(content).warnings
    assert read(content, columns=advised(warning)[0]).data.roster.labels[:2] == ["B", "A"]


def test_a_third_person_in_a_row_is_not_dropped_in_silence():
    rng = random.Random(0)
    rows = [(20 * k, *rng.sample(NAMES, 3)) for k in range(40)]
    assert '"id3" was not used' in read(text("t,id1,id2,id3", rows)).warnings[0]


def test_days_of_the_month_need_their_year():
    rows = [(1, 31, "09:00:00", "a", "b"), (1, 31, "09:00:20", "a", "b")]
    rows += [(2, 1, "09:00:00", "a", "b")]
    with pytest.raises(InputError, match="no year"):
        read(text("month,day,time,id1,id2", rows))
    dated = read(text("year,month,day,time,id1,id2", [(2024, *row) for row in rows]))
    assert timelines(dated.data) == {("a", "b"): (0, 1, 4320)}


def test_a_workbook_with_a_date_and_a_time_column_is_the_published_record(data_folder):
    published = (data_folder / "InVS13/tij_InVS.dat").read_text()
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as workbook:
        sheet = workbook.add_worksheet()
        day, clock = (workbook.add_format({"num_format": f}) for f in ("dd/mm/yy", "hh:mm:ss"))
        sheet.write_row(0, 0, ["Date", "Time", "Badge 1", "Badge 2"])
        for row, line in enumerate(published.splitlines(), 1):
            t, i, j = map(int, line.split())
            moment = datetime(2013, 6, 24) + timedelta(seconds=t)
            sheet.write_datetime(row, 0, moment.date(), day)
            sheet.write_datetime(row, 1, moment.time(), clock)
            sheet.write_row(row, 2, [i, j])
    reading = read(out.getvalue())
    assert timelines(reading.data) == timelines(read(published).data)
    assert reading.warnings == []


@pytest.mark.parametrize(
    ("name", "columns", "people", "links"),
    [
        ("sorted_weights.txt", "i,j,w", 13, 30),
        ("intervals_and_counters.dat", "i,j,start,end,_,_", 23, 26),
        ("i_j_one_t.edges", "i,j,_,t", 14, 17),
        ("named_animals.csv", "date,_,_,_,i,j,hour,minute,second,duration", 8, 14),
    ],
)
def test_other_layouts_are_found_and_can_be_stated(name, columns, people, links):
    reading = case(name)
    assert ",".join(reading.read_as["columns"]) == columns
    assert (len(reading.data.roster.ids), len(reading.data.links)) == (people, links)
    assert content_hash(case(name, columns=columns).data) == content_hash(reading.data)


def seconds_in_contact(data):
    return len(data) * data.clock.resolution


def test_other_layouts_keep_their_amount_of_contact():
    assert case("sorted_weights.txt").data.weights.sum() == 263
    assert len(case("i_j_one_t.edges").data) == 28
    assert seconds_in_contact(case("named_animals.csv").data) == 1413
    intervals = case("intervals_and_counters.dat").data
    assert seconds_in_contact(intervals) == pytest.approx(4700, rel=0.02)


def test_an_id_in_two_columns_is_joined_by_the_advised_option():
    with pytest.raises(InputError, match="ID seems to be in two columns") as refusal:
        case("two_part_ids.csv")
    data = case("two_part_ids.csv", columns=advised(refusal.value)[0]).data
    assert data.roster.ids == ("A-1", "A-2", "A-3", "B-1", "B-2", "B-3")
    assert (len(data.links), seconds_in_contact(data)) == (5, 160)


def test_columns_that_share_no_value_are_doubted():
    with pytest.raises(InputError, match='"user_id" and "peer_id" share no value'):
        case("app_log.csv")
    ward = text("t,i,j", [(20 * k, f"nurse{k % 3}", f"bed{k % 7}") for k in range(40)])
    (warning,) = read(ward).warnings
    assert "share no value" in warning
    assert read(ward, columns=advised(warning)[0]).warnings == []


def test_row_numbers_taken_for_people_are_doubted():
    rows = [(k + 1, 1_700_000_000 + 20 * k, 3 + k * 7 % 20) for k in range(60)]
    assert '"n" counts up like row numbers' in read(text("n,time,badge", rows)).warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        *(path.read_bytes() for path in sorted(CASES.glob("*people*"))),
        text("", [(k + 1, k % 4 + 1) for k in range(40)]),
        text("", [(k + 101, k % 4 + 1, 20 + k * 7 % 30) for k in range(40)]),
        text("Vorname,Nachname,Klasse", [(n, f"{n}son", "ab"[len(n) % 2]) for n in NAMES]),
    ],
    ids=lambda content: str(len(content)),
)
def test_a_people_file_is_refused_as_contacts(content):
    with pytest.raises(InputError, match=r"people file.*swapped"):
        read(content, (CASES / "clean_contacts.csv").read_bytes())


def test_published_people_files_are_refused_as_contacts(data_folder):
    paths = sorted(data_folder.glob("*/*metadata.txt"))
    assert paths
    for path in paths:
        with pytest.raises(InputError, match="looks like a people file"):
            read(path.read_bytes())


def by_day(choices):
    rng = random.Random(0)
    return [(date(2021, 1, 1) + timedelta(k), *rng.choices(choices, k=8)) for k in range(30)]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        (",".join(["date", *NAMES]), by_day([0, 1]), "table of presence"),
        (",".join(["date", *NAMES]), by_day(["x", ""]), "table of presence"),
        ("date,11,12,13,14,15,16,17,18", by_day([0, 1]), "table of presence"),
        (",".join(["date", *NAMES]), by_day(range(6)), "not look like a table of contacts"),
        ("", [row[:3] for row in by_day([k / 7 for k in range(999)])], "hold measurements"),
        ("time,id,room", [(20 * k, k % 9, "hall") for k in range(20)], "file of locations"),
    ],
    ids=range(6),
)
def test_a_table_of_something_else_is_refused_as_such(header, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(text(header, rows))
