"""The masked factorisation against tensorly's, on LyonSchool. Needs `pip install tensorly`.

Run it with OPENBLAS_NUM_THREADS=1, so that both have one core.
"""

import importlib
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import epifill
from benchmarks.datasets import load
from benchmarks.measure import medians, parser
from benchmarks.memory import reset_peak, resident_bytes
from benchmarks.validation.pages import put_table
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates import factorisation as cp
from epifill.surrogates.coarse import CoarseRecord

RANK = 12


def record_of(data: Contacts) -> CoarseRecord:
    loss = MaskTimes(people_fraction=0.2, time_fraction=0.5)
    return CoarseRecord(loss.apply(data, np.random.default_rng(0)), 45, data.roster.present)


def seconds_to_reach(tensor: cp.Tensor, error: float, rng: np.random.Generator) -> float:
    marks: list[float] = []
    found = cp.factorise([tensor], RANK, rng, pulse=lambda: marks.append(time.perf_counter()))
    marks.append(time.perf_counter())
    reached = np.flatnonzero(np.sqrt(np.array(found.objectives) / len(tensor.values)) <= error)
    return marks[reached[0] + 1] - marks[0] if len(reached) else np.inf


def memory_of_a_fit(groups: int) -> list[str]:
    """Run it in a fresh process, where no freed memory can hide the peak."""
    rng = np.random.default_rng(0)
    cp.factorise([record_of(epifill.synthetic_school(2, 8)).contact_tensor()], RANK, rng)
    base = reset_peak()
    school = epifill.synthetic_school(groups, 25, days=5)
    tensor = record_of(school).contact_tensor()
    cp.factorise([tensor], RANK, rng, tolerance=1.0)
    sizes = resident_bytes("VmHWM") - base, np.prod(tensor.shape) * 8
    return [f"{len(school.roster):,}", *(f"{size / 1e6:,.0f} MB" for size in sizes)]


def main() -> None:
    options = parser(__doc__, gillespie=False)
    options.add_argument("--iterations", type=int, default=100, help="of tensorly")
    arguments, rng = options.parse_args(), np.random.default_rng(0)
    tensorly = importlib.import_module("tensorly")
    record = record_of(load(arguments.data, "LyonSchool"))
    tensor = record.contact_tensor()
    ours = cp.factorise([tensor], RANK, rng)

    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh:
        rows = list(fresh.map(memory_of_a_fit, (20, 80, 200)))
    put_table("tensor-memory", ["People", "The data and a fit", "The dense tensor alone"], rows)

    full, seen = np.zeros(tensor.shape), ~(record.off[:, None] | record.off[None, :])
    full[tuple(tensor.entries.T)] = 1
    began = time.perf_counter()
    theirs = tensorly.decomposition.non_negative_parafac(
        full,
        RANK,
        n_iter_max=arguments.iterations,
        init="random",
        mask=seen * 1.0,
        tol=0,
        random_state=0,
    )
    slow = time.perf_counter() - began
    error = np.linalg.norm(seen * (full - tensorly.cp_to_tensor(theirs))) / np.linalg.norm(full)
    (fast,) = medians(lambda: seconds_to_reach(tensor, float(error), rng))
    final = cp.relative_error(tensor, ours.rows, ours.columns[0], ours.steps)
    header = [
        f"tensorly, {arguments.iterations} iterations",
        "Its error",
        "Ours to that error",
        "Ratio",
        "Our final error",
    ]
    put_table(
        "tensor",
        header,
        [[f"{slow:.0f} s", f"{error:.3f}", f"{fast:.3f} s", f"{slow / fast:,.0f}", f"{final:.3f}"]],
    )


if __name__ == "__main__":
    main()
