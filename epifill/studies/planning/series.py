"""A *series* is runs on a list of networks that add up to one outcome at each point of a sweep."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

from numpy.random import Generator

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.base.stopping import polled
from epifill.contacts.dataset import Dataset
from epifill.epidemics.basic_r0 import DRAWS, DRAWS_ON_ONE_OF_MANY, Fit, shared_beta
from epifill.epidemics.cost import Growth, RunCosts, completion, seconds_to_build
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally

CHUNK_SECONDS = 2.0
_DRAWS = 50
_SECONDS_A_POINT, _SECONDS_A_DRAW = 2e-4, 1e-7
_SECONDS_TO_MERGE_A_POINT = 3e-4
_MOST_NETWORKS_CALIBRATED = 64
_CALIBRATION_CHUNK_SECONDS = 0.3  # short, as all other chunks wait for these

Draw = Callable[[int], tuple[Dataset | None, Tree]]
"""Gives network k, or None if it could not be built, and a report on it."""


@dataclass(frozen=True)
class Series:
    """`runs` at each point, spread evenly over the networks, which are about as large as `like`.

    A point with an `r0` is calibrated on each network anew, unless they `share_a_beta`.
    `describe` adds to a network's report: once, however many blocks draw that network. `growth` is
    for networks that are not simply `like` with its missing people filled in.
    """

    name: str
    like: Dataset
    points: Sequence[Point]
    runs: int
    networks: int
    draw: Draw
    fit_seconds: float = 0.0
    share_a_beta: bool = False
    describe: Callable[[Dataset], Tree] | None = None
    growth: Growth | None = None

    @classmethod
    def on(cls, name: str, data: Dataset, points: Sequence[Point], runs: int) -> "Series":
        return cls(name, data, points, runs, 1, lambda _: (data, {}), growth=Growth())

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

        def one(k: int) -> tuple[Dataset, Tree]:
            return draw(seed.at(name, k).generator()), {}

        return cls(name, like, points, runs, min(runs, _DRAWS), one, share_a_beta=True)

    @property
    def draws(self) -> int:
        """How many to use for R0 on each network. The errors of many average out."""
        return max(DRAWS // self.networks, DRAWS_ON_ONE_OF_MANY)

    @property
    def seconds_a_point(self) -> float:
        """On one network, whatever the runs."""
        return _SECONDS_A_POINT + _SECONDS_A_DRAW * self.draws

    @property
    def seconds_to_merge(self) -> float:
        return _SECONDS_TO_MERGE_A_POINT * len(self.points) * (1 + self.networks)

    def seconds_for_a_network_and_a_run(self) -> tuple[float, float]:
        return self._seconds

    @cached_property
    def _seconds(self) -> tuple[float, float]:
        like, growth = self.like, self.growth or Growth(*[completion(self.like)] * 2)
        build = seconds_to_build(len(like) * growth.contacts, len(like.links) * growth.links)
        return build + self.fit_seconds, RunCosts(like, growth).of_the_dearest(self.points)

    def blocks(self) -> list[Tree]:
        """Chunks of a few seconds, each a range of networks, of points and of runs."""
        prepare, per_run = self.seconds_for_a_network_and_a_run()
        budget = max(CHUNK_SECONDS, 4 * prepare)
        runs_each = -(-self.runs // self.networks)
        per_point = runs_each * per_run + self.seconds_a_point
        cuts = product(
            _cut(self.networks, CHUNK_SECONDS / (prepare + len(self.points) * per_point)),
            _cut(len(self.points), budget / per_point),
            _cut(runs_each, budget / per_run),
        )
        return [{"series": self.name, "networks": n, "points": p, "runs": r} for n, p, r in cuts]

    def seconds_for(self, block: Tree) -> float:
        prepare, per_run = self.seconds_for_a_network_and_a_run()
        networks, points, runs = (
            len(range(*block.get(name, [0]))) for name in ("networks", "points", "runs")
        )
        return networks * (prepare + points * (self.seconds_a_point + runs * per_run))

    def calibration_blocks(self) -> list[Tree]:
        """Chunks that fit beta on each network, from which the shared one is worked out."""
        if not self.share_a_beta or self.points[0].r0 is None or self.networks == 1:
            return []
        prepare, _ = self.seconds_for_a_network_and_a_run()
        networks = min(self.networks, _MOST_NETWORKS_CALIBRATED)
        each = prepare + len(self.points) * self.seconds_a_point
        cuts = product(
            _cut(networks, _CALIBRATION_CHUNK_SECONDS / each),
            _cut(len(self.points), max(CHUNK_SECONDS, 4 * prepare) / self.seconds_a_point),
        )
        return [{"calibrate": self.name, "networks": n, "points": p} for n, p in cuts]

    def calibrate(self, block: Tree) -> Tree:
        fits = []
        for batch in polled(range(*block["networks"])):
            if (data := self.draw(batch)[0]) is not None:
                simulator = Simulator(data, draws=self.draws)
                for k in polled(range(*block["points"])):
                    point = self.points[k]
                    fits.append([k, *simulator.exposures(point).fit(point.r0 or 0)])
        return {"calibrate": self.name, "fits": fits}

    def with_shared_betas(self, block: Tree, earlier: Sequence[Tree]) -> "Series":
        """For the points of this block, from the outputs of `calibrate`."""
        fits = defaultdict(list)
        for output in earlier:
            for k, *fit in output["fits"] if output.get("calibrate") == self.name else ():
                fits[k].append(Fit(*fit))
        points = list(self.points)
        for k in fits.keys() & range(*block["points"]):
            points[k] = replace(points[k], beta=shared_beta(fits[k], points[k].r0 or 0))
        return replace(self, points=points)

    def run(self, block: Tree, seed: Seed) -> Tree:
        tallies, reports = defaultdict(list), []
        share, extra = divmod(self.runs, self.networks)
        for batch in polled(range(*block["networks"])):
            data, report = self.draw(batch)
            if block["points"][0] == block["runs"][0] == 0:
                if self.describe and data is not None:
                    report = report | self.describe(data)
                reports.append(report)
            if data is None:
                continue
            runs = range(block["runs"][0], min(block["runs"][1], share + (batch < extra)))
            simulator = Simulator(data, share * len(self.points), self.draws)
            for k in polled(range(*block["points"])):
                point = simulator.calibrated(self.points[k])
                # Points share their streams, so a sweep is smooth and equals its single points.
                tallies[k].append(tally := simulator.run(point, seed.at(batch), runs, batch))
                if runs.start == 0:
                    r0 = simulator.exposures(point).r0(point.beta)
                    tally.note(
                        batch, beta=point.beta, basic_r0=float(f"{r0:.7g}")
                    )  # the rest is noise
        totals = [{"point": k, **vars(Tally.total(parts))} for k, parts in tallies.items()]
        return {"series": self.name, "tallies": totals, "reports": reports}


class Collected:
    """The outputs of all blocks: a tally by (series, point), and reports by series."""

    def __init__(self, outputs: Iterable[Tree]) -> None:
        parts: dict[tuple[str, int], list[Tally]] = defaultdict(list)
        self.reports: dict[str, list[Tree]] = defaultdict(list)
        for output in (output for output in outputs if "series" in output):
            self.reports[output["series"]] += output["reports"]
            for entry in polled(output["tallies"]):
                tallies = parts[output["series"], entry["point"]]
                tallies.append(Tally(entry["people"], entry["tables"]))
                if len(tallies) > 64:
                    tallies[:] = [Tally.total(tallies)]
        self.tallies = {key: Tally.total(tallies) for key, tallies in polled(parts.items())}


def _cut(count: int, most: float) -> Iterator[list[int]]:
    """Equal ranges that cover `count`, none longer than `most` unless that is below one."""
    pieces = -(-count // max(1, int(most)))
    return (list(pair) for pair in pairwise(count * k // pieces for k in range(pieces + 1)))
