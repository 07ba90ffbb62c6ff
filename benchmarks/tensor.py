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
from benchmarks.measure import parser
from benchmarks.memory import reset_peak, resident_bytes
from benchmarks.validation.pages import put_table
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates.outages import factorisation as cp
from epifill.surrogates.outages.coarse_record import CoarseRecord

RANK = 12
SEARCHES, MOST_STARTS = 50, 500


def record_of(data: Contacts) -> CoarseRecord:
    loss = MaskTimes(people_fraction=0.2, time_fraction=0.5)
    return CoarseRecord(loss.apply(data, np.random.default_rng(0)), 45, data.roster.present)


def search(tensor: cp.Tensor, error: float, rng: np.random.Generator) -> tuple[float, int]:
    """The seconds and the random starts until a fit is as good as `error`."""
    began = time.perf_counter()
    for starts in range(1, MOST_STARTS + 1):
        if error_of_a_fit(tensor, rng) <= error:
            return time.perf_counter() - began, starts
    return np.inf, MOST_STARTS


def error_of_a_fit(tensor: cp.Tensor, rng: np.random.Generator) -> float:
    fit = cp.factorise([tensor], RANK, rng)
    return cp.relative_error(tensor, fit.rows, fit.columns[0], fit.steps)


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
    typical = np.median([error_of_a_fit(tensor, rng) for _ in range(SEARCHES)])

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
    fast, starts = np.mean([search(tensor, float(error), rng) for _ in range(SEARCHES)], axis=0)
    row = {
        f"tensorly, {arguments.iterations} iterations": f"{slow:.0f} s",
        "Its error": f"{error:.4f}",
        "Ours to that error": f"{fast:.2f} s, {starts:.1f} starts",
        "Ratio": f"{slow / fast:,.0f}",
        "Our error from one start": f"{typical:.4f}",
    }
    put_table("tensor", list(row), [list(row.values())])


if __name__ == "__main__":
    main()
