"""The accuracy of `auto` for missing people, and the coverage of its intervals."""

from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import epifill
from benchmarks.datasets import FILES, load, standard_epidemic
from benchmarks.measure import run_parts
from benchmarks.validation.pages import put_table
from epifill.surrogates.transplant import individuality

GAINS = (0.0, 1.0, 1.5, 1.75, 2.0, 2.5)


def scenario(folder: Path, name: str, fraction: float, speed: int, **spec: Any) -> Any:
    defaults: dict[str, Any] = {"repeats": 100, "runs": 400, "intervals": False, "seed": 2024}
    result = epifill.experiment(
        load(folder, name),
        epidemic=standard_epidemic(name, speed),
        losses=[{"op": "remove_people", "fraction": fraction}],
        **defaults | spec,
    )
    return result.points[0].scenarios[0]


def accuracy(folder: Path) -> None:
    rows = []
    for fraction, speed in ((0.4, 1), (0.4, 100), (0.2, 1), (0.6, 1)):
        found = [scenario(folder, name, fraction, speed, methods=["wst", "auto"]) for name in FILES]
        for label in ("uncorrected", "wst", "auto"):
            errors = [one.methods.get(label, one.observed).error_pooled for one in found]
            cells = [f"{error:.3f}" for error in (*errors, np.mean(errors))]
            rows.append([f"{fraction:.0%}, {'fast' if speed > 1 else 'standard'}", label, *cells])
    put_table("transplant-errors", ["Removed", "Method", *FILES, "Mean"], rows)


def coverage(folder: Path) -> None:
    scores = [scenario(folder, name, 0.4, 1, intervals=True).methods["auto"] for name in FILES]
    rows = []
    for measure in ("mean_size", "p_large", "mean_large_size"):
        for label, values, style in (
            ("coverage", [score.coverage[measure] for score in scores], ".0%"),
            ("half-width", [score.interval_width[measure] / 2 for score in scores], ".3f"),
            ("absolute error", [score.absolute_error[measure] for score in scores], ".3f"),
        ):
            rows.append(
                [f"`{measure}`", label, *(f"{v:{style}}" for v in (*values, np.mean(values)))]
            )
    put_table("transplant-coverage", ["Measure", "", *FILES, "Mean"], rows)


def fast_coverage(folder: Path) -> None:
    schools, rows = ("Thiers13", "LyonSchool"), []
    for name in schools:
        score = scenario(folder, name, 0.4, 100, intervals=True).methods["auto"]
        rows.append([name, *(f"{score.coverage[one]:.0%}" for one in ("mean_size", "p_large"))])
    put_table("transplant-fast-coverage", ["Fast epidemics", "`mean_size`", "`p_large`"], rows)


def leave_one_out(folder: Path) -> None:
    """Choose the method's one tuned constant on five data sets, and score it on the sixth."""
    errors = np.empty((len(GAINS), len(FILES), 2))
    for row, gain in zip(errors, GAINS, strict=True):
        with patch.object(individuality, "CLIQUE_GAIN", gain):
            found = [[scenario(folder, name, 0.4, speed) for speed in (1, 100)] for name in FILES]
        row[:] = [[one.methods["auto"].error_pooled for one in pair] for pair in found]
    best = (errors.sum(axis=(1, 2))[:, None] - errors.sum(axis=2)).argmin(axis=0)
    held_out = errors[best, np.arange(len(FILES))].T
    rows = [["Constant chosen on the other five", *(f"{GAINS[k]:g}" for k in best), ""]]
    for label, row in zip(("standard", "fast"), held_out, strict=True):
        rows.append([f"Error, {label}", *(f"{error:.3f}" for error in (*row, row.mean()))])
    put_table("transplant-held-out", ["", *FILES, "Mean"], rows)


if __name__ == "__main__":
    run_parts(__doc__, accuracy, coverage, fast_coverage, leave_one_out)
