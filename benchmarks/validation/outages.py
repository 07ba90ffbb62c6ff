"""How well `auto` fills outages as they really happen."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import run_parts
from benchmarks.validation.pages import put_table, verdict
from epifill.contacts.clock import Clock
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes

SAMPLES, SURROGATES, RUNS = 10, 8, 8_000
Pattern = Callable[[Contacts, Generator], dict[str, Any]]


def _days(data: Contacts, rng: Generator, count: int, part: float = 1) -> dict[str, Any]:
    """So many recorded days in a row, or one half of a day, at random."""
    offsets = data.clock.active_offsets / data.clock.active_steps
    first = rng.integers(len(offsets) - count)
    length = (offsets[first + count] - offsets[first]) * part
    return {
        "start": offsets[first] + length * rng.integers(round(1 / part)),
        "time_fraction": length,
    }


def _most_days(data: Contacts, rng: Generator) -> dict[str, Any]:
    return _days(data, rng, round(0.6 * len(data.clock.periods)))


def _groups(data: Contacts, rng: Generator, count: int) -> dict[str, Any]:
    large = np.array(data.roster.group_names)[data.roster.group_sizes() >= 10]
    return {"groups": rng.choice(large, count, replace=False).tolist()} | _most_days(data, rng)


PATTERNS: dict[str, Pattern] = {
    "a group": lambda data, rng: _groups(data, rng, 1),
    "a group but one": lambda data, rng: _groups(data, rng, 1) | {"left_on": 1},
    "three groups": lambda data, rng: _groups(data, rng, 3),
    "three groups but one each": lambda data, rng: _groups(data, rng, 3) | {"left_on": 1},
    "the system, half a day": lambda data, rng: {"pattern": "everyone"} | _days(data, rng, 1, 0.5),
    "the system, a day": lambda data, rng: {"pattern": "everyone"} | _days(data, rng, 1),
    "dying batteries, 30%": lambda *_: {
        "pattern": "dying",
        "people_fraction": 0.3,
        "time_fraction": 0.5,
    },
    "dying batteries, all": lambda *_: {
        "pattern": "dying",
        "people_fraction": 1,
        "time_fraction": 0.3,
    },
    "suspects, one day": lambda data, rng: (
        {"pattern": "everyone", "people_fraction": 0.3, "times": "drop"} | _days(data, rng, 1)
    ),
    "suspects, half the time": lambda *_: {
        "pattern": "consecutive",
        "people_fraction": 0.3,
        "time_fraction": 0.5,
        "times": "drop",
    },
}


def as_uploaded(data: Contacts) -> Contacts:
    """With the clock that a reader would find, to which a day without contacts is a break."""
    steps = np.r_[0, data.timelines.steps, data.clock.steps - 1]
    return replace(data, clock=Clock.around(steps, data.clock.origin, data.clock.resolution))


def _mean_size(data: Any, epidemic: dict[str, Any], runs: int, seed: int) -> float:
    outcome = epifill.simulate(data, epidemic=epidemic, runs=runs, seed=seed).points[0].outcome
    assert isinstance(outcome, epifill.Outcome)
    return outcome.mean_size


def trials(
    truth: Contacts, epidemic: dict[str, Any], pattern: Pattern, seeds: range
) -> Iterator[list[float]]:
    """For each sample: the raw and the corrected mean size, and the contacts lost and added."""
    for seed in seeds:
        rng = np.random.default_rng(seed)
        data = as_uploaded(MaskTimes(**pattern(truth, rng)).apply(truth, rng))
        builder = epifill.Auto().fit(data)
        surrogates = [builder.build(rng) for _ in range(SURROGATES)]
        sizes = [
            _mean_size(one, epidemic, RUNS // SURROGATES, seed * SURROGATES + k)
            for k, one in enumerate(surrogates)
        ]
        added = np.mean([len(one) for one in surrogates]) - len(data)
        yield [
            _mean_size(data, epidemic, RUNS, seed),
            float(np.mean(sizes)),
            len(truth) - len(data),
            float(added),
        ]


def patterns(folder: Path) -> None:
    rows = []
    for name in ("Thiers13", "InVS15", "LyonSchool"):
        truth, epidemic = load(folder, name), standard_epidemic(name)
        true_size = _mean_size(truth, epidemic, 100_000, 0)
        for label, pattern in PATTERNS.items():
            raw, filled, lost, added = np.array(
                list(trials(truth, epidemic, pattern, range(SAMPLES)))
            ).T
            before, after = np.abs(raw - true_size).mean(), np.abs(filled - true_size).mean()
            is_good = (after <= before / 3 or after < 0.025) and after <= before + 0.01
            ratios = added / lost
            rows.append(
                [
                    name,
                    label,
                    f"{before:.3f}",
                    f"{after:.3f}",
                    verdict(is_good),
                    f"{lost.mean():,.0f}",
                    f"{added.sum() / lost.sum():.2f}",
                    f"{ratios.min():.2f} to {ratios.max():.2f}",
                ]
            )
            print(rows[-1], flush=True)
    header = [
        "Data",
        "Off",
        "Uncorrected",
        "`auto`",
        "Good",
        "Contacts lost",
        "Added / lost",
        "In single samples",
    ]
    put_table("outage-patterns", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, patterns)
