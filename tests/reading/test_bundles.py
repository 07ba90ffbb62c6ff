"""Every sheet of a workbook and file of an archive is used, or listed with the reason."""

import io
import pickle
import re
import sqlite3

import networkx as nx
import numpy as np
import pytest
import scipy.io
import xlsxwriter

from epifill import InputError
from epifill.files.stored_form import content_hash
from tests.reading.forms import read
from tests.reading.packing import CASES, unused, workbook, zipped
from tests.support.records import timelines

CONTACTS = (CASES / "clean_contacts.csv").read_text()
PEOPLE = (CASES / "clean_people.csv").read_text()
HEADER, *ROWS = CONTACTS.splitlines(keepends=True)
FIRST_DAY, SECOND_DAY = (HEADER + "".join(rows) for rows in (ROWS[:79], ROWS[79:]))
NOTES = "Collected in the spring by the lab\nAsk the lab for the key to the codes\n"
TOTALS = "badge,minutes\n" + "".join(f"{101 + k},{7 * k + 3}\n" for k in range(10))
PAIRS = "id1,id2,weight\n101,102,9\n101,103,4\n102,103,1\n104,101,2\n"
BOTH_KINDS = pytest.mark.parametrize("packed", [workbook, zipped])


def is_clean(reading, people=None):
    return content_hash(reading.data) == content_hash(read(CONTACTS, people).data)


def advised_sheet(reading):
    return re.search(r'set `sheet` to "(.*?)"', " ".join(reading.warnings))[1]


def test_the_lab_workbooks():
    days = read((CASES / "second_day_sheet.xlsx").read_bytes())
    assert (len(days.data), len(days.data.links), days.data.duration) == (152, 27, 106_500)
    assert (
        len(read((CASES / "second_day_sheet.xlsx").read_bytes(), sheet=advised_sheet(days)).data)
        == 79
    )
    noted = read((CASES / "read_me_sheet.xlsx").read_bytes())
    assert is_clean(noted) and "Read me" in unused(noted) and not noted.warnings
    both = read((CASES / "both_parts.xlsx").read_bytes())
    assert is_clean(both, PEOPLE) and not both.warnings
    assert both.read_as["people"]["sheets"] == ["Students"]


@BOTH_KINDS
def test_tables_are_told_apart_by_their_values(packed):
    file = packed({"Hinweise": NOTES, "Kinder": PEOPLE, "Mo": FIRST_DAY, "Di": SECOND_DAY, "x": ""})
    reading = read(file)
    assert is_clean(reading, PEOPLE) and not reading.warnings
    assert '"Hinweise"' in unused(reading) and '"x"' in unused(reading)
    assert is_clean(read(file, file), PEOPLE)
    assert is_clean(read(CONTACTS, file), PEOPLE)


def test_people_with_no_header_are_not_a_further_day():
    contacts = "".join(f"{20 * k} {100 + k % 9} {100 + (k + 1 + k % 4) % 9}\n" for k in range(90))
    people = "".join(f"{100 + k} {k % 2}A {'FM'[k % 3 > 0]}\n" for k in range(12))
    data = read(zipped({"a.dat": contacts, "b.dat": people})).data
    assert (len(data), len(data.roster.missing), data.roster.group_names) == (90, 3, ("0A", "1A"))


@BOTH_KINDS
def test_a_people_file_goes_before_the_enclosed_people(packed):
    others = PEOPLE.replace("1A", "2C")
    reading = read(packed({"Data": CONTACTS, "Students": PEOPLE}), others)
    assert is_clean(reading, others) and "Students" in unused(reading)


def test_summaries_beside_named_contacts_are_listed_without_a_warning():
    reading = read(workbook({"Totals": TOTALS, "Contacts": CONTACTS, "Pairs": PAIRS}))
    assert is_clean(reading) and not reading.warnings
    assert "Totals" in unused(reading) and "Pairs" in unused(reading)


def test_people_on_several_sheets_are_all_taken():
    reading = read(workbook({"Data": CONTACTS, "Info": PEOPLE, "Away": "id,class\n201,1A\n202,1B"}))
    assert len(reading.data.roster.missing) == 4
    assert '"Away" were added' in reading.warnings[0]


@BOTH_KINDS
@pytest.mark.parametrize(
    "names",
    [("2024-03-13", "2024-03-14"), ("13.3.2024", "14.3.2024"), ("Tag 1", "Tag 2"), ("Wed", "Thu")],
)
def test_the_day_may_stand_in_the_name_alone(packed, names):
    days = (re.sub(r"2024-03-1\d ", "", day) for day in (FIRST_DAY, SECOND_DAY))
    tables = list(zip(names, days, strict=True))
    reading = read(packed(dict(tables if packed is workbook else tables[::-1])))
    assert (timelines(reading.data), reading.warnings) == (timelines(read(CONTACTS).data), [])


