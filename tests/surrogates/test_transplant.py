from itertools import combinations

import numpy as np
import pytest

import epifill
from benchmarks.datasets import standard_epidemic
from epifill.contacts import graph
from epifill.contacts.population import Population, with_population
from epifill.loss.people import hide
from epifill.surrogates.transplant.individuality import stay_chances
from epifill.surrogates.transplant.method import Transplant
from tests.support.records import assert_well_formed, random_record, record, timelines


def surrogates(data, count, **options):
    builder = Transplant(**options).fit(data)
    return [builder.build(np.random.default_rng(seed)) for seed in range(count)]


@pytest.mark.parametrize("mix", [None, 0, 1])
def test_observed_contacts_stay_and_every_new_timeline_is_a_real_one(sample, mix):
    for surrogate in surrogates(sample, 5, mix=mix):
        assert_well_formed(surrogate)
        among_observed = surrogate.links.among(sample.roster.observed)
        assert timelines(surrogate.keep_links(among_observed)) == timelines(sample)
        assert set(timelines(surrogate).values()) == set(timelines(sample).values())


@pytest.mark.parametrize(
    "groups", [None, {"class-1": 20, "class-2": 90, "class-3": 31, "class-4": 20}]
)
def test_both_contact_matrices_are_kept_on_average(sample, groups):
    whole, _ = with_population(sample, groups and Population(groups=groups))
    drawn = surrogates(whole, 300)
    for weighted in (False, True):
        found, seen = (
            np.array(
                [
                    graph.contact_matrix(d.links, d.roster, d.weights if weighted else None)
                    for d in each
                ]
            )
            for each in (drawn, [sample])
        )
        error = found.std(axis=0) / np.sqrt(len(found))
        assert (np.abs(found.mean(axis=0) - seen[0]) <= 4 * error + 1e-9).all()


def test_without_mixing_a_copy_has_its_donors_links():
    star = record([(k, 0, k) for k in (1, 2, 3)], groups="ABBBA", observed=[1, 1, 1, 1, 0])
    found = timelines(surrogates(star, 1, mix=0)[0])
    assert found == timelines(star) | {(str(k), "4"): (k,) for k in (1, 2, 3)}


def test_links_stay_put_in_cliques_and_move_in_a_random_network():
    homes = [(0, i, j) for k in range(0, 80, 4) for i, j in combinations(range(k, k + 4), 2)]
    cliques, random = record(homes), random_record(300, 1, 2000, seed=0)
    assert stay_chances(cliques.roster, cliques.links, cliques.weights).min() == 1
    assert stay_chances(random.roster, random.links, random.weights).max() < 0.45


@pytest.mark.parametrize(
    ("observed_in_last_class", "warning"), [(0, "Nobody was observed in"), (1, "Only one person")]
)
def test_a_group_with_almost_nobody_observed_is_modelled_on_the_others(
    school, observed_in_last_class, warning
):
    sample = hide(school, np.arange(60 + observed_in_last_class, 80))
    assert warning in Transplant().fit(sample).warnings[0]
    matrix = np.mean([graph.contact_matrix(s.links, s.roster) for s in surrogates(sample, 40)], 0)
    assert matrix[3, 3] == pytest.approx(np.diag(matrix)[:3].mean(), rel=0.1)
    assert 0 < matrix[3, :3].max() < 0.5 * matrix[3, 3]


@pytest.mark.parametrize("rows", [[], [(0, 0, 1)]])
def test_the_least_of_data_still_give_an_answer_with_warnings(rows):
    data = record(rows, people=2, steps=3)
    result = epifill.estimate(data, epidemic={"beta": 1, "mu": 1}, population={"total": 9}, runs=50)
    assert result.points[0].corrected.people == 9
    assert result.points[0].intervals is None
    assert all(w in " ".join(result.warnings) for w in ("More people are missing", "do not trust"))


@pytest.mark.parametrize("name", ["Thiers13", "SFHH"])
def test_auto_has_under_half_the_error_of_wst(real, name):
    result = epifill.experiment(
        real(name),
        epidemic=standard_epidemic(name),
        losses=[{"op": "remove_people", "fraction": 0.4}],
        methods=["auto", "wst"],
        repeats=60,
        runs=200,
        intervals=False,
        seed=0,
    )
    scores = result.points[0].scenarios[0].methods
    assert scores["auto"].error_pooled < scores["wst"].error_pooled / 2
