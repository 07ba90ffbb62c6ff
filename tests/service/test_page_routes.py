"""What the page needs of the API: an overview of an upload, storing it once, and short answers."""

from epifill.report.views.base import view_of
from epifill.studies.specs import RESULT
from tests.support.http import refusal

ROWS = "20 a b\n40 a b\n60 b c\n80 a c\n"


def test_the_same_data_are_stored_once_however_they_are_written(api_on_each_database):
    def sent(contacts, name="one.txt", **others):
        files = {"contacts": (name, contacts), **others}
        response = api_on_each_database.post("/v1/datasets?reuse=true", files=files)
        return response.status_code, response.json()["id"]

    status, first = sent(ROWS)
    assert status == 201
    assert sent("t,i,j\n" + ROWS.replace(" ", ","), "two.csv") == (200, first)
    people = "id observed surrogate\na 1 0\nb 1 0\nc 1 {}\nd 0 0\n"
    different = [
        sent(ROWS + "100 a b\n"),
        sent(ROWS + "80 a a\n"),  # the same contacts, with a warning
        sent(ROWS, outages="a 40 60\n"),
        sent(ROWS, people=people.format(0)),
        sent(ROWS, people=people.format(1)),
    ]
    assert [status for status, _ in different] == [201] * 5
    people = "id group\na x\nb x\nc x\n- x\n"  # its warning names the file
    assert [sent(ROWS, people=(name, people))[0] for name in ("old", "new")] == [201, 200]
    assert api_on_each_database.upload(files={"contacts": ROWS})["id"] != first


def test_an_overview_has_the_days_and_the_cells_as_written(api):
    hours = [range(14, 17), range(9, 17), range(9, 17)]  # the first day is a part day
    times = [
        day * 86400 + hour * 3600 + second
        for day, open_hours in enumerate(hours)
        for hour in open_hours
        for second in range(0, 3600, 60)
    ]
    files = {
        "contacts": "who;whom;time\n" + "".join(f"007;b;{t}\nb;e;{t}\ne;007;{t}\n" for t in times),
        "people": "007 x\nb x\ne x\nc x\nd y\n",
    }
    found = api.post("/v1/datasets/preview?overview=true", files=files).json()
    overview, cells = found["overview"], found["cells"]
    assert [day["used"] for day in overview["days"]] == [False, True, True]
    assert sum(overview["activity"]["contacts"]) == 3 * len(times)
    assert overview["unobserved"] == {"x": 1, "y": 1}
    assert cells["contacts"]["header"] == ["who", "whom", "time"]
    assert [column[0] for column in cells["contacts"]["columns"]] == ["007", "b", "50400"]

    refused = api.post("/v1/datasets/preview?overview=true", files=files, data={"columns": "i,_,t"})
    assert "must include i and j" in refusal(refused)
    assert refused.json()["cells"] == {"contacts": cells["contacts"]}


def test_the_answer_is_the_headline(api):
    dataset = api.upload(files={"contacts": ROWS + "80 a a\n"})
    job = api.submit(kind="transform", dataset=dataset["id"], steps=[{"op": "aggregate"}])
    result = RESULT.validate_python(api.result(job))
    answer = api.get(f"/v1/jobs/{job['id']}/answer").json()
    assert answer == {"headline": view_of(result).headline(), "alarm": "", "warnings": 1}
