import networkx as nx
import numpy as np
import pytest

import epifill
from benchmarks.validation.fournet import error, known, survey_of
from epifill.contacts import graph
from epifill.contacts.dataset import aggregated
from epifill.contacts.statistics import statistics_of
from epifill.loss.egoref import EgoRef
from epifill.surrogates.base import Aids
from epifill.surrogates.survey import weights
from epifill.surrogates.survey.methods import RescaledSurvey, Survey
from tests.support.http import refusal
from tests.support.records import assert_well_formed, record, timelines

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


@pytest.fixture(scope="module")
def survey(school):
    return EgoRef(egos=50, p=4, weights="own").apply(school, np.random.default_rng(0))


def build(method, survey, school, seed=0):
    return method.fit(survey, Aids({"sensors": school})).build(np.random.default_rng(seed))


def test_egoref_reports_a_link_with_the_published_chance():
    star = record([(0, 0, 1), *((k, 0, 2) for k in range(3)), *((k, 1, 2) for k in range(4))])
    rng, loss = np.random.default_rng(0), EgoRef(egos=3, p=1)
    kept = np.mean([1 in loss.apply(star, rng).links.keys for _ in range(4000)])
    assert kept == pytest.approx(1 - (1 - 1 / 4) * (1 - 1 / 5), abs=0.025)


def test_egoref_on_the_high_school_gives_the_reference_number_of_links(real):
    rng, loss = np.random.default_rng(0), EgoRef(egos=135, p=30)
    samples = [loss.apply(real("Thiers13"), rng) for _ in range(200)]
    assert np.mean([len(sample.links) for sample in samples]) == pytest.approx(404, abs=10)
    assert {len(sample.roster.present) for sample in samples} == {135}


def test_a_simulated_survey_tells_nothing_of_a_links_own_weight(school):
    reported, true = [], []
    for seed in range(40):
        drawn, own = (
            EgoRef(egos=50, p=4, **choice).apply(school, np.random.default_rng(seed))
            for choice in ({}, {"weights": "own"})
        )
        assert np.array_equal(drawn.links.keys, own.links.keys)
        assert np.array_equal(
            own.weights, school.seconds[np.isin(school.links.keys, own.links.keys)]
        )
        reported += drawn.weights.tolist()
        true += own.weights.tolist()
    assert np.mean(reported) == pytest.approx(school.seconds.mean(), rel=0.1)
    assert np.mean(true) > 2 * school.seconds.mean()
    assert abs(np.corrcoef(np.log(reported), np.log(true))[0, 1]) < 0.06


def test_an_experiment_weighs_a_survey_as_the_paper_does(school):
    rescaled = {"name": "survey_rescaled", **known(school, 0)}
    spec = {"epidemic": EPIDEMIC, "losses": [EgoRef(egos=50, p=4)], "repeats": 3, "seed": 0}
    default, stated = (
        epifill.experiment(school, methods=[m | more for m in ({"name": "auto"}, rescaled)], **spec)
        for more in ({}, {"weights_from": school})
    )
    assert default.points == stated.points
    assert "drawn at random" in " ".join(default.warnings)


def test_survey_on_the_high_school_is_far_below_the_truth_as_published(real):
    (point,) = epifill.experiment(
        aggregated(real("Thiers13")),
        epidemic=EPIDEMIC,
        losses=[EgoRef(egos=135, p=30), EgoRef(egos=135, p=30, weights="own")],
        methods=["survey"],
        repeats=10,
        runs=200,
        seed=0,
    ).points
    drawn, own = (one.methods["survey"].outcome.mean_size for one in point.scenarios)
    assert drawn == pytest.approx(0.05, abs=0.03)
    assert own == pytest.approx(0.62, abs=0.06)


def test_survey_calls_itself_a_lower_bound_only_where_it_is_one(survey, school):
    def claims(data, **options):
        warnings = Survey(**options).fit(data, Aids({"sensors": school})).warnings
        return "lower bound" in " ".join(warnings)

    assert claims(survey, weights_from="sensors")
    assert not claims(survey)
    assert not claims(aggregated(school), weights_from="sensors")