def test_a_damaged_day_is_refused():
    with pytest.raises(InputError, match=r"day2\.csv"):
        read(zipped({"day1.csv": FIRST_DAY, "day2.csv": SECOND_DAY + "\0x\n"}))


def test_a_chart_is_no_obstacle():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Data!$B$2:$B$3"})
        book.add_chartsheet("Figure").set_chart(chart)
        sheet = book.add_worksheet("Data")
        for number, line in enumerate(CONTACTS.splitlines()):
            sheet.write_row(number, 0, line.split(","))
    assert is_clean(read(out.getvalue()))


def test_a_table_that_could_be_contacts_is_named_with_an_option_that_reads_it():
    book = workbook({"Contacts": FIRST_DAY, "Late arrivals": SECOND_DAY})
    assert len(read(book).data) == 79
    assert is_clean(read(book, sheet=advised_sheet(read(book))))
    archive = zipped({"s/sensors.csv": CONTACTS, "s/contact_diaries.csv": PAIRS})
    assert is_clean(read(archive))
    assert len(read(archive, sheet=advised_sheet(read(archive))).data.links) == 4
    with pytest.raises(InputError, match='did you mean "sensors'):
        read(archive, sheet="sensor.csv")


@BOTH_KINDS
def test_what_could_change_the_dataset_is_never_left_in_silence(packed):
    outages = "id,start,end\n101,2024-03-13 10:00:00,2024-03-13 11:00:00\n"
    assert "`outages`" in read(packed({"Data": CONTACTS, "Outages": outages})).warnings[0]
    twice = read(packed({"Data": CONTACTS, "Students": PEOPLE + "101,Teachers\n"}))
    assert is_clean(twice) and "two groups" in twice.warnings[0]


def test_foreign_files_in_an_archive_are_listed():
    reading = read(zipped({"a.csv": CONTACTS, "more.json": '{"a": 1}', "paper.pdf": "%PDF-1.4"}))
    assert is_clean(reading) and "paper.pdf" in unused(reading)
    assert len(reading.warnings) == 1 and "JSON" in reading.warnings[0]
    with pytest.raises(InputError, match=r"no table, only \"paper\.pdf"):
        read(zipped({"paper.pdf": "%PDF-1.4"}))


def saved(write):
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE contacts (t, i, j)")
    return connection.serialize()


PATH = nx.path_graph(4)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"nodes": [{"id": 1}], "links": []}', "JSON"),
        ('[\n {"t": 20, "i": 1, "j": 2}\n]'.encode("utf-16"), "JSON"),
        ("[" + "[20, 1, 2], " * 30_000 + "[]]", "JSON"),
        ("[20, 1, 2]\n[40, 1, 2]\n", "JSON"),
        ("% made by Pajek\n" + "\n".join(nx.generate_pajek(PATH)), "Pajek"),
        ('Creator "igraph"\nVersion 1\n' + "\n".join(nx.generate_gml(PATH)), "GML"),
        ("// school\nstrict graph G {\n a -- b\n}", "DOT"),
        ("DL n=3\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("<!DOCTYPE html><table><tr><td>1&nbsp;<td>2</table>", "HTML"),
        ('<?xml version="1.0"?><rows><row t="1"/></rows>', "XML"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "JPEG"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
        (b"RDX3\nX\n\0\0\0\3", "R data"),
        (b"<stata_dta><header>", "Stata"),
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        (saved(lambda out: scipy.io.savemat(out, {"a": np.eye(3)})), "MATLAB"),
        (saved(lambda out: np.save(out, np.eye(3))), "numpy"),
        (saved(lambda out: np.savez(out, np.eye(3), np.eye(2))), "numpy"),
        (pickle.dumps(PATH), "pickle"),
        (database(), "SQLite"),
    ],
    ids=lambda value: value if len(value) < 8 else "",
)
def test_other_formats_are_refused_by_name(content, name):
    for files in ((content,), (CONTACTS, content)):
        with pytest.raises(InputError, match=f"is .*{name}.*, which epifill does not read"):
            read(*files)


@pytest.mark.parametrize("one", ["graph", "[a]", "<a>", "BM", "dl", "{a}", "*a"])
def test_an_id_that_starts_like_another_format_is_still_an_id(one):
    assert one in read(f"{one} b\nb c\nc {one}\n", columns="i,j").data.roster.ids
