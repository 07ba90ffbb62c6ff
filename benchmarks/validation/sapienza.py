"""Reproduce Sapienza, Barrat, Cattuto and Gauvin (2018), at steps of 15 minutes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import epifill
from benchmarks.datasets import load
from benchmarks.measure import run_parts
from benchmarks.validation.pages import put_columns, put_table
from epifill.base.arrays import Floats
from epifill.contacts.rebinning import rebinned
from epifill.contacts.synthetic import with_locations
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates.outages.ntf import JNTF, NTF

REPEATS, RUNS = 5, 1000
SEEDS = range(REPEATS)
PUBLISHED, DEFAULT = NTF(restarts=3, shrink=False, cap=False), NTF(restarts=3)
METHODS = {
    "`ntf` as published": PUBLISHED,
    "`ntf`": DEFAULT,
    "`jntf` without `cap`": JNTF(restarts=3, cap=False),
    "`jntf`": JNTF(restarts=3),
}
TABLE_I = {"LyonSchool": (0.77, 0.76, 0.77), "HT09": (0.54, 0.52, 0.50), "SFHH": (0.57, 0.57, 0.57)}
SETTINGS = {
    "LyonSchool": ((0.3, 0.3), (0.15, 0.25)),
    "HT09": ((0.6, 0.1), (0.25, 0.05)),
    "SFHH": ((0.3, 0.1), (0.25, 0.08)),
}


class Table(NamedTuple):
    """Epidemics after losses. A row is its label, a data set and the fields of `mask_times`."""

    title: str
    rows: list[tuple[str, str, dict[str, Any]]]
    methods: list[str]


SCATTERED = {"people_fraction": 1, "time_fraction": 0.5, "pattern": "scattered"}
TABLES = {
    "sapienza-errors": Table(
        "Masked",
        [
            (f"{name}, {share:.0%}", name, {"people_fraction": share, "time_fraction": 0.5})
            for name in SETTINGS
            for share in (0.2, 0.4)
        ],
        list(METHODS)[:2],
    ),
    "sapienza-joint": Table(
        "Time off",
        [
            (
                f"{share:.0%}",
                "LyonSchool",
                {"people_fraction": 0.2, "time_fraction": share, "pattern": "consecutive"},
            )
            for share in (0.6, 0.8, 1)
        ],
        list(METHODS),
    ),
    "sapienza-everyone": Table(
        "Times of the outages",
        [
            ("known", "LyonSchool", SCATTERED),
            ("unknown", "LyonSchool", SCATTERED | {"times": "drop"}),
        ],
        list(METHODS)[2:],
    ),
}


@cache
def coarse(folder: Path, name: str) -> Contacts:
    """At the paper's steps. The school gets generated locations, which only `jntf` fits."""
    data = load(folder, name)
    if name == "LyonSchool":
        data = with_locations(data, np.random.default_rng(0))
    return rebinned(data, 45)


