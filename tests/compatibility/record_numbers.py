"""Records what a release answers to small seeded jobs. Earlier records are never changed.

It uses only the public library, so it runs on any release:
`PYTHONPATH=<that release> python -P tests/compatibility/record_numbers.py`.
"""

import gzip
import hashlib
import json
import tempfile
import warnings
from functools import cache
from pathlib import Path

import epifill

NUMBERS = Path(__file__).with_name("numbers")

SIR = {"beta": 1.2e-3, "infectious_period": "2d"}
SIS = {"model": "sis", "beta": 2e-3, "infectious_period": "12h"}
DISCRETE = {"timing": "discrete", "beta": 0.1, "mu": 1e-4}
COVID = {"disease": "covid", "r0": 1.5, "horizon": "30d", "introductions_every": "14d"}
BARE = {"intervals": False, "backtest": False, "sensitivity": False}
DETAILS = {"details": ["curve", "groups", "people"]}
GAMMA = {"distribution": "gamma", "mean": "1d", "shape": 3}
LOGNORMAL = {"distribution": "lognormal", "mean": "6h", "sd": "3h"}
FIXED = {"distribution": "fixed", "mean": "1d"}

REMOVE = {"op": "remove_people", "fraction": 0.3}
MASK = {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.4, "pattern": "consecutive"}
EGOREF = {"op": "egoref", "egos": 24, "p": 5}
BACKBONE = {"op": "backbone", "filter": "gst", "fraction": 0.3}


@cache
def school():
    return epifill.synthetic_school(groups=3, group_size=12, days=2, episodes_per_day=30, seed=1)


def after(*steps):
    return epifill.transform(school(), steps=list(steps), seed=2)


