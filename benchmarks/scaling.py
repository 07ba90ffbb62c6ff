"""Time and memory on synthetic schools of 1, 10 and 100 times the size of Thiers13."""

import multiprocessing
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import epifill
from benchmarks.measure import medians, timed
from benchmarks.memory import reset_peak, resident_bytes
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.contacts.dataset import temporal
from epifill.contacts.temporal import Contacts
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from epifill.files import stored_form
from epifill.loss.people import RemovePeople
from epifill.studies.warm_up import warm_up
from epifill.surrogates.genois.methods import WST
from epifill.surrogates.transplant.method import Transplant

SCALES = (1, 10, 100)
TASKS = {
    "sir": "an infection",
    "wst": "a contact of `wst`",
    "transplant": "a contact of `transplant`",
}


def school_at(scale: int) -> Contacts:
    return epifill.synthetic_school(10 * scale, 30, days=5, episodes_per_day=130)


def measure(task: str, stored: Path, scale: int) -> tuple[float, int]:
    """Seconds for each unit of work, and the peak bytes that loading and working add."""
    list(warm_up())
    base = reset_peak()
    data = temporal(stored_form.from_bytes(stored.read_bytes()), task)
    (point,) = Epidemic(beta=4e-4, mu=4e-6).points()
    work: Callable[[], int]
    if task == "sir":
        simulator = Simulator(data)

        def work() -> int:
            counts = simulator.run(point, Seed(0), range(4000 // scale)).size_counts
            return int(counts @ np.arange(len(counts)))
    else:
        method = WST(overflow="compress") if task == "wst" else Transplant()

        def work() -> int:
            surrogate = method.fit(data).build(np.random.default_rng(0))
            return len(Simulator(surrogate).index.contacts) // 2

    units = work()
    return medians(timed(work, units))[0], resident_bytes("VmHWM") - base


def main() -> None:
    rows = {task: [name] for task, name in TASKS.items()}
    header = ["Cost of"]
    with tempfile.TemporaryDirectory() as folder:
        for scale in SCALES:
            school = school_at(scale)
            sample = RemovePeople(fraction=0.4).apply(school, np.random.default_rng(0))
            header.append(f"{len(school.roster):,} people, {len(school):,} contacts")
            for task in TASKS:
                stored = Path(folder, task)
                stored.write_bytes(stored_form.to_bytes(school if task == "sir" else sample))
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                    seconds, peak = fresh.submit(measure, task, stored, scale).result()
                rows[task].append(f"{seconds * 1e9:.0f} ns, {peak / len(school):.0f} B a contact")
    put_table("scaling", header, rows.values())


if __name__ == "__main__":
    main()
