import gzip
import io
import random

import pytest
import xlsxwriter

import epifill
from epifill import InputError
from epifill.base.errors import LimitError
from epifill.files import writers
from epifill.files.stored_form import content_hash
from tests.reading.forms import read
from tests.reading.packing import zipped
from tests.support.records import timelines

EPISODES = [(20 * (9 * k + step), k % 7, 7 + k % 5) for k in range(60) for step in range(4)]


def text(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def warned(reading, words):
    return any(words in warning for warning in reading.warnings)


@pytest.mark.parametrize(
    ("file", "rows", "people", "pairs"),
    [
        ("InVS13/tij_InVS.dat", 9827, 92, 755),
        ("InVS13/workplace_InVS_tij.dat.zip", 9827, 92, 755),
        ("InVS15/workplace_InVS15_tij.dat.gz", 78249, 217, 4274),
        ("SFHH/SFHH_tij.dat.gz", 70261, 403, 9565),
        ("Thiers13/HighSchool2013_proximity_net.csv.gz", 188508, 327, 5818),
        ("LyonSchool/primaryschool.csv.gz", 125773, 242, 8317),
        ("HT09/ht2009_contact_list.dat.gz", 20818, 113, 2196),
        ("Malawi/tnet_malawi_pilot.csv.gz", 102293, 86, 347),
        ("Infectious/sciencegallery_infectious_contacts.tgz", 415912, 10972, 44517),
        ("Thiers13/HighSchool2013_friendship_network.csv.gz", None, 134, 406),
        ("Thiers13/HighSchool2013_contactdiaries_network.csv.gz", None, 120, 348),
    ],
)
def test_published_files_upload_as_they_are(api, data_folder, file, rows, people, pairs):
    found = api.upload(files={"contacts": (data_folder / file).read_bytes()})
    assert (found["contacts"], found["people"], found["links"]) == (rows, people, pairs)
    assert (found["type"], found["resolution_seconds"]) == (
        ("temporal", 20) if rows else ("static", None)
    )


@pytest.mark.parametrize(
    ("content", "cause", "settled_by"),
    [
        (
            "t,i,j\n01/02/2019 08:00:00,a,b\n01/02/2019 08:00:20,a,b\n02/02/2019 08:00:00,a,c\n",
            "day first or month first",
            {"date_order": "dmy"},
        ),
        ("t;i;j\n980;a;b\n1.000;a;b\n1.020;a;c\n", "decimal or a thousands", {"decimal": ","}),
        ("t,i,j\n20,a,b\n40,a,\n40,b,c\n", 'line 3: "" in column "j"', {"ignore": "empty"}),
        (
            text((f"p{k % 6}", f"p{6 + k % 5}", 1 + k % 3) for k in range(60)),
            "times or weights",
            {"type": "static"},
        ),
        (
            text(random.Random(k).sample(range(40), 3) for k in range(300)),
            "which columns",
            {"columns": "t,i,j"},
        ),
        ("t,i,j\n0,a,b\n1,a,b\n2,a,b\n", "`keep` names no column", {"keep": "t>0"}),
    ],
    ids=["dates", "thousands", "blank", "weights", "alike", "keep"],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(content, cause, settled_by):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content, **({"keep": "rssi>3"} if "keep" in settled_by else {}))
    assert f"`{next(iter(settled_by))}`" in str(refusal.value)
    assert len(read(content, **settled_by).data.links)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("noon 1 2\n" + text(EPISODES), 'line 1: "noon"'),
        ("20 1\n" + text(EPISODES), "line 1"),
        (text(EPISODES) + "20 1 2 3\n", "line 241"),
        ('t,i,j\n20,"a,b\n40,a,c\n60,a,"d\n80,a,b\n', "line 2: a quotation mark"),
        (text([(1560384000 + t, i, j) for t, i, j in EPISODES] + [(0, 1, 2)]), 'line 241: "0"'),
        ("t i j\n1.56038E+09 a b\n1.56039E+09 a c\n", "lost its last digits"),
        ("start,end,i,j\n40,20,a,b\n", "before the start"),
        ("t,i,j\n2019-06-13T08:00:00Z,a,b\n2019-06-13T08:00:20,a,b\n", "time zone"),
        ("t,i,j\n13/06/2019 08:00,a,b\n14/06/2019 08:00,a,b\n06/15/2019 08:00,a,b\n", "line 4"),
        ("t i j\n20 a a\n", "two different people"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a PNG picture"),
        (b"\x01\x02\0\0\0\x03\x04\x05\x06\x07\x08" * 9, "not text"),
    ],
    ids=range(12),
)
def test_a_bad_row_is_named_and_never_dropped(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "move",
    [
        lambda k, t: t + 7 * (k % 50 == 3),
        lambda k, t: t + 10 * (k >= 160),
        lambda k, t: t + random.Random(k).choice([-1, 0, 1]),
        lambda k, t: t + round(random.Random(k).uniform(-0.3, 0.3), 2),
    ],
    ids=["a few rows", "another phase", "jitter", "fine jitter"],
)
def test_times_off_the_grid_do_not_shrink_the_resolution(move):
    reading = read(text((move(k, t + 100), i, j) for k, (t, i, j) in enumerate(EPISODES)))
    assert (reading.data.clock.resolution, len(reading.data)) == (20, len(EPISODES))
    assert warned(reading, "off the grid")


