"""Runs under measures: against peers, as a whole job, and on large populations.

A peer that is not given is skipped.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import medians, parser, timed
from benchmarks.python_peers import PythonPeer, contreras, epiworld
from benchmarks.scaling import SCALES, school_at
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.contacts.temporal import Contacts
from epifill.epidemics.measures.base import Measure
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic

ISOLATION = (epifill.Isolate(share=0.4),)
WEEKLY_TESTS = (*ISOLATION, epifill.Screen(days=["mon"], adherence=0.75))
TERM = {"disease": "covid", "horizon": "60d", "introductions_every": "14d"}
DAYS_AGAINST_EPIWORLD = 90
TABLES = ("peers", "job", "scaling")

Row = list[str]


class Runs:
    """Runs of an epidemic under measures. Fitting beta and indexing are done once, untimed."""

    def __init__(
        self, simulator: Simulator, measures: Sequence[Measure], runs: int, **epidemic: Any
    ) -> None:
        (point,) = Epidemic(**epidemic).points()
        point = replace(simulator.calibrated(point), measures=tuple(measures))
        run = partial(simulator.run, point, Seed(0), range(runs))
        counts = run().size_counts
        self.mean_size = float(counts @ np.arange(len(counts)) / runs)
        self.seconds = timed(run, runs, time.process_time)


def side_by_side(setting: str, name: str, peer: PythonPeer, their_runs: int, ours: Runs) -> Row:
    slow, fast = medians(partial(peer.seconds, their_runs), ours.seconds)
    speeds = f"{1 / slow:,.1f}", f"{1 / fast:,.0f}", f"{slow / fast:,.1f}"
    return [setting, name, *speeds, f"{peer.mean_size:.1f}; {ours.mean_size:.1f}"]


def against_peers(folder: Path, python: Path, their_folder: Path | None) -> Iterator[Row]:
    school, days = load(folder, "Thiers13"), DAYS_AGAINST_EPIWORLD
    for r0 in (3, 6):
        epidemic = {"disease": "covid", "r0": r0, "horizon": f"{days}d"}
        ours = Runs(Simulator(school), WEEKLY_TESTS, 10_000, **epidemic)
        peer = epiworld(python, school, days, ours.mean_size)
        setting = f"Thiers13, R0 {r0}, isolation and weekly tests"
        yield side_by_side(setting, "epiworldpy, no policy", peer, 1000, ours)
    if their_folder:
        ours = Runs(Simulator(load(folder, "InVS15")), ISOLATION, 10_000, **TERM, r0=3)
        peer = contreras(python, their_folder)
        yield side_by_side("InVS15, R0 3, isolation", "Contreras et al.", peer, 10, ours)


def whole_job(data: Contacts, peer: Gillespie) -> Iterator[Row]:
    sample = epifill.transform(data, steps=[{"op": "remove_people", "fraction": 0.4}], seed=0)
    job: dict[str, Any] = {"epidemic": TERM | {"r0": 1.5}, "seed": 1}
    in_the_library = partial(epifill.compare, sample, **job)
    with running_service() as service:
        on_a_server = partial(service.run, kind="compare", dataset=service.upload(sample), **job)
        in_the_library(runs=100)
        one_run, *seconds = medians(
            lambda: peer.seconds(**standard_epidemic("Thiers13"), runs=500),
            timed(on_a_server),
            timed(in_the_library, clock=time.process_time),
            rounds=3,
        )
    names = ["Through HTTP on two cores", "In the library, processor time of all cores together"]
    for name, taken in zip(names, seconds, strict=True):
        yield [name, f"{taken:.1f} s", f"{taken / one_run:,.0f}"]


def scaling() -> Iterator[Row]:
    schools = {scale: Simulator(school_at(scale)) for scale in SCALES}
    seedings = {"One in 300 people": SCALES, "One in all": [1] * len(SCALES)}
    epidemic = {"disease": "covid", "r0": 3, "horizon": "60d"}
    for name, first_cases in seedings.items():
        each = [
            Runs(school, WEEKLY_TESTS, 6000 // scale, **epidemic, first_cases=cases)
            for (scale, school), cases in zip(schools.items(), first_cases, strict=True)
        ]
        seconds = medians(*(runs.seconds for runs in each))
        costs = [taken / runs.mean_size for taken, runs in zip(seconds, each, strict=True)]
        cells = [
            f"{cost * 1e9:,.0f} ns, {runs.mean_size:,.0f} cases"
            for cost, runs in zip(costs, each, strict=True)
        ]
        yield [name, *cells, f"{costs[-1] / costs[0]:.1f}"]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--python", type=Path, help="a Python with the peers' packages")
    options.add_argument("--contreras", type=Path, help="the folder of Contreras et al.'s program")
    options.add_argument("--only", nargs="+", choices=TABLES, default=TABLES, help="these tables")
    given = options.parse_args()
    if given.contreras and not given.python:
        options.error("--contreras needs --python")
    if "peers" in given.only and given.python:
        header = ["Setting", "Peer", "Its runs/s", "Our runs/s", "Ratio", "Mean size: its; ours"]
        put_table("policy-peers", header, against_peers(given.data, given.python, given.contreras))
    if "job" in given.only:
        data = load(given.data, "Thiers13")
        peer = Gillespie(data, given.gillespie)
        put_table("policy-job", ["Run", "Time", f"In runs of {peer.name}"], whole_job(data, peer))
    if "scaling" in given.only:
        header = ["First cases", *(f"{300 * scale:,} people" for scale in SCALES), "Growth"]
        put_table("policy-scaling", header, scaling())


if __name__ == "__main__":
    main()
