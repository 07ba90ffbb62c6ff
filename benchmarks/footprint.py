"""The memory that each kind of job is estimated to need, against its measured peak."""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import load
from benchmarks.measure import markdown
from benchmarks.memory import reset_peak, resident_bytes
from epifill.base.arrays import Tree, pack, unpack
from epifill.contacts.dataset import Dataset
from epifill.files import stored_form
from epifill.store.datasets import NewDataset
from epifill.studies.specs import JOB_SPEC, study_of
from epifill.studies.warm_up import warm_up

SIR = {"beta": 4e-4, "mu": 4e-6}
SWEEP = SIR | {"beta": np.linspace(2e-4, 2e-3, 150).tolist()}
FLU = {"disease": "influenza", "r0": 1.5}
BARE = {"runs": 4, "surrogates": 2, "intervals": False, "backtest": False}
CROWD = {"population": {"total": 3000}}
DETAILS = {"details": ["curve", "groups", "people"]}
HIDE = {"op": "remove_people", "fraction": 0.3}
MASK = {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.5}
RESCALED = {"name": "survey_rescaled", "known_group": "DSE", "known_density": 0.9}

# By name: the kind, the dataset, and the rest of the spec.
JOBS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "SIR": ("simulate", "school", {"epidemic": SIR, "runs": 20}),
    "SIS": ("simulate", "school", {"epidemic": SIR | {"model": "sis"}, "runs": 1}),
    "on a calendar": ("simulate", "school", {"epidemic": FLU, "runs": 20}),
    "150 points, all details": ("simulate", "office", {"epidemic": SWEEP | DETAILS, "runs": 300}),
    "the defaults, 150 people": (
        "estimate",
        "office",
        {"epidemic": SIR, "population": {"total": 150}},
    ),
    "3,000 people": ("estimate", "office", {"epidemic": SIR} | BARE | CROWD),
    "3,000 people, `wst`": (
        "estimate",
        "office",
        {"epidemic": SIR, "method": "wst"} | BARE | CROWD,
    ),
    "one group of 2,000": (
        "estimate",
        "office",
        {"epidemic": SIR, "population": {"groups": {"DSE": 2000}}} | BARE,
    ),
    "a rescaled survey": (
        "estimate",
        "survey",
        {"epidemic": SIR, "method": RESCALED} | BARE | CROWD,
    ),
    "a backbone": ("estimate", "backbone", {"epidemic": SIR} | BARE),
    "outages": ("estimate", "outages", {"epidemic": SIR} | BARE),
    "outages, `ntf`": (
        "estimate",
        "outages",
        {"epidemic": SIR, "method": {"name": "ntf", "rank": 3, "restarts": 1}} | BARE,
    ),
    "six policies, 3,000 people": ("compare", "office", {"epidemic": FLU} | BARE | CROWD),
    "people removed": (
        "experiment",
        "school",
        {"epidemic": FLU | {"r0": 0.1}, "losses": [HIDE], "repeats": 2, "intervals": False},
    ),
    "a surrogate of 3,000": ("transform", "office", {"steps": [{"op": "reconstruct"} | CROWD]}),
    "a backbone taken": (
        "transform",
        "school",
        {"steps": [{"op": "backbone", "filter": "st", "fraction": 0.1}]},
    ),
    "a shuffle": ("transform", "school", {"steps": [{"op": "shuffle", "model": "cm_time"}]}),
}


def write_datasets(data: Path, folder: Path) -> None:
    office = load(data, "InVS13")
    school = epifill.synthetic_school(100, 30, days=5, episodes_per_day=130)
    made: dict[str, Dataset] = {"office": office, "school": school}
    for name, source, step in (
        ("survey", office, {"op": "aggregate"}),
        ("backbone", school, {"op": "backbone", "filter": "st", "fraction": 0.1}),
        ("outages", school, MASK),
    ):
        made[name] = epifill.transform(source, steps=[step], seed=1)
    for name, dataset in made.items():
        (folder / name).write_bytes(stored_form.to_bytes(dataset))


def measure(spec: Tree, folder: Path) -> tuple[int, int]:
    """The estimate, and the peak above an idle worker over all chunks and the merge."""
    list(warm_up())
    idle = reset_peak()
    data = stored_form.from_bytes((folder / spec["dataset"]).read_bytes())
    study = partial(study_of, JOB_SPEC.validate_python(spec), lambda _: data)
    outputs: list[bytes] = []
    for stage in study().plan():
        earlier = list(map(unpack, outputs))
        outputs += [pack(study().run_chunk(work, earlier)) for work in stage]
    finished = study().finish(list(map(unpack, outputs)))
    finished.result.model_dump_json().encode()
    if finished.dataset is not None:
        NewDataset.of(finished.dataset, name="", read_as={}, warnings=[], origin={})
    return study().size().memory_bytes, resident_bytes("VmHWM") - idle


def main(data: Path, names: list[str]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_datasets(data, Path(folder))
        for name in names or JOBS:
            kind, dataset, fields = JOBS[name]
            spec = {"kind": kind, "dataset": dataset, "seed": 1} | fields
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                estimate, peak = fresh.submit(measure, spec, Path(folder)).result()
            sizes = (f"{count / 1e6:,.0f} MB" for count in (estimate, peak))
            rows.append([f"`{kind}`: {name}", dataset, *sizes, f"{estimate / peak:.1f}"])
    print(markdown(["Job", "Data", "Estimate", "Peak", "Ratio"], rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
