"""Quartiles, density, clustering and matrices, against networkx and plain loops."""

import csv
import statistics
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import epifill
from epifill.studies.planning import series
from tests.support.http import refusal
from tests.support.records import random_record

EPIDEMIC = {"beta": 0.02, "mu": 0.002}
HALF = {"op": "remove_people", "fraction": 0.5}
SPEC = {"epidemic": EPIDEMIC, "losses": [HALF], "repeats": 7, "runs": 30, "seed": 0}
SPEC |= {"methods": ["wst"], "intervals": False}


@pytest.fixture
def scored(monkeypatch):
    """The network and the outbreak sizes of every repeat that ran, by series."""
    found, run = {}, series.Series.run

    def spy(self, block, seed):
        output = run(self, block, seed)
        rows = [row for one in output["tallies"] for row in one["tables"]["sizes"]]
        for k in range(*block["networks"]):
            if (data := self.draw(k)[0]) is not None:
                sizes = found.setdefault(self.name, {}).setdefault(k, (data, []))[1]
                sizes += [int(size) for b, size, runs in rows if b == k for _ in range(int(runs))]
        return output

    monkeypatch.setattr(series.Series, "run", spy)
    return found


def graph_of(data):
    network = nx.Graph()
    network.add_nodes_from(data.roster.present.tolist())
    ends = data.links.first.tolist(), data.links.second.tolist()
    network.add_weighted_edges_from(zip(*ends, data.seconds.tolist(), strict=True))
    return network


def assert_spread(spread, values):
    cuts = statistics.quantiles(values * (1 + (len(values) == 1)), n=20, method="inclusive")
    ours = [spread.low, spread.q1, spread.median, spread.q3, spread.high, spread.mean]
    assert ours == pytest.approx([*(cuts[k] for k in (0, 4, 9, 14, 18)), statistics.mean(values)])


def assert_matrices(matrices, datasets):
    repeats = {}
    for data in datasets:
        network, labels, pairs = graph_of(data), data.roster.labels, {}
        for i, j in combinations(network, 2):
            seconds = network.get_edge_data(i, j, {"weight": 0})["weight"]
            pairs.setdefault(frozenset([labels[i], labels[j]]), []).append((seconds > 0, seconds))
        for cell, values in pairs.items():
            repeats.setdefault(cell, []).append(np.mean(values, axis=0))
    means = {cell: np.mean(values, axis=0) for cell, values in repeats.items()}
    groups, nothing = matrices.groups, (np.nan, np.nan)
    expected = [[means.get(frozenset([a, b]), nothing) for b in groups] for a in groups]
    ours = np.array([matrices.link_density, matrices.time_density], float)
    np.testing.assert_allclose(ours.transpose(1, 2, 0), expected, rtol=1e-6)


def people(groups, count=24):
    return random_record(count, 200, 12 * count, seed=1, groups=groups, resolution=2.0)


