"""How close a method came to the truth."""

from collections import Counter

import numpy as np

from epifill.base.arrays import Tree
from epifill.base.errors import ReconstructionError
from epifill.base.seeds import Seed
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from epifill.loss.base import Loss
from epifill.studies.planning.series import Collected, Draw
from epifill.studies.results import Score, Spread
from epifill.surrogates.base import Aids, Method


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
    sizes = np.concatenate([np.arange(tally.people + 1) / tally.people for tally in (one, other)])
    ours, theirs = (counts / counts.sum() for counts in (one.size_counts, other.size_counts))
    order = np.argsort(sizes, kind="stable")
    gap = np.cumsum(np.r_[ours, -theirs][order])
    return float((np.abs(gap[:-1]) * np.diff(sizes[order])).sum())


def score_of(
    collected: Collected,
    series: str,
    k: int,
    truth: Tally,
    epidemic: Epidemic,
    roster: Roster | None = None,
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
    for measure in true.standard_errors:
        ours, theirs = getattr(score.outcome, measure), getattr(true, measure)
        if ours is not None and theirs:
            score.relative_errors[measure] = ours / theirs - 1
    score.error_pooled = distance(tally, truth)
    score.error_each = float(np.mean([distance(one, truth) for one in tally.batches().values()]))
    score.contact_time_ratio = float(np.mean([report["contact_time_ratio"] for report in built]))
    for name in ("link_density", "time_density"):
        if name in built[0]:
            low, median, high = np.quantile([report[name] for report in built], [0.05, 0.5, 0.95])
            score.similarity[name] = Spread(median=median, low=low, high=high)
    return score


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
