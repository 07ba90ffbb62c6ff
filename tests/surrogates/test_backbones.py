import gzip
import json
import math
from fractions import Fraction

import numpy as np
import pytest

import epifill
from epifill.contacts import graph
from epifill.contacts.episodes import EpisodeTable
from epifill.contacts.links import Links
from epifill.contacts.rebinning import rebinned
from epifill.contacts.side_information import PowerLaw
from epifill.files import backbone_file, stored_form
from epifill.files.limits import Limits
from epifill.loss.backbone import Backbone
from epifill.surrogates.backbone import fitness, power_laws
from epifill.surrogates.backbone.methods import OriginalActivities, RandomTies, RecomputedActivities
from tests.support.http import refusal
from tests.support.records import assert_well_formed, timelines

EPIDEMIC = {"timing": "per_contact", "beta": 0.02, "mu": 1e-5}


def backbone_of(data, name="gst", **size):
    return Backbone(filter=name, **size or {"fraction": 0.2}).apply(data, np.random.default_rng(0))


def through_a_file(data, parts):
    return backbone_file.read(gzip.decompress(backbone_file.written(data, parts)), Limits())


@pytest.fixture(scope="module")
def backbone(school):
    return backbone_of(school)


@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("InVS15", "tb", (25444, 16555, 12056)),
        ("InVS15", "st", (24979, 16235, 11764)),
        ("InVS15", "gst", (21917, 13771, 9747)),
        ("LyonSchool", "tb", (56904, 33265, 22990)),
        ("LyonSchool", "st", (56234, 32429, 22437)),
        ("LyonSchool", "gst", (43232, 25303, 16810)),
        ("SFHH", "tb", (18813, 12703, 10300)),
        ("SFHH", "st", (17782, 12192, 9922)),
        ("Thiers13", "tb", (54462, 39643, 30718)),
        ("Thiers13", "st", (53749, 39154, 30168)),
        ("Thiers13", "gst", (46229, 35825, 27905)),
    ],
)
def test_backbones_have_the_reference_sizes(real, name, kind, expected):
    sizes = [len(backbone_of(rebinned(real(name), 9), kind, fraction=f)) for f in (0.4, 0.1, 0.05)]
    assert sizes == pytest.approx(expected, rel=0.01 if kind == "tb" else 0.02)


@pytest.mark.parametrize("mixing", [0.15, 2.0])
def test_the_solver_recovers_the_null_model(mixing):
    rng, group, steps = np.random.default_rng(0), np.arange(90) % 3, 20_000
    true, pairs = (
        fitness.Fitness(rng.uniform(0.03, 0.6, 90), mixing),
        Links(*np.triu_indices(90, 1)),
    )
    weights = rng.binomial(steps, true.chances(pairs, group))
    found = fitness.fit(pairs.take(weights > 0), weights[weights > 0], group, steps)
    assert found.activities == pytest.approx(true.activities, rel=0.03)
    assert found.mixing == pytest.approx(mixing, rel=0.005)
    chances = found.chances(pairs, group)
    terms = np.tile((weights - steps * chances) / (1 - chances), 2)
    assert np.abs(np.bincount(np.r_[pairs.first, pairs.second], terms)).max() < 1e-7 * weights.sum()


def test_equations_without_a_solution_are_reported():
    star = Links(np.zeros(5, int), np.arange(1, 6))
    with pytest.raises(epifill.ReconstructionError, match="not_converged"):
        fitness.fit(star, np.full(5, 3), np.zeros(6, int), 100)


def test_p_values_far_below_the_smallest_float_keep_their_order():
    weights, chance = np.array([1, 5, 150, 151, 400]), Fraction(1, 1000)
    exact = [
        sum(math.comb(400, k) * chance**k * (1 - chance) ** (400 - k) for k in range(m, 401))
        for m in weights.tolist()
    ]
    logs = [math.log(p.numerator) - math.log(p.denominator) for p in exact]
    assert fitness.log_p_values(weights, 400, np.full(5, 0.001)) == pytest.approx(logs)


def test_a_stricter_level_keeps_a_subset_and_everyone_stays(school):
    loose, strict = (backbone_of(school, "st", alpha=alpha) for alpha in (0.05, 1e-60))
    assert timelines(strict).items() < timelines(loose).items() < timelines(school).items()
    assert (strict.links.degrees(80) == 0).any()
    assert strict.roster.observed.all()