STATIC = {"prepare": [{"op": "aggregate"}], "methods": ["transplant"]}
CASES = {
    "groups": (people("A" * 14 + "B" * 10), {}),
    "one group": (people("A" * 24), {}),
    "no groups": (people(None), {}),
    "one repeat": (people("AB" * 12), {"repeats": 1}),
    "static": (people("AB" * 12), STATIC),
    "a survey": (
        people("AB" * 12),
        {"losses": [{"op": "egoref", "egos": 16, "p": 8}], "methods": ["survey"]},
    ),
    "some repeats fail": (people("A" * 20 + "BBBB"), {"repeats": 12}),
    "tiny groups": (
        people([f"g{k % 101}" for k in range(120)], 120),
        {"methods": ["w"], "repeats": 2},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_scores_describe_the_networks_and_the_runs_of_the_repeats(case, scored):
    data, changes = CASES[case]
    result = epifill.experiment(data, **SPEC | changes)
    scores = result.points[0].scenarios[0].scores()
    if case == "some repeats fail":
        assert 0 < scores["wst"].failure_rate < 1
    assert [one.series for one in result.matrices] == ["truth", *scores]
    for matrices in result.matrices:
        score = scores.get(matrices.series)
        repeats = scored[f"0/{matrices.series}" if score else "truth"].values()
        assert_matrices(matrices, [one for one, _ in repeats])
        structure = score.structure if score else result.truth_structure
        networks = [graph_of(one) for one, _ in repeats]
        assert_spread(structure.density, [nx.density(one) for one in networks])
        assert_spread(structure.clustering, [nx.average_clustering(one) for one in networks])
        assert_spread(structure.transitivity, [nx.transitivity(one) for one in networks])
        if score:
            assert_quartiles(score, [sizes for _, sizes in repeats], len(networks[0]))


def assert_quartiles(score, repeats, people):
    assert_spread(score.spread["mean_size"], [statistics.mean(one) / people for one in repeats])
    large = [[size / people for size in one if size / people > 0.2] for one in repeats]
    assert_spread(score.spread["p_large"], [len(one) / SPEC["runs"] for one in large])
    if any(large):
        assert_spread(score.spread["mean_large_size"], [statistics.mean(o) for o in large if o])
    else:
        assert "mean_large_size" not in score.spread
    assert score.spread["error"].mean == pytest.approx(score.error_each)
    bands, edges = score.size_quartiles, score.size_quartiles.edges
    shares = [np.histogram(np.divide(one, people), edges)[0] / len(one) for one in repeats]
    expected = np.percentile(shares, [25, 50, 75], axis=0)
    np.testing.assert_allclose([bands.q1, bands.median, bands.q3], expected)


def test_sis_has_quartiles_of_its_prevalence():
    spec = SPEC | {"epidemic": EPIDEMIC | {"model": "sis"}, "runs": 2, "repeats": 3}
    score = epifill.experiment(people(None), **spec).points[0].scenarios[0].observed
    spread = score.spread["prevalence"]
    assert spread.mean == pytest.approx(score.outcome.prevalence)
    assert spread.q1 < spread.median < spread.q3
    assert sum(score.size_quartiles.q1) <= 1 <= sum(score.size_quartiles.q3)


def test_too_many_groups_have_no_matrices_and_a_method_that_always_fails_no_structure():
    result = epifill.experiment(people([f"g{k}" for k in range(501)], 501), **SPEC | {"repeats": 1})
    scenario = result.points[0].scenarios[0]
    assert scenario.observed.structure.density.mean > 0
    assert (scenario.methods["wst"].structure, scenario.methods["wst"].spread) == (None, {})
    assert result.frame()["density"].is_null().to_list() == [False, False, True]
    with pytest.raises(epifill.InputError, match="at most 500 groups"):
        result.frame("matrices")


def test_the_tables_hold_them_after_the_older_columns():
    spec = SPEC | {
        "epidemic": EPIDEMIC | {"beta": [0.01, 0.02]},
        "losses": [HALF, HALF | {"fraction": 0.2}],
    }
    result = epifill.experiment(people("AB" * 12), **spec)
    table, score = result.frame(), result.points[1].scenarios[1].methods["wst"]
    assert table.columns.index("density") == table.columns.index("basic_r0") + 1
    last = table.row(-1, named=True)
    assert last["mean_size_q3"] == score.spread["mean_size"].q3
    assert last["clustering"] == score.structure.clustering.mean
    assert table.row(5, named=True)["density"] == result.truth_structure.density.mean
    cells = result.frame("matrices")
    assert len(cells) == 5 * 4
    between = (result.matrices[-1].link_density[1][0], result.matrices[-1].time_density[1][0])
    assert cells.row(-2) == (last["loss"], "wst", "B", "A", *between)


def test_matrices_count_towards_the_limit_on_a_result(serve):
    api, groups = serve(max_result_values=100_000), [f"g{k % 200}" for k in range(400)]
    spec = {"kind": "experiment", **SPEC, "methods": [], "repeats": 2}
    many = api.upload(people(groups, 400))["id"]
    assert "MAX_RESULT_VALUES" in refusal(api.post("/v1/jobs", json=spec | {"dataset": many}))
    job = api.submit(dataset=api.upload(people("AB" * 200, 400))["id"], **spec)
    density = api.result(job)["truth_structure"]["density"]["median"]
    rows = list(csv.DictReader(api.get(f"/v1/jobs/{job['id']}/result.csv").text.splitlines()))
    assert float(rows[0]["density"]) == density
    assert len(api.result(job)["matrices"]) == 2