def located():
    """Read from files, as a lab's would be. The last person of each group wore no sensor."""
    roster, (steps, first, second) = school().roster, school().records()
    ids, groups, times = roster.ids, roster.labels, school().clock.times(steps).astype(int)
    rows = list(zip(times.tolist(), first.tolist(), second.tolist(), strict=True))
    visits = {(t // 900 * 900, p): groups[i] for t, i, j in rows for p in (i, j)}
    files = {
        "contacts": [f"{t} {ids[i]} {ids[j]}" for t, i, j in rows if 11 not in (i % 12, j % 12)],
        "people": [f"{person} {group}" for person, group in zip(ids, groups, strict=True)],
        "locations": [f"{t} {ids[p]} {room}" for (t, p), room in sorted(visits.items())],
    }
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, lines in files.items():
            Path(folder, name).write_text("\n".join(lines))
        return epifill.read(**{name: Path(folder, name) for name in files})


def answer(verb, data, **spec):
    result = verb(data, **{"seed": 3, "runs": 200} | spec).model_dump(mode="json")
    del result["provenance"]["versions"]
    if data.side is not None:
        # A backbone holds fitted floats, so its hash turns on a processor's last bit.
        del result["provenance"]["dataset_hash"]
    return result


def simulate(data, epidemic, **spec):
    return answer(epifill.simulate, data, epidemic=epidemic, **spec)


def estimate(data, method, **spec):
    return answer(
        epifill.estimate, data, **{"epidemic": SIR, "surrogates": 4} | spec, method=method
    )


def experiment(losses, methods, **spec):
    spec = {"epidemic": SIR, "repeats": 2, "runs": 60} | spec
    return answer(epifill.experiment, school(), losses=losses, methods=methods, **spec)


def transform(*steps):
    data = after(*steps)
    contacts = json.dumps([column.tolist() for column in data.records()])
    return {
        "ids": list(data.roster.ids),
        "groups": data.roster.labels,
        "observed": data.roster.observed.tolist(),
        "contacts": len(data),
        "digest": hashlib.sha256(contacts.encode()).hexdigest(),
    }


JOBS = {
    "continuous sweep": lambda: simulate(school(), SIR | DETAILS | {"beta": [4e-4, 2e-3]}),
    "per contact": lambda: simulate(
        school(), {"timing": "per_contact", "beta": 0.05, "infectious_period": FIXED}
    ),
    "discrete, looped": lambda: simulate(school(), DISCRETE | {"beta": 0.01, "loop": True}),
    "seir": lambda: simulate(
        school(),
        {"model": "seir", "beta": 1e-3, "infectious_period": GAMMA, "latent_period": LOGNORMAL}
        | {"first_group": school().roster.labels[0], "first_cases": 2, "start_time": "2h"},
    ),
    "si": lambda: simulate(
        school(),
        {"model": "si", "beta": 1e-3, "horizon": "1d", "first_case": school().roster.ids[5]},
    ),
    "static": lambda: simulate(after({"op": "aggregate"}), SIR | DETAILS),
    "bit-parallel, discrete": lambda: simulate(school(), DISCRETE | DETAILS, runs=2000),
    "bit-parallel, per contact": lambda: simulate(
        school(), {"timing": "per_contact", "beta": 0.2, "infectious_period": GAMMA}, runs=2000
    ),
    "sis sweep": lambda: simulate(school(), SIS | {"beta": [1e-4, 5e-4, 1e-3, 3e-3]}, runs=6),
    "sis, discrete": lambda: simulate(school(), DISCRETE | {"model": "sis", "mu": 1e-3}, runs=6),
    "sis, static": lambda: simulate(after({"op": "aggregate"}), SIS, runs=6),
    "transplant": lambda: estimate(after(REMOVE), "auto", epidemic=SIR | DETAILS),
    "transplant, populations": lambda: estimate(
        school(), "transplant", population={"total": [40, 48]}, backtest=False
    ),
    "wst": lambda: estimate(after(REMOVE), {"name": "wst", "transitivity": True}),
    "survey": lambda: estimate(after(EGOREF), {"name": "survey", "weights_from": school()}),
    "backbone": lambda: estimate(after(BACKBONE), "auto"),
    "backbone, tb": lambda: estimate(after(BACKBONE | {"filter": "tb"}), "auto"),
    "stand-ins": lambda: estimate(after(MASK), "auto"),
    "ntf": lambda: estimate(after(MASK), {"name": "ntf", "rank": 3, "restarts": 1}),
    "jntf": lambda: estimate(located(), {"name": "jntf", "rank": 3, "restarts": 1}),
    "experiment, people": lambda: experiment([REMOVE], ["transplant", "0", "w", "ws", "wt", "wst"]),
    "experiment, surveys": lambda: experiment(
        [EGOREF],
        [
            {"name": "survey", "timelines": True, "weights_from": school()},
            {
                "name": "survey_rescaled",
                "known_group": school().roster.labels[0],
                "known_density": 0.7,
            },
        ],
    ),
    "experiment, backbones": lambda: experiment(
        [BACKBONE | {"filter": name} for name in ("st", "gst")],
        ["backbone_oa", "backbone_ra", "backbone_rt"],
    ),
    "experiment, sis": lambda: experiment([REMOVE], ["ws"], epidemic=SIS, runs=4),
    "transform, shuffles": lambda: transform(
        *({"op": "shuffle", "model": model} for model in ("link", "time", "cm", "cm_time")),
        {"op": "rebin", "resolution": "5min"},
    ),
    "transform, a surrogate": lambda: transform(REMOVE, {"op": "reconstruct"}),
    # Releases before 0.2.0 cannot run these.
    "a named disease": lambda: simulate(school(), COVID | DETAILS | {"immune": 0.1}),
    "policies": lambda: answer(
        epifill.compare, after(REMOVE), epidemic=COVID, surrogates=4, runs=60, **BARE
    ),
}


def main():
    answers = {name: job() for name, job in JOBS.items()}
    NUMBERS.mkdir(exist_ok=True)
    with (NUMBERS / f"{epifill.__version__}.json.gz").open("xb") as file:
        file.write(gzip.compress(json.dumps(answers, separators=(",", ":")).encode(), mtime=0))


if __name__ == "__main__":
    main()
