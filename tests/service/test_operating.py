"""What an operator sees and sets: stuck work, all owners' jobs, their limits, and erasure."""

import sqlite3
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import select, update
from sqlalchemy.exc import OperationalError
from typer.testing import CliRunner

from app.cli import cli
from epifill import EpifillError, InputError
from epifill.base.version import full_version
from epifill.store import backlog, chunks, jobs, keys, tables
from tests.support.http import refusal
from tests.support.processes import wait_for
from worker import embedded
from worker.service import Service
from worker.settings import Settings

FILES = {"contacts": "0 Ann Bo\n20 Bo Cy\n40 Ann Cy\n"}
SPEC = {"kind": "transform", "steps": [{"op": "aggregate"}], "seed": 1}
QUICK_CHORES = {"lease_seconds": 0.6}


@pytest.fixture
def no_chunk_runs(monkeypatch):
    monkeypatch.setattr(embedded.ThreadRunner, "publish", lambda *_: None)
    monkeypatch.setattr(embedded.ThreadRunner, "stop", lambda _: None)


def as_owner(api, database, owner):
    with database.writing() as connection:
        api.client.headers["Authorization"] = f"Bearer {keys.create(connection, owner)[1]}"
    return SPEC | {"dataset": api.upload(files=FILES)["id"]}


def is_on_disk(content, folder):
    return any(content in file.read_bytes() for file in folder.iterdir())


def finished_job(api, folder):
    job = api.wait(api.submit(dataset=api.upload(files=FILES)["id"], **SPEC))
    with closing(sqlite3.connect(folder / "epifill.db")) as connection:
        query = "SELECT content FROM results WHERE job_id = ?"
        (stored,) = connection.execute(query, [job["id"]]).fetchone()
    return f"/v1/jobs/{job['id']}", stored[20:80]


def test_a_name_is_kept_and_changes_nothing_else(api_on_each_database):
    api = api_on_each_database
    spec = SPEC | {"dataset": api.upload(files=FILES)["id"]}
    plain = api.submit(**spec)
    named = api.post("/v1/jobs", json=spec, params={"name": " École\n<b>3</b>\0"}).json()
    assert (plain["name"], api.wait(named)["name"]) == (None, "École <b>3</b>\\x00")
    assert named["spec"] == plain["spec"]
    assert api.result(named)["provenance"] == api.result(plain)["provenance"]
    assert "200" in refusal(api.post("/v1/jobs", json=spec, params={"name": "x" * 201}))


@pytest.mark.usefixtures("no_chunk_runs")
def test_an_owners_limit_holds_against_a_rush_on_two_servers(serve, database, database_url):
    servers = [serve(database_url=database_url, max_active_jobs_per_owner=2) for _ in range(2)]
    api, spec = servers[0], as_owner(servers[0], database, "ann")
    servers[1].client.headers.update(api.client.headers)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda one: one.post("/v1/jobs", json=spec), servers * 4))
    answers.sort(key=lambda answer: answer.status_code)
    assert [answer.status_code for answer in answers] == [202] * 2 + [429] * 6
    assert "EPIFILL_MAX_ACTIVE_JOBS_PER_OWNER" in refusal(answers[-1], 429)
    api.post(f"/v1/jobs/{answers[0].json()['id']}/cancel")
    api.submit(**spec)
    api.submit(**as_owner(api, database, "bo"))


@pytest.mark.usefixtures("no_chunk_runs")
def test_the_operator_lists_and_cancels_across_owners(serve, database, database_url):
    def run(*arguments):
        options = {"env": {"EPIFILL_DATABASE_URL": database_url}, "catch_exceptions": False}
        return CliRunner().invoke(cli, ["jobs", *arguments], **options).stdout

    api, name = serve(database_url=database_url), "[red]" + "long " * 30 + "\x1b[2J"
    anns = api.post("/v1/jobs", json=as_owner(api, database, "ann"), params={"name": name}).json()
    spec = as_owner(api, database, "bo")
    bos = [api.submit(**spec) for _ in range(2)]
    *_, last = lines = run("list").splitlines()
    assert [line.split()[0] for line in lines[1:]] == [job["id"] for job in (*bos[::-1], anns)]
    assert last.split()[1:5] == ["ann", "transform", "queued", "0%"]
    assert last.endswith(name.replace("\x1b", "\\x1b"))
    for slip in (["cancel", anns["id"], "0" * 24], ["cancel", "--owner", "Bo"], ["cancel"]):
        with pytest.raises(InputError):
            run(*slip)
    assert "2 jobs cancelled" in run("cancel", "--owner", "bo")
    assert "operator" in api.wait(bos[0])["error"]
    assert [line.split()[0] for line in run("list").splitlines()[1:]] == [anns["id"]]
    assert "1 job cancelled" in run("cancel", anns["id"], bos[0]["id"])
    assert run("list", "--status", "all", "--owner", "bo").count("cancelled") == 2


def test_a_wrong_data_directory_is_not_an_empty_list(tmp_path):
    arguments = ["jobs", "list", "--data-dir", str(tmp_path / "slip")]
    with pytest.raises(EpifillError, match="There is no database"):
        CliRunner().invoke(cli, arguments, catch_exceptions=False)
    assert not (tmp_path / "slip").exists()


