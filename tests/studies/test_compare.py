"""The job `compare`: what it refuses, what it follows, and how it gives its results."""

import csv
import io
import json
import re
import subprocess
import sys
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest

import epifill
from epifill.contacts.synthetic import with_locations
from tests.support.http import files_of, refusal

FLU = {"disease": "influenza", "r0": 2, "horizon": "30d"}
PLAIN = {"beta": 4e-4, "infectious_period": "3d"}
ISOLATE, SCREEN = {"op": "isolate", "share": 0.5}, {"op": "screen"}
VACCINE = {"op": "vaccinate", "coverage": 0.8}
POLICIES = {"tests": [SCREEN], "closing": [{"op": "close"}], "vaccine": [VACCINE]}
SPEC = {"epidemic": FLU, "baseline": [ISOLATE], "policies": POLICIES, "runs": 200, "seed": 1}
QUICK = SPEC | {"surrogates": 2, "intervals": False, "backtest": False}


@pytest.fixture(scope="module")
def whole():
    return epifill.synthetic_school(groups=3, group_size=10, days=2, episodes_per_day=30)


@pytest.fixture(scope="module")
def part(whole):
    return epifill.transform(whole, steps=[{"op": "remove_people", "fraction": 0.3}], seed=1)


def only(*measures, **fields):
    return {"baseline": [], "policies": {"mine": list(measures)}} | fields


BAD = [
    (only(ISOLATE, epidemic=PLAIN), 'policy "mine": isolate finds cases by their symptoms'),
    ({"epidemic": FLU | {"symptomatic_share": 0}}, "baseline: isolate finds cases by their symp"),
    (only(SCREEN | {"days": ["sun"]}), "closed on Sunday"),
    (
        only(SCREEN | {"days": ["wed"]}, epidemic=FLU | {"calendar": {"open": ["mon", "tue"]}}),
        "closed on Wednesday",
    ),
    (only(SCREEN, epidemic=PLAIN | {"model": "sis"}), "SIS has only a stationary state"),
    (only(SCREEN, epidemic={"model": "si", "beta": 1e-4}), "give a horizon"),
    (only({"op": "close"}), "nothing finds any"),
    (only({"op": "trace"}), "nothing finds any"),
    (only(SCREEN, {"op": "test_group"}), "found by their symptoms"),
    (only(ISOLATE, {"op": "close", "groups": ["class-9"]}), 'no group "class-9"'),
    (only(VACCINE | {"coverage": {"staff": 1}}), 'no group "staff"'),
    (only(VACCINE | {"coverage": 80}), "did you mean 0.8?"),
    (only(ISOLATE | {"duration": 7}), 'did you mean "7d"?'),
    (only({"op": "remote", "days_a_week": 6}), "the calendar is open on 5"),
    (only({"op": "remote"}), "either days_a_week or rotate"),
    (only({"op": "quarantine"}), "quarantine"),
    ({"policies": {"Baseline": [SCREEN]}}, "choose another name"),
]


def assert_refused(api, data, dataset, change, cause):
    with pytest.raises(epifill.InputError, match=re.escape(cause)):
        epifill.compare(data, **QUICK | change)
    spec = {"kind": "compare", "dataset": dataset["id"]} | QUICK | change
    assert cause in refusal(api.post("/v1/jobs", json=spec))


def test_a_measure_that_cannot_work_is_refused_at_submission(api, part):
    dataset = api.upload(part)
    for change, cause in BAD:
        assert_refused(api, part, dataset, change, cause)
    ungrouped = epifill.synthetic_school(groups=1, group_size=12, days=2)
    dataset = api.upload(ungrouped)
    for op in ("close", "test_group"):
        assert_refused(api, ungrouped, dataset, only(ISOLATE, {"op": op}), "has no groups")
    assert api.get("/v1/jobs").json()["items"] == []


