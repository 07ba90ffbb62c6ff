"""How close a method came to the truth."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats, Tree
from epifill.base.errors import ReconstructionError
from epifill.base.seeds import Seed
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import MEASURES
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from epifill.loss.base import Loss
from epifill.studies.planning.series import Collected, Draw
from epifill.studies.uncertainty.spread import SizeQuartiles, Spread
from epifill.studies.uncertainty.structure import Structure
from epifill.surrogates.base import Aids, Method


class Score(BaseModel):
    """How close a method came to the truth, over the repeats that it did not fail in."""

    outcome: AnyOutcome | None = Field(default=None, description="All repeats pooled.")
    error_pooled: float | None = Field(default=None, description="Distance from the truth.")
    error_each: float | None = Field(default=None, description="Mean distance of one repeat.")
    relative_errors: dict[str, float] = Field(default={}, description="Signed, of each mean.")
    failure_rate: float
    failures: dict[str, int] = Field(description="Repeats that failed, by cause.")
    contact_time_ratio: float | None = Field(default=None, description="To the true total.")
    similarity: dict[str, Spread] = Field(default={}, description="Of the contact matrices.")
    coverage: dict[str, float] | None = Field(default=None, description="Intervals that held it.")
    interval_width: dict[str, float] | None = Field(default=None, description="Mean, end to end.")
    absolute_error: dict[str, float] | None = Field(default=None, description="Of one estimate.")
    spread: dict[str, Spread] = Field(
        default={}, description="Of one repeat's means, and its `error`. Empty in a back-test."
    )
    size_quartiles: SizeQuartiles | None = Field(
        default=None, description="Of the distribution of sizes. Null in a back-test."
    )
    structure: Structure | None = Field(
        default=None, description="Of the networks that were scored. Null in a back-test."
    )

    def cells(self) -> dict[str, float]:
        """The errors, the coverage and the similarities, as cells of a table."""
        cells = {name: value for name, value in self if isinstance(value, float)}
        by_measure = {
            "coverage": self.coverage,
            "interval_width": self.interval_width,
            "relative_error": self.relative_errors,
        }
        for part, values in by_measure.items():
            cells |= {f"{name}_{part}": value for name, value in (values or {}).items()}
        return cells | {f"{name}_similarity": one.median for name, one in self.similarity.items()}

    def spread_cells(self) -> dict[str, float | None]:
        """The structure, and the quartiles over the repeats."""
        cells = self.structure.cells() if self.structure else {}
        for name, spread in self.spread.items():
            cells |= spread.cells(name)
        return cells


def sample_of(truth: Dataset, loss: Loss, seed: Seed, repeat: int) -> Dataset:
    """The stream ignores the method, so that all methods face the same samples."""
    return loss.apply(truth, seed.at("loss", repeat).generator())


def trial(
    truth: Dataset, loss: Loss, method: Method | None, seed: Seed, label: str, aids: Aids
) -> Draw:
    """Each repeat loses data, and hands what is left to the method, if there is one."""

    def draw(repeat: int) -> tuple[Dataset | None, Tree]:
        data = sample_of(truth, loss, seed, repeat)
        if method is not None:
            try:
                data = method.fit(data, aids).build(seed.at("surrogate", label, repeat).generator())
            except ReconstructionError as failure:
                return None, {"failure": getattr(failure, "name", "other")}
        return data, _structure_report(data, truth)

    return draw


def distance(one: Tally, other: Tally) -> float:
    """The 1-Wasserstein distance between two distributions of sizes, as fractions."""
    # Every back-test comes here, and scipy.stats takes half a second to import.
    sizes = [np.arange(tally.people + 1) / tally.people for tally in (one, other)]
    edges = np.sort(np.concatenate(sizes))

    def share_up_to_edges(own_sizes: Floats, tally: Tally) -> Floats:
        so_far = np.cumsum(tally.size_counts)
        return so_far[np.searchsorted(own_sizes, edges[:-1], "right") - 1] / so_far[-1]

    ones, others = map(share_up_to_edges, sizes, (one, other))
    return float(np.abs(ones - others) @ np.diff(edges))


def score_of(
    collected: Collected,
    series: str,
    k: int,
    truth: Tally,
    epidemic: Epidemic,
    roster: Roster | None = None,
    *,
    with_spread: bool = False,
) -> Score:
    """Score a series of trials at point k."""
    tally, reports = collected.tallies.get((series, k)), collected.reports[series]
    failures = Counter(report["failure"] for report in reports if "failure" in report)
    score = Score(failure_rate=failures.total() / len(reports), failures=dict(failures))
    if tally is None:
        return score
    built = [report for report in reports if "failure" not in report]
    score.outcome = outcome_of(tally, epidemic, roster)
    true = outcome_of(truth, epidemic)
    for name in true.standard_errors:
        ours, theirs = MEASURES[name].of(score.outcome), MEASURES[name].of(true)
        if ours is not None and theirs:
            score.relative_errors[name] = ours / theirs - 1
    score.error_pooled = distance(tally, truth)
    repeats = tally.batches().values()
    errors = [distance(one, truth) for one in repeats]
    score.error_each = float(np.mean(errors))
    if with_spread:
        score.spread = _spread_of_means(repeats, epidemic) | {"error": Spread.of(errors)}
        score.size_quartiles = SizeQuartiles.of(repeats)
    score.contact_time_ratio = float(np.mean([report["contact_time_ratio"] for report in built]))
    for name in ("link_density", "time_density"):
        if name in built[0]:
            score.similarity[name] = Spread.of([report[name] for report in built])
    return score


def _spread_of_means(repeats: Iterable[Tally], epidemic: Epidemic) -> dict[str, Spread]:
    """Each over the repeats that have it: one with no large outbreak has no `mean_large_size`."""
    values = defaultdict(list)
    for outcome in (outcome_of(repeat, epidemic) for repeat in repeats):
        for name in outcome.standard_errors:
            if (value := MEASURES[name].of(outcome)) is not None:
                values[name].append(value)
    return {name: Spread.of(values[name]) for name in MEASURES if name in values}


def _structure_report(data: Dataset, truth: Dataset) -> Tree:
    seconds = [one.seconds / (one.duration or 1) for one in (data, truth)]
    report = {"contact_time_ratio": float(seconds[0].sum() / max(seconds[1].sum(), 1e-300))}
    if 1 < len(truth.roster.group_names) <= MOST_GROUPS_IN_A_MATRIX:
        for name, (ours, true) in {"link_density": (None, None), "time_density": seconds}.items():
            report[name] = graph.cosine_similarity(
                graph.contact_matrix(data.links, data.roster, ours),
                graph.contact_matrix(truth.links, truth.roster, true),
            )
    return report
