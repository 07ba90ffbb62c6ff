"""What a job is expected to hold and to need, against what it then does."""

import json
import tracemalloc
from dataclasses import replace

import pytest

import epifill
from epifill.base.errors import LimitError
from epifill.contacts.roster import Roster
from epifill.studies.specs import JOB_SPEC, study_of
from tests.support.http import refusal

SIR = {"beta": 4e-4, "mu": 4e-6}
DETAILED = SIR | {"beta": [4e-4, 9e-4], "details": ["curve", "groups", "people"]}
BARE = {"runs": 30, "surrogates": 10, "intervals": False, "backtest": False, "sensitivity": False}
HIDE = {"op": "remove_people", "fraction": 0.3}
POLICIES = {f"{'长' * 190} {k}": [{"op": "isolate", "share": k / 100}] for k in range(4)}


def study(data, **spec):
    return study_of(JOB_SPEC.validate_python({"dataset": "d", "seed": 1} | spec), lambda _: data)


def finished(one):
    outputs = []
    for stage in one.plan():
        outputs += [one.run_chunk(work, tuple(outputs)) for work in stage]
    return one.finish(outputs)


def numbers_in(tree):
    if isinstance(tree, dict | list):
        return sum(map(numbers_in, tree.values() if isinstance(tree, dict) else tree))
    return type(tree) in (int, float)


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "simulate", "runs": 30},
        {"kind": "estimate", "population": {"total": [90, 100, 110]}} | BARE,
        {"kind": "compare", "policies": POLICIES} | BARE,
        {"kind": "experiment", "losses": [HIDE], "repeats": 2, "runs": 30, "intervals": False},
    ],
    ids=lambda spec: spec["kind"],
)
def test_the_size_of_a_result_counts_its_details_and_names(sample, spec):
    roster = sample.roster
    ids = [f"{'é' * 200}{name}" for name in roster.ids]
    named = replace(sample, roster=Roster.of(ids, roster.labels, roster.observed))
    one = study(named, epidemic=DETAILED, **spec)
    size, text = one.size(), finished(one).result.model_dump_json().encode()
    assert 1 <= size.result_values / numbers_in(json.loads(text)["points"]) < 1.3
    assert 1 <= size.result_bytes / len(text) < 3


@pytest.mark.parametrize(
    ("population", "method"),
    [
        ({"total": 400}, "transplant"),
        ({"total": 400}, "w"),
        ({"total": 300, "missing_activity": 2}, "transplant"),
        ({0: 500}, "transplant"),
        ({0: 20, 1: 20, 2: 20, 3: 20, "nobody took part": 300}, "transplant"),
    ],
)
def test_contacts_are_foreseen_however_the_population_grows(sample, population, method):
    if 0 in population:
        names = dict(enumerate(sample.roster.group_names))
        population = {"groups": {names.get(k, k): size for k, size in population.items()}}
    step = {"op": "reconstruct", "population": population, "method": method}
    one = study(sample, kind="transform", steps=[step])
    assert one.size().contacts == pytest.approx(len(finished(one).dataset), rel=0.3)


def test_the_memory_of_a_large_surrogate_is_foreseen(sample):
    spec = {"kind": "estimate", "epidemic": SIR, "population": {"total": 1200}} | BARE
    one = study(sample, **spec | {"runs": 1, "surrogates": 1})
    work = next(work for work in one.plan()[-1] if work["series"] == "corrected/0")
    finished(study(sample, **spec | {"population": None}))  # compiling takes memory too
    tracemalloc.start()
    try:
        one.run_chunk(work, [])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 1 < one.size().memory_bytes / peak < 5


def test_what_cannot_fit_in_memory_or_in_the_database_is_refused(serve, sample):
    api = serve(max_memory_bytes=10**9)
    job = {"kind": "estimate", "dataset": api.upload(sample)["id"], "epidemic": SIR}

    def tried(**changes):
        return api.post("/v1/jobs?dry_run=true", json=job | changes)

    assert tried().json()["size"]["memory_bytes"] < 10**8
    assert "MAX_MEMORY_BYTES" in refusal(tried(population={"total": 5000}))
    assert tried(kind="simulate", runs=10**9).status_code == 200
    assert "MAX_MEMORY_BYTES" in refusal(tried(kind="simulate", runs=10**9, epidemic=DETAILED))
    grid = {"beta": [k / 1e6 for k in range(200)], "mu": [k / 1e8 for k in range(100)]}
    assert "database holds" in refusal(tried(kind="simulate", runs=1, epidemic=DETAILED | grid))


def test_the_library_keeps_to_the_budget_too(sample, monkeypatch):
    monkeypatch.setenv("EPIFILL_MAX_MEMORY_BYTES", str(10**8))
    with pytest.raises(LimitError, match="GB of memory"):
        epifill.estimate(sample, epidemic=SIR, population=2000)
    monkeypatch.setenv("EPIFILL_MAX_MEMORY_BYTES", "plenty")
    with pytest.raises(epifill.InputError, match="whole number"):
        epifill.simulate(sample, epidemic=SIR)


def test_a_population_many_times_the_observed_is_warned_of(sample):
    def crowding(result):
        return [text for text in result.warnings if "grow in step" in text]

    assert not crowding(epifill.estimate(sample, epidemic=SIR, population=160, **BARE))
    (text,) = crowding(epifill.estimate(sample, epidemic=SIR, population=480, **BARE))
    assert "480 is 10.0 times the 48 people observed" in text
    one_group = {"groups": {sample.roster.group_names[0]: 150}}
    made = epifill.transform(sample, steps=[{"op": "reconstruct", "population": one_group}], seed=1)
    (text,) = crowding(made)
    partners = int(text.split("each meets about ")[1].split()[0])
    assert partners == pytest.approx(2 * len(made.links) / len(made.roster), rel=0.15)