def test_step_numbers_warn_until_their_length_is_given():
    steps = "t i j\n" + text((t // 20, i, j) for t, i, j in EPISODES)
    assert warned(read(steps), "step numbers")
    assert content_hash(read(steps, resolution="20s").data) == content_hash(
        read(text(EPISODES)).data
    )
    as_seconds = read(steps, resolution=9, time_unit="s").data
    assert (len(as_seconds), as_seconds.clock.resolution) == (60, 9)


def test_a_proximity_study_is_filtered_and_its_placeholders_ignored():
    rows = "0,1,2,-70\n0,3,-1,0\n300,2,1,-95\n300,4,-2,-60\n300,1,3,-75\n600,4,2,-80\n"
    content = "# timestamp, user_a, user_b, rssi\n" + rows
    assert warned(read(content), "`keep`")
    reading = read(content, keep="rssi>=-80")
    assert timelines(reading.data) == {("1", "2"): (0,), ("1", "3"): (1,), ("2", "4"): (2,)}
    assert reading.read_as["ignored_ids"] == ["-1", "-2"]
    assert timelines(read(rows, columns="t,i,j,d", keep="d >= -80").data) == timelines(reading.data)
    assert "-1" in read(content, ignore="none").data.roster.ids


def test_what_is_merged_or_dropped_is_counted():
    reading = read("t i j\n20 a b\n20 b a\n20 a b\n40 c c\n40 a b\n")
    assert (reading.read_as["duplicates"], reading.read_as["self_contacts"]) == (2, 1)
    assert warned(reading, "2 duplicates")
    assert warned(reading, "1 self-contact was")
    assert reading.data.roster.ids == ("a", "b")


def test_one_person_written_in_several_ways_is_one_person():
    rows = "20,100000,Ann Lee\n40,1e+05, Ann\u00a0Lee \n60,100000.0,Ann  Lee\n"
    assert read("t,i,j\n" + rows).data.roster.ids == ("100000", "Ann Lee")


def test_a_stray_byte_in_utf8_does_not_respell_everyone():
    with pytest.raises(InputError, match="line 7 is not UTF-8"):
        read(b"t i j\n" + "20 Zoé Jürgen\n".encode() * 5 + b"40 Zo\xe9 Al\n")


def test_ids_may_start_with_a_comment_mark():
    assert len(read("i j t\n#1 #2 20\n#2 #3 40\n#1 #2 40\n").data) == 3


def test_a_day_in_its_own_column_counts_if_the_times_start_again():
    for header, days in (
        ("day", "1 1 2 2"),
        ("date", "2019-06-13 2019-06-13 2019-06-14 2019-06-14"),
    ):
        for times in ("20 40 20 40", "00:00:20 00:00:40 00:00:20 00:00:40"):
            rows = [f"{day},{t},a,b\n" for day, t in zip(days.split(), times.split(), strict=True)]
            data = read(f"{header},time,id1,id2\n" + "".join(rows)).data
            assert timelines(data) == {("a", "b"): (0, 1, 4320, 4321)}


def test_the_activity_timeline_can_be_stated():
    data = read("t i j\n100 a b\n120 a b\n400 a c\n", activity=[[60, 140], [380, 440]]).data
    assert data.clock.activity() == [(60, 140), (380, 440)]
    with pytest.raises(InputError, match="outside `activity`, one at 400"):
        read("t i j\n100 a b\n120 a b\n400 a c\n", activity="[[60, 140]]")


def test_diaries_are_made_symmetric_and_mapped_to_times():
    options = {"weight_map": "1=2min,2=10min", "duration": "1d"}
    network = read("ego,alter,weight\na,b,1\nb,a,2\na,c,1\na,c,1\n", **options).data
    assert (network.weights.tolist(), network.duration) == ([600, 240], 86400)
    with pytest.raises(InputError, match='line 1: "3"'):
        read("a b 3\nb c 1\n", **options)


CONTACTS = "t i j\n20 7 12\n40 12 30\n"


@pytest.mark.parametrize(
    "people",
    [
        "7 A F\n12 A M\n30 B F\n41 B M\n",
        "Staff list\n\nID;Sex;Department\n7,0;F;A\n12,0;M;A\n30,0;F;B\n41,0;M;B\n",
        "Matricule,Bureau\n7,A\n12,A\n30,B\n41,B\n",
        ",class,person\n0,A,7\n1,A,12\n2,B,30\n3,B,41\n",
        "7\t A \n12\tA\n30\tB\n41\tB\n41\tB\n".encode("utf-16"),
    ],
    ids=range(5),
)
def test_people_files_in_many_forms(people):
    roster = read(CONTACTS, people).data.roster
    assert (roster.ids, roster.labels) == (("7", "12", "30", "41"), list("AABB"))
    assert roster.observed.tolist() == [True, True, True, False]


def test_the_people_file_is_compared_with_the_contacts():
    reading = read(CONTACTS, "id,group,observed\n007,A,yes\n12,A,1\n50,B,TRUE\n51,B,no\n")
    assert warned(reading, 'missing from the people file, such as "30"')
    assert reading.data.roster.ids == ("12", "30", "50", "51", "007")
    assert reading.data.roster.missing.tolist() == [3]
    for people, cause in (("x A\ny B\n", "lists nobody"), ("7 A\n12 A\n7 B\n", "two groups")):
        with pytest.raises(InputError, match=cause):
            read(CONTACTS, people)


@pytest.mark.parametrize("form", ["tsv", "csv"])
def test_exports_come_back_unchanged_and_csv_runs_no_formula(form):
    content = 't,i,j\n20,=1+1,@a\n40,-x,"Lee, ""Al"""\n40,+é,007\n'
    data = read(content, "id,group\n=1+1,=SUM(A1)\n@a,\nnobody,g\n").data
    contacts, people = (
        b"".join(writers.contacts_text(data, form)),
        writers.people_text(data.roster, form),
    )
    assert content_hash(read(contacts, people).data) == content_hash(data)
    cells = (contacts + people).decode().replace("\n", ",").split(",")
    assert form == "tsv" or not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (gzip.compress(b"20 a b\n" * 10**6), {"max_unpacked_bytes": 10**5}),
        (zipped({"a": "20 a b\n" * 10**5}), {"max_unpacked_bytes": 10**5}),
        (zipped({f"day{k}": "20 a b\n" for k in range(9)}), {"max_files": 5}),
        (text(EPISODES), {"max_rows": 100}),
        ("start end i j\n0 20 a b\n20 9000 a c\n", {"max_rows": 100}),
        (text(EPISODES), {"max_people": 11}),
        ("t i j ci cj\n20 a b A B\n40 a c A C\n", {"max_groups": 2}),
        ("20 a b\n40 a " + "b" * 200 + "\n", {"max_line_bytes": 100}),
        ("20 a b x x\n", {"max_columns": 4}),
    ],
    ids=range(9),
)
def test_limits_name_their_setting(content, limit):
    with pytest.raises(LimitError, match=f"EPIFILL_{next(iter(limit)).upper()}"):
        read(content, limits=limit)


