"""A million runs through HTTP on two cores, against the bare kernel on one.

For cluster mode, set the database and broker URLs, and start `epifill worker` first.
"""

import os
from concurrent.futures import ThreadPoolExecutor

from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import medians, parser, timed
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic

RUNS = 1_000_000
BARE_RUNS = 200_000
CORES = 2


def main() -> None:
    data = load(parser(__doc__, gillespie=False).parse_args().data, "Thiers13")
    epidemic, simulator = standard_epidemic("Thiers13"), Simulator(data)
    (point,) = Epidemic(**epidemic).points()

    def bare(seed: int = 0) -> None:
        simulator.run(point, Seed(seed), range(BARE_RUNS))

    simulator.run(point, Seed(0), range(1))
    with running_service() as service, ThreadPoolExecutor(CORES) as threads:
        spec = {"kind": "simulate", "dataset": service.upload(data), "epidemic": epidemic}
        service.run(**spec)
        alone, served, ceiling = medians(
            timed(bare, per=BARE_RUNS),
            timed(lambda: service.run(**spec, runs=RUNS), per=RUNS),
            timed(lambda: list(threads.map(bare, range(CORES))), per=CORES * BARE_RUNS),
        )
    mode = "cluster" if os.environ.get("EPIFILL_BROKER_URL") else "embedded"
    header = [
        "Mode",
        "Bare kernel, runs/s",
        "The job, runs/s",
        "Ratio",
        "Ratio of two bare kernels",
    ]
    rates = [f"{1 / alone:,.0f}", f"{1 / served:,.0f}"]
    ratios = [f"{alone / served:.2f}", f"{alone / ceiling:.2f}"]
    put_table(f"parallel-{mode}", header, [[mode, *rates, *ratios]])


if __name__ == "__main__":
    main()
