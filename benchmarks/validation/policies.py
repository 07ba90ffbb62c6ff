"""Policies: against Contreras et al. (2022), and against the truth when people are missing."""

from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import load
from benchmarks.measure import run_parts
from benchmarks.validation.pages import put_table, verdict

TERM = {"disease": "covid", "horizon": "60d", "introductions_every": "14d"}
SCHOOL = {"age": {"Teachers": "adult", "*": "child"}, "calendar": ["mon", "tue", "thu", "fri"]}
SETTINGS: dict[str, tuple[dict[str, Any], Any]] = {
    "InVS15": ({"calendar": "weekdays"}, 0.4),
    "LyonSchool": (SCHOOL, {"Teachers": 0.4, "*": 0.24}),
    "Thiers13": ({"age": "adolescent", "calendar": "auto"}, 0.24),
}
"""For each data set, its part of the epidemic and the share of symptomatic cases found."""

WEEKLY = {"op": "screen", "days": ["mon"], "adherence": 0.75}
POLICIES: dict[str, list[dict[str, Any]]] = {
    "screen on Mondays": [WEEKLY],
    "screen fortnightly": [WEEKLY | {"every_weeks": 2}],
    "screen twice a week": [WEEKLY | {"days": ["mon", "thu"]}],
    "one remote day": [{"op": "remote", "days_a_week": 1}],
    "test the group": [{"op": "test_group"}],
    "close the group": [{"op": "close"}],
}
BETAS = {"InVS15": 4.01e-4, "LyonSchool": 2.06e-4}
PUBLISHED: dict[str, dict[str, tuple[float, float]]] = {
    "InVS15": {
        "baseline": (0, 0.20),
        "screen on Mondays": (0.58, 0.30),
        "one remote day": (0.60, 0.09),
        "test the group": (0.24, 0.30),
    },
    "LyonSchool": {
        "baseline": (0, 0.06),
        "screen on Mondays": (0.66, 0.26),
        "screen fortnightly": (0.45, 0.24),
        "screen twice a week": (0.80, 0.24),
        "close the group": (0.17, 1.5),
    },
}
"""The reduction of the median size, and the days at home for each person."""

TRIED = ("screen on Mondays", "one remote day", "close the group")
FIRST_SEED = 100  # the allowance for bias was chosen on the seeds 0 to 49
SAMPLES, REMOVED, SAMPLE_RUNS, TRUTH_RUNS = 50, 0.4, 2000, 60_000


def compared(data: Any, name: str, spread: dict[str, Any], names: Any, **spec: Any) -> Any:
    epidemic, found = SETTINGS[name]
    result = epifill.compare(
        data,
        epidemic=TERM | epidemic | spread,
        baseline=[{"op": "isolate", "share": found}],
        policies={policy: POLICIES[policy] for policy in names if policy in POLICIES},
        backtest=False,
        sensitivity=False,
        **spec,
    )
    return result.points[0]


def published(folder: Path) -> None:
    rows = []
    for name, values in PUBLISHED.items():
        data, spread = load(folder, name), {"beta": BETAS[name]}
        point = compared(data, name, spread, values, runs=20_000, surrogates=1, seed=2022)
        for policy, one in point.every().items():
            (theirs, their_days), median = values[policy], one.corrected.median_size
            ours = 1 - median / point.baseline.corrected.median_size
            reductions = [f"{theirs:.0%}", f"{ours:.0%}", verdict(abs(ours - theirs) <= 0.08)]
            rows.append(
                [
                    *(name, policy, f"{median * one.corrected.people:.0f}"),
                    *(reductions if theirs else [""] * 3),
                    *(f"{their_days:.2f}", f"{one.days_at_home:.2f}"),
                ]
            )
    header = ["Data", "Policy", "Our median", "Reduction: paper", "Ours", "Within 8 points"]
    put_table("policies-published", [*header, "Days at home: paper", "Ours"], rows)


def missing_people(folder: Path) -> None:
    """Every sample gets the beta that gives an R0 of 1.5 on the whole data."""
    rows = []
    for name in SETTINGS:
        data = load(folder, name)
        true = compared(data, name, {"r0": 1.5}, TRIED, runs=TRUTH_RUNS, surrogates=1, seed=2022)
        spread, points = {"beta": true.baseline.corrected.beta}, []
        for seed in range(FIRST_SEED, FIRST_SEED + SAMPLES):
            loss = epifill.RemovePeople(fraction=REMOVED)
            sample = epifill.transform(data, steps=[loss], seed=seed)
            points.append(compared(sample, name, spread, TRIED, runs=SAMPLE_RUNS, seed=seed))
        rows += [[name, policy, *_scores(true, points, policy)] for policy in TRIED]
    header = ["Data", "Policy", "True reduction", "Raw data: mean", "Corrected: mean"]
    header += ["Raw data: off by", "Corrected: off by", "Coverage", "Half-width"]
    header += ["Coverage of `averted`", "Of `days_at_home`"]
    put_table("policies-missing", header, rows)


def _scores(true: Any, points: list[Any], policy: str) -> list[str]:
    truth, each = true.policies[policy].reduction, [point.policies[policy] for point in points]
    raw, ours, low, high = np.array(
        [(one.observed_reduction, one.reduction, *one.intervals.reduction) for one in each]
    ).T
    errors = (np.abs(values - truth).mean() for values in (raw, ours))
    return [
        *(f"{value:.1%}" for value in (truth, raw.mean(), ours.mean())),
        *(f"{100 * error:.1f}" for error in errors),
        f"{((low <= truth) & (truth <= high)).mean():.0%}",
        f"{50 * (high - low).mean():.1f}",
        *(_coverage(true.policies[policy], each, name) for name in ("averted", "days_at_home")),
    ]


def _coverage(true: Any, each: list[Any], measure: str) -> str:
    low, high = np.array([getattr(one.intervals, measure) for one in each]).T
    truth = getattr(true, measure)
    return f"{((low <= truth) & (truth <= high)).mean():.0%}"


if __name__ == "__main__":
    run_parts(__doc__, published, missing_people)
