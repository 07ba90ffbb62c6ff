"""A million runs through HTTP on all cores, against the bare kernel on one.

For cluster mode, set the database and broker URLs, and start `epifill worker` first.
"""

import os

from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import medians, parser, timed
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic

RUNS = 1_000_000
BARE_RUNS = 100_000


def main() -> None:
    data = load(parser(__doc__, gillespie=False).parse_args().data, "Thiers13")
    epidemic, simulator = standard_epidemic("Thiers13"), Simulator(data)
    (point,) = Epidemic(**epidemic).points()
    simulator.run(point, Seed(0), range(1))
    with running_service() as service:
        spec = {"kind": "simulate", "dataset": service.upload(data), "epidemic": epidemic}
        service.run(**spec)
        bare, served = medians(
            timed(lambda: simulator.run(point, Seed(0), range(BARE_RUNS)), per=BARE_RUNS),
            timed(lambda: service.run(**spec, runs=RUNS), per=RUNS),
        )
    mode = "cluster" if os.environ.get("EPIFILL_BROKER_URL") else "embedded"
    row = [mode, f"{1 / bare:,.0f}", f"{1 / served:,.0f}", f"{bare / served:.2f}"]
    put_table(
        f"parallel-{mode}", ["Mode", "Bare kernel, runs/s", "The job, runs/s", "Ratio"], [row]
    )


if __name__ == "__main__":
    main()