def test_a_deleted_result_leaves_the_disk_even_if_a_backup_was_reading(serve, tmp_path):
    api, folder = serve(**QUICK_CHORES), tmp_path / "data"
    address, stored = finished_job(api, folder)
    assert is_on_disk(stored, folder)
    api.delete(address)
    assert not is_on_disk(stored, folder)

    address, stored = finished_job(api, folder)
    with closing(sqlite3.connect(folder / "epifill.db")) as backup:
        backup.execute("BEGIN")
        backup.execute("SELECT * FROM jobs").fetchall()
        assert api.delete(address, timeout=20).status_code == 204
    wait_for(lambda: not is_on_disk(stored, folder), 20)


def test_only_jobs_that_ended_long_ago_expire(serve, database, database_url):
    api = serve(database_url=database_url, keep_results_days=2, **QUICK_CHORES)
    spec = SPEC | {"dataset": api.upload(files=FILES)["id"]}
    old, recent = (api.wait(api.submit(**spec)) for _ in range(2))
    made = api.result(old)["dataset"]
    with database.writing() as connection:
        for job, days in ((old, 2.01), (recent, 1.99)):
            aged = update(tables.jobs).values(created_at=0, finished_at=time.time() - days * 86400)
            connection.execute(aged.where(tables.jobs.c.id == job["id"]))
    wait_for(lambda: api.get(f"/v1/jobs/{old['id']}").status_code == 404, 20)
    with database.reading() as connection:
        assert connection.scalars(select(tables.results.c.job_id)).all() == [recent["id"]]
    assert api.get(f"/v1/datasets/{made}").status_code == 200


def test_a_second_server_forgets_a_deleted_dataset(serve, database_url, request):
    first = serve(database_url=database_url)
    second = Service(Settings(database_url=database_url, warm_up=False, **QUICK_CHORES))
    second.start()
    request.addfinalizer(second.stop)
    dataset = first.upload(files=FILES)["id"]
    in_memory = weakref.ref(second.datasets.load(dataset, "local"))
    assert in_memory() is not None
    first.delete(f"/v1/datasets/{dataset}")
    wait_for(lambda: in_memory() is None, 20)


def test_a_long_queue_is_not_stuck_but_an_idle_one_is(database):
    def age(table, **columns):
        moved = {name: table.c[name] - seconds for name, seconds in columns.items()}
        connection.execute(update(table).values(moved))
        found = backlog.measure(connection, policy.lease_seconds)
        return round(found.oldest_wait_seconds, -2), found.is_stuck

    policy, unkeyed = chunks.Policy(300, 4), {"idempotency_key": None, "request_hash": ""}
    with database.writing() as connection:
        job = jobs.add(connection, owner="a", spec={"dataset": ""}, stages=[[{}, {}]], **unkeyed)
        first, _ = chunks.offer(connection, job.id, policy)
        assert age(tables.chunks, offered_at=400, due_at=400) == (400, False)
        assert len(chunks.offer_again(connection, job.id, policy)) == 2  # which ends no wait
        assert age(tables.chunks, offered_at=300) == (700, True)
        lease, _ = chunks.claim(connection, first, policy)
        assert age(tables.jobs, claimed_at=0) == (700, False)
        assert age(tables.jobs, claimed_at=1000) == (700, False)  # a long chunk, still held
        assert age(tables.chunks, due_at=1200) == (900, True)  # and now its worker is gone
        assert age(tables.jobs, claimed_at=-1000) == (900, False)
        jobs.end(connection, lease.job_id, "cancelled")
        assert age(tables.jobs, claimed_at=1000) == (0, False)


@pytest.mark.usefixtures("no_chunk_runs")
def test_ready_and_metrics_show_stuck_work(serve):
    api = serve(lease_seconds=0.3, concurrency=2)
    assert api.get("/ready").json()["worker_versions"] == {full_version(): 2}
    job = api.submit(dataset=api.upload(files=FILES)["id"], **SPEC)
    wait_for(lambda: "none runs" in api.get("/ready").text, 20)
    answer, metrics = api.get("/ready"), api.get("/metrics").text
    assert (answer.status_code, answer.json()["ready"]) == (503, False)
    assert answer.json()["oldest_waiting_chunk_seconds"] > 0.6
    assert "epifill_stuck 1.0" in metrics
    assert f'epifill_workers_by_version{{version="{full_version()}"}} 2.0' in metrics
    api.post(f"/v1/jobs/{job['id']}/cancel")
    wait_for(lambda: api.get("/ready").status_code == 200, 20)


def test_ready_shows_a_sweeper_that_gets_nowhere(serve, monkeypatch):
    def refused(*_, **__):
        raise OperationalError("", None, Exception())

    monkeypatch.setattr("worker.sweeper.sweep", refused)
    api = serve(lease_seconds=0.1)
    wait_for(lambda: "not been swept" in api.get("/ready").text, 20)
    assert api.get("/ready").json()["last_sweep_seconds"] > 0.3
