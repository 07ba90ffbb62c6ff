import csv

import numpy as np
import pytest
from scipy.stats import wasserstein_distance

import epifill
from epifill.studies.planning import series
from epifill.surrogates.genois.methods import WT
from tests.support.records import record

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}
LOSSES = [{"op": "remove_people", "fraction": fraction} for fraction in (0.2, 0.4)]
SPEC = {"epidemic": EPIDEMIC, "losses": LOSSES, "repeats": 6, "runs": 200, "seed": 0}


def test_an_experiment_over_http(api, school):
    methods = ["0", "wst", {"name": "wst", "overflow": "compress"}]
    job = api.submit(kind="experiment", dataset=api.upload(school)["id"], methods=methods, **SPEC)
    (point,) = api.result(job)["points"]
    mild, severe = point["scenarios"]
    assert list(severe["methods"]) == ["0", "wst", "wst(overflow=compress)"]
    assert mild["observed"]["error_pooled"] < severe["observed"]["error_pooled"]
    for score in (severe["observed"], *severe["methods"].values()):
        counts = [outcome["size_counts"] for outcome in (score["outcome"], point["truth"])]
        sizes = [np.linspace(0, 1, len(one)) for one in counts]
        assert score["error_pooled"] == pytest.approx(wasserstein_distance(*sizes, *counts))
        assert score["error_each"] > score["error_pooled"] - 1e-12  # equal if all err one way
        assert score["outcome"]["runs"] == 1200
    similarity = {name: s["similarity"]["link_density"] for name, s in severe["methods"].items()}
    assert similarity["0"]["high"] < similarity["wst"]["low"]
    rows = list(csv.DictReader(api.get(f"/v1/jobs/{job['id']}/result.csv").text.splitlines()))
    assert len(rows) == 9
    assert float(rows[-2]["error_pooled"]) == severe["methods"]["wst"]["error_pooled"]


def test_a_method_sees_only_what_the_loss_left(school, monkeypatch):
    seen, fit = [], WT.fit
    monkeypatch.setattr(WT, "fit", lambda self, data, aids: seen.append(data) or fit(self, data))
    epifill.experiment(school, methods=["wt"], **SPEC)
    assert {len(data.roster.missing) for data in seen} == {16, 32}
    assert all(data.links.among(data.roster.observed).all() for data in seen)


def test_failed_repeats_are_counted_and_not_scored():
    data = record([(0, 0, 1), (0, 2, 3), (0, 4, 5)], groups="ABCDEF")
    (point,) = epifill.experiment(data, methods=["wst"], **SPEC).points
    score = point.scenarios[0].methods["wst"]
    assert (score.failure_rate, score.outcome) == (1, None)
    assert score.failures == {"group_unobserved": 6}


def test_the_size_of_chunks_changes_no_number(school, monkeypatch):
    spec = SPEC | {"epidemic": EPIDEMIC | {"beta": [2e-4, 4e-4]}, "methods": ["wst"], "runs": 700}
    usual = epifill.experiment(school, **spec)
    monkeypatch.setattr(series, "CHUNK_SECONDS", 0.001)
    assert epifill.experiment(school, **spec) == usual


@pytest.mark.parametrize("population", [{"participation": [0.8, 0.4]}, {"total": [60, 120]}])
def test_an_uncertain_population_gives_an_estimate_for_each(sample, population):
    few, many = epifill.estimate(
        sample, epidemic=EPIDEMIC, population=population, method="wst", runs=2000, seed=0
    ).points
    assert (few.parameters["population"], many.parameters["population"]) == (60, 120)
    assert few.observed.mean_size < few.corrected.mean_size < many.corrected.mean_size


@pytest.mark.parametrize("start", [{"first_case": ["0", "7"]}, {"first_group": "B"}])
@pytest.mark.parametrize(
    "steps",
    [
        {"losses": [{"op": "remove_people", "fraction": 0.5}]},
        {"losses": [{"op": "remove_people", "fraction": {"B": 1}}]},
        {"losses": [{"op": "egoref", "egos": 3, "p": 50}]},
        {"losses": [{"op": "aggregate"}], "prepare": [{"op": "remove_people", "fraction": 0.75}]},
    ],
)
def test_no_loss_hides_the_first_cases(start, steps):
    data = record([(0, i, j) for i in range(8) for j in range(i)], groups="AAAAAAAB")
    epidemic = {"beta": 1e-12, "mu": 1, "details": ["people", "groups"]} | start
    result = epifill.experiment(data, epidemic=epidemic, methods=["auto"], runs=5, seed=0, **steps)
    for score in result.points[0].scenarios[0].scores().values():
        chances = score.outcome.infection_chances
        infected = {person: chance for person, chance in chances.items() if chance}
        assert infected == dict.fromkeys(start.get("first_case", ["7"]), 1)
        assert score.outcome.attack_rates["B"] == 1


@pytest.mark.parametrize("is_uploaded", [True, False])
def test_the_holes_that_the_truth_has_are_not_filled(school, is_uploaded):
    holes = {"op": "mask_times", "people_fraction": 0.4, "time_fraction": 0.8}
    data = epifill.transform(school, steps=[holes], seed=0) if is_uploaded else school
    new_holes = holes | {"people_fraction": 0.2, "pattern": "consecutive"}
    result = epifill.experiment(
        data,
        epidemic=EPIDEMIC,
        prepare=[] if is_uploaded else [holes],
        losses=[{"op": "remove_people", "fraction": 0}, LOSSES[0], new_holes],
        intervals=False,
        repeats=30,
        runs=2,
        seed=0,
    )
    nothing, people, times = result.points[0].scenarios
    assert nothing.methods["auto"].contact_time_ratio == 1
    for scenario in (people, times):
        assert scenario.observed.contact_time_ratio < 0.8
        assert scenario.methods["auto"].contact_time_ratio == pytest.approx(1, abs=0.1)
    assert "keeps those holes" in " ".join(result.warnings)


def test_ntf_copes_with_a_truth_whose_holes_it_may_not_fill(school):
    result = epifill.experiment(
        school,
        epidemic=EPIDEMIC,
        prepare=[{"op": "mask_times", "people_fraction": 0.4, "time_fraction": 0.5}],
        losses=[{"op": "remove_people", "fraction": 0}],
        methods=[{"name": "ntf", "rank": 2, "restarts": 1}],
        repeats=1,
        runs=2,
        seed=0,
    )
    assert result.points[0].scenarios[0].methods["ntf"].contact_time_ratio == 1
