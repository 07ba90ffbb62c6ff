import json

from tests.support.http import refusal
from tests.support.processes import wait_for

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


def test_oversized_jobs_are_refused_and_a_dry_run_stores_nothing(serve, sample):
    api = serve(max_active_jobs=1, max_json_bytes=50_000)
    spec = {"kind": "estimate", "dataset": api.upload(sample)["id"], "epidemic": EPIDEMIC}
    grid = {"beta": [k / 1e6 for k in range(300)], "mu": [k / 1e8 for k in range(300)]}
    for change, limit in [
        ({"runs": 10**12}, "MAX_CORE_HOURS"),
        ({"population": {"total": 2_000_000}}, "MAX_POPULATION"),
        ({"population": {"total": 100_000}}, "MAX_SURROGATE_CONTACTS"),
        ({"population": {"total": 2000}, "epidemic": grid}, "MAX_RESULT_VALUES"),
    ]:
        assert limit in refusal(api.post("/v1/jobs", json=spec | change))
    step = {"op": "reconstruct", "population": {"participation": 1e-4}}
    transform = {"kind": "transform", "dataset": spec["dataset"], "steps": [step]}
    assert "MAX_SURROGATE_CONTACTS" in refusal(api.post("/v1/jobs", json=transform))
    as_json = {"content-type": "application/json"}
    assert "MAX_JSON_DEPTH" in refusal(api.post("/v1/jobs", content="[" * 5000, headers=as_json))
    assert "MAX_JSON_BYTES" in refusal(
        api.post("/v1/jobs", content=" " * 60_000, headers=as_json), 413
    )
    assert "no dataset" in refusal(
        api.post("/v1/jobs", content=json.dumps(spec | {"dataset": "[" * 99}), headers=as_json)
    )

    bare = {"intervals": False, "backtest": False, "sensitivity": False}
    dry = api.post("/v1/jobs?dry_run=true", json=spec | bare)
    assert dry.status_code == 200
    assert (
        dry.json()["size"].items()
        >= {"people": 80, "points": 1, "runs": 20_000, "networks": 51}.items()
    )
    assert "smaller" in refusal(
        api.post("/v1/jobs?dry_run=true", json=spec | {"population": {"total": 9}})
    )
    assert api.get("/v1/jobs").json()["total"] == 0

    api.submit(**spec, runs=10**8)
    full = api.post("/v1/jobs", json=spec)
    assert "MAX_ACTIVE_JOBS" in refusal(full, 429)
    assert full.headers["retry-after"]


def test_a_small_job_overtakes_a_huge_one_and_cancelling_frees_the_cores(serve, school, caplog):
    api = serve(concurrency=2)
    spec = {"kind": "simulate", "dataset": api.upload(school)["id"], "epidemic": EPIDEMIC}

    def begun(job):
        return sum(
            getattr(r, "job_id", "") == job["id"] and r.msg == "chunk begun" for r in caplog.records
        )

    with caplog.at_level("INFO", "worker"):
        huge = api.submit(**spec, runs=10**9)
        wait_for(lambda: begun(huge))
        small, before = api.submit(**spec, runs=10), begun(huge)
        wait_for(lambda: begun(small))
        assert begun(huge) - before <= 4
        api.post(f"/v1/jobs/{huge['id']}/cancel")
        api.result(small)
        cancelled_at = begun(huge)
        api.run(**spec)
        assert begun(huge) == cancelled_at
