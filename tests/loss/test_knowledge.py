"""Every step, method and export against everything that a dataset may know."""

import warnings
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import epifill
from epifill import InputError
from epifill.contacts.outages import Outages
from epifill.contacts.synthetic import with_locations
from epifill.files import stored_form
from epifill.loss.registry import Losses
from epifill.surrogates.registry import METHODS
from tests.support.http import files_of, refusal

EPIDEMIC = {"beta": 1e-3, "infectious_period": "2h"}
STEPS = {
    "remove_people": {"fraction": 0.2},
    "mask_times": {"people_fraction": 0.2, "time_fraction": 0.2},
    "rebin": {"resolution": 60},
    "aggregate": {},
    "egoref": {"egos": 20, "p": 10},
    "shuffle": {"model": "link"},
    "backbone": {"filter": "tb", "fraction": 0.3},
}
# For each piece of knowledge, the word by which a message names it and whether a dataset has it.
KNOWLEDGE = {
    "outages": ("outages", lambda d: getattr(d, "outages", None) and len(d.outages.spans)),
    "suspects": ("outages", lambda d: getattr(d, "outages", None) and len(d.outages.suspects)),
    "locations": ("locations", lambda d: getattr(d, "locations", None)),
    "side": ("side information", lambda d: d.side),
    "unobserved": ("unobserved", lambda d: len(d.roster.missing)),
}
CARRIED, WARNED, REFUSED = "carried", "warned", "refused"
FATES = {
    "remove_people": (CARRIED, CARRIED, CARRIED, REFUSED, CARRIED),
    "mask_times": (CARRIED, CARRIED, CARRIED, REFUSED, CARRIED),
    "rebin": (CARRIED, CARRIED, CARRIED, REFUSED, CARRIED),
    "aggregate": (WARNED, WARNED, WARNED, CARRIED, CARRIED),
    "egoref": (WARNED, WARNED, WARNED, REFUSED, CARRIED),
    "shuffle": (WARNED, WARNED, WARNED, WARNED, CARRIED),
    "backbone": (REFUSED, REFUSED, WARNED, REFUSED, CARRIED),
}


def after(data, *ops):
    return epifill.transform(data, steps=[{"op": op, **STEPS[op]} for op in ops], seed=0)


@pytest.fixture(scope="module")
def knowing():
    school = epifill.synthetic_school(groups=2, group_size=15, days=2)
    mask = epifill.MaskTimes(people_fraction=0.3, time_fraction=0.5)
    masked = epifill.transform(school, steps=[mask], seed=0)
    return {
        "outages": masked,
        "suspects": replace(masked, outages=Outages([], masked.outages.people)),
        "locations": with_locations(school, np.random.default_rng(0)),
        "side": epifill.transform(
            school, steps=[epifill.Backbone(filter="st", fraction=0.5)], seed=0
        ),
        "unobserved": after(school, "remove_people"),
    }


def test_every_loss_is_in_the_table():
    assert {loss.model_fields["op"].default for loss in get_args(Losses)} == set(FATES)


@pytest.mark.parametrize("op", FATES)
def test_a_step_carries_warns_or_refuses(knowing, op):
    for (piece, (word, has)), fate in zip(KNOWLEDGE.items(), FATES[op], strict=True):
        if fate == REFUSED:
            with pytest.raises(InputError, match=word):
                after(knowing[piece], op)
            continue
        made = after(knowing[piece], op)
        is_warned = any("dropped the" in text and word in text for text in made.warnings)
        assert (bool(has(made)), is_warned) == (fate == CARRIED, fate == WARNED), piece


@pytest.mark.parametrize("name", METHODS)
def test_a_method_uses_warns_or_refuses(knowing, name):
    options = {"rank": 2, "restarts": 1} if name.endswith("ntf") else {}
    if name == "survey_rescaled":
        options = {"known_group": knowing["side"].roster.group_names[0], "known_density": 1}
    step = {"op": "reconstruct", "method": {"name": name, **options}}
    for piece, data in knowing.items():
        try:
            made = epifill.transform(data, steps=[step], seed=0)
        except InputError:
            assert name != "auto"
            continue
        outages = getattr(made, "outages", None)
        is_used = {
            "outages": outages and outages.filled,
            "suspects": outages and outages.filled,
            "locations": name == "jntf",
            "side": made.seconds.sum() == pytest.approx(knowing["locations"].seconds.sum()),
            "unobserved": len(made.roster.surrogates) == len(data.roster.missing),
        }[piece]
        assert is_used or KNOWLEDGE[piece][0] in " ".join(made.warnings), piece


@pytest.mark.parametrize("piece", ["outages", "suspects", "side", "unobserved"])
def test_a_simulation_says_what_it_left_unfilled(knowing, piece):
    result = epifill.simulate(knowing[piece], epidemic=EPIDEMIC, runs=10, seed=0)
    assert KNOWLEDGE[piece][0] in " ".join(result.warnings)


def test_only_a_method_that_leaves_a_backbone_static_warns_of_that(knowing):
    bare = after(knowing["side"], "aggregate")
    for method, is_wrong in {"auto": False, "transplant": True}.items():
        result = epifill.estimate(
            bare, epidemic=EPIDEMIC, method=method, runs=10, surrogates=1, seed=0
        )
        said = " ".join(result.warnings)
        assert ("static network" in said, "does not use the backbone" in said) == (is_wrong,) * 2


@pytest.mark.parametrize("piece", KNOWLEDGE)
def test_an_export_carries_or_warns(knowing, piece, tmp_path):
    data, (word, has) = knowing[piece], KNOWLEDGE[piece]
    exports = {
        "stored": lambda: stored_form.from_bytes(stored_form.to_bytes(data)),
        "graph": lambda: epifill.read(data.to_networkx()),
        "csv": lambda: epifill.read(**data.write(tmp_path / "a.csv")),
        "parquet": lambda: epifill.read(**data.write(tmp_path / "a.parquet")),
    }
    for name, export in exports.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            back = export()
        is_kept = name == "stored" or piece == "unobserved" or (name != "graph" and piece != "side")
        assert bool(has(back)) == is_kept, name
        assert is_kept or any(word in str(one.message) for one in caught), name


def test_a_backbone_file_keeps_the_unobserved(knowing, tmp_path):
    data = after(knowing["unobserved"], "backbone")
    back = epifill.read(**data.write(tmp_path / "a.json.gz"))
    assert back.side and back.roster.missing.tolist() == data.roster.missing.tolist() != []


def test_known_and_suspected_outages_come_back_from_files_and_from_a_server(api, knowing, tmp_path):
    data = knowing["locations"]
    data = replace(data, outages=Outages([[0, 5, 50], [3, 0, 9]], [1]))
    written = data.write(tmp_path / "a.tsv")
    back = epifill.read(**written).outages
    assert (back.spans.tolist(), back.suspects.tolist()) == ([[0, 5, 50], [3, 0, 9]], [1])
    first = api.upload(files={part: path.read_text() for part, path in written.items()})
    parts = {part: api.get(f"/v1/datasets/{first['id']}/{part}").text for part in written}
    assert api.upload(files=parts)["hash"] == first["hash"]
    plain = api.upload(files=files_of(data))
    assert "no outages" in refusal(api.get(f"/v1/datasets/{plain['id']}/outages"))
