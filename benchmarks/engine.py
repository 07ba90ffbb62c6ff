"""The kernels against their peers on Thiers13, on one core. A tsir not given is skipped."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import medians, parser, timed
from benchmarks.tsir import Tsir
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.kernels import sis_quasi_stationary as sis
from epifill.epidemics.kernels.parameters import disease_at
from epifill.epidemics.outcome import mean_and_error
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.timing import timing_of
from epifill.loss.people import RemovePeople
from epifill.surrogates.genois.methods import WST
from epifill.surrogates.transplant.method import Transplant

PER_CONTACT = ((0.002, 5.0), (0.008, 1.45), (0.05, 2.0), (0.3, 1.0))
SIS_STEPS = 200_000

Row = list[str]


def compare(
    setting: str, peer: str, theirs: Callable[[], float] | None, ours: Callable[[], float]
) -> Row:
    ours()
    if theirs is None:
        return [setting, "", "", f"{1 / medians(ours)[0]:,.0f}", ""]
    slow, fast = medians(theirs, ours)
    return [setting, peer, f"{1 / slow:,.0f}", f"{1 / fast:,.0f}", f"{slow / fast:.1f}"]


def per_contact(data: Contacts, tsir: Tsir | None) -> Iterator[Row]:
    simulator, runs, ratios = Simulator(data), 50_000, []
    duration = data.clock.duration - data.clock.resolution
    for beta, recoveries in PER_CONTACT:
        (point,) = Epidemic(timing="per_contact", beta=beta, mu=recoveries / duration).points()
        run = partial(simulator.run, point, Seed(0), range(runs))
        theirs = partial(tsir.seconds, beta, recoveries) if tsir else None
        row = compare(
            f"`per_contact`, beta {beta}, mu·D {recoveries:g}", "tsir", theirs, timed(run, runs)
        )
        mean, error = mean_and_error(*run().columns("sizes"))
        sizes = f"{mean:.4g} ± {error:.1g}"
        if tsir:
            ratios.append(float(row[-1]))
            sizes = f"{tsir.mean:.4g} ± {tsir.error:.1g}; {sizes}"
        yield [*row, sizes]
    if ratios:
        yield ["Geometric mean of those", "tsir", "", "", f"{math.prod(ratios) ** 0.25:.1f}", ""]


def continuous(data: Contacts, sir_program: Path | None, sis_program: Path | None) -> Iterator[Row]:
    simulator, setting = Simulator(data), standard_epidemic("Thiers13")
    (point,) = Epidemic(**setting).points()
    peer = Gillespie(data, sir_program)
    ours = timed(lambda: simulator.run(point, Seed(0), range(20_000)), per=20_000)
    yield [*compare("Standard SIR", peer.name, lambda: peer.seconds(**setting, runs=500), ours), ""]

    disease, chain = disease_at(point, timing_of(data, point)), sis.empty_chain(len(data.roster))

    def our_sis() -> None:
        # These never die out, whereas a third of the peer's runs soon do and then cost nothing.
        for _ in range(500):
            sis.begin(simulator.meetings, disease, data.roster.present, chain)
            sis.advance(simulator.meetings, disease, chain, float(SIS_STEPS))

    peer = Gillespie(data, sis_program, immunity=False)
    theirs = partial(peer.seconds, **setting, runs=100, steps=SIS_STEPS)
    yield [
        *compare(f"Standard SIS, {SIS_STEPS:,} steps", peer.name, theirs, timed(our_sis, 500)),
        "",
    ]


def surrogates(data: Contacts) -> Iterator[Row]:
    rng, simulator = np.random.default_rng(0), Simulator(data)
    (point,) = Epidemic(**standard_epidemic("Thiers13")).points()
    sample = RemovePeople(fraction=0.4).apply(data, rng)

    def build(builder: Callable[[np.random.Generator], Dataset]) -> None:
        for _ in range(20):
            Simulator(builder(rng)).index  # noqa: B018

    for method in (WST(), Transplant()):
        one_run, one_surrogate = medians(
            timed(lambda: simulator.run(point, Seed(0), range(5000)), per=5000),
            timed(partial(build, method.fit(sample).build), per=20),
        )
        yield [
            f"`{method.name}`",
            f"{one_surrogate * 1e3:.1f} ms",
            f"{one_surrogate / one_run:.0f}",
        ]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--gillespie-sis", type=Path, help="the authors' homogeneous SIS program")
    options.add_argument("--tsir", type=Path, help="Holme's tsir program")
    options.add_argument("--tsir-runs", type=int, default=10**6, help="the runs it was built for")
    given = options.parse_args()
    data = load(given.data, "Thiers13")
    tsir = Tsir(data, given.tsir, given.tsir_runs) if given.tsir else None
    rows = [*per_contact(data, tsir), *continuous(data, given.gillespie, given.gillespie_sis)]
    header = ["Setting", "Peer", "Its runs/s", "Our runs/s", "Ratio", "Mean size: its; ours"]
    put_table("engine", header, rows)
    put_table("surrogates", ["Method", "One surrogate", "In our standard runs"], surrogates(data))


if __name__ == "__main__":
    main()
