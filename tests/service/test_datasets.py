import gzip

import pytest

from tests.support.http import refusal

CLEAN = "20 007 b\n40 007 b\n40 b c\n20000 c 007\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.replace(" ", "\t").encode(),
        CLEAN.replace(" ", ",").replace("\n", "\r\n").encode(),
        gzip.compress(CLEAN.encode()),
    ],
    ids=["spaces", "tabs", "commas", "gzip"],
)
def test_an_upload_is_described(api, content):
    dataset = api.upload(files={"contacts": content}, name="office")
    expected = {"name": "office", "type": "temporal", "people": 3, "links": 3, "contacts": 4}
    assert dataset.items() >= expected.items()
    assert dataset["resolution_seconds"] == 20
    assert dataset["activity"] == [[20, 40], [20000, 20000]]
    exported = api.get(f"/v1/datasets/{dataset['id']}/contacts").text
    assert [set(row.split("\t")) for row in exported.splitlines()] == [
        set(row.split()) for row in CLEAN.splitlines()
    ]


def test_listed_people_with_no_contact_are_unobserved(api):
    dataset = api.upload(files={"contacts": CLEAN.encode(), "people": b"007 A\nb A\nc B\nd B\n"})
    assert (dataset["people"], dataset["unobserved"], dataset["groups"]) == (3, 1, {"A": 2, "B": 1})


def test_an_export_uploads_again_unchanged(api, sample):
    first = api.upload(sample)
    parts = ("contacts", "people")
    files = {part: api.get(f"/v1/datasets/{first['id']}/{part}").content for part in parts}
    assert api.upload(files=files)["hash"] == first["hash"]


def test_statistics_are_served(api, sample):
    dataset = api.upload(sample)
    found = api.get(f"/v1/datasets/{dataset['id']}/statistics").json()
    assert sum(found["activity"]["contacts"]) == dataset["contacts"]
    assert found["contact_matrices"]["groups"] == list(dataset["groups"])


def test_datasets_are_paged_and_deleted(api_on_each_database):
    api = api_on_each_database
    names = ["a", "'); DROP TABLE datasets; --", "c\0"]
    made = [api.upload(files={"contacts": CLEAN.encode()}, name=name) for name in names]
    page = api.get("/v1/datasets", params={"limit": 1, "offset": 1}).json()
    assert (page["total"], page["items"]) == (3, [made[1]])
    address = f"/v1/datasets/{made[1]['id']}"
    assert api.get(address).json()["name"] == names[1]
    assert api.get(f"{address}/contacts").status_code == 200
    assert api.delete(address).status_code == 204
    for path in (address, f"{address}/contacts", "/v1/datasets/%00"):
        assert "no dataset" in refusal(api.get(path), 404)


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (b"20 a b\n40 a b\nnoon a b\n", {}, 'line 3: "noon"'),
        (b"20 a b\n\n40 a\n60 a b\n", {}, "line 3"),
        (b"\n", {}, "empty"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "gzip"),
        (CLEAN.encode(), {"resolution": "-20"}, "resolution"),
        (CLEAN.encode(), {"resolutoin": "20"}, 'did you mean "resolution"'),
    ],
    ids=["time", "ragged", "empty", "truncated", "negative", "misspelt"],
)
def test_a_bad_upload_names_its_cause_and_stores_nothing(api, content, fields, cause):
    assert cause in refusal(api.post("/v1/datasets", files={"contacts": content}, data=fields))
    assert api.get("/v1/datasets").json()["total"] == 0
