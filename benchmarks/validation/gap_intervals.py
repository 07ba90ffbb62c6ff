"""The coverage of the intervals for outages and surveys, and why backbones have none."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import parser
from benchmarks.validation.fournet import known
from benchmarks.validation.pages import put_table
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.loss.backbone import Backbone
from epifill.loss.egoref import EgoRef
from epifill.loss.times import MaskTimes

SAMPLES, RUNS, SURROGATES, TRUE_RUNS = 100, 5000, 20, 50_000
MEASURES = ("mean_size", "p_large", "mean_large_size", "basic_r0")
PATTERNS: Any = ("first", "consecutive")
FILTERS: Any = ("gst", "tb")

Sampler = Callable[[Contacts, Generator], tuple[Dataset, Any]]
"""Gives data with a gap, and the method to fill it."""


def outage(truth: Contacts, rng: Generator) -> tuple[Dataset, Any]:
    share, pattern = rng.choice([0.2, 0.4]), PATTERNS[rng.integers(2)]
    loss = MaskTimes(people_fraction=share, time_fraction=0.5, pattern=pattern)
    return loss.apply(truth, rng), "auto"


def survey(truth: Contacts, rng: Generator) -> tuple[Dataset, Any]:
    sample = EgoRef(egos=round(0.41 * len(truth.roster)), p=30).apply(truth, rng)
    group = rng.choice(np.flatnonzero(np.diag(graph.group_totals(sample.links, sample.roster))))
    return sample, {"name": "survey_rescaled", "weights_from": truth, **known(truth, int(group))}


def true_outcome(truth: Contacts, epidemic: dict[str, Any]) -> Any:
    return epifill.simulate(truth, epidemic=epidemic, runs=TRUE_RUNS, seed=0).points[0].outcome


def estimated(data: Dataset, epidemic: dict[str, Any], method: Any, seed: int) -> Any:
    sizes: dict[str, Any] = {"runs": RUNS, "surrogates": SURROGATES, "sensitivity": False}
    return epifill.estimate(data, epidemic=epidemic, method=method, seed=seed, **sizes).points[0]


def estimates(truth: Contacts, epidemic: dict[str, Any], sampler: Sampler) -> Iterator[Any]:
    """Of the samples that are not refused."""
    for seed in range(SAMPLES):
        data, method = sampler(truth, np.random.default_rng([2025, seed]))
        try:
            yield estimated(data, epidemic, method, seed)
        except epifill.ReconstructionError:
            continue


def coverage(folder: Path, table: str, names: tuple[str, ...], sampler: Sampler) -> None:
    rows = []
    for name in names:
        truth, epidemic = load(folder, name), standard_epidemic(name)
        true = true_outcome(truth, epidemic)
        points = [point for point in estimates(truth, epidemic, sampler) if point.intervals]
        for measure in MEASURES:
            found = [
                (getattr(point.corrected, measure), *ends)
                for point in points
                if (ends := getattr(point.intervals, measure))
            ]
            if not found:
                continue
            (value, low, high), wanted = np.array(found).T, getattr(true, measure)
            half, error = np.mean(high - low) / 2, np.abs(value - wanted).mean()
            held = np.mean((low <= wanted) & (wanted <= high))
            cells = f"{held:.0%}", f"{half:.3f}", f"{error:.3f}", f"{half / error:.1f}"
            rows.append([name, f"`{measure}`", len(found), *cells])
        header = ["Data", "Measure", "Intervals", "Coverage", "Half-width", "Error", "Ratio"]
        put_table(table, header, rows)


def outages(folder: Path) -> None:
    coverage(folder, "outage-coverage", ("InVS13", "HT09", "InVS15"), outage)


def surveys(folder: Path) -> None:
    coverage(folder, "survey-coverage", ("InVS13", "InVS15", "Thiers13"), survey)


def backbones(folder: Path) -> None:
    """A record has one backbone for each filter, so there are no samples to draw."""
    rows = []
    for name in ("InVS13", "InVS15", "LyonSchool"):
        truth = load(folder, name)
        epidemics = [standard_epidemic(name, speed) for speed in (1, 100)]
        true = [true_outcome(truth, epidemic).mean_size for epidemic in epidemics]
        for kind in FILTERS:
            data = Backbone(filter=kind, fraction=0.1).apply(truth, np.random.default_rng(0))
            found = [estimated(data, one, "auto", 0).corrected.mean_size for one in epidemics]
            cells = [f"{a:.3f} for {b:.3f}" for a, b in zip(found, true, strict=True)]
            rows.append([name, f"`{kind}`", *cells])
    put_table("backbone-errors", ["Data", "Filter", "Standard", "Fast"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (outages, surveys, backbones)}
    options = parser(__doc__, gillespie=False)
    options.add_argument("--only", choices=parts)
    arguments = options.parse_args()
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(arguments.data)


if __name__ == "__main__":
    main()
