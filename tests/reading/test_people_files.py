import re
from collections import Counter
from pathlib import Path

import pytest

from epifill import InputError
from epifill.files.stored_form import content_hash
from tests.reading.forms import read

CASES = Path(__file__).parent / "cases"
CONTACTS = (CASES / "clean_contacts.csv").read_bytes()
CLASSES = ["1A"] * 4 + ["1B"] * 4 + ["Teachers"] * 4
CLEAN = {("1A", True): 4, ("1B", True): 4, ("Teachers", True): 2, ("Teachers", False): 2}
ALL_BUT_ONE = CLEAN | {("Teachers", True): 3, ("Teachers", False): 1}
COLUMNS = {
    "id": [str(101 + k) for k in range(12)],
    "class": CLASSES,
    "name": [f"pupil {letter}" for letter in "ABCDEFGHIJKL"],
    "sex": list("FM" * 6),
    "age": "7 8 7 7 8 8 7 8 34 45 51 29".split(),  # noqa: SIM905
    "bus": ["north", "south", "east"] * 4,
    "took": list("111111111110"),
    "left": list("000000000001"),
}


def listing(layout, header=None, *, after="", **replaced):
    columns = [(COLUMNS | replaced)[name] for name in layout.split()]
    rows = "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))
    return (f"{header}\n" if header else "") + rows + after


def census(reading):
    roster = reading.data.roster
    return Counter(zip(roster.labels, roster.observed.tolist(), strict=True))


def advice(message):
    return {"people_columns": re.search(r'set `people_columns` to "(.*?)"', message)[1]}


def unused(reading):
    return [entry["what"] for entry in reading.read_as["people"].get("unused", [])]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("clean_people.csv", CLEAN),
        ("people_group_case.csv", CLEAN),
        ("people_total_row.csv", CLEAN),
        ("people_sex_and_class.txt", CLEAN),
        ("people_no_badge.csv", CLEAN),
        ("people_observed_column.csv", ALL_BUT_ONE),
    ],
)
def test_lab_files_give_the_right_people(file, expected):
    assert census(read(CONTACTS, (CASES / file).read_bytes())) == expected


@pytest.mark.parametrize(
    ("layout", "header", "total"),
    [
        ("id class", "id,class", "Gesamt,12"),
        ("id class", None, "Kokku,12"),
        ("id class", "id,class", "ทั้งหมด,12"),
        ("id class", "id,class", ",12"),
        ("id class", "id,class", "TOTAL:,12 people"),
        ("id class", "id,class", "n = 12,"),
        ("name id class", "name,badge,class", "Total,12,"),
        ("name id class", "name,badge,class", "Iš viso,12,"),
        ("name id class", "name,badge,class", "Kopā,,12"),
        ("id class age", "id,class,age", "Total,,219"),
    ],
)
def test_a_totals_row_is_no_person(layout, header, total):
    reading = read(CONTACTS, listing(layout, header, after=f"{total}\n"))
    assert census(reading) == CLEAN
    assert any(f"line {13 + bool(header)}" in what for what in unused(reading))


def test_subtotals_are_no_people_unless_every_row_is_to_count():
    lines = listing("id class", "id,class").splitlines()
    for after, name in ((13, "Teachers"), (9, "1B"), (5, "1A")):
        lines.insert(after, f"Kokku {name},4")
    people = "\n".join(lines)
    assert census(read(CONTACTS, people)) == CLEAN
    assert len(read(CONTACTS, people, ignore="none").data.roster) == 15


@pytest.mark.parametrize("last", ["Nurse,Staff", "113,12", "Sum Li,Teachers", "13,"])
def test_an_unusual_last_person_stays(last):
    classes = ["1"] * 6 + ["2"] * 6 if last == "113,12" else CLASSES
    people = listing("id class", "id,class", after=last, **{"class": classes})
    assert last.split(",")[0] in read(CONTACTS, people).data.roster.ids


def test_spellings_of_a_group_are_merged_unless_asked_not_to():
    typed = ["1A", "1 A", "1a", "1A", *CLASSES[4:11], "TEACHERS"]
    people = listing("id class", "id,class", **{"class": typed})
    reading = read(CONTACTS, people)
    assert census(reading) == CLEAN
    assert '"1 A", "1a" with "1A"' in reading.warnings[0]
    assert len(read(CONTACTS, people, ignore="none").data.roster.group_names) == 6
    in_rows = read("t i j ci cj\n20 a b 1A 1B\n40 a c 1a 1b\n").data.roster
    assert in_rows.labels == ["1A", "1B", "1B"]


@pytest.mark.parametrize("none", ["", "NA", "-", "?", "#N/A", "0", "999", "kein Sensor"])
@pytest.mark.parametrize("layout", ["name id class", "id class"])
def test_each_person_without_a_badge_counts(none, layout):
    ids = [*COLUMNS["id"][:10], none, none]
    reading = read(CONTACTS, listing(layout, layout.replace(" ", ","), id=ids))
    assert census(reading) == CLEAN
    assert len(reading.warnings) == 1
    assert "2 rows with no ID" in reading.warnings[0]


