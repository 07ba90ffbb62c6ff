"""Specs of a few lines that ask a lot of small datasets: every kind, model, method and step."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from random import Random
from typing import Any

import numpy as np

import epifill
from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.synthetic import with_locations

Json = dict[str, Any]

MODELS = ("sir", "si", "seir", "sis")
_FOR_PEOPLE = ("auto", "transplant", "0", "w", "ws", "wt", "wst")
DATA_OF_METHOD = {
    **dict.fromkeys(_FOR_PEOPLE, ("school", "office", "pairs", "brief")),
    **dict.fromkeys(("survey", "survey_rescaled"), ("static",)),
    **dict.fromkeys(("backbone_oa", "backbone_ra", "backbone_rt"), ("backbone",)),
    **dict.fromkeys(("ntf", "jntf"), ("outages",)),
}
DATA_OF_METHOD["auto"] += ("static", "backbone", "outages")
DATA_OF_METHOD["transplant"] += ("outages",)
LOSSES = ("remove_people", "egoref", "shuffle", "mask_times", "backbone", "rebin", "aggregate")
THEMES = (
    *(("simulate", model) for model in (*MODELS, "sis", "sis")),
    *(("compare", model) for model in MODELS[:3]),
    *((kind, method) for kind in ("estimate", "transform") for method in DATA_OF_METHOD),
    *((kind, loss) for kind in ("experiment", "transform") for loss in LOSSES),
)
_METHODS_AFTER = {
    "egoref": ("survey", "auto"),
    "aggregate": ("survey", "transplant"),
    "mask_times": ("ntf", "transplant"),
    "backbone": ("backbone_oa", "backbone_ra", "backbone_rt"),
}
_MEASURES = (
    {"op": "isolate"},
    {"op": "trace", "lookback": "30d"},
    {"op": "screen", "days": ["mon", "tue", "wed", "thu", "fri"]},
    {"op": "test_group"},
    {"op": "close", "after": 1},
    {"op": "remote", "days_a_week": 2},
    {"op": "vaccinate", "coverage": 0.5, "who": "most_contacts"},
    {"op": "reduce", "factor": 0.5},
)


@cache
def dataset(name: str) -> Dataset:
    """None has more than 300 people, or 60,000 contacts."""
    shapes = {"office": (4, 20, 10, 10), "pairs": (100, 3, 2, 20), "brief": (2, 15, 1, 2)}
    school = epifill.synthetic_school(*shapes.get(name, (6, 25, 3, 60)))
    if name == "static":
        return aggregated(school)
    if name == "backbone":
        kept = {"op": "backbone", "filter": "gst", "fraction": 0.2}
        return epifill.transform(school, steps=[kept], seed=0)
    if name == "outages":
        off = {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.4}
        return epifill.transform(
            with_locations(school, np.random.default_rng(0)), steps=[off], seed=0
        )
    return school


def costly_spec(seed: int, number: int) -> Json:
    """Successive numbers go through the `THEMES` in turn."""
    rng, (kind, theme) = Random(f"{seed}/{number}"), THEMES[number % len(THEMES)]
    name = rng.choice(DATA_OF_METHOD.get(theme, DATA_OF_METHOD["wst"]))
    if theme in MODELS and rng.random() < 0.2:
        name = "static"
    spec: Json = {"kind": kind, "dataset": name, "seed": number}
    people = len(dataset(name).roster)
    population: Json = {"total": _whole(rng, people, rng.choice([10, 150]) * people)}
    if rng.random() < 0.2:
        population["missing_activity"] = 5
    if kind == "transform" and theme in LOSSES:
        grown = {"op": "reconstruct", "population": {"total": _whole(rng, people, 30 * people)}}
        return spec | {"steps": [grown, *[_loss(rng, theme)] * rng.choice([1, 1, 1, 40])]}
    if kind == "transform":
        step = {"op": "reconstruct", "method": _method(rng, theme), "population": population}
        return spec | {"steps": [step]}
    model = theme if theme in MODELS else rng.choice(MODELS)
    spec |= {"epidemic": _epidemic(rng, model, name), "runs": _whole(rng, 1, 1e5)}
    if kind == "experiment":
        methods = [_method(rng, rng.choice(_METHODS_AFTER.get(theme, _FOR_PEOPLE))) for _ in "ab"]
        losses = [_loss(rng, theme) for _ in range(_whole(rng, 1, 100))]
        return spec | {"losses": losses, "methods": methods, "repeats": _whole(rng, 1, 100)}
    if kind == "compare":
        if model == "si":
            spec["epidemic"].setdefault("horizon", 1e8)
        has_symptoms = "symptomatic_share" in spec["epidemic"]
        spec["baseline"] = [_MEASURES[0 if has_symptoms else 2]]
        others = [_MEASURES[1], *_MEASURES[4 - has_symptoms :]]
        spec["policies"] = {f"policy {k}": rng.sample(others, 3) for k in range(_whole(rng, 1, 20))}
    if kind != "simulate":
        if rng.random() < 0.15:
            population["total"] = [people + k for k in range(1, _whole(rng, 3, 100))]
        method = _method(rng, theme if kind == "estimate" else "auto")
        spec |= {"population": population, "method": method, "surrogates": _whole(rng, 1, 1000)}
    return spec


def costly_specs(seed: int) -> Iterator[Json]:
    return (costly_spec(seed, number) for number in count())


def _epidemic(rng: Random, model: str, name: str) -> Json:
    epidemic: Json = {"model": model}
    points = _whole(rng, 2, 1000) if rng.random() < 0.25 else 1
    if model != "si" and rng.random() < 0.4:
        epidemic["r0"] = [_size(rng, 0.7, 4) for _ in range(points)]
    elif name != "static" and rng.random() < 0.25:
        epidemic |= {"timing": "per_contact", "beta": [_size(rng, 1e-3, 1) for _ in range(points)]}
    else:
        usual = _size(rng, 1e-6, 1e-2) if rng.random() < 0.6 else _size(rng, 1e-2, 1e4)
        epidemic["beta"] = [usual * _size(rng, 0.5, 2) for _ in range(points)]
    if model != "si":
        shape = rng.choice([{}, {}, {"distribution": "gamma", "shape": 3}])
        epidemic["infectious_period"] = {"mean": _size(rng, 600, 1e8), **shape}
    if model == "seir":
        epidemic["latent_period"] = _size(rng, 600, 1e8)
        epidemic |= rng.choice([{}, {"symptomatic_share": 0.5}])
    if model != "sis":
        epidemic["details"] = rng.choice([[], ["curve", "groups", "people"]])
        if rng.random() < 0.5:
            epidemic["horizon"] = _size(rng, 1e5, 1e11)
            epidemic |= rng.choice([{}, {"introductions_every": _size(rng, 60, 1e7)}])
    return epidemic


def _method(rng: Random, name: str) -> Json:
    options: Json = {}
    if name == "wst":
        options = {"transitivity": rng.random() < 0.5}
    elif name in ("ntf", "jntf"):
        options = {"rank": rng.choice([None, 5, 50]), "restarts": _whole(rng, 1, 1000)}
        options["resolution"] = rng.choice([None, None, 120])
    elif name.startswith("survey"):
        options = rng.choice([{}, {"weights_from": "school", "timelines": True}])
        if name == "survey_rescaled":
            options |= {"known_group": "class-1", "known_density": rng.uniform(0.7, 1)}
    elif name.startswith("backbone"):
        options = {"timeline": rng.choice(["poisson", "btl_poisson", "stats", "btl_stats"])}
    return {"name": name, **options}


def _loss(rng: Random, op: str) -> Json:
    patterns = ["first", "consecutive", "scattered", "dying"]
    options: dict[str, Json] = {
        "remove_people": {"fraction": rng.uniform(0.01, 0.6)}
        | rng.choice([{}, {"bias": "sociable"}, {"circles": 3}]),
        "egoref": {"egos": rng.randint(15, 28), "p": _size(rng, 3, 1000)},
        "shuffle": {"model": rng.choice(["link", "time", "cm", "cm_time"])},
        "mask_times": {
            "people_fraction": rng.uniform(0.1, 1),
            "time_fraction": rng.uniform(0.1, 0.9),
            "pattern": rng.choice(patterns),
        },
        "backbone": {"filter": rng.choice(["tb", "st", "gst"]), "fraction": rng.uniform(0.1, 0.9)},
        "rebin": {"resolution": rng.choice([40, 300, 3600])},
    }
    return {"op": op, **options.get(op, {})}


def _size(rng: Random, low: float, high: float) -> float:
    """Each order of magnitude is as likely as any other."""
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")


def _whole(rng: Random, low: float, high: float) -> int:
    return max(round(_size(rng, low, high)), math.ceil(low))
