import json
import re
import subprocess
import sys

import pytest

import epifill
from app.api.access import PUBLIC_PATHS
from epifill.store import keys
from epifill.store.database import Database
from tests.support.http import files_of, refusal
from tests.support.processes import Server

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


def command(folder, *arguments):
    line = [sys.executable, "-m", "app", *arguments, "--data-dir", folder / "data"]
    return subprocess.run(line, capture_output=True, text=True, timeout=120)


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_no_route_gives_data_to_a_stranger(api_on_each_database, database_url, school):
    api, database = api_on_each_database, Database(database_url)
    with database.writing() as connection:
        (_, owners), (_, others), (old, revoked) = (
            keys.create(connection, n) for n in ("ann", "bob", "ann")
        )
        keys.revoke(connection, old)
    database.close()
    api.client.headers.update(bearer(owners))
    whole = api.upload(school, name="a-secret-name")["id"]
    step = {"op": "backbone", "filter": "tb", "fraction": 0.5}
    dataset = api.run(kind="transform", dataset=whole, steps=[step])["dataset"]
    spec = {"kind": "simulate", "dataset": dataset, "epidemic": EPIDEMIC, "runs": 50}
    job = api.wait(api.post("/v1/jobs", json=spec, headers={"Idempotency-Key": "k"}).json())["id"]
    parts = {"contacts": b"20 a b\n40 a b\n", "outages": b"id\na\n", "locations": b"20 a hall\n"}
    with_parts = api.upload(files=parts)["id"]
    del api.client.headers["Authorization"]

    walked = 0
    for pattern, operations in api.get("/openapi.json").json()["paths"].items():
        own = with_parts if pattern.endswith(("outages", "locations")) else dataset
        path = pattern.format(dataset_id=own, job_id=job, name="sizes", extension="svg")
        for method in () if pattern in PUBLIC_PATHS else operations:
            body = {"json": spec} if (method, path) == ("post", "/v1/jobs") else {}
            for headers in ({}, bearer(revoked), bearer("guess")):
                refusal(api.request(method, path, headers=headers, **body), 401)
            theirs = api.request(
                method, path, headers=bearer(others) | {"Idempotency-Key": "k"}, **body
            )
            if "{" in pattern or body:
                assert "There is no" in refusal(theirs, 422 if body else 404)
            else:
                assert not re.search(f"a-secret-name|{dataset}|{job}", theirs.text)
            if method == "get":
                assert api.get(path, headers=bearer(owners)).status_code == 200, path
            walked += 1
    assert walked >= 17
    api.client.headers.update(bearer(others))
    borrowing = spec | {
        "dataset": api.upload(files={"contacts": b"a b\nb c\n"})["id"],
        "weights_from": whole,
    }
    assert "no dataset" in refusal(api.post("/v1/jobs", json=borrowing))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example"},
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
    ids=str,
)
def test_without_a_key_other_sites_are_refused(api, headers):
    refusal(api.post("/v1/datasets", files={"contacts": b"20 a b\n"}, headers=headers), 403)
    assert (
        api.get("/v1/datasets", headers={"Origin": str(api.base_url).rstrip("/")}).json()["total"]
        == 0
    )


def test_keys_from_the_command_line_and_logs_without_personal_data(tmp_path):
    refused = command(tmp_path, "serve", "--host", "0.0.0.0", "--port", "0")
    assert (refused.returncode, "keys create" in refused.stderr) == (1, True)
    with Server(tmp_path, {"EPIFILL_WARM_UP": "false"}) as server:
        api, rows = server.api, b"t i j\n20 Marguerite Olaf\n"
        dataset = api.upload(files={"contacts": ("Marguerite.txt", rows)})["id"]
        api.post("/v1/datasets", files={"contacts": rows + b"Olaf a b\n"})
        api.get("/v1/jobs/Olaf?who=Olaf")
        job = api.wait(
            api.submit(kind="simulate", dataset=dataset, epidemic=EPIDEMIC | {"first_case": "Olaf"})
        )
        key = command(tmp_path, "keys", "create").stdout.strip()
        refusal(api.get("/v1/datasets"), 401)
        response = api.get("/v1/datasets", headers=bearer(key))
        assert response.json()["total"] == 1
        assert (
            'epifill_jobs{status="succeeded"} 1.0' in api.get("/metrics", headers=bearer(key)).text
        )
        command(tmp_path, "keys", "revoke", command(tmp_path, "keys", "list").stdout.split()[0])
        for headers in (bearer(key), {}):
            refusal(api.get("/v1/datasets", headers=headers), 401)
    log = server.log.read_text()
    entries = [json.loads(line) for line in log.splitlines() if not line.startswith("Serving")]
    assert not re.search(f"Marguerite|Olaf|{key}", log)
    assert any(entry.get("request_id") == response.headers["x-request-id"] for entry in entries)
    assert any(entry.get("job_id") == job["id"] and "chunk" in entry for entry in entries)
    assert not any(key.encode() in file.read_bytes() for file in (tmp_path / "data").iterdir())


def test_deleting_a_dataset_removes_its_contacts_for_good(api, tmp_path):
    school = epifill.synthetic_school(2, 10, 1, seed=5)
    dataset = api.upload(files=files_of(school), name="a-secret-name")["id"]
    spec = {"kind": "simulate", "dataset": dataset, "epidemic": EPIDEMIC}
    done = api.wait(api.submit(**spec))
    database = Database(f"sqlite:///{tmp_path}/data/epifill.db")
    with database.reading() as connection:
        stored = connection.exec_driver_sql("SELECT content FROM dataset_parts").scalar_one()
    database.close()
    derived = api.run(kind="transform", dataset=dataset, steps=[{"op": "aggregate"}])["dataset"]
    running = api.submit(**spec, runs=10**9)

    def on_disk():
        return any(stored[200:260] in file.read_bytes() for file in (tmp_path / "data").iterdir())

    assert on_disk()
    api.delete(f"/v1/datasets/{dataset}")
    assert not on_disk()
    assert "deleted" in api.wait(running)["error"]
    assert api.result(done)["points"]
    assert api.get(f"/v1/datasets/{derived}/contacts").status_code == 200
