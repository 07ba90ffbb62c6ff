"""A *series* is runs on a list of networks that add up to one outcome at each point of a sweep."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TypeVar

from numpy.random import Generator

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.base.units import HOUR
from epifill.contacts.dataset import Dataset
from epifill.epidemics.cost import seconds_per_run, seconds_to_prepare
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally
from epifill.studies.base_specs import EpidemicJob
from epifill.studies.planning.size import JobSize
from epifill.studies.planning.study import Study

CHUNK_SECONDS = 2.0
_DRAWS = 50
_SECONDS_A_POINT = 2e-4

S = TypeVar("S", bound=EpidemicJob)
Draw = Callable[[int], tuple[Dataset | None, Tree]]
"""Gives network k, or None if it could not be built, and a report on it."""


@dataclass(frozen=True)
class Series:
    """`runs` at each point, spread evenly over the networks, which are about as large as `like`."""

    name: str
    like: Dataset
    points: Sequence[Point]
    runs: int
    networks: int
    draw: Draw
    fit_seconds: float = 0.0

    @classmethod
    def on(cls, name: str, data: Dataset, points: Sequence[Point], runs: int) -> "Series":
        return cls(name, data, points, runs, 1, lambda _: (data, {}))

    @classmethod
    def drawn(
        cls,
        name: str,
        like: Dataset,
        points: Sequence[Point],
        runs: int,
        draw: Callable[[Generator], Dataset],
        seed: Seed,
    ) -> "Series":
        """On many draws of what the data leave open, such as a survey's weights."""
        networks = min(runs, _DRAWS)
        return cls(
            name, like, points, runs, networks, lambda k: (draw(seed.at(name, k).generator()), {})
        )

    def seconds_for_a_network_and_a_run(self) -> tuple[float, float]:
        varied = self.points if self.points[0].epidemic.model == "sis" else self.points[:1]
        per_run = max(seconds_per_run(self.like, point) for point in varied)
        return seconds_to_prepare(self.like) + self.fit_seconds, per_run

    def blocks(self) -> list[Tree]:
        """Chunks of a few seconds, each a range of networks, of points and of runs."""
        prepare, per_run = self.seconds_for_a_network_and_a_run()
        budget = max(CHUNK_SECONDS, 4 * prepare)
        runs_each = -(-self.runs // self.networks)
        per_point = runs_each * per_run + _SECONDS_A_POINT
        cuts = product(
            _cut(self.networks, CHUNK_SECONDS / (prepare + len(self.points) * per_point)),
            _cut(len(self.points), budget / per_point),
            _cut(runs_each, budget / per_run),
        )
        return [{"series": self.name, "networks": n, "points": p, "runs": r} for n, p, r in cuts]

    def run(self, block: Tree, seed: Seed) -> Tree:
        tallies, reports = defaultdict(list), []
        share, extra = divmod(self.runs, self.networks)
        for batch in range(*block["networks"]):
            data, report = self.draw(batch)
            if block["points"][0] == block["runs"][0] == 0:
                reports.append(report)
            if data is None:
                continue
            runs = range(block["runs"][0], min(block["runs"][1], share + (batch < extra)))
            simulator = Simulator(data, planned_runs=share * len(self.points))
            for k in range(*block["points"]):
                # Points share their streams, so a sweep is smooth and equals its single points.
                tallies[k].append(simulator.run(self.points[k], seed.at(batch), runs, batch))
        totals = [{"point": k, **vars(Tally.total(parts))} for k, parts in tallies.items()]
        return {"series": self.name, "tallies": totals, "reports": reports}


class Collected:
    """The outputs of all blocks: a tally by (series, point), and reports by series."""

    def __init__(self, outputs: Iterable[Tree]) -> None:
        parts: dict[tuple[str, int], list[Tally]] = defaultdict(list)
        self.reports: dict[str, list[Tree]] = defaultdict(list)
        for output in outputs:
            self.reports[output["series"]] += output["reports"]
            for entry in output["tallies"]:
                tallies = parts[output["series"], entry["point"]]
                tallies.append(Tally(entry["people"], entry["tables"]))
                if len(tallies) > 64:
                    tallies[:] = [Tally.total(tallies)]
        self.tallies = {key: Tally.total(tallies) for key, tallies in parts.items()}


class SeriesStudy(Study[S]):
    """A study that only has to list its series, and read their tallies."""

    @abstractmethod
    def series(self) -> Iterable[Series]: ...

    def size_of_networks(self) -> JobSize:
        size = super().size_of_networks()
        size.points = len(self.spec.epidemic.points()) * max(len(self.populations()), 1)
        size.result_values = size.points * size.people
        return size

    def size(self) -> JobSize:
        size = self.size_of_networks().model_copy(update={"result_values": 0})
        for series in self.series():
            prepare, per_run = series.seconds_for_a_network_and_a_run()
            points = len(series.points)
            size.networks += series.networks
            size.runs += series.runs * points
            size.result_values += points * (len(series.like.roster) + series.networks)
            seconds = series.networks * (prepare + points * _SECONDS_A_POINT)
            size.core_hours += (seconds + series.runs * points * per_run) / HOUR
        return size

    def plan(self) -> list[list[Tree]]:
        return [[block for series in self.series() for block in series.blocks()]]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        series = next(one for one in self.series() if one.name == work["series"])
        return series.run(work, self.seed.at("runs", series.name))


def _cut(count: int, most: float) -> Iterator[list[int]]:
    """Equal ranges that cover `count`, none longer than `most` unless that is below one."""
    pieces = -(-count // max(1, int(most)))
    return (list(pair) for pair in pairwise(count * k // pieces for k in range(pieces + 1)))
