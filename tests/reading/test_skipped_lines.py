import pytest

from epifill import InputError
from epifill.files import writers
from epifill.files.stored_form import content_hash
from tests.reading.forms import read
from tests.reading.test_people_files import CASES, CLEAN, CONTACTS, census, listing
from tests.support.records import timelines

ROWS = [(f"{1 + k % 4}", f"{5 + k % 3}", f"{20 * k}") for k in range(24)]


def table(rows, delimiter=",", top="", end=""):
    return top + "".join(delimiter.join(row) + "\n" for row in rows) + end


def skipped(notes):
    lines = (entry for entry in notes.get("unused", []) if ", line" in entry["what"])
    return {entry["why"]: entry["what"].partition(", ")[2] for entry in lines}


def test_an_id_that_starts_with_a_hash_keeps_its_contacts():
    data = read((CASES / "hash_id.csv").read_bytes()).data
    assert (len(data.roster), len(data.links), len(data)) == (10, 27, 152)
    assert "#101" in data.roster.ids


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("marked", ["1", "15", "1234", "1234567"])
@pytest.mark.parametrize("mark", "#%")
def test_marked_ids_survive_beside_true_comments(mark, marked, header, delimiter):
    rows = [(mark * (i in marked) + i, mark * (j in marked) + j, t) for i, j, t in ROWS]
    rows[9:9] = [(f"{mark} after lunch",), (f"{mark}restarted",)]
    top = f"{mark} 24 7 7\n" + table([("i", "j", "t")], delimiter) * header
    reading = read(table(rows, delimiter, top), columns="i,j,t")
    assert (len(reading.data), len(reading.data.roster)) == (24, 7)
    assert skipped(reading.read_as) == {
        "it is a comment": f"lines 1, {11 + header} and {12 + header}"
    }


@pytest.mark.parametrize(("header", "struck"), [("i,j,t", "#1,7,900"), ("t,i,j", "#900,1,7")])
def test_a_row_that_was_struck_out_stays_out(header, struck):
    rows = [row if header == "i,j,t" else row[::-1] for row in ROWS]
    reading = read(table(rows, top=f"{header}\n", end=f"{struck}\n"))
    assert len(reading.data) == 24
    assert "line 26 looks like a row" in reading.warnings[0]


@pytest.mark.parametrize(
    "people", ["#a\nb\nc\nd\n", "#a,X\nb,Y\nc,Y\nd,Y\n", "id,group\n#a,X\nb\nc,Y\nd,Y"]
)
def test_a_marked_id_from_the_contacts_is_found_in_the_people_file(people):
    reading = read("t,i,j\n20,#a,b\n40,b,c\n", people)
    assert reading.data.roster.ids == ("#a", "b", "c", "d")
    assert not any("missing" in warning for warning in reading.warnings)


@pytest.mark.parametrize("form", ["tsv", "csv"])
@pytest.mark.parametrize("static", [False, True])
@pytest.mark.parametrize(
    "ids",
    [["#1", "%2", "#3"], ["#a", "a", "b"], ["#", "# b", "%%"], ["#x", "7", "%nobody"]],
    ids=str,
)
def test_exports_with_marked_ids_read_back_whole(ids, static, form):
    one, other, absent = (f'"{person}"' for person in ids)
    pairs = [(one, other), (one, "p"), (other, "q"), ("p", "q"), ("q", "r")]
    rows = [(*pair, str(60 * (k % 2) + 20 * n)) for k, pair in enumerate(pairs) for n in (1, 2)]
    people = table([(p, "A") for p in (one, other, absent, *"pqr")], top="id,group\n")
    data = read(table(rows, top="i,j,w\n" if static else "i,j,t\n"), people).data
    assert len(data.roster) == 6
    contacts = b"".join(writers.contacts_text(data, form))
    again = read(contacts, writers.people_text(data.roster, form)).data
    assert content_hash(again) == content_hash(data)


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("footer", ["(rows: 24)", "Exported by the reader on Monday", "Total{0}24"])
def test_titles_fences_and_footers_are_listed(footer, delimiter):
    header = table([("i", "j", "t")], delimiter)
    end = f"```\n\n{footer.format(delimiter)}\n"
    reading = read(table(ROWS, delimiter, f"Contacts\n```csv\n{header}", end))
    assert timelines(reading.data) == timelines(read(table(ROWS, top="i,j,t\n")).data)
    assert skipped(reading.read_as) == {
        "it is a title": "line 1",
        "it is a fence or a rule": "lines 2 and 28",
        "it is a footer": "line 30",
    }


@pytest.mark.parametrize("last", ["3", "3,6", "Ann"])
def test_a_last_row_that_was_cut_short_is_no_footer(last):
    rows = [("Ann" if i == "1" else i, j, t) for i, j, t in ROWS]
    with pytest.raises(InputError, match="line 26"):
        read(table(rows, top="i,j,t\n", end=last))


@pytest.mark.parametrize(
    "people",
    [
        "```\n" + listing("id class", "id,class") + "```\n",
        listing("id class", after="\nSource: the school office\n"),
        "| id | class |\n|---|:---:|\n"
        + "".join(f"| {line.replace(',', ' | ')} |\n" for line in listing("id class").split()),
    ],
    ids=["fence", "footer", "markdown table"],
)
def test_what_surrounds_a_people_file_is_no_person(people):
    reading = read(CONTACTS, people)
    assert census(reading) == CLEAN
    assert skipped(reading.read_as["people"])


@pytest.mark.parametrize("end", ["#60,1,2\n#80,1,3\n#100,1,4\n#120,1,4\n", "#a=1\n#b=2\n#c\n#d\n"])
def test_comments_may_outnumber_the_rows(end):
    assert len(read("t,i,j\n20,1,2\n40,1,2\n" + end).data) == 2


@pytest.mark.parametrize(
    ("header", "columns"), [("nap óra a b\n", None), ("", "date,t,i,j"), ("", "t,i,j")]
)
def test_a_date_and_its_time_are_one_cell_or_two_as_the_columns_are_counted(header, columns):
    rows = [
        ("2024-03-13", f"09:{k // 3:02}:{k % 3 * 20:02}", i, j) for k, (i, j, _) in enumerate(ROWS)
    ]
    data = read(table(rows, " ", header), columns=columns).data
    assert timelines(data) == timelines(read(table(ROWS, top="i,j,t\n")).data)
