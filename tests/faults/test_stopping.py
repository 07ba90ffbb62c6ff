"""A chunk that would run for many minutes ends with its job, its process, or Ctrl-C."""

import signal
import threading
from contextlib import closing

import pytest
from sqlalchemy import select

import epifill
from epifill.epidemics import simulator
from epifill.store.database import Database
from epifill.store.tables import chunks
from tests.support.processes import Worker, wait_for
from worker.service import Service
from worker.settings import Settings

# Each run is one call of a kernel, with some 10^10 attempts to infect.
ENDLESS = {"epidemic": {"model": "sis", "beta": 4000, "mu": 1e-6}, "runs": 1}
QUICK = {"epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 1}
_PATIENCE = 120  # kernels may have to be compiled first


def first_chunk(url, job):
    query = select(chunks.c.state, chunks.c.attempts).where(chunks.c.job_id == job["id"])
    with closing(Database(url)) as database, database.reading() as connection:
        return tuple(connection.execute(query.where(chunks.c.number == 0)).one())


def begun(api, url, dataset):
    job = api.submit(kind="simulate", dataset=dataset, **ENDLESS)
    wait_for(lambda: first_chunk(url, job) == ("leased", 1))
    return job


def cancel_and_run_another(api, url, dataset):
    api.post(f"/v1/jobs/{begun(api, url, dataset)['id']}/cancel").raise_for_status()
    other = api.submit(kind="simulate", dataset=dataset, **QUICK)
    ended = api.get(f"/v1/jobs/{other['id']}", params={"wait": _PATIENCE}).json()
    assert ended["status"] == "succeeded"


def test_threads_stop_for_a_cancel_and_hand_back_as_they_leave(
    serve, school, tmp_path, monkeypatch
):
    services, start = [], Service.start
    monkeypatch.setattr(Service, "start", lambda self: (services.append(self), start(self)))
    api = serve(concurrency=1, lease_seconds=2)
    url, dataset = f"sqlite:///{tmp_path}/data/epifill.db", api.upload(school)["id"]
    cancel_and_run_another(api, url, dataset)
    job = begun(api, url, dataset)
    services[0].stop()
    assert first_chunk(url, job) == ("offered", 0)


def test_a_worker_stops_for_a_cancel_and_hands_back_on_sigterm(
    serve, school, tmp_path, cluster_environment
):
    given = {name[8:].lower(): value for name, value in cluster_environment.items()}
    url = Settings(**given).resolved_database_url
    with Worker(tmp_path, cluster_environment | {"EPIFILL_WARM_UP": "false"}) as worker:
        api = serve(**given)
        dataset = api.upload(school)["id"]
        cancel_and_run_another(api, url, dataset)
        job = begun(api, url, dataset)
        worker.popen.send_signal(signal.SIGTERM)
        assert worker.popen.wait(_PATIENCE) == 0
        assert first_chunk(url, job) == ("offered", 0)


def test_ctrl_c_ends_a_call_of_the_library_and_its_threads(school, monkeypatch):
    run, workers = simulator.sis.run_endemic, []

    def interrupted(*arguments):
        workers.append(threading.current_thread())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        run(*arguments)
        workers.clear()

    monkeypatch.setattr(simulator.sis, "run_endemic", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            epifill.simulate(school, **ENDLESS)
    finally:
        signal.signal(signal.SIGINT, usual)
    workers[0].join(_PATIENCE)
    assert [worker.is_alive() for worker in workers] == [False]