def correlations(data: Contacts, fraction: float, method: NTF, seed: int) -> list[float]:
    """Of each masked person's true and fitted contacts per step, over the first half of the record.

    Nights count, as they do in the paper.
    """
    rng, clock = np.random.default_rng(seed), data.clock
    half = np.arange(clock.steps // 2)
    share = clock.is_active(half).sum() / clock.active_steps
    masked = MaskTimes(people_fraction=fraction, time_fraction=share).apply(data, rng)
    learning = method.fit(masked).learning
    assert learning is not None
    assert masked.outages is not None
    learned = learning.run(rng)
    a, b, c = (learned[name] for name in "abc")
    fitted, true = np.zeros((2, len(data.roster), clock.steps))
    fitted[:, clock.from_active(np.arange(len(c)))] = (a * b.sum(axis=0) + b * a.sum(axis=0)) @ c.T
    steps, first, second = data.records()
    np.add.at(true, (np.r_[first, second], np.tile(steps, 2)), 1)
    pairs = [(true[p, half], fitted[p, half]) for p in masked.outages.people]
    return [np.corrcoef(*pair)[0, 1] for pair in pairs if pair[0].std() and pair[1].std()]


def significant(found: Floats, steps: int) -> Floats:
    """Those with a two-sided p-value under 0.001."""
    t = stats.t.isf(5e-4, steps - 2)
    return np.extract(found > t / np.sqrt(steps - 2 + t**2), found)


def table_one(folder: Path) -> None:
    rows = []
    for name, paper in TABLE_I.items():
        data = coarse(folder, name)
        for fraction, theirs in zip((0.1, 0.2, 0.4), paper, strict=True):
            with ThreadPoolExecutor() as threads:
                published, default = (
                    np.concatenate([*threads.map(partial(correlations, data, fraction, m), SEEDS)])
                    for m in (PUBLISHED, DEFAULT)
                )
            ours = published, significant(published, data.clock.steps // 2), default
            rows.append(
                [name, f"{fraction:.0%}", f"{theirs:.2f}", *(f"{np.median(r):.2f}" for r in ours)]
            )
    header = [
        "Data",
        "Masked",
        "The paper",
        "`ntf` as published",
        "The same, p < 0.001 only",
        "`ntf`",
    ]
    put_table("sapienza-correlations", header, rows)


def cell(errors: list[Any], shifts: list[Any]) -> str:
    """The error, and the relative error of the mean size, each averaged over the settings."""
    return f"{np.mean(errors):.3f} ({np.mean(shifts):+.0%})"


def scored(data: Contacts, name: str, mask: dict[str, Any], methods: list[Any]) -> list[str]:
    """A cell for the uncorrected data, then one for each method."""
    betas, mus = zip(*SETTINGS[name], strict=True)
    points = epifill.experiment(
        data,
        epidemic={"timing": "discrete", "beta": list(betas), "mu": list(mus)},
        losses=[{"op": "mask_times"} | mask],
        methods=methods,
        repeats=REPEATS,
        runs=RUNS,
        intervals=False,
        seed=1,
    ).points
    # The sweep crosses the betas with the mus, and the paper's pairs are its first and last points.
    by_setting = [points[k].scenarios[0].scores().values() for k in (0, -1)]
    return [
        cell([s.error_pooled for s in scores], [s.relative_errors["mean_size"] for s in scores])
        for scores in zip(*by_setting, strict=True)
    ]


def put_errors(folder: Path, slot: str, methods: dict[str, Any]) -> None:
    table = TABLES[slot]
    rows = [
        [label, *scored(coarse(folder, name), name, mask, list(methods.values()))]
        for label, name, mask in table.rows
    ]
    first = [table.title, "Uncorrected"]
    columns = dict(zip([*first, *methods], zip(*rows, strict=True), strict=True))
    put_columns(slot, [*first, *table.methods, "`auto`"], columns)


def put_factorised(folder: Path, slot: str) -> None:
    put_errors(folder, slot, {title: METHODS[title] for title in TABLES[slot].methods})


def figures_one_to_three(folder: Path) -> None:
    put_factorised(folder, "sapienza-errors")


def figure_four(folder: Path) -> None:
    put_factorised(folder, "sapienza-joint")


def figure_five(folder: Path) -> None:
    """The rank is given, as the search finds it when times are known, to save many minutes."""
    slot = "sapienza-everyone"
    methods = {t: METHODS[t].model_copy(update={"rank": 13}) for t in TABLES[slot].methods}
    put_errors(folder, slot, methods)


def auto(folder: Path) -> None:
    """The `auto` column of every table, on the same samples. It needs no factorisation."""
    for slot in TABLES:
        put_errors(folder, slot, {"`auto`": "auto"})


def approximations(masked: Contacts, rng: np.random.Generator) -> list[Contacts]:
    """The fitted tensor in place of the whole record: rounded, and with its values as chances."""
    learning = PUBLISHED.fit(masked).learning
    assert learning is not None
    learned = learning.run(rng)
    a, b, c = (learned[name] for name in "abc")
    first, second = np.triu_indices(len(a), 1)
    fitted = (a[first] * b[second] + b[first] * a[second]) @ c.T / 2
    records = []
    for link, step in map(np.nonzero, (fitted > 0.5, fitted > rng.random(fitted.shape))):
        record = Contacts.from_records(
            masked.roster, masked.clock, masked.clock.from_active(step), first[link], second[link]
        )
        records.append(replace(record, outages=masked.outages))
    return records


def sizes(data: Contacts, runs: int, seed: int) -> Floats:
    """For each of the school's settings, how many runs ended with each number of cases."""
    counts = []
    for beta, mu in SETTINGS["LyonSchool"]:
        epidemic = {"timing": "discrete", "beta": beta, "mu": mu}
        outcome: Any = (
            epifill.simulate(data, epidemic=epidemic, runs=runs, seed=seed).points[0].outcome
        )
        counts.append(outcome.size_counts)
    return np.array(counts, float)


def figure_seven(folder: Path) -> None:
    data, rows = coarse(folder, "LyonSchool"), []
    truth = sizes(data, 20 * RUNS, 0)
    size = np.linspace(0, 1, truth.shape[1])
    for share in (0.1, 0.2, 0.4):
        repeats = []
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            masked = MaskTimes(people_fraction=share, time_fraction=0.5).apply(data, rng)
            repeats.append(
                [sizes(one, RUNS, seed) for one in (masked, *approximations(masked, rng))]
            )
        cells = []
        for pooled in np.sum(repeats, axis=0):
            pairs = list(zip(pooled, truth, strict=True))
            errors = [stats.wasserstein_distance(size, size, *pair) for pair in pairs]
            means = np.array([[np.average(size, weights=w) for w in pair] for pair in pairs])
            cells.append(cell(errors, list(means[:, 0] / means[:, 1] - 1)))
        rows.append([f"{share:.0%}", *cells])
    header = ["Masked", "Uncorrected", "The fit, rounded", "The fit, as chances"]
    put_table("sapienza-approximated", header, rows)


if __name__ == "__main__":
    run_parts(
        __doc__, table_one, figures_one_to_three, figure_four, figure_five, figure_seven, auto
    )