@pytest.mark.parametrize(
    ("layout", "header"),
    [
        ("id sex class age", None),
        ("id age class", None),
        ("id class sex age", "id,class,sex,age"),
        ("id bus class", "id,bus,class"),
        ("name sex class id", "Name,Geschlecht,Schulklasse,Sensor Nr"),
    ],
)
def test_clear_groups_need_no_warning_and_the_other_columns_are_listed(layout, header):
    reading = read(CONTACTS, listing(layout, header))
    assert (census(reading), reading.warnings) == (CLEAN, [])
    assert len(unused(reading)) == len(layout.split()) - 2


@pytest.mark.parametrize(
    ("layout", "header"),
    [("id bus class", "id,team,class"), ("id bus class", None), ("id bus class", "kood,buss,rühm")],
)
def test_a_second_column_of_groups_is_named_with_the_option_that_takes_it(layout, header):
    people = listing(layout, header)
    reading = read(CONTACTS, people)
    (warning,) = reading.warnings
    other = read(CONTACTS, people, **advice(warning))
    groupings = {frozenset(r.data.roster.group_names) for r in (reading, other)}
    assert groupings == {frozenset(CLASSES), frozenset(COLUMNS["bus"])}
    assert other.warnings == []


def test_the_contacts_show_which_unnamed_column_holds_the_groups():
    within = [(a, b) for a in range(12) for b in range(a) if a // 4 == b // 4]
    contacts = "t i j\n" + "".join(
        f"{t} {101 + a} {101 + b}\n" for t in (20, 40) for a, b in within
    )
    reading = read(contacts, listing("id bus class"))
    assert (reading.data.roster.labels, reading.warnings) == (CLASSES, [])


def test_columns_are_chosen_by_name_or_number():
    people = listing("id class sex", "id,class,Sexe")
    for stated in ("group=sexe", "id=1, group=3", "id,_,group"):
        assert read(CONTACTS, people, people_columns=stated).data.roster.group_names == ("F", "M")
    assert not read(CONTACTS, people, people_columns="group=_").data.roster.has_groups
    with pytest.raises(InputError, match='did you mean "class"'):
        read(CONTACTS, people, people_columns="group=clas")


@pytest.mark.parametrize(
    ("column", "name", "words"),
    [("took", "teilgenommen", ("nein", "ja")), ("left", "refused", ("FALSE", "TRUE"))],
)
def test_a_named_column_says_who_was_observed(column, name, words):
    answers = {column: [words[int(cell)] for cell in COLUMNS[column]]}
    reading = read(CONTACTS, listing(f"id {column} class", f"id,{name},class", **answers))
    assert (census(reading), reading.warnings) == (ALL_BUT_ONE, [])


@pytest.mark.parametrize("header", [None, "id,osales,class"])
@pytest.mark.parametrize("column", ["took", "left"])
def test_an_unexplained_column_of_marks_is_offered_for_who_was_observed(column, header):
    people = listing(f"id {column} class", header)
    reading = read(CONTACTS, people)
    (warning,) = reading.warnings
    assert census(reading) == CLEAN
    assert census(read(CONTACTS, people, **advice(warning))) == ALL_BUT_ONE


@pytest.mark.parametrize(("name", "words"), [("status", ("refused", "in")), ("x", ("nem", "igen"))])
def test_other_words_that_set_the_absent_apart_are_offered_too(name, words):
    took = [words[int(cell)] for cell in COLUMNS["took"]]
    people = listing("id took class", f"id,{name},class", took=took)
    (warning,) = read(CONTACTS, people).warnings
    assert census(read(CONTACTS, people, **advice(warning))) == ALL_BUT_ONE


def test_a_total_above_the_people_is_no_person():
    assert census(read(CONTACTS, listing("id class", "id,class\nKokku,12"))) == CLEAN


@pytest.mark.parametrize("start", [0, 1], ids=["header", "no header"])
def test_contacts_given_as_people_are_refused_as_such(start):
    with pytest.raises(InputError, match="looks like a contact file"):
        read(CONTACTS, b"".join(CONTACTS.splitlines(keepends=True)[start:]))


def test_the_published_lists_of_classes_raise_no_doubt(data_folder):
    contacts = (data_folder / "LyonSchool/primaryschool.csv.gz").read_bytes()
    people = (data_folder / "LyonSchool/primaryschool_metadata.txt").read_bytes()
    reading = read(contacts, people)
    assert (len(reading.data.roster.group_names), reading.warnings) == (11, [])
    stated = read(contacts, people, people_columns="id,group")
    assert content_hash(stated.data) == content_hash(reading.data)


def test_unknown_names_over_columns_of_labels_are_a_header():
    rows = [f"p{k},{'NS'[k % 2]},{'xyz'[k % 3]}x,h{k // 4}" for k in range(24)]
    contacts = "".join(f"{20 * k},p{k},p{k ^ 1}\n" for k in range(24))
    reading = read(contacts, "\n".join(["indid,locus,bmicat,hhid", *rows]))
    assert len(reading.data.roster) == 24
    assert reading.data.roster.group_names[0] == "h0"
    assert 'Column "hhid"' in reading.warnings[0]
