"""Cutting networks x points x runs into chunks of a few seconds, and adding them up again."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.contacts.temporal import Contacts
from epifill.epidemics.cost import seconds_per_run, seconds_to_prepare
from epifill.epidemics.simulator import Simulator, check
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally

CHUNK_SECONDS = 2.0


def plan_blocks(
    series: str, data: Contacts, networks: int, points: Sequence[Point], runs: int
) -> list[Tree]:
    """Chunks for `runs` runs at each point, spread evenly over `networks` networks.

    A *series* names the runs that add up to one outcome at each point.
    """
    for point in points:
        check(point, data)
    prepare = seconds_to_prepare(data)
    per_run = max(seconds_per_run(data, point) for point in points)
    budget = max(CHUNK_SECONDS, 4 * prepare)
    runs_each = -(-runs // networks)
    per_point = runs_each * per_run + 2e-4
    cuts = product(
        _cut(networks, budget / (prepare + len(points) * per_point)),
        _cut(len(points), budget / per_point),
        _cut(runs_each, budget / per_run),
    )
    spread = {"series": series, "all_runs": runs, "all_networks": networks}
    return [spread | {"networks": n, "points": p, "runs": r} for n, p, r in cuts]


def run_block(
    block: Tree, points: Sequence[Point], seed: Seed, network: Callable[[int], Contacts | None]
) -> Tree:
    """Simulate on each network of the block. A network that is None could not be built."""
    tallies = defaultdict(list)
    for batch in range(*block["networks"]):
        if (data := network(batch)) is None:
            continue
        share, extra = divmod(block["all_runs"], block["all_networks"])
        runs = range(block["runs"][0], min(block["runs"][1], share + (batch < extra)))
        simulator = Simulator(data)
        for point in range(*block["points"]):
            # Points share their streams, so a sweep is smooth and equals its single points.
            tallies[point].append(simulator.run(points[point], seed.at(batch), runs, batch))
    totals = [{"point": point, **vars(Tally.total(parts))} for point, parts in tallies.items()]
    return {"series": block["series"], "tallies": totals}


def opens_its_networks(block: Tree) -> bool:
    """True of one block for each network: the one that reports on it."""
    return block["points"][0] == 0 and block["runs"][0] == 0


def add_up(outputs: Iterable[Tree]) -> dict[tuple[str, int], Tally]:
    """The tally of each series at each point."""
    parts: dict[tuple[str, int], list[Tally]] = defaultdict(list)
    for output in outputs:
        for entry in output.get("tallies", ()):
            fields = dict(entry)
            tallies = parts[output["series"], fields.pop("point")]
            tallies.append(Tally(**fields))
            if len(tallies) > 64:
                tallies[:] = [Tally.total(tallies)]
    return {key: Tally.total(tallies) for key, tallies in parts.items()}


def _cut(count: int, most: float) -> Iterator[list[int]]:
    """Equal ranges that cover `count`, none longer than `most` unless that is below one."""
    pieces = -(-count // max(1, int(most)))
    return (list(pair) for pair in pairwise(count * k // pieces for k in range(pieces + 1)))