def test_policies_count_toward_the_limits(serve, part):
    api = serve(max_core_hours=1, max_result_values=3000)
    spec = {"kind": "compare", "dataset": api.upload(part)["id"], "sensitivity": False} | QUICK
    spec["surrogates"] = 10  # with fewer, more are drawn on the side

    def dry_run(count, **fields):
        policies = count and {f"policy {k}": [SCREEN] for k in range(count)}
        return api.post("/v1/jobs?dry_run=true", json=spec | {"policies": policies} | fields)

    one, nine, usual = (dry_run(count, runs=10**5).json()["size"] for count in (1, 9, None))
    runs = int(10**5 * 0.5 / one["core_hours"])
    assert dry_run(1, runs=runs).status_code == 200
    assert "MAX_CORE_HOURS" in refusal(dry_run(9, runs=runs))
    assert "MAX_RESULT_VALUES" in refusal(dry_run(40))
    for field in ("runs", "result_values", "points"):
        assert (nine[field], usual[field]) == (5 * one[field], 3.5 * one[field]), field


MASK = {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.5}
REMOVE = {"op": "remove_people", "fraction": 0.3}
AFTER = {
    "transplant": (REMOVE, "transplant"),
    "genois": (REMOVE, "wst"),
    "static": (REMOVE, "ws"),
    "survey": ({"op": "egoref", "egos": 20, "p": 30}, "survey"),
    "backbone": ({"op": "backbone", "filter": "gst", "fraction": 0.4}, "backbone_ra"),
    "outages": (MASK, {"name": "ntf", "rank": 3, "restarts": 1}),
    "outages with places": (MASK, {"name": "jntf", "rank": 3, "restarts": 1}),
    "none": ({"op": "aggregate"}, "auto"),
}


@pytest.mark.parametrize("family", AFTER)
def test_policies_are_compared_after_each_family_of_methods(family, whole):
    loss, method = AFTER[family]
    data = epifill.transform(with_locations(whole, np.random.default_rng(0)), steps=[loss], seed=1)
    policies = POLICIES | {
        "same": [],
        "usual": [{"op": "trace"}, {"op": "remote", "rotate": "day"}],
    }
    result = epifill.compare(data, method=method, **QUICK | {"policies": policies})
    (point,) = result.points
    baseline = point.baseline.corrected
    assert baseline.people == 30
    assert point.policies["same"].corrected == baseline
    assert point.policies["vaccine"].reduction > 0.4
    assert point.policies["closing"].days_at_home > point.baseline.days_at_home > 0
    assert point.policies["tests"].tests > 3
    for one in point.policies.values():
        assert one.corrected.beta == baseline.beta
        assert one.reduction == pytest.approx(1 - one.corrected.mean_size / baseline.mean_size)


def test_each_point_of_a_sweep_and_population_has_its_own_comparison(part):
    sweep = {"epidemic": FLU | {"r0": [0, 3]}, "population": {"total": [30, 45]}}
    result = epifill.compare(part, **QUICK | sweep)
    settings = [(p.baseline.corrected.people, p.parameters["r0"]) for p in result.points]
    assert sorted(settings) == [(30, 0), (30, 3), (45, 0), (45, 3)]
    for point, (people, r0) in zip(result.points, settings, strict=True):
        assert {one.corrected.people for one in point.policies.values()} == {people}
        reduction = point.policies["vaccine"].reduction
        assert reduction > 0.5 if r0 else reduction == 0
        assert point.policies["tests"].tests == pytest.approx(30 / 7, abs=0.4)
    frame = result.frame()
    assert frame["policy"].to_list() == [n for n in ("baseline", *POLICIES) for _ in "oc"] * 4
    corrected = frame.filter(series="corrected", policy="closing")
    for field in ("reduction", "days_at_home", "tests"):
        expected = [getattr(point.policies["closing"], field) for point in result.points]
        assert corrected[field].to_list() == expected


def test_identical_policies_are_tied_and_the_report_says_so(part):
    policies = {"this": [VACCINE], "that": [VACCINE], "nothing": [], "tests": [SCREEN]}
    result = epifill.compare(part, **SPEC | {"policies": policies, "surrogates": 4})
    found = result.points[0].every()
    assert (found["this"].tied_with, found["that"].tied_with) == (["that"], ["this"])
    assert found["this"].intervals == found["that"].intervals
    assert "baseline" in found["nothing"].tied_with
    assert found["nothing"].intervals.reduction == (0, 0)
    low, high = found["this"].intervals.reduction
    assert 0 < low < found["this"].reduction < high < 1
    report = unescape(result.report())
    assert "“this” cannot be told apart from “that”" in report
    assert re.search("No effect can be shown for [^.]*“nothing”", report)


