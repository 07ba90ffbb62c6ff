"""A program written for the library of 0.1.0. Run it in an empty folder, with a service's URL."""

import sys
import warnings
from operator import attrgetter
from pathlib import Path

import epifill
from epifill import (
    Client,
    EpifillError,
    InputError,
    ReconstructionError,
    ServiceError,
    estimate,
    experiment,
    read,
    simulate,
    synthetic_school,
    transform,
)

URL = sys.argv[1]
EPIDEMIC = {"beta": 1e-3, "infectious_period": "2d"}
REMOVE = {"op": "remove_people", "fraction": 0.3}
MEASURES = ["mean_size", "p_large", "mean_large_size", "r0"]
COLUMNS = ["people", "runs", *(name + end for name in MEASURES for end in ("", "_se"))]


def has(thing, names):
    attrgetter(*names.split())(thing)


def raises(kind, function, /, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"{function.__name__} raised no {kind.__name__}")


def has_columns(result, names, rows):
    frame = result.frame()
    assert [name for name in frame.columns if name in names] == names, frame.columns
    assert frame.height == rows


assert epifill.__version__.count(".") == 2
assert issubclass(ReconstructionError, InputError) and issubclass(InputError, ValueError)
assert issubclass(InputError, EpifillError) and issubclass(ServiceError, EpifillError)

# Making and reading data
school = synthetic_school(3, 10, 2, 30, 1)
assert len(school) == len(
    synthetic_school(groups=3, group_size=10, days=2, episodes_per_day=30, seed=1)
)
ids, groups, (steps, first, second) = school.roster.ids, school.roster.labels, school.records()
times = school.clock.times(steps).astype(int)
rows = [f"{t} {ids[i]} {ids[j]}\n" for t, i, j in zip(times, first, second, strict=True)]
Path("all.txt").write_text("".join(rows))
Path("early.txt").write_text("".join(rows[:500]))
Path("late.txt").write_text("".join(rows[500:]))
Path("people.txt").write_text("".join(f"{p} {g}\n" for p, g in zip(ids, groups, strict=True)))
Path("outages.txt").write_text(f"{ids[0]} {times[100]} {times[400]}\n")
Path("locations.txt").write_text("".join(f"{times[0]} {person} hall\n" for person in ids))
Path("diary.csv").write_text("a;b;1\nb;c;2\n")

warnings.simplefilter("ignore")
data = read("all.txt", "people.txt")
assert (len(data), len(data.roster), len(data.links)) == (len(school), 30, len(school.links))
assert data.duration > 0 and data.seconds.sum() == 20 * data.weights.sum() == 20 * len(data)
assert len(read([Path("early.txt"), "late.txt"], None)) == len(data)
assert len(read(("early.txt", "late.txt"), outages=None, locations=None)) == len(data)
everything = read(
    contacts=Path("all.txt"),
    people="people.txt",
    outages="outages.txt",
    locations="locations.txt",
    type="temporal",
    columns="t,i,j",
    people_columns="id,group",
    outages_columns="id,start,end",
    locations_columns="t,id,place",
    resolution="20s",
    time_unit="s",
    date_order=None,
    decimal=".",
    delimiter="space",
    encoding="utf-8",
    sheet=None,
    keep=None,
    ignore="none",
    min_break=7200,
    activity=[[int(times.min()), int(times.max())]],
    duration=None,
    weight_map=None,
)
assert everything.outages is not None and everything.locations is not None
diary = read("diary.csv", type="static", columns="i,j,w", duration="1d", weight_map="1=2min,2=1h")
assert sorted(diary.seconds) == [120, 3600]
raises(InputError, read, "all.txt", colums="t,i,j")
raises(FileNotFoundError, read, "absent.txt")

# transform
sample = transform(data, steps=[REMOVE], seed=1)
assert len(sample.roster.missing) == 9
rebuild = {"op": "reconstruct", "method": "wst", "population": None}
assert len(transform(data=data, steps=(REMOVE, rebuild)).roster.present) == 30
survey = transform(data, steps=[{"op": "egoref", "egos": 20, "p": 5}], seed=1)

# simulate, with every field of an epidemic, and None for those that are optional
result = simulate(
    data=data,
    epidemic={
        "model": "seir",
        "timing": "continuous",
        "beta": (1e-3, 2e-3),
        "mu": None,
        "infectious_period": {"distribution": "gamma", "mean": "2d", "sd": None, "shape": 2},
        "latent_period": 3600,
        "loop": None,
        "first_case": None,
        "first_group": groups[0],
        "first_cases": 2,
        "start_time": "1h",
        "horizon": "20d",
        "large_threshold": 0.1,
        "details": ("curve", "groups", "people"),
        "curve_until": "10d",
    },
    runs=100,
    seed=1,
    weights_from=None,
)
assert (result.kind, result.points[1].parameters["beta"]) == ("simulate", 2e-3)
has(result, "warnings thresholds provenance.spec provenance.dataset_hash")
has(result.provenance, "other_datasets versions")
outcome = result.points[0].outcome
has(outcome, "people runs mean_size p_large mean_large_size r0 standard_errors")
has(outcome.curve, "seconds cumulative infectious.mean infectious.median")
has(outcome.curve.infectious, "q05 q25 q75 q95")
assert sum(outcome.size_counts) == 100
assert (set(outcome.attack_rates), set(outcome.infection_chances)) == (set(groups), set(ids))
has_columns(result, ["beta", "infectious_period", "sd", *COLUMNS], rows=2)
assert type(result).model_validate_json(result.model_dump_json()) == result