def test_survey_keeps_the_reported_links_and_the_density(survey, school):
    filled = build(Survey(), survey, school)
    assert np.isin(survey.links.keys, filled.links.keys).all()
    assert (np.diff(filled.links.keys) > 0).all()
    assert filled.links.among(survey.roster.observed).sum() > len(survey.links)
    assert (
        filled.weights[np.isin(filled.links.keys, survey.links.keys)].tolist()
        == survey.weights.tolist()
    )
    densities = [graph.density(data.links, data.roster) for data in (filled, survey)]
    assert densities[0] == pytest.approx(densities[1], rel=0.01)
    drawn = [build(Survey(), survey, school, seed) for seed in range(20)]
    mean = np.mean([graph.contact_matrix(data.links, data.roster) for data in drawn], axis=0)
    assert graph.cosine_similarity(mean, graph.contact_matrix(survey.links, survey.roster)) > 0.97


def test_rescaling_multiplies_the_density_by_the_known_ratio(survey, school):
    true, seen = (graph.contact_matrix(data.links, data.roster)[1, 1] for data in (school, survey))
    given = build(RescaledSurvey(known_group="class-2", known_density=true), survey, school)
    measured = build(RescaledSurvey(known_group="class-2", density_from="sensors"), survey, school)
    expected = graph.density(survey.links, survey.roster) * true / seen
    assert graph.density(given.links, given.roster) == pytest.approx(expected, rel=0.01)
    assert len(measured.links) == len(given.links)
    # The reported links are the heavy ones, and must not stand for all.
    assert given.weights.mean() < 0.6 * survey.weights.mean()


def test_weights_and_timelines_come_from_the_sensors_by_kind(survey, school):
    for by_group in (True, False):
        drawn = [
            build(Survey(weights_from="sensors", weights_by_group=by_group), survey, school, k)
            for k in range(30)
        ]
        assert all(np.isin(data.weights, school.seconds).all() for data in drawn)
        between = np.concatenate([d.weights[~d.links.within(d.roster.group)] for d in drawn])
        pool = (
            school.seconds[~school.links.within(school.roster.group)]
            if by_group
            else school.seconds
        )
        assert between.mean() == pytest.approx(pool.mean(), rel=0.2)
    timed = build(Survey(weights_from="sensors", timelines=True), survey, school)
    assert_well_formed(timed)
    assert set(timelines(timed).values()) <= set(timelines(school).values())


def test_the_default_weights_are_the_fit_that_they_claim_to_be(real):
    sets = [real(name) for name in ("InVS13", "InVS15", "SFHH")]
    shares = [data.seconds / data.duration for data in sets]
    default = weights.default_source(by_group=False).seconds / 86400
    assert default.mean() == pytest.approx(np.concatenate(shares).mean(), rel=0.02)
    assert np.log(default).mean() == pytest.approx(np.log(np.concatenate(shares)).mean(), abs=0.01)
    within = np.concatenate([data.links.within(data.roster.group) for data in sets[:2]])
    offices = np.concatenate(shares[:2])
    ratio = offices[within].mean() / offices[~within].mean()
    assert ratio == pytest.approx(weights.DEFAULT_WITHIN_OVER_BETWEEN, rel=0.01)


def test_static_statistics_agree_with_networkx(school):
    found = statistics_of(aggregated(school))
    network = nx.Graph()
    network.add_weighted_edges_from(
        zip(school.links.first.tolist(), school.links.second.tolist(), school.seconds, strict=True)
    )
    classes = [range(k, k + 20) for k in range(0, 80, 20)]
    assert found.mean_shortest_path == pytest.approx(nx.average_shortest_path_length(network))
    assert found.modularity == pytest.approx(nx.community.modularity(network, classes))
    assert found.activity is None


