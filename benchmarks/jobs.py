"""Whole jobs through the service on Thiers13, in runs of temporal Gillespie on one core."""

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import medians, parser, timed
from benchmarks.service import running_service
from benchmarks.validation.genois import figure_spec
from benchmarks.validation.pages import put_table


def main() -> None:
    arguments = parser(__doc__).parse_args()
    data, epidemic = load(arguments.data, "Thiers13"), standard_epidemic("Thiers13")
    sample = epifill.transform(data, steps=[{"op": "remove_people", "fraction": 0.4}], seed=0)
    peer = Gillespie(data, arguments.gillespie)
    with running_service() as service:
        estimate = {"kind": "estimate", "dataset": service.upload(sample), "epidemic": epidemic}
        figure = {"kind": "experiment", "dataset": service.upload(data), **figure_spec("Thiers13")}
        service.run(**estimate)
        one_run, *seconds = medians(
            lambda: peer.seconds(**epidemic, runs=500),
            timed(lambda: service.run(**estimate)),
            timed(lambda: service.run(**figure)),
            rounds=3,
        )
    names = [
        "A default estimate with 40% missing, intervals and back-test included",
        "Figure 3 of Génois et al.: 4 fractions, 5 methods, 100 repeats of 100 runs",
    ]
    rows = [[n, f"{s:.1f} s", f"{s / one_run:,.0f}"] for n, s in zip(names, seconds, strict=True)]
    put_table("jobs", ["Job", "Time", f"In runs of {peer.name}"], rows)


if __name__ == "__main__":
    main()
