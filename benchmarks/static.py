"""Static SIR against EoN's fast_SIR on aggregated Thiers13. Needs `pip install eon`."""

import importlib
import random
from typing import Any

import numpy as np
from scipy.stats import ks_2samp

from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import medians, parser, timed
from benchmarks.validation.pages import put_table
from epifill.base.seeds import Seed
from epifill.contacts.dataset import aggregated
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic

THEIR_RUNS, OUR_RUNS = 600, 40_000


def main() -> None:
    eon, networkx = importlib.import_module("EoN"), importlib.import_module("networkx")
    data = load(parser(__doc__, gillespie=False).parse_args().data, "Thiers13")
    (point,) = Epidemic(**standard_epidemic("Thiers13")).points()
    graph: Any = networkx.Graph()
    columns = data.links.first, data.links.second, data.seconds / data.duration
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in columns), strict=True))
    simulator, sizes = Simulator(aggregated(data)), []
    counts = simulator.run(point, Seed(0), range(OUR_RUNS)).size_counts
    random.seed(0)

    def theirs() -> None:
        for _ in range(THEIR_RUNS):
            *_, recovered = eon.fast_SIR(graph, point.beta, point.mu, transmission_weight="weight")
            sizes.append(recovered[-1])

    slow, fast = medians(
        timed(theirs, THEIR_RUNS),
        timed(lambda: simulator.run(point, Seed(0), range(OUR_RUNS)), OUR_RUNS),
    )
    ours = np.repeat(np.arange(len(counts)), counts)
    means = "; ".join(f"{np.mean(s):.1f} ± {np.std(s) / len(s) ** 0.5:.1f}" for s in (sizes, ours))
    row = [f"{1 / slow:,.0f}", f"{1 / fast:,.0f}", f"{slow / fast:.0f}", means]
    header = ["EoN's runs/s", "Ours", "Ratio", "Mean size: EoN's; ours", "Kolmogorov-Smirnov p"]
    put_table("static", header, [[*row, f"{ks_2samp(sizes, ours).pvalue:.2f}"]])


if __name__ == "__main__":
    main()