def test_a_survey_through_the_api(api, school):
    friends = b"a b\nb a\nb c\nd e\nc d\ng h\n"
    people = b"a X\nb X\nc X\nf X\nd Y\ne Y\nk Y\ng Z\nh W\nm Z\n"
    dataset = api.upload(files={"contacts": friends, "people": people})
    spec = {"kind": "estimate", "dataset": dataset["id"], "epidemic": EPIDEMIC, "runs": 200}
    result = api.run(**spec)
    assert (result["method"], result["points"][0]["intervals"]) == ("survey", None)
    assert all(
        words in " ".join(result["warnings"])
        for words in ("lower bound", "known_density", "default")
    )
    sensors = api.upload(school)["id"]
    method = {"name": "auto", "known_group": "X", "known_density": 0.9, "weights_from": sensors}
    rescaled = api.run(**spec, method=method)
    assert rescaled["method"] == "survey_rescaled"
    assert list(rescaled["provenance"]["other_datasets"]) == [sensors]
    assert (
        api.run(**spec | {"kind": "simulate", "weights_from": sensors})["points"][0]["outcome"][
            "people"
        ]
        == 7
    )
    for change, cause in [
        ({"known_group": "XX"}, 'did you mean "X"'),
        ({"known_group": "Z"}, "no link within"),
        ({"known_density": 0.01}, "cannot be reached"),
        ({"weights_from": "0" * 24}, "no dataset"),
        ({"weights_from": dataset["id"]}, "contact times"),
    ]:
        assert cause in refusal(api.post("/v1/jobs", json=spec | {"method": method | change}))
    assert "static" in refusal(api.post("/v1/jobs", json=spec | {"method": "wst"}))


def test_a_density_above_what_the_groups_have_room_for_is_refused():
    pairs = record([(0, 0, 1), (0, 2, 3), (0, 2, 4), (0, 3, 4)], groups="AAAABBB", observed=[1] * 7)
    sparse = record([(0, 0, 1), (0, 4, 5), (0, 4, 6), (0, 5, 6)], groups="AAAABBB")
    method = RescaledSurvey(known_group="A", known_density=1)
    with pytest.raises(epifill.ReconstructionError, match="room for 9"):
        method.fit(sparse)
    assert (
        len(
            RescaledSurvey(known_group="A", known_density=0.5)
            .fit(pairs)
            .build(np.random.default_rng(0))
        )
        == 6
    )


def test_surveys_in_experiments_and_transforms(school):
    loss = {"op": "egoref", "egos": 50, "p": 4}
    method = {"name": "survey_rescaled", "known_group": "class-1", "weights_from": school}
    spec = {"epidemic": EPIDEMIC, "losses": [loss], "prepare": [{"op": "aggregate"}], "seed": 0}
    scenario = epifill.experiment(school, methods=[method], **spec).points[0].scenarios[0]
    assert scenario.methods["survey_rescaled"].error_pooled < scenario.observed.error_pooled / 2
    filled = epifill.transform(
        school, steps=[loss, {"op": "reconstruct", "method": method}], seed=0
    )
    assert len(filled.roster.present) == 80


def test_rescaling_the_real_friendships_halves_the_error(data_folder, real):
    sensors = real("Thiers13")
    spec = {"epidemic": {"beta": 4e-4, "mu": [8e-6, 4e-6, 2e-6]}, "runs": 2000, "seed": 0}
    truth = [point.outcome for point in epifill.simulate(aggregated(sensors), **spec).points]
    method = {
        "name": "survey_rescaled",
        **known(sensors, sensors.roster.group_names.index("2BIO3")),
    }
    points = epifill.estimate(survey_of(data_folder, "friendship"), method=method, **spec).points
    raw, rescaled = (
        sum(map(error, [getattr(p, k) for p in points], truth)) for k in ("observed", "corrected")
    )
    assert rescaled < raw / 2


def test_reported_times_and_quick_diseases_are_warned_of(school, tmp_path):
    (tmp_path / "diaries").write_text("a b 600\nb c 3600\nc d 150\n")
    diaries = epifill.read(tmp_path / "diaries", type="static", duration="1d")

    def warned(run, period, **spec):
        result = run(diaries, epidemic={"beta": 1e-4, "infectious_period": period}, runs=9, **spec)
        return [words in " ".join(result.warnings) for words in ("face value", "daily rhythm")]

    assert warned(epifill.estimate, "3d") == [True, False]
    assert warned(epifill.estimate, "3h") == [True, True]
    assert warned(epifill.simulate, "3h") == [False, True]
    timed = {"name": "survey", "weights_from": school, "timelines": True}
    assert warned(epifill.estimate, "3h", method=timed) == [False, False]
