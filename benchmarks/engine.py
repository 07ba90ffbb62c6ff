"""The SIR kernel against temporal Gillespie, and the cost of a surrogate, on one core."""

import numpy as np

from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import markdown, medians, parser, timed
from epifill.base.seeds import Seed
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic
from epifill.loss.people import RemovePeople
from epifill.surrogates.genois import WST


def main() -> None:
    arguments = parser(__doc__).parse_args()
    data, rng = load(arguments.data, "Thiers13"), np.random.default_rng(0)
    (point,) = Epidemic(**standard_epidemic("Thiers13")).points()
    peer, simulator = Gillespie(data, arguments.gillespie), Simulator(data)
    builder = WST().fit(RemovePeople(fraction=0.4).apply(data, rng))
    theirs, ours, surrogate = medians(
        lambda: peer.seconds(point.beta, point.mu, 500),
        timed(lambda: simulator.run(point, Seed(0), range(10_000)), per=10_000),
        timed(lambda: [Simulator(builder.build(rng)).index for _ in range(20)], per=20),
    )
    rows = [
        [peer.name, f"{1 / theirs:,.0f} runs/s", ""],
        ["epifill", f"{1 / ours:,.0f} runs/s", f"{theirs / ours:.0f} times as fast"],
        ["a `wst` surrogate, indexed", f"{surrogate * 1e3:.1f} ms", f"{surrogate / ours:.0f} runs"],
    ]
    print(markdown(["What", "Measured", "Ratio"], rows))


if __name__ == "__main__":
    main()
