"""Records a release: `python -m tests.compatibility.record`. Earlier records are never changed."""

import gzip
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import httpx
import numpy as np

import epifill
from app.server import serving
from epifill.contacts.synthetic import with_locations
from epifill.store import keys
from epifill.store.database import Database
from epifill.studies.specs import JOB_SPEC
from tests.support.http import Api, files_of
from worker.service import Service
from worker.settings import Settings

RELEASES = Path(__file__).with_name("releases")
EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


def fill(api):
    school = with_locations(epifill.synthetic_school(2, 8, 2, 20), np.random.default_rng(0))
    visits = school.locations.visits[::3]
    places = "".join(
        f"{school.clock.times(t):.0f} {school.roster.ids[p]} r{k}\n" for t, p, k in visits
    )
    whole = api.upload(files=files_of(school))["id"]
    api.upload(files=files_of(school) | {"locations": places, "outages": "p01 30000 40000\n"})
    api.upload(files={"contacts": "Zoé b\nb c\n"})
    loss = {"op": "remove_people", "fraction": 0.25}
    steps = (loss, {"op": "aggregate"}, {"op": "backbone", "filter": "gst", "fraction": 0.3})
    sample, _, backbone = (
        api.run(kind="transform", dataset=whole, steps=[s])["dataset"] for s in steps
    )
    small = {"epidemic": EPIDEMIC, "runs": 50, "seed": 1}
    api.run(kind="estimate", dataset=sample, **small)
    api.run(kind="simulate", dataset=whole, **small | {"epidemic": EPIDEMIC | {"model": "sis"}})
    api.run(kind="experiment", dataset=whole, losses=[loss], methods=["wt"], repeats=2, **small)
    influenza = small | {"epidemic": {"disease": "influenza", "r0": 1.5, "details": ["curve"]}}
    named = {"kind": "estimate", "dataset": sample, **influenza}
    api.result(api.post("/v1/jobs", params={"name": "Zoé's question"}, json=named).json())
    api.run(kind="compare", dataset=sample, **influenza)
    return {"kind": "simulate", "dataset": whole, **small}, api.get(
        f"/v1/datasets/{backbone}/backbone"
    ).content


def answers(api):
    paths = [
        f"/v1/datasets/{d['id']}{part}"
        for d in api.get("/v1/datasets").json()["items"]
        for part in ("", "/contacts", "/people")
    ]
    paths += [
        f"/v1/jobs/{j['id']}{part}"
        for j in api.get("/v1/jobs").json()["items"]
        for part in ("", "/result")
    ]
    return {path: body_of(api.get(path)) for path in paths}


def body_of(response):
    assert response.status_code == 200, response.text
    return response.json() if "json" in response.headers["content-type"] else response.text


def main():
    target = RELEASES / epifill.__version__
    target.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(data_dir=folder, warm_up=False)
        with (
            serving(settings, "127.0.0.1", 0) as url,
            httpx.Client(base_url=url, timeout=300) as client,
        ):
            unfinished, backbone = fill(Api(client))
            recorded = {"answers": answers(Api(client))}
            (target / "openapi.json").write_text(
                json.dumps(client.get("/openapi.json").json(), indent=1) + "\n"
            )
        idle = Service(settings)
        recorded["unfinished"] = idle.submit(
            JOB_SPEC.validate_python(unfinished), "local", None, ""
        ).id
        idle.database.close()
        with (
            closing(Database(settings.resolved_database_url)) as database,
            database.writing() as connection,
        ):
            recorded["test_key"] = keys.create(connection, "local")[1]
        with closing(sqlite3.connect(Path(folder, "epifill.db"))) as connection:
            connection.execute("VACUUM")
        (target / "epifill.db.gz").write_bytes(
            gzip.compress(Path(folder, "epifill.db").read_bytes())
        )
    (target / "backbone.json.gz").write_bytes(backbone)
    (target / "recorded.json.gz").write_bytes(gzip.compress(json.dumps(recorded).encode()))


if __name__ == "__main__":
    main()
