"""Files whose meaning hangs on a column or row that is easy to pass over."""

import random
import re

import pytest

from epifill import InputError
from tests.reading.forms import read
from tests.support.records import timelines

MIDNIGHT = 1_684_108_800
_RNG = random.Random(3)
EPISODES = [
    (day * 86_400 + 32_400 + 200 * k, 20 * _RNG.randint(1, 5), *_RNG.sample("ABCDEF", 2))
    for day in range(2)
    for k in range(60)
]
ROWS = [(start + k, i, j) for start, length, i, j in EPISODES for k in range(0, length, 20)]
EVENTS = [
    (start + length * (1 - is_up), i, j, is_up)
    for start, length, i, j in EPISODES
    for is_up in (1, 0)
]


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def clock(seconds):
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def assert_true_record(reading):
    found = {(*pair, step) for pair, steps in timelines(reading.data).items() for step in steps}
    assert found == {(*sorted((i, j)), (t - ROWS[0][0]) // 20) for t, i, j in ROWS}


def advised(content, column):
    """The options in the warning that names a column."""
    (warning,) = [w for w in read(content).warnings if f'"{column}"' in w]
    return [{name: value} for name, value in re.findall(r"`(\w+)=([^`]+)`", warning)]


def unused(read_as):
    return {entry["what"]: entry["why"] for entry in read_as["unused"]}


@pytest.mark.parametrize("words", [("poistui", "saapui"), ("2", "1"), ("onLost", "onFound")])
def test_unfamiliar_states_are_told_by_their_order(words):
    content = table("t,i,j,what", [(t, i, j, words[up]) for t, i, j, up in EVENTS])
    assert_true_record(read(content, **advised(content, "what")[0]))


def test_two_words_in_no_order_are_not_states():
    content = table(
        "t,i,j,what", [(*row, ("in", "aside")[k % 7 > 0]) for k, row in enumerate(ROWS)]
    )
    with pytest.raises(InputError, match="neither begins"):
        read(content, columns="t,i,j,state")


def test_both_badges_log_each_event():
    rows = [(t, *p, ("leave", "join")[up]) for t, i, j, up in EVENTS for p in ((i, j), (j, i))]
    assert_true_record(read(table("t,i,j,event", rows)))


def test_other_events_do_not_hide_a_log():
    rows = [(t, i, j, ("down", "up")[up]) for t, i, j, up in EVENTS]
    rows += [(start + 10, i, j, "heartbeat") for start, _, i, j in EPISODES[::2]]
    content = table("t,i,j,event", sorted(rows))
    with pytest.raises(InputError, match=r"heartbeat.*`bad_rows`"):
        read(content)
    assert_true_record(read(content, bad_rows="drop"))


@pytest.mark.parametrize(
    ("real", "false", "choice"), [("ja", "nee", 0), ("evet", "hay\u0131r", 0), ("", "x", 1)]
)
def test_marks_on_rows_are_offered_to_keep(real, false, choice):
    rows = [(*row, real) for row in ROWS] + [(t + 20_000, i, j, false) for t, i, j in ROWS[:30]]
    content = table("t,i,j,mark", sorted(rows))
    assert_true_record(read(content, **advised(content, "mark")[choice]))


@pytest.mark.parametrize("key", [lambda row: row, lambda row: (row[0], row[2], row[3])])
def test_days_are_noticed_in_rows_sorted_by_people(key):
    rows = sorted(((i, j, 1 + t // 86_400, t % 86_400) for t, i, j in ROWS), key=key)
    content = table("i,j,nap,t", rows)
    assert_true_record(read(content, **advised(content, "nap")[0]))


def test_short_dotted_dates_need_no_known_header():
    rows = sorted((i, j, f"{15 + t // 86_400}.05.23", clock(t)) for t, i, j in ROWS)
    reading = read(table("logger,seen,dato,kl", rows))
    assert_true_record(reading)
    assert not reading.warnings


def test_a_time_of_day_may_have_dots():
    rows = [(f"{15 + t // 86_400}.5.2023", clock(t).replace(":", "."), i, j) for t, i, j in ROWS]
    assert_true_record(read(table("pvm,klo,laite,toinen", rows)))


@pytest.mark.parametrize("values", [("2.4.10", "2.4.11"), ("N", "S")])
def test_versions_and_wings_raise_no_doubt(values):
    rng = random.Random(0)
    rows = [(MIDNIGHT + t, i, j, rng.choice(values)) for t, i, j in ROWS]
    assert not read(table("t,i,j,other", rows)).warnings


def test_a_date_may_end_in_a_dot():
    rows = [(f"2023.05.{15 + t // 86_400}. {clock(t)}", i, j) for t, i, j in ROWS]
    assert_true_record(read(table("mikor,egyed,társ", rows)))


def test_a_date_of_birth_is_not_the_day_of_a_contact():
    rows = [
        (f"2023-05-{15 + t // 86_400} {clock(t)}", i, j, f"2010-03-{ord(i) - 50}")
        for t, i, j in ROWS
    ]
    assert not read(table("t,i,j,born", rows)).warnings


def test_an_end_may_come_before_its_start():
    rows = [(MIDNIGHT + t + length, MIDNIGHT + t, i, j) for t, length, i, j in EPISODES]
    content = table("konec,zacatek,i,j", rows)
    assert_true_record(read(content, **advised(content, "konec")[0]))


def test_the_time_of_an_upload_is_no_end():
    def moment(t):
        return f"2023-05-{15 + t // 86_400} {clock(t)}"

    rows = [(moment(t), i, j, moment(t // 3600 * 3600 + 3700)) for t, i, j in ROWS]
    reading = read(table("timestamp,i,j,uploaded", rows))
    assert not reading.warnings
    assert 'column "uploaded"' in unused(reading.read_as)


def test_weights_before_the_people_are_offered():
    rows = [(1 + i * j % 4, f"p{i}", f"p{j}") for i in range(10) for j in range(i)]
    content = table("kertaa,eka,toka", sorted(rows))
    data = read(content, **advised(content, "kertaa")[0]).data
    assert sorted(data.weights) == sorted(row[0] for row in rows)


def test_a_repeated_header_and_a_dated_footer_are_listed():
    reading = read(table("t,i,j", ROWS[:9]) + table("t,i,j", ROWS[9:]) + "Exported 16 May 2023\n")
    assert_true_record(reading)
    assert set(unused(reading.read_as).values()) == {"it repeats the header", "it is a footer"}


def test_a_people_file_of_words_keeps_its_foreign_header():
    rows = [(name, "ab"[k % 2], "NS"[k // 4]) for k, name in enumerate("ABCDEFGH")]
    people = table("tunnus,vuoro,osasto", [*rows, ("Yhteensä", 8, 8)])
    reading = read(table("t,i,j", ROWS), people, people_columns="group=osasto")
    roster = reading.data.roster
    assert (roster.ids, roster.group_names) == (tuple("ABCDEFGH"), ("N", "S"))
    assert 'column "vuoro"' in unused(reading.read_as["people"])


@pytest.mark.parametrize("diagonal", ["\u2014", "--", "\\"])
def test_a_matrix_may_have_its_diagonal_struck_out(diagonal):
    content = ",a,b,c\na,?,1,2\nb,1,?,3\nc,2,3,?\n".replace("?", diagonal)
    assert read(content).data.weights.tolist() == [1, 2, 3]


def test_a_fence_around_a_matrix_is_no_person():
    data = read("```csv\n,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n```\n").data
    assert data.roster.ids == ("a", "b", "c")


def test_words_under_a_corner_that_is_a_number_do_not_crash():
    with pytest.raises(InputError):
        read("3,a,b,c,d\na,0,1,2,3\nb,1,0,3,4\nc,2,3,0,5\nd,3,4,5,0\n")


def _clock(seconds):
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def test_a_day_written_once_holds_for_the_rows_below():
    rows = [
        (f"2023-05-{15 + t // 86_400}" if t % 86_400 == 32_400 else "", _clock(t), i, j)
        for t, i, j in ROWS
    ]
    reading = read(table("date,time,a,b", rows))
    assert timelines(reading.data) == timelines(read(table("t,i,j", ROWS)).data)
    assert "day above" in reading.warnings[0]
    rows[0] = ("", *rows[0][1:])
    with pytest.raises(InputError, match="line 2"):
        read(table("date,time,a,b", rows))


def test_a_measurement_beside_dates_is_not_their_time():
    rows = [
        (f"2023-05-{15 + k % 5}", i, j, round(_RNG.uniform(15, 25), 1))
        for k, (_, _, i, j) in enumerate(EPISODES)
    ]
    reading = read(table("Fecha,a,b,xyz", rows))
    assert reading.read_as["columns"] == ["t", "i", "j", "_"]
    assert any("no times of day" in warning for warning in reading.warnings)


def test_a_people_file_may_list_each_group_in_a_column():
    roster = read(table("t,i,j", ROWS), "Red,Year 2,Staff\nA,D,F\nB,E,G\nC,,\n").data.roster
    assert dict(zip(roster.ids, roster.labels, strict=True)) == (
        dict.fromkeys("ABC", "Red") | dict.fromkeys("DE", "Year 2") | dict.fromkeys("FG", "Staff")
    )


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("40 17 B1\n40 B1 17\n80 B1 17\n100 B2 17\n140 17 B1\n", "t i j"),
        ("007,b,45\n007,c,45\nb,007,16\nx9,c,12\n", "i j w"),
        ("1020,Ann,Di\n21020,Cy,Di\n", "t i j"),
        ("20 106 103 1A 1B\n", "t i j group_i group_j"),
    ],
)
def test_a_few_rows_with_odd_ids_keep_the_usual_layout(text, columns):
    assert read(text).read_as["columns"] == columns.split()
