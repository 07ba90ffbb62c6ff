"""Intervals and bias when people do not go missing uniformly."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import FILES, load, standard_epidemic
from benchmarks.measure import run_parts
from benchmarks.validation.pages import put_table
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts

SAMPLES, TRUTH_RUNS = 100, 100_000
GROUPED = ("InVS13", "Thiers13", "InVS15", "LyonSchool")
SMALL: dict[str, Any] = {"backtest": False, "sensitivity": False, "surrogates": 12, "runs": 2400}
WARD_EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}


def ward() -> Contacts:
    """Made up: 100 patients and 20 staff, who differ widely and hold most of the contact."""
    school = epifill.synthetic_school(groups=1, group_size=120, days=3)
    rng, is_staff = np.random.default_rng(0), np.arange(120) < 20
    pull = np.where(is_staff, 8.0, 1.0) * rng.lognormal(0, 0.6, 120)
    one, other = np.triu_indices(120, 1)
    odds = pull[one] * pull[other]
    pairs = rng.choice(len(odds), len(school.links), replace=False, p=odds / odds.sum())
    roster = Roster.of(school.roster.ids, ["staff" if yes else "patients" for yes in is_staff])
    links = replace(school.links, first=one[pairs], second=other[pairs])
    return Contacts.from_links(roster, school.clock, links, school.timelines)


def truth_of(data: Dataset, epidemic: dict[str, Any]) -> Any:
    return epifill.simulate(data, epidemic=epidemic, runs=TRUTH_RUNS, seed=1).points[0].outcome


def uneven_samples(data: Dataset, name: str, first_seed: int = 0) -> Iterator[tuple[int, Dataset]]:
    for seed in range(first_seed, first_seed + SAMPLES):
        groups = data.roster.group_names
        shares = dict(
            zip(groups, np.random.default_rng(seed).uniform(0, 0.8, len(groups)), strict=True)
        )
        loss = epifill.RemovePeople(fraction={"staff": 0.8} if name == "ward" else shares)
        yield seed, epifill.transform(data, steps=[loss], seed=seed)


def by_group(folder: Path) -> None:
    sets = {name: (load(folder, name), standard_epidemic(name)) for name in GROUPED}
    columns = []
    for name, (data, epidemic) in (sets | {"ward": (ward(), WARD_EPIDEMIC)}).items():
        truth = truth_of(data, epidemic)
        points: list[Any] = [
            epifill.estimate(sample, epidemic=epidemic, seed=seed, **SMALL).points[0]
            for seed, sample in uneven_samples(data, name)
        ]
        columns.append([one for measure in MEASURES for one in _scores(points, truth, measure)])
    labels = [(f"`{m}`", *line) for m in MEASURES for line in _LINES]
    rows = [
        [measure, label, *(f"{value:{style}}" for value in (*row, row.mean()))]
        for (measure, label, style), row in zip(labels, np.array(columns).T, strict=True)
    ]
    put_table("participation-by-group", ["Measure", "", *GROUPED, "Ward", "Mean"], rows)


MEASURES = ("mean_size", "p_large", "basic_r0")
_LINES = (("coverage", ".0%"), ("half-width", ".3f"), ("absolute error", ".3f"))


def _scores(points: list[Any], truth: Any, measure: str) -> list[float]:
    true = getattr(truth, measure)
    value, low, high = np.array(
        [(getattr(p.corrected, measure), *getattr(p.intervals, measure)) for p in points]
    ).T
    return [
        np.mean((low <= true) & (true <= high)),
        np.mean(high - low) / 2,
        np.abs(value - true).mean(),
    ]


def true_activity(data: Dataset, sample: Dataset) -> float:
    """The mean contact time of the hidden over that of the observed, in the whole data."""
    ends = np.r_[data.links.first, data.links.second]
    time = np.bincount(ends, np.tile(data.seconds, 2), len(data.roster))
    return float(time[sample.roster.missing].mean() / time[sample.roster.present].mean())


def sociable(folder: Path) -> None:
    quick: dict[str, Any] = SMALL | {"intervals": False, "surrogates": 10, "runs": 500}
    columns = []
    for name in FILES:
        data, epidemic, found = load(folder, name), standard_epidemic(name), []
        truth = truth_of(data, epidemic).mean_size
        for seed in range(SAMPLES):
            loss = epifill.RemovePeople(fraction=0.4, bias="sociable")
            sample = epifill.transform(data, steps=[loss], seed=seed)
            activity = true_activity(data, sample)
            results: list[Any] = [
                epifill.estimate(
                    sample,
                    epidemic=epidemic,
                    population={"missing_activity": one},
                    seed=seed,
                    **quick,
                )
                for one in (1, activity)
            ]
            found.append([activity, *(r.points[0].corrected.mean_size - truth for r in results)])
        columns.append(np.mean(found, axis=0))
    labels = ("True activity", "Bias with the default", "Bias, given the true activity")
    rows = [
        [label, *(f"{value:{'+' * (k > 0)}.3f}" for value in row), f"{np.abs(row).mean():.3f}"]
        for k, (label, row) in enumerate(zip(labels, np.array(columns).T, strict=True))
    ]
    put_table("participation-sociable", ["", *FILES, "Mean absolute"], rows)


if __name__ == "__main__":
    run_parts(__doc__, by_group, sociable)
