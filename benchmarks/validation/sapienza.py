"""Reproduce Sapienza, Barrat, Cattuto and Gauvin (2018), at steps of 15 minutes."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import epifill
from benchmarks.datasets import load
from benchmarks.measure import parser
from benchmarks.validation.pages import put_table
from epifill.base.arrays import Floats
from epifill.contacts.rebinning import rebinned
from epifill.contacts.synthetic import with_locations
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates.outages.ntf import NTF

REPEATS = 10
SEEDS = range(REPEATS)
PUBLISHED, DEFAULT = NTF(restarts=3, shrink=False, cap=False), NTF(restarts=3)
TABLE_I = {"LyonSchool": (0.77, 0.76, 0.77), "HT09": (0.54, 0.52, 0.50), "SFHH": (0.57, 0.57, 0.57)}
SETTINGS = {
    "LyonSchool": ((0.3, 0.3), (0.15, 0.25)),
    "HT09": ((0.6, 0.1), (0.25, 0.05)),
    "SFHH": ((0.3, 0.1), (0.25, 0.08)),
}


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
        data = rebinned(load(folder, name), 45)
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


def errors(data: Contacts, name: str, losses: list[Any], methods: list[Any]) -> Any:
    """By loss and series, averaged over the paper's two settings for the data set."""
    betas, mus = zip(*SETTINGS[name], strict=True)
    epidemic = {"timing": "discrete", "beta": list(betas), "mu": list(mus)}
    spec: Any = {"repeats": REPEATS, "runs": 1000, "intervals": False, "seed": 1}
    points = epifill.experiment(
        data, epidemic=epidemic, losses=losses, methods=methods, **spec
    ).points
    scores = [[[s.observed, *s.methods.values()] for s in points[k].scenarios] for k in (0, 3)]
    return np.mean(
        [[[x.error_pooled or 0 for x in row] for row in point] for point in scores], axis=0
    )


def epidemics(folder: Path) -> None:
    rows = []
    masks = [{"op": "mask_times", "people_fraction": f, "time_fraction": 0.5} for f in (0.2, 0.4)]
    for name in SETTINGS:
        found = errors(rebinned(load(folder, name), 45), name, masks, [PUBLISHED, DEFAULT, "auto"])
        rows += [
            [name, share, *(f"{e:.3f}" for e in row)]
            for share, row in zip(("20%", "40%"), found, strict=True)
        ]
    put_table(
        "sapienza-errors",
        ["Data", "Masked", "Uncorrected", "`ntf` as published", "`ntf`", "`auto`"],
        rows,
    )
    school = rebinned(with_locations(load(folder, "LyonSchool"), np.random.default_rng(0)), 45)
    wholly = [{"op": "mask_times", "people_fraction": 0.2, "time_fraction": 1}]
    (row,) = errors(school, "LyonSchool", wholly, [{"name": "jntf", "restarts": 3}, "auto"])
    put_table("sapienza-joint", ["Uncorrected", "`jntf`", "`auto`"], [[f"{e:.3f}" for e in row]])


def main() -> None:
    folder = parser(__doc__, gillespie=False).parse_args().data
    epidemics(folder)
    table_one(folder)


if __name__ == "__main__":
    main()
