"""Any method, step and epidemic on any kind of dataset gives a result or a reasoned refusal."""

import os
import random

import numpy as np
import pytest

import epifill
from epifill.base.errors import InputError
from epifill.contacts.synthetic import with_locations
from epifill.store.chunks import GAVE_UP
from tests.support.http import files_of
from worker.executor import Executor

DRAWS = int(os.environ.get("EPIFILL_TEST_PAIRINGS", "50"))
RATES = {"beta": 4e-3, "mu": 4e-5}
EPIDEMICS = [
    RATES,
    RATES | {"beta": [0, 4e-3], "details": ["curve", "groups", "people"]},
    RATES | {"beta": [1e-4, 1e-3, 1e-2], "model": "sis"},
    RATES | {"model": "seir", "latent_period": "1h", "first_cases": 2},
    RATES | {"timing": "per_contact", "mu": [0, 1e-4], "beta": [0.1, 1]},
    RATES | {"timing": "discrete", "beta": 0.3, "first_group": "class-1"},
    {"model": "si", "beta": 1e-3, "horizon": "1d", "first_case": "p01"},
    {"disease": "covid", "r0": [0, 1.5], "age": {"class-1": "child"}, "details": ["curve"]},
    {"disease": "influenza", "r0": 2, "immune": 0.3, "introductions_every": "7d", "horizon": "30d"},
    {"disease": "omicron", "beta": 0.05, "timing": "per_contact", "calendar": {"open": ["tue"]}},
    {"r0": 1.5, "mu": "0.5/d", "model": "sis", "calendar": "daily"},
    RATES | {"calendar": "weekdays", "susceptibility": {"class-1": 0}, "start_time": "1d"},
]
METHODS = [
    *("auto", "transplant", "0", "w", "ws", "wt", "wst", "survey"),
    *("backbone_oa", "backbone_ra", "backbone_rt"),
    {"name": "wst", "transitivity": True, "overflow": "compress"},
    {"name": "survey_rescaled", "known_group": "class-1", "known_density": 0.9},
    {"name": "ntf", "rank": 2, "restarts": 1},
    {"name": "jntf", "rank": 2, "restarts": 1},
]
LOSSES = [
    {"op": "remove_people", "fraction": 0.3},
    {"op": "egoref", "egos": 10, "p": 30},
    {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.5},
    {"op": "backbone", "filter": "gst", "fraction": 0.4},
    {"op": "backbone", "filter": "st", "alpha": 0.01},
    {"op": "shuffle", "model": "cm_time"},
    {"op": "rebin", "resolution": "1h"},
    {"op": "aggregate"},
]
POPULATIONS = [None, None, {"total": 30}, {"participation": [0.5, 1]}]


@pytest.fixture
def datasets(api):
    school = with_locations(epifill.synthetic_school(2, 8, 2, 20), np.random.default_rng(0))
    places = "".join(
        f"{school.clock.times(t):.0f} {school.roster.ids[p]} r{k}\n"
        for t, p, k in school.locations.visits[::3]
    )
    uploads = {
        "whole": files_of(school),
        "ungrouped": {"contacts": files_of(school)["contacts"]},
        "located": files_of(school) | {"locations": places, "outages": "p01\n"},
        "one contact": {"contacts": "20 p01 p02\n"},
        "unweighted": {"contacts": "p01 b\nb c\nc p01\nc d\n"},
    }
    found = {name: api.upload(files=files)["id"] for name, files in uploads.items()}
    for loss in LOSSES:
        made = api.run(kind="transform", dataset=found["whole"], steps=[loss], seed=1)
        found[str(loss)] = made["dataset"]
    return found


def draw_spec(rng):
    method, population = rng.choice(["auto", rng.choice(METHODS)]), rng.choice(POPULATIONS)
    filling = {"method": method, "population": population}
    running = {"epidemic": rng.choice(EPIDEMICS), "runs": 8}
    scoring = {"losses": [rng.choice(LOSSES)], "methods": [method], "repeats": 2}
    return rng.choice(
        [
            {"kind": "simulate", **running},
            {"kind": "estimate", **running, **filling, "surrogates": 2},
            {"kind": "experiment", **running, **scoring},
            {"kind": "transform", "steps": [rng.choice(LOSSES), {"op": "reconstruct", **filling}]},
        ]
    )


def fault_of(api, spec):
    """What went wrong on the service's side; "" for a result, and None for a reasoned refusal."""
    response = api.post("/v1/jobs", json=spec)
    if response.status_code != 202:
        return None if response.status_code == 422 else response.text
    job = api.wait(response.json())
    if job["status"] != "succeeded":
        is_reasoned = job["status"] == "failed" and job["error"] and GAVE_UP not in job["error"]
        return None if is_reasoned else f"{job['status']}: {job['error']}"
    parts = (api.get(f"/v1/jobs/{job['id']}/{part}") for part in ("result.csv", "report"))
    return "".join(part.text for part in parts if part.status_code != 200)


def fault_when_the_work_raises(error, serve, monkeypatch):
    def compute(*_):
        if error:
            raise error

    monkeypatch.setattr(Executor, "_compute", compute)
    api = serve(lease_seconds=1, max_attempts=1)
    dataset = api.upload(files={"contacts": "20 p01 p02\n"})["id"]
    return fault_of(api, {"kind": "simulate", "dataset": dataset, "epidemic": RATES, "runs": 8})


def test_a_dead_worker_counts_as_a_fault(serve, monkeypatch):
    # With no error the worker drops its chunk without a word, as a dead one does.
    assert "its worker died" in fault_when_the_work_raises(None, serve, monkeypatch)


def test_a_crash_counts_as_a_fault(serve, monkeypatch):
    assert "it raised KeyError" in fault_when_the_work_raises(KeyError(), serve, monkeypatch)


def test_a_reasoned_refusal_is_no_fault(serve, monkeypatch):
    assert fault_when_the_work_raises(InputError("Too few links."), serve, monkeypatch) is None


def test_random_pairings_never_meet_an_error_of_the_service(api, datasets):
    rng, found = random.Random(0), {}
    for seed in range(DRAWS):
        name, spec = rng.choice(list(datasets)), draw_spec(rng) | {"seed": seed}
        found[f"{name}: {spec}"] = fault_of(api, spec | {"dataset": datasets[name]})
    assert {case: fault for case, fault in found.items() if fault} == {}
    assert list(found.values()).count("") > DRAWS / 3


def test_every_kind_of_dataset_has_a_default_estimate_and_statistics(api, datasets):
    for name, dataset in datasets.items():
        assert api.get(f"/v1/datasets/{dataset}/statistics").status_code == 200, name
        result = api.run(kind="estimate", dataset=dataset, epidemic=RATES, runs=8, seed=1)
        if name == "whole":
            assert result["points"][0]["reconstruction"]["added_links"] == 0
            assert "Nobody is missing" in result["warnings"][0]
