"""How close a method came to the truth."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from epifill.base.arrays import Tree
from epifill.contacts import graph
from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX
from epifill.contacts.temporal import Contacts
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from epifill.studies.results import Score, Spread


def distance(one: Tally, other: Tally) -> float:
    """The 1-Wasserstein distance between two distributions of sizes, as fractions."""
    sizes = [np.arange(tally.people + 1) / tally.people for tally in (one, other)]
    shares = [counts / counts.sum() for counts in (one.size_counts, -other.size_counts)]
    merged = np.concatenate(sizes)
    order = np.argsort(merged, kind="stable")
    gap = np.cumsum(np.r_[shares[0], -shares[1]][order])
    return float((np.abs(gap[:-1]) * np.diff(merged[order])).sum())


def structure_report(data: Contacts, truth: Contacts) -> Tree:
    """How a repeat's network compares with the true one."""
    seconds = [one.weights * one.clock.resolution for one in (data, truth)]
    report = {"contact_time_ratio": float(seconds[0].sum() / max(seconds[1].sum(), 1e-300))}
    if 1 < len(truth.roster.group_names) <= MOST_GROUPS_IN_A_MATRIX:
        for name, (ours, true) in {"link_density": (None, None), "time_density": seconds}.items():
            report[name] = graph.cosine_similarity(
                graph.contact_matrix(data.links, data.roster, ours),
                graph.contact_matrix(truth.links, truth.roster, true),
            )
    return report


def score_of(
    tally: Tally | None, truth: Tally, epidemic: Epidemic, reports: Sequence[Tree]
) -> Score:
    """`reports` has an entry for each repeat: its failure, or its structure."""
    failures = Counter(report["failure"] for report in reports if "failure" in report)
    score = Score(failure_rate=failures.total() / len(reports), failures=dict(failures))
    if tally is None:
        return score
    built = [report for report in reports if "failure" not in report]
    score.outcome = outcome_of(tally, epidemic)
    score.error_pooled = distance(tally, truth)
    score.error_each = float(np.mean([distance(one, truth) for one in tally.batches().values()]))
    score.contact_time_ratio = float(np.mean([report["contact_time_ratio"] for report in built]))
    for name in ("link_density", "time_density"):
        if name in built[0]:
            low, median, high = np.quantile([report[name] for report in built], [0.05, 0.5, 0.95])
            score.similarity[name] = Spread(median=median, low=low, high=high)
    return score