@pytest.mark.parametrize("timeline", ["poisson", "btl_poisson", "stats", "btl_stats"])
@pytest.mark.parametrize("groups", [True, False])
@pytest.mark.parametrize("method", [OriginalActivities, RecomputedActivities, RandomTies])
def test_what_each_surrogate_keeps_given_only_what_it_is_granted(
    school, backbone, method, groups, timeline
):
    granted = method.needs | {"groups"} if groups else method.needs
    granted = granted | {"timelines" * ("btl" in timeline), "durations" * ("stats" in timeline)}
    given = through_a_file(backbone, granted)
    built = method(groups=groups, timeline=timeline).fit(given).build(np.random.default_rng(0))
    assert_well_formed(built)
    assert len(built) == len(school)
    inside = [
        data.weights[data.links.within(school.roster.group)].sum() for data in (built, school)
    ]
    assert (inside[0] == inside[1]) == groups
    if method is RandomTies:
        assert sorted(built.weights) == sorted(school.weights)
    kept = timelines(built)
    assert all(len(kept[pair]) == len(steps) for pair, steps in timelines(backbone).items())
    assert (timelines(backbone).items() <= kept.items()) == ("btl" in timeline)
    added = built.keep_links(~np.isin(built.links.keys, backbone.links.keys))
    # Added links are light, which cuts their episodes short; random steps seldom join at all.
    episode = EpisodeTable(added).everywhere().durations.mean()
    assert episode > 1.15 if "stats" in timeline else episode < 1.02
    for part in granted - {""}:
        with pytest.raises(epifill.InputError, match=f'"{part}"'):
            method(groups=groups, timeline=timeline).fit(through_a_file(backbone, granted - {part}))


def test_contacts_follow_the_activities(school, backbone):
    built = OriginalActivities().fit(backbone).build(np.random.default_rng(0))
    added = built.keep_links(~np.isin(built.links.keys, backbone.links.keys))
    strengths = np.bincount(np.r_[added.links.first, added.links.second], np.tile(added.weights, 2))
    assert np.corrcoef(strengths, backbone.side.activities)[0, 1] > 0.8
    assert graph.modularity(built.links, built.roster, built.seconds) == pytest.approx(
        graph.modularity(school.links, school.roster, school.seconds), abs=0.01
    )


def test_a_power_law_is_recovered():
    law, rng = PowerLaw(1.4, 0.02, 400), np.random.default_rng(0)
    found = power_laws.fitted(rng.choice(400, 200_000, p=power_laws.chances(law)) + 1)
    assert (found.exponent, found.decay) == pytest.approx((1.4, 0.02), rel=0.05)


def test_a_backbone_travels_between_servers(api, school):
    whole = api.upload(school)
    step = {"op": "backbone", "filter": "gst", "fraction": 0.1}
    address = (
        "/v1/datasets/" + api.run(kind="transform", dataset=whole["id"], steps=[step])["dataset"]
    )
    made, full = api.get(address).json(), api.get(f"{address}/backbone").content
    assert len(full) == made["backbone"]["file_bytes"] < made["backbone"]["original_bytes"]
    assert api.upload(files={"contacts": full})["hash"] == made["hash"]
    bare = api.get(f"{address}/backbone", params={"include": ""}).content
    assert len(bare) < len(full) / 2
    spec = {"kind": "estimate", "epidemic": EPIDEMIC, "runs": 500, "surrogates": 5}
    for content, method in ((full, "backbone_oa"), (bare, "backbone_ra")):
        result = api.run(dataset=api.upload(files={"contacts": content})["id"], **spec)
        assert result["method"] == method
        assert result["points"][0]["corrected"]["r0"] > result["points"][0]["observed"]["r0"]
    assert "not a backbone" in refusal(api.get(f"/v1/datasets/{whole['id']}/backbone"))
    assert "did you mean" in refusal(api.get(f"{address}/backbone", params={"include": "group"}))


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"links": [[0, 999, 1]]},
        {"timelines": [1]},
        {"contacts": [1, 1]},
        {"periods": [[5, 2]]},
        {"activities": [1]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_damaged_file_is_refused(backbone, change):
    document = json.loads(gzip.decompress(backbone_file.written(backbone))) | change
    with pytest.raises(epifill.InputError, match=next(iter(change))):
        backbone_file.read(json.dumps(document).encode(), Limits())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_again_on_windows_reads_the_same(backbone, encoding, tmp_path):
    packed, path = backbone_file.written(backbone), tmp_path / "backbone.json"
    longer_than_any_row = " " * 5 * Limits().max_line_bytes
    path.write_text(gzip.decompress(packed).decode() + longer_than_any_row, encoding)
    again = backbone_file.written(epifill.read(path))
    assert json.loads(gzip.decompress(again)) == json.loads(gzip.decompress(packed))


def test_side_information_is_stored_and_missing_people_are_added_too(backbone):
    stored = stored_form.from_bytes(stored_form.to_bytes(backbone))
    assert backbone_file.written(stored) == backbone_file.written(backbone)
    step = {"op": "reconstruct", "population": {"total": 100}}
    assert (epifill.transform(stored, steps=[step]).links.degrees(100) > 0).all()


def test_the_surrogate_halves_the_error_of_r0_on_the_high_school(real):
    epidemic = {"timing": "per_contact", "beta": [0.01, 0.1, 1], "mu": [3e-6, 3e-5]}
    result = epifill.experiment(
        rebinned(real("Thiers13"), 9),
        epidemic=epidemic,
        losses=[{"op": "backbone", "filter": "gst", "fraction": 0.1}],
        repeats=2,
        runs=3000,
        seed=0,
    )
    errors = [
        [s.relative_errors["r0"] for s in (p.scenarios[0].observed, p.scenarios[0].methods["auto"])]
        for p in result.points
    ]
    bare, rebuilt = np.abs(errors).mean(axis=0)
    assert rebuilt < bare / 2