# The spec in a result, with its `kind` and `dataset`, makes that result again.
assert simulate(data, **result.provenance.spec).points == result.points
assert simulate(data, epidemic=EPIDEMIC).points[0].outcome.runs == 10_000
assert simulate(survey, epidemic=EPIDEMIC, runs=10, weights_from=data).provenance.other_datasets

sis = {"model": "sis", "beta": [1e-4, 3e-3], "mu": 2e-5}
result = simulate(data, epidemic=sis)
assert result.points[0].outcome.runs == 200
has(result.points[0].outcome, "people prevalence susceptibility stationary p_restarted")
has(result.thresholds[0], "series parameters beta")

# estimate
result = estimate(
    sample,
    epidemic=EPIDEMIC,
    population=None,
    method="auto",
    surrogates=4,
    intervals=True,
    level=0.8,
    backtest=True,
    runs=100,
    seed=1,
)
assert (result.kind, result.method) == ("estimate", "transplant")
has(result, "method_options method_reason factorisation assumptions warnings thresholds")
point = result.points[0]
assert (point.observed.people, point.corrected.people, point.intervals.level) == (21, 30, 0.8)
has(point.intervals, "mean_size p_large mean_large_size prevalence")
has(point.backtest, "passed hidden_fraction repeats parameters truth observed method")
has(point.reconstruction, "added_people added_links added_contact_seconds implied_contact_seconds")
has_columns(result, ["beta", "mu", "series", *COLUMNS, "p_large_low", "p_large_high"], rows=2)
assert result.frame()["series"].to_list() == ["observed", "corrected"]
assert estimate(sample, **result.provenance.spec).points == result.points

quick = {"epidemic": EPIDEMIC, "runs": 20, "surrogates": 2, "intervals": False, "backtest": False}
for population, people in [
    ({"total": range(36, 41, 4)}, [36, 40]),
    ({"participation": (0.5,), "total": None}, [60]),
    ({"groups": dict.fromkeys(groups, 11)}, [33]),
]:
    result = estimate(data=data, population=population, **quick)
    assert [point.corrected.people for point in result.points] == people
assert estimate(sample, method=0, **quick).method == "0"
assert estimate(survey, method={"name": "auto", "weights_from": data}, **quick).method == "survey"
result = estimate(everything, method={"name": "ntf", "rank": 2, "restarts": 1}, **quick)
has(result.factorisation, "rank fit core_consistency resolution_seconds times")
has(result.factorisation.components[0], "people links strongest_links activity active")

# experiment
result = experiment(
    data=data,
    epidemic=EPIDEMIC,
    losses=(REMOVE,),
    methods=("w", {"name": "transplant", "mix": None}),
    prepare=(),
    repeats=2,
    runs=20,
    intervals=None,
    level=0.9,
    seed=1,
)
assert (result.kind, result.points[0].truth.people) == ("experiment", 30)
scenario = result.points[0].scenarios[0]
assert (scenario.loss["op"], list(scenario.methods)) == ("remove_people", ["w", "transplant"])
for score in (scenario.observed, scenario.methods["transplant"]):
    has(score, "outcome error_pooled error_each relative_errors failure_rate failures")
    has(score, "contact_time_ratio similarity coverage interval_width absolute_error")
has(next(iter(score.similarity.values())), "median low high")
has_columns(result, ["beta", "mu", "loss", "series", *COLUMNS, "error_pooled", "error_each"], 4)
assert experiment(data, **result.provenance.spec).points == result.points

# Refusals
raises(InputError, simulate, data, epidemic={"beta": -1, "mu": 1})
raises(InputError, simulate, data, epidemic=EPIDEMIC, rnus=10)
raises(InputError, estimate, data, population={"total": 3}, **quick)

# Client
with Client(url=URL, key=None) as client:
    dataset = client.upload("all.txt", "people.txt", name="school", resolution=20)
    assert (dataset.name, dataset.people, dataset.contacts) == ("school", 30, len(data))
    has(dataset, "id hash created_at read_as warnings origin type unobserved links groups")
    has(dataset, "resolution_seconds duration_seconds activity people_with_outages places backbone")
    other = client.upload(
        contacts=[Path("early.txt"), "late.txt"],
        people=(),
        outages="outages.txt",
        locations=["locations.txt"],
    )
    assert (other.contacts, other.people_with_outages, other.places) == (len(data), 1, 1)

    spec = {"epidemic": EPIDEMIC, "runs": 50, "seed": 1}
    job = client.submit(kind="simulate", dataset=dataset.id, **spec)
    has(job, "id kind status progress error spec created_at started_at finished_at")
    progress = []
    assert client.wait(job=job, on_progress=progress.append).status == "succeeded"
    assert progress[-1] == 1
    assert client.result(job=job.id).points == simulate(data, **spec).points
    client.report(job=job, path="report.html")
    assert "<html" in Path("report.html").read_text()

    result = client.result(client.submit(kind="transform", dataset=dataset.id, steps=(REMOVE,)))
    assert (result.kind, result.factorisation) == ("transform", None)
    assert result.frame()["dataset"].to_list() == [result.dataset]

    endless = client.submit(kind="simulate", dataset=dataset.id, epidemic=EPIDEMIC, runs=10**8)
    assert client.cancel(job=endless).status == "cancelled"
    raises(EpifillError, client.result, endless)
    raises(InputError, client.submit, kind="simulate", dataset=dataset.id)

with Client(URL, "not-a-key") as client:
    assert raises(ServiceError, client.wait, job).status == 401

print("The program ran to its end.")
