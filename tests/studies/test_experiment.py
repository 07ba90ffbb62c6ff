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
