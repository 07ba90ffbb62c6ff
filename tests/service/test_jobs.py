import csv

import pytest

from benchmarks.datasets import FILES, standard_epidemic
from epifill import ReconstructionError
from epifill.studies.jobs.simulate import Simulation
from tests.support.http import refusal
from tests.support.processes import wait_for

EPIDEMIC = {"model": "sir", "beta": 4e-4, "mu": 4e-6}


def test_an_estimate_raises_the_risk_and_can_be_made_again(api_on_each_database, sample):
    api = api_on_each_database
    dataset = api.upload(sample)
    spec = {"kind": "estimate", "dataset": dataset["id"], "epidemic": EPIDEMIC, "runs": 2001}
    accepted = api.post("/v1/jobs", json=spec | {"method": "wst"})
    assert accepted.headers["location"] == f"/v1/jobs/{accepted.json()['id']}"
    assert api.wait(accepted.json())["progress"] == 1
    result = api.result(accepted.json())
    observed, corrected = (result["points"][0][name] for name in ("observed", "corrected"))
    assert (observed["people"], corrected["people"]) == (48, 80)
    assert sum(observed["size_counts"]) == sum(corrected["size_counts"]) == 2001
    assert corrected["mean_size"] > observed["mean_size"]
    assert result["provenance"]["dataset_hash"] == dataset["hash"]
    assert result["provenance"]["spec"]["method"]["overflow"] == "redraw"
    assert api.run(**result["provenance"]["spec"]) == result


def test_a_sweep_has_a_point_and_a_csv_row_for_each_setting(api, school):
    spec = {"kind": "simulate", "dataset": api.upload(school)["id"], "runs": 300, "seed": 2}
    job = api.submit(**spec, epidemic={"beta": [1e-4, 4e-4], "infectious_period": ["1d", 250_000]})
    points = api.result(job)["points"]
    grid = [{"beta": beta, "mu": mu} for beta in (1e-4, 4e-4) for mu in (1 / 86400, 4e-6)]
    assert [point["parameters"] for point in points] == grid
    assert api.run(**spec, epidemic=EPIDEMIC)["points"] == points[3:]
    rows = list(csv.DictReader(api.get(f"/v1/jobs/{job['id']}/result.csv").text.splitlines()))
    assert [float(row["p_large"]) for row in rows] == [p["outcome"]["p_large"] for p in points]


def test_a_transform_makes_a_dataset(api_on_each_database, school):
    api = api_on_each_database
    whole = api.upload(school)

    def transformed(dataset, step):
        made = api.run(kind="transform", dataset=dataset["id"], steps=[step])["dataset"]
        return api.get(f"/v1/datasets/{made}").json()

    sample = transformed(whole, {"op": "remove_people", "fraction": 0.25})
    assert (sample["people"], sample["unobserved"]) == (60, 20)
    assert sample["origin"]["dataset"] == whole["id"]
    filled = transformed(sample, {"op": "reconstruct", "method": "wst"})
    assert (filled["unobserved"], filled["groups"]) == (0, whole["groups"])


def test_a_running_job_can_be_cancelled_and_deleted(api_on_each_database, school):
    api = api_on_each_database
    job = api.submit(
        kind="simulate", dataset=api.upload(school)["id"], epidemic=EPIDEMIC, runs=10**8
    )
    address = f"/v1/jobs/{job['id']}"
    wait_for(lambda: api.get(address).json()["progress"] > 0)
    assert "running" in refusal(api.get(f"{address}/result"), 409)
    assert api.post(f"{address}/cancel").json()["status"] == "cancelled"
    assert "cancelled" in refusal(api.get(f"{address}/result"), 409)
    assert api.get("/v1/jobs", params={"status": "cancelled"}).json()["total"] == 1
    assert api.delete(address).status_code == 204
    refusal(api.get(address), 404)


def test_an_idempotency_key_returns_the_first_job(api_on_each_database, school):
    api = api_on_each_database
    spec = {
        "kind": "simulate",
        "dataset": api.upload(school)["id"],
        "epidemic": EPIDEMIC,
        "runs": 9,
    }
    key = {"Idempotency-Key": "monday"}
    first, second = (api.post("/v1/jobs", json=spec, headers=key).json() for _ in range(2))
    assert first["id"] == second["id"]
    assert "different" in refusal(api.post("/v1/jobs", json=spec | {"runs": 8}, headers=key))
    assert api.get("/v1/jobs").json()["total"] == 1


def test_bad_specs_name_their_cause_and_store_nothing(api, sample):
    spec = {"kind": "estimate", "dataset": api.upload(sample)["id"], "epidemic": EPIDEMIC}
    for change, cause in [
        ({"dataset": "nope"}, 'no dataset "nope"'),
        ({"population": {"total": 10}}, "smaller than the 48 people observed"),
        ({"population": {"total": 90, "participation": 0.5}}, "exactly one"),
        ({"epidemic": EPIDEMIC | {"beta": -1}}, "epidemic.beta: Input should be greater"),
        ({"epidemic": {"beta": 1}}, "mu or infectious_period"),
        ({"epidemic": {"beta": 1, "infectious_period": "3 moons"}}, "not a duration"),
        ({"surogates": 3}, 'did you mean "surrogates"'),
        ({"method": "wsst"}, 'did you mean "wst"'),
        ({"kind": "simulat"}, 'did you mean "simulate"'),
    ]:
        assert cause in refusal(api.post("/v1/jobs", json=spec | change))
    broken = api.post("/v1/jobs", content="{", headers={"content-type": "application/json"})
    assert "not valid JSON" in refusal(broken)
    assert api.get("/v1/jobs").json()["total"] == 0


@pytest.mark.parametrize(
    ("error", "told"),
    [(ReconstructionError("too few links"), "too few links"), (KeyError(), "raised KeyError")],
)
def test_a_failed_job_says_why(api, school, monkeypatch, error, told):
    def fail(*_):
        raise error

    monkeypatch.setattr(Simulation, "run_chunk", fail)
    job = api.wait(api.submit(kind="simulate", dataset=api.upload(school)["id"], epidemic=EPIDEMIC))
    assert job["status"] == "failed"
    assert told in job["error"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("InVS13", (0.442, 0.581, 0.744)),
        ("Thiers13", (0.539, 0.652, 0.823)),
        ("SFHH", (0.577, 0.677, 0.850)),
    ],
)
def test_real_data_give_the_reference_values(api, data_folder, name, expected):
    dataset = api.upload(files={"contacts": (data_folder / name / FILES[name][0]).read_bytes()})
    spec = {"epidemic": standard_epidemic(name), "runs": 40_000, "seed": 1}
    outcome = api.run(kind="simulate", dataset=dataset["id"], **spec)["points"][0]["outcome"]
    for measure, value in zip(("mean_size", "p_large", "mean_large_size"), expected, strict=True):
        rounding = 0.0005
        assert abs(outcome[measure] - value) < 3.5 * outcome["standard_errors"][measure] + rounding
