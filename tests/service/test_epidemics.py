"""What the service refuses of an epidemic, and what its results repeat and state."""

import csv
import io

import pytest

import epifill
from epifill.files import writers
from tests.support.http import files_of, refusal

FLU = {"disease": "influenza", "r0": 1.5}
RUNNING = {"epidemic": FLU, "runs": 8}
STEPS = [{"op": "remove_people", "fraction": 0.3}]
JOBS = {
    "simulate": RUNNING,
    "estimate": RUNNING | {"surrogates": 2, "intervals": False, "backtest": False},
    "experiment": RUNNING | {"losses": STEPS, "methods": ["w"], "repeats": 1},
    "transform": {"steps": STEPS},
}
BAD = [
    (FLU | {"r0": [1.5, 500]}, "R0 of 500 is out of reach"),
    (FLU | {"disease": "covd"}, 'unknown disease "covd"; did you mean "covid"'),
    (FLU | {"immune": {"class-9": 0.5}}, 'immune: the dataset has no group "class-9"'),
    (FLU | {"disease": "covid", "age": {"9": "child"}}, 'age: the dataset has no group "9"'),
    (FLU | {"beta": 1e-3}, "either r0 or beta"),
    (FLU | {"immune": 30}, "did you mean 0.3?"),
    (FLU | {"introductions_every": "7d"}, "needs a horizon"),
    (FLU | {"calendar": {"open": ["mon"], "days": [3]}}, "the record has 2 days"),
    ({"model": "sis", "beta": 1e-3, "mu": 1e-5, "immune": 0.5}, "model sis with immune"),
    ({"beta": "3/fortnight", "mu": 1e-5}, "is not a rate"),
    ({"beta": "3/d", "mu": 1e-5, "timing": "per_contact"}, "a chance, with no unit"),
]


@pytest.mark.parametrize("kind", ["simulate", "estimate", "experiment"])
def test_a_bad_epidemic_is_refused_at_submission(kind, api, school):
    def refused(dataset, epidemic):
        spec = JOBS[kind] | {"kind": kind, "dataset": dataset["id"], "epidemic": epidemic}
        return refusal(api.post("/v1/jobs", json=spec))

    dataset = api.upload(school)
    for epidemic, cause in BAD:
        assert cause in refused(dataset, epidemic)
    static = api.upload(files={"contacts": "i j weight\na b 40\nb c 60\nc d 20\n"}, duration="1d")
    assert "calendar needs a record with times" in refused(static, FLU | {"calendar": "daily"})
    assert api.get("/v1/jobs").json()["items"] == []


def test_an_r0_out_of_reach_names_the_most_that_the_data_allow(api):
    # In a star of four, the hub can infect three and the others one each.
    star = api.upload(files={"contacts": "20 hub a\n40 hub b\n60 hub c\n"})["id"]
    epidemic = {"r0": 2, "infectious_period": {"distribution": "fixed", "mean": "2w"}}
    spec = {"kind": "simulate", "dataset": star, "epidemic": epidemic}
    assert "would infect 1.5 people" in refusal(api.post("/v1/jobs", json=spec))


@pytest.fixture(scope="module")
def flawed(school):
    """The school's files, with one contact of someone with themselves."""
    files = files_of(school)
    time, person, *_ = files["contacts"].splitlines()[-1].split()
    rows = (line.split()[:3] for line in files["contacts"].splitlines())
    contacts = b"\n".join(map(b" ".join, [*rows, [time, person, person]]))
    return {"contacts": contacts, "people": writers.people_text(school.roster)}


def repeats_the_flaw(warnings):
    return sum("self-contact" in warning for warning in warnings) == 1


def test_every_result_repeats_the_warnings_from_reading(api, flawed):
    read = api.upload(files=flawed)
    assert repeats_the_flaw(read["warnings"])
    derived = api.run(kind="transform", dataset=read["id"], steps=STEPS, seed=1)["dataset"]
    for dataset in (read["id"], derived):
        for kind, fields in JOBS.items():
            job = api.submit(kind=kind, dataset=dataset, seed=2, **fields)
            assert repeats_the_flaw(api.result(job)["warnings"]), kind
            assert "self-contact" in api.get(f"/v1/jobs/{job['id']}/report").text, kind


def test_the_library_repeats_them_too(flawed, tmp_path):
    for name, content in flawed.items():
        (tmp_path / name).write_bytes(content)
    with pytest.warns(match="self-contact"):
        read = epifill.read(tmp_path / "contacts", tmp_path / "people")
    derived = epifill.transform(read, steps=STEPS, seed=1)
    for data in (read, derived):
        for kind, fields in JOBS.items():
            assert repeats_the_flaw(getattr(epifill, kind)(data, seed=2, **fields).warnings), kind


def test_the_same_contacts_without_the_flaw_are_not_warned_of(api, flawed):
    sound = flawed | {"contacts": flawed["contacts"].rsplit(b"\n", 1)[0]}
    datasets = [api.upload(files=files)["id"] for files in (sound, flawed, sound)]
    results = [api.run(kind="simulate", dataset=dataset, **RUNNING) for dataset in datasets]
    assert [repeats_the_flaw(result["warnings"]) for result in results] == [False, True, False]


def test_a_result_states_its_setting_and_both_kinds_of_r0(api, school):
    job = api.submit(kind="simulate", dataset=api.upload(school)["id"], **RUNNING)
    result = api.result(job)
    setting, calendar = result["setting"], result["setting"]["calendar"]
    assert 1 < setting["record_seconds"] / 86_400 < 2
    assert (calendar["name"], calendar["days"]) == ("weekdays", [1, 2])
    assert "Influenza" in setting["disease"]
    assert setting["source"] in api.get(f"/v1/jobs/{job['id']}/report").text
    (row,) = csv.DictReader(io.StringIO(api.get(f"/v1/jobs/{job['id']}/result.csv").text))
    outcome = result["points"][0]["outcome"]
    assert float(row["asked_r0"]) == 1.5 == pytest.approx(outcome["basic_r0"])
    assert all(float(row[name]) == outcome[name] for name in ("r0", "beta", "basic_r0"))