NAMES = ["=cmd()", "<b>", "$x$", "_x", "a (b", 'c,"d"', "observed"]


@pytest.mark.parametrize("r0", [2, [1, 3]], ids=["one point", "sweep"])
def test_policy_names_stay_text(api, whole, r0):
    # `_x` is the best, which the figures of one setting draw beside the baseline.
    policies = {name: [VACCINE | {"coverage": 0.9 if name == "_x" else 0.2}] for name in NAMES}
    spec = QUICK | {"epidemic": FLU | {"r0": r0}, "policies": policies}
    job = api.submit(kind="compare", dataset=api.upload(whole)["id"], **spec)
    assert list(api.result(job)["points"][0]["policies"]) == NAMES
    address = f"/v1/jobs/{job['id']}"
    rows = csv.DictReader(io.StringIO(api.get(f"{address}/result.csv").text))
    assert {row["policy"] for row in rows} == {"baseline", "'=cmd()", *NAMES[1:]}
    report = api.get(f"{address}/report").text
    assert "“_x” prevents the most" in report
    assert report.count("&lt;b&gt;") >= 2
    assert "<b><b>" not in report
    assert "<b>:" not in report

    def missing_from(figure, names):
        image = ElementTree.fromstring(api.get(f"{address}/figures/{figure}.svg").content)
        return {(figure, name) for name in names if name not in image.itertext()}

    other = ("sizes", ["_x"]) if r0 == 2 else ("sweep-mean_size", NAMES)
    assert missing_from("tradeoff", NAMES) | missing_from(*other) == set()


@pytest.mark.parametrize("named", [True, False], ids=["named policies", "usual policies"])
def test_library_server_and_client_agree_and_the_provenance_runs_again(named, api, part, tmp_path):
    spec = SPEC | {"surrogates": 3, "backtest": False}
    spec |= {} if named else {"baseline": None, "policies": None, "intervals": False}
    for name, content in files_of(part).items():
        (tmp_path / name).write_bytes(content)
    files = tmp_path / "contacts", tmp_path / "people"
    here = epifill.compare(epifill.read(*files), **spec)
    with epifill.Client(str(api.base_url)) as client:
        dataset = client.upload(*files).id
        there = client.result(client.submit(kind="compare", dataset=dataset, **spec))
    assert there.points == here.points
    assert there.frame().equals(here.frame())
    assert list(there.policies) == list(here.policies)
    again = api.run(**json.loads(json.dumps(here.provenance.spec)) | {"dataset": dataset})
    assert again["points"] == here.model_dump(mode="json")["points"]
    assert there.provenance.spec == again["provenance"]["spec"]


def test_the_command_reads_policies_from_a_file_in_either_form(api, school, tmp_path):
    school.write(tmp_path / "school.csv")
    own = {"masks, mostly": [{"op": "reduce", "factor": 0.5}]}
    baseline = {"baseline": [{"op": "isolate"}]}
    command = [sys.executable, "-m", "epifill", "compare", "school.csv", "--disease", "covid"]
    command += ["--r0", "2", "--runs", "50", "--policies", "p.json", "--server", str(api.base_url)]
    for given, encoding in (
        (own | baseline, "utf-16"),
        ({"policies": own} | baseline, "utf-8-sig"),
    ):
        (tmp_path / "p.json").write_text(json.dumps(given), encoding=encoding)
        done = subprocess.run([*command, "--json"], cwd=tmp_path, capture_output=True, check=True)
        result = json.loads(done.stdout)
        assert (list(result["policies"]), result["baseline"][0]["op"]) == (list(own), "isolate")
        assert result["provenance"]["spec"]["epidemic"]["horizon"] == 60 * 86_400