def test_tiny_files_with_absurd_extents_are_refused_or_stay_small():
    for rows in ("0,20,a,b\n20,1e12,a,c\n", "0,20,a,b\n20,1e300,a,c\n"):
        with pytest.raises(InputError, match="line 3"):
            read("start,end,i,j\n" + rows)
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(LimitError):
        read(out.getvalue())
    long = read("t i j\n0 a b\n20 a b\n4e10 a c\n4.00000002e10 a c\n", resolution=20).data
    spec = {"epidemic": {"beta": 1, "mu": 1e-9}, "population": {"total": 5}, "runs": 9}
    assert epifill.estimate(long, method="w", **spec).points[0].corrected.people == 5


def test_a_preview_stores_nothing(api):
    files = [("contacts", ("mon.txt", b"20 a b\n")), ("contacts", ("tue.txt", b"40 c a\n"))]
    preview = api.post("/v1/datasets/preview", files=files).json()
    assert preview["first_rows"] == [["20", "a", "b"], ["40", "a", "c"]]
    assert preview["read_as"]["columns"] == ["t", "i", "j"]
    assert api.get("/v1/datasets").json()["total"] == 0


def test_a_request_past_the_limit_is_refused_whether_or_not_it_says_its_size(serve):
    api = serve(max_upload_bytes=2000)
    assert api.post("/v1/datasets", files={"contacts": text(EPISODES)}).status_code == 413
    opening = b'--x\r\nContent-Disposition: form-data; name="contacts"; filename="a"\r\n\r\n'
    headers = {"content-type": "multipart/form-data; boundary=x"}
    streamed = api.post("/v1/datasets", content=iter([opening, b"1" * 3000]), headers=headers)
    assert streamed.status_code == 413
